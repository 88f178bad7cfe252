"""A plant's lines in which no machine closes, with the stages in the lanes of a vector.

A trial times only the jobs that have moved. Tails then give its makespan, and the old critical
paths a lower bound on the lateness of the rest. Most trials end there, since they cannot win.
docs/kernels.md derives it all.
"""

import numpy as np

from dfsp.core.problem import Problem
from dfsp.heuristics.kernels import operations
from dfsp.heuristics.kernels.plant import finishes, replayed
from dfsp.heuristics.kernels.plant.finishes import (
    LaneSolution,
    Table,
    add_up,
    cost_behind,
    family_before,
    lane_fields,
    late_weight,
    set_dates,
    variants,
)
from dfsp.heuristics.kernels.plant.line import stretches
from dfsp.heuristics.kernels.plant.penalties import excess_of
from dfsp.heuristics.kernels.plant.trials import Trial
from dfsp.runtime.compiling.kernels import implements, subkernel
from dfsp.runtime.compiling.primitives import (
    BLOCK,
    Vector,
    broadcast,
    dot,
    last_lane,
    load,
    maximum,
    reversed_lanes,
    running_maximum,
    spread_last,
    store,
    total,
    where,
)
from dfsp.runtime.compiling.records import (
    Integers,
    Variant,
    allocate,
    allocate_each,
    as_fields,
    record,
)
from dfsp.runtime.replay.shop import change_of, late_cost, making_cost

_APART, _SIGN = range(2)


@record
class StagedSolution(LaneSolution):
    width: int  # the stages, and more of no time to fill the last vector
    is_cut: bool  # into several stretches
    # [`_APART`]: more for each stretch, so that no running maximum passes from one to the next.
    # [`_SIGN`]: for a machine that two stretches share, 1 in the first and -1 in the second.
    stages: Table
    before: Table  # [factory * job_stride + job]: its times up to the stage, less `_APART`
    after: Table  # the same, with the stage's own
    job_stride: int
    changing: Table  # [`change_of` the families]

    # [row], with entry `row + k` for the point of a line after its first k jobs.
    heads: Table  # each within its stretch
    tails: Table  # with the setup before them
    released: Integers  # the first stretch's makespan, if only later jobs' releases held it up
    # The weight of later jobs that are late, and of those whose critical path passes this point at
    # a stage or after it.
    late_weights: Integers
    pulls: Table
    blank: int  # a row of zeros in all those; the `heads` of the trials follow it

    last_ends: Table  # [0, column of `dates`]: within the last stretch
    shifts: Integers  # [factory]: how much later the finishes are than that


SOLUTION = StagedSolution
VARIANTS = variants(BLOCK)


def suits(problem: Problem) -> bool:
    plant = problem.instance.plant
    return not (problem.energy or plant.hours or plant.begun)


def variant(problem: Problem) -> Variant:
    most = 2 * problem.instance.longest * (len(stretches(problem, cut_at_last=True)) + 1)
    return VARIANTS[most >= 2**31 or finishes.tick_type(problem) == "int64"]


def empty_solution(problem: Problem) -> StagedSolution:
    instance, dtype = problem.instance, str(variant(problem)["tick"])
    fields, parts = lane_fields(problem, BLOCK, dtype), stretches(problem, cut_at_last=True)
    machines, tables = [own for part in parts for own in part], instance.plant.factory_ticks
    spare, rows = ((0, 0), (0, -len(machines) % BLOCK)), len(fields["order"])
    times = np.pad(
        (instance.ticks if tables is None else np.concatenate(tables))[:, machines], spare
    )
    cuts = np.isin(range(times.shape[1] + 1), np.cumsum(list(map(len, parts[:-1])))).astype(int)
    apart = 2 * instance.longest * cuts[:-1].cumsum()
    arrays = {
        "stages": [apart, np.diff(cuts)],
        "before": times.cumsum(axis=1) - times - apart,
        "after": times.cumsum(axis=1) - apart,
        "changing": np.pad(np.asarray(fields["shop"].setups).astype(dtype)[machines].T, spare),
    }
    return StagedSolution(
        **fields,
        **as_fields(arrays, dtype),
        **allocate_each(("heads", "tails"), dtype, rows + 3, len(apart)),
        **allocate_each(("released", "late_weights"), np.int64, rows + 1),
        pulls=allocate(dtype, rows + 1, len(apart) + BLOCK),
        width=len(apart),
        is_cut=len(parts) > 1,
        job_stride=0 if tables is None else instance.n_jobs,
        blank=rows,
        last_ends=allocate(dtype, 1, fields["dates"].shape[1]),
        shifts=allocate(np.int64, instance.n_factories),
    )


@subkernel
def _step(line: StagedSolution, factory: int, job: int, change: int, old: int, new: int) -> int:
    """Go on with a job from one row of `heads` into another, and return its last end."""
    zero, heads, before, after = line.zero, line.heads, line.before, line.after
    times, ends = factory * line.job_stride + job, zero
    most = broadcast(zero, line.shop.release[job])
    for lane in range(0, line.width, len(zero)):
        free = load(zero, heads, old, lane) + load(zero, line.changing, change, lane)
        starts = running_maximum(free - load(zero, before, times, lane))
        ends = maximum(starts, most) + load(zero, after, times, lane)
        most = maximum(most, spread_last(starts))
        store(ends, heads, new, lane)
    return last_lane(ends)


@subkernel
def _join(line: StagedSolution, head: int, tail: int, last: int) -> tuple[int, int]:
    """Return the shift and the makespan of a head with a tail, whose line ends at a row."""
    zero, shifts, spans, most = (
        line.zero,
        line.zero,
        line.zero,
        broadcast(line.zero, line.released[tail]),
    )
    for lane in range(0, line.width, len(zero)):
        ends, apart = load(zero, line.heads, head, lane), load(zero, line.stages, _APART, lane)
        spans = running_maximum(ends + load(zero, line.tails, tail, lane) + apart)
        spans, most = maximum(spans, most) - apart, maximum(most, spread_last(spans))
        if line.is_cut:  # a stretch's first stage never idles, so its ends are its load
            loads = ends + load(zero, line.heads, last, lane) - load(zero, line.heads, tail, lane)
            sign = load(zero, line.stages, _SIGN, lane)
            shifts = shifts + where(sign > zero, spans, zero) - where(sign < zero, loads, zero)
    shift = total(shifts) if line.is_cut else 0
    return shift, shift + last_lane(spans)


@subkernel
def _cost_of(line: StagedSolution, job: int, finish: int) -> int:
    shop = line.shop
    return late_cost(shop, job, finish) + line.excess_rate * max(finish - shop.latest[job], 0)


@subkernel
def _time_moved_jobs(line: StagedSolution, trial: Trial, own: int) -> None:
    """Time the first job of the tail too, so that the others keep their setups."""
    shop, factory, standing, moved = line.shop, trial.factory, line.timetable, line.trial_timetable
    row, previous = line.first_row[factory], family_before(line, factory, trial.head)
    trial.untimed = untimed = max(trial.tail - 1, 0)
    last = row + line.size[factory] if untimed else line.blank
    old, count = row + trial.head if trial.head else line.blank, trial.size - trial.head - untimed
    value = standing.making[last] - standing.making[last - untimed] if untimed else 0
    piece, k = 0, trial.first[0]
    for at in range(count):
        if k == trial.end[piece]:
            piece, k = piece + 1, trial.first[piece + 1]
        moved.order[at] = job = line.order[k]
        change, previous = change_of(shop, previous, shop.family[job]), shop.family[job]
        moved.ends[0, at] = _step(line, factory, job, change, old, own)
        old, k = own, k + 1
    shift, makespan = _join(line, old, last - untimed, last)
    for at in range(count):
        job = moved.order[at]
        value += making_cost(shop, factory, job) + _cost_of(line, job, shift + moved.ends[0, at])
    if trial.head:
        end = row + trial.head
        value += standing.making[end]
        if shift == line.shifts[factory]:
            value += standing.lateness[end] + line.excess_rate * standing.overdue[end]
        else:
            value += cost_behind(line, line.last_ends, row, end, shift)
    excess = excess_of(line, trial.factory, trial.size, makespan)
    trial.known, trial.shift = (
        value + shop.rates[factory] * makespan + line.excess_rate * excess,
        shift,
    )


@subkernel
def _time_more_jobs(line: StagedSolution, trial: Trial, own: int) -> None:
    """Time as many more of the tail as are timed already."""
    factory, value, shift = trial.factory, trial.known, trial.shift
    first = line.first_row[factory] + line.size[factory] - trial.untimed
    count = min(trial.tail - trial.untimed + 1, trial.untimed)
    for k in range(first, first + count):
        job = line.order[k]
        end = _step(line, factory, job, line.timetable.change[k], own, own)
        value += _cost_of(line, job, shift + end)
    trial.known, trial.untimed = value, trial.untimed - count


@subkernel
def _least_lateness(line: StagedSolution, trial: Trial, own: int) -> int:
    """No job ends sooner than its old critical path allows, since no machine closes."""
    zero, factory, lateness = line.zero, trial.factory, line.timetable.lateness
    last = line.first_row[factory] + line.size[factory]
    k = last - trial.untimed
    delay = line.late_weights[k] * (trial.shift - line.shifts[factory])
    for lane in range(0, line.width, len(zero)):
        weights = load(zero, line.pulls, k, lane) - load(zero, line.pulls, k, lane + 1)
        delay += dot(weights, load(zero, line.heads, own, lane) - load(zero, line.heads, k, lane))
    return max(lateness[last] - lateness[k] + delay * line.late_rate * line.shop.steps, 0)


@implements(replayed.score_trial)
def score_trial(line: StagedSolution, trial: Trial) -> int:
    own = line.blank + 1 + trial.number
    if trial.untimed:
        _time_more_jobs(line, trial, own)
    else:
        _time_moved_jobs(line, trial, own)
    return trial.known + (_least_lateness(line, trial, own) if trial.untimed else 0)


@implements(operations.tabulate_heads)
def tabulate_heads(line: StagedSolution, factory: int, known: int, wanted: int) -> int:
    shop, row, previous = line.shop, line.first_row[factory], family_before(line, factory, known)
    old = row + known if known else line.blank
    for k in range(row + known, row + wanted):
        job = line.order[k]
        change, previous = change_of(shop, previous, shop.family[job]), shop.family[job]
        line.last_ends[0, k], old = _step(line, factory, job, change, old, k + 1), k + 1
        set_dates(line, k, job)
    shift = _join(line, old, line.blank, line.blank)[0]
    head, line.shifts[factory] = known if shift == line.shifts[factory] else 0, shift
    for k in range(row + head, row + wanted):
        line.timetable.ends[shop.machines, k + 1] = shift + line.last_ends[0, k]
    return add_up(line, factory, head, wanted)


@subkernel
def _maximum_backwards(values: Vector, most: Vector) -> tuple[Vector, Vector]:
    """Give each lane the largest from it on, and at least `most`. Return the first lane's too."""
    found = maximum(running_maximum(reversed_lanes(values)), most)
    return reversed_lanes(found), spread_last(found)


@implements(operations.tabulate_tails)
def tabulate_tails(line: StagedSolution, factory: int, known: int, wanted: int) -> None:
    """Any change can move every critical path, so none is `known`."""
    zero, row, standing, later = line.zero, line.first_row[factory], line.timetable, line.blank
    heads, tails, pulls, changing = line.heads, line.tails, line.pulls, line.changing
    befores, afters, last_block = line.before, line.after, line.width - len(zero)
    for k in range(row + wanted - 1, row, -1):
        job, change = line.order[k], standing.change[k]
        times = factory * line.job_stride + job
        weight = late_weight(line, k) * (standing.lateness[k + 1] > standing.lateness[k])
        longest, heaviest = broadcast(zero, befores[times, line.width - 1]), zero
        for lane in range(last_block, -1, -len(zero)):
            before, after = load(zero, befores, times, lane), load(zero, afters, times, lane)
            setups = load(zero, changing, change, lane)
            paths, longest = _maximum_backwards(load(zero, tails, later, lane) + after, longest)
            store(paths - before + setups, tails, k, lane)
            # A critical path goes back to the job before at the nearest stage that did not idle.
            free = load(zero, heads, k, lane) + setups
            idled = free - before < load(zero, heads, k + 1, lane) - after
            pull = where(idled, zero, load(zero, pulls, later, lane) + broadcast(zero, weight))
            pull, heaviest = _maximum_backwards(pull, heaviest)
            store(pull, pulls, k, lane)
        line.released[k] = max(line.released[later], line.shop.release[job] + last_lane(longest))
        line.late_weights[k], later = line.late_weights[later] + weight, k
