"""The local search where machines may idle: every job that moves goes to its best place."""

import math

from dfsp.heuristics.kernels.batches import make_move, score_batch
from dfsp.heuristics.kernels.editing import job_at
from dfsp.heuristics.kernels.idling import LANES, Batch, IdlingSolution
from dfsp.heuristics.search import moves
from dfsp.heuristics.search.acceptance import current_cost, penalised_cost
from dfsp.heuristics.search.randomness import below, uniform
from dfsp.heuristics.search.state import SearchState, update_best
from dfsp.runtime.compiling.kernels import offers, separate, subkernel
from dfsp.runtime.compiling.primitives import is_raised
from dfsp.runtime.compiling.records import Flag


@offers(moves.improve_line)
def descend(solution: IdlingSolution, state: SearchState, factory: int, stop: Flag) -> None:
    """Make the best shift of each batch if it is no worse, until all jobs were tried in vain."""
    size, batch, rng = solution.size[factory], solution.batch, state.rng
    if size < 2 or solution.settled[factory]:
        return
    batches = (size + LANES - 1) // LANES
    turn, in_vain = below(rng, batches), 0
    while in_vain < batches and not is_raised(stop):
        turn = turn + 1 if turn + 1 < batches else 0
        for lane in range(LANES):
            at = lane * batches + turn
            batch.leaving[0, lane] = at = at if at < size else below(rng, size)
            batch.guest[lane] = job_at(solution, factory, at)
        score_batch(solution, factory, batch, True, below(rng, size + 2))
        best = first = below(rng, LANES)
        for step in range(LANES):
            lane = (first + step) % LANES
            if batch.span[0, lane] < batch.span[0, best]:
                best = lane
        in_vain = 0 if batch.span[0, best] < solution.score[factory] else in_vain + 1
        if batch.span[0, best] <= solution.score[factory]:
            make_move(solution, factory, batch, best)
    solution.settled[factory] = True


@offers(moves.improve_pair)
def improve_pair(solution: IdlingSolution, state: SearchState, stop: Flag) -> None:
    if state.parameters.exchanges and swap_likeliest(solution, state, False):
        update_best(solution, state)


@offers(moves.trade)
def trade(solution: IdlingSolution, state: SearchState) -> bool:
    return swap_likeliest(solution, state, True)


@separate
def swap_likeliest(solution: IdlingSolution, state: SearchState, forced: bool) -> bool:
    """Swap two jobs between the pair's lines, or transfer one, and say if that was done.

    A first batch shows what some jobs save by leaving their line, and add to the other. That
    estimates every swap among them, and a second batch scores the likeliest.
    """
    pair, rng = state.pair, state.rng
    survey, other_survey = solution.survey, solution.other_survey
    count = _sample(solution, state, pair.one, pair.other, survey, other_survey)
    other_count = _sample(solution, state, pair.other, pair.one, other_survey, survey)
    if not (count and other_count):
        return False
    _score_both(solution, state, survey, other_survey)

    batch, other_batch = solution.batch, solution.other_batch
    noise = state.parameters.trade_noise * state.spread if forced else 0.0
    x, turn, turns = 0, 0, LANES // count
    for lane in range(LANES):
        # Lanes that have the same job share out its partners.
        step = min(turns + 1 if turns * count + x < LANES else turns, other_count)
        y = partner = min(turn, step - 1)
        least = math.inf
        while y < other_count:
            span = survey.without[0, x] + survey.span[0, y] - survey.without[0, y]
            added = other_survey.span[0, x] - other_survey.without[0, x]
            cost = penalised_cost(pair, span, other_survey.without[0, y] + added)
            if forced:
                cost += noise * uniform(rng)
            if cost < least and survey.guest[y] != other_survey.guest[x]:
                partner, least = y, cost
            y += step
        batch.leaving[0, lane], batch.guest[lane] = survey.leaving[0, x], survey.guest[partner]
        other_batch.leaving[0, lane] = other_survey.leaving[0, partner]
        other_batch.guest[lane] = other_survey.guest[x]
        x, turn = (x + 1, turn) if x + 1 < count else (0, turn + 1)
    _score_both(solution, state, batch, other_batch)

    best, least = -1, math.inf
    for lane in range(LANES):
        cost = penalised_cost(pair, batch.span[0, lane], other_batch.span[0, lane])
        if cost < least and batch.guest[lane] != other_batch.guest[lane]:  # or nothing would move
            best, least = lane, cost
    if best < 0 or (least > current_cost(solution, pair) and not forced):
        return False
    make_move(solution, pair.one, batch, best)
    make_move(solution, pair.other, other_batch, best)
    return True


@subkernel
def _sample(
    solution: IdlingSolution, state: SearchState, source: int, target: int, out: Batch, into: Batch
) -> int:
    """Send jobs from all along one line to the other, and return how many lanes differ.

    The last of those sends no job, if the other line can spare one.
    """
    size = solution.size[source]
    transfer = 1 if solution.size[target] > solution.min_jobs[target] else 0
    jobs, first = min(size, LANES - transfer), below(state.rng, size)
    stride = size / max(jobs, 1)
    for lane in range(LANES):
        at, job = size, solution.n_jobs
        if lane < jobs:
            at = first + int(lane * stride)
            at = at - size if at >= size else at
            job = job_at(solution, source, at)
        out.leaving[0, lane], into.guest[lane] = at, job
    return jobs + transfer


@subkernel
def _score_both(solution: IdlingSolution, state: SearchState, batch: Batch, other: Batch) -> None:
    pair, rng = state.pair, state.rng
    score_batch(solution, pair.one, batch, False, below(rng, solution.size[pair.one] + 2))
    score_batch(solution, pair.other, other, False, below(rng, solution.size[pair.other] + 2))
