"""Drawing the two blocks of jobs that a move of the annealing would exchange."""

import math

from dfsp.heuristics.kernels.editing import free_in, may_make
from dfsp.heuristics.kernels.plant.replayed import ReplayedSolution
from dfsp.heuristics.search.randomness import below, uniform
from dfsp.heuristics.search.state import Block, SearchState
from dfsp.runtime.compiling.kernels import subkernel


@subkernel
def choose_style(line: ReplayedSolution, state: SearchState) -> None:
    rng, parameters, pair, style = state.rng, state.parameters, state.pair, state.style
    style.source = source = pair.one if uniform(rng) < 0.5 else pair.other
    between = uniform(rng) < parameters.between_share
    style.target = pair.one + pair.other - source if between else source
    style.count = _block_size(state)
    style.others = _block_size(state) if uniform(rng) < parameters.swap_share else 0
    style.whole = uniform(rng) < parameters.batch_share
    style.to_kin = uniform(rng) < parameters.kin_share
    style.after, style.reach = uniform(rng) < 0.5, math.log(free_in(line, style.target) + 2)


@subkernel
def choose_blocks(line: ReplayedSolution, state: SearchState) -> bool:
    """Draw a block, and another at a like place. Say whether they can be exchanged."""
    rng, parameters, style = state.rng, state.parameters, state.style
    source, target, others = style.source, style.target, style.others
    whole, to_kin, after = style.whole, style.to_kin, style.after
    if free_in(line, source) == 0:
        return False
    at = line.pinned[source] + below(rng, free_in(line, source))
    count, family = min(style.count, line.size[source] - at), _family(line, source, at)
    first, end = at, at + count
    if whole or to_kin:
        first, end = _batch_around(line, source, at)
        while whole and end < line.size[source] and uniform(rng) < parameters.further_share:
            end = _batch_around(line, source, end)[1]
        at, count = (first, end - first) if whole else (at, min(count, end - at))
    # Every order of magnitude is as likely, so most moves are short.
    distance = int(math.exp(uniform(rng) * style.reach))
    if source == target:
        distance -= 1 if others else 0
        to = end + distance if after else first - distance - others
    else:
        to = _like_place(line, source, at, target) + (distance - 1 if after else 1 - distance)
    if to < line.pinned[target] or to + others > line.size[target]:
        return False
    if to < line.size[target] and (whole or to_kin):
        kin = _nearest(line, target, to, family, after, parameters.kin_reach) if to_kin else -1
        if kin >= 0 and not (whole and others):
            to = kin + (others == 0 and uniform(rng) < 0.5)
        else:
            to, end = _batch_around(line, target, to if kin < 0 else kin)
            # Lines stay in step if they exchange about as many jobs.
            enough = min(to + count - 1, line.size[target]) if source != target else 0
            while others and whole and end < enough:
                end = _batch_around(line, target, end)[1]
            others = end - to if others and whole else others
    overlaps = source == target and (to < at + count if after else to + others > at)
    if overlaps or to + others > line.size[target]:
        return False
    own, other = state.first_block, state.second_block
    if source == target and not after:
        own, other = other, own
    own.factory, own.at, own.size = source, at, count
    other.factory, other.at, other.size = target, to, others
    return source == target or (_may_move(line, own, other) and _may_move(line, other, own))


@subkernel
def _family(line: ReplayedSolution, factory: int, position: int) -> int:
    return line.shop.family[line.order[line.first_row[factory] + position]]


@subkernel
def _like_place(line: ReplayedSolution, source: int, at: int, target: int) -> int:
    share = (at - line.pinned[source] + 0.5) / free_in(line, source)
    return line.pinned[target] + int(share * free_in(line, target))


@subkernel
def _nearest(
    line: ReplayedSolution, factory: int, position: int, family: int, forwards: bool, reach: int
) -> int:
    """Return the next position with a job of a family, or -1 if none is within reach."""
    room = line.size[factory] - position if forwards else position - line.pinned[factory] + 1
    for _ in range(min(room, reach)):
        if _family(line, factory, position) == family:
            return position
        position += 1 if forwards else -1
    return -1


@subkernel
def _batch_around(line: ReplayedSolution, factory: int, position: int) -> tuple[int, int]:
    """Return the first position of the run of one family that has this position, and its end."""
    first, end, family = position, position + 1, _family(line, factory, position)
    while first > line.pinned[factory] and _family(line, factory, first - 1) == family:
        first -= 1
    while end < line.size[factory] and _family(line, factory, end) == family:
        end += 1
    return first, end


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
        return line.size[block.factory] - block.size + other.size >= line.min_jobs[block.factory]
    row, allowed = line.first_row[block.factory] + block.at, True
    for k in range(row, row + block.size):
        allowed &= may_make(line, other.factory, line.order[k])
    return allowed
