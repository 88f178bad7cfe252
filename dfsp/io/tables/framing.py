"""From a sheet's cells to the grid of one table."""

from bisect import bisect_left, bisect_right

from dfsp.core.errors import InputError
from dfsp.io.draft import Hints, unknown_layout
from dfsp.io.tables import extent
from dfsp.io.tables.contents import is_time, rough
from dfsp.io.tables.grid import Grid, Line, Row, Sheet, mark_series, require_cells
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
    rows = [(number, cells + [""] * (width - len(cells))) for number, cells in sheet.rows]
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
        if sum(map(is_time, header[-1][1])) > 1 and hints.header is None:
            hints.notices.append(
                f"the numbers in {word} {header[-1][0]} were read as a header; if they are "
                "times, use --no-header"
            )
    elif gaps := sorted(set(range(numbers[0], numbers[-1])) - set(numbers)):
        hints.notices.append(f"column {gaps[0]} is blank, and was skipped")
    _fill_merged(grid, hints)
    return grid


def _narrowed(rows: list[Row], columns: list[int]) -> list[Row]:
    if not rows or len(columns) == len(rows[0][1]):
        return rows
    narrow = ((number, [cells[at] for at in columns]) for number, cells in rows)
    return [(number, cells) for number, cells in narrow if any(cells)]


def _require_even_rows(sheet: Sheet, header: list[Row], body: list[Row], hints: Hints) -> None:
    """In text with no blank cells to hold their places, the numbers of a short line have none."""
    if not sheet.spaced and (header or hints.blanks or sheet.row_word != "line"):
        return
    lengths = {number: len(cells) for number, cells in sheet.rows}
    if sheet.spaced:
        lengths = {number: extent.filled(cells) for number, cells in sheet.rows}
    first, *others = (row for row in (*header[-1:], *body) if row in header or row[1][1:2] != [""])
    for number, cells in others:
        if lengths[number] != lengths[first[0]] and extent.filled(cells) != extent.filled(first[1]):
            raise unknown_layout(
                f"line {number} has {lengths[number]} values, and line {first[0]} has "
                f"{lengths[first[0]]}"
            )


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
