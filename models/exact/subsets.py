"""Tables over all subsets of the jobs. A subset is an index whose bit j stands for job j."""

import numpy as np
from numpy.typing import NDArray

from dfsp.core.numbers import IntArray
from dfsp.models.bounds.johnson import johnson_order, pair_times
from dfsp.runtime.compiling import is_raised, kernel, lowest_bit

Flag = NDArray[np.uint8]

NEVER = 2**61  # the value of a choice that has been ruled out; two of them still fit 64 bits


def subset_bounds(ticks: IntArray, stop: Flag) -> IntArray:
    """Bound every subset's makespan by its best chain of Johnson delays. If stopped, weakly."""
    jobs, machines = ticks.shape
    starts = np.zeros((machines, 1 << jobs), dtype=np.int64)
    stack = np.zeros((3, jobs + 1), dtype=np.int64)
    for last in range(1, machines):
        heads, tails = pair_times(ticks, np.arange(last), np.full(last, last))
        order = johnson_order(heads, tails)
        for first in range(last):
            if not stop[0]:
                pair = np.array([order[:, first], heads[:, first], tails[:, first]])
                _raise_starts(pair, starts[first], starts[last], stack)
    loads = np.zeros(1, dtype=np.int64)
    for time in ticks[:, -1]:
        loads = np.concatenate((loads, loads + time))
    loads += starts[-1]
    return loads


@kernel
def _raise_starts(pair: IntArray, earlier: IntArray, later: IntArray, stack: IntArray) -> None:
    """Let `later` be at least `earlier` plus the pair's Johnson delay, for every subset."""
    order, heads, tails = pair[0], pair[1], pair[2]
    subset, drift, delay = stack[0], stack[1], stack[2]
    jobs = len(order)
    # Count in binary with the jobs in Johnson's order, the last one changing fastest. Entry r of
    # the stack describes the chosen jobs of rank below r, for each r that follows a chosen job.
    for count in range(1, len(later)):
        rank = jobs - 1 - lowest_bit(count)
        rest = count & (count - 1)
        base = jobs - lowest_bit(rest) if rest else 0
        job = order[rank]
        subset[rank + 1] = chosen = subset[base] | 1 << job
        drift[rank + 1] = drift[base] + heads[job] - tails[job]
        delay[rank + 1] = wait = max(delay[base], drift[base] + heads[job])
        later[chosen] = max(later[chosen], earlier[chosen] + wait)


@kernel
def combine(
    left: IntArray, right: IntArray, minimax: bool, limit: int, out: IntArray, stop: Flag
) -> None:
    """Lower `out[S]` to the best split of S between two groups of factories, if within `limit`."""
    everything = len(out) - 1
    for part in range(len(left)):
        if left[part] > limit:
            continue
        if is_raised(stop):
            return
        value, others = left[part], everything ^ part
        rest = others
        while True:
            other, whole = right[np.uint64(rest)], np.uint64(part | rest)
            out[whole] = min(out[whole], max(value, other) if minimax else value + other)
            if rest == 0:
                break
            rest = (rest - 1) & others
