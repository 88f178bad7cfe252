"""The penalised cost that guides a pair of factories, and the annealing that accepts its rises."""

import math

from dfsp.heuristics.kernels.solution import Solution
from dfsp.heuristics.search.multipliers import weigh_by_multipliers
from dfsp.heuristics.search.randomness import uniform
from dfsp.heuristics.search.state import Pair, SearchState
from dfsp.runtime.compiling.kernels import subkernel


@subkernel
def penalised_cost(pair: Pair, one_score: int, other_score: int) -> float:
    late = max(one_score - pair.horizon, 0) + max(other_score - pair.horizon, 0)
    apart = float(abs(one_score - other_score))
    past, other_past = max(one_score - pair.one_mark, 0.0), max(other_score - pair.other_mark, 0.0)
    return (
        pair.one_rate * one_score
        + pair.other_rate * other_score
        + pair.late_rate * late
        + (pair.apart_rate + pair.far_apart_rate * apart) * apart
        + pair.stiffness * (past * past + other_past * other_past)
    )


@subkernel
def current_cost(solution: Solution, pair: Pair) -> float:
    return penalised_cost(pair, solution.score[pair.one], solution.score[pair.other])


@subkernel
def cycle_phase(state: SearchState) -> float:
    """Say how far the cooling cycle has come, from 0 to 1.

    Each cycle is longer than the last, so whenever the search ends, one has just been finished.
    """
    parameters = state.parameters
    if state.iterations > state.last_cycle_from:
        return min((state.iterations - state.last_cycle_from) / state.last_cycle_length, 1.0)
    age = float(state.iterations + parameters.cycle_offset)
    cycles = math.log(age) / math.log(parameters.cycle_growth)
    return cycles - int(cycles)


@subkernel
def weigh_pair(solution: Solution, state: SearchState, phase: float) -> None:
    """Set the terms of the penalised cost, once the pair is chosen."""
    pair, parameters = state.pair, state.parameters
    lone = pair.one == pair.other
    if parameters.learning_rate > 0:
        weigh_by_multipliers(solution, state, phase)
        return
    if solution.minimax:
        # The largest makespan alone would be blind to most moves.
        first, last = parameters.first_balance, parameters.last_balance
        balance = first + (last - first) * (phase * phase)
        pair.one_rate = pair.other_rate = 0.5 if lone else parameters.pair_rate
        pair.apart_rate = pair.one_rate * balance
        pair.far_apart_rate = parameters.squared_balance * balance / state.spread
        return
    # In units of the rate at which the pair's jobs are made, so that one temperature serves.
    size, other_size = solution.size[pair.one], solution.size[pair.other]
    rate, other_rate = float(solution.rates[pair.one]), float(solution.rates[pair.other])
    unit = max((size * rate + other_size * other_rate) / (size + other_size), 1.0) * (1 + lone)
    pair.one_rate, pair.other_rate, pair.horizon = rate / unit, other_rate / unit, solution.horizon


@subkernel
def temperature_at(state: SearchState, phase: float) -> float:
    parameters = state.parameters
    hottest = parameters.temperature * state.machines * state.spread
    return hottest * math.pow(parameters.cooling, phase)


@subkernel
def acceptance_limit(solution: Solution, state: SearchState, phase: float) -> float:
    """Draw the highest penalised cost that this iteration may end with."""
    temperature = temperature_at(state, phase)
    return current_cost(solution, state.pair) - temperature * math.log(uniform(state.rng))


@subkernel
def adapt_late_rate(solution: Solution, state: SearchState) -> None:
    """The penalty on lateness rises while the solution is late, and falls while it is not."""
    pair, parameters = state.pair, state.parameters
    late = False
    for factory in range(len(solution.score)):
        late |= solution.score[factory] > solution.horizon or solution.excess[factory] > 0
    if late:
        pair.late_rate = min(pair.late_rate * parameters.late_rise, parameters.most_late_rate)
    else:
        pair.late_rate = max(pair.late_rate * parameters.late_fall, parameters.least_late_rate)
    if solution.tick_value:  # a real plant's lines have the penalty in their values
        rate = 1 + int(min(pair.late_rate * solution.tick_value, solution.most_excess_rate - 1.0))
        for factory in range(len(solution.score)):
            solution.score[factory] += (rate - solution.excess_rate) * solution.excess[factory]
        solution.excess_rate = rate
