"""An iteration, on one pair of factories: destruction, construction, local search, acceptance."""

from dfsp.heuristics.kernels.editing import copy_jobs, set_line
from dfsp.heuristics.kernels.solution import Solution
from dfsp.heuristics.search.acceptance import (
    acceptance_limit,
    adapt_late_rate,
    current_cost,
    cycle_phase,
    weigh_pair,
)
from dfsp.heuristics.search.construction import reconstruct
from dfsp.heuristics.search.destruction import choose_pair, destroy, shuffle
from dfsp.heuristics.search.moves import improve_line, improve_pair, iterate, trade
from dfsp.heuristics.search.randomness import uniform
from dfsp.heuristics.search.state import NEVER, SearchState, update_best
from dfsp.runtime.compiling.kernels import kernel, offers, subkernel
from dfsp.runtime.compiling.primitives import is_raised
from dfsp.runtime.compiling.records import Flag


@kernel
def advance(
    solution: Solution, state: SearchState, until: int, patience: int, goal: int, stop: Flag
) -> None:
    """Iterate up to iteration `until`, unless patience runs out or a value of `goal` is met."""
    best, recent = state.best, state.best_since_restart
    update_best(solution, state)
    while state.iterations < min(until, best.found_at + patience) and not is_raised(stop):
        if best.lateness == 0 and best.value <= goal:
            return
        state.iterations += 1
        stalled = state.iterations - recent.found_at
        long_enough = stalled > state.parameters.restart_after * solution.n_jobs
        if long_enough and stalled > recent.found_at - state.restarted_at:
            shuffle(solution, state)
            recent.lateness, state.restarted_at = NEVER, state.iterations
        iterate(solution, state, stop)


@offers(iterate)
def rebuild(solution: Solution, state: SearchState, stop: Flag) -> None:
    pair, phase = state.pair, cycle_phase(state)
    choose_pair(solution, state)
    weigh_pair(solution, state, phase)
    size, other_size = solution.size[pair.one], solution.size[pair.other]
    copy_jobs(solution.order, solution.first_row[pair.one], state.saved, 0, size)
    copy_jobs(solution.order, solution.first_row[pair.other], state.saved, size, other_size)
    limit = acceptance_limit(solution, state, phase)

    paired = pair.one != pair.other
    trading = paired and uniform(state.rng) < state.parameters.trade_share
    if not (trading and trade(solution, state)):
        reconstruct(solution, state, destroy(solution, state))
    # After a trade, the first exchange would undo it.
    _local_search(solution, state, paired and not trading, stop)

    if current_cost(solution, pair) > limit:
        set_line(solution, pair.one, state.saved, 0, size)
        if paired:
            set_line(solution, pair.other, state.saved, size, other_size)
    if state.parameters.learning_rate == 0:  # or else the multipliers set that rate
        adapt_late_rate(solution, state)


@subkernel
def _local_search(solution: Solution, state: SearchState, exchanging: bool, stop: Flag) -> None:
    """Improve each line, and try moves between them, until a round brings no gain."""
    pair = state.pair
    while True:
        before = current_cost(solution, pair)
        improve_line(solution, state, pair.one, stop)
        if pair.other != pair.one:
            improve_line(solution, state, pair.other, stop)
        update_best(solution, state)
        if exchanging:
            improve_pair(solution, state, stop)
        if current_cost(solution, pair) >= before or is_raised(stop):
            return
