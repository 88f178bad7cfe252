"""From a sheet's cells to the grid of one table."""

from bisect import bisect_left, bisect_right
from itertools import pairwise

from dfsp.core.errors import InputError
from dfsp.io.draft import Hints, unknown_layout
from dfsp.io.tables import extent
from dfsp.io.tables.cells import evident_mark
from dfsp.io.tables.contents import EITHER_WAY, is_time, rough
from dfsp.io.tables.grid import SAMPLE, Grid, Line, Row, Sheet, mark_series, require_cells
from dfsp.io.tables.header import find_top, label_columns


def make_grid(sheet: Sheet, hints: Hints) -> Grid:
    word = sheet.row_word
    if not any(
        cell[:1].isdigit() or rough(cell) or is_time(cell)
        for _, cells in sheet.rows
        for cell in cells
    ):
        formulas = any(cell.startswith("=") for _, cells in sheet.rows for cell in cells)
        cause = "; a formula counts only once a spreadsheet has saved its result" * formulas
        raise InputError(f"there are no numbers in it{cause}")
    width = max(len(cells) for _, cells in sheet.rows)
    require_cells(len(sheet.rows) * width)
    rows = [
        row if len(row[1]) == width else (row[0], row[1] + [""] * (width - len(row[1])))
        for row in sheet.rows
    ]
    used = extent.main_columns(rows, hints)
    rows = _narrowed(rows, used)

    top = find_top(rows, hints)
    if top.first:
        hints.notices.append(
            f"what stands above {word} {rows[top.first][0]} was skipped as a title"
        )
    header, body = rows[top.first : top.body], rows[top.body :]
    headings = header[-1][1] if header else []
    body = extent.without_repeated_header(body, headings, word)
    if not body:
        raise InputError(f"{word} {header[-1][0]}: there are no times below this header")
    body = extent.without_table_below(body, headings, word, hints)
    body = extent.without_remarks(body, word, hints)
    _require_even_rows(sheet, header, body, hints)

    kept = [at for at in range(len(used)) if any(cells[at] for _, cells in (*header, *body))]
    header, body = _narrowed(header, kept), _narrowed(body, kept)
    numbers = [used[at] + 1 for at in kept]
    grid = Grid(
        Line(word, header[-1][0]) if header else None,
        [Line("column", number, hidden=number in sheet.hidden_columns) for number in numbers],
        [Line(word, number, hidden=number in sheet.hidden_rows) for number, _ in body],
        [cells for _, cells in body],
        sheet,
    )
    if header:
        label_columns(grid.columns, header, sheet)
        mark_series(grid.columns)
        if hints.header is None:
            _question_numeric_header(grid, header[-1][1], hints)
    elif gaps := sorted(set(range(numbers[0], numbers[-1])) - set(numbers)):
        hints.notices.append(f"column {gaps[0]} is blank, and was skipped")
    _fill_merged(grid, hints)
    _ungroup_thousands(grid, hints)
    return grid


def _question_numeric_header(grid: Grid, headings: list[str], hints: Hints) -> None:
    numbers = [rough(cell) for cell in headings if is_time(cell)]
    if len(numbers) < 2:
        return
    below = [rough(cell) for cells in grid.cells[:SAMPLE] for cell in cells]
    if numbers != sorted(set(numbers)) and max(numbers) <= max(below):
        raise InputError(
            f"{grid.header}: it begins like a header, but its numbers are like times; use "
            "--header or --no-header"
        )
    hints.notices.append(
        f"the numbers in {grid.header} were read as a header; if they are times, use --no-header"
    )


def _narrowed(rows: list[Row], columns: list[int]) -> list[Row]:
    if not rows or len(columns) == len(rows[0][1]):
        return rows
    narrow = ((number, [cells[at] for at in columns]) for number, cells in rows)
    return [(number, cells) for number, cells in narrow if any(cells)]


def _require_even_rows(sheet: Sheet, header: list[Row], body: list[Row], hints: Hints) -> None:
    """In text with no blank cells to hold their places, the numbers of a short line have none."""
    if not sheet.spaced and (header or hints.blanks or sheet.row_word != "line"):
        return
    count = extent.filled if sheet.spaced else len
    lengths = {number: count(cells) for number, cells in sheet.rows}
    rows = [*header[-1:], *(row for row in body if extent.filled(row[1]) > 1 or is_time(row[1][0]))]
    for (before, above), (number, cells) in pairwise(rows):
        if lengths[number] != lengths[before] and extent.filled(cells) != extent.filled(above):
            raise unknown_layout(
                f"line {number} has {lengths[number]} values, and line {before} has "
                f"{lengths[before]}"
            )


def _ungroup_thousands(grid: Grid, hints: Hints) -> None:
    """Write 1.400 as 1400 where that is what it means, so that sums and sizes can be judged."""
    distinct = [cell for cell in set().union(*grid.cells) if not cell.isdigit()]
    grouped = set(filter(EITHER_WAY.fullmatch, distinct))
    if grouped and (mark := hints.decimal or evident_mark(distinct)):
        separator = "." if mark == "comma" else ","
        for cells in grid.cells:  # the first column may hold names
            cells[1:] = [c.replace(separator, "") if c in grouped else c for c in cells[1:]]


def _fill_merged(grid: Grid, hints: Hints) -> None:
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
            hints.notices.append(
                f"{grid.place(down[0], across[0])} is merged, so each cell that it covers was "
                f"read as {value}"
            )
        for row in down:
            for column in across:
                grid.cells[row][column] = value
        grid.spans.append(([grid.rows[at] for at in down], [grid.columns[at] for at in across]))
