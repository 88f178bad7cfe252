"""Moves between two factories."""

from typing import NamedTuple

import numpy as np

from dfsp.heuristics.chance import Rng, below, uniform
from dfsp.heuristics.kernels import insert, job_at, refresh, scan_insertions, take_out
from dfsp.heuristics.neighbourhoods import scan_guests, scan_tails
from dfsp.heuristics.reordering import best_place
from dfsp.heuristics.state import Plan, Shop
from dfsp.heuristics.tuning import Tuning
from dfsp.runtime.compiling import inlined, spliced, subkernel

TRANSFER, SWAP, TAILS = range(3)
_TRANSFERS = 0.3  # of the tries


class Pair(NamedTuple):
    """Two factories, and the terms of the energy that guides the search between them."""

    one: int
    other: int
    one_rate: float
    other_rate: float
    horizon: int
    late_rate: float  # for each tick past the horizon
    apart_rate: float  # for each tick between the two makespans
    far_apart_rate: float  # for the square of those ticks


@inlined
def reverse(pair: Pair) -> Pair:
    return Pair(
        pair.other,
        pair.one,
        pair.other_rate,
        pair.one_rate,
        pair.horizon,
        pair.late_rate,
        pair.apart_rate,
        pair.far_apart_rate,
    )


@inlined
def energy(pair: Pair, one_span: int, other_span: int) -> float:
    late = max(one_span - pair.horizon, 0) + max(other_span - pair.horizon, 0)
    apart = float(abs(one_span - other_span))
    return (
        pair.one_rate * one_span
        + pair.other_rate * other_span
        + pair.late_rate * late
        + (pair.apart_rate + pair.far_apart_rate * apart) * apart
    )


@subkernel
def energy_now(plan: Plan, pair: Pair) -> float:
    return energy(pair, plan.span[pair.one], plan.span[pair.other])


@subkernel
def exchange(shop: Shop, plan: Plan, tuning: Tuning, rng: Rng, pair: Pair, force: bool) -> bool:
    """Try a move from a random position of the first factory, and say whether one was made.

    It is made if it is no worse. If forced, it is the likeliest trade of two jobs, however bad.
    """
    one, other = pair.one, pair.other
    size, other_size = plan.size[one], plan.size[other]
    draw = uniform(rng)
    kind = TRANSFER if draw < _TRANSFERS else TAILS if draw > 1 - tuning.tails else SWAP
    if force or (kind == TRANSFER and size <= shop.min_jobs):
        kind = SWAP
    if size == 0 or (kind == SWAP and other_size == 0):
        return False
    at = below(rng, size)
    job = job_at(plan, one, at)

    gap = 1 if kind == SWAP else 0
    first, end = 0, other_size + 1 - gap
    if kind == TAILS:
        scan_tails(shop, plan, one, at, other)
        first = max(shop.min_jobs - size + at, 1 - at, 0)  # exchanging whole lines is no move
        end = min(end, at + other_size - shop.min_jobs + 1)
    else:
        scan_guests(shop, plan, one, at, other, other_size * gap)
        scan_insertions(shop, plan, other, job, 0, gap)
    to, least = -1, np.inf
    for k in range(first, end):
        span = plan.trial[1, 0] if kind == TRANSFER else plan.trial[1, np.uint64(k)]
        trial = energy(pair, span, plan.trial[0, np.uint64(k)])
        if trial < least:
            to, least = k, trial

    if force:
        _trade(shop, plan, rng, pair, at, to)
        return True
    if least > energy_now(plan, pair):
        return False
    if kind == TRANSFER:
        insert(shop, plan, other, to, take_out(shop, plan, one, at))
        return True
    moved = 1 if kind == SWAP else max(size - at, other_size - to)
    if kind == TAILS:
        plan.size[one], plan.size[other] = at + other_size - to, to + size - at
    for k in range(moved):
        held = plan.order[one, at + k]
        plan.order[one, at + k], plan.order[other, to + k] = plan.order[other, to + k], held
    refresh(shop, plan, one, at, (size - 1 - at) * gap)
    refresh(shop, plan, other, to, (other_size - 1 - to) * gap)
    return True


@spliced
def _trade(shop: Shop, plan: Plan, rng: Rng, pair: Pair, at: int, to: int) -> None:
    """Swap two jobs, each into its best position."""
    job, guest = take_out(shop, plan, pair.one, at), take_out(shop, plan, pair.other, to)
    insert(shop, plan, pair.one, best_place(shop, plan, rng, pair.one, guest)[0], guest)
    insert(shop, plan, pair.other, best_place(shop, plan, rng, pair.other, job)[0], job)
