"""The local search in a real plant: a job is taken out, and put back at its best position."""

from dfsp.heuristics.kernels.editing import insert, job_at, may_make, take_out
from dfsp.heuristics.kernels.plant.line import PlantSolution
from dfsp.heuristics.kernels.plant.screening import improvable_jobs
from dfsp.heuristics.kernels.plant.undated import UndatedSolution
from dfsp.heuristics.kernels.solution import Solution
from dfsp.heuristics.search import moves
from dfsp.heuristics.search.acceptance import current_cost, penalised_cost
from dfsp.heuristics.search.construction import best_position
from dfsp.heuristics.search.randomness import Rng, below, uniform
from dfsp.heuristics.search.state import SearchState, update_best
from dfsp.runtime.compiling.kernels import offers, separate, subkernel
from dfsp.runtime.compiling.primitives import BLOCK, is_raised, lowest_bit
from dfsp.runtime.compiling.records import Flag


@separate
def reinsert(solution: Solution, factory: int, at: int, rng: Rng) -> None:
    job = take_out(solution, factory, at)
    insert(solution, factory, best_position(solution, factory, job, rng), job)


@subkernel
def _reinsert_each(solution: Solution, factory: int, rng: Rng, stop: Flag) -> None:
    size = solution.size[factory]
    first = below(rng, size)
    if size < 2:
        return
    for step in range(size):
        if not is_raised(stop):
            reinsert(solution, factory, (first + step) % size, rng)


@offers(moves.improve_line)
def improve_line(solution: PlantSolution, state: SearchState, factory: int, stop: Flag) -> None:
    _reinsert_each(solution, factory, state.rng, stop)


@offers(moves.improve_line)
def improve_screened(
    solution: UndatedSolution, state: SearchState, factory: int, stop: Flag
) -> None:
    """Reinsert only the jobs that gain by it, until all have been screened in vain."""
    blocks = (solution.n_jobs + BLOCK - 1) // BLOCK
    if not solution.screens or solution.size[factory] < 2 * blocks:
        _reinsert_each(solution, factory, state.rng, stop)
        return
    block, in_vain = below(state.rng, blocks), 0
    while in_vain < blocks and not is_raised(stop):
        block = block + 1 if block + 1 < blocks else 0
        before, lanes = solution.score[factory], improvable_jobs(solution, factory, block)
        while lanes:
            job, at = block * BLOCK + lowest_bit(lanes), 0
            lanes &= lanes - 1
            while job_at(solution, factory, at) != job:
                at += 1
            reinsert(solution, factory, at, state.rng)
        in_vain = 0 if solution.score[factory] < before else in_vain + 1


@offers(moves.improve_pair)
def improve_pair(solution: PlantSolution, state: SearchState, stop: Flag) -> None:
    pair, rng = state.pair, state.rng
    shorter = max(min(solution.size[pair.one], solution.size[pair.other]), 1)
    for _ in range(int(state.parameters.exchanges * shorter + uniform(rng))):
        if not is_raised(stop) and move_between(solution, state, False):
            update_best(solution, state)


@offers(moves.trade)
def trade(solution: PlantSolution, state: SearchState) -> bool:
    return move_between(solution, state, True)


@separate
def move_between(solution: Solution, state: SearchState, forced: bool) -> bool:
    """Transfer a random job, or swap two, each into its best position, if that is no worse."""
    pair, rng = state.pair, state.rng
    from_one = uniform(rng) < 0.5
    source = pair.one if from_one else pair.other
    target = pair.one + pair.other - source
    size, target_size = solution.size[source], solution.size[target]
    swap = size <= solution.min_jobs[source] or uniform(rng) >= state.parameters.transfer_share
    swap = swap and target_size > 0
    if size == 0 or (size <= solution.min_jobs[source] and not swap):
        return False
    at = below(rng, size)
    # Jobs at like places in their lines tend to suit each other's.
    away = state.parameters.swap_reach * (2 * uniform(rng) - 1)
    there = max(min(int((at + 0.5) * target_size / size + away), target_size - 1), 0)
    job = job_at(solution, source, at)
    guest = job_at(solution, target, there) if swap else job
    if not (may_make(solution, target, job) and may_make(solution, source, guest)):
        return False

    limit = current_cost(solution, pair)
    take_out(solution, source, at)
    back, left = at, solution.score[source]
    if swap:
        take_out(solution, target, there)
        back = best_position(solution, source, guest, rng)
        left = solution.target_scores[back]
    to = best_position(solution, target, job, rng)
    entered = solution.target_scores[to]
    cost = penalised_cost(pair, left if from_one else entered, entered if from_one else left)
    made = forced != 0 or cost <= limit
    if made:
        insert(solution, target, to, job)
    elif swap:
        insert(solution, target, there, guest)
    if swap or not made:
        insert(solution, source, back if made else at, guest if made else job)
    return made
