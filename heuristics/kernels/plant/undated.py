"""A plant's lines where only the makespan's time counts: heads and tails score a place in O(m)."""

from typing import Any

import numpy as np

from dfsp.core.problem import Problem
from dfsp.heuristics.kernels import operations
from dfsp.heuristics.kernels.plant import line as plant
from dfsp.heuristics.kernels.plant.line import (
    PlantSolution,
    Table,
    change_of,
    extend_heads,
    family_at,
    making_cost,
    plant_fields,
)
from dfsp.heuristics.kernels.plant.penalties import excess_of
from dfsp.heuristics.kernels.solution import row_count
from dfsp.runtime.compiling.kernels import implements
from dfsp.runtime.compiling.primitives import BLOCK
from dfsp.runtime.compiling.records import Integers, allocate, record
from dfsp.runtime.tuning.plants import PlantSearch


@record
class UndatedSolution(PlantSolution):
    tails: Table  # [row, column]: from the start of the last k jobs to the stretch's end
    released_tails: Integers  # [row]: the first stretch's end, by those jobs' release dates alone

    # For `screening`, whose lanes are `BLOCK` jobs with consecutive numbers.
    screens: bool
    lane_times: Table  # [factory's table * columns + column, job]
    setups_into: Table  # [(block * (families + 1) + previous family) * columns + column, lane]
    setups_out_of: Table  # the same, by the next family
    lane_heads: Table  # [column, lane]
    lane_tails: Table  # [position * columns + column, lane]
    lane_positions: Table  # [0, lane]
    lane_spans: Table


SOLUTION, VARIANTS, variant = UndatedSolution, plant.VARIANTS, plant.variant


def empty_solution(problem: Problem) -> UndatedSolution:
    fields, rows = plant_fields(problem, cut_at_last=False), row_count(problem)
    return UndatedSolution(
        **fields,
        **_screening_fields(problem, fields),
        tails=allocate(fields["zero"].dtype, rows, fields["columns"]),
        released_tails=allocate(np.int64, rows),
    )


def _screening_fields(problem: Problem, fields: dict[str, Any]) -> dict[str, Any]:
    instance, dtype = problem.instance, fields["zero"].dtype
    jobs, columns, kinds = instance.n_jobs, fields["columns"], fields["families"] + 1
    blocks = -(-jobs // BLOCK)
    screens = len(fields["first_column"]) == 2 and instance.plant.release is None
    screens &= blocks * BLOCK * kinds * columns <= PlantSearch.MOST_SCREENING_CELLS
    names = (
        "lane_heads",
        "lane_positions",
        "lane_spans",
        "lane_times",
        "setups_into",
        "setups_out_of",
    )
    tables = {name: allocate(dtype, columns, BLOCK) for name in names}
    if screens:
        lanes = np.minimum(np.arange(blocks * BLOCK), jobs - 1)
        times = np.asarray(fields["times"]).reshape(-1, jobs, columns)[:, lanes]
        tables["lane_times"] = times.transpose(0, 2, 1).reshape(-1, len(lanes)).copy().data
        setups = np.asarray(fields["setups"]).reshape(kinds, kinds, columns)
        families = np.asarray(fields["family"])[lanes].reshape(blocks, BLOCK)
        for name, by_own in (("setups_into", setups.swapaxes(0, 1)), ("setups_out_of", setups)):
            tables[name] = by_own[families].transpose(0, 2, 3, 1).reshape(-1, BLOCK).copy().data
    lane_tails = allocate(dtype, (jobs + 1) * columns if screens else 1, BLOCK)
    return {**tables, "lane_tails": lane_tails, "screens": screens}


@implements(operations.tabulate_heads)
def tabulate_heads(line: UndatedSolution, factory: int, known: int, wanted: int) -> int:
    offset = extend_heads(line, factory, known, wanted)
    makespan = offset + line.heads[line.first_row[factory] + wanted, line.columns - 1]
    line.excess[factory] = excess = excess_of(line, factory, wanted, makespan)
    cost = line.line_rates[factory] * makespan + making_cost(line, factory, 0, wanted)
    return cost + line.excess_rate * excess


@implements(operations.tabulate_tails)
def tabulate_tails(line: UndatedSolution, factory: int, known: int, wanted: int) -> None:
    row, tails, cuts = line.first_row[factory], line.tails, line.first_column
    last = line.size[factory] - 1
    if known == 0:
        for column in range(line.columns):
            tails[row, column] = line.released_tails[row] = 0
    following = family_at(line, factory, last - known + 1)
    for k in range(known, wanted):
        job = line.order[row + last - k]
        times = factory * line.factory_stride + job
        change, following = change_of(line, line.family[job], following), line.family[job]
        for stretch in range(len(cuts) - 1):
            tail = 0
            for column in range(cuts[stretch + 1] - 1, cuts[stretch] - 1, -1):
                behind = tails[row + k, column] + line.setups[change, column]
                tails[row + k + 1, column] = tail = max(tail, behind) + line.times[times, column]
        released = line.release[job] + tails[row + k + 1, 0]
        line.released_tails[row + k + 1] = max(line.released_tails[row + k], released)


@implements(operations.score_insertions)
def score_insertions(line: UndatedSolution, factory: int, job: int, first: int, gap: int) -> None:
    row, last, cuts = line.first_row[factory], line.size[factory] - gap, line.first_column
    times, tails, setups = factory * line.factory_stride + job, line.tails, line.setups
    cost = (
        making_cost(line, factory, 0, last + gap) + line.job_costs[job, factory * line.cost_stride]
    )
    for k in range(first, last + 1):
        into = change_of(line, family_at(line, factory, k - 1), line.family[job])
        out_of = change_of(line, line.family[job], family_at(line, factory, k + gap))
        tail = row + last - k
        makespan, end, longest = 0, line.release[job], line.released_tails[tail]
        for stretch in range(len(cuts) - 1):
            shared = cuts[stretch]
            for column in range(shared, cuts[stretch + 1]):
                ready = line.heads[row + k, column] + setups[into, column]
                end = max(end, ready) + line.times[times, column]
                longest = max(longest, end + setups[out_of, column] + tails[tail, column])
            if stretch:  # less the shared machine's load, whose tail is the last stretch's
                makespan -= line.heads[row + k, shared] + line.times[times, shared]
                makespan -= setups[into, shared] + setups[out_of, shared] + tails[tail, shared - 1]
            makespan, end, longest = makespan + longest, 0, 0
        value = line.line_rates[factory] * makespan + cost - making_cost(line, factory, k, k + gap)
        line.target_scores[k] = value + line.excess_rate * excess_of(
            line, factory, last + 1, makespan
        )
