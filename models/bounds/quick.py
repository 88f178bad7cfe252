"""A combinatorial lower bound, in milliseconds at any size. docs/bounds.md has the proof."""

import numpy as np

from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem
from dfsp.models.johnson import johnson_delay
from dfsp.runtime.tuning import Bounds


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
    reach = max(1, Bounds.MOST_QUICK_CELLS // (jobs * machines))
    passed = np.zeros((machines + 1, jobs), dtype=np.int64)  # each job's time before each machine
    np.cumsum(ticks.T, axis=0, out=passed[1:])
    loads = ticks.sum(axis=0).tolist()
    neighbours = johnson_delay(ticks[:, :-1], ticks[:, 1:]).tolist()

    def least(times: IntArray) -> list[int]:
        """Sum each row's least times, one for each factory that is used."""
        if used > 1:
            times = np.partition(times, used - 1)[:, :used].sum(axis=1, keepdims=True)
        sums: list[int] = times.min(axis=1).tolist()
        return sums

    before, after = least(passed[:-1]), least(passed[-1] - passed[1:])
    # Entry i of row d is for the d + 1 machines from i on.
    across = [least(passed[d:] - passed[:-d]) for d in range(1, min(reach, machines - 1) + 1)]
    starts: list[int] = []  # a bound on the sum of each machine's starts
    for last in range(machines):
        start = max(before[last], starts[-1] + neighbours[last - 1] if last else 0)
        for i, sums in zip(range(last - 1, -1, -1), across, strict=False):
            by_first_jobs, by_last_jobs = sums[i], loads[i] - loads[last] + sums[i + 1]
            start = max(start, starts[i] + by_first_jobs, starts[i] + by_last_jobs)
        starts.append(start)
    return max(map(sum, zip(starts, loads, after, strict=True)))
