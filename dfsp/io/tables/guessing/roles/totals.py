"""Rows that sum up the jobs, and the rows that follow them."""

from collections.abc import Sequence
from math import isclose

from dfsp.io.tables.cells.contents import is_time, rough
from dfsp.io.tables.cells.vocabulary import TIMES, Meaning, folded, meaning
from dfsp.io.tables.grid import Grid
from dfsp.io.tables.layout import Role

TOTALS = ("total", "subtotal")
QUALIFIERS = TIMES | {"machine", "job", "step", "period", "measure", "id", "quantity", "unit"}
"""What may go with such words, as in "Total hours per machine"."""

_MOST_CLOSING_ROWS = 12
_FEWEST_SUMMED = 6  # numbers. With fewer, a job is the sum of the others too often to ask


def are_sums(totals: Sequence[float], parts: Sequence[Sequence[float]]) -> bool:
    """Whether each of the totals is the sum of its parts, rounded as they may be."""
    pairs = zip(totals, parts, strict=True)
    return any(totals) and all(_adds_up(total, sum(some), len(some)) for total, some in pairs)


def _adds_up(shown: float, computed: float, count: int) -> bool:
    # A total may be the only number large enough to have its thousands marked, as in 1.200.
    return isclose(shown, computed, abs_tol=0.0051 * count) or isclose(1000 * shown, computed)


def size_ratio(values: Sequence[float], others: Sequence[float]) -> float:
    """Compare two means, without the zeros of skipped stages."""
    own, other = list(filter(None, values)), list(filter(None, others))
    return sum(own) / len(own) / (sum(other) / len(other)) if own and other else 1


def label_meaning(grid: Grid, row: int) -> Meaning:
    """What a row calls itself. "Total" may stand beside the column of names."""
    label, first = grid.rows[row].label, grid.cells[row][:3]
    return meaning(label or next((cell for cell in first if cell and not is_time(cell)), ""))


def assign_totals(grid: Grid, machines: list[int]) -> None:
    """Mark the rows that are named like totals, and ask about others that add up like them."""
    free = grid.rows_of(None)
    jobs: list[int] = []
    section = 0  # the first of the jobs since the last total
    sums = [0.0]  # on the first machine, of the jobs before each
    for at in free:
        value, said = rough(grid.cells[at][machines[0]]), label_meaning(grid, at)
        named = said.has(*TOTALS, "statistic") or said.only("minutes")  # "Min" is no unit here
        adds_up = any(_adds_up(value, sums[-1] - sums[k], len(jobs)) for k in (0, section))
        if named or (adds_up and value and not grid.rows[at].in_series):
            summed = [jobs, jobs[section:]] if jobs else [free[1:]]
            summed.append([row for row in summed[0] if not grid.rows[row].hidden])
            _judge(grid, at, machines, summed, is_last=at == free[-1])
        if grid.rows[at].role is None:
            jobs.append(at)
            sums.append(sums[-1] + value)
        else:
            section = len(jobs)
    _question_rows_after_the_total(grid)


def _judge(
    grid: Grid, at: int, machines: list[int], summed: list[list[int]], is_last: bool
) -> None:
    row, said = grid.rows[at], label_meaning(grid, at)
    cells = [grid.cells[at][column] for column in machines]
    values = list(map(rough, cells))
    tables = [[list(map(rough, grid.column(c, rows))) for c in machines] for rows in summed if rows]
    if not tables:
        return
    added = next((len(parts[0]) for parts in tables if are_sums(values, parts)), 0)
    above_all = all(v >= max(some) for v, some in zip(values, tables[-1], strict=True) if v)
    has_names = bool(grid.columns_of(Role.JOB))
    hinted = said.only(*TIMES, "capacity", beside=QUALIFIERS) or (has_names and not row.label)
    if added and (said.has(*TOTALS) or (hinted and added > 1)):
        row.assign(Role.TOTAL, "it is the sum of the jobs")
    elif said.only(*TOTALS, beside=QUALIFIERS | {"capacity", "cost"}):
        if above_all or said.senses != ("total",) or not all(map(is_time, cells)):
            row.assign(Role.TOTAL, "its label says so")
        else:
            row.ask("it is named like a total, but its numbers are none", Role.TOTAL, Role.JOB)
    elif folded(row.label) == "max":
        row.ask("it may be a limit, the longest times or a name", Role.OTHER, Role.JOB)
    elif said.only("statistic", "minutes", beside=QUALIFIERS):
        row.assign(Role.TOTAL, "its label says so")
    elif said.has(*TOTALS) and above_all:
        row.ask("it is named like a total, but is not the sum of the jobs", Role.TOTAL, Role.JOB)
    elif added > 1 and added * len(machines) >= _FEWEST_SUMMED and (has_names or is_last):
        row.ask("its numbers are the sum of other rows", Role.TOTAL, Role.JOB)


def _question_rows_after_the_total(grid: Grid) -> None:
    free = grid.rows_of(None)
    totals = [at for at in grid.rows_of(Role.TOTAL) if free and at > free[0]]
    if not totals or not label_meaning(grid, totals[-1]).only("total", beside=TIMES):
        return
    after = [at for at in free if at > totals[-1]]
    for at in after if len(after) <= _MOST_CLOSING_ROWS else []:
        if not grid.rows[at].in_series:
            grid.rows[at].ask("it stands after the total", Role.OTHER, Role.JOB)
