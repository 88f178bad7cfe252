"""Several tables on one sheet, beside or below each other. Each becomes a sheet of its own."""

from dataclasses import replace
from itertools import pairwise

from dfsp.io.tables.cells.contents import Kind, is_time, kinds_of
from dfsp.io.tables.cells.dates import is_date
from dfsp.io.tables.cells.sheet import SAMPLE, Row, Sheet, between, filled, first_text, packed
from dfsp.io.tables.cells.spans import with_whole_dates
from dfsp.io.tables.cells.units import is_unit
from dfsp.io.tables.cells.vocabulary import details, folded, meaning, says
from dfsp.io.tables.guessing.extent import is_wordy, texts
from dfsp.io.tables.guessing.roles.headings import role_of
from dfsp.io.tables.guessing.setup_frames import holds_setups
from dfsp.io.tables.guessing.speeds import with_speeds_beside_orders
from dfsp.io.tables.layout import Role

_LONGEST_TITLE = 50
_OF_THE_RUN = ("zone", "objective", "latecost", "deadline", "bearing", "efficiency")


def apart(sheets: list[Sheet]) -> list[Sheet]:
    """Return a sheet for each table. A later table is called by its caption, or by a number."""
    found: list[Sheet] = []
    taken = {folded(sheet.title) for sheet in sheets}
    for sheet in sheets:
        if says(sheet.title, "tariff", "price"):
            found.append(with_whole_dates(sheet))
            continue
        parts, notes = _parts(sheet)
        if len(parts) < 2 and not notes:
            found.append(sheet)
            continue
        for number, rows in enumerate(parts, 1):
            title = _title(sheet, rows, number, taken)
            taken.add(folded(title))
            found.append(replace(sheet, rows=rows, title=title, comments=sheet.comments + notes))
    return with_speeds_beside_orders(found)


def _parts(sheet: Sheet) -> tuple[list[list[Row]], list[str]]:
    """Return the tables, and the loose texts beside them."""
    if not sheet.rows or sheet.help or sheet.spaced:
        return [sheet.rows], []
    sides = _side_by_side(sheet.rows)
    tables = [rows for rows in sides if any(filled(c) > 1 or is_time(max(c)) for _, c in rows)]
    notes = [text for rows in sides if rows not in tables for text in texts(rows)]
    parts = [part for rows in tables for part in _stacked(rows)]
    if not parts or holds_setups(replace(sheet, rows=parts[0])):  # which has frames of its own
        return [sheet.rows], []
    return parts, notes


def _title(sheet: Sheet, rows: list[Row], number: int, taken: set[str]) -> str:
    above = next((at for at, (_, cells) in enumerate(rows) if filled(cells) > 1), 0)
    caption = first_text(rows[above - 1][1]).strip(": ") if above else ""
    usable = 0 < len(caption) <= _LONGEST_TITLE and folded(caption) not in taken
    if number == 1:
        return (
            caption if usable and _is_known(caption) and not _is_known(sheet.title) else sheet.title
        )
    return caption if usable else f"{sheet.title or 'table'} ({number})"


def _is_known(text: str) -> bool:
    return bool(meaning(text).senses) or any(senses for _, senses in details(text))


def _side_by_side(rows: list[Row]) -> list[list[Row]]:
    top, used = packed(rows[:SAMPLE])
    columns = dict(zip(used, zip(*(cells for _, cells in top), strict=True), strict=True))
    lefts = [used[0]]
    for before, at in pairwise(used):
        left = [columns[column] for column in used if lefts[-1] <= column < at]
        if at > before + 1 and _begins_table(left, columns[at]):
            lefts.append(at)
    rights = [*(left - 1 for left in lefts[1:]), None]
    return [between(rows, *edges) for edges in zip([1, *lefts[1:]], rights, strict=True)]


def _begins_table(left: list[tuple[str, ...]], column: tuple[str, ...]) -> bool:
    """Whether the column after a blank one begins a table, or the blank one is only a spacer."""
    own = list(filter(None, column))
    beside = [any(cells) for cells in zip(*left, strict=True)]
    if sum(bool(cell) and not near for cell, near in zip(column, beside, strict=False)) > 1:
        return True
    if not any(is_time(cell) for cells in left for cell in cells):
        return False
    headings = {cell for cells in left for cell in cells[:10] if cell and not is_time(cell)}
    if own[0] in headings or meaning(own[0]).corner or meaning(own[0]).only("factory"):
        return True
    kinds = kinds_of(own[1:])
    shorter = len(own) < sum(beside) - 1
    return 2 * kinds[Kind.TEXT] > len(own[1:]) or (shorter and kinds[Kind.DATE] > 0)


def _stacked(rows: list[Row]) -> list[list[Row]]:
    """A table begins after a blank row, with a header or a setting, perhaps under a caption."""
    starts = [0]
    gap = None
    for at, (number, cells) in enumerate(rows):
        if at and number > rows[at - 1][0] + 1:
            gap = at
        if gap is None or filled(cells) < 2:
            continue
        above = rows[starts[-1] : min(gap, starts[-1] + SAMPLE)]
        if _holds_data(above) and _is_new(cells, rows[at + 1 : at + 2], above):
            starts.append(gap)
        gap = None
    return [rows[start:end] for start, end in pairwise([*starts, len(rows)])]


def _holds_data(rows: list[Row]) -> bool:
    """Whether these are more than titles."""
    wide = [cells for _, cells in rows if filled(cells) > 1]
    for cells, below in pairwise(wide):
        known = all(map(_is_known, filter(None, cells))) and not first_text(below).endswith(":")
        if is_wordy(cells) and (known or min(filled(cells), filled(below)) > 2):
            return True
    return sum(sum(map(is_time, cells)) > 1 for cells in wide) > 1 or any(map(_is_setting, wide))


def _is_setting(cells: list[str]) -> bool:
    label, value, *_ = filter(None, cells)
    if says(label, "start"):
        return is_date(value)
    feature = meaning(label).has("setup", "capacity") or role_of(label) is Role.PRICE
    return filled(cells) <= 3 and (feature or says(label, *_OF_THE_RUN))


def _is_new(cells: list[str], following: list[Row], above: list[Row]) -> bool:
    width = max(filled(row) for _, row in above)
    if any(cells == row for _, row in above):  # the header again, as on a new page
        return False
    if _is_setting(cells) and (filled(cells) < width or width == 2):
        return True
    if not is_wordy(cells) or all(map(is_unit, list(filter(None, cells))[1:])):
        return False
    # With no numbers below it, a full row of words is more likely a job whose times are mistyped.
    return any(not is_wordy(row) for _, row in following) or filled(cells) < width
