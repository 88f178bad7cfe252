"""Cutting a table out of its sheet, by its frame."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from itertools import pairwise

from dfsp.core.errors import InputError
from dfsp.io.tables.cells.contents import is_time
from dfsp.io.tables.cells.sheet import Row, Sheet, between, filled, first_text, packed
from dfsp.io.tables.cells.vocabulary import TIMES, meaning
from dfsp.io.tables.grid import Grid, Line, mark_series
from dfsp.io.tables.layout import Frame


def cut(sheet: Sheet, frame: Frame, notices: list[str]) -> Grid:
    first = bisect_left(sheet.rows, frame.row, key=lambda row: row[0])
    rows = between(sheet.rows[first:], frame.left, frame.right)
    ends = (at for at in range(frame.headers, len(rows)) if ends_table(frame.until, rows[at]))
    rows = rows if frame.until is None else rows[: next(ends, None)]
    if len(rows) < max(frame.headers, 1):
        raise InputError(f"there is no table from row {frame.row} on")
    rows, numbers = packed(rows)
    header, body = rows[: frame.headers], rows[frame.headers :]
    if header and not all(map(is_time, header[-1][1])):  # it may come again, as on a new page
        body = [row for row in body if row[1] != header[-1][1]]
    grid = Grid(
        Line("row", header[-1][0]) if header else None,
        [Line("column", number, hidden=number in sheet.hidden_columns) for number in numbers],
        [Line("row", number, hidden=number in sheet.hidden_rows) for number, _ in body],
        [list(cells) if sheet.merged else cells for _, cells in body],
        sheet,
        frame,
    )
    if header:
        _label_columns(grid.columns, header, sheet)
    for column in [] if frame.turned else grid.columns:
        column.below = column.below or sheet.units.get(column.number, "")
    _fill_merged(grid, notices)
    grid.give_scope(f"{sheet.title}!" if sheet.title else "")
    if frame.turned:
        grid.turn(numbers.index(frame.names) if frame.names in numbers else None)
    return grid


def ends_table(until: str | int | None, row: Row) -> bool:
    if not isinstance(until, str):
        return until is not None and row[0] >= until
    return alike(first_text(row[1]), until)


def alike(text: str, other: str) -> bool:
    """Whether two remarks are the same but for a date or the like. M1 is not M2, though."""
    if text == other or other.count(" ") < 2:
        return text == other
    return re.sub(r"\d+", "0", text) == re.sub(r"\d+", "0", other)


def uneven_lines(grid: Grid) -> str | None:
    """In text with no blank cells to hold their places, the numbers of a short line have none."""
    count = filled if grid.sheet.spaced else len
    lines = grid.columns if grid.frame.turned else [*filter(None, [grid.header]), *grid.rows]
    wanted = {line.number for line in lines}
    rows = [
        (number, cells)
        for number, cells in grid.sheet.rows
        if number in wanted and (filled(cells) > 1 or is_time(cells[0]))
    ]
    for (before, above), (number, cells) in pairwise(rows):
        if count(cells) != count(above) and filled(cells) != filled(above):
            return f"row {number} has {count(cells)} values, and row {before} has {count(above)}"
    return None


def _label_columns(columns: list[Line], header: list[Row], sheet: Sheet) -> None:
    """Give each column its heading. In two rows, an upper one reaches over the blanks after it."""
    *uppers, (_, lower) = header
    upper = list(uppers[0][1]) if uppers else [""] * len(lower)
    merges = [merge for merge in sheet.merged if uppers and merge[0] == uppers[0][0]]
    for at in range(1, len(upper)):
        left, right = columns[at - 1].number, columns[at].number
        joined = any(first <= left and right <= last for _, first, _, last in merges)
        if not upper[at] and lower[at] and lower[at - 1] and (joined or not merges):
            upper[at] = upper[at - 1]
    uses_above, uses_below = Counter(upper), Counter(lower)
    for column, above, below in zip(columns, upper, lower, strict=True):
        heads_times = meaning(above).only(*TIMES, "machine", "step")
        if not (above and below) or above == below:
            column.label = below or above
        elif meaning(below).only(*TIMES) and (uses_above[above] == 1 or uses_below[below] > 1):
            column.label, column.below = above, below
        elif below.isdigit():
            column.label = f"{above} {below}"
        elif heads_times or (uses_below[below] == 1 and uses_above[above] > 1):
            column.label, column.above = below, above
        else:
            column.label, column.above = f"{above} {below}", above
    mark_series(columns)


def _fill_merged(grid: Grid, notices: list[str]) -> None:
    """Give the value of a merged cell to each row and column that it covers."""
    rows, columns = [row.number for row in grid.rows], [line.number for line in grid.columns]
    for top, left, bottom, right in grid.sheet.merged:
        down = range(bisect_left(rows, top), bisect_right(rows, bottom))
        across = range(bisect_left(columns, left), bisect_right(columns, right))
        if not (down and across and rows[down[0]] == top and columns[across[0]] == left):
            continue
        value = grid.cells[down[0]][across[0]]
        if not is_time(value):
            across = across[:1]  # such as "Total", or a subheading
        elif len(down) * len(across) > 1:
            notices.append(
                f"{grid.place(down[0], across[0])} is merged, so each cell that it covers was "
                f"read as {value}"
            )
        for row in down:
            for column in across:
                grid.cells[row][column] = value
        grid.spans.append(([grid.rows[at] for at in down], [grid.columns[at] for at in across]))
