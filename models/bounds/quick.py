"""A combinatorial lower bound, in milliseconds at any size. docs/bounds.md has the proof.

It holds whichever machines are no-idle. It assumes a plain problem; `plant` relaxes others to one.
"""

from collections.abc import Sequence

import numpy as np

from dfsp.core.eligibility import first_jobs
from dfsp.core.instance import Instance
from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem
from dfsp.models.bounds.cheap_hours import making_bound
from dfsp.models.bounds.closed_hours import Stretching
from dfsp.models.bounds.plant import earliest_finishes, finishes_by_rank, without_plant
from dfsp.models.bounds.prefixed import bound_behind_prefixes, cost_of_jobs
from dfsp.models.johnson import johnson_delay
from dfsp.runtime.tuning.proofs import Bounds


def quick_bound(problem: Problem) -> int:
    """Bound the optimum from below. A bound above `worst_value` says that there is no schedule."""
    if not problem.features:
        return _spans_bound(problem, problem.instance, 0)
    instance, behind = problem.instance, 0
    if first_jobs(problem, range(instance.n_jobs)) is None:
        return problem.worst_value + 1
    earliest = earliest_finishes(problem)
    if instance.plant.begun or any(instance.prefixes):
        behind = bound_behind_prefixes(problem, earliest)
    if instance.plant.begun:  # no rule holds for it, so the bounds below do not
        return behind
    finishes = finishes_by_rank(problem, earliest)
    latest = problem.horizon if problem.latest is None else np.sort(problem.latest)
    if finishes[-1] > problem.horizon or (finishes > latest).any():
        return problem.worst_value + 1
    spans = _spans_bound(problem, without_plant(instance), int(finishes[-1]))
    jobs = cost_of_jobs(problem, list(range(instance.n_jobs)), earliest, lambda: finishes)
    if problem.energy:
        jobs = max(jobs, making_bound(problem, problem.energy))
    return max(spans + jobs, behind)


def _spans_bound(problem: Problem, instance: Instance, last_finish: int) -> int:
    """Bound what the makespans add, on a plain instance in which no sequence takes longer."""
    ticks, factories = instance.ticks, instance.n_factories
    spread = total_makespan_bound(instance, min(factories, len(ticks)))
    stretching = Stretching(problem.instance)
    longest = max(-(-spread // factories), int(ticks.sum(axis=1).max()))
    longest = max(stretching.longest(longest), last_finish)
    if longest > problem.horizon:
        return problem.worst_value + 1
    if problem.objective == "makespan":
        return longest

    total = spread if problem.min_jobs else total_makespan_bound(instance, 1)
    total = max(stretching.total(total), last_finish)
    if energy := problem.energy:  # standby earns only while its line lasts
        gains = list(map(min, energy.gains, problem.rates))
        net = [rate - gain for rate, gain in zip(problem.rates, gains, strict=True)]
        return cost_bound(problem, total, net) + sum(gains) * problem.horizon
    return cost_bound(problem, total)


def cost_bound(problem: Problem, total: int, rates: Sequence[int] = ()) -> int:
    """Bound what the makespans cost, given that they add up to at least `total`."""
    ticks, factories = problem.instance.ticks, problem.instance.n_factories
    totals = np.sort(ticks.sum(axis=1))
    bound = previous = 0
    for cheaper, rate in enumerate(sorted(rates or problem.rates)):
        # Each rise in the rate is paid on the makespans of all the factories that are as dear.
        dear = factories - cheaper
        owed = 0
        if problem.min_jobs:
            further = np.sort(ticks[:, -1])[: dear * (problem.min_jobs - 1)]
            owed = int(totals[:dear].sum() + further.sum())
        bound += (rate - previous) * max(owed, total - cheaper * problem.horizon)
        previous = rate
    return bound


def total_makespan_bound(instance: Instance, used: int) -> int:
    """Bound the sum of the makespans, when at least `used` factories have a job."""
    ticks = instance.ticks
    jobs, machines = ticks.shape
    reach = max(1, Bounds.MOST_QUICK_CELLS // (jobs * machines))
    passed = np.zeros((machines + 1, jobs), dtype=np.int64)  # each job's time before each machine
    np.cumsum(ticks.T, axis=0, out=passed[1:])
    loads = ticks.sum(axis=0).tolist()

    def least(times: IntArray) -> list[int]:
        """Sum each row's least times, one for each factory that is used."""
        if used > 1:
            times = np.partition(times, used - 1)[:, :used].sum(axis=1, keepdims=True)
        sums: list[int] = times.min(axis=1).tolist()
        return sums

    before, after = least(passed[:-1]), least(passed[-1] - passed[1:])
    across, delays = {}, {}  # by the distance between two machines, and then by the first
    for distance in range(1, min(reach, machines - 1) + 1):
        times = passed[distance:] - passed[:-distance]
        across[distance] = least(times)
        # Without idling, the delays of neighbours add up to nearly all that Johnson's rule gives.
        if distance <= (1 if instance.acts_no_idle else -(-reach // Bounds.CELLS_PER_SORTED_CELL)):
            delays[distance] = johnson_delay(times[:-1].T, times[1:].T).tolist()

    # Bounds on the sums of each machine's starts, and of its waits: its ends less its loads.
    starts: list[int] = []
    waits: list[int] = []
    for last in range(machines):
        start = wait = before[last]
        for first in range(max(last - reach, 0), last):
            heads, tails = across[last - first][first : first + 2]
            start = max(start, starts[first] + heads)
            wait = max(wait, start, waits[first] + loads[first] - loads[last] + tails)
            if last - first in delays:
                wait = max(wait, starts[first] + delays[last - first][first])
        starts.append(wait if instance.no_idle[last] else start)
        waits.append(wait)
    return max(map(sum, zip(waits, loads, after, strict=True)))
