"""Where a table ends: it is cut free of the tables beside and below it, and of closing remarks."""

from collections.abc import Sequence
from itertools import pairwise

from dfsp.core.errors import InputError
from dfsp.io.draft import FEATURES, Hints, listed, not_in_problem
from dfsp.io.tables.cells.contents import Kind, is_time, kind_of, kinds_of
from dfsp.io.tables.cells.sheet import SAMPLE, Row, filled, first_text, packed
from dfsp.io.tables.cells.vocabulary import UNITS, folded, meaning
from dfsp.io.tables.cutting import ends_table


def is_wordy(cells: Sequence[str]) -> bool:
    """Whether a row has words only, as a header or a title has."""
    return all(not cell or (not cell.isdigit() and kind_of(cell) is Kind.TEXT) for cell in cells)


def main_columns(rows: list[Row], hints: Hints) -> tuple[int, int | None]:
    """Return the first and the last column of the times. Other tables may stand beside them."""
    rows, used = packed(rows)
    columns = dict(zip(used, zip(*(cells for _, cells in rows), strict=True), strict=True))
    tables = [[used[0]]]
    for before, at in pairwise(used):
        if at > before + 1 and _begins_table(
            [columns[c][:SAMPLE] for c in tables[-1]], columns[at]
        ):
            tables.append([])
        tables[-1].append(at)
    if len(tables) == 1:
        return 1, None
    tops = [[cell for at in table for cell in columns[at][:10] if cell] for table in tables]
    widths = [
        sum(sum(map(is_time, columns[at][:SAMPLE])) > 1 for at in table)
        * (not any(meaning(cell).only("factory", beside=["id"]) for cell in top))
        for table, top in zip(tables, tops, strict=True)
    ]
    chosen = _named_table(tops, hints) if hints.columns else None
    if chosen is None:
        chosen = next(at for at, width in enumerate(widths) if width >= min(max(widths), 2))
    for table, top in zip(tables, tops, strict=True):
        if table is not tables[chosen]:
            place = f"what stands apart from column {table[0]} on ({top[0]!r:.40})"
            if not hints.columns and sum(map(is_time, top)) > 1:
                _refuse_features(place, top)
            hints.notices.append(f"{place} was ignored, as another table")
    return tables[chosen][0] if chosen else 1, tables[chosen][-1] if tables[chosen + 1 :] else None


def _begins_table(left: list[tuple[str, ...]], column: tuple[str, ...]) -> bool:
    """Whether the column after a blank one begins a table, or the blank one is only a spacer."""
    own = [cell for cell in column[:SAMPLE] if cell]
    beside = [any(cells) for cells in zip(*left, strict=True)]
    if sum(bool(cell) and not near for cell, near in zip(column, beside, strict=False)) > 1:
        return True
    if not own or not any(is_time(cell) for cells in left for cell in cells):
        return False
    headings = {cell for cells in left for cell in cells[:10] if cell and not is_time(cell)}
    if own[0] in headings or meaning(own[0]).corner or meaning(own[0]).only("factory"):
        return True
    return 2 * kinds_of(own[1:])[Kind.TEXT] > len(own[1:])


def _named_table(tops: list[list[str]], hints: Hints) -> int | None:
    wanted = {folded(str(name)) for name in hints.columns or []}
    having = [at for at, top in enumerate(tops) if wanted <= set(map(folded, top))]
    if len(having) > 1:
        raise InputError(
            f"--columns names {listed(hints.columns or [])}, which {len(having)} tables side by "
            "side have; give each table a sheet of its own"
        )
    return having[0] if having else None


def _refuse_features(place: str, labels: Sequence[str]) -> None:
    for label in labels:
        said = meaning(label)
        for sense in said.senses:
            if sense in FEATURES and not (said.doubtful or said.unknown):
                raise not_in_problem(
                    f"{place}, with {label!r:.40},",
                    FEATURES[sense],
                    "; remove it, or give it a sheet of its own",
                )


def require_no_second_table(body: list[Row], header: list[str]) -> None:
    """The header may come again, as on a new page. The same jobs must not follow."""
    repeats = [at for at, (_, cells) in enumerate(body) if cells == header]
    if not repeats or all(map(is_time, header)):
        return
    before, after = (
        [cells[0] for _, cells in part if any(map(is_time, cells)) and cells != header]
        for part in (body[: repeats[0]], body[repeats[0] :])
    )
    if before and after and after[0] in before and len(set(before)) == len(before) and after[0]:
        raise InputError(
            f"row {body[repeats[0]][0]}: a second table begins, which has {after[0]!r:.40} "
            "too; give each table a sheet of its own"
        )


def before_next_table(body: list[Row], header: list[str], hints: Hints) -> int:
    """Count the rows before a blank row and another header, which may have a title."""
    gap = None
    for at, (number, cells) in enumerate(body):
        if at and number > body[at - 1][0] + 1:
            gap = at
        if gap is None or filled(cells) < 2:
            continue
        if cells != header and _heads_table(cells, body[at + 1 : at + 2], header):
            labels = list(filter(None, cells))
            place = f"what stands apart from row {body[gap][0]} on ({labels[0]!r:.40})"
            _refuse_features(place, [*(max(title) for _, title in body[gap:at]), *labels])
            if header and (cells[0] == header[0] or len(set(labels) & set(header)) > 1):
                raise InputError(f"{place} is a second table; give each table a sheet of its own")
            hints.notices.append(f"{place} was ignored, as another table")
            return gap
        gap = None
    return len(body)


def _heads_table(cells: list[str], following: list[Row], header: list[str]) -> bool:
    units = all(meaning(cell).only(*UNITS) for cell in cells[1:] if cell)
    if not is_wordy(cells) or units:
        return False
    # With no numbers below it, a full row of words is more likely a job whose times are mistyped.
    return any(is_time(cell) for _, row in following for cell in row) or filled(cells) < len(header)


def before_remarks(body: list[Row], hints: Hints, *, figures: bool = True) -> int:
    """Count the rows before closing remarks that cannot be mistaken for a job with no times."""
    body = _without_loose_figures(body, hints) if figures else body
    end = len(body)
    while end > 1 and filled(body[end - 1][1]) == 1 and not is_time(max(body[end - 1][1])):
        end -= 1
    while (
        end < len(body)
        and body[end][0] == body[end - 1][0] + 1
        and max(body[end][1]).count(" ") < 2
    ):
        end += 1
    for number, cells in body[end:]:
        hints.notices.append(f"row {number} ({max(cells)!r:.40}) was skipped as a remark")
    return end


def until(body: list[Row], end: int) -> str | int | None:
    """Name the row after a table by its text if that will do, since the table may grow."""
    text = first_text(body[end][1]) if end < len(body) else None
    return body[end][0] if text and any(ends_table(text, row) for row in body[:end]) else text


def texts(rows: Sequence[Row]) -> list[str]:
    return [" ".join(filter(None, cells)) for _, cells in rows]


def _without_loose_figures(body: list[Row], hints: Hints) -> list[Row]:
    """Drop rows such as `Makespan, 96` that stand apart below a table of wider rows."""
    end = len(body)
    while end > 1 and filled(body[end - 1][1]) <= 2:
        end -= 1
    start = next((at for at in range(end, len(body)) if body[at][0] > body[at - 1][0] + 1), None)
    if start is None or not any(filled(cells) == 2 for _, cells in body[start:]):
        return body
    if any(filled(cells) == 2 for _, cells in body[:start]):  # then jobs too have few times
        return body
    labels = [next(filter(None, cells)) for _, cells in body[start:]]
    place = f"what stands apart from row {body[start][0]} on"
    _refuse_features(place, [label for label in labels if not meaning(label).has("parallel")])
    hints.notices.append(f"{place} was skipped as remarks: {listed(labels)}")
    return body[:start]
