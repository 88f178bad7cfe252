"""A plant's lines in which no machine idles or closes, with the machines in the lanes of a vector.

A job then finishes at the last machine's load up to it, plus each machine's *delay* behind the one
before. For the first machine, the release dates stand in for that. A delay is the largest *lead*
that the machine before must have as any job arrives, so heads and tails sum it up.
"""

import numpy as np

from dfsp.core.problem import Problem
from dfsp.heuristics.kernels import operations
from dfsp.heuristics.kernels.plant import replayed
from dfsp.heuristics.kernels.plant.finishes import (
    LaneSolution,
    Table,
    add_up,
    cost_behind,
    family_before,
    lane_fields,
    set_dates,
    tick_type,
    variants,
)
from dfsp.heuristics.kernels.plant.penalties import excess_of
from dfsp.heuristics.kernels.plant.trials import Trial
from dfsp.runtime.compiling.kernels import implements, subkernel
from dfsp.runtime.compiling.primitives import BLOCK, Vector, load, maximum, store, total
from dfsp.runtime.compiling.records import Variant, allocate, allocate_each, padded, record
from dfsp.runtime.replay.shop import change_of, late_cost, making_cost


@record
class RigidSolution(LaneSolution):
    width: int  # the machines, and lanes of zeros
    # What a step adds to each machine's lead.
    arriving: Table  # [factory * job_stride + job]: its time on the machine before
    leaving: Table  # the same, less its own time
    changing: Table  # [`change_of` the families]
    job_stride: int
    # [row], with entry `row + k` for a line's first k jobs, or its last k.
    leads: Table
    delays: Table
    tails: Table  # their delays, if the first of them needed no setup
    # [0, column of `dates`]: the last machine's load.
    loads: Table


SOLUTION = RigidSolution
VARIANTS = variants(BLOCK)


def suits(problem: Problem) -> bool:
    instance = problem.instance
    return all(instance.no_idle) and not (
        problem.energy or instance.plant.hours or instance.plant.begun
    )


def variant(problem: Problem) -> Variant:
    return VARIANTS[tick_type(problem) == "int64"]


def empty_solution(problem: Problem) -> RigidSolution:
    instance, dtype = problem.instance, tick_type(problem)
    fields = lane_fields(problem, BLOCK, dtype)
    shop, tables = fields["shop"], instance.plant.factory_ticks
    times = instance.ticks if tables is None else np.concatenate(tables)
    arriving = np.column_stack((np.resize(shop.release, len(times)), times[:, :-1]))
    leaving = -np.diff(times, prepend=0)
    changing = -np.diff(np.transpose(shop.setups), prepend=0)
    width = -(-instance.n_machines // BLOCK) * BLOCK
    return RigidSolution(
        **fields,
        **allocate_each(("leads", "delays", "tails"), dtype, len(fields["order"]), width),
        width=width,
        arriving=padded(arriving, dtype, BLOCK),
        leaving=padded(leaving, dtype, BLOCK),
        changing=padded(changing, dtype, BLOCK),
        job_stride=0 if tables is None else instance.n_jobs,
        loads=allocate(dtype, 1, fields["dates"].shape[1]),
    )


@subkernel
def _step(
    line: RigidSolution,
    factory: int,
    lane: int,
    previous: int,
    job: int,
    lead: Vector,
    delay: Vector,
) -> tuple[Vector, Vector]:
    """Go on with a job after one of a family."""
    zero, row = line.zero, factory * line.job_stride + job
    lead = lead + load(
        zero, line.changing, change_of(line.shop, previous, line.shop.family[job]), lane
    )
    delay = maximum(delay, lead + load(zero, line.arriving, row, lane))
    return lead + load(zero, line.leaving, row, lane), delay


@subkernel
def _last_machine(line: RigidSolution, factory: int, previous: int, job: int) -> int:
    """Return a job's setup and time there."""
    shop, last = line.shop, line.shop.machines - 1
    setup = shop.setups[last, change_of(shop, previous, shop.family[job])]
    return setup + shop.times[factory * shop.factory_stride + last, job]


@subkernel
def _delay_of(line: RigidSolution, trial: Trial) -> int:
    """Return the sum of a trial's delays."""
    shop, zero, factory, summed = line.shop, line.zero, trial.factory, 0
    row, pieces = line.first_row[factory], trial.pieces
    joins_tail = trial.tail > 0
    for lane in range(0, line.width, len(zero)):
        lead, delay, previous = zero, zero, family_before(line, factory, trial.head)
        if trial.head:
            lead = load(zero, line.leads, row + trial.head, lane)
            delay = load(zero, line.delays, row + trial.head, lane)
        for piece in range(pieces - joins_tail):
            for k in range(trial.first[piece], trial.end[piece]):
                lead, delay = _step(line, factory, lane, previous, line.order[k], lead, delay)
                previous = shop.family[line.order[k]]
        if joins_tail:
            change = change_of(shop, previous, shop.family[line.order[trial.first[pieces - 1]]])
            lead = lead + load(zero, line.changing, change, lane)
            delay = maximum(delay, lead + load(zero, line.tails, row + trial.tail, lane))
        summed += total(delay)
    return summed


@implements(replayed.score_trial)
def score_trial(line: RigidSolution, trial: Trial) -> int:
    shop, factory, making = line.shop, trial.factory, line.timetable.making
    row, finish = line.first_row[factory], _delay_of(line, trial)
    value, previous = 0, family_before(line, factory, trial.head)
    if trial.head:
        value = making[row + trial.head] + cost_behind(
            line, line.loads, row, row + trial.head, finish
        )
        finish += line.loads[0, row + trial.head - 1]
    for piece in range(trial.pieces):
        first, end = trial.first[piece], trial.end[piece]
        if row <= first < row + line.size[factory]:
            offset = finish + _last_machine(line, factory, previous, line.order[first])
            offset -= line.loads[0, first]
            value += making[end] - making[first] + cost_behind(line, line.loads, first, end, offset)
            finish, previous = offset + line.loads[0, end - 1], shop.family[line.order[end - 1]]
            continue
        for k in range(first, end):
            job = line.order[k]
            finish, previous = (
                finish + _last_machine(line, factory, previous, job),
                shop.family[job],
            )
            value += making_cost(shop, factory, job) + late_cost(shop, job, finish)
            value += line.excess_rate * max(finish - shop.latest[job], 0)
    excess = excess_of(line, trial.factory, trial.size, finish)
    return value + shop.rates[factory] * finish + line.excess_rate * excess


@implements(operations.tabulate_heads)
def tabulate_heads(line: RigidSolution, factory: int, known: int, wanted: int) -> int:
    shop, zero, row, summed = line.shop, line.zero, line.first_row[factory], 0
    for lane in range(0, line.width, len(zero)):
        lead, delay, previous = zero, zero, family_before(line, factory, known)
        if known:
            lead, delay = (
                load(zero, line.leads, row + known, lane),
                load(zero, line.delays, row + known, lane),
            )
        for k in range(row + known, row + wanted):
            lead, delay = _step(line, factory, lane, previous, line.order[k], lead, delay)
            store(lead, line.leads, k + 1, lane)
            store(delay, line.delays, k + 1, lane)
            previous = shop.family[line.order[k]]
        summed += total(delay)
    busy, previous = (
        line.loads[0, row + known - 1] if known else 0,
        family_before(line, factory, known),
    )
    for k in range(row + known, row + wanted):
        line.loads[0, k] = busy = busy + _last_machine(line, factory, previous, line.order[k])
        set_dates(line, k, line.order[k])
        previous = shop.family[line.order[k]]
    for k in range(row, row + wanted):
        line.timetable.ends[shop.machines, k + 1] = summed + line.loads[0, k]
    return add_up(line, factory, 0, wanted)


@implements(operations.tabulate_tails)
def tabulate_tails(line: RigidSolution, factory: int, known: int, wanted: int) -> None:
    shop, zero, row = line.shop, line.zero, line.first_row[factory]
    for k in range(known, wanted):
        at = row + line.size[factory] - 1 - k
        job = factory * line.job_stride + line.order[at]
        for lane in range(0, line.width, len(zero)):
            delay = load(zero, line.arriving, job, lane)
            if k:
                change = change_of(
                    shop, shop.family[line.order[at]], shop.family[line.order[at + 1]]
                )
                lead = load(zero, line.leaving, job, lane) + load(zero, line.changing, change, lane)
                delay = maximum(delay, lead + load(zero, line.tails, row + k, lane))
            store(delay, line.tails, row + k + 1, lane)
