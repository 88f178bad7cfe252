"""Simulated annealing, for no-idle lines that share the load.

A step takes a random job and a kind of move, prices it at every place, and makes the best one if
it passes the test of Metropolis. Each cycle of cooling starts from the best schedule so far.
"""

import math

from dfsp.heuristics.kernels.editing import refresh, set_line
from dfsp.heuristics.kernels.solution import Solution
from dfsp.heuristics.search.construction import any_within
from dfsp.heuristics.search.destruction import in_focus
from dfsp.heuristics.search.exchange import SWAP, TAILS, TRANSFER, make_exchange, price_exchanges
from dfsp.heuristics.search.local_search import price_reorderings, reorder
from dfsp.heuristics.search.multipliers import (
    AnnealingState,
    line_cost,
    reset_multipliers,
    update_multipliers,
)
from dfsp.heuristics.search.randomness import below, uniform
from dfsp.heuristics.search.state import SearchState, update_best
from dfsp.runtime.compiling.kernels import kernel, separate, subkernel
from dfsp.runtime.compiling.primitives import is_raised, least
from dfsp.runtime.compiling.records import Flag


@kernel
def anneal(
    solution: Solution,
    state: SearchState,
    annealing: AnnealingState,
    until: int,
    patience: int,
    goal: int,
    stop: Flag,
) -> None:
    """Iterate up to iteration `until`, unless patience runs out or a value of `goal` is met."""
    best = state.best
    update_best(solution, state)
    while state.iterations < min(until, best.found_at + patience) and not is_raised(stop):
        if best.lateness == 0 and best.value <= goal:
            return
        if state.iterations >= annealing.cycle_begun + annealing.cycle_length:
            _begin_cycle(solution, state, annealing)
        state.iterations += 1
        _cool(state, annealing)
        update_multipliers(solution, state, annealing)
        for _ in range(annealing.steps):
            if not is_raised(stop) and step(solution, state, annealing):
                update_best(solution, state)


@subkernel
def _begin_cycle(solution: Solution, state: SearchState, annealing: AnnealingState) -> None:
    """Each is longer than the last, so the search needs no budget in advance."""
    parameters, copied = annealing.parameters, 0
    longer = int(annealing.cycle_length * parameters.cycle_growth)
    annealing.cycle_begun = state.iterations
    annealing.cycle_length = max(longer, parameters.first_cycle)
    partly = annealing.first_phase == 0 and parameters.reheat_share > 0 or parameters.reheat_share >= 1
    annealing.first_phase = parameters.reheat_phase if partly else 0.0
    for factory in range(len(solution.size)):
        solution.size[factory] = 0
    for factory in range(len(solution.size)):
        set_line(solution, factory, state.best_order, copied, state.best_size[factory])
        copied += state.best_size[factory]
    reset_multipliers(solution, annealing)


@subkernel
def _cool(state: SearchState, annealing: AnnealingState) -> None:
    parameters = annealing.parameters
    done = (state.iterations - annealing.cycle_begun) / annealing.cycle_length
    phase = annealing.first_phase + (1 - annealing.first_phase) * done
    brevity = min(annealing.cycle_length / parameters.full_heat_length, 1.0)
    hottest = parameters.hottest * math.pow(brevity, parameters.heat_exponent)
    heat = math.pow(hottest, 1 - phase) * math.pow(parameters.coldest, phase)
    annealing.temperature = heat * state.spread * math.pow(float(state.machines), 0.5)
    late = phase * phase * phase
    first, last = parameters.first_stiffness, parameters.last_stiffness
    annealing.stiffness = first * math.pow(last / first, late) / state.spread
    annealing.wall = parameters.last_wall * late


@separate
def step(solution: Solution, state: SearchState, annealing: AnnealingState) -> bool:
    """Try to move a random job, and say if it moved."""
    rng, source, at = state.rng, 0, below(state.rng, solution.n_jobs)
    while at >= solution.size[source]:
        at -= solution.size[source]
        source += 1
    if not in_focus(state, at, solution.size[source]):
        return False
    allowed = line_cost(annealing, source, solution.span[source])
    allowed -= annealing.temperature * math.log(uniform(rng))
    if uniform(rng) < annealing.parameters.reorder_share:
        return _reorder(solution, state, annealing, source, at, allowed)
    return _exchange(solution, state, annealing, source, at, allowed)


@subkernel
def _reorder(
    solution: Solution,
    state: SearchState,
    annealing: AnnealingState,
    factory: int,
    at: int,
    allowed: float,
) -> bool:
    size, spans = solution.size[factory], solution.target_spans
    swap, length = price_reorderings(solution, state, factory, at)
    places = size - length + 1
    if places < 2:
        return False
    spans[at] = spans[at - 1 if at else 1] + 1  # staying put is no move
    shortest = least(spans, 0, places)
    if line_cost(annealing, factory, shortest) > allowed:
        return False
    to = any_within(spans, places, shortest, state.rng)
    reorder(solution, factory, at, to, swap, length)
    refresh(solution, factory, min(at, to), size - length - max(at, to))
    return True


@subkernel
def _exchange(
    solution: Solution,
    state: SearchState,
    annealing: AnnealingState,
    source: int,
    at: int,
    allowed: float,
) -> bool:
    factories, draw, parameters = len(solution.size), uniform(state.rng), state.parameters
    target, move = (source + 1 + below(state.rng, factories - 1)) % factories, SWAP
    if draw < parameters.transfer_share and solution.size[source] > solution.min_jobs:
        move = TRANSFER
    elif draw > 1 - parameters.tail_share:
        move = TAILS
    first, end = price_exchanges(solution, move, source, at, target)
    to, cheapest = -1, allowed + line_cost(annealing, target, solution.span[target])
    for k in range(first, end):
        cost = line_cost(annealing, source, solution.source_spans[0 if move == TRANSFER else k])
        cost += line_cost(annealing, target, solution.target_spans[k])
        if cost <= cheapest:
            to, cheapest = k, cost
    if to >= 0:
        make_exchange(solution, move, source, at, target, to)
    return to >= 0
