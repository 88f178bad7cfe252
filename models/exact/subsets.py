"""Tables over all subsets of the jobs. A subset is an index whose bit j is for the jth free job."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dfsp.core.numbers import IntArray
from dfsp.models.johnson import johnson_order, pair_times
from dfsp.runtime.compiling.kernels import kernel, subkernel
from dfsp.runtime.compiling.primitives import is_raised, lowest_bit
from dfsp.runtime.compiling.records import Flag, Integers, Record, record

NEVER = 2**61  # the value of a choice that has been ruled out; two of them still fit 64 bits
HASH_FACTOR = 0x2545F4914F6CDD1D  # spreads sets over the high bits of a product


def subset_sums(values: NDArray[Any]) -> NDArray[Any]:
    return _tabulated(np.add, 0, values)


def subset_maxima(values: IntArray) -> IntArray:
    return _tabulated(np.maximum, -NEVER, values)


def _tabulated(join: np.ufunc, of_none: int, values: NDArray[Any]) -> NDArray[Any]:
    table = np.empty(1 << len(values), dtype=np.result_type(np.int64, values))
    table[0] = of_none
    for job, value in enumerate(values):
        join(table[: 1 << job], value, out=table[1 << job : 2 << job])
    return table


@record
class Ranking(Record):
    """The jobs in Johnson's order for a pair of machines, and a stack to go through their subsets.

    Entry r of the stack describes the chosen jobs of rank below r.
    """

    job: Integers
    head: Integers
    tail: Integers
    subset: Integers
    drift: Integers
    delay: Integers
    least_head: Integers
    least_tail: Integers


def in_johnson_order(ticks: IntArray) -> Iterator[tuple[int, int, Ranking]]:
    """Yield each pair of machines, sorted by the second. One ranking is filled anew for each."""
    jobs, machines = ticks.shape
    rows = {name: np.zeros(jobs, np.int64) for name in ("job", "head", "tail")}
    rows |= {name: np.zeros(jobs + 1, np.int64) for name in Ranking.kinds.keys() - rows}
    ranking = Ranking(**{name: row.data for name, row in rows.items()})
    for last in range(1, machines):
        heads, tails = pair_times(ticks, np.arange(last), np.full(last, last))
        for first, order in enumerate(johnson_order(heads, tails).T):
            rows["job"][:] = order
            rows["head"][:], rows["tail"][:] = heads[order, first], tails[order, first]
            yield first, last, ranking


@subkernel
def parent_entry(ranking: Ranking, count: int) -> int:
    """Return the entry for the `count`th subset without its last job. The empty set's is 0."""
    rest = count & (count - 1)
    return len(ranking.job) - lowest_bit(rest) if rest else 0


@subkernel
def next_subset(ranking: Ranking, count: int) -> int:
    """Count in binary, the last rank changing fastest, and return the new subset's entry."""
    rank, base = len(ranking.job) - 1 - lowest_bit(count), parent_entry(ranking, count)
    ranking.subset[rank + 1] = ranking.subset[base] | 1 << ranking.job[rank]
    ranking.drift[rank + 1] = ranking.drift[base] + ranking.head[rank] - ranking.tail[rank]
    ranking.delay[rank + 1] = max(ranking.delay[base], ranking.drift[base] + ranking.head[rank])
    return rank + 1


@kernel
def combine(
    left: Integers, right: Integers, minimax: bool, limit: int, out: Integers, stop: Flag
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
            other, whole = right[rest], part | rest
            out[whole] = min(out[whole], max(value, other) if minimax else value + other)
            if rest == 0:
                break
            rest = (rest - 1) & others
