"""Sheets of shifts and of breaks, and columns of working hours on other sheets."""

import re
from collections.abc import Sequence
from dataclasses import replace

from dfsp.core.errors import InputError
from dfsp.io.flags import NO_WORDS, YES_WORDS
from dfsp.io.questions import Answer, together
from dfsp.io.tables.cells import weeks
from dfsp.io.tables.cells.contents import CLOCK, is_time
from dfsp.io.tables.cells.dates import dates_in, split_time
from dfsp.io.tables.cells.sheet import Sheet, filled, first_text
from dfsp.io.tables.cells.vocabulary import TIMES, folded, says
from dfsp.io.tables.corrections import Corrections
from dfsp.io.tables.cutting import cut
from dfsp.io.tables.grid import Grid, Line, having
from dfsp.io.tables.guessing import owners
from dfsp.io.tables.guessing.roles.headings import role_of
from dfsp.io.tables.layout import OF_HOURS, Frame, Holds, Role

_SAMPLE = 60
_WEEKS = ("Mon-Fri", "Mon-Sat", "Mon-Sun")
_OF_SHIFTS, _OF_BREAKS = (
    ("shifts", "shiftplan", "opening", "overtime"),
    ("breaks", "holiday", "resting", "exceptions"),
)


def speaks_of_hours(title: str) -> bool:
    return says(title, *_OF_SHIFTS, *_OF_BREAKS)


def find_hours(sheet: Sheet, told: Holds | None = None) -> tuple[Holds, Frame] | None:
    """Its name must say so, or its machines: a tariff or a staff rota has days and hours too."""
    top = replace(sheet, rows=sheet.rows[:_SAMPLE])
    captions = [first_text(cells) for _, cells in top.rows[:3] if filled(cells) == 1]
    title = next(filter(speaks_of_hours, [sheet.title, *captions[-1:]]), sheet.title)
    keyed = any(
        role_of(c) in (Role.MACHINE, Role.FACTORY) for _, row in top.rows[:8] for c in row[:9]
    )
    if not (
        told or speaks_of_hours(title) or says(title, "calendar") or (keyed and shows_hours(top))
    ):
        return None
    wide = (row for row in top.rows[:8] if filled(row[1]) > 1)
    number, cells = next(wide, top.rows[0])
    headed = not any(is_time(cell) or dates_in(cell) or weeks.has_hours(cell) for cell in cells)
    grid = cut(top, Frame(number, int(headed), right=_SAMPLE), [])
    roles = {role_of(line.label) for line in grid.columns if not weeks.weekdays(line.label)}
    dated = any(dates_in(cell) for row in grid.cells for cell in row)
    breaks = says(title, *_OF_BREAKS) and (dated or not says(title, *_OF_SHIFTS))
    clocked = any(_has_clocks(grid, line) or _has_ranges(grid, line) for line in grid.columns)
    # A calendar that lists only dates is one of days off.
    headings = " ".join([title, *(line.label for line in grid.columns)])
    breaks |= dated and not clocked and says(headings, "calendar", "holiday")
    closing = Holds.PAUSES if clocked and not dated else Holds.BREAKS
    grid.holds = told or (closing if breaks else Holds.SHIFTS)
    for line in grid.columns:
        line.role = Role.OTHER
    assign_hours(grid)
    worked = any(o.meaning.only("job") and not says(o.label, "pattern") for o in grid.columns)
    people = (line for line in grid.columns if says(line.label, "people"))
    staffed = any(not all(map(is_time, grid.values(line))) for line in people)
    named = says(title, *_OF_SHIFTS, "calendar") or roles & {Role.MACHINE, Role.FACTORY}
    priced = roles & {Role.COST, Role.PRICE, Role.QUANTITY} or says(title, "tariff")
    fits = (Role.MACHINE in roles or not staffed) if breaks else named and not (worked or staffed)
    if told or (fits and not priced and grid.lines_of(Role.BEGIN, Role.HOURS, Role.UNCLEAR)):
        return grid.holds, Frame(number, int(headed))
    return None


def shows_hours(sheet: Sheet) -> bool:
    """A quick test, which spares most files the loading of weekdays in every language."""
    cells = (cell for _, row in sheet.rows[:_SAMPLE] for cell in row[:_SAMPLE])
    return any(
        weeks.has_hours(cell) or CLOCK.fullmatch(cell) for cell in cells if not cell.isdigit()
    )


def edge_of(label: str) -> Role | None:
    begins, ends = says(label, "start", "begin"), says(label, "end")
    return None if begins == ends else Role.BEGIN if begins else Role.END


def _has_clocks(grid: Grid, line: Line) -> bool:
    return any(not (split_time(cell)[0] or weeks.has_hours(cell)) for cell in grid.values(line))


def _has_ranges(grid: Grid, line: Line) -> bool:
    return any(weeks.has_hours(cell) and not dates_in(cell) for cell in grid.values(line))


def assign_hours(grid: Grid) -> None:
    """Give roles to the columns that have none that the list uses."""
    free = [line for line in grid.lines_of(Role.OTHER) if not line.by_option]
    if grid.holds is Holds.BREAKS:
        _assign_breaks(grid, free)
        return
    if grid.holds not in OF_HOURS and not shows_hours(grid.sheet):
        return
    found = {line: role for line in free if (role := _role_in_shifts(grid, line))}
    roles = set(found.values())
    if Role.HOURS in roles or (Role.BEGIN in roles and roles & {Role.END, Role.TIME}):
        for line, role in found.items():
            line.assign(role, "its heading or its cells say so")
            if role is Role.HOURS and weeks.weekdays(line.label):
                line.of = line.label
            elif role is Role.PAUSE:
                line.of = edge_of(line.label) or ""
            elif role is Role.TIME and roles & {Role.END, Role.HOURS}:
                line.set_aside("the hours show it too")


def _role_in_shifts(grid: Grid, line: Line) -> Role | None:
    label, cells, own = line.label, grid.values(line), grid.holds in OF_HOURS
    edge = edge_of(label)
    dated = [cell for cell in cells if cell != "24/7" and dates_in(cell)]
    if own and (2 * len(dated) > len(cells) or (not cells and says(label, "date"))):
        first = edge is Role.BEGIN or says(label, "first")
        last = edge is Role.END or says(label, "last")
        return Role.FIRST if first else Role.LAST if last else Role.DATE
    if says(label, "breaks", "resting") and grid.holds is not Holds.PAUSES:
        timed = _has_ranges(grid, line) or (edge and _has_clocks(grid, line))
        return Role.PAUSE if timed else None
    day = len(label) > 1 and len(weeks.weekdays(label) or ()) in (1, 2) and not edge
    paired = own and edge and {Role.BEGIN, Role.END} <= {edge_of(o.label) for o in grid.columns}
    if (_has_ranges(grid, line) and not paired) or (day and own):
        return Role.HOURS
    if edge and (own or _has_clocks(grid, line)):
        return edge
    if not label and _has_clocks(grid, line):
        before = grid.columns[grid.columns.index(line) - 1]
        return Role.END if line is not grid.columns[0] and _has_clocks(grid, before) else Role.BEGIN
    if own and (line.meaning.only(*TIMES) or says(label, "length")) and any(map(is_time, cells)):
        return None if line.meaning.has("days") else Role.TIME
    headed = line.meaning.has("days") or says(label, "days", "weekdays", "workdays")
    named = [cell for cell in cells if (headed or len(cell) > 2) and weeks.weekdays(cell)]
    if named and (2 * len(named) > len(cells) or headed):
        return Role.DAYS
    return Role.DAYS if own and line.meaning.only("days") else None


def _assign_breaks(grid: Grid, free: list[Line]) -> None:
    """A break's start and end are dates, which may have their times of day in other columns."""
    dated = [line for line in free if any(map(dates_in, grid.values(line)))]
    if len(dated) > 1 and all(line.label and not edge_of(line.label) for line in dated):
        return  # such as the last service and the next
    for line in sorted(free, key=lambda line: not edge_of(line.label)):
        edge, cells = edge_of(line.label), grid.values(line)
        if line in dated:
            edge = edge or (Role.END if grid.lines_of(Role.BEGIN) else Role.BEGIN)
        if line not in dated and dated and any(map(weeks.has_hours, cells)):
            line.assign(Role.HOURS, "it holds ranges of times")
        elif (line.meaning.only(*TIMES) or says(line.label, "length")) and not says(
            line.label, "clock"
        ):
            line.assign(Role.TIME, "it says how long each lasts")
        elif line not in dated and dated and _has_clocks(grid, line):
            line.assign(Role.CLOCK, "it holds times of day")
            line.of = edge or (Role.END if grid.lines_of(Role.CLOCK)[1:] else Role.BEGIN)
        elif edge and not grid.lines_of(edge) and (line in dated or edge == edge_of(line.label)):
            line.assign(edge, "its heading or its cells say so")
        elif dated and cells and all(len(cell) > 1 and weeks.weekdays(cell) for cell in cells):
            line.set_aside("the dates show it too")


def settle_hours(grid: Grid, machines: list[str], factories: list[str], told: Corrections) -> None:
    """Find for whom and on which days it holds, and which of its rows open and which close."""
    if grid.rows and not grid.lines_of(Role.BEGIN, Role.HOURS):
        example = "dfsp generate template.xlsx shows how to write them"
        raise InputError(grid.sheet.at(f"no column holds the times of the {grid.holds}; {example}"))
    for line in (line for line in grid.lines_of(Role.OTHER) if not line.by_option):
        cells = set(grid.values(line))
        for role, names in ((Role.MACHINE, machines), (Role.FACTORY, factories)):
            known = {cell for cell in cells if folded(cell) in map(folded, names)}
            if 2 * len(known) >= len(cells) > 0 and not (
                grid.lines_of(role) or is_time(min(known))
            ):
                line.assign(role, "it holds their names")
        if line.role is Role.OTHER:
            _as_kind(grid, line, cells)
    near = owners.sentences([*grid.captions, grid.sheet.title])
    grid.factory = owners.factory_in(near, factories)
    if given := told.of_sheet(grid.sheet).of:
        grid.machines = owners.told_machines(given, machines)
    elif not grid.lines_of(Role.MACHINE):
        owners.assign_machines(grid, grid.columns[0], near, machines)
    timed = grid.lines_of(Role.BEGIN, Role.HOURS)
    if grid.holds is Holds.SHIFTS and not (
        grid.lines_of(Role.DAYS, Role.DATE) or any(o.of for o in timed)
    ):
        parts = (part.strip() for text in near for part in re.split(r"[,:()]", text))
        days = next((part for part in parts if len(part) > 4 and weeks.weekdays(part)), "")
        for line in timed:
            line.of = days
        in_cells = any(re.match(r"\D|24/7", cell) for line in timed for cell in grid.values(line))
        if timed and grid.rows and not (days or in_cells or grid.sheet.help):
            timed[0].ask("on which days are these worked?", *(_on_days(timed, d) for d in _WEEKS))


def _on_days(timed: list[Line], days: str) -> Answer:
    return together(days, (line.answer(f"{line.role} of {days}") for line in timed))


def _as_kind(grid: Grid, line: Line, cells: set[str]) -> None:
    """A column that names the shifts or the holidays may show that some rows are the opposite."""
    flags = set(map(folded, cells)) <= YES_WORDS | NO_WORDS
    opposite = "open" if grid.holds is not Holds.SHIFTS else "closed"
    headed = says(line.label, "kind") or (flags and weeks.kind_of_hours(line.label))
    is_note = says(line.label, "harmless") and grid.holds is Holds.SHIFTS
    if headed or (not is_note and any(weeks.kind_of_hours(cell) == opposite for cell in cells)):
        line.assign(Role.KIND, "it says whether a row opens or closes")
    elif not flags and (
        speaks_of_hours(line.label) or line.meaning.only("id", "description", "period")
    ):
        line.harmless = True  # it names the rows


def link_patterns(grids: Sequence[Grid]) -> None:
    """Find the column by which machines or factories choose among the rows of shifts."""
    owning = [grid for grid in grids if grid.holds in (Holds.MACHINES, Holds.FACTORIES)]
    shifts = [grid for grid in grids if grid.holds in (Holds.SHIFTS, Holds.PAUSES)]
    for grid, line in having(owning, Role.OTHER):
        chosen = {name for cell in grid.values(line) for name in weeks.pattern_names(cell)}
        if line.by_option or not (chosen and says(line.label, "pattern", *_OF_SHIFTS)):
            continue
        for table, column in having(shifts, Role.OTHER, Role.KIND):
            defined = {name for cell in table.values(column) for name in weeks.pattern_names(cell)}
            counted = all(map(str.isdigit, chosen)) and not says(line.label, "pattern")
            fits = chosen <= defined if table.holds is Holds.SHIFTS else chosen & defined
            if fits and not (counted or column.by_option or table.lines_of(Role.PATTERN)):
                line.assign(Role.PATTERN, "it names rows of the shifts")
                column.assign(Role.PATTERN, f"{line.label!r:.40} chooses by it")
