"""Tables with a row per job or per machine. `operations` reads those with a row per operation."""

import math
import re
from collections.abc import Sequence

from dfsp.core.errors import InputError
from dfsp.core.limits import require_size
from dfsp.io.draft import Draft, Hints, listed
from dfsp.io.tables import vocabulary
from dfsp.io.tables.cells import Value, is_number, parse_numbers
from dfsp.io.tables.columns import chosen_columns, refuse_or_ignore
from dfsp.io.tables.grid import Grid, counts_up
from dfsp.io.tables.operations import operation_columns, read_operations

_MEASURE = re.compile(r"\d+([.,]\d+)? ?[^\W\d]{1,7}\.?|\d+:\d\d(:\d\d)?")  # "5 min", "1:30"


def read_table(grid: Grid, hints: Hints, usual_mark: str | None) -> Draft:
    if roles := operation_columns(grid):
        return read_operations(grid, roles, hints, usual_mark)
    if _rows_hold(grid, hints) == "machines":
        grid = grid.flipped(labelled=_starts_with_labels(grid, hints))
    while len(grid.body) > 1 and vocabulary.is_footer(label := _row_label(grid.body[-1])):
        hints.notices.append(f"{grid.row_places[-1]} ({label!r:.40}) is no job, and was left out")
        grid.drop_row(-1)
    for row, cells in enumerate(grid.body):
        if vocabulary.is_summary(cells[0]) and len(grid.body) > 1:
            raise InputError(f"{grid.row_places[row]}: totals among the jobs; remove them")

    named = _job_column(grid, hints)
    machines = _machine_columns(grid, named, hints)
    require_size(len(grid.body), len(machines))
    block = [[line[column] for column in machines] for line in grid.body]
    times = parse_numbers(
        block, lambda row, at: grid.place(row, machines[at]), hints, usual=usual_mark
    )
    if (named is None or not grid.body[-1][named]) and _last_is_sum(times, named is not None):
        hints.notices.append(f"{grid.row_places[-1]} is the sum of the others, and was left out")
        grid.drop_row(-1)
        times.pop()
    unnamed = not (grid.header and vocabulary.names_machine(grid.header[machines[-1]]))
    if unnamed and not hints.columns and _last_is_sum(list(zip(*times, strict=True)), False):
        place = grid.column_places[machines.pop()]
        hints.notices.append(f"{place} is the sum of the others, and was left out")
        times = [line[:-1] for line in times]

    labels = [grid.header[column] for column in machines] if grid.header else None
    if len(units := {vocabulary.unit_of(label) or "" for label in labels or []} - {""}) > 1:
        raise InputError(
            f"{grid.header_place}: times are in {' and '.join(sorted(units))}; use one unit"
        )
    return Draft(
        times, job_names=None if named is None else _job_names(grid, named), machine_names=labels
    )


def _row_label(cells: list[str]) -> str:
    return cells[0] or (cells[1] if len(cells) > 1 else "")


def _job_names(grid: Grid, column: int) -> list[str]:
    rows: dict[str, int] = {}
    for row, name in enumerate(grid.column(column)):
        if not name:
            raise InputError(f"{grid.place(row, column)}: the job has no name")
        if rows.setdefault(name, row) != row:
            raise InputError(
                f"{grid.place(row, column)}: job {name!r:.40} is at {grid.row_places[rows[name]]} "
                "too; if each row is an operation, head the columns Job, Machine and Time"
            )
    return list(rows)


def _rows_hold(grid: Grid, hints: Hints) -> str:
    if hints.rows:
        return hints.rows
    down, across = grid.column(0)[:100], (grid.header or [])[1:100]

    def mostly(labels: list[str], kind: str) -> bool:
        names = vocabulary.names_job if kind == "job" else vocabulary.names_machine
        return 2 * sum(map(names, labels)) > len(labels)

    for_jobs = mostly(down, "job") or mostly(across, "machine")
    for_machines = mostly(down, "machine") or mostly(across, "job")
    if for_jobs != for_machines:
        return "jobs" if for_jobs else "machines"
    if grid.header and (corner := vocabulary.corner_rows(grid.header[0])):
        return corner
    if not (grid.header and any(map(vocabulary.names_machine, grid.header))):
        hints.notices.append(
            "no label shows the direction, so each row was read as a job; "
            "if rows are machines, use --rows machines"
        )
    return "jobs"


def _starts_with_labels(grid: Grid, hints: Hints) -> bool:
    if hints.ids is not None:
        return hints.ids
    cells, label = grid.column(0), grid.header[0] if grid.header else None
    if label is not None:
        if not label or vocabulary.heads_jobs(label) or vocabulary.corner_rows(label):
            return True
        if vocabulary.names_machine(label) or vocabulary.names_job(label):
            return False
    if 2 * sum(is_number(cell) or not cell for cell in cells) < len(cells):
        return len(grid.column_places) > 1
    counted = cells if cells[-1] else cells[:-1]  # a row of totals has no number
    if (
        len(counted) > 2
        and len(grid.column_places) > 1
        and counts_up(counted, None if label else (0, 1))
    ):
        hints.notices.append(
            f"{grid.column_places[0]} counts {cells[0]}..{counted[-1]}, so it was read as ids; "
            "if it holds times, use --no-ids"
        )
        return True
    return False


def _job_column(grid: Grid, hints: Hints) -> int | None:
    headed = [at for at, label in enumerate(grid.header or []) if vocabulary.heads_jobs(label)]
    if hints.ids is False or not headed:
        return 0 if _starts_with_labels(grid, hints) else None
    # Of several, prefer one that tells the jobs apart, and words to numbers.
    return min(
        headed,
        key=lambda at: (len(set(grid.column(at))) < len(grid.body), is_number(grid.body[0][at])),
    )


def _machine_columns(grid: Grid, named: int | None, hints: Hints) -> list[int]:
    others = [at for at in range(len(grid.column_places)) if at != named]
    if hints.columns:
        return chosen_columns(grid.header or [], hints.columns)
    if not grid.header:
        return others
    header = grid.header
    numbered = {at for at in others if vocabulary.names_machine(header[at])}
    machines, ignored = [], []
    for at in others:
        label, cells = header[at], grid.column(at)
        first = next((row for row, cell in enumerate(cells) if cell), 0)
        wordy = any(cells) and not any(is_number(c) or _MEASURE.fullmatch(c) for c in cells)
        if vocabulary.changes_problem(label) or vocabulary.is_other_data(label):
            ignored.append(at)
        elif at in numbered:
            machines.append(at)
        elif wordy or (at == 0 and not label):
            ignored.append(at)
        elif not label:
            raise InputError(
                f"{grid.place(first, at)}: there is a value but no heading; "
                "is a heading missing, or is a decimal comma splitting a number?"
            )
        elif len(numbered) > 1 and not min(numbered) < at < max(numbered):
            ignored.append(at)
        else:
            machines.append(at)
    if not machines:
        raise InputError(f"{grid.header_place}: no column holds times, of {listed(header)}")
    refuse_or_ignore(grid, ignored, hints, "; to choose the machines yourself, use --columns")
    labels = [header[at] for at in machines]
    if vocabulary.in_number_order(labels) not in (None, labels):
        hints.notices.append(
            f"the machines keep the file's order, {listed(labels)}; to change it, use --columns"
        )
    if named is None and machines[0] == 0 and 0 not in numbered:
        hints.notices.append(
            f"{labels[0]!r:.40} was read as a machine; if it names the jobs, use --ids"
        )
    return machines


def _last_is_sum(lines: Sequence[Sequence[Value]], unnamed_among_named: bool) -> bool:
    """Whether the last line is the total of the others, in a table too large for coincidence."""
    if len(lines) < 3 or not any(lines[-1]):
        return False
    if not unnamed_among_named and (len(lines[0]) < 2 or len(lines) * len(lines[0]) < 12):
        return False
    return all(
        math.isclose(sum(map(float, column[:-1])), column[-1])
        for column in zip(*lines, strict=True)
    )
