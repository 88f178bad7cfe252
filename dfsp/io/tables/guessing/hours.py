"""Sheets of shifts and of breaks, and columns of working hours on other sheets."""

from dataclasses import replace

from dfsp.io.tables.cells import weeks
from dfsp.io.tables.cells.contents import is_time
from dfsp.io.tables.cells.dates import is_date, split_time
from dfsp.io.tables.cells.sheet import Sheet, filled
from dfsp.io.tables.cells.vocabulary import TIMES, meaning, says
from dfsp.io.tables.grid import Grid, Line, cut
from dfsp.io.tables.guessing.roles.headings import role_of
from dfsp.io.tables.layout import Frame, Holds, Role

_HEADER_WITHIN, _SAMPLE = 8, 60
_OF_SHIFTS = ("shifts", "shiftplan", "opening")
_NOT_HOURS = (Role.JOB, Role.COST, Role.PRICE, Role.QUANTITY)


def find_hours(sheet: Sheet, told: Holds | None = None) -> tuple[Holds, Frame] | None:
    """Its name must say so, or its machines: a tariff or a staff rota has days and hours too."""
    top, title = replace(sheet, rows=sheet.rows[:_SAMPLE]), sheet.title
    for number, cells in top.rows[:_HEADER_WITHIN]:
        headed = not any(is_time(cell) or is_date(cell) or weeks.has_hours(cell) for cell in cells)
        if headed and filled(cells) == 1 and any(filled(row) > 1 for _, row in top.rows[1:3]):
            continue  # a title
        grid = cut(top, Frame(number, int(headed), right=_SAMPLE), [])
        labels = [line.label for line in grid.columns]
        roles = [role_of(o) for o in labels if not (weeks.weekdays(o) or meaning(o).only("id"))]
        if not told and (set(roles) & set(_NOT_HOURS) or any(says(o, "people") for o in labels)):
            return None
        dated = any(is_date(cell) for row in grid.cells for cell in row)
        breaks = says(title, "breaks", "holiday") and not (says(title, *_OF_SHIFTS) and not dated)
        grid.holds = told or (Holds.BREAKS if breaks else Holds.SHIFTS)
        for line in grid.columns:
            line.role = Role.OTHER
        assign_hours(grid)
        named = says(title, *_OF_SHIFTS, "calendar") or {Role.MACHINE, Role.FACTORY} & set(roles)
        if grid.lines_of(Role.BEGIN, Role.HOURS, Role.UNCLEAR) and (told or breaks or named):
            return grid.holds, Frame(number, int(headed))
    return (told, Frame(top.rows[0][0])) if told else None


def _edge(label: str) -> Role | None:
    if says(label, "start", "begin", "from") and not says(label, "end", "to"):
        return Role.BEGIN
    return Role.END if says(label, "end", "to") and not says(label, "start", "from") else None


def _is_clock(cell: str) -> bool:
    return not (split_time(cell)[0] or weeks.has_hours(cell))


def assign_hours(grid: Grid) -> None:
    """Give roles to the columns that have none that the list uses."""
    free = [line for line in grid.lines_of(Role.OTHER) if not line.by_option]
    if grid.holds is Holds.BREAKS:
        _assign_breaks(grid, free)
        return
    found = {line: role for line in free if (role := _role_in_shifts(grid, line))}
    if not (Role.HOURS in found.values() or {Role.BEGIN, Role.END} <= set(found.values())):
        return
    for line, role in found.items():
        line.assign(role, "its heading or its cells say so")
        if role is Role.HOURS and weeks.weekdays(line.label):
            line.of = line.label
        elif role is Role.UNCLEAR:
            line.ask(
                "to hold such a column, give each part of a shift a row of its own", Role.OTHER
            )


def _role_in_shifts(grid: Grid, line: Line) -> Role | None:
    label, cells = line.label, grid.values(line)
    dated = any(map(is_date, cells))
    if says(label, "breaks", "date") or dated:
        # A pause within a shift, or the dates between which it holds, must not be passed over.
        matters = grid.holds is Holds.SHIFTS and (dated or says(label, "breaks"))
        return Role.UNCLEAR if matters and any(cell.strip("0:") for cell in cells) else None
    day = len(label) > 1 and len(weeks.weekdays(label) or ()) in (1, 2) and not _edge(label)
    if any(map(weeks.has_hours, cells)) or (day and grid.holds is Holds.SHIFTS):
        return Role.HOURS
    if (edge := _edge(label)) and (grid.holds is Holds.SHIFTS or says(label, *_OF_SHIFTS)):
        return Role.UNCLEAR if grid.lines_of(edge) else edge
    if not label and cells and all(map(_is_clock, cells)):
        before = grid.columns[grid.columns.index(line) - 1]
        return Role.END if all(map(_is_clock, grid.values(before))) else Role.BEGIN
    headed = line.meaning.has("days") or says(label, "days", "weekdays", "workdays")
    named = [len(cell) > 1 and not cell.isdigit() and weeks.weekdays(cell) for cell in cells]
    return (
        Role.DAYS
        if 2 * sum(map(bool, named)) > len(cells) or (headed and not any(map(is_time, cells)))
        else None
    )


def _assign_breaks(grid: Grid, free: list[Line]) -> None:
    """A break's start and end are dates, which may have their times of day in other columns."""
    dated = [line for line in free if any(map(is_date, grid.values(line)))]
    clocks = [line for line in free if any(map(_is_clock, grid.values(line))) and line not in dated]
    for line in sorted(free, key=lambda line: not _edge(line.label)):
        edge, cells = _edge(line.label), grid.values(line)
        if line.meaning.only(*TIMES) and not says(line.label, "clock") and any(map(is_time, cells)):
            line.assign(Role.TIME, "it says how long each lasts")
        elif line in clocks and dated:
            line.assign(Role.CLOCK, "it holds times of day")
            line.of = edge or (Role.END if grid.lines_of(Role.CLOCK)[1:] else Role.BEGIN)
        elif line in clocks and any(weeks.weekdays(cell) for row in grid.cells for cell in row):
            line.ask("breaks have dates; for a weekly pause, part the shift in two", Role.OTHER)
        elif any(map(weeks.has_hours, cells)) and line not in dated and dated:
            line.assign(Role.HOURS, "it holds ranges of times")
        elif edge and not grid.lines_of(edge):
            line.assign(edge, "its heading says so")
        elif line in dated and not grid.lines_of(
            Role.END if grid.lines_of(Role.BEGIN) and not line.label else Role.BEGIN
        ):
            line.assign(Role.END if grid.lines_of(Role.BEGIN) else Role.BEGIN, "it holds dates")
