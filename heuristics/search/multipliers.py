"""What guides no-idle lines that share the load: multipliers that learn each line's worth.

A line that must end by a limit costs its rate times its makespan, plus the square of how far it is
past a mark. The mark moves down while the line is past the limit, and up while it is not, so that
the line comes to rest at the limit. This is the augmented Lagrangian of Hestenes and Powell (1969).
Under `makespan` the rates are 0, and the limit is the lines' mean.
"""

import math

from dfsp.heuristics.kernels.solution import Solution
from dfsp.heuristics.search.state import SearchState
from dfsp.runtime.compiling.kernels import subkernel


def set_first_multipliers(solution: Solution, state: SearchState) -> None:
    """At first, a tick is worth the same on every line."""
    per_rate = _per_rate(solution)
    for factory, rate in enumerate(solution.rates):
        state.multiplier[factory] = max(1 - rate * per_rate, 0.0)


@subkernel
def _per_rate(solution: Solution) -> float:
    """Rates count in units of that of the dearest line that could shed work."""
    dearest = 1
    for factory in range(len(solution.size)):
        if solution.size[factory] > solution.min_jobs[factory]:
            dearest = max(dearest, solution.rates[factory])
    return 0.0 if solution.minimax else 1 / dearest


@subkernel
def weigh_by_multipliers(solution: Solution, state: SearchState, phase: float) -> None:
    """Set the terms of the penalised cost. It hardens towards the end of a cycle."""
    pair, parameters, factories = state.pair, state.parameters, len(solution.size)
    mean = 0.0
    for factory in range(factories):
        mean += solution.score[factory] / factories
    per_rate, aim, pair.horizon = _per_rate(solution), mean, int(mean)
    if not solution.minimax:
        aim, pair.horizon = solution.horizon - parameters.clearance * state.spread, solution.horizon
    _learn(solution, state, aim)

    hardness = phase * phase * phase
    stiffness = parameters.stiffness * math.pow(parameters.stiffening, hardness)
    pair.stiffness, pair.late_rate = stiffness / state.spread, parameters.last_late_rate * hardness
    pair.one_rate = solution.rates[pair.one] * per_rate
    pair.other_rate = solution.rates[pair.other] * per_rate
    pair.one_mark = aim - state.multiplier[pair.one] / (2 * pair.stiffness)
    pair.other_mark = aim - state.multiplier[pair.other] / (2 * pair.stiffness)


@subkernel
def _learn(solution: Solution, state: SearchState, aim: float) -> None:
    """Move each multiplier by its line's excess. Under `makespan` their mean stays 1."""
    factories, total = len(solution.size), 1e-9
    step = state.parameters.learning_rate / factories
    for factory in range(factories):
        excess = max(min((solution.score[factory] - aim) / state.spread, 1.0), -1.0)
        state.multiplier[factory] = max(state.multiplier[factory] + step * excess, 0.0)
        total += state.multiplier[factory]
    if solution.minimax:
        for factory in range(factories):
            state.multiplier[factory] *= factories / total
