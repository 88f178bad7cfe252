"""Local search within one line: shifting a job or a block of jobs, and swapping two jobs."""

from dfsp.heuristics.kernels.editing import copy_jobs, refresh
from dfsp.heuristics.kernels.operations import (
    score_shifts,
    score_swaps,
    tabulate_heads,
    tabulate_tails,
)
from dfsp.heuristics.kernels.solution import Solution
from dfsp.heuristics.search import moves
from dfsp.heuristics.search.construction import any_within
from dfsp.heuristics.search.destruction import in_focus
from dfsp.heuristics.search.randomness import uniform
from dfsp.heuristics.search.state import SearchState
from dfsp.runtime.compiling.kernels import offers, subkernel
from dfsp.runtime.compiling.records import Flag


@offers(moves.improve_line)
def sweep(solution: Solution, state: SearchState, factory: int, stop: Flag) -> None:
    """Go along a line, and move each job that is tried to a random place that is no worse.

    Only the heads and tails that the next position needs are kept up, so a move costs only its
    distance.
    """
    size, scores = solution.size[factory], solution.target_scores
    rng, parameters = state.rng, state.parameters
    if size < 2:
        return
    known = 0  # the longest head that stands
    for at in range(size):
        if not in_focus(state, at, size):
            continue
        tabulate_heads(solution, factory, known, at)
        swap, length = uniform(rng) < parameters.swap_share, 1
        if swap:
            score_swaps(solution, factory, at)
        else:
            if uniform(rng) < parameters.block_share:
                longer = int(uniform(rng) * uniform(rng) * (parameters.longest_block - 1))
                length = min(size - at, 2 + longer)
            score_shifts(solution, factory, at, length)
        scores[at] = solution.score[factory] + 1  # staying put is no move
        to = any_within(scores, size - length + 1, solution.score[factory], rng)
        known = at
        if to >= 0:
            solution.score[factory] = scores[to]
            order, row = solution.order, solution.first_row[factory]
            if swap:
                order[row + at], order[row + to] = order[row + to], order[row + at]
            else:
                _shift(solution, row + at, row + to, length)
            known = min(at, to)
            tabulate_tails(solution, factory, size - length - max(at, to), size - 2 - at)
    refresh(solution, factory, known, 0)


@subkernel
def _shift(solution: Solution, row: int, to: int, length: int) -> None:
    order = solution.order
    copy_jobs(order, row, solution.scratch, 0, length)
    copy_jobs(order, row + length, order, row, to - row)
    for k in range(row - 1, to - 1, -1):
        order[k + length] = order[k]
    copy_jobs(solution.scratch, 0, order, to, length)
