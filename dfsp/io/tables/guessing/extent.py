"""Where a table ends: before its closing remarks."""

from collections.abc import Sequence

from dfsp.core.errors import InputError
from dfsp.io.draft import Hints, listed
from dfsp.io.tables.cells.contents import Kind, is_time, kind_of
from dfsp.io.tables.cells.sheet import Row, filled, first_text
from dfsp.io.tables.cutting import ends_table


def is_wordy(cells: Sequence[str]) -> bool:
    """Whether a row has words only, as a header or a title has."""
    return all(not cell or (not cell.isdigit() and kind_of(cell) is Kind.TEXT) for cell in cells)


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
    hints.notices.append(f"{place} was skipped as remarks: {listed(labels)}")
    return body[:start]
