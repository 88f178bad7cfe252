"""A first schedule of a large plant in O(n log n): each job in turn goes to the end of a line."""

import heapq
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from dfsp.core.eligibility import first_jobs
from dfsp.core.evaluation import evaluate
from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem, Sequences
from dfsp.heuristics.kernels.kinds import kind_of
from dfsp.heuristics.kernels.plant import undated
from dfsp.heuristics.kernels.plant.penalties import tick_value
from dfsp.runtime.budget import Timer
from dfsp.runtime.compiling.kernels import Need, kernel, subkernel
from dfsp.runtime.compiling.records import Integers, IntegerTable, Record, as_fields, record
from dfsp.runtime.replay.shop import Shop, change_of, late_cost, make_shop, making_cost
from dfsp.runtime.replay.timetable import end_of
from dfsp.runtime.tuning.plants import Dispatching


@record
class Dispatch(Record):
    shop: Shop
    jobs: Integers
    allowed: IntegerTable  # [turn, factory]
    homes: Integers  # [turn]
    ends: IntegerTable  # [factory, machine]
    late_rates: Integers  # [factory]: the sum of those of its jobs that are late
    family: Integers  # [factory]: of its last job
    deadline: int
    crowding: float  # the cost of a tick of a job's finish, which stands for its hold on others
    minimax: bool


def applies(problem: Problem) -> bool:
    """Whether trying each job in every place would take too long."""
    instance = problem.instance
    steps = len(instance.free_jobs) * instance.ticks.size
    if problem.features and kind_of(problem) is not undated:  # each place is then a replay
        steps *= instance.n_jobs // instance.n_factories // Dispatching.JOBS_PER_STEP + 1
    return bool(problem.features) and steps > Dispatching.MOST_STEPS


def needs(problem: Problem | None) -> list[Need]:
    return [Need(place_in_turn)] if problem is None or applies(problem) else []


def dispatch(problem: Problem, jobs: Sequence[int], timer: Timer) -> Sequences | None:
    """Try ever longer runs of one family, while that gains. `None` says that there is none."""
    free = set(problem.instance.free_jobs)
    urgent = _by_urgency(problem, [job for job in jobs if job in free])
    if (begun := first_jobs(problem, urgent)) is None:
        return None
    rest = np.array(urgent)[~np.isin(urgent, list(chain.from_iterable(begun)))]
    shop, best = make_shop(problem, range(len(begun))), None
    for order in _in_batches(problem, rest):
        lines = _placed(problem, shop, begun, order)
        value, finish, overdue, _ = evaluate(problem, lines)
        rank = max(finish - problem.horizon, 0) + overdue, value
        if best and rank >= best[0]:
            break
        best = rank, lines
        if timer.expired:
            break
    return best and best[1]


def _by_urgency(problem: Problem, jobs: list[int]) -> list[int]:
    """See all lines as one machine. Of the jobs that are released, it takes the first in the list.

    But those that are already late go before, by their late rate over their work.
    """
    instance, lateness, release = (
        problem.instance,
        problem.terms.lateness,
        problem.instance.plant.release,
    )
    ticks = instance.ticks[jobs]
    work = (ticks[:, ticks.sum(axis=0).argmax()] / instance.n_factories).tolist()
    released = [0] * len(jobs) if release is None else release[jobs].tolist()
    late_from, rates = [np.inf] * len(jobs), [0] * len(jobs)
    if lateness is not None:
        late_from = (lateness.due[jobs] / lateness.steps - ticks.sum(axis=1)).tolist()
        rates = lateness.rates[jobs].tolist()
    coming = sorted(range(len(jobs)), key=released.__getitem__, reverse=True)
    waiting: list[int] = []
    late: list[tuple[float, int]] = []
    clock, order = 0.0, []
    while coming or waiting or late:
        if not (waiting or late):
            clock = max(clock, released[coming[-1]])
        while coming and released[coming[-1]] <= clock:
            heapq.heappush(waiting, coming.pop())
        while waiting and late_from[waiting[0]] <= clock and rates[waiting[0]]:
            turn = heapq.heappop(waiting)
            heapq.heappush(late, (work[turn] / rates[turn], turn))
        turn = heapq.heappop(late)[1] if late else heapq.heappop(waiting)
        order.append(jobs[turn])
        clock += work[turn]
    return order


def _in_batches(problem: Problem, jobs: IntArray) -> Iterator[IntArray]:
    """Yield the jobs as they are, and then sorted by family within ever longer stretches."""
    yield jobs
    family, names = problem.instance.plant.family, problem.instance.family_names
    if family is not None and names:
        length = len(names) * problem.instance.n_factories
        while length < Dispatching.GROWTH * len(jobs):
            yield jobs[np.lexsort((family[jobs], np.arange(len(jobs)) // length))]
            length *= Dispatching.GROWTH


def _placed(problem: Problem, shop: Shop, begun: Sequences, order: IntArray) -> list[list[int]]:
    instance, factories = problem.instance, len(begun)
    jobs, firsts = (
        np.array([*chain.from_iterable(begun), *order]),
        np.repeat(range(factories), list(map(len, begun))),
    )
    allowed = (
        np.ones((len(jobs), factories)) if instance.allowed is None else instance.allowed[jobs]
    )
    allowed[: len(firsts)] = firsts[:, None] == range(factories)
    arrays = {
        "jobs": jobs,
        "allowed": allowed,
        "homes": 0 * jobs,
        "ends": shop.free,
        "late_rates": [0] * factories,
        "family": [shop.families] * factories,
    }
    dated = problem.terms.lateness is not None or problem.latest is not None
    own = Dispatch(
        **as_fields(arrays, np.int64),
        shop=shop,
        deadline=problem.horizon,
        crowding=Dispatching.CROWDING * tick_value(problem) * dated,
        minimax=problem.objective == "makespan",
    )
    place_in_turn(own)
    return [jobs[np.asarray(own.homes) == factory].tolist() for factory in range(factories)]


@kernel
def place_in_turn(own: Dispatch) -> None:
    shop = own.shop
    for turn in range(len(own.jobs)):
        job, home, least_excess, least = own.jobs[turn], -1, 0, 0.0
        for factory in range(len(own.family)):
            if not own.allowed[turn, factory]:
                continue
            finish, cost = _append(own, factory, job, False)
            excess = max(finish - min(own.deadline, shop.latest[job]), 0)
            if home < 0 or excess < least_excess or (excess == least_excess and cost < least):
                home, least_excess, least = factory, excess, cost
        if late_cost(shop, job, _append(own, home, job, True)[0]):
            own.late_rates[home] += shop.late_rates[job]
        own.homes[turn], own.family[home] = home, shop.family[job]


@subkernel
def _append(own: Dispatch, factory: int, job: int, for_good: bool) -> tuple[int, float]:
    """Return the job's finish at the end of a line, and roughly what it costs there."""
    shop, work, held, end = own.shop, 0, 0, own.shop.release[job]
    change = change_of(shop, own.family[factory], shop.family[job])
    for machine in range(shop.machines):
        setup, free = shop.setups[machine, change], own.ends[factory, machine] + held
        end = end_of(shop, factory, machine, job, free, setup, end)
        if shop.no_idle[machine] and own.family[factory] != shop.families:
            # It starts so much later, which is taken to hold up all that comes after it alike.
            held += end - end_of(shop, factory, machine, job, free, setup, 0)
        work = max(work, setup + shop.times[factory * shop.factory_stride + machine, job])
        if for_good:
            own.ends[factory, machine] = end
    if own.minimax:
        return end, float(end)
    cost = making_cost(shop, factory, job) + late_cost(shop, job, end) + shop.rates[factory] * work
    return end, cost + own.crowding * end + float(own.late_rates[factory]) * shop.steps * held
