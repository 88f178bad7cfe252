"""Lines of one machine whose energy is priced by the hour. Each is scored at its best starts.

A head has the least cost of a line's first jobs for each moment by which they end, and a tail that
of its last jobs for each moment from which they start. All moments are in open time. A line that
cannot keep the rules has the value of its replay.
"""

import numpy as np

from dfsp.core.problem import Problem
from dfsp.heuristics.kernels import operations
from dfsp.heuristics.kernels.plant import replayed
from dfsp.heuristics.kernels.plant.replayed import ReplayedSolution, replay_in_place, replay_trial
from dfsp.heuristics.kernels.plant.trials import Trial
from dfsp.heuristics.kernels.solution import Jobs, row_count
from dfsp.runtime.compiling.kernels import implements, separate, subkernel
from dfsp.runtime.compiling.records import Integers, IntegerTable, allocate, as_fields, record
from dfsp.runtime.replay.open_time import open_time
from dfsp.runtime.replay.shop import change_of
from dfsp.runtime.tuning.plants import Waiting

_NEVER = 2**60


@record
class LoneSolution(ReplayedSolution):
    last: Integers  # [factory]: its open time before the deadline
    # [factory, open time]
    moment: IntegerTable  # the first with that open time before it
    standby: IntegerTable  # what standby from the start would cost
    working: IntegerTable  # and how much more work would
    # [row, open time]. The heads have two more rows, for trials.
    heads: IntegerTable
    tails: IntegerTable


SOLUTION, VARIANTS, variant = LoneSolution, replayed.VARIANTS, replayed.variant


def suits(problem: Problem) -> bool:
    """An operation of no length may lie in a closed period, which has no open time of its own."""
    instance = problem.instance
    if problem.energy is None or instance.n_machines > 1 or instance.plant.begun:
        return False
    small = problem.horizon <= min(Waiting.LONE_TICKS, Waiting.LONE_CELLS // row_count(problem))
    return small and bool(instance.ticks.all())


def empty_solution(problem: Problem) -> LoneSolution:
    instance, energy, ticks = problem.instance, problem.energy, np.arange(problem.horizon + 1)
    assert energy is not None
    hours = [instance.hours_of(factory, 0) for factory in range(instance.n_factories)]
    paid = np.array([curve.total(ticks) for (curve,) in energy.curves])
    tables = {
        "last": [own.open_time(problem.horizon) for own in hours],
        "moment": [own.first_moment(ticks) for own in hours],
        "standby": energy.standby[0] * paid,
        "working": (energy.power[0] - energy.standby[0]) * paid,
    }
    return LoneSolution(
        **replayed.replayed_fields(problem),
        **as_fields(tables, np.int64),
        heads=allocate(np.int64, row_count(problem) + 2, len(ticks)),
        tails=allocate(np.int64, row_count(problem), len(ticks)),
    )


@subkernel
def _time(line: LoneSolution, factory: int, job: int) -> int:
    return line.shop.times[factory * line.shop.factory_stride, job]


@subkernel
def _setup(line: LoneSolution, before: int, job: int) -> int:
    """A job of -1 is none."""
    shop = line.shop
    if before < 0 or job < 0:
        return 0
    return shop.setups[0, change_of(shop, shop.family[before], shop.family[job])]


@subkernel
def _starts(line: LoneSolution, factory: int, job: int) -> tuple[int, int]:
    """Return the first start that the rules allow, and one past the last."""
    shop, rota = line.shop, line.shop.rota[factory, 0]
    last = min(open_time(shop.hours, rota, shop.latest[job]), line.last[factory])
    return open_time(shop.hours, rota, shop.release[job]), last - _time(line, factory, job) + 1


@subkernel
def _cost(line: LoneSolution, factory: int, job: int, start: int, end: int) -> int:
    shop = line.shop
    cost = line.working[factory, end] - line.working[factory, start]
    if shop.late_rates[job]:
        delay = max(line.moment[factory, end] * shop.steps - shop.due[job], 0)
        cost += shop.late_rates[job] * delay
    return cost


@separate
def _append(
    line: LoneSolution, factory: int, before: int, job: int, old: int, new: int, since: int, to: int
) -> None:
    """Make one row of heads from another, which is right from `since` to `to`."""
    heads, time, setup = line.heads, _time(line, factory, job), _setup(line, before, job)
    first, beyond = _starts(line, factory, job)
    for end in range(since, min(to + time, line.last[factory]) + 1):
        heads[new, end] = _NEVER
    for start in range(max(first, since + setup), min(beyond, to + 1)):
        cost = _cost(line, factory, job, start, start + time)
        heads[new, start + time] = heads[old, start - setup] + cost
    if not line.shop.no_idle[0]:
        least = _NEVER
        for end in range(since, min(to + time, line.last[factory]) + 1):
            heads[new, end] = least = min(least, heads[new, end])


@separate
def _best_value(
    line: LoneSolution, factory: int, order: Jobs, at: int, head: int, tail: int, size: int
) -> int:
    """Value a line that keeps the rules. `order` has its jobs after the head, at least one."""
    shop, row, since, work = line.shop, line.first_row[factory], 0, 0
    value = shop.prices.base[factory]
    for k in range(size):
        job = line.order[row + k] if k < head else order[at + k]
        value += shop.job_costs[factory * shop.cost_stride, job] - shop.prices.prepaid[factory, job]
        since += _time(line, factory, job) if k < head else 0
        work += _time(line, factory, job)
    spare, old = line.last[factory] - work, row + head
    before = line.order[row + head - 1] if head else -1
    for k in range(at + head, at + size - tail - 1):
        new = len(line.order) + k % 2
        _append(line, factory, before, order[k], old, new, since, since + spare)
        before, old, since = order[k], new, since + _time(line, factory, order[k])
    job, least = order[at + size - tail - 1], _NEVER
    time, setup = _time(line, factory, job), _setup(line, before, job)
    onward = time + _setup(line, job, order[at + size - tail] if tail else -1)
    first, beyond = _starts(line, factory, job)
    for start in range(max(first, since + setup), min(beyond, since + spare + time - onward + 1)):
        around = line.heads[old, start - setup] + line.tails[row + tail, start + onward]
        least = min(least, around + _cost(line, factory, job, start, start + time))
    return value + least


@implements(operations.tabulate_heads)
def tabulate_heads(line: LoneSolution, factory: int, known: int, wanted: int) -> int:
    row, last = line.first_row[factory], line.last[factory]
    if known == 0:
        for time in range(last + 1):
            standby, moment = line.standby[factory, time], line.moment[factory, time]
            line.heads[row, time] = -standby
            line.tails[row, time] = standby + line.shop.rates[factory] * moment
    for k in range(row + known, row + wanted):
        _append(
            line, factory, line.order[k - 1] if k > row else -1, line.order[k], k, k + 1, 0, last
        )
    value = replay_in_place(line, factory, known, wanted)
    if line.excess[factory] or wanted == 0:
        return value
    return _best_value(line, factory, line.order, row, wanted - 1, 0, wanted)


@implements(operations.tabulate_tails)
def tabulate_tails(line: LoneSolution, factory: int, known: int, wanted: int) -> None:
    row, last, tails = line.first_row[factory], line.last[factory], line.tails
    for k in range(known, wanted):
        at = row + line.size[factory] - 1 - k
        job, time = line.order[at], _time(line, factory, line.order[at])
        onward = time + _setup(line, job, line.order[at + 1] if k else -1)
        first, beyond = _starts(line, factory, job)
        for start in range(last + 1):
            tails[row + k + 1, start] = _NEVER
        for start in range(first, min(beyond, last - onward + 1)):
            cost = _cost(line, factory, job, start, start + time)
            tails[row + k + 1, start] = tails[row + k, start + onward] + cost
        if not line.shop.no_idle[0]:
            least = _NEVER
            for start in range(last, -1, -1):
                tails[row + k + 1, start] = least = min(least, tails[row + k + 1, start])


@implements(replayed.score_trial)
def score_trial(line: LoneSolution, trial: Trial) -> int:
    value, factory, head, size = replay_trial(line, trial), trial.factory, trial.head, trial.size
    if line.trial_excess or size == 0:
        return value
    order = line.trial_timetable.order
    # If jobs have only left, one that stays must join the head to the tail.
    if head == size:
        head -= 1
        order[head] = line.order[line.first_row[factory] + head]
    return _best_value(line, factory, order, 0, head, min(trial.tail, size - head - 1), size)
