"""From a sheet's cells to the grid of its table of times."""

from dfsp.core.errors import InputError
from dfsp.io.draft import Hints, unknown_layout
from dfsp.io.questions import Answer, asking
from dfsp.io.tables.cells.contents import EITHER_WAY, is_time, rough
from dfsp.io.tables.cells.sheet import SAMPLE, Sheet, packed
from dfsp.io.tables.cutting import cut, uneven_lines
from dfsp.io.tables.grid import Grid
from dfsp.io.tables.guessing import extent
from dfsp.io.tables.guessing.header import find_top
from dfsp.io.tables.layout import Frame


def frame_table(sheet: Sheet, hints: Hints) -> Grid:
    every = [cells for _, cells in sheet.rows]
    if not any(cell[:1].isdigit() or rough(cell) for cells in every for cell in cells):
        formulas = any(cell.startswith("=") for cells in every for cell in cells)
        cause = "; a formula counts only once a spreadsheet has saved its result" * formulas
        raise InputError(f"there are no numbers in it{cause}")
    rows, _ = packed(sheet.rows)
    first, body = find_top(rows, hints)
    if first:
        hints.notices.append(f"what stands above row {rows[first][0]} was skipped as a title")
    if body == len(rows):
        raise InputError(f"row {rows[-1][0]}: there are no times below this header")
    headings = rows[body - 1][1] if body > first else []
    extent.require_no_second_table(rows[body:], headings)
    last = body + extent.before_remarks(rows[body:], hints)
    frame = Frame(rows[first][0], body - first, until=extent.until(rows[body:], last - body))
    grid = cut(sheet, frame, hints.notices)
    grid.captions = [*extent.texts(rows[:first]), *extent.texts(rows[last:]), *sheet.comments]
    unheaded = sheet.is_text and not (headings or hints.blanks)
    if (sheet.spaced or unheaded) and (uneven := uneven_lines(grid)):
        raise unknown_layout(uneven)
    numbers = [column.number for column in grid.columns]
    if headings and hints.header is None:
        _question_numeric_header(grid, headings, hints)
    elif not headings and (gaps := sorted(set(range(numbers[0], numbers[-1])) - set(numbers))):
        hints.notices.append(f"column {gaps[0]} is blank, and was skipped")
    _ungroup_thousands(grid, hints)
    return grid


def _question_numeric_header(grid: Grid, headings: list[str], hints: Hints) -> None:
    numbers = [rough(cell) for cell in headings if is_time(cell)]
    if len(numbers) < 2:
        return
    below = [rough(cell) for cells in grid.cells[:SAMPLE] for cell in cells]
    if numbers != sorted(set(numbers)) and max(numbers) <= max(below):
        answers = Answer("It is the header", ("--header",)), Answer("It is a job", ("--no-header",))
        raise asking(
            grid.header, "it begins like a header, but its numbers are like times", *answers
        )
    hints.notices.append(
        f"the numbers in {grid.header} were read as a header; if they are times, use --no-header"
    )


def _ungroup_thousands(grid: Grid, hints: Hints) -> None:
    """Write 1.400 as 1400 where that is what it means, so that sums and sizes can be judged."""
    grouped = set(filter(EITHER_WAY.fullmatch, set().union(*grid.cells)))
    if grouped and (mark := hints.decimal or grid.decimal_mark):
        plain = {cell: cell.replace("." if mark == "comma" else ",", "") for cell in grouped}
        # The first column may hold names.
        grid.cells = [[name, *(plain.get(c, c) for c in cells)] for name, *cells in grid.cells]
