"""Lower bounds that grow with time: ever tighter relaxations, of whichever case is weakest."""

import math
from collections.abc import Iterator
from functools import partial

from dfsp.core.problem import Problem
from dfsp.models.bounds.cases import Case, Level, split_cases
from dfsp.models.milp.formulation import Formulation
from dfsp.models.milp.grid import Grid, coarse_grid
from dfsp.models.milp.remote import ask_solver
from dfsp.runtime.budget import Timer
from dfsp.runtime.run import Run
from dfsp.runtime.tuning.proofs import Bounds

# HiGHS's bounds are lowered by this share of the highest value, and by this much, in the grid's
# units. Its tolerances are 1e-7 on each reduced cost, times the variable's range.
_RELATIVE_MARGIN = 1e-6
_ABSOLUTE_MARGIN = 0.01


def rising_bounds(run: Run, timer: Timer) -> Iterator[int]:
    """Yield bounds until time is up, or no tighter model would fit in it."""
    problem = run.problem
    if problem.features:  # the model assumes a plain problem
        return
    cases = split_cases(problem, run.value)
    bounds = [run.bound] * len(cases)
    ladders = [_levels(problem) for _ in cases]
    while not (run.closed or timer.expired):
        weakest = bounds.index(min(bounds))
        if not ladders[weakest] or not _fits(problem, cases[weakest], ladders[weakest][0], timer):
            return
        level = ladders[weakest].pop(0)
        others = min([*bounds[:weakest], *bounds[weakest + 1 :], run.value])
        # Branching far past the other case's bound would be wasted.
        goal = (
            (others + 3 * run.value) // 4 + 1 if level.whole and others < run.value else run.value
        )
        for bound in _solve(run, cases[weakest], level, min(goal, run.value), timer):
            bounds[weakest] = max(bounds[weakest], bound)
            yield min(bounds)
        if bounds[weakest] >= goal and not ladders[weakest]:
            ladders[weakest].append(level)  # it was cut short, and has more to give


def is_affordable(run: Run) -> bool:
    """Whether the weakest relaxation could be solved in the run's time, and is wanted."""
    problem = run.problem
    if problem.features:
        return False
    case = split_cases(problem, run.value)[0]
    return not run.closed and _fits(problem, case, _levels(problem)[0], run.timer)


def _solve(run: Run, case: Case, level: Level, goal: int, timer: Timer) -> Iterator[int]:
    """Yield bounds on the case, none above `goal`."""
    problem, grid = run.problem, coarse_grid(run.problem)
    unit, highest = grid.ticks * grid.rates, min(goal, problem.worst_value)
    margin = _ABSOLUTE_MARGIN * unit + _RELATIVE_MARGIN * highest
    # Finding nothing below the cutoff must prove the goal, even with the margin taken off.
    cutoff = max(goal - 0.5, goal - 0.75 + margin) if goal <= problem.worst_value else math.inf
    model = partial(_formulate, problem, case, level, grid, cutoff / unit)
    for report in ask_solver(model, timer):
        bound = min(report.bound * unit, cutoff)
        if bound > 0:
            yield goal if bound == math.inf else min(math.ceil(bound - margin), goal)


def _formulate(
    problem: Problem, case: Case, level: Level, grid: Grid, cutoff: float
) -> Formulation:
    from dfsp.models.bounds import ends  # it brings Pyomo, which only the solver's process needs

    return ends.formulate(problem, case, level, grid, cutoff)


def _levels(problem: Problem) -> list[Level]:
    jobs, machines = problem.instance.ticks.shape
    cuts = problem.instance.n_factories * math.comb(machines, 2) * jobs**2 // 2
    depths = range(2, min(Bounds.DEEPEST, max(-(-jobs // 2), 2)) + 1)
    first = Level(1, whole=False, johnson=cuts <= Bounds.MOST_JOHNSON_COEFFICIENTS)
    return [first, Level(2, whole=False), *(Level(depth, whole=True) for depth in depths)]


def _fits(problem: Problem, case: Case, level: Level, timer: Timer) -> bool:
    slots = (min(2 * level.depth, most) for most in case.most)
    size = problem.instance.ticks.size * sum(count * (count + 4) // 4 + 1 for count in slots)
    return size <= min(timer.remaining * Bounds.COEFFICIENTS_PER_SECOND, Bounds.MOST_COEFFICIENTS)
