"""Exact cover: a column for each factory, with every job once and little reduced cost in all.

The search is depth first, on the job that the fewest columns have (Knuth, 2000).
"""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from dfsp.core.numbers import IntArray
from dfsp.models.exact.subsets import HASH_FACTOR
from dfsp.runtime.compiling.kernels import kernel, subkernel
from dfsp.runtime.compiling.primitives import is_raised, lowest_bit
from dfsp.runtime.compiling.records import (
    Array,
    Flag,
    Integers,
    Record,
    allocate,
    as_fields,
    record,
)
from dfsp.runtime.tuning.proofs import Proof

Narrow = Annotated[memoryview, Array(1, "int32")]


@record
class Cover(Record):
    # The columns, by rising reduced cost. None is empty.
    subset: Narrow
    group: Narrow
    reduced: Integers
    # For each group of factories.
    spare: Integers  # how many have no column yet
    empty_cost: Integers  # the reduced cost of leaving one empty, or -1 if that is forbidden
    radix: Integers  # with these, `spare` makes one number

    # For each depth.
    free: Integers  # the jobs in no column yet
    budget: Integers
    job: Integers  # that it branches on, as a bit
    cursor: Integers  # into `fitting`: one past the column that is taken
    end: Integers  # of its part of `fitting`, which follows that of the depth before
    fitting: Narrow  # the columns that could still be taken
    counts: Integers  # scratch, by job

    # A hash table of the states that have failed, with their budgets.
    failed_state: Integers
    failed_budget: Integers


def bytes_to_cover(jobs: int, columns: int, factories: int) -> int:
    """A column is held as given and as sorted, and may be listed at every depth."""
    return columns * (48 + 4 * (factories + 2)) + (16 << min(jobs, Proof.COVER_MEMO_BITS))


def find_cover(
    jobs: int,
    columns: tuple[NDArray[Any], NDArray[Any], IntArray],
    groups: Sequence[tuple[int, int]],
    budget: int,
    stop: Flag,
) -> list[int] | None:
    """Return the places of the columns in a cover, or `None` if there is none or it was stopped.

    A column has a subset, a group and a reduced cost. A group has a size and an `empty_cost`.
    """
    order, (sizes, empty_costs) = np.argsort(columns[2], kind="stable"), zip(*groups, strict=True)
    depths, slots = sum(sizes) + 2, 1 << min(jobs, Proof.COVER_MEMO_BITS)
    subsets, group, reduced = columns
    radix = np.cumprod([1, *(size + 1 for size in sizes)])
    cover = Cover(
        subset=subsets.astype(np.int32, copy=False)[order].data,
        group=group.astype(np.int32, copy=False)[order].data,
        reduced=reduced[order].data,
        **as_fields({"spare": sizes, "empty_cost": empty_costs, "radix": radix}, np.int64),
        **{name: allocate(np.int64, depths) for name in ("free", "budget", "job", "cursor", "end")},
        fitting=allocate(np.int32, depths * len(order) + 1),
        counts=allocate(np.int64, jobs),
        failed_state=allocate(np.int64, slots),
        failed_budget=allocate(np.int64, slots),
    )
    np.asarray(cover.fitting)[: len(order)] = np.arange(len(order), dtype=np.int32)
    cover.end[0], cover.free[1], cover.budget[1] = len(order), (1 << jobs) - 1, budget
    taken = range(1, search_cover(cover, stop) + 1)
    return [int(order[cover.fitting[cover.cursor[depth] - 1]]) for depth in taken] or None


@kernel
def search_cover(cover: Cover, stop: Flag) -> int:
    """Return how many columns a cover has, or 0. The root is at depth 1."""
    depth = 1
    _open(cover, depth)
    while not is_raised(stop):
        at = cover.cursor[depth]
        while at < cover.end[depth] and not cover.subset[cover.fitting[at]] & cover.job[depth]:
            at += 1
        if at == cover.end[depth]:
            state = _state(cover, depth)
            slot = _slot(cover, state)
            cover.failed_state[slot], cover.failed_budget[slot] = state, cover.budget[depth]
            depth -= 1
            if depth == 0:
                break
            cover.spare[cover.group[cover.fitting[cover.cursor[depth] - 1]]] += 1
            continue
        column, cover.cursor[depth] = cover.fitting[at], at + 1
        cover.spare[cover.group[column]] -= 1
        cover.free[depth + 1] = cover.free[depth] ^ cover.subset[column]
        cover.budget[depth + 1] = cover.budget[depth] - cover.reduced[column]
        if not cover.free[depth + 1] and _rest_can_be_empty(cover, cover.budget[depth + 1]):
            return depth
        if not cover.free[depth + 1] or _has_failed(cover, depth + 1):
            cover.spare[cover.group[column]] += 1
        else:
            depth += 1
            _open(cover, depth)
    return 0


@subkernel
def _open(cover: Cover, depth: int) -> None:
    """List the columns that still fit, and choose the job to branch on."""
    free, budget, counts = cover.free[depth], cover.budget[depth], cover.counts
    for job in range(len(counts)):
        counts[job] = 0
    first = end = cover.end[depth - 1]
    for at in range(cover.end[depth - 2] if depth > 1 else 0, first):
        column = cover.fitting[at]
        if cover.reduced[column] > budget:
            break
        jobs = cover.subset[column]
        if jobs & free == jobs and cover.spare[cover.group[column]]:
            cover.fitting[end] = column
            end += 1
            while jobs:
                counts[lowest_bit(jobs)] += 1
                jobs &= jobs - 1
    rarest = lowest_bit(free)
    for job in range(len(counts)):
        if free >> job & 1 and counts[job] < counts[rarest]:
            rarest = job
    cover.cursor[depth], cover.end[depth], cover.job[depth] = first, end, 1 << rarest


@subkernel
def _rest_can_be_empty(cover: Cover, budget: int) -> bool:
    for group in range(len(cover.spare)):
        for _ in range(cover.spare[group]):
            budget -= cover.empty_cost[group]
            if cover.empty_cost[group] < 0 or budget < 0:
                return False
    return True


@subkernel
def _state(cover: Cover, depth: int) -> int:
    spare = 0
    for group in range(len(cover.spare)):
        spare += cover.spare[group] * cover.radix[group]
    return spare << len(cover.counts) | cover.free[depth]


@subkernel
def _slot(cover: Cover, state: int) -> int:
    return state * HASH_FACTOR >> 40 & len(cover.failed_state) - 1


@subkernel
def _has_failed(cover: Cover, depth: int) -> bool:
    state = _state(cover, depth)
    slot = _slot(cover, state)
    return cover.failed_state[slot] == state and cover.failed_budget[slot] >= cover.budget[depth]
