"""The Johnson delays of any set of jobs, for many pairs of machines at once."""

from typing import Any

import numpy as np

from dfsp.core.numbers import IntArray
from dfsp.models.exact.tree import Table
from dfsp.models.johnson import johnson_order, pair_times
from dfsp.runtime.compiling.kernels import subkernel
from dfsp.runtime.compiling.primitives import (
    BLOCK,
    Vector,
    broadcast,
    load,
    maximum,
    store,
    where,
)
from dfsp.runtime.compiling.records import Integers, Record, allocate, padded, record
from dfsp.runtime.tuning.proofs import Proof


@record
class MachinePairs(Record):
    first: Integers  # each pair's machines, sorted by the second and then by the first
    second: Integers
    bit: Table  # [rank in Johnson's order, pair]: the job there
    head: Table
    drift: Table
    delay: Table  # [0, pair]: of the set last given to `tabulate_delays`


def make_pairs(ticks: IntArray, earliest: list[int], dtype: Any) -> MachinePairs:
    """Pair each machine with those from its `earliest` on, or with the nearest if they are many."""
    reach = len(earliest)
    if sum(last - first for last, first in enumerate(earliest)) > Proof.MOST_MACHINE_PAIRS:
        reach = max(1, Proof.MOST_MACHINE_PAIRS // len(earliest))
    pairs = [(i, k) for k, first in enumerate(earliest) for i in range(max(first, k - reach), k)]
    first, second = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    heads, tails = pair_times(ticks, first, second)
    order = johnson_order(heads, tails)
    return MachinePairs(
        first=first.copy().data,
        second=second.copy().data,
        bit=padded(1 << order, dtype, BLOCK),
        head=padded(np.take_along_axis(heads, order, 0), dtype, BLOCK),
        drift=padded(np.take_along_axis(heads - tails, order, 0), dtype, BLOCK),
        delay=allocate(dtype, 1, len(pairs) + BLOCK),
    )


@subkernel
def tabulate_delays(pairs: MachinePairs, jobs: int, zero: Vector) -> None:
    members = broadcast(zero, jobs)
    for pair in range(0, len(pairs.first), len(zero)):
        drift, delay = zero, zero
        for rank in range(len(pairs.bit)):
            present = (load(zero, pairs.bit, rank, pair) & members) > zero
            delay = maximum(delay, where(present, drift + load(zero, pairs.head, rank, pair), zero))
            drift = drift + where(present, load(zero, pairs.drift, rank, pair), zero)
        store(delay, pairs.delay, 0, pair)
