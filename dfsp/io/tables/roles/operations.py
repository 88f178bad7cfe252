"""Recognising a table with a row per operation, by its headings or by the pattern of its rows."""

from itertools import product

from dfsp.core.errors import InputError
from dfsp.io.draft import Hints, listed
from dfsp.io.tables.contents import is_time
from dfsp.io.tables.grid import SAMPLE, Finding, Grid, Role, counts_up
from dfsp.io.tables.roles import headings, options
from dfsp.io.tables.vocabulary import TIMES, folded

_BY_HEADING = "its heading says so"


def recognise_operations(grid: Grid, hints: Hints) -> bool:
    """If each row is an operation, give the columns their roles."""
    if any(column.meaning.names_machine for column in grid.columns):
        return False
    named = [*(hints.ignore or []), *([] if hints.quantity is None else [hints.quantity])]
    skipped = {folded(str(name)) for name in named}
    free = [
        at
        for at, column in enumerate(grid.columns)
        if skipped.isdisjoint((folded(column.label), column.place))
    ]
    roles = _by_headings(grid, free) or (None if hints.rows else _by_pattern(grid, free))
    if not roles:
        return False
    for at, (role, reason) in roles.items():
        grid.columns[at].assign(role, reason)
    grid.name_rows(grid.columns_of(Role.JOB)[0])
    options.apply_ignore_and_quantity(grid, hints)
    if any(grid.columns[at].by_option for at in roles):
        raise InputError("--ignore and --quantity cannot name the job, the machine or the time")
    for at in grid.columns_of(None):
        if grid.columns[at].meaning.only("unit", beside=["time"]):
            grid.columns[at].assign(Role.UNIT, _BY_HEADING)
    sample = list(range(min(SAMPLE, len(grid.rows))))
    headings.assign_by_heading(grid, sample)
    for at, column in enumerate(grid.columns):
        if at not in roles and column.role in (None, Role.MACHINE):
            column.assign(Role.OTHER, "it is not the job, the machine or the time")
    return True


def _by_headings(grid: Grid, free: list[int]) -> dict[int, Finding] | None:
    said = {at: grid.columns[at].meaning for at in free}
    jobs = [at for at in free if said[at].only("job", "id", beside=["description"])]
    machines = [at for at in free if said[at].only("machine", beside=["id", "description"])]
    steps = [at for at in free if said[at].only("step", beside=["id", "description"])]
    times = [at for at in free if said[at].only(*TIMES, beside=["step", "machine", "process"])]
    places = [*machines, *steps]
    if not (jobs and places):
        return None
    rest = [
        at
        for at in free
        if at not in (*jobs, *places, *times)
        and not headings.telling_sense(said[at])
        and any(is_time(cells[at]) for cells in grid.cells[:SAMPLE])
    ]
    repeats = any(len(set(grid.column(at))) < len(grid.rows) for at in jobs)
    worked = [at for at in (*rest, *times) if said[at].has("process")]
    if len(worked) > 1 or (rest and not repeats) or not (times or len(rest) == 1):
        return None
    times = times or rest
    if len(times) > 1:
        raise InputError(
            "more than one column may hold the times: "
            f"{listed([grid.columns[at].label for at in times])}; use --ignore for all but one"
        )
    machine = min(machines or steps, key=lambda at: is_time(grid.cells[0][at]))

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
    if others := [at for at in places if at != machine]:
        step = min(others, key=lambda at: (at not in steps, not is_time(grid.cells[0][at])))
        roles[step] = Role.STEP, _BY_HEADING
    return roles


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
