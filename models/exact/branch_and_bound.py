"""Evaluating a set of jobs: its best sequence, by depth-first branch and bound."""

import numpy as np

from dfsp.models.exact.subsets import HASH_FACTOR
from dfsp.models.exact.tree import Tree, bound_children, descend, open_root
from dfsp.runtime.compiling.kernels import kernel, subkernel
from dfsp.runtime.compiling.primitives import any_lane, is_raised, load, lowest_bit, store
from dfsp.runtime.compiling.records import Flag, Integers

_STOPPED = -1


def forget(tree: Tree) -> None:
    """Clear the nodes seen. This must come between two searches of one subset."""
    np.asarray(tree.seen_subset)[:] = 0


def best_sequence(tree: Tree, subset: int, makespan: int, stop: Flag) -> list[int]:
    """Return a sequence for the subset that takes no more than `makespan`; if stopped, none."""
    forget(tree)
    subsets, cutoffs, bounds = (np.array([n], np.int64).data for n in (subset, makespan, makespan))
    if not evaluate_all(tree, subsets, cutoffs, bounds, stop) or bounds[0] > makespan:
        return []
    return tree.best_sequence[: subset.bit_count()].tolist()


@kernel
def evaluate_all(
    tree: Tree, subsets: Integers, cutoffs: Integers, bounds: Integers, stop: Flag
) -> int:
    """Raise each subset's bound to its least makespan, or else to just above its cutoff.

    Return how many were done before the flag was raised.
    """
    for at in range(len(subsets)):
        makespan = _evaluate(tree, subsets[at], bounds[at], cutoffs[at], stop)
        if makespan == _STOPPED:
            return at
        bounds[at] = makespan
    return len(subsets)


@subkernel
def _evaluate(tree: Tree, subset: int, lower_bound: int, cutoff: int, stop: Flag) -> int:
    size = _count(subset)
    if size == 0:
        return 0
    tree.unplaced[0], tree.in_front[0] = subset, 0
    open_root(tree)
    best, depth = cutoff + 1, 0
    _branch(tree, depth, best)
    while depth >= 0 and best > lower_bound:
        if is_raised(stop):
            return _STOPPED
        child = tree.children_left[depth] - 1
        if child < 0 or tree.child_bound[depth, child] >= best:
            depth -= 1
            continue
        tree.children_left[depth] = child
        job, at_back = tree.child_job[depth, child], tree.branches_at_back[depth] != 0
        in_front = _count(tree.in_front[depth])
        tree.sequence[size - 1 - (depth - in_front) if at_back else in_front] = job
        tree.unplaced[depth + 1] = tree.unplaced[depth] ^ 1 << job
        tree.in_front[depth + 1] = tree.in_front[depth] | (0 if at_back else 1 << job)
        if depth + 1 == size:
            tree.best = best = tree.child_bound[depth, child]
            for k in range(size):
                tree.best_sequence[k] = tree.sequence[k]
        elif descend(tree, depth, job, at_back) < best and not _is_dominated(tree, depth + 1):
            depth += 1
            _branch(tree, depth, best)
    return best


@subkernel
def _count(jobs: int) -> int:
    count = 0
    while jobs:
        jobs &= jobs - 1
        count += 1
    return count


@subkernel
def _branch(tree: Tree, depth: int, best: int) -> None:
    """List the children at the end where fewer survive, or else where their bounds are higher."""
    tree.best = best
    bound_children(tree, depth)
    surplus = slack = 0  # of the front over the back
    unplaced = tree.unplaced[depth]
    while unplaced:
        job = lowest_bit(unplaced)
        unplaced &= unplaced - 1
        front, back = best - tree.front_bounds[0, job], best - tree.back_bounds[0, job]
        surplus += (1 if front > 0 else 0) - (1 if back > 0 else 0)
        slack += max(front, 0) - max(back, 0)
    at_back = surplus > 0 or (surplus == 0 and slack > 0)

    bounds = tree.back_bounds if at_back else tree.front_bounds
    count, unplaced = 0, tree.unplaced[depth]
    while unplaced:
        job = lowest_bit(unplaced)
        unplaced &= unplaced - 1
        if bounds[0, job] < best:
            at = count
            while at > 0 and tree.child_bound[depth, at - 1] < bounds[0, job]:
                tree.child_bound[depth, at] = tree.child_bound[depth, at - 1]
                tree.child_job[depth, at] = tree.child_job[depth, at - 1]
                at -= 1
            tree.child_bound[depth, at], tree.child_job[depth, at] = bounds[0, job], job
            count += 1
    tree.branches_at_back[depth], tree.children_left[depth] = at_back, count


@subkernel
def _is_dominated(tree: Tree, depth: int) -> bool:
    """Whether a node with the same jobs at each end, and no worse state, has been searched."""
    if not tree.state_is_whole:
        return False
    subset, zero = tree.unplaced[0], tree.zero
    sets = tree.unplaced[depth] << 32 | tree.in_front[depth]
    slot = (sets + subset) * HASH_FACTOR >> 40 & len(tree.seen_sets) - 1
    dominated = tree.seen_sets[slot] == sets and tree.seen_subset[slot] == subset
    for column in range(0, tree.state_width, len(zero)):
        state = load(zero, tree.state, depth, column)
        dominated = dominated and not any_lane(state < load(zero, tree.seen_state, slot, column))
    if not dominated:
        tree.seen_sets[slot], tree.seen_subset[slot] = sets, subset
        for column in range(0, tree.state_width, len(zero)):
            store(load(zero, tree.state, depth, column), tree.seen_state, slot, column)
    return dominated
