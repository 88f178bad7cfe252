"""Tables with one row per operation: a job, a machine and a time."""

from typing import NamedTuple

from dfsp.core.errors import InputError
from dfsp.core.limits import require_size
from dfsp.io.draft import Draft, Hints, listed
from dfsp.io.tables import vocabulary
from dfsp.io.tables.cells import Value, is_count, parse_numbers
from dfsp.io.tables.columns import chosen_columns, refuse_or_ignore
from dfsp.io.tables.grid import Grid


class Roles(NamedTuple):
    job: int
    machine: int
    time: int
    step: int | None  # the operation's place in its job


def operation_columns(grid: Grid) -> Roles | None:
    header = grid.header or []
    jobs, machines, steps, times = (
        [at for at, label in enumerate(header) if heads(label)]
        for heads in (
            vocabulary.heads_jobs,
            vocabulary.heads_machines,
            vocabulary.heads_steps,
            vocabulary.heads_times,
        )
    )
    places = [*machines, *steps]
    if not (jobs and places) or any(map(vocabulary.names_machine, header)):
        return None
    job = min(jobs, key=lambda at: vocabulary.corner_rows(header[at]) is None)
    if not times:
        repeats = len(set(grid.column(job))) < len(grid.body)
        rest = [at for at in range(len(header)) if at not in (*jobs, *places)]
        if not repeats or len(rest) != 1:
            return None
        times = rest
    if len(times) > 1:
        raise InputError(
            f"{grid.header_place}: more than one column may hold the times: "
            f"{listed([header[at] for at in times])}; keep one"
        )
    return Roles(job, places[0], times[0], places[1] if len(places) > 1 else None)


def read_operations(grid: Grid, roles: Roles, hints: Hints, usual_mark: str | None) -> Draft:
    last = grid.body[-1]
    if len(grid.body) > 1 and not last[roles.machine] and any(map(vocabulary.is_summary, last)):
        hints.notices.append(f"{grid.row_places[-1]} holds totals, and was left out")
        grid.drop_row(-1)
    refuse_or_ignore(grid, [at for at in range(len(grid.column_places)) if at not in roles], hints)
    cells = [[cell] for cell in grid.column(roles.time)]
    values = parse_numbers(
        cells, lambda row, _: grid.place(row, roles.time), hints, usual=usual_mark
    )

    jobs: dict[str, dict[str, Value]] = {}
    for row, line in enumerate(grid.body):
        job, machine = line[roles.job], line[roles.machine]
        if not (job and machine):
            raise InputError(f"{grid.place(row, roles.machine if job else roles.job)}: it is blank")
        if machine in jobs.setdefault(job, {}):
            raise InputError(
                f"{grid.row_places[row]}: job {job!r} visits {machine!r} a second time; "
                "repeated visits and parallel machines are not part of this problem"
            )
        jobs[job][machine] = values[row][0]

    machines = _machine_order(grid, roles, jobs, hints)
    require_size(len(jobs), len(machines))
    for job, visits in jobs.items():
        if hints.blanks != "zero" and (absent := [name for name in machines if name not in visits]):
            raise InputError(
                f"job {job!r} has no time on machine {absent[0]!r}; add it, or use --blanks zero"
            )
    times = [[visits.get(name, 0) for name in machines] for visits in jobs.values()]
    return Draft(times, job_names=list(jobs), machine_names=machines)


def _machine_order(
    grid: Grid, roles: Roles, jobs: dict[str, dict[str, Value]], hints: Hints
) -> list[str]:
    seen = list(dict.fromkeys([*max(jobs.values(), key=len), *grid.column(roles.machine)]))
    if roles.step is not None:
        steps = _steps(grid, roles.machine, roles.step)
        if not hints.columns and all(map(is_count, steps.values())):
            return sorted(seen, key=lambda name: int(steps[name]))
    if hints.columns:
        return [seen[at] for at in chosen_columns(seen, hints.columns)]

    rank = {name: at for at, name in enumerate(seen)}
    for job, visits in jobs.items():
        if list(visits) != sorted(visits, key=rank.__getitem__):
            raise InputError(
                f"job {job!r} lists the machines in another order than other jobs do; routes are "
                "not part of this problem. If the rows are only shuffled, give the machines' order "
                "with --columns"
            )
    if vocabulary.in_number_order(seen) not in (None, seen):
        raise InputError(
            f"the machines are listed as {listed(seen)}, which is not the order of their "
            "numbers; give their order with --columns"
        )
    return seen


def _steps(grid: Grid, machine_column: int, step_column: int) -> dict[str, str]:
    """Return each machine's step, which must be its own and the same for every job."""
    steps: dict[str, str] = {}
    machines: dict[str, str] = {}
    for row, line in enumerate(grid.body):
        machine, step = line[machine_column], line[step_column]
        if steps.setdefault(machine, step) != step or machines.setdefault(step, machine) != machine:
            raise InputError(
                f"{grid.row_places[row]}: steps and machines do not pair up as in earlier rows; "
                "routes and parallel machines are not part of this problem"
            )
    return steps
