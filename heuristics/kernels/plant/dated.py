"""A plant's lines where every job's finish counts: each place is scored by replaying the rest.

The lanes are consecutive places. They start from a common head, and differ in their job at a
step only while the steps pass those places.
"""

from typing import Annotated

import numpy as np

from dfsp.core.objective import Lateness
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
from dfsp.runtime.compiling.kernels import implements, subkernel
from dfsp.runtime.compiling.primitives import BLOCK, Vector, broadcast, load, maximum, store, where
from dfsp.runtime.compiling.records import Array, allocate, as_fields, record

Row = Annotated[memoryview, Array(1, "tick")]

_MAKESPAN, _LATENESS, _OVERDUE = range(3)


@record
class DatedSolution(PlantSolution):
    has_setups: bool
    late_rate: int  # what the jobs' late rates have in common
    late_weights: Row  # [job]: the rest
    due: Row
    steps: int
    latest: Row
    on_time: bool

    lane_numbers: Table  # [0, lane]
    lane_heads: Table  # [column, lane]
    lane_finishes: Table  # [position, lane]: within the last stretch
    lane_totals: Table  # [`_MAKESPAN`, `_LATENESS` or `_OVERDUE`, lane]


SOLUTION, VARIANTS, variant = DatedSolution, plant.VARIANTS, plant.variant


def empty_solution(problem: Problem) -> DatedSolution:
    instance, fields = problem.instance, plant_fields(problem, cut_at_last=True)
    dtype, zeros = fields["zero"].dtype, np.zeros(instance.n_jobs, np.int64)
    rates, due, steps = problem.terms.lateness or Lateness(zeros, zeros, 1)
    late_rate = int(np.gcd.reduce(rates)) or 1
    rows = {
        "late_weights": rates // late_rate,
        "due": np.minimum(due, instance.longest * steps),
        "latest": zeros + instance.longest if problem.latest is None else problem.latest,
        "lane_numbers": [range(BLOCK)],
    }
    return DatedSolution(
        **fields,
        **as_fields(rows, dtype),
        has_setups=instance.plant.setups is not None,
        late_rate=late_rate,
        steps=steps,
        on_time=problem.latest is not None,
        lane_heads=allocate(dtype, fields["columns"], BLOCK),
        lane_finishes=allocate(dtype, instance.n_jobs + 1, BLOCK),
        lane_totals=allocate(dtype, 3, BLOCK),
    )


@implements(operations.tabulate_heads)
def tabulate_heads(line: DatedSolution, factory: int, known: int, wanted: int) -> int:
    row, offset = line.first_row[factory], extend_heads(line, factory, known, wanted)
    finish = lateness = overdue = 0
    for k in range(row, row + wanted):
        job, finish = line.order[k], offset + line.heads[k + 1, line.columns - 1]
        lateness += line.late_weights[job] * max(finish * line.steps - line.due[job], 0)
        overdue += max(finish - line.latest[job], 0)
    line.excess[factory] = excess = overdue + excess_of(line, factory, wanted, finish)
    cost = line.line_rates[factory] * finish + making_cost(line, factory, 0, wanted)
    return cost + line.late_rate * lateness + line.excess_rate * excess


@implements(operations.tabulate_tails)
def tabulate_tails(line: DatedSolution, factory: int, known: int, wanted: int) -> None:
    """No tail sums up the lateness of its jobs."""


@implements(operations.score_insertions)
def score_insertions(line: DatedSolution, factory: int, job: int, first: int, gap: int) -> None:
    last, totals = line.size[factory] - gap, line.lane_totals
    cost = (
        making_cost(line, factory, 0, last + gap) + line.job_costs[job, factory * line.cost_stride]
    )
    for start in range(first, last + 1, BLOCK):
        _replay(line, factory, job, start, gap)
        _add_up(line, factory, job, start, gap)
        for k in range(start, min(start + BLOCK, last + 1)):
            makespan, lateness = totals[_MAKESPAN, k - start], totals[_LATENESS, k - start]
            value = line.line_rates[factory] * makespan + line.late_rate * lateness
            excess = totals[_OVERDUE, k - start] + excess_of(line, factory, last + 1, makespan)
            value += cost - making_cost(line, factory, k, k + gap)
            line.target_scores[k] = value + line.excess_rate * excess


@subkernel
def _neighbour(line: DatedSolution, factory: int, position: int, job: int) -> int:
    """Return the job at a position. Outside the line, only lanes that do not count ask for one."""
    inside = 0 <= position < line.size[factory]
    return line.order[line.first_row[factory] + position] if inside else job


@subkernel
def _by_place(ahead: Vector, before: int, own: int, after: int) -> Vector:
    """Choose for each lane by whether its place is ahead of the step, at it, or behind it."""
    zero = ahead - ahead
    passed = where(ahead < zero, broadcast(zero, after), broadcast(zero, own))
    return where(ahead > zero, broadcast(zero, before), passed)


@subkernel
def _replay(line: DatedSolution, factory: int, job: int, start: int, gap: int) -> None:
    zero, heads, cuts = line.zero, line.lane_heads, line.first_column
    table, times, setups = factory * line.factory_stride, line.times, line.setups
    for column in range(line.columns):
        store(
            broadcast(zero, line.heads[line.first_row[factory] + start, column]), heads, column, 0
        )
    for step in range(start, line.size[factory] - gap + 1):
        ahead = load(zero, line.lane_numbers, 0, 0) + broadcast(zero, start - step)
        before = _neighbour(line, factory, step, job)
        after = _neighbour(line, factory, step - 1 + gap, job)
        previous, differ = family_at(line, factory, step - 1), step <= start + BLOCK
        to_before = change_of(line, previous, line.family[before])
        to_job = change_of(line, previous, line.family[job])
        from_job = change_of(line, line.family[job], line.family[after])
        to_after = change_of(line, family_at(line, factory, step - 2 + gap), line.family[after])
        end = _by_place(ahead, line.release[before], line.release[job], line.release[after])
        for stretch in range(len(cuts) - 1):
            end = zero if stretch else end
            for column in range(cuts[stretch], cuts[stretch + 1]):
                ready = load(zero, heads, column, 0)
                time = broadcast(zero, times[table + after, column])
                if differ:
                    own, other = times[table + job, column], times[table + before, column]
                    time = _by_place(ahead, other, own, times[table + after, column])
                if line.has_setups:
                    setup = broadcast(zero, setups[to_after, column])
                    if differ:
                        own, other = setups[to_job, column], setups[to_before, column]
                        near = _by_place(ahead, other, own, setups[from_job, column])
                        setup = where(ahead < broadcast(zero, -1), setup, near)
                    ready = ready + setup
                end = maximum(end, ready) + time
                store(end, heads, column, 0)
        store(end, line.lane_finishes, step, 0)


@subkernel
def _add_up(line: DatedSolution, factory: int, job: int, start: int, gap: int) -> None:
    zero, heads, row = line.zero, line.lane_heads, line.first_row[factory]
    offset, finish, lateness, overdue = zero, zero, zero, zero
    for stretch in range(1, len(line.first_column) - 1):
        shared = line.first_column[stretch]
        offset = offset + load(zero, heads, shared - 1, 0) - load(zero, heads, shared, 0)
    for step in range(line.size[factory] - gap + 1):
        if step < start:
            finish = offset + broadcast(zero, line.heads[row + step + 1, line.columns - 1])
        else:
            finish = offset + load(zero, line.lane_finishes, step, 0)
        ahead = load(zero, line.lane_numbers, 0, 0) + broadcast(zero, start - step)
        before = _neighbour(line, factory, step, job)
        after = _neighbour(line, factory, step - 1 + gap, job)
        due, weights, latest = line.due, line.late_weights, line.latest
        delay = finish * broadcast(zero, line.steps) - _by_place(
            ahead, due[before], due[job], due[after]
        )
        weight = _by_place(ahead, weights[before], weights[job], weights[after])
        lateness = lateness + weight * maximum(delay, zero)
        if line.on_time:
            delay = finish - _by_place(ahead, latest[before], latest[job], latest[after])
            overdue = overdue + maximum(delay, zero)
    store(finish, line.lane_totals, _MAKESPAN, 0)
    store(lateness, line.lane_totals, _LATENESS, 0)
    store(overdue, line.lane_totals, _OVERDUE, 0)
