"""What the finishes of several jobs cost, with those jobs in the lanes of a vector."""

from typing import Annotated, Any

import numpy as np

from dfsp.core.problem import Problem
from dfsp.heuristics.kernels.plant import replayed
from dfsp.heuristics.kernels.plant.penalties import excess_of
from dfsp.heuristics.kernels.plant.replayed import ReplayedSolution
from dfsp.heuristics.kernels.solution import row_count
from dfsp.runtime.compiling.kernels import subkernel
from dfsp.runtime.compiling.primitives import Vector, broadcast, dot, load, maximum, where
from dfsp.runtime.compiling.records import Array, Variant, Zeros, allocate, as_fields, record
from dfsp.runtime.replay.shop import change_of, late_cost, making_cost

Table = Annotated[memoryview, Array(2, "tick")]  # 32 bits wide, or 64 where those could overflow

_DUE, _LATE_WEIGHT, _LATEST = range(3)


@record
class LaneSolution(ReplayedSolution):
    zero: Annotated[Vector, Zeros("tick", "lanes")]
    lane_numbers: Table  # [0, lane]
    late_rate: int  # what the jobs' late rates have in common
    job_dates: Table  # [job, `_DUE` and so on]
    # A column for each row of `order`, and then those of jobs that a trial takes from elsewhere.
    dates: Table  # [`_DUE` and so on]


def tick_type(problem: Problem) -> str:
    rates, _, steps = problem.terms.lateness or (np.ones(1, np.int64), None, 1)
    most = max(2 * problem.instance.longest * steps, sum((rates // np.gcd.reduce(rates)).tolist()))
    return "int32" if most < 2**31 else "int64"


def variants(lanes: int) -> list[Variant]:
    return [{"span": "int64", "tick": tick, "lanes": lanes} for tick in ("int32", "int64")]


def lane_fields(problem: Problem, lanes: int, dtype: str) -> dict[str, Any]:
    """Return the fields of a `LaneSolution` with no jobs placed."""
    instance, fields = problem.instance, replayed.replayed_fields(problem)
    shop = fields["shop"]
    rates, due = np.asarray(shop.late_rates), np.minimum(shop.due, instance.longest * shop.steps)
    late_rate = int(np.gcd.reduce(rates)) or 1
    dates = np.column_stack((due, rates // late_rate, shop.latest))
    return {
        **fields,
        **as_fields({"job_dates": dates, "lane_numbers": [range(lanes)]}, dtype),
        "zero": np.zeros(lanes, dtype),
        "late_rate": late_rate,
        "dates": allocate(dtype, 3, row_count(problem) + instance.n_jobs + lanes),
    }


@subkernel
def first_lanes(line: LaneSolution, count: int) -> Vector:
    return load(line.zero, line.lane_numbers, 0, 0) < broadcast(line.zero, count)


@subkernel
def family_before(line: LaneSolution, factory: int, position: int) -> int:
    shop, row = line.shop, line.first_row[factory] + position
    return shop.family[line.order[row - 1]] if position else shop.families


@subkernel
def set_dates(line: LaneSolution, column: int, job: int) -> None:
    for date in range(3):
        line.dates[date, column] = line.job_dates[job, date]


@subkernel
def late_weight(line: LaneSolution, column: int) -> int:
    return line.dates[_LATE_WEIGHT, column]


@subkernel
def cost_of_finishes(line: LaneSolution, column: int, count: int, finishes: Vector) -> int:
    """Return the lateness and the penalty of up to `count` jobs, from a column of `dates` on."""
    zero, finishes = line.zero, where(first_lanes(line, count), finishes, line.zero)
    delays = finishes * broadcast(zero, line.shop.steps) - load(zero, line.dates, _DUE, column)
    cost = line.late_rate * dot(maximum(delays, zero), load(zero, line.dates, _LATE_WEIGHT, column))
    if line.estimates.on_time:
        delays = finishes - load(zero, line.dates, _LATEST, column)
        cost += line.excess_rate * dot(maximum(delays, zero), broadcast(zero, 1))
    return cost


@subkernel
def cost_behind(line: LaneSolution, ends: Table, first: int, end: int, shift: int) -> int:
    """Return what the finishes in some columns cost, each a shift behind its entry of `ends`."""
    zero, cost = line.zero, 0
    for column in range(first, end, len(zero)):
        finishes = load(zero, ends, 0, column) + broadcast(zero, shift)
        cost += cost_of_finishes(line, column, end - column, finishes)
    return cost


@subkernel
def add_up(line: LaneSolution, factory: int, head: int, size: int) -> int:
    """Return a line's penalised value, once its timetable has the finishes behind `head`.

    It fills in as much more of that as trials and estimates read.
    """
    shop, row, standing = line.shop, line.first_row[factory], line.timetable
    standing.making[row] = standing.lateness[row] = standing.overdue[row] = 0
    standing.ends[shop.machines, row], first = 0, row + head
    making, lateness, overdue = (
        standing.making[first],
        standing.lateness[first],
        standing.overdue[first],
    )
    previous = family_before(line, factory, head)
    for k in range(first, row + size):
        job, finish = line.order[k], standing.ends[shop.machines, k + 1]
        standing.change[k], previous = change_of(shop, previous, shop.family[job]), shop.family[job]
        standing.making[k + 1] = making = making + making_cost(shop, factory, job)
        standing.lateness[k + 1] = lateness = lateness + late_cost(shop, job, finish)
        standing.overdue[k + 1] = overdue = overdue + max(finish - shop.latest[job], 0)
    makespan, line.estimates.stale[factory] = standing.ends[shop.machines, row + size], 1
    line.excess[factory] = excess = overdue + excess_of(line, factory, size, makespan)
    return shop.rates[factory] * makespan + making + lateness + line.excess_rate * excess
