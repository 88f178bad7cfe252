"""The search's iteration: ruin, rebuild, descend, and accept as annealing would.

It is the iterated greedy of Ruiz and Stützle (2007), on one pair of factories at a time.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dfsp.core.numbers import IntArray
from dfsp.heuristics.chance import Rng, below, uniform
from dfsp.heuristics.exchanging import Pair, energy, energy_now, exchange, reverse
from dfsp.heuristics.kernels import insert, refresh, set_line, take_out
from dfsp.heuristics.reordering import best_place, in_focus, sweep
from dfsp.heuristics.state import Flag, Jobs, Plan, Shop
from dfsp.heuristics.tuning import Tuning
from dfsp.runtime.compiling import inlined, is_raised, kernel, spliced, subkernel, widened

# The entries of `Walk.record`. A schedule ranks by how late it is, and then by its value.
LATENESS, VALUE, FOUND_AT, ITERATIONS, RECENT_LATENESS, RECENT_VALUE, RECENT_AT, BEGUN_AT = range(8)
UNSEEN = 2**62

_CYCLE_GROWTH = 1.5


class Walk(NamedTuple):
    """One thread's progress. Its recent best is the best since it last began afresh."""

    rng: Rng
    record: IntArray
    best_order: Jobs
    best_size: IntArray
    spare: Jobs  # two rows for the lines as they were, and one for the jobs removed
    late_rate: NDArray[np.float64]
    machines: int
    spread: float  # of the times, in ticks


@kernel
def advance(
    shop: Shop,
    plan: Plan,
    walk: Walk,
    tuning: Tuning,
    until: int,
    patience: int,
    goal: int,
    stop: Flag,
) -> None:
    """Iterate up to iteration `until`, unless patience runs out or a value of `goal` is met."""
    record = walk.record
    _note(shop, plan, walk)
    while record[ITERATIONS] < min(until, record[FOUND_AT] + patience) and not is_raised(stop):
        if record[LATENESS] == 0 and record[VALUE] <= goal:
            return
        record[ITERATIONS] += 1
        stalled = record[ITERATIONS] - record[RECENT_AT]
        if stalled > max(tuning.restart * len(shop.lead), record[RECENT_AT] - record[BEGUN_AT]):
            _shuffle(shop, plan, walk.rng)
            record[RECENT_LATENESS], record[BEGUN_AT] = UNSEEN, record[ITERATIONS]
        _iterate(shop, plan, walk, tuning, stop)


@spliced
def _iterate(shop: Shop, plan: Plan, walk: Walk, tuning: Tuning, stop: Flag) -> None:
    # Each cycle is longer than the last, so whenever the search ends, one has just been finished.
    phase = math.log(walk.record[ITERATIONS] + 32) / math.log(_CYCLE_GROWTH) % 1
    rng, temperature = (
        walk.rng,
        tuning.temperature * walk.machines * walk.spread * tuning.cooling**phase,
    )
    balance = tuning.loosest + (tuning.tightest - tuning.loosest) * phase**2
    pair = _choose_pair(shop, plan, walk, tuning, balance)
    factories, sizes = (pair.one, pair.other), (plan.size[pair.one], plan.size[pair.other])
    for side in range(2):
        for k in range(sizes[side]):
            walk.spare[side, k] = plan.order[factories[side], k]
    limit = energy_now(plan, pair) - temperature * math.log(uniform(rng))

    paired = pair.one != pair.other
    trading = paired and uniform(rng) < tuning.trades
    if not (trading and exchange(shop, plan, tuning, rng, reverse(pair), trading)):
        _ruin_and_rebuild(shop, plan, walk, tuning, pair)
    while True:
        before = energy_now(plan, pair)
        for side in range(1 + paired):
            sweep(shop, plan, tuning, rng, factories[side])
        _note(shop, plan, walk)
        if paired and not trading:  # or the first exchange would undo the trade
            smaller = max(min(plan.size[pair.one], plan.size[pair.other]), 1)
            for _ in range(int(tuning.exchanges * smaller + uniform(rng))):
                either = pair if uniform(rng) < 0.5 else reverse(pair)
                if not is_raised(stop) and exchange(shop, plan, tuning, rng, either, trading):
                    _note(shop, plan, walk)
        if energy_now(plan, pair) >= before or is_raised(stop):
            break

    if energy_now(plan, pair) > limit:
        for side in range(1 + paired):
            set_line(shop, plan, factories[side], walk.spare[side, : sizes[side]])
    # The price of lateness rises while the walk is late, and falls while it is not.
    late = plan.span[_longest(plan)] > shop.horizon
    walk.late_rate[0] = min(max(walk.late_rate[0] * (1.05 if late else 0.97), 0.05), 1e4)


@spliced
def _choose_pair(shop: Shop, plan: Plan, walk: Walk, tuning: Tuning, balance: float) -> Pair:
    """Take the factory of a random job, or the longest, and any other. A lone one is both."""
    rng, factories = walk.rng, len(plan.size)
    one, job = 0, below(rng, len(shop.lead))
    while job >= plan.size[one]:
        one, job = one + 1, job - plan.size[one]
    if shop.minimax and uniform(rng) < tuning.longest:
        one = _longest(plan)
    other = (one + 1 + below(rng, factories - 1)) % factories
    if shop.minimax:
        # The largest makespan alone would be blind to most moves.
        rate = 0.5 if one == other else 0.7
        return Pair(
            one, other, rate, rate, UNSEEN, 0.0, rate * balance, 0.03 * balance / walk.spread
        )
    # In units of the rate at which the pair's jobs are made, so that one temperature serves.
    size, other_size = plan.size[one], plan.size[other]
    rate, other_rate = float(shop.rates[one]), float(shop.rates[other])
    unit = max((size * rate + other_size * other_rate) / (size + other_size), 1.0)
    unit *= 2 if one == other else 1
    return Pair(
        one, other, rate / unit, other_rate / unit, shop.horizon, walk.late_rate[0], 0.0, 0.0
    )


@spliced
def _ruin_and_rebuild(shop: Shop, plan: Plan, walk: Walk, tuning: Tuning, pair: Pair) -> None:
    rng, removed, one, other = walk.rng, walk.spare[2], pair.one, pair.other
    jobs = plan.size[one] + plan.size[other] * (one != other)
    count = min(2 + below(rng, int(tuning.ruin) - 1), jobs)
    for k in range(count):
        factory = one if below(rng, jobs - k) < plan.size[one] else other
        at = below(rng, plan.size[factory])
        while not in_focus(tuning, rng, at, plan.size[factory]):
            at = below(rng, plan.size[factory])
        removed[k] = take_out(shop, plan, factory, at)

    for k in range(count):
        job, factory = widened(removed[k]), one
        at, span = best_place(shop, plan, rng, one, job)
        if one != other:
            there, other_span = best_place(shop, plan, rng, other, job)
            owed, other_owed = shop.min_jobs - plan.size[one], shop.min_jobs - plan.size[other]
            better = energy(pair, plan.span[one], other_span) < energy(pair, span, plan.span[other])
            if max(owed, 0) + max(other_owed, 0) >= count - k and min(owed, other_owed) <= 0:
                better = other_owed > 0
            if better:
                factory, at = other, there
        insert(shop, plan, factory, at, job)


@subkernel
def _note(shop: Shop, plan: Plan, walk: Walk) -> None:
    """Keep the plan if it is the best so far."""
    record, longest = walk.record, plan.span[_longest(plan)]
    value = longest
    if not shop.minimax:
        value = 0
        for factory in range(len(plan.size)):
            value += shop.rates[factory] * plan.span[factory]
    lateness = max(longest - shop.horizon, 0)
    if _precedes(lateness, value, record[RECENT_LATENESS], record[RECENT_VALUE]):
        record[RECENT_LATENESS], record[RECENT_VALUE] = lateness, value
        record[RECENT_AT] = record[ITERATIONS]
    if _precedes(lateness, value, record[LATENESS], record[VALUE]):
        record[LATENESS], record[VALUE], record[FOUND_AT] = lateness, value, record[ITERATIONS]
        for factory in range(len(plan.size)):
            walk.best_size[factory] = plan.size[factory]
            for k in range(plan.size[factory]):
                walk.best_order[factory, k] = plan.order[factory, k]


@inlined
def _precedes(lateness: int, value: int, other_lateness: int, other_value: int) -> bool:
    return lateness < other_lateness or (lateness == other_lateness and value < other_value)


@subkernel
def _longest(plan: Plan) -> int:
    longest = 0
    for factory in range(len(plan.span)):
        if plan.span[factory] > plan.span[longest]:
            longest = factory
    return longest


@spliced
def _shuffle(shop: Shop, plan: Plan, rng: Rng) -> None:
    """Swap every job with a random one, anywhere."""
    order, factories = plan.order, len(plan.size)
    for one in range(factories):
        for at in range(plan.size[one]):
            other = below(rng, factories)
            other = other if plan.size[other] else one
            to = below(rng, plan.size[other])
            order[one, at], order[other, to] = order[other, to], order[one, at]
    for factory in range(factories):
        refresh(shop, plan, factory, 0, 0)
