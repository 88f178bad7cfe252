"""The sheets beside the times that list jobs, machines, factories or the calendar."""

from collections.abc import Iterator
from dataclasses import replace

from dfsp.io.draft import Hints
from dfsp.io.tables.cells.contents import is_time, rough
from dfsp.io.tables.cells.dates import is_date
from dfsp.io.tables.cells.sheet import Sheet, filled, packed
from dfsp.io.tables.cells.units import is_unit, unit_in
from dfsp.io.tables.cells.vocabulary import TIMES, folded, meaning, says, says_just
from dfsp.io.tables.corrections import Corrections
from dfsp.io.tables.cutting import cut
from dfsp.io.tables.grid import Grid, Line
from dfsp.io.tables.guessing import extent, hours
from dfsp.io.tables.guessing.dates import mark_clocks
from dfsp.io.tables.guessing.roles.headings import role_of, telling_sense
from dfsp.io.tables.layout import ABOUT_JOBS, OF_HOURS, Frame, Holds, Role
from dfsp.io.tables.locating import name_rows

_HEADER_WITHIN, _SAMPLE = 8, 60
_OF_JOBS = {Role.DUE, Role.RELEASE, Role.PRIORITY, Role.FAMILY, Role.QUANTITY, Role.JOB_COST}
_OF_JOBS |= {Role.PIN, Role.POSITION}
_OF_MACHINES = {Role.NO_IDLE, Role.MAY_IDLE, Role.POWER, Role.STANDBY, Role.SETUP, Role.PARALLEL}
_OF_MACHINES |= {Role.EFFICIENCY}
_OF_RUNS = {
    "zone": Role.ZONE,
    "objective": Role.OBJECTIVE,
    "latecost": Role.LATE_COST,
    "ontime": Role.ON_TIME,
    "deadline": Role.DEADLINE,
}
_ROLES: dict[str, set[Role]] = {
    Holds.SETTINGS: {Role.START, Role.UNIT, Role.PRICE, *_OF_RUNS.values()},
    **{holds: {Role.MACHINE, Role.FACTORY} for holds in OF_HOURS},
    Holds.FACTORY_TIMES: {Role.FACTORY, Role.JOB},
    Holds.MACHINES: {Role.MACHINE, Role.FACTORY, *_OF_MACHINES},
    Holds.FACTORIES: {Role.FACTORY, Role.COST, Role.PRICE, Role.UNIT},
    **{holds: {Role.JOB, Role.SETUP, *_OF_JOBS} for holds in (Holds.JOBS, Holds.ORDERS)},
}


def _frames(sheet: Sheet) -> Iterator[Frame]:
    """The headings are in one of the first rows, or else down the first column."""
    top = sheet.rows[:_HEADER_WITHIN]
    yield from (Frame(number) for number, cells in top if not any(map(is_time, cells[:2])))
    for number, _ in [row for row in top if filled(row[1]) > 1][:1]:
        yield Frame(number, 0, turned=True, names=packed(top)[1][0])


def find_list(sheet: Sheet, told: Corrections) -> tuple[Holds, Frame] | None:
    """Say what a sheet lists and where, if its name and its headings show that."""
    top, given = replace(sheet, rows=sheet.rows[:_SAMPLE]), told.of_sheet(sheet).role
    found = []
    for frame in _frames(sheet):
        grid = cut(top, replace(frame, right=_SAMPLE), [])
        for line in grid.columns:
            line.role = told.of_heading(sheet, line.label) or _of_run(line) or _role(grid, line)
        if (holds := given or _holds(grid)) and (known := grid.lines_of(*_ROLES[holds])):
            alone = holds == Holds.SETTINGS and len(known) == 1  # and the rest is its value
            score = len(known) + alone * frame.turned / 2
            found.append(((holds == _holds(grid), score), Holds(holds), frame))
    if found:
        return max(found, key=lambda one: one[0])[1:]
    if given or _is_bare_list_of_costs(top):
        number, cells = next((row for row in top.rows if filled(row[1]) > 1), top.rows[0])
        return Holds(given or Holds.FACTORIES), Frame(number, int(not any(map(rough, cells[1:]))))
    return None


def _role(grid: Grid, line: Line) -> Role:
    """Under a blank corner, the names are of what the sheet is called."""
    named = role_of(grid.sheet.title) if line is grid.columns[0] and not line.label else None
    return named if named in (Role.FACTORY, Role.MACHINE) else role_of(line.label)


def _of_run(line: Line) -> Role | None:
    return next((role for sense, role in _OF_RUNS.items() if says(line.label, sense)), None)


def _holds(grid: Grid) -> Holds | None:
    roles, named = {line.role for line in grid.columns}, meaning(grid.sheet.title)
    unknown = [line for line in grid.lines_of(Role.OTHER) if _may_be_times(grid, line)]
    worked = any(o.meaning.names_machine or o.meaning.has("process", *TIMES) for o in unknown)
    worked |= any(unit_in(line.label).speed for line in grid.lines_of(Role.OTHER))
    if {Role.FACTORY, Role.JOB} <= roles and named.has("factory") and named.has(*TIMES):
        return Holds.FACTORY_TIMES
    if Role.MACHINE in roles:
        facts = _OF_MACHINES | ({Role.QUANTITY} if named.only("machine") else set())
        about_jobs = any(o.meaning.has("job") for o in grid.lines_of(Role.JOB))
        return Holds.MACHINES if roles & facts and not about_jobs else None
    if Role.JOB in roles:
        linked = len(grid.lines_of(Role.JOB)) > 1 and not named.has(*TIMES)
        facts = (
            _OF_JOBS | {Role.SETUP, Role.DEADLINE} | ({Role.COST} if named.only("job") else set())
        )
        costs = says(grid.sheet.title, "shipping") and not named.has(*TIMES)
        pins = says(grid.sheet.title, "pinned", "fixed") and not named.has("cost", *TIMES)
        if pins or named.only("job"):
            facts |= {Role.FACTORY}
        ranked = pins and any(says_just(line.label, "position") for line in grid.columns)
        timed = worked or (unknown and (grid.frame.turned or not (named.only("job") or costs)))
        return Holds.JOBS if (roles & facts or linked or costs or ranked) and not timed else None
    starts = grid.lines_of(Role.START)
    dated = int(any(says(line.label, "date") for line in starts))
    settings = says(grid.sheet.title, "calendar") and len(grid.rows) <= 1 + grid.frame.turned
    if grid.frame.turned and any(is_date(cell) for line in starts for cell in grid.values(line)):
        dated = 2  # as in "Plan start, 2026-03-02"
    if grid.frame.turned and roles == {Role.PRICE} and len(grid.rows) == 1:
        return Holds.SETTINGS
    if (
        dated + len(roles & {Role.UNIT, *_OF_RUNS.values()}) + settings > 1
        and Role.FACTORY not in roles
    ):
        return Holds.SETTINGS
    sites = [cell for line in grid.lines_of(Role.FACTORY)[:1] for cell in grid.values(line)]
    by_period = any(map(_heads_periods, grid.lines_of(Role.OTHER, Role.START)))
    by_period &= len(set(sites)) < len(sites) or not named.has("factory")
    costed = roles & {Role.COST, Role.PRICE} or named.only("factory", beside=["id"])
    return (
        Holds.FACTORIES if Role.FACTORY in roles and costed and not (worked or by_period) else None
    )


def _may_be_times(grid: Grid, line: Line) -> bool:
    other = telling_sense(line.meaning) or says(line.label, "clock", "position")
    return not other and any(map(is_time, grid.values(line)))


def _heads_periods(line: Line) -> bool:
    return says_just(line.label, "from", "to", "clock") or line.meaning.only("start", "period")


def _is_bare_list_of_costs(sheet: Sheet) -> bool:
    """Like a sheet Factories or Costs with no heading Factory, and unlike a tariff."""
    top = [cell for _, cells in sheet.rows[:5] for cell in cells[:50]]
    said = [meaning(cell) for cell in top if not is_time(cell)]
    other = any(o.corner or o.names_machine or o.has("process", "start", "period") for o in said)
    other = other or any(says(text, "tariff") for text in (sheet.title, *top))
    named = meaning(sheet.title).only("factory", "cost", "weight")
    return named and not other and any(map(rough, top))


def find_by_names(sheet: Sheet, machines: set[str], jobs: set[str]) -> tuple[Holds, Frame] | None:
    """Say what a sheet lists if one of its columns holds the names that the times have."""
    top = replace(sheet, rows=sheet.rows[:_SAMPLE])
    for frame in list(_frames(sheet))[:-1]:
        grid = cut(top, replace(frame, right=_SAMPLE), [])
        roles = {role_of(line.label) for line in grid.columns}
        titled = meaning(sheet.title)
        if not all(line.label for line in grid.columns[1:]) or len(grid.columns) < 2:
            continue
        if _column_naming(grid, jobs):
            facts = roles & (_OF_JOBS - {Role.QUANTITY}) or titled.has("job")
            if facts and not _column_naming(grid, machines):
                return Holds.JOBS, frame
        elif key := _column_naming(grid, machines):
            names = grid.values(key)
            if len(set(names)) == len(names):
                return Holds.MACHINES, frame
    return None


def _column_naming(grid: Grid, names: set[str]) -> Line | None:
    """Find the column of which most cells are such names. Bare numbers need a heading too."""

    def known(line: Line) -> int:
        cells = set(map(folded, grid.values(line)))
        headed = role_of(line.label) in (Role.JOB, Role.MACHINE) or says(line.label, "product")
        found = {cell for cell in cells & names if headed or not (is_time(cell) and len(cell) < 4)}
        return len(found) if 2 * len(found) >= len(cells) else 0

    best = max(grid.columns, key=lambda line: (known(line), line.role is Role.MACHINE))
    return best if known(best) else None


def _take_key(grid: Grid, names: set[str]) -> None:
    """The column that has the names of the times' machines or jobs is the key, however headed."""
    role = Role.MACHINE if grid.holds is Holds.MACHINES else Role.JOB
    key = _column_naming(grid, names)
    if key and key.role is Role.OTHER and not key.by_option:
        key.assign(role, "it holds their names")
    for line in grid.lines_of(Role.MACHINE) if key and key.role is Role.MACHINE else []:
        if line is not key and not line.by_option:
            line.assign(Role.OTHER, "another column names the machines")


def guess_list(
    sheet: Sheet, holds: Holds, frame: Frame, told: Corrections, hints: Hints, names: set[str]
) -> None:
    """`names` are those of the machines for a list of machines, and else those of the jobs."""
    above = [row for row in sheet.rows if row[0] < frame.row]
    body = [] if frame.turned else sheet.rows[len(above) + frame.headers :]
    end = len(body) if holds is Holds.BREAKS else extent.before_remarks(body, hints, figures=False)
    frame.until = extent.until(body, end)
    grid = cut(sheet, frame, hints.notices)
    grid.holds, grid.captions = holds, extent.texts([*above, *body[end:]])
    hints.tables.append(grid)
    for line in grid.columns:
        role = _role_in_list(grid, line)
        line.assign(role, "dfsp has no use for it" if role is Role.OTHER else "its heading says so")
    if holds not in (*ABOUT_JOBS, Holds.FACTORY_TIMES):
        hours.assign_hours(grid)
    told.apply(grid)
    if holds is not Holds.BREAKS:
        mark_clocks(grid)
    if holds is Holds.FACTORIES:
        _settle_factories(grid)
    elif holds in (Holds.MACHINES, Holds.JOBS, Holds.ORDERS):
        _take_key(grid, names)
    name_rows(grid)
    told.apply(grid)  # now that the rows have names
    for at in grid.rows_of(None):
        row, last = grid.rows[at], 0 < at == len(grid.rows) - 1
        if last and meaning(row.label or grid.cells[at][0]).only("total", "statistic"):
            row.assign(Role.TOTAL, "its label says so")
        elif holds is Holds.SETTINGS and frame.turned and at:
            row.set_aside("it stands beside the values")
            for line, cell in zip(grid.columns, grid.cells[at], strict=True):
                line.below = cell if is_unit(cell) else line.below
        else:
            row.assign(Role.ENTRY, "it is listed")


def _role_in_list(grid: Grid, line: Line) -> Role:
    role, cells = _role(grid, line), grid.values(line)
    role = _of_run(line) or role if grid.holds is Holds.SETTINGS else role
    filled_in = any(grid.column(grid.columns.index(line)))
    if grid.holds is Holds.FACTORY_TIMES and role not in _ROLES[grid.holds]:
        remark = line.meaning.only("other", "description", "total") and not all(map(is_time, cells))
        return Role.MACHINE if filled_in and not remark and role is not Role.TOTAL else Role.OTHER
    if grid.holds is Holds.MACHINES and role in (Role.QUANTITY, Role.PARALLEL):
        several = any(rough(cell) > 1 for cell in cells) and not says(line.label, "batchsize")
        role = Role.PARALLEL if several and not unit_in(line.label).amount else Role.OTHER
    if role is Role.QUANTITY and cells and not any(map(rough, cells)):
        role = Role.OTHER
    if role is Role.SETUP and not any(map(rough, cells)):
        role = Role.OTHER if all(map(is_time, cells)) else Role.FAMILY
    return role if role in _ROLES[grid.holds] else Role.OTHER


def _settle_factories(grid: Grid) -> None:
    rest = [line for line in grid.lines_of(Role.OTHER) if not line.by_option]
    numeric = [line for line in rest if any(map(rough, grid.values(line)))]
    if not grid.columns_of(Role.FACTORY) and (names := [o for o in rest if o not in numeric]):
        names[0].assign(Role.FACTORY, "it holds their names")
    titled = meaning(grid.sheet.title).has("cost", "weight")
    for line in [] if grid.columns_of(Role.COST, Role.PRICE) else numeric:
        if len(numeric) == 1 and (not line.label or (titled and line.meaning.unknown)):
            line.assign(Role.COST, "it holds the only numbers")
        else:
            line.ask("the factories need one column of costs, headed Cost", Role.COST, Role.OTHER)
