"""Construction: putting removed jobs back, each where it costs least."""

from dfsp.heuristics.kernels.editing import insert, may_make
from dfsp.heuristics.kernels.operations import score_insertions
from dfsp.heuristics.kernels.solution import Scores, Solution
from dfsp.heuristics.search.acceptance import penalised_cost
from dfsp.heuristics.search.randomness import Rng, below
from dfsp.heuristics.search.state import SearchState
from dfsp.runtime.compiling.kernels import separate, subkernel
from dfsp.runtime.compiling.primitives import count_at_most, least
from dfsp.runtime.tuning.search import TIE_STRIDE


@subkernel
def any_within(scores: Scores, count: int, limit: int, rng: Rng) -> int:
    """Return a random one of the moves just tried whose score is within the limit, or -1."""
    allowed = count_at_most(scores, 0, count, limit)
    chosen, skip = -1, below(rng, allowed) if allowed else -1
    while skip >= 0 and chosen + TIE_STRIDE < count:
        within = count_at_most(scores, chosen + 1, chosen + 1 + TIE_STRIDE, limit)
        if within > skip:
            break
        chosen, skip = chosen + TIE_STRIDE, skip - within
    while skip >= 0:
        chosen += 1
        skip -= scores[chosen] <= limit
    return chosen


@subkernel
def best_position(solution: Solution, factory: int, job: int, rng: Rng) -> int:
    """Return one of a job's best positions in a line. `target_scores` has its score."""
    score_insertions(solution, factory, job, 0, 0)
    scores, count = solution.target_scores, solution.size[factory] + 1
    return any_within(scores, count, least(scores, 0, count), rng)


@separate
def reconstruct(solution: Solution, state: SearchState, count: int) -> None:
    pair, one, other = state.pair, state.pair.one, state.pair.other
    for k in range(count):
        job, factory = state.removed[k], one
        at = best_position(solution, one, job, state.rng)
        if one != other:
            cost_in_one = penalised_cost(pair, solution.target_scores[at], solution.score[other])
            there = best_position(solution, other, job, state.rng)
            cost_in_other = penalised_cost(pair, solution.score[one], solution.target_scores[there])
            to_other = cost_in_other < cost_in_one
            owed = max(solution.min_jobs[one] - solution.size[one], 0)
            other_owed = max(solution.min_jobs[other] - solution.size[other], 0)
            if owed + other_owed >= count - k and not (owed and other_owed):
                to_other = other_owed > 0
            if solution.restricted:  # a line left short of jobs has an excess
                to_other = may_make(solution, other, job) and (
                    to_other or not may_make(solution, one, job)
                )
            if to_other:
                factory, at = other, there
        insert(solution, factory, at, job)
