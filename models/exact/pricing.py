"""The best sequence for a set of jobs, by branch and bound from both ends of the sequence.

docs/bounds.md derives the bounds. Lane q is the delay of machine q + 1 behind machine q.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dfsp.core.numbers import IntArray
from dfsp.models.bounds.johnson import johnson_order, pair_times
from dfsp.models.exact.subsets import Flag
from dfsp.runtime.compiling import inlined, is_raised, kernel, lowest_bit

Table = NDArray[Any]  # 32-bit integers, or 64-bit where those could overflow

STOPPED = -1
_MEMO_BYTES = 1 << 24
_MOST_PAIRS = 256  # beyond it, distant pairs of machines are left out


class Data(NamedTuple):
    lead: Table  # [job, lane]
    drift: Table
    last: IntArray  # [job]: its time on the last machine
    pairs: IntArray  # [pair]: its two machines, sorted by the second
    bit: Table  # [rank in Johnson's order, pair]: the job there
    head: Table
    pair_drift: Table


class Tree(NamedTuple):
    """The path being searched, by depth, and scratch space."""

    floor: Table  # [depth, lane]: what the jobs placed so far force each delay to be
    front: Table  # [depth, lane]: the drift of the jobs placed at the front
    back: Table  # [depth, lane]: the drift of all jobs but those placed at the back
    sets: IntArray  # [depth]: the jobs unplaced, and those at the front
    children: IntArray  # [depth, side, index]: a bound and a job, the best last
    branch: IntArray  # [depth]: the side being extended, and how many children are left
    johnson: Table  # [0, pair]: the drift so far; [1, pair]: the delay
    starts: IntArray  # [0, machine]: a bound on its start; [1, machine]: the front's drift to it
    memo_sets: IntArray  # a hash table of the nodes seen
    memo_floor: Table
    path: IntArray  # [0]: the sequence under construction; [1]: the best one


class Pricer(NamedTuple):
    data: Data
    tree: Tree

    def best_sequence(self, subset: int, makespan: int, stop: Flag) -> list[int]:
        """Return a sequence for the subset that takes no more than `makespan`; if stopped, none."""
        self.tree.memo_sets[:] = 0
        if not 0 <= price(self.data, self.tree, subset, makespan, makespan, stop) <= makespan:
            return []
        sequence: list[int] = self.tree.path[1, : subset.bit_count()].tolist()
        return sequence


def make_pricer(ticks: IntArray) -> Pricer:
    jobs, machines = ticks.shape
    lanes = machines - 1
    dtype = np.int32 if ticks.sum() < 2**30 else np.int64
    reach = max(1, _MOST_PAIRS // machines) if machines * lanes // 2 > _MOST_PAIRS else lanes
    pairs = [(i, last) for last in range(machines) for i in range(max(0, last - reach), last)]
    ends = np.array(pairs, dtype=np.int64).reshape(-1, 2)
    heads, tails = pair_times(ticks, ends[:, 0], ends[:, 1])
    order = johnson_order(heads, tails)

    def table(values: IntArray) -> Table:
        # Padded, so that loops along a row are whole vectors.
        return np.pad(values, ((0, 0), (0, -values.shape[1] % 8))).astype(dtype, order="C")

    data = Data(
        lead=table(ticks[:, :-1]),
        drift=table(ticks[:, :-1] - ticks[:, 1:]),
        last=ticks[:, -1].copy(),
        pairs=ends,
        bit=table(1 << order),
        head=table(np.take_along_axis(heads, order, 0)),
        pair_drift=table(np.take_along_axis(heads - tails, order, 0)),
    )
    width = data.lead.shape[1]
    slots = 1 << min(jobs + 2, (_MEMO_BYTES // (16 + 8 * width)).bit_length() - 1)
    tree = Tree(
        floor=np.zeros((jobs + 1, width), dtype),
        front=np.zeros((jobs + 1, width), dtype),
        back=np.zeros((jobs + 1, width), dtype),
        sets=np.zeros((jobs + 1, 2), np.int64),
        children=np.zeros((jobs + 1, 2, jobs, 2), np.int64),
        branch=np.zeros((jobs + 1, 2), np.int64),
        johnson=np.zeros((2, data.bit.shape[1]), dtype),
        starts=np.zeros((2, machines), np.int64),
        memo_sets=np.zeros((slots, 2), np.int64),
        memo_floor=np.zeros((slots, width), dtype),
        path=np.zeros((2, jobs), np.int64),
    )
    return Pricer(data, tree)


@kernel
def price(data: Data, tree: Tree, subset: int, least: int, cutoff: int, stop: Flag) -> int:
    """Return the subset's least makespan, or `cutoff + 1` if it is above `cutoff`, or `STOPPED`.

    `least` is a lower bound, at which the search may end. Between two calls for one subset,
    `memo_sets` must be cleared.
    """
    load = size = 0
    for q in range(data.lead.shape[1]):
        tree.floor[0, q] = tree.front[0, q] = tree.back[0, q] = 0
    for job in range(len(data.last)):
        if subset >> job & 1:
            load, size = load + data.last[job], size + 1
            for q in range(data.lead.shape[1]):
                tree.back[0, q] += data.drift[job, q]
    if size == 0:
        return 0
    tree.sets[0, 0], tree.sets[0, 1] = subset, 0
    best, depth = cutoff + 1 - load, 0  # from here on, makespans leave the load out
    _expand(data, tree, depth, best)
    while depth >= 0 and best + load > least:
        if is_raised(stop):
            return STOPPED
        side, left = tree.branch[depth, 0], tree.branch[depth, 1] - 1
        if left < 0 or tree.children[depth, side, left, 0] >= best:
            depth -= 1
            continue
        tree.branch[depth, 1] = left
        _descend(data, tree, depth, side, tree.children[depth, side, left, 1], size)
        if depth + 1 == size:
            best = tree.children[depth, side, left, 0]
            for k in range(size):
                tree.path[1, k] = tree.path[0, k]
        elif _chain_bound(data, tree, depth + 1) < best and not _seen(tree, depth + 1, subset):
            depth += 1
            _expand(data, tree, depth, best)
    return best + load


@inlined
def _expand(data: Data, tree: Tree, depth: int, best: int) -> None:
    """Try each unplaced job at each end, and branch on the end where fewer survive."""
    at_front = at_back = balance = 0
    unplaced = tree.sets[depth, 0]
    while unplaced:
        job = lowest_bit(unplaced)
        unplaced &= unplaced - 1
        first = last = 0
        for q in range(data.lead.shape[1]):
            floor, lead = tree.floor[depth, q], data.lead[job, q]
            first += max(floor, tree.front[depth, q] + lead)
            last += max(floor, tree.back[depth, q] - data.drift[job, q] + lead)
        if first < best:
            at_front, balance = (
                _enlist(tree, depth, 0, at_front, first, job),
                balance + best - first,
            )
        if last < best:
            at_back, balance = _enlist(tree, depth, 1, at_back, last, job), balance - best + last
    side = at_back < at_front or (at_back == at_front and balance > 0)
    tree.branch[depth, 0], tree.branch[depth, 1] = side, at_back if side else at_front


@inlined
def _enlist(tree: Tree, depth: int, side: int, count: int, bound: int, job: int) -> int:
    children, at = tree.children[depth, side], count
    while at > 0 and children[at - 1, 0] < bound:
        children[at, 0], children[at, 1] = children[at - 1, 0], children[at - 1, 1]
        at -= 1
    children[at, 0], children[at, 1] = bound, job
    return count + 1


@inlined
def _descend(data: Data, tree: Tree, depth: int, side: int, job: int, size: int) -> None:
    for q in range(data.lead.shape[1]):
        front, back, drift = tree.front[depth, q], tree.back[depth, q], data.drift[job, q]
        earlier = back - drift if side else front
        tree.floor[depth + 1, q] = max(tree.floor[depth, q], earlier + data.lead[job, q])
        tree.front[depth + 1, q] = front if side else front + drift
        tree.back[depth + 1, q] = earlier if side else back
    in_front = 0
    for level in range(depth):
        in_front += tree.branch[level, 0] == 0
    tree.path[0, size - 1 - (depth - in_front) if side else in_front] = job
    tree.sets[depth + 1, 0] = tree.sets[depth, 0] ^ 1 << job
    tree.sets[depth + 1, 1] = tree.sets[depth, 1] | (1 - side) << job


@inlined
def _chain_bound(data: Data, tree: Tree, depth: int) -> int:
    """Bound the sum of the delays, with the unplaced jobs in Johnson's order for each pair."""
    narrow = data.lead.dtype.type
    unplaced, drift, delay = narrow(tree.sets[depth, 0]), tree.johnson[0], tree.johnson[1]
    for pair in range(len(drift)):
        drift[pair] = delay[pair] = 0
    for rank in range(len(data.bit)):
        for pair in range(len(drift)):
            present = narrow(-1 if narrow(data.bit[rank, pair] & unplaced) else 0)
            wait = narrow(narrow(drift[pair] + data.head[rank, pair]) & present)
            delay[pair] = max(delay[pair], wait)
            drift[pair] += data.pair_drift[rank, pair] & present

    start, ahead, pair = tree.starts[0], tree.starts[1], 0
    for machine in range(1, len(start)):
        lane = machine - 1
        front = tree.front[depth, lane]
        ahead[machine] = ahead[lane] + front
        earliest = -(2**62)
        while pair < len(data.pairs) and data.pairs[pair, 1] == machine:
            first = data.pairs[pair, 0]
            earliest = max(earliest, start[first] - ahead[first] + delay[pair])
            pair += 1
        # The pair just read is this lane itself, so its delay holds for the whole subtree.
        tree.floor[depth, lane] = floor = max(tree.floor[depth, lane], front + delay[pair - 1])
        start[machine] = max(start[lane] + floor, earliest + ahead[machine])
    return int(start[-1])


@inlined
def _seen(tree: Tree, depth: int, subset: int) -> bool:
    """Whether a node with the same jobs at each end, and no higher floor, has been searched."""
    key = tree.sets[depth, 0] << 32 | tree.sets[depth, 1]
    slot = (key + subset) * 0x2545F4914F6CDD1D >> 40 & len(tree.memo_sets) - 1
    no_better = tree.memo_sets[slot, 0] == key and tree.memo_sets[slot, 1] == subset
    for q in range(tree.floor.shape[1]):
        no_better &= tree.memo_floor[slot, q] <= tree.floor[depth, q]
    if not no_better:
        tree.memo_sets[slot, 0], tree.memo_sets[slot, 1] = key, subset
        for q in range(tree.floor.shape[1]):
            tree.memo_floor[slot, q] = tree.floor[depth, q]
    return bool(no_better)


@kernel
def price_all(
    data: Data,
    tree: Tree,
    subsets: IntArray,
    cutoffs: IntArray,
    bounds: IntArray,
    priced: NDArray[np.bool_],
    stop: Flag,
) -> None:
    """Raise each subset's bound to its least makespan, or else to just above its cutoff."""
    for at in range(len(subsets)):
        subset = subsets[at]
        makespan = price(data, tree, subset, bounds[subset], cutoffs[at], stop)
        if makespan == STOPPED:
            return
        bounds[subset], priced[subset] = makespan, makespan <= cutoffs[at]
