"""Sheets of shifts and of breaks, and columns of working hours on other sheets."""

import re
from dataclasses import replace

from dfsp.io.draft import Hints
from dfsp.io.flags import NO_WORDS, YES_WORDS
from dfsp.io.tables.cells import weeks
from dfsp.io.tables.cells.contents import CLOCK, is_time
from dfsp.io.tables.cells.dates import dates_in, split_time
from dfsp.io.tables.cells.sheet import Sheet, filled
from dfsp.io.tables.cells.vocabulary import TIMES, folded, says
from dfsp.io.tables.corrections import Corrections
from dfsp.io.tables.cutting import cut
from dfsp.io.tables.grid import Grid, Line
from dfsp.io.tables.guessing import owners
from dfsp.io.tables.guessing.roles.headings import role_of
from dfsp.io.tables.layout import Frame, Holds, Role

_SAMPLE = 60
_OF_SHIFTS, _OF_BREAKS = ("shifts", "shiftplan", "opening"), ("breaks", "holiday")


def speaks_of_hours(title: str) -> bool:
    return says(title, *_OF_SHIFTS, *_OF_BREAKS)


def find_hours(sheet: Sheet, told: Holds | None = None) -> tuple[Holds, Frame] | None:
    """Its name must say so, or its machines: a tariff or a staff rota has days and hours too."""
    top, title = replace(sheet, rows=sheet.rows[:_SAMPLE]), sheet.title
    keyed = any(
        role_of(c) in (Role.MACHINE, Role.FACTORY) for _, row in top.rows[:8] for c in row[:9]
    )
    if not (
        told or speaks_of_hours(title) or says(title, "calendar") or (keyed and _shows_hours(top))
    ):
        return None
    wide = (row for row in top.rows[:8] if filled(row[1]) > 1)
    number, cells = next(wide, top.rows[0])
    headed = not any(is_time(cell) or dates_in(cell) or weeks.has_hours(cell) for cell in cells)
    grid = cut(top, Frame(number, int(headed), right=_SAMPLE), [])
    roles = {role_of(line.label) for line in grid.columns if not weeks.weekdays(line.label)}
    dated = any(dates_in(cell) for row in grid.cells for cell in row)
    breaks = says(title, *_OF_BREAKS) and (dated or not says(title, *_OF_SHIFTS))
    grid.holds = told or (Holds.BREAKS if breaks else Holds.SHIFTS)
    for line in grid.columns:
        line.role = Role.OTHER
    assign_hours(grid)
    worked = any(line.meaning.only("job") for line in grid.columns)
    staffed = any(says(line.label, "people") for line in grid.columns)
    named = says(title, *_OF_SHIFTS, "calendar") or roles & {Role.MACHINE, Role.FACTORY}
    priced = roles & {Role.COST, Role.PRICE, Role.QUANTITY} or says(title, "tariff")
    fits = (Role.MACHINE in roles or not staffed) if breaks else named and not (worked or staffed)
    if told or (fits and not priced and grid.lines_of(Role.BEGIN, Role.HOURS, Role.UNCLEAR)):
        return grid.holds, Frame(number, int(headed))
    return None


def _shows_hours(sheet: Sheet) -> bool:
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


def assign_hours(grid: Grid) -> None:
    """Give roles to the columns that have none that the list uses."""
    free = [line for line in grid.lines_of(Role.OTHER) if not line.by_option]
    if grid.holds is Holds.BREAKS:
        _assign_breaks(grid, free)
        return
    if grid.holds is not Holds.SHIFTS and not _shows_hours(grid.sheet):
        return
    found = {line: role for line in free if (role := _role_in_shifts(grid, line))}
    roles = set(found.values())
    if Role.HOURS in roles or (Role.BEGIN in roles and roles & {Role.END, Role.TIME}):
        for line, role in found.items():
            line.assign(role, "its heading or its cells say so")
            line.of = line.label if role is Role.HOURS and weeks.weekdays(line.label) else ""
            if role is Role.UNCLEAR:
                line.ask(
                    "a shift has no dates or pauses; give each part a row of its own", Role.OTHER
                )
            elif role is Role.TIME and roles & {Role.END, Role.HOURS}:
                line.assign(Role.OTHER, "the hours show it too")


def _role_in_shifts(grid: Grid, line: Line) -> Role | None:
    label, cells, own = line.label, grid.values(line), grid.holds is Holds.SHIFTS
    if says(label, "breaks") or any(dates_in(cell) for cell in cells if cell != "24/7"):
        return Role.UNCLEAR if own and any(cell.strip("0:") for cell in cells) else None
    day = len(label) > 1 and len(weeks.weekdays(label) or ()) in (1, 2) and not edge_of(label)
    paired = (
        own
        and edge_of(label)
        and {Role.BEGIN, Role.END} <= {edge_of(o.label) for o in grid.columns}
    )
    if (any(map(weeks.has_hours, cells)) and not paired) or (day and own):
        return Role.HOURS
    if (edge := edge_of(label)) and (own or _has_clocks(grid, line)):
        return edge
    if not label and _has_clocks(grid, line):
        before = grid.columns[grid.columns.index(line) - 1]
        return Role.END if line is not grid.columns[0] and _has_clocks(grid, before) else Role.BEGIN
    if own and (line.meaning.only(*TIMES) or says(label, "length")) and any(map(is_time, cells)):
        return None if line.meaning.has("days") else Role.TIME
    headed = line.meaning.has("days") or says(label, "days", "weekdays", "workdays")
    named = sum(len(cell) > 2 and bool(weeks.weekdays(cell)) for cell in cells)
    return (
        Role.DAYS if 2 * named > len(cells) or (headed and not any(map(is_time, cells))) else None
    )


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
        elif (
            edge
            and not grid.lines_of(edge)
            and (line.label == "" or edge == edge_of(line.label) or edge is Role.BEGIN)
        ):
            line.assign(edge, "its heading or its cells say so")


def settle_hours(
    grid: Grid, machines: list[str], factories: list[str], told: Corrections, hints: Hints
) -> None:
    """Find for whom and on which days it holds. What else may say so is asked about."""
    for line in (line for line in grid.lines_of(Role.OTHER) if not line.by_option):
        cells = set(grid.values(line))
        for role, names in ((Role.MACHINE, machines), (Role.FACTORY, factories)):
            known = {cell for cell in cells if folded(cell) in map(folded, names)}
            if 2 * len(known) >= len(cells) > 0 and not (
                grid.lines_of(role) or is_time(min(known))
            ):
                line.assign(role, "it holds their names")
        marks = all(folded(cell) in YES_WORDS | NO_WORDS for cell in cells - {"1"})
        if line.role is Role.OTHER and cells - {"1"} and (marks or any(map(dates_in, cells))):
            line.ask("it may say where or when a row holds; give each case a row", Role.OTHER)
    near = owners.sentences([*grid.captions, grid.sheet.title])
    grid.factory = owners.factory_in(near, factories)
    if given := told.of_sheet(grid.sheet).of:
        grid.machines = owners.told_machines(given, machines)
    elif not grid.lines_of(Role.MACHINE):
        owners.assign_machines(grid, grid.columns[0], near, machines)
    timed = grid.lines_of(Role.BEGIN, Role.HOURS)
    if grid.holds is Holds.SHIFTS and not (grid.lines_of(Role.DAYS) or any(o.of for o in timed)):
        parts = (part.strip() for text in near for part in re.split(r"[,:()]", text))
        days = next((part for part in parts if len(part) > 4 and weeks.weekdays(part)), "")
        for line in timed:
            line.of = days
        if not days and not any(re.match(r"\D", cell) for o in timed for cell in grid.values(o)):
            hints.notices.append(grid.sheet.at("the shifts name no days, so they are every day's"))
