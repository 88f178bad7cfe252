"""The bounds of `exact` on lines where no machine may idle. docs/bounds.md derives them.

They assume no setups, and chain Johnson delays at every machine, which needs each to be no-idle.
Lane q is the delay of machine q + 1 behind machine q. A node's state is its floor: what the jobs
placed so far force each delay to be.
"""

import numpy as np

from dfsp.core.instance import Instance
from dfsp.core.numbers import IntArray
from dfsp.models.exact import tree as operations
from dfsp.models.exact.subsets import Ranking, in_johnson_order, next_subset, subset_sums
from dfsp.models.exact.tree import Table, Tree, common_fields, variant
from dfsp.models.exact.two_machines import MachinePairs, make_pairs, tabulate_delays
from dfsp.runtime.compiling.kernels import implements, kernel
from dfsp.runtime.compiling.primitives import (
    BLOCK,
    is_raised,
    load,
    lowest_bit,
    maximum,
    store,
    total,
)
from dfsp.runtime.compiling.records import Flag, Integers, allocate, padded, record

TABLES_PER_MACHINE = 1  # over all subsets, in `subset_bounds`


@record
class NoIdleTree(Tree):
    lead: Table  # [job, lane]
    drift: Table
    last_times: Integers  # [job]: on the last machine
    pairs: MachinePairs
    last_load: int = 0  # of the subset being evaluated
    front: Table  # [depth, lane]: the drift of the jobs placed at the front
    back: Table  # [depth, lane]: the drift of all jobs but those placed at the back
    start: Integers  # [machine]: a bound on its start
    ahead: Integers  # [machine]: the front's drift from the first machine to it


def make_tree(instance: Instance) -> NoIdleTree:
    ticks, dtype = instance.ticks, variant(instance.ticks)["span"]
    jobs, machines = ticks.shape
    common = common_fields(jobs, machines - 1, dtype)
    return NoIdleTree(
        **common,
        lead=padded(ticks[:, :-1], dtype, BLOCK),
        drift=padded(ticks[:, :-1] - ticks[:, 1:], dtype, BLOCK),
        last_times=ticks[:, -1].copy().data,
        pairs=make_pairs(ticks, [0] * machines, dtype),
        front=allocate(dtype, jobs + 1, common["state_width"]),
        back=allocate(dtype, jobs + 1, common["state_width"]),
        start=allocate(np.int64, machines),
        ahead=allocate(np.int64, machines),
    )


@implements(operations.open_root)
def open_root(tree: NoIdleTree) -> None:
    zero = tree.zero
    for lane in range(0, tree.state_width, len(zero)):
        drift, tree.last_load = zero, 0
        for job in range(len(tree.last_times)):
            if tree.unplaced[0] >> job & 1:
                drift = drift + load(zero, tree.drift, job, lane)
                tree.last_load += tree.last_times[job]
        store(drift, tree.back, 0, lane)


@implements(operations.bound_children)
def bound_children(tree: NoIdleTree, depth: int) -> None:
    unplaced, zero = tree.unplaced[depth], tree.zero
    while unplaced:
        job = lowest_bit(unplaced)
        unplaced &= unplaced - 1
        in_front, at_back = zero, zero
        for lane in range(0, tree.state_width, len(zero)):
            floor, lead = load(zero, tree.state, depth, lane), load(zero, tree.lead, job, lane)
            earlier = load(zero, tree.back, depth, lane) - load(zero, tree.drift, job, lane)
            in_front = in_front + maximum(floor, load(zero, tree.front, depth, lane) + lead)
            at_back = at_back + maximum(floor, earlier + lead)
        tree.front_bounds[0, job] = total(in_front) + tree.last_load
        tree.back_bounds[0, job] = total(at_back) + tree.last_load


@implements(operations.descend)
def descend(tree: NoIdleTree, depth: int, job: int, at_back: bool) -> int:
    zero, child = tree.zero, depth + 1
    for lane in range(0, tree.state_width, len(zero)):
        front, back = load(zero, tree.front, depth, lane), load(zero, tree.back, depth, lane)
        drift = load(zero, tree.drift, job, lane)
        earlier = back - drift if at_back else front
        term = earlier + load(zero, tree.lead, job, lane)
        store(maximum(load(zero, tree.state, depth, lane), term), tree.state, child, lane)
        store(front if at_back else front + drift, tree.front, child, lane)
        store(earlier if at_back else back, tree.back, child, lane)

    # The longest path over the floors and the pairs, with the unplaced jobs in Johnson's order.
    pairs, start, ahead, pair = tree.pairs, tree.start, tree.ahead, 0
    tabulate_delays(pairs, tree.unplaced[child], zero)
    for lane in range(len(start) - 1):
        machine, drifted = lane + 1, tree.front[child, lane]
        ahead[machine] = ahead[lane] + drifted
        earliest = -(2**62)
        while pair < len(pairs.first) and pairs.second[pair] == machine:
            first = pairs.first[pair]
            earliest = max(earliest, start[first] - ahead[first] + pairs.delay[0, pair])
            pair += 1
        # The pair just read is this lane itself, so its delay holds for the whole subtree.
        floor = max(tree.state[child, lane], drifted + pairs.delay[0, pair - 1])
        tree.state[child, lane] = floor
        start[machine] = max(start[lane] + floor, earliest + ahead[machine])
    return start[len(start) - 1] + tree.last_load


def subset_bounds(instance: Instance, stop: Flag) -> IntArray:
    """Bound every subset's makespan by its best chain of Johnson delays. If stopped, weakly."""
    jobs, machines = instance.ticks.shape
    starts = [np.zeros(1 << jobs, dtype=np.int64) for _ in range(machines)]
    for first, last, ranking in in_johnson_order(instance.ticks):
        raise_starts(ranking, starts[first].data, starts[last].data, stop)
    bounds: IntArray = starts[-1] + subset_sums(instance.ticks[:, -1])
    return bounds


@kernel
def raise_starts(ranking: Ranking, earlier: Integers, later: Integers, stop: Flag) -> None:
    """Let `later` be at least `earlier` plus the pair's Johnson delay, for every subset."""
    for count in range(1, len(later)):
        if is_raised(stop):
            return
        at = next_subset(ranking, count)
        subset = ranking.subset[at]
        later[subset] = max(later[subset], earlier[subset] + ranking.delay[at])


TREE, SUBSET_KERNEL = NoIdleTree, raise_starts
