"""Local search within one factory."""

import numpy as np

from dfsp.heuristics.chance import Rng, below, uniform
from dfsp.heuristics.kernels import refresh, retabulate, scan_insertions
from dfsp.heuristics.neighbourhoods import scan_shifts, scan_swaps
from dfsp.heuristics.state import Plan, Shop
from dfsp.heuristics.tuning import Tuning
from dfsp.runtime.compiling import inlined, spliced, subkernel, widened

_LONGEST_BLOCK = 5


@inlined
def in_focus(tuning: Tuning, rng: Rng, position: int, size: int) -> bool:
    """Favour the ends of a line. Machines have little slack there, and much in the middle."""
    return (min(position, size - 1 - position) + 1) * uniform(rng) <= tuning.focus


@subkernel
def _any_within(plan: Plan, rng: Rng, count: int, limit: int) -> int:
    """Return a random one of the moves just scanned whose makespan is within the limit, or -1."""
    spans, allowed = plan.trial[0], 0
    narrow = spans.dtype.type(limit)
    for k in range(count):
        allowed += spans[k] <= narrow
    if allowed == 0:
        return -1
    skip, chosen = below(rng, allowed), -1
    while skip >= 0:
        chosen += 1
        skip -= spans[np.uint64(chosen)] <= narrow
    return chosen


@subkernel
def best_place(shop: Shop, plan: Plan, rng: Rng, factory: int, job: int) -> tuple[int, int]:
    """Return one of a job's best positions in a factory, and the makespan with it there."""
    scan_insertions(shop, plan, factory, job, 0, 0)
    spans, count = plan.trial[0], plan.size[factory] + 1
    least = spans[0]
    for k in range(count):
        least = min(least, spans[k])
    return _any_within(plan, rng, count, widened(least)), widened(least)


@subkernel
def sweep(shop: Shop, plan: Plan, tuning: Tuning, rng: Rng, factory: int) -> None:
    """Go along a line, and move each job that is tried to a random place that is no worse.

    Only the tables that the next position needs are kept up, so a move costs only its distance.
    """
    size = plan.size[factory]
    if size < 2:
        return
    tabulated = 0  # the longest prefix whose table stands
    for at in range(size):
        if not in_focus(tuning, rng, at, size):
            continue
        retabulate(shop, plan, factory, (tabulated, at), (size, size))
        swap, length = uniform(rng) < tuning.swaps, 1
        if swap:
            scan_swaps(shop, plan, factory, at)
        else:
            if uniform(rng) < tuning.blocks:
                length = min(size - at, 2 + int(uniform(rng) * uniform(rng) * (_LONGEST_BLOCK - 1)))
            scan_shifts(shop, plan, factory, at, length)
        plan.trial[0, at] = plan.span[factory] + 1  # staying put is no move
        to = _any_within(plan, rng, size - length + 1, plan.span[factory])
        tabulated = at
        if to >= 0:
            plan.span[factory] = plan.trial[0, to]
            _move(plan, factory, at, to, length, swap)
            tabulated = min(at, to)
            retabulate(shop, plan, factory, (at, at), (size - length - max(at, to), size - 2 - at))
    refresh(shop, plan, factory, tabulated, 0)


@spliced
def _move(plan: Plan, factory: int, at: int, to: int, length: int, swap: bool) -> None:
    line, block = plan.order[factory], plan.trial[1]
    if swap:
        line[at], line[to] = line[to], line[at]
        return
    for k in range(length):
        block[k] = line[at + k]
    for k in range(at, to):
        line[np.uint64(k)] = line[np.uint64(k + length)]
    for k in range(at - 1, to - 1, -1):
        line[np.uint64(k + length)] = line[np.uint64(k)]
    for k in range(length):
        line[to + k] = block[k]
