"""What guides the annealing: a cost for each line, with a multiplier that learns its worth.

A line that must end by a limit costs its rate times its makespan, plus the square of how far it is
past a mark. The mark moves down while the line is past the limit, and up while it is not, so that
the line comes to rest at the limit. This is the augmented Lagrangian of Hestenes and Powell (1969).
Under `makespan` the rates are 0, and the limit is the lines' mean.
"""

import math
from typing import Annotated

import numpy as np

from dfsp.core.evaluation import makespan
from dfsp.core.problem import Problem
from dfsp.heuristics.kernels.solution import Solution
from dfsp.heuristics.search.state import SearchState
from dfsp.runtime.compiling.kernels import subkernel
from dfsp.runtime.compiling.records import Array, Record, allocate, record
from dfsp.runtime.tuning import Annealing, AnnealingParameters

Reals = Annotated[memoryview, Array(1, "float64")]


@record
class AnnealingState(Record):
    parameters: AnnealingParameters
    steps: int  # in an iteration

    cycle_begun: int = 0  # at this iteration
    cycle_length: int = 0
    first_phase: float = 0.0
    temperature: float = 0.0

    limit: float = 0.0
    stiffness: float = 0.0
    wall: float = 0.0
    rate: Reals  # by factory, in units of that of the dearest one with jobs to spare
    multiplier: Reals
    mark: Reals


def suits_annealing(problem: Problem) -> bool:
    """Whether several no-idle lines, none of them very short or very long, must share the load."""
    instance = problem.instance
    jobs, factories = instance.n_jobs, instance.n_factories
    return (
        not problem.features
        and instance.acts_no_idle
        and 1 < factories <= Annealing.MOST_FACTORIES
        and Annealing.FEWEST_JOBS <= jobs <= Annealing.LONGEST_LINE * factories
        and (
            problem.objective == "makespan"
            or problem.horizon < Annealing.TIGHT_DEADLINE * makespan(instance, range(jobs))
        )
    )


def make_annealing(problem: Problem, parameters: AnnealingParameters) -> AnnealingState:
    factories = problem.instance.n_factories
    return AnnealingState(
        parameters=parameters,
        steps=problem.instance.n_jobs + parameters.extra_steps,
        **{name: allocate(np.float64, factories) for name in ("rate", "multiplier", "mark")},
    )


@subkernel
def line_cost(annealing: AnnealingState, factory: int, span: int) -> float:
    past = max(span - annealing.mark[factory], 0.0)
    late = max(span - annealing.limit, 0.0)
    return annealing.rate[factory] * span + annealing.stiffness * past * past + annealing.wall * late


@subkernel
def reset_multipliers(solution: Solution, annealing: AnnealingState) -> None:
    """At first, a tick of any line is worth as much as one of the line that would take more work."""
    marginal = 1
    for factory in range(len(solution.size)):
        if solution.size[factory] > solution.min_jobs:
            marginal = max(marginal, solution.rates[factory])
    for factory in range(len(solution.size)):
        annealing.rate[factory] = 0.0 if solution.minimax else solution.rates[factory] / marginal
        annealing.multiplier[factory] = max(1 - annealing.rate[factory], 0.0)


@subkernel
def update_multipliers(solution: Solution, state: SearchState, annealing: AnnealingState) -> None:
    parameters, factories = annealing.parameters, len(solution.size)
    annealing.limit = float(solution.horizon)
    swing = math.pow(annealing.temperature / annealing.stiffness, 0.5)
    aim = annealing.limit - parameters.clearance * swing
    if solution.minimax:
        aim = 0.0
        for factory in range(factories):
            aim += solution.span[factory] / factories
        annealing.limit = aim
    total = 0.0
    for factory in range(factories):
        excess = max(min((solution.span[factory] - aim) / state.spread, 1.0), -1.0)
        change = parameters.learning_rate * annealing.steps * excess
        annealing.multiplier[factory] = max(annealing.multiplier[factory] + change, 0.0)
        total += annealing.multiplier[factory]
    for factory in range(factories):
        if solution.minimax:
            annealing.multiplier[factory] *= factories / total
        annealing.mark[factory] = aim - annealing.multiplier[factory] / (2 * annealing.stiffness)
