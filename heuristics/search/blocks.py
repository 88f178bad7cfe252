"""Drawing the two blocks of jobs that a move of the annealing would exchange."""

import math

from dfsp.heuristics.kernels.editing import free_in, may_make
from dfsp.heuristics.kernels.plant.replayed import ReplayedSolution
from dfsp.heuristics.search.randomness import below, uniform
from dfsp.heuristics.search.state import Block, SearchState
from dfsp.runtime.compiling.kernels import subkernel


@subkernel
def choose_blocks(line: ReplayedSolution, state: SearchState) -> bool:
    """Draw a block, and another at a like place. Say whether they can be exchanged."""
    rng, parameters, pair = state.rng, state.parameters, state.pair
    source = pair.one if uniform(rng) < 0.5 else pair.other
    target = source if uniform(rng) >= parameters.between_share else pair.one + pair.other - source
    size, target_size = line.size[source], line.size[target]
    free, target_free = free_in(line, source), free_in(line, target)
    if free == 0:
        return False
    at = line.pinned[source] + below(rng, free)
    count = min(_block_size(state), size - at)
    by_family = uniform(rng) < parameters.batch_share
    if by_family:
        at, count = _batch_around(line, source, at)
    others = _block_size(state) if uniform(rng) < parameters.swap_share else 0
    # Every order of magnitude is as likely, so most moves are short.
    distance = int(math.exp(uniform(rng) * math.log(target_free + 2)))
    after = uniform(rng) < 0.5
    if source == target:
        distance -= 1 if others else 0
        to = at + count + distance if after else at - distance - others
    else:
        to = (2 * (at - line.pinned[source]) + 1) * target_free // (2 * free)
        to += line.pinned[target] + (distance - 1 if after else 1 - distance)
    if to < line.pinned[target] or to + others > target_size:
        return False
    if by_family and to < target_size:
        to, batch = _batch_around(line, target, to)
        others = batch if others else 0
    first, second = state.first_block, state.second_block
    if source == target and not after:
        first, second = second, first
    first.factory, first.at, first.size = source, at, count
    second.factory, second.at, second.size = target, to, others
    return source == target or (_may_move(line, first, second) and _may_move(line, second, first))


@subkernel
def _batch_around(line: ReplayedSolution, factory: int, position: int) -> tuple[int, int]:
    """Return the first position and the size of the run of one family that has this position."""
    row, family = line.first_row[factory], line.shop.family
    first = last = row + position
    front = row + line.pinned[factory]
    while first > front and family[line.order[first - 1]] == family[line.order[first]]:
        first -= 1
    end = row + line.size[factory]
    while last + 1 < end and family[line.order[last + 1]] == family[line.order[last]]:
        last += 1
    return first - row, last + 1 - first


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
