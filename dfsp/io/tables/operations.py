"""Tables with one row per operation: a job, a machine and a time."""

from itertools import combinations

from dfsp.core.errors import InputError
from dfsp.core.limits import require_size
from dfsp.io.draft import Draft, Hints, listed
from dfsp.io.tables import vocabulary
from dfsp.io.tables.cells import Value, is_count
from dfsp.io.tables.contents import is_time
from dfsp.io.tables.grid import Grid, Role
from dfsp.io.tables.roles import verdict
from dfsp.io.tables.times import read_times
from dfsp.io.tables.vocabulary import TIMES, folded, meaning

_MOST_COMPARED = 200

Jobs = dict[str, dict[str, Value]]
"""Each job's time on each machine, in the order of the rows."""


def read(grid: Grid, hints: Hints) -> Draft:
    job, machine, time = (grid.columns_of(role)[0] for role in (Role.JOB, Role.MACHINE, Role.TIME))
    rows = _operation_rows(grid, machine, time)
    verdict.refuse_conflicts(grid)
    if not rows:
        raise InputError("no row has a machine and a time")
    _require_one_unit(grid, rows)
    for row in rows:
        if not grid.cells[row][machine]:
            raise InputError(f"{grid.place(row, machine)}: it is blank")
    values = read_times(grid, rows, [time], hints)
    job_names, machine_names = _job_names(grid, rows, job, hints), grid.column(machine, rows)
    job_names = _in_one_spelling(job_names, machine_names, hints)
    machine_names = _in_one_spelling(machine_names, job_names, hints)

    jobs: Jobs = {}
    for row, name, visited, (value,) in zip(rows, job_names, machine_names, values, strict=True):
        if visited in jobs.setdefault(name, {}):
            raise InputError(
                f"{grid.rows[row].place}: job {name!r} visits {visited!r} a second time; "
                "repeated visits and parallel machines are not part of this problem"
            )
        jobs[name][visited] = value
    machines = _machine_order(jobs, _steps(grid, rows, machine_names), hints)
    require_size(len(jobs), len(machines))
    _require_all_visits(jobs, machines, hints)
    verdict.announce_roles(grid, hints)
    verdict.announce_machines(machines, hints)
    if unused := [name for name in dict.fromkeys(machine_names) if name not in machines]:
        hints.notices.append(f"ignored, as --columns does not name them: {listed(unused)}")
    times = [[visits.get(name, 0) for name in machines] for visits in jobs.values()]
    return Draft(times, job_names=list(jobs), machine_names=machines)


def _operation_rows(grid: Grid, machine: int, time: int) -> list[int]:
    said = {name: meaning(name) for name in set(grid.column(machine))}
    totals = {name for name in said if said[name].only("total", "subtotal", beside=["job", "time"])}
    setups = {
        name for name in said if said[name].certain and said[name].only("setup", beside=TIMES)
    }
    for row, cells in zip(grid.rows, grid.cells, strict=True):
        if row.role is not None:
            continue
        name = cells[machine]
        if name in totals or (not name and any(meaning(c).has("total", "subtotal") for c in cells)):
            row.assign(Role.TOTAL, "its label says so")
        elif name in setups:
            row.assign(Role.SETUP, "its machine's name says so")
        elif not name and not is_time(cells[time]):
            row.assign(Role.OTHER, "it has no machine and no time")
        else:
            row.assign(Role.OPERATION, "it has a machine and a time")
    return grid.rows_of(Role.OPERATION)


def _require_one_unit(grid: Grid, rows: list[int]) -> None:
    """A column of units goes by that heading, or else by holding nothing but units."""
    for at, column in enumerate(grid.columns):
        if column.role in (Role.UNIT, Role.OTHER) and not column.by_option:
            units = {cell: meaning(cell).unit for cell in set(grid.column(at, rows)) if cell}
            if (
                all(meaning(cell).only(*vocabulary.UNITS) for cell in units)
                or (column.role is Role.UNIT and any(units.values()))
            ) and len(named := {unit or cell for cell, unit in units.items()}) > 1:
                raise InputError(
                    f"{column}: times are in {' and '.join(sorted(named))}; use one unit"
                )


def _job_names(grid: Grid, rows: list[int], column: int, hints: Hints) -> list[str]:
    """Return each operation's job. A name that is given once holds for the rows below it."""
    names, current = [], ""
    for row in range(rows[-1] + 1):
        name = grid.cells[row][column]
        current = name or current
        if grid.rows[row].role is Role.OPERATION:
            if not current:
                raise InputError(f"{grid.place(row, column)}: it is blank")
            names.append(current)
    if names != grid.column(column, rows):
        hints.notices.append("rows with no job's name were read as part of the job above them")
    ignored = {row.label for row in grid.rows if row.by_option}
    if left := ignored.intersection(names):
        raise InputError(f"--ignore leaves a part of job {min(left)!r:.40}; name it in every row")
    return names


def _in_one_spelling(names: list[str], partners: list[str], hints: Hints) -> list[str]:
    """Join names that differ only in case, accents or stops, unless an operation then repeats."""
    first: dict[str, str] = {}
    usual = {name: first.setdefault(_spelling(name), name) for name in dict.fromkeys(names)}
    joined = [usual[name] for name in names]
    if len(first) == len(usual) or len(set(zip(joined, partners, strict=True))) < len(names):
        return names
    varied = [name for name in usual if usual[name] != name]
    hints.notices.append(f"read as other spellings of earlier names: {listed(varied)}")
    return joined


def _spelling(name: str) -> str:
    return folded(name).strip(".*").replace(" ", "")


def _require_no_misspelling(jobs: Jobs, short: list[str]) -> None:
    """Two jobs with nearly the same name, of which one has what the other lacks, are one job."""
    from difflib import SequenceMatcher

    for one, other in combinations(short[:_MOST_COMPARED], 2):
        numbered = vocabulary.in_series([one, other])[0]
        parts = not numbered and jobs[one].keys().isdisjoint(jobs[other])
        if parts and SequenceMatcher(None, folded(one), folded(other)).ratio() > 0.8:
            raise InputError(
                f"jobs {one!r} and {other!r} look like parts of one job; spell them alike, or "
                "give each a time on every machine"
            )


def _require_all_visits(jobs: Jobs, machines: list[str], hints: Hints) -> None:
    short = [name for name, visits in jobs.items() if not all(m in visits for m in machines)]
    if not short:
        return
    if len(jobs) > 1 and all(len(visits) == 1 for visits in jobs.values()):
        raise InputError(
            "no job visits more than one machine; parallel machines are not part of this problem"
        )
    _require_no_misspelling(jobs, short)
    if hints.blanks != "zero":
        absent = next(name for name in machines if name not in jobs[short[0]])
        raise InputError(
            f"job {short[0]!r} has no time on machine {absent!r}; add it or check the spelling, "
            "or if jobs skip the machines where they have no time, use --blanks zero"
        )
    hints.notices.append(f"these jobs skip some machines: {listed(short)}")


def _machine_order(jobs: Jobs, steps: dict[str, str], hints: Hints) -> list[str]:
    seen = list(dict.fromkeys(name for visits in jobs.values() for name in visits))
    if hints.columns:
        known = {folded(name): name for name in seen} | {name: name for name in seen}
        for name in map(str, hints.columns):
            if folded(name) not in known:
                raise InputError(f"--columns names {name!r}, but there are {listed(seen)}")
        return [known.get(name) or known[folded(name)] for name in map(str, hints.columns)]
    if steps and all(map(is_count, steps.values())):
        return sorted(seen, key=lambda name: int(steps[name]))

    order = _common_order(jobs, seen)
    if vocabulary.in_number_order(order) not in (None, order):
        raise InputError(
            f"the machines are listed as {listed(order)}, which is not the order of their "
            "numbers; give their order with --columns"
        )
    return order


def _common_order(jobs: Jobs, machines: list[str]) -> list[str]:
    """Find the one order of the machines that every job's rows keep."""
    earlier: dict[str, set[str]] = {name: set() for name in machines}
    for route in {tuple(visits) for visits in jobs.values()}:
        for at in range(1, len(route)):
            earlier[route[at]].add(route[at - 1])
    order: list[str] = []
    while earlier:
        ready = [name for name, before in earlier.items() if before.isdisjoint(earlier)]
        if not ready:
            raise InputError(
                "the jobs list the machines in different orders; routes are not part of this "
                "problem. If the rows are only shuffled, give the machines' order with --columns"
            )
        if len(ready) > 1 and any(len(visits) > 1 for visits in jobs.values()):
            raise InputError(
                f"no job visits both {ready[0]!r} and {ready[1]!r}; parallel machines are not part "
                "of this problem. If they follow each other, give their order with --columns"
            )
        order.append(ready[0])
        del earlier[ready[0]]
    return order


def _steps(grid: Grid, rows: list[int], machines: list[str]) -> dict[str, str]:
    """Return each machine's step, which must be its own and the same for every job."""
    steps: dict[str, str] = {}
    owners: dict[str, str] = {}
    for column in grid.columns_of(Role.STEP):
        for row, machine, step in zip(rows, machines, grid.column(column, rows), strict=True):
            if (
                steps.setdefault(machine, step) != step
                or owners.setdefault(step, machine) != machine
            ):
                raise InputError(
                    f"{grid.rows[row].place}: steps and machines do not pair up as in earlier "
                    "rows; routes and parallel machines are not part of this problem"
                )
    return steps
