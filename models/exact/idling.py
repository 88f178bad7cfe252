"""The bounds of `exact` on lines where some machines may idle. docs/bounds.md derives them.

They assume no setups. A makespan is the sum of the stretches' makespans, less the loads of the
machines that two stretches share. Such a machine has a column in each. A node's state is each
column's head and then each column's tail: the least time before its unplaced jobs, and after them.
"""

import numpy as np

from dfsp.core.instance import Instance
from dfsp.core.numbers import IntArray
from dfsp.models.exact import tree as operations
from dfsp.models.exact.subsets import (
    Ranking,
    in_johnson_order,
    next_subset,
    parent_entry,
    subset_sums,
)
from dfsp.models.exact.tree import Table, Tree, common_fields, variant
from dfsp.models.exact.two_machines import MachinePairs, make_pairs, tabulate_delays
from dfsp.runtime.compiling.kernels import implements, kernel, subkernel
from dfsp.runtime.compiling.primitives import (
    BLOCK,
    broadcast,
    is_raised,
    load,
    lowest_bit,
    maximum,
    minimum,
    store,
)
from dfsp.runtime.compiling.records import Flag, Integers, allocate, padded, record

TABLES_PER_MACHINE = 2  # over all subsets, in `subset_bounds`


@record
class IdlingTree(Tree):
    columns: int
    first_column: Integers  # [stretch], and one past the last
    by_job: Table  # [job, column]: its time
    by_column: Table  # [column, job]
    pairs: MachinePairs
    pair_stretch: Integers
    shared_load: int = 0  # of the subset being evaluated
    remaining: Table  # [depth, column]: the load of the unplaced jobs
    floor: Table  # [depth, stretch]: a bound on its makespan
    shortest: Table  # [0, column]: the least time of an unplaced job


def make_tree(instance: Instance) -> IdlingTree:
    dtype, stretches = variant(instance.ticks)["span"], instance.stretches
    times = instance.ticks[:, [machine for stretch in stretches for machine in stretch]]
    jobs, columns = times.shape
    stretch_into = [0, *(at for at, stretch in enumerate(stretches) for _ in stretch[1:])]
    pairs = make_pairs(instance.ticks, [stretches[at][0] for at in stretch_into], dtype)
    return IdlingTree(
        **common_fields(jobs, 2 * columns, dtype),
        columns=columns,
        first_column=np.cumsum([0, *map(len, stretches)], dtype=np.int64).data,
        by_job=padded(times, dtype, BLOCK),
        by_column=padded(times.T, dtype, BLOCK),
        pairs=pairs,
        pair_stretch=np.array([stretch_into[machine] for machine in pairs.second], np.int64).data,
        remaining=allocate(dtype, jobs + 1, columns),
        floor=allocate(dtype, jobs + 1, len(stretches)),
        shortest=allocate(dtype, 1, columns + BLOCK),
    )


@implements(operations.open_root)
def open_root(tree: IdlingTree) -> None:
    for column in range(tree.columns):
        tree.state[0, column] = tree.state[0, tree.columns + column] = tree.remaining[0, column] = 0
        for job in range(len(tree.by_job)):
            tree.remaining[0, column] += tree.by_job[job, column] * (tree.unplaced[0] >> job & 1)
    tree.shared_load = 0
    for stretch in range(1, len(tree.first_column) - 1):
        tree.shared_load += tree.remaining[0, tree.first_column[stretch]]
    _tighten(tree, 0)


@implements(operations.bound_children)
def bound_children(tree: IdlingTree, depth: int) -> None:
    """The one-machine bound: a head, the unplaced load and a tail. Each lane is another child."""
    zero, state, tails = tree.zero, tree.state, tree.columns
    for job in range(0, len(tree.by_job), len(zero)):
        in_front = at_back = broadcast(zero, -tree.shared_load)
        for stretch in range(len(tree.first_column) - 1):
            first, end = tree.first_column[stretch], tree.first_column[stretch + 1]
            head, bound = zero, broadcast(zero, tree.floor[depth, stretch])
            for column in range(first, end):
                head = maximum(head, broadcast(zero, state[depth, column]))
                rest = tree.remaining[depth, column] + state[depth, tails + column]
                bound = maximum(bound, head + broadcast(zero, rest))
                head = head + load(zero, tree.by_column, column, job)
            in_front = in_front + bound
            tail, bound = zero, broadcast(zero, tree.floor[depth, stretch])
            for column in range(end - 1, first - 1, -1):
                tail = maximum(tail, broadcast(zero, state[depth, tails + column]))
                rest = state[depth, column] + tree.remaining[depth, column]
                bound = maximum(bound, tail + broadcast(zero, rest))
                tail = tail + load(zero, tree.by_column, column, job)
            at_back = at_back + bound
        store(in_front, tree.front_bounds, 0, job)
        store(at_back, tree.back_bounds, 0, job)


@implements(operations.descend)
def descend(tree: IdlingTree, depth: int, job: int, at_back: bool) -> int:
    state, child, tails = tree.state, depth + 1, tree.columns
    for stretch in range(len(tree.first_column) - 1):
        first, last = tree.first_column[stretch], tree.first_column[stretch + 1] - 1
        tree.floor[child, stretch] = tree.floor[depth, stretch]
        ready = 0
        for step in range(last - first + 1):
            column = last - step if at_back else first + step
            extended, kept = (tails + column, column) if at_back else (column, tails + column)
            ready = max(ready, state[depth, extended]) + tree.by_job[job, column]
            state[child, extended], state[child, kept] = ready, state[depth, kept]
            tree.remaining[child, column] = tree.remaining[depth, column] - tree.by_job[job, column]
    _tighten(tree, child)

    # The two-machine bound: the unplaced jobs in Johnson's order, between a head and a tail.
    pairs = tree.pairs
    tabulate_delays(pairs, tree.unplaced[child], tree.zero)
    for pair in range(len(pairs.first)):
        stretch = tree.pair_stretch[pair]
        first, last = pairs.first[pair] + stretch, pairs.second[pair] + stretch
        done = state[child, first] + pairs.delay[0, pair] + tree.remaining[child, last]
        bound = done + state[child, tails + last]
        tree.floor[child, stretch] = max(tree.floor[child, stretch], bound)
    bound = -tree.shared_load
    for stretch in range(len(tree.first_column) - 1):
        bound += tree.floor[child, stretch]
    return bound


@subkernel
def _tighten(tree: IdlingTree, depth: int) -> None:
    """An unplaced job must pass the machine above before any reaches this one; tails likewise."""
    state, zero, tails = tree.state, tree.zero, tree.columns
    for column in range(0, tree.columns, len(zero)):
        unplaced = tree.unplaced[depth]
        shortest = load(zero, tree.by_job, lowest_bit(unplaced), column)
        while unplaced:
            shortest = minimum(shortest, load(zero, tree.by_job, lowest_bit(unplaced), column))
            unplaced &= unplaced - 1
        store(shortest, tree.shortest, 0, column)
    for stretch in range(len(tree.first_column) - 1):
        first, last = tree.first_column[stretch], tree.first_column[stretch + 1] - 1
        for step in range(last - first):
            above, below = first + step, last - step
            head = state[depth, above] + tree.shortest[0, above]
            state[depth, above + 1] = max(state[depth, above + 1], head)
            tail = state[depth, tails + below] + tree.shortest[0, below]
            state[depth, tails + below - 1] = max(state[depth, tails + below - 1], tail)


def subset_bounds(instance: Instance, stop: Flag) -> IntArray:
    """Bound every subset's makespan by a longest path over the machines' starts and waits.

    A machine's wait is its end less its load: on a no-idle machine, its start. If stopped, the
    bounds are weak.
    """
    starts = [np.zeros(1 << instance.n_jobs, dtype=np.int64) for _ in instance.no_idle]
    waits = [
        start if no_idle else np.zeros(len(start), dtype=np.int64)
        for start, no_idle in zip(starts, instance.no_idle, strict=True)
    ]
    for first, last, ranking in in_johnson_order(instance.ticks):
        start, wait = starts[first].data, waits[first].data
        raise_waits(ranking, start, wait, starts[last].data, waits[last].data, stop)
    bounds: IntArray = waits[-1] + subset_sums(instance.ticks[:, -1])
    return bounds


@kernel
def raise_waits(
    ranking: Ranking,
    start: Integers,
    wait: Integers,
    later_start: Integers,
    later_wait: Integers,
    stop: Flag,
) -> None:
    """Raise a later machine's start and wait by an earlier one's, for every subset."""
    for count in range(1, len(start)):
        if is_raised(stop):
            return
        at, parent = next_subset(ranking, count), parent_entry(ranking, count)
        head, tail = ranking.head[at - 1], ranking.tail[at - 1]
        if parent:
            head = min(head, ranking.least_head[parent])
            tail = min(tail, ranking.least_tail[parent])
        ranking.least_head[at], ranking.least_tail[at] = head, tail
        subset = ranking.subset[at]
        later_start[subset] = max(later_start[subset], start[subset] + head)
        by_johnson = start[subset] + ranking.delay[at]
        by_last_job = wait[subset] + ranking.drift[at] + tail
        later_wait[subset] = max(later_wait[subset], max(by_johnson, by_last_job))


TREE, SUBSET_KERNEL = IdlingTree, raise_waits
