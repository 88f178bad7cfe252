"""Recognising a table with a row per operation, by its headings or by the pattern of its rows."""

from itertools import product

from dfsp.core.errors import InputError
from dfsp.io.draft import Hints, listed
from dfsp.io.questions import Answer, asking, together
from dfsp.io.tables.cells.contents import is_time
from dfsp.io.tables.cells.sheet import SAMPLE
from dfsp.io.tables.cells.units import unit_in
from dfsp.io.tables.cells.vocabulary import TIMES, Meaning, counts_up, folded, meaning, says
from dfsp.io.tables.corrections import Corrections
from dfsp.io.tables.grid import Finding, Grid, Line
from dfsp.io.tables.guessing.dates import mark_clocks
from dfsp.io.tables.guessing.roles import headings
from dfsp.io.tables.layout import Holds, Role

_BY_HEADING = "its heading says so"
_OF_JOBS = (Role.QUANTITY, Role.DUE, Role.RELEASE, Role.PRIORITY, Role.SETUP)
_KEYS = (Role.JOB, Role.MACHINE, Role.STEP, Role.TIME)


def recognise_operations(grid: Grid, corrections: Corrections, hints: Hints) -> bool:
    """If each row is an operation, give the columns and the rows their roles."""
    told = {
        at: corrections.of_heading(grid.sheet, line.label) for at, line in enumerate(grid.columns)
    }
    for at in (at for at in told if told[at] is Role.MACHINE and Role.TIME not in told.values()):
        if all(map(is_time, grid.values(grid.columns[at]))):
            return False  # it holds that machine's times
    if Role.TIME not in told.values() and any(line.meaning.names_machine for line in grid.columns):
        return False
    named = {folded(str(name)) for name in (*(hints.ignore or []), hints.quantity or "*")}
    free = [
        at
        for at, line in enumerate(grid.columns)
        if named.isdisjoint((folded(line.label), line.place))
    ]
    said = {at: told[at] or grid.columns[at].heading for at in free if told[at] in (None, *_KEYS)}
    roles = _by_headings(grid, said) or (None if hints.rows else _by_pattern(grid, list(said)))
    if not roles:
        return False
    for at, (role, reason) in roles.items():
        grid.columns[at].assign(role, reason)
    grid.holds = Holds.OPERATIONS
    grid.name_rows(grid.columns_of(Role.JOB)[0])
    corrections.apply(grid)
    if any(grid.columns[at].role is not role for at, (role, _) in roles.items()):
        raise InputError("--ignore and --quantity cannot name the job, the machine or the time")
    mark_clocks(grid)
    headings.assign_by_heading(grid, list(range(min(SAMPLE, len(grid.rows)))))
    for at, column in enumerate(grid.columns):
        if at not in roles and column.role in (None, Role.MACHINE):
            if (role := headings.role_of(column.label)) in _OF_JOBS:
                column.assign(role, _BY_HEADING)
            else:
                column.assign(Role.OTHER, "it is not the job, the machine or the time")
        if column.role is Role.OTHER and _names_the_same(grid, at, roles):
            column.harmless = True
    _assign_rows(grid, *(grid.columns_of(role)[0] for role in (Role.MACHINE, Role.TIME)))
    return True


def _names_the_same(grid: Grid, column: int, roles: dict[int, Finding]) -> bool:
    """Whether it is another name for the job or the machine, such as a code beside a name."""
    own = grid.column(column)
    said = grid.columns[column].meaning
    if not said.only("machine", "step", "job", "id", "description"):
        return False
    pairs = (set(zip(grid.column(key), own, strict=True)) for key in roles)
    return any(len(both) == len(set(own)) == len(dict(both)) for both in pairs)


def _assign_rows(grid: Grid, machine: int, time: int) -> None:
    said = {name: meaning(name) for name in set(grid.column(machine))}
    totals = {name for name in said if said[name].only("total", "subtotal", beside=["job", "time"])}
    setups = {name for name, one in said.items() if one.certain and one.only("setup", beside=TIMES)}
    for row, cells in ((grid.rows[at], grid.cells[at]) for at in grid.rows_of(None)):
        name = cells[machine]
        if name in totals or (not name and any(meaning(c).has("total", "subtotal") for c in cells)):
            row.assign(Role.TOTAL, "its label says so")
        elif name in setups:
            row.assign(Role.SETUP, "its machine's name says so")
        elif not name and not is_time(cells[time]):
            row.set_aside("it has no machine and no time")
        else:
            row.assign(Role.ENTRY, "it has a machine and a time")


def heads_operations(labels: list[str]) -> bool:
    """Whether a header has a job or a product, a machine or a step, and a time."""
    placed = any(
        _heads(meaning(label), "machine") or _heads(meaning(label), "step") for label in labels
    )
    return placed and any(map(_heads_jobs, labels)) and any(map(_heads_time, labels))


def _heads(said: Meaning, sense: str) -> bool:
    return said.only(sense, beside=["id", "description"])


def _heads_jobs(label: str) -> bool:
    said = meaning(label)
    product = says(label, "product") and said.only("other", "job", beside=["id"])
    return product or said.only("job", "id", beside=["description"])


def _heads_time(label: str) -> bool:
    said, unit = meaning(label), unit_in(label)
    plain = said.only(*TIMES, beside=["step", "machine", "process", "quantity", "unit", "job"])
    other = says(label, "bearing", "unitword") or said.only("unit", beside=["time"])
    per_piece = bool(unit.time and unit.amount) and not said.has("setup", "capacity", "cost")
    return unit.speed or ((plain or per_piece) and not other)


def _by_headings(grid: Grid, labels: dict[int, str]) -> dict[int, Finding] | None:
    free = list(labels)
    said = {at: meaning(labels[at]) for at in free}
    jobs = [at for at in free if _heads_jobs(labels[at])]
    machines = [at for at in free if _heads(said[at], "machine")]
    steps = [at for at in free if _heads(said[at], "step")]
    timed = [at for at in free if any(map(is_time, grid.values(grid.columns[at])[:SAMPLE]))]
    times = [at for at in timed if labels[at] == Role.TIME]
    times = times or [at for at in timed if _heads_time(labels[at])]
    places = [*machines, *steps]
    if not (jobs and places):
        return None
    rest = [
        at
        for at in timed
        if at not in (*jobs, *places, *times) and not headings.telling_sense(said[at])
    ]
    repeats = any(len(set(grid.column(at))) < len(grid.rows) for at in jobs)
    worked = [at for at in (*rest, *times) if said[at].has("process")]
    if len(worked) > 1 or (rest and not repeats) or not (times or len(rest) == 1):
        return None
    times = times or rest
    if len(times) > 1:
        lines = [grid.columns[at] for at in times]
        answers = [_as_the_time(line, lines) for line in lines]
        raise asking(listed([line.label for line in lines]), "which holds the times?", *answers)
    # Of a work centre and its machines, the machines do the work. Names are better than numbers.
    machine = min(
        machines or steps,
        key=lambda at: (-len(set(grid.column(at))) if machines else 0, is_time(grid.cells[0][at])),
    )

    def rank(at: int) -> tuple[bool, ...]:
        """Prefer the column by which no job visits a machine twice, but jobs visit several."""
        names = grid.column(at)
        visits = {pair for pair in zip(names, grid.column(machine), strict=True) if pair[0]}
        twice = len(visits) < len(names) - names.count("")
        return len(set(names)) == len(names), twice, not said[at].has("job")

    roles = {
        min(jobs, key=rank) if len(jobs) > 1 else jobs[0]: (Role.JOB, _BY_HEADING),
        machine: (Role.MACHINE, _BY_HEADING),
        times[0]: (Role.TIME, "no other column holds times" if times is rest else _BY_HEADING),
    }
    if numbered := [at for at in steps if at != machine and is_time(grid.cells[0][at])]:
        roles[numbered[0]] = Role.STEP, _BY_HEADING
    return roles


def _as_the_time(line: Line, rivals: list[Line]) -> Answer:
    roles = (one.answer(Role.TIME if one is line else Role.OTHER) for one in rivals)
    return together(f"{line.label!r:.40}; leave out the others", roles)


def _by_pattern(grid: Grid, free: list[int]) -> dict[int, Finding] | None:
    """Two columns that list every pair of a job and a machine, and one of times: any language."""
    free = free[:2] + [at for at in free[2:] if any(is_time(row[at]) for row in grid.cells[:9])]
    if len(free) != 3 or len(grid.rows) < 4:
        return None
    said = [grid.columns[at].meaning for at in free]
    if any(one.has("process") for one in said) or (
        said[2].certain and headings.telling_sense(said[2])
    ):
        return None
    first, second, times = (grid.column(at) for at in free)
    for row in range(1, len(first)):  # a name may be given only in its job's first row
        first[row] = first[row] or first[row - 1]
    outer, inner = list(dict.fromkeys(first)), list(dict.fromkeys(second))
    if min(len(outer), len(inner)) < 2 or len(outer) * len(inner) != len(times):
        return None
    if list(zip(first, second, strict=True)) != list(product(outer, inner)):
        return None
    # Times too may fall into such a pattern, but hardly counting up, and not for long.
    for labels in (outer, inner):
        counted = counts_up(labels, None) or counts_up(labels, [10], 10)
        if all(map(is_time, labels)) and not (counted and len(times) >= 6):
            return None
    job, machine = free[:2]
    if said[0].corner == "machines" or said[1].corner == "jobs":
        job, machine = machine, job
    elif headings.telling_sense(said[1]) and not said[1].corner:
        return None
    reason = "two columns pair every job with every machine"
    roles = (Role.JOB, Role.MACHINE, Role.TIME)
    return {at: (role, reason) for at, role in zip((job, machine, free[2]), roles, strict=True)}
