"""A table of times: its frame, and the role of each of its rows and columns."""

import re
from collections import Counter

from dfsp.core.errors import InputError
from dfsp.core.limits import MAX_MACHINES, require_size
from dfsp.io.draft import Hints, listed, not_in_problem, unknown_layout
from dfsp.io.tables.cells import vocabulary
from dfsp.io.tables.cells.sheet import Sheet
from dfsp.io.tables.corrections import Corrections, chosen_machines
from dfsp.io.tables.grid import Grid
from dfsp.io.tables.guessing.dates import mark_clocks
from dfsp.io.tables.guessing.framing import frame_table
from dfsp.io.tables.guessing.roles import columns, headings, rows
from dfsp.io.tables.guessing.roles.direction import put_jobs_in_rows
from dfsp.io.tables.guessing.roles.operations import recognise_operations
from dfsp.io.tables.layout import Holds, Role
from dfsp.io.tables.locating import put_in_order


def guess_times(sheet: Sheet, corrections: Corrections, hints: Hints) -> Grid:
    grid = frame_table(sheet, hints)
    hints.tables.append(grid)
    if recognise_operations(grid, corrections, hints):
        grid.holds, grid.machines = Holds.OPERATIONS, list(map(str, hints.columns or []))
        _find_factories(grid, grid.rows_of(Role.ENTRY))
    else:
        put_jobs_in_rows(grid, corrections, hints)
        machines = _assign_roles(grid, corrections, hints)
        jobs = grid.rows_of(Role.JOB)
        require_size(max(len(jobs), 1), max(len(machines), 1))
        if jobs and (hints.columns or not grid.lines_of(Role.UNCLEAR, Role.ROUTE, Role.PARALLEL)):
            _require_distinct_machines(grid, jobs, machines)
            if grid.columns_of(Role.JOB) and not _find_factories(grid, jobs):
                _require_whole_jobs(grid, jobs)
            _announce_machines(grid, machines, hints)
        put_in_order(grid, machines)
    # --columns has always been a way to plan without what would change the timetable.
    for line in grid.lines_of(Role.RELEASE, Role.SETUP, Role.ROUTE, Role.PARALLEL):
        if hints.columns and not line.by_option:
            line.set_aside("--columns does not name it")
            hints.notices.append(f"--columns leaves out {line.label!r:.40}, which changes the plan")
    return grid


def _assign_roles(grid: Grid, corrections: Corrections, hints: Hints) -> list[int]:
    """Give every row and column its role, and return the machines in their order."""
    corrections.apply(grid)
    rows.take_units(grid)
    rows.take_machine_facts(grid)
    chosen, sample = chosen_machines(grid, hints.columns or []), rows.likely_jobs(grid)
    mark_clocks(grid)
    headings.assign_by_heading(grid, sample)
    for at in grid.columns_of(None, Role.MACHINE, Role.UNCLEAR) if chosen else []:
        if at not in chosen:
            grid.columns[at].set_aside("--columns does not name it")
    if not chosen and sample:
        if (possible := len(grid.columns_of(None, Role.MACHINE))) > 2 * MAX_MACHINES:
            require_size(len(grid.rows), possible)  # before comparing each with all the others
        columns.assign_columns(grid, sample)
    machines = chosen or grid.columns_of(Role.MACHINE)
    if timed := machines or grid.columns_of(Role.UNCLEAR):
        rows.assign_rows(grid, timed, hints)
        return machines
    for line in grid.lines_of(None):
        line.assign(Role.OTHER, "it has no times")
    labels = [column.label or column.place for column in grid.columns]
    raise InputError(f"no column holds times, of {listed(labels)}; name them with --columns")


def _find_factories(grid: Grid, jobs: list[int]) -> bool:
    """A column of factories counts if the same work is listed for several of them."""
    roles = [Role.JOB] if grid.holds is Holds.TIMES else [Role.JOB, Role.MACHINE]
    work = list(zip(*(grid.keys(role, jobs).texts for role in roles), strict=True))
    for line in grid.lines_of(Role.OTHER) if not grid.lines_of(Role.FACTORY) else []:
        if not line.by_option and headings.role_of(line.label) is Role.FACTORY:
            line.role = Role.FACTORY
            sited = set(zip(work, grid.keys(Role.FACTORY, jobs).texts, strict=True))
            if len(sited) > len(set(work)):
                line.reason = "the same jobs are listed for several factories"
                break
            line.role = Role.OTHER
    return bool(grid.lines_of(Role.FACTORY))


def _require_distinct_machines(grid: Grid, jobs: list[int], machines: list[int]) -> None:
    lines = [grid.columns[at] for at in machines]
    for at, line in zip(machines, lines, strict=True):
        if grid.header and not line.label and not line.by_option:
            if not grid.sheet.is_text:
                line.ask("it has a value but no heading", Role.OTHER)
                return
            row = next((row for row in jobs if grid.cells[row][at]), jobs[0])
            raise InputError(
                f"{grid.place(row, at)}: there is a value but no heading; "
                "is a heading missing, or is a decimal comma splitting a number?"
            )
    label, uses = Counter(line.label for line in lines).most_common(1)[0]
    if label and uses > 1:
        first, second, *_ = (line.place for line in lines if line.label == label)
        raise InputError(
            f"{first} and {second} are both headed {label!r:.40}; rename one, or if it is no "
            f"machine, use --ignore {second!r}"
        )
    below = [line.label.removeprefix(f"{line.above} ") for line in lines if not line.by_option]
    if len(below) > len(set(below) | {""}) - 1 and any(line.above for line in lines):
        groups = list(dict.fromkeys(line.above for line in lines))
        raise InputError(
            f"the same machines stand under {listed(groups)}; name one set of them with "
            "--columns, or if they are factories, give each a sheet"
        )
    for span in grid.spans:
        (job, *_), across = span[::-1] if grid.frame.turned else span
        covered = [line for line in across if line.role is Role.MACHINE]
        if len(covered) > 1 and job.role is Role.JOB:
            cause = f"one time is merged over {covered[0]} and {covered[1]}"
            raise InputError(f"{job}: {cause}; give each machine its own")
    orders = [[grid.cells[row][at] for at in machines] for row in jobs[:50]]
    if _are_routes(orders) and vocabulary.meaning(grid.sheet.title).has("route", "machine", "step"):
        raise not_in_problem("its numbers put the machines in order, so it", "routes")


def _are_routes(rows: list[list[str]]) -> bool:
    counts = [{str(first + at) for at in range(len(rows[0]))} for first in (0, 1)]
    return len(rows[0]) > 1 and all(set(cells) in counts for cells in rows)


def _require_whole_jobs(grid: Grid, jobs: list[int]) -> None:
    """Where most names repeat, a row may be only a part of a job: an operation, or its setup."""
    names = Counter(grid.rows[row].label for row in jobs)
    if names and not grid.header and all(re.search(r": ?[0-9.]+$", name) for name in names):
        raise unknown_layout(f"{grid.rows[jobs[0]]} has a name and a time in one cell")
    if "" in names or not 0 < 2 * len(names) <= len(jobs):
        return
    repeated = next(name for name in names if names[name] > 1)
    first, second, *_ = (grid.rows[row] for row in jobs if grid.rows[row].label == repeated)
    machines = [grid.columns[at] for at in grid.columns_of(Role.MACHINE)]
    known = any(line.meaning.has("process") or line.meaning.names_machine for line in machines)
    few = len(machines) < 4 or not grid.header
    if few and not known:
        raise InputError(
            f"{second.place}: job {repeated!r:.40} is at {first.place} too; if each row is an "
            "operation, head the columns Job, Machine and Time, and otherwise give each job one "
            "row and its own name; --as names a column's role"
        )


def _announce_machines(grid: Grid, machines: list[int], hints: Hints) -> None:
    lines = [grid.columns[at] for at in machines]
    labels = [line.label.removesuffix(":") for line in lines]
    if hints.columns or not all(labels):
        return
    if not all(line.meaning.names_machine or line.meaning.has("process") for line in lines):
        hints.notices.append(f"the machines are {listed(labels, 60)}; --columns changes them")
    if vocabulary.in_number_order(labels) not in (None, labels):
        hints.notices.append(
            f"the machines keep the file's order, {listed(labels)}; to change it, use --columns"
        )
    if machines[0] == 0 and not (lines[0].meaning.names_machine or grid.frame.turned):
        hints.notices.append(
            f"{labels[0]!r:.40} was read as a machine; if it names the jobs, use --ids"
        )
