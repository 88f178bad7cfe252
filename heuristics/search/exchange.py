"""Local search between two lines: transferring a job, swapping two, and exchanging tails."""

import math

from dfsp.heuristics.kernels.editing import insert, job_at, refresh, reserve, take_out
from dfsp.heuristics.kernels.operations import score_guests, score_insertions, score_tails
from dfsp.heuristics.kernels.solution import Solution
from dfsp.heuristics.search import moves
from dfsp.heuristics.search.acceptance import current_cost, penalised_cost
from dfsp.heuristics.search.construction import best_position
from dfsp.heuristics.search.randomness import Rng, below, uniform
from dfsp.heuristics.search.state import SearchState, update_best
from dfsp.runtime.compiling.kernels import offers, separate, subkernel
from dfsp.runtime.compiling.primitives import is_raised
from dfsp.runtime.compiling.records import Flag

TRANSFER, SWAP, TAILS = range(3)


@offers(moves.improve_pair)
def improve_pair(solution: Solution, state: SearchState, stop: Flag) -> None:
    pair, rng = state.pair, state.rng
    shorter = max(min(solution.size[pair.one], solution.size[pair.other]), 1)
    for _ in range(int(state.parameters.exchanges * shorter + uniform(rng))):
        from_one = uniform(rng) < 0.5
        if not is_raised(stop) and exchange(solution, state, from_one, False):
            update_best(solution, state)


@offers(moves.trade)
def trade(solution: Solution, state: SearchState) -> bool:
    return exchange(solution, state, False, True)


@separate
def exchange(solution: Solution, state: SearchState, from_one: bool, forced: bool) -> bool:
    """Try a move from a random position of one of the pair's lines, and say if one was made.

    It is made if it is no worse. If forced, it is the likeliest trade of two jobs, however bad.
    """
    pair, parameters = state.pair, state.parameters
    source = pair.one if from_one else pair.other
    target = pair.one + pair.other - source
    size, target_size = solution.size[source], solution.size[target]
    draw, move = uniform(state.rng), SWAP
    if not forced and draw < parameters.transfer_share:
        move = TRANSFER if size > solution.min_jobs[source] else SWAP
    elif not forced and draw > 1 - parameters.tail_share:
        move = TAILS
    if size == 0 or (move == SWAP and target_size == 0):
        return False
    at = below(state.rng, size)

    gap = 1 if move == SWAP else 0
    first, end = 0, target_size + 1 - gap
    if move == TAILS:
        score_tails(solution, source, at, target)
        # Exchanging whole lines is no move.
        first = max(solution.min_jobs[source] - size + at, 0 if at else 1)
        end = min(end, at + target_size - solution.min_jobs[target] + 1)
    else:
        score_guests(solution, source, at, target, target_size * gap)
        score_insertions(solution, target, job_at(solution, source, at), 0, gap)
    to, least = -1, math.inf
    for k in range(first, end):
        left, entered = (
            solution.source_scores[0 if move == TRANSFER else k],
            solution.target_scores[k],
        )
        cost = penalised_cost(pair, left if from_one else entered, entered if from_one else left)
        if cost < least:
            to, least = k, cost

    if forced:
        _trade(solution, source, at, target, to, state.rng)
    elif least > current_cost(solution, pair):
        return False
    elif move == TRANSFER:
        insert(solution, target, to, take_out(solution, source, at))
    else:
        moved, returned = (1, 1) if move == SWAP else (size - at, target_size - to)
        _swap_runs(solution, source, at, moved, target, to, returned)
    return True


@subkernel
def _swap_runs(
    solution: Solution, source: int, at: int, moved: int, target: int, to: int, returned: int
) -> None:
    """Swap two runs of jobs that are equally long, or that both end their lines."""
    size = solution.size[source] - moved + returned
    target_size = solution.size[target] + moved - returned
    reserve(solution, source, size)
    reserve(solution, target, target_size)
    order = solution.order
    row, target_row = solution.first_row[source] + at, solution.first_row[target] + to
    for k in range(max(moved, returned)):
        order[row + k], order[target_row + k] = order[target_row + k], order[row + k]
    solution.size[source], solution.size[target] = size, target_size
    refresh(solution, source, at, size - at - returned)
    refresh(solution, target, to, target_size - to - moved)


@subkernel
def _trade(solution: Solution, source: int, at: int, target: int, to: int, rng: Rng) -> None:
    """Swap two jobs, each into its best position."""
    job, guest = take_out(solution, source, at), take_out(solution, target, to)
    insert(solution, source, best_position(solution, source, guest, rng), guest)
    insert(solution, target, best_position(solution, target, job, rng), job)
