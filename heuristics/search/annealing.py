"""An iteration on lines that are replayed: a round of simulated annealing on a pair of factories.

The one move exchanges two blocks of jobs, in one line or in two. With an empty block it is a
shift. Most moves are bad, so an estimate screens them before they are replayed.
"""

import math

from dfsp.heuristics.kernels.editing import copy_jobs, may_make, refresh, reserve
from dfsp.heuristics.kernels.plant.estimates import add, begin, drop, keep, tabulate_estimates
from dfsp.heuristics.kernels.plant.replayed import ReplayedSolution, replay_line
from dfsp.heuristics.search import moves
from dfsp.heuristics.search.acceptance import (
    adapt_late_rate,
    current_cost,
    cycle_phase,
    penalised_cost,
    temperature_at,
    weigh_pair,
)
from dfsp.heuristics.search.destruction import choose_pair
from dfsp.heuristics.search.randomness import below, uniform
from dfsp.heuristics.search.state import Block, SearchState, update_best
from dfsp.runtime.compiling.kernels import implements, separate, subkernel
from dfsp.runtime.compiling.primitives import is_raised
from dfsp.runtime.compiling.records import Flag

_FAR = 2.0**61


@implements(moves.iterate)
def anneal(line: ReplayedSolution, state: SearchState, stop: Flag) -> None:
    pair, parameters, phase = state.pair, state.parameters, cycle_phase(state)
    choose_pair(line, state)
    weigh_pair(line, state, phase)
    temperature = temperature_at(state, phase)
    jobs = line.size[pair.one] + (line.size[pair.other] if pair.one != pair.other else 0)
    tries, replays = int(parameters.tries_per_job * jobs), 0
    cost, screening = current_cost(line, pair), parameters.replay_share < 1
    for _ in range(tries):
        if not _choose_blocks(line, state):
            continue
        luck = -math.log(uniform(state.rng))
        if screening and _estimate(line, state) - cost > (temperature + state.blur) * luck:
            continue
        if is_raised(stop):
            return
        replays += 1
        if _try_exchange(line, state, cost + temperature * luck):
            cost = current_cost(line, pair)
            update_best(line, state)
    # The screen is kept as wide as lets the wanted share of the moves through.
    step = (
        parameters.blur_step if replays < parameters.replay_share * tries else -parameters.blur_step
    )
    state.blur = min(max(state.blur * (1 + step), 0.01 * line.tick_value), _FAR)
    adapt_late_rate(line, state)


@subkernel
def _choose_blocks(line: ReplayedSolution, state: SearchState) -> bool:
    """Draw a block, and another at a like place. Say whether they can be exchanged."""
    rng, parameters, pair = state.rng, state.parameters, state.pair
    source = pair.one if uniform(rng) < 0.5 else pair.other
    target = source if uniform(rng) >= parameters.between_share else pair.one + pair.other - source
    size, target_size = line.size[source], line.size[target]
    if size == 0:
        return False
    at = below(rng, size)
    count = min(_block_size(state), size - at)
    others = _block_size(state) if uniform(rng) < parameters.swap_share else 0
    # Every order of magnitude is as likely, so most moves are short.
    distance = int(math.exp(uniform(rng) * math.log(target_size + 2)))
    after = uniform(rng) < 0.5
    if source == target:
        distance -= 1 if others else 0
        to = at + count + distance if after else at - distance - others
    else:
        to = (2 * at + 1) * target_size // (2 * size) + (distance - 1 if after else 1 - distance)
    if to < 0 or to + others > target_size:
        return False
    first, second = state.first_block, state.second_block
    if source == target and not after:
        first, second = second, first
    first.factory, first.at, first.size = source, at, count
    second.factory, second.at, second.size = target, to, others
    return source == target or (_may_move(line, first, second) and _may_move(line, second, first))


@subkernel
def _block_size(state: SearchState) -> int:
    share, draw = state.parameters.block_share, uniform(state.rng)
    if draw >= share:
        return 1
    return 2 + int(draw * draw / (share * share) * (state.parameters.longest_block - 1))


@subkernel
def _may_move(line: ReplayedSolution, block: Block, other: Block) -> bool:
    """Where factories bar some jobs, a line may run short on the way, at a penalty."""
    if not line.restricted:
        return line.size[block.factory] - block.size + other.size >= line.min_jobs
    row, allowed = line.first_row[block.factory] + block.at, True
    for k in range(row, row + block.size):
        allowed &= may_make(line, other.factory, line.order[k])
    return allowed


@subkernel
def _cost_with(
    line: ReplayedSolution, state: SearchState, first_span: int, second_span: int
) -> float:
    """Return the pair's penalised cost, with new values for the blocks' lines."""
    pair, first, second = state.pair, state.first_block.factory, state.second_block.factory
    one, other = line.span[pair.one], line.span[pair.other]
    one = first_span if pair.one == first else second_span if pair.one == second else one
    other = first_span if pair.other == first else second_span if pair.other == second else other
    return penalised_cost(pair, one, other)


@subkernel
def _estimate(line: ReplayedSolution, state: SearchState) -> float:
    first, second = state.first_block, state.second_block
    span = _estimate_line(line, first, second)
    other = span if first.factory == second.factory else _estimate_line(line, second, first)
    return _cost_with(line, state, span, other)


@subkernel
def _estimate_line(line: ReplayedSolution, own: Block, other: Block) -> int:
    """Estimate the value of a block's line. If both are in it, `own` must be the earlier."""
    sums, shop, timetable, factory = line.estimates, line.shop, line.timetable, own.factory
    if sums.stale[factory]:
        tabulate_estimates(sums, line, shop, timetable, factory)
    row, size = line.first_row[factory], line.size[factory]
    here, there, last = row + own.at, line.first_row[other.factory] + other.at, row + size
    begin(sums, shop, timetable, row, own.at)
    drop(sums, line, timetable, here, here + own.size)
    add(sums, line, shop, factory, _lag(line, min(here + 1, last)), there, there + other.size)
    rest = here + own.size
    if other.factory == factory:
        keep(sums, shop, timetable, rest, there)
        drop(sums, line, timetable, there, there + other.size)
        add(sums, line, shop, factory, _lag(line, min(there + 1, last)), here, here + own.size)
        rest = there + other.size
    keep(sums, shop, timetable, rest, last)
    makespan, delay = timetable.ends[shop.machines, last], sums.time - sums.clock[last]
    excess = max(makespan + delay - line.deadline, 0) - max(makespan - line.deadline, 0)
    rise = sums.rise + float(shop.rates[factory]) * delay + float(line.excess_rate) * excess
    return int(max(min(line.span[factory] + rise, _FAR), -_FAR))


@subkernel
def _lag(line: ReplayedSolution, row: int) -> int:
    return line.timetable.ends[line.shop.machines, row] - line.estimates.clock[row]


@separate
def _try_exchange(line: ReplayedSolution, state: SearchState, limit: float) -> bool:
    """Exchange the blocks if the pair's penalised cost stays within the limit."""
    first, second = state.first_block, state.second_block
    size = _write_line(line, first, second, 0)
    span = other = replay_line(line, first.factory, line.trial, 0, first.at, size)
    other_size = 0
    if first.factory != second.factory:
        other_size = _write_line(line, second, first, size + 1)
        other = replay_line(line, second.factory, line.trial, size + 1, second.at, other_size)
    if _cost_with(line, state, span, other) > limit:
        return False
    # The line that shrinks goes first, so that the other finds room.
    if first.factory != second.factory and other_size < line.size[second.factory]:
        _adopt(line, second, size + 1, other_size)
        _adopt(line, first, 0, size)
        return True
    _adopt(line, first, 0, size)
    if first.factory != second.factory:
        _adopt(line, second, size + 1, other_size)
    return True


@subkernel
def _write_line(line: ReplayedSolution, own: Block, other: Block, at: int) -> int:
    """Write a block's line as a trial, from the block on, and return its size."""
    order, trial, row = line.order, line.trial.order, line.first_row[own.factory]
    here, there = row + own.at, line.first_row[other.factory] + other.at
    copy_jobs(order, there, trial, at + own.at, other.size)
    written, rest = at + own.at + other.size, here + own.size
    if other.factory == own.factory:
        copy_jobs(order, rest, trial, written, there - rest)
        copy_jobs(order, here, trial, written + there - rest, own.size)
        written, rest = written + there - here, there + other.size
    left = row + line.size[own.factory] - rest
    copy_jobs(order, rest, trial, written, left)
    return written + left - at


@subkernel
def _adopt(line: ReplayedSolution, block: Block, at: int, size: int) -> None:
    reserve(line, block.factory, size)
    row = line.first_row[block.factory] + block.at
    copy_jobs(line.trial.order, at + block.at, line.order, row, size - block.at)
    line.size[block.factory] = size
    refresh(line, block.factory, block.at, 0)
