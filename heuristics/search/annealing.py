"""An iteration on lines that are replayed: a round of simulated annealing on a pair of factories.

The one move exchanges two blocks of jobs, in one line or in two. With an empty block it is a
shift. Most moves are bad, so an estimate screens them before they are replayed.
"""

import math

from dfsp.heuristics.kernels.editing import free_in
from dfsp.heuristics.kernels.plant.replayed import ReplayedSolution
from dfsp.heuristics.search import moves
from dfsp.heuristics.search.acceptance import (
    adapt_late_rate,
    current_cost,
    cycle_phase,
    temperature_at,
    weigh_pair,
)
from dfsp.heuristics.search.block_exchange import estimate_exchange, try_exchange
from dfsp.heuristics.search.blocks import choose_blocks, choose_style
from dfsp.heuristics.search.destruction import choose_pair
from dfsp.heuristics.search.randomness import uniform
from dfsp.heuristics.search.state import NEVER, SearchState, update_best
from dfsp.runtime.compiling.kernels import kernel, offers, subkernel
from dfsp.runtime.compiling.primitives import is_raised
from dfsp.runtime.compiling.records import Flag


@offers(moves.iterate)
def anneal(line: ReplayedSolution, state: SearchState, stop: Flag) -> None:
    pair, parameters, phase = state.pair, state.parameters, cycle_phase(state)
    choose_pair(line, state)
    weigh_pair(line, state, phase)
    temperature = temperature_at(state, phase) * state.heat * _pressure(line, state)
    jobs = free_in(line, pair.one) + (free_in(line, pair.other) if pair.one != pair.other else 0)
    tries, replays, cost = parameters.tries_per_job * jobs, 0, current_cost(line, pair)
    alike = rises = 0
    for _ in range(tries):
        if alike == 0:
            choose_style(line, state)
            alike = min(parameters.tries_alike, jobs)
        alike -= 1
        if not choose_blocks(line, state):
            continue
        luck = -math.log(uniform(state.rng))
        if not _is_promising(line, state, cost, (temperature + state.blur) * luck):
            continue
        if is_raised(stop):
            return
        replays += 1
        if try_exchange(line, state, cost + temperature * luck):
            before, cost = cost, current_cost(line, pair)
            rises += cost > before
            update_best(line, state)
    _adapt_blur(line, state, replays < parameters.replay_share * tries)
    _adapt_heat(state, phase, tries, rises)
    adapt_late_rate(line, state)


@kernel
def kick(line: ReplayedSolution, state: SearchState) -> None:
    """Make a few random moves, however bad."""
    for _ in range(state.parameters.kicks):
        choose_pair(line, state)
        choose_style(line, state)
        if choose_blocks(line, state):
            try_exchange(line, state, math.inf)


@subkernel
def _pressure(line: ReplayedSolution, state: SearchState) -> float:
    """The more jobs are late, the more any move is worth, and the hotter the search must be."""
    shop, lateness, factory, pressure = line.shop, line.timetable.lateness, state.pair.one, 0
    row = line.first_row[factory]
    for k in range(row + line.pinned[factory], row + line.size[factory]):
        pressure += shop.late_rates[line.order[k]] * (lateness[k + 1] > lateness[k])
    return 1 + state.parameters.late_heat * pressure * shop.steps / line.tick_value


@subkernel
def _adapt_heat(state: SearchState, phase: float, tries: int, rises: int) -> None:
    """What a move is worth differs by plant, but the best share of moves for the worse does not."""
    parameters = state.parameters
    wanted = tries * parameters.rising_share * math.pow(parameters.rising_fall, phase)
    if wanted > 0:
        change = (wanted - rises) / (wanted + rises + parameters.heat_inertia)
        heat = state.heat * (1 + parameters.heat_step * change)
        state.heat = min(max(heat, 1 / parameters.most_heat), parameters.most_heat)


@subkernel
def _is_promising(line: ReplayedSolution, state: SearchState, cost: float, most: float) -> bool:
    if state.parameters.replay_share >= 1:
        return True
    # No estimate sees what a move does to a pause.
    pausing = line.pause[state.first_block.factory] + line.pause[state.second_block.factory]
    if pausing and uniform(state.rng) < state.parameters.replay_share:
        return True
    rise = estimate_exchange(line, state) - cost
    if rise == 0:  # such moves are so many that they would take most of the time
        return uniform(state.rng) < state.parameters.neutral_share
    return rise <= most


@subkernel
def _adapt_blur(line: ReplayedSolution, state: SearchState, too_few: bool) -> None:
    """Widen the screen while it lets too few moves through, so that poor estimates bar none."""
    parameters = state.parameters
    factor = parameters.blur_growth if too_few else 1 / parameters.blur_growth
    least = parameters.least_blur * line.tick_value
    state.blur = min(max(state.blur * factor, least), float(NEVER))
