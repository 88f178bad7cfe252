"""Reading a table: frame it, give each row and column a role, and take the times by those roles."""

import re
from collections import Counter
from collections.abc import Callable

from dfsp.core.errors import InputError
from dfsp.core.limits import MAX_MACHINES, require_size
from dfsp.io.draft import Draft, Hints, listed, not_in_problem, unknown_layout
from dfsp.io.tables import operations, vocabulary
from dfsp.io.tables.framing import make_grid
from dfsp.io.tables.grid import Grid, Role, Sheet
from dfsp.io.tables.roles import columns, headings, options, rows, verdict
from dfsp.io.tables.roles.direction import put_jobs_in_rows
from dfsp.io.tables.roles.operations import recognise_operations
from dfsp.io.tables.roles.row_numbers import likely_jobs
from dfsp.io.tables.times import read_times

PastedReader = Callable[[Sheet, Hints], Draft | None]
"""Reads a benchmark file that was pasted into the cells, if that is what they are."""


def read_table(sheet: Sheet, hints: Hints) -> Draft:
    grid = make_grid(sheet, hints)
    hints.tables.append(grid)
    if recognise_operations(grid, hints):
        return operations.read(grid, hints)
    put_jobs_in_rows(grid, hints)
    machines = _assign_roles(grid, hints)
    verdict.refuse_conflicts(grid, columns_chosen=bool(hints.columns))
    jobs = grid.rows_of(Role.JOB)
    require_size(len(jobs), len(machines))
    _require_distinct_machines(grid, jobs, machines)
    times = read_times(grid, jobs, machines, hints)
    job_names = _job_names(grid, jobs, hints) if grid.columns_of(Role.JOB) else None
    verdict.announce_roles(grid, hints)
    return Draft(times, job_names=job_names, machine_names=_machine_names(grid, machines, hints))


def _assign_roles(grid: Grid, hints: Hints) -> list[int]:
    """Give every row and column its role, and return the machines in their order."""
    options.apply_ignore_and_quantity(grid, hints)
    rows.take_units(grid)
    chosen, sample = options.apply_columns(grid, hints), likely_jobs(grid)
    headings.assign_by_heading(grid, sample)
    for at in grid.columns_of(None, Role.MACHINE, Role.UNCLEAR) if chosen else []:
        if at not in chosen:
            grid.columns[at].assign(Role.OTHER, "--columns does not name it")
    if not chosen and sample:
        if (possible := len(grid.columns_of(None, Role.MACHINE))) > 2 * MAX_MACHINES:
            require_size(len(grid.rows), possible)  # before comparing each with all the others
        columns.assign_columns(grid, sample, hints)
    machines = chosen or grid.columns_of(Role.MACHINE)
    if not machines:
        verdict.refuse_conflicts(grid)
        labels = [column.label or column.place for column in grid.columns]
        raise InputError(f"no column holds times, of {listed(labels)}")
    rows.assign_rows(grid, machines, hints)
    return machines


def _require_distinct_machines(grid: Grid, jobs: list[int], machines: list[int]) -> None:
    lines = [grid.columns[at] for at in machines]
    for at, line in zip(machines, lines, strict=True):
        if grid.header and not line.label and not line.by_option:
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
    if len(below) - len(set(below) | {""}) > 0 and any(line.above for line in lines):
        groups = list(dict.fromkeys(line.above for line in lines))
        raise InputError(
            f"the same machines stand under {listed(groups)}; name one set of them with --columns"
        )
    for span in grid.spans:
        covered = [line for line in span[not grid.flipped] if line.role is Role.MACHINE]
        if len(covered) > 1 and span[grid.flipped][0].role is Role.JOB:
            raise InputError(
                f"{span[grid.flipped][0]}: one time is merged over {covered[0]} and {covered[1]}; "
                "give each machine its own"
            )
    orders = [[grid.cells[row][at] for at in machines] for row in jobs[:50]]
    if _are_routes(orders) and vocabulary.meaning(grid.sheet.title).has("route", "machine", "step"):
        raise not_in_problem("its numbers put the machines in order, so it", "routes")


def _are_routes(rows: list[list[str]]) -> bool:
    counts = [{str(first + at) for at in range(len(rows[0]))} for first in (0, 1)]
    return len(rows[0]) > 1 and all(set(cells) in counts for cells in rows)


def _job_names(grid: Grid, jobs: list[int], hints: Hints) -> list[str]:
    """Return the names. A product that is made twice is two jobs, told apart by a number."""
    names = [grid.rows[row].label for row in jobs]
    if "" in names:
        (column,) = grid.columns_of(Role.JOB)
        raise InputError(f"{grid.place(jobs[names.index('')], column)}: the job has no name")
    if not grid.header and all(re.search(r": ?[0-9.]+$", name) for name in names):
        raise unknown_layout(f"{grid.rows[jobs[0]]} has a name and a time in one cell")
    repeated = [name for name, uses in Counter(names).items() if uses > 1]
    if not repeated:
        return names
    if 2 * len(set(names)) <= len(names):
        _require_whole_jobs(grid, jobs, repeated[0])
    hints.notices.append(f"each row is a job of its own, though names repeat: {listed(repeated)}")
    taken, uses = set(names), Counter[str]()
    for at, name in enumerate(list(names)):
        uses[name] += 1
        while uses[name] > 1 and f"{name} ({uses[name]})" in taken:
            uses[name] += 1
        names[at] = name if uses[name] == 1 else f"{name} ({uses[name]})"
    return names


def _require_whole_jobs(grid: Grid, jobs: list[int], repeated: str) -> None:
    """Where most names repeat, a row may be only a part of a job: an operation, or its setup."""
    first, second, *_ = (grid.rows[row] for row in jobs if grid.rows[row].label == repeated)
    machines = [grid.columns[at] for at in grid.columns_of(Role.MACHINE)]
    known = any(line.meaning.has("process") or line.meaning.names_machine for line in machines)
    few = len(machines) < 4 or not grid.header
    notes = [
        at for at in grid.columns_of(Role.OTHER, Role.FAMILY) if not grid.columns[at].by_option
    ]
    if (few and not known) or any(_tells_parts(grid, jobs, at) for at in notes):
        raise InputError(
            f"{second.place}: job {repeated!r:.40} is at {first.place} too; if each row is an "
            "operation, head the columns Job, Machine and Time, and otherwise give each job one "
            "row and its own name"
        )


def _tells_parts(grid: Grid, jobs: list[int], column: int) -> bool:
    """Whether a column has the same few words for every job, such as "Plan" and "Actual"."""
    names, kinds = [grid.rows[row].label for row in jobs], grid.column(column, jobs)
    pairs = set(zip(names, kinds, strict=True))
    return len(pairs) == len(jobs) == len(set(names)) * len(set(kinds)) and len(set(names)) > 1


def _machine_names(grid: Grid, machines: list[int], hints: Hints) -> list[str] | None:
    lines = [grid.columns[at] for at in machines]
    labels = [line.label.removesuffix(":") for line in lines]
    if not all(labels):
        if not hints.columns:
            places = lines[0].place + (f" to {lines[-1].place}" if len(lines) > 1 else "")
            hints.notices.append(f"the machines are {places}")
        return None
    numbered = all(line.meaning.numbered == "machine" for line in lines)
    if not numbered or len(lines) + len(grid.columns_of(Role.JOB)) < len(grid.columns):
        verdict.announce_machines(labels, hints)
    if not hints.columns and vocabulary.in_number_order(labels) not in (None, labels):
        hints.notices.append(
            f"the machines keep the file's order, {listed(labels)}; to change it, use --columns"
        )
    if machines[0] == 0 and not (hints.columns or lines[0].meaning.names_machine or grid.flipped):
        hints.notices.append(
            f"{labels[0]!r:.40} was read as a machine; if it names the jobs, use --ids"
        )
    return labels
