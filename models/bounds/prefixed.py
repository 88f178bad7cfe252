"""The quick bound where lines must begin with certain jobs. docs/bounds.md has the proof.

It assumes that appending a job lowers no finish and no pause, and that the jobs behind a prefix
may be given machines that idle and no setups. It takes the prefixes' own times as they are.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from dfsp.core.evaluation import end_times, evaluate, start_times
from dfsp.core.instance import Instance
from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem

_NEVER = 2**61


def free_from(instance: Instance, factory: int) -> IntArray:
    """Return a moment for each machine before which it works on no job outside the prefix."""
    prefix, begun = instance.prefixes[factory], instance.plant.begun
    ends: IntArray = end_times(instance, prefix, factory)[-1] if prefix else 0 * instance.ticks[0]
    return ends.clip(begun.now if begun else 0)


def ends_behind_prefixes(instance: Instance) -> IntArray:
    """Return when each job could end in each factory: in its prefix, or else next after it."""
    release, free = instance.plant.release, instance.free_jobs
    finishes = np.full((instance.n_jobs, instance.n_factories), _NEVER)
    for factory, prefix in enumerate(instance.prefixes):
        times = instance.ticks_in(factory)[free]
        ends = np.zeros(len(free), np.int64) if release is None else release[free]
        for machine, since in enumerate(free_from(instance, factory)):
            hours = instance.hours_of(factory, machine)
            ends = hours.after(np.maximum(ends, since), times[:, machine])
        finishes[free, factory] = ends
        if prefix:
            finishes[list(prefix), factory] = end_times(instance, prefix, factory)[:, -1]
    return finishes


def bound_behind_prefixes(problem: Problem, finishes: IntArray) -> int:
    """Bound the value, given when each job could end in each factory without breaking a rule."""
    instance, free = problem.instance, problem.instance.free_jobs
    alone = evaluate(problem, instance.prefixes)
    if (finishes.min(axis=1) >= _NEVER).any():
        return problem.worst_value + 1
    settled = alone.value - earliest_surcharge(problem)  # other starts may pay less of it
    if not free:
        return settled
    rest = _Rest(instance)
    ranked = np.maximum(rest.finishes_by_rank(), np.sort(finishes[free].min(axis=1)))
    latest = problem.horizon if problem.latest is None else np.sort(problem.latest[free])
    if ranked[-1] > problem.horizon or (ranked > latest).any():
        return problem.worst_value + 1
    if problem.objective == "makespan":
        return max(settled, int(ranked[-1]))
    spans = [finishes[jobs[-1], f] if jobs else 0 for f, jobs in enumerate(instance.prefixes)]
    spans = [max(span, problem.least_span) for span in spans]
    longer = max(rest.lengthening(spans), int(ranked[-1] - max(spans)), 0)
    added = cost_of_jobs(problem, free, finishes[free], lambda: ranked)
    return settled + min(problem.rates) * longer + added


def earliest_surcharge(problem: Problem) -> int:
    """Return that of the prefixes alone, at their earliest starts."""
    if (energy := problem.energy) is None:
        return 0
    instance, paid = problem.instance, 0
    for factory, prefix in enumerate(instance.prefixes):
        times = (timed(instance, prefix, factory) for timed in (start_times, end_times))
        paid += energy.surcharge(factory, prefix, *times) if prefix else energy.bases[factory]
    return paid


def cost_of_jobs(
    problem: Problem, jobs: list[int], finishes: IntArray, by_rank: Callable[[], IntArray]
) -> int:
    """Bound what making some jobs costs, and their lateness.

    `finishes` bounds each one's in each factory, and `by_rank` their first, second and so on.
    """
    _, _, job_costs, lateness = problem.terms
    possible = finishes < _NEVER
    making = np.zeros((1, 1), np.int64) if job_costs is None else job_costs[jobs]
    cheapest = int(np.where(possible, making, _NEVER).min(axis=1).sum())
    if lateness is None:
        return cheapest
    rates, due, steps = lateness.rates[jobs], lateness.due[jobs], lateness.steps
    delays = np.maximum(finishes * possible * steps - due[:, None], 0)
    alone = int(np.where(possible, making + rates[:, None] * delays, _NEVER).min(axis=1).sum())
    if not rates.any():
        return alone
    # No matching of finishes to due dates is less late than the sorted one.
    dates = np.sort(due[rates > 0])
    matched = np.maximum(by_rank()[: len(dates)] * steps - dates, 0).sum()
    return max(alone, cheapest + int(rates[rates > 0].min()) * int(matched))


class _Rest:
    """The free jobs' work on each machine, and the open time that the lines have for it."""

    def __init__(self, instance: Instance) -> None:
        self._instance, times = instance, instance.ticks[instance.free_jobs]
        self._since = [free_from(instance, factory) for factory in range(instance.n_factories)]
        self._tails = (times.sum(axis=1, keepdims=True) - times.cumsum(axis=1)).min(axis=0)
        self._work = np.sort(times, axis=0).cumsum(axis=0)

    def _room(self, factory: int, machine: int, finish: IntArray) -> IntArray:
        """Return how much of it one machine can do in a line that ends by then."""
        open_time = self._instance.hours_of(factory, machine).open_time
        since = self._since[factory][machine]
        room: IntArray = open_time(np.maximum(finish - self._tails[machine], since))
        return room - int(open_time(since))

    def finishes_by_rank(self) -> IntArray:
        """Find by bisection when all lines together have had room for the k least times."""
        low = np.zeros(len(self._work), np.int64)
        for machine, work in enumerate(self._work.T):
            high = np.full_like(low, self._instance.longest)
            ranks, middle = np.arange(len(low)), low.copy()  # most are settled by another machine
            while len(ranks):
                room = sum(self._room(f, machine, middle) for f in range(len(self._since)))
                enough = room >= work[ranks]
                low[ranks[~enough]], high[ranks[enough]] = middle[~enough] + 1, middle[enough]
                ranks = np.flatnonzero(low < high)
                middle = (low[ranks] + high[ranks]) // 2
        return low

    def lengthening(self, spans: list[Any]) -> int:
        """Bound by how much the makespans together exceed these: by the work that finds no room."""
        return max(
            int(load - sum(self._room(f, machine, span) for f, span in enumerate(spans)))
            for machine, load in enumerate(self._work[-1])
        )
