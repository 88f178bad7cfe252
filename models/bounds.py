"""A combinatorial lower bound, in milliseconds at any size. docs/bounds.md has the proof."""

import numpy as np

from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem
from dfsp.models.johnson import johnson_delay, pair_times

_MOST_CELLS = 300_000  # jobs times machine pairs; beyond it, distant pairs are left out


def quick_bound(problem: Problem) -> int:
    """Bound the optimum from below. A bound above `worst_value` says that there is no schedule."""
    ticks, factories = problem.instance.ticks, problem.instance.n_factories
    totals = np.sort(ticks.sum(axis=1))
    spread = _total_makespan_bound(ticks, min(factories, len(ticks)))
    longest = max(-(-spread // factories), int(totals[-1]))
    if longest > problem.horizon:
        return problem.worst_value + 1
    if problem.objective == "makespan":
        return longest

    total = spread if problem.min_jobs else _total_makespan_bound(ticks, 1)
    bound = previous = 0
    for cheaper, rate in enumerate(sorted(problem.rates)):
        # Each rise in the rate is paid on the makespans of all the factories that are as dear.
        dear = factories - cheaper
        owed = 0
        if problem.min_jobs:
            further = np.sort(ticks[:, -1])[: dear * (problem.min_jobs - 1)]
            owed = int(totals[:dear].sum() + further.sum())
        bound += (rate - previous) * max(owed, total - cheaper * problem.horizon)
        previous = rate
    return bound


def _total_makespan_bound(ticks: IntArray, used: int) -> int:
    """Bound the sum of the makespans, when at least `used` factories have a job."""
    jobs, machines = ticks.shape
    reach = min(machines - 1, max(1, _MOST_CELLS // (jobs * machines)))
    delays = {}
    for distance in range(1, reach + 1):
        first = np.arange(machines - distance)
        heads, tails = pair_times(ticks, first, first + distance)
        by_first_jobs = _least(heads, used)
        by_last_jobs = (heads - tails).sum(axis=0) + _least(tails, used)
        delays[distance] = np.max([johnson_delay(heads, tails), by_first_jobs, by_last_jobs], 0)

    # Machine i starts after the first jobs have reached it, and after any earlier machine.
    starts = _least(ticks.cumsum(axis=1) - ticks, used)
    for machine in range(1, machines):
        for distance in range(1, min(reach, machine) + 1):
            earlier = machine - distance
            starts[machine] = max(starts[machine], starts[earlier] + delays[distance][earlier])
    run_out = _least(ticks.sum(axis=1, keepdims=True) - ticks.cumsum(axis=1), used)
    return int((starts + ticks.sum(axis=0) + run_out).max())


def _least(table: IntArray, count: int) -> IntArray:
    """Sum the `count` smallest entries of each column."""
    sums: IntArray = np.partition(table, count - 1, axis=0)[:count].sum(axis=0)
    return sums
