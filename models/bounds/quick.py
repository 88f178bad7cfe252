"""A combinatorial lower bound, in milliseconds at any size. docs/bounds.md has the proof."""

import numpy as np

from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem
from dfsp.models.bounds.johnson import johnson_delay
from dfsp.runtime.compiling import kernel, subkernel

_MOST_CELLS = 3_000_000  # jobs times machine pairs; beyond it, distant pairs are left out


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
    reach = max(1, _MOST_CELLS // (jobs * machines))
    passed = np.zeros((machines + 1, jobs), dtype=np.int64)  # each job's time before each machine
    np.cumsum(ticks.T, axis=0, out=passed[1:])
    neighbours = johnson_delay(ticks[:, :-1], ticks[:, 1:])
    starts, scratch = np.zeros(machines, dtype=np.int64), np.zeros(used, dtype=np.int64)
    return _longest_path(passed, ticks.sum(axis=0), neighbours, reach, starts, scratch)


@kernel
def _longest_path(
    passed: IntArray,
    loads: IntArray,
    neighbours: IntArray,
    reach: int,
    starts: IntArray,
    scratch: IntArray,
) -> int:
    """Bound the sum of each machine's starts, from those of the machines before it."""
    bound = 0
    for last in range(len(loads)):
        start = _least(passed, 0, last, scratch)
        for i in range(max(last - reach, 0), last):
            by_first_jobs = _least(passed, i, last, scratch)
            by_last_jobs = loads[i] - loads[last] + _least(passed, i + 1, last + 1, scratch)
            by_johnson = neighbours[i] if i == last - 1 else 0
            start = max(start, starts[i] + max(max(by_first_jobs, by_last_jobs), by_johnson))
        starts[last] = start
        bound = max(bound, start + loads[last] + _least(passed, last + 1, len(loads), scratch))
    return bound


@subkernel
def _least(passed: IntArray, first: int, end: int, smallest: IntArray) -> int:
    """Sum the least times of jobs on machines `first` to `end - 1`, as many as fit `smallest`."""
    top = len(smallest) - 1
    for at in range(top + 1):
        smallest[at] = 2**62
    for job in range(passed.shape[1]):
        time, at = passed[end, job] - passed[first, job], top
        if time < smallest[top]:
            while at > 0 and smallest[at - 1] > time:
                smallest[at] = smallest[at - 1]
                at -= 1
            smallest[at] = time
    total = 0
    for at in range(top + 1):
        total += smallest[at]
    return total
