"""Whether a sheet holds setups, and where its lists or matrices stand: stacked, or side by side."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from dfsp.io.tables.cells.contents import is_time
from dfsp.io.tables.cells.sheet import SAMPLE, Row, Sheet, between, filled, packed
from dfsp.io.tables.cells.units import unit_in
from dfsp.io.tables.cells.vocabulary import TIMES, details, folded, meaning, says
from dfsp.io.tables.guessing import extent
from dfsp.io.tables.layout import Frame, Role

OPPOSITE = {Role.FROM: Role.TO, Role.TO: Role.FROM}

_HEADER_WITHIN, _EVIDENCE = 12, 20  # rows


class Block(NamedTuple):
    frame: Frame
    titles: list[Row]  # its own, with its banner
    notes: list[Row]  # those above and below all the tables


def is_money(text: str) -> bool:
    said = meaning(text)
    return bool((said.has("cost") or unit_in(text).currency) and not said.has(*TIMES))


def speaks_of_setups(text: str) -> bool:
    return (meaning(text).has("setup") or says(text, "cleaning")) and not is_money(text)


def directions(text: str) -> list[Role]:
    return list(
        dict.fromkeys(end for _, senses in details(text) for end in OPPOSITE if end in senses)
    )


def end_of(label: str) -> Role | None:
    """The role of a heading such as "From", "to_sku" or "Previous colour"."""
    found, short = directions(label), len(details(label)) <= 3
    return (
        found[0] if len(found) == 1 and short and not meaning(label).has("setup", *TIMES) else None
    )


def is_list(header: list[str], below: list[list[str]]) -> bool:
    """Whether it has columns From and To. In a matrix, a family "A" or "Next" heads one too."""
    named = {cell for cells in below for cell in cells[:3]}
    return {end_of(label) for label in header[:12] if label not in named} >= OPPOSITE.keys()


def names_column(header: list[str], below: list[list[str]]) -> int | None:
    """In a matrix, find the column whose names come again among the headings after it."""
    counts = {}
    for at in (at for at in range(min(4, len(header) - 1)) if below and not is_time(header[at])):
        later = set(map(folded, header[at + 1 :])) - {""}
        counts[at] = len({folded(cells[at]) for cells in below} & later)
        counts[at] += len(directions(header[at])) == 2
    return max(counts, key=counts.__getitem__) if any(counts.values()) else None


def _headers(rows: list[Row]) -> list[int]:
    """A later header stands apart, or repeats the first. It is of the same kind as the first."""
    lines = [cells for _, cells in packed(rows)[0]] if rows else []
    found: list[int] = []
    for at, cells in enumerate(lines):
        first = lines[found[0]] if found else cells
        apart = not found or rows[at][0] > rows[at - 1][0] + 1 or filled(lines[at - 1]) == 1
        if filled(cells) < 2 or not (apart or cells[1:] == first[1:]):
            continue
        if not found and at > _HEADER_WITHIN:
            break
        below = lines[at + 1 : at + 1 + _EVIDENCE]
        data = found and (is_list(first, []) or any(map(is_time, cells)) > any(map(is_time, first)))
        matrix = not data and names_column(cells, below if found else below[:1]) is not None
        if matrix or is_list(cells, below):
            found.append(at)
    return found


def _evidence(sheet: Sheet) -> tuple[list[str], bool]:
    """Return the texts down to the first header, and whether that has a corner like From/To."""
    rows = sheet.rows[: _HEADER_WITHIN + _EVIDENCE]
    for at in _headers(rows)[:1]:
        texts = [cell for _, cells in rows[: at + 1] for cell in cells[:12] if cell]
        corner = any(len(directions(cell)) == 2 for cell in rows[at][1][:3])
        return [sheet.title.replace("_", " "), *texts], corner
    return [], False


def holds_costs_of_changes(sheet: Sheet) -> bool:
    texts, corner = _evidence(sheet)
    said = list(map(meaning, texts))
    changes = corner or any(one.has("setup") for one in said)
    measured = any(one.has("measure") for one in said[:2])  # such as litres of solvent
    return (
        changes
        and (measured or any(map(is_money, texts)))
        and not any(one.has(*TIMES) for one in said)
    )


def has_table(sheet: Sheet) -> bool:
    """Whether it has a matrix, or columns From and To, of whatever they may be."""
    return bool(_evidence(sheet)[0])


def holds_setups(sheet: Sheet) -> bool:
    texts, corner = _evidence(sheet)
    named = meaning(sheet.title).only("process", "machine", *TIMES)
    return any(map(speaks_of_setups, texts)) or (corner and named)


def blocks(sheet: Sheet) -> Iterator[Block]:
    top = sheet.rows[:SAMPLE]
    gaps = (at for before, at in pairwise(packed(top)[1]) if at > before + 1)
    lefts = [
        at for at in gaps if _headers(between(top, 1, at - 1)) and _headers(between(top, at, None))
    ]
    for left, right in zip([1, *lefts], [*(left - 1 for left in lefts), None], strict=True):
        rows = between(sheet.rows, left, right)
        wide = (at for at, (_, cells) in enumerate(rows) if filled(cells) > 1)
        headers = _headers(rows) or [next(wide, 0)]
        ends = [_first_title(rows, at, above) for above, at in pairwise([*headers, len(rows)])]
        above = [row for row in sheet.rows if row[0] < rows[headers[0]][0]]
        notes = [*between(above, 1, right), *rows[ends[-1] :]]
        for start, at, end in zip([0, *ends], headers, ends, strict=False):
            until = extent.until(rows[at + 1 :], end - at - 1)
            yield Block(Frame(rows[at][0], 1, left, right, until), rows[start:at], notes)


def _first_title(rows: list[Row], header: int, floor: int) -> int:
    """Go up from a header over its titles and its banner."""
    for at in range(header - 1, floor, -1):
        if filled(rows[at][1]) > 2 or any(map(is_time, rows[at][1])):
            return at + 1
    return floor + 1
