"""Lower bounds that grow with time: ever tighter relaxations, of whichever case is weakest."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dfsp.core.problem import Problem
from dfsp.models.milp.remote import ask_highs
from dfsp.runtime.budget import Timer
from dfsp.runtime.run import Run

_COEFFICIENTS_PER_SECOND = 120_000  # what Pyomo and HiGHS get through, roughly
_MOST_COEFFICIENTS = 3_000_000
_MOST_JOHNSON_COEFFICIENTS = 30_000
_DEEPEST = 8


class Case(NamedTuple):
    """A set of schedules, by how many jobs each factory has."""

    fewest: list[int]
    most: list[int]
    crowded: tuple[int, ...] = ()  # these factories have at least `crowd` jobs between them
    crowd: int = 0


class Level(NamedTuple):
    depth: int  # positions modelled at each end
    whole: bool  # whether those hold whole jobs
    johnson: bool = False


class Scale(NamedTuple):
    """The model's units, which keep its numbers moderate."""

    time: float
    rate: float


def tighten(run: Run, timer: Timer) -> None:
    """Raise the run's bound until time is up, or no tighter model would fit in it."""
    problem = run.problem
    cases = _cases(problem, run.value)
    bounds = [run.bound] * len(cases)
    ladders = [_levels(problem) for _ in cases]
    while not (run.closed or timer.expired):
        weakest = bounds.index(min(bounds))
        affordable = min(timer.remaining * _COEFFICIENTS_PER_SECOND, _MOST_COEFFICIENTS)
        if not ladders[weakest] or _size(problem, cases[weakest], ladders[weakest][0]) > affordable:
            return
        level = ladders[weakest].pop(0)
        others = min([*bounds[:weakest], *bounds[weakest + 1 :], run.value])
        # Branching far past the other case's bound would be wasted.
        goal = (
            (others + 3 * run.value) // 4 + 1 if level.whole and others < run.value else run.value
        )
        for bound in _solve(run, cases[weakest], level, min(goal, run.value), timer):
            bounds[weakest] = max(bounds[weakest], bound)
            run.prove(min(bounds))
        if bounds[weakest] >= goal and not ladders[weakest]:
            ladders[weakest].append(level)  # it was cut short, and has more to give


def _solve(run: Run, case: Case, level: Level, goal: int, timer: Timer) -> Iterator[int]:
    """Yield bounds on the case, none above `goal`."""
    problem = run.problem
    scale = Scale(
        max(int(problem.instance.ticks.max()) / 1000, 1), max(max(problem.rates) / 1000, 1)
    )
    unit = scale.time * scale.rate
    # HiGHS works in floating point, so its bounds are lowered by more than its tolerances allow.
    margin = 0.01 + problem.worst_value * (1e-7 if unit == 1 else 1e-6)
    cutoff = goal - 0.5 if goal <= problem.worst_value else math.inf
    arguments = problem, case, level, scale, cutoff / unit
    for report in ask_highs("bounds.ends", arguments, timer, run.threads):
        bound = min(report.bound * unit, cutoff)
        if bound > 0:
            yield goal if bound == math.inf else math.ceil(bound - margin)


def _cases(problem: Problem, value: int) -> list[Case]:
    """Cover the schedules that are worth less than `value`."""
    ticks, factories = problem.instance.ticks, problem.instance.n_factories
    jobs, least = len(ticks), problem.min_jobs
    longest = min(problem.horizon, value) if problem.objective == "makespan" else problem.horizon
    # A factory must take whatever work the others have no time for.
    unplaced = np.array(
        [max(int(load) - (factories - 1) * longest, 0) for load in ticks.sum(axis=0)]
    )
    heaviest = np.sort(ticks, axis=0)[::-1].cumsum(axis=0)
    needed = int(((heaviest < unplaced).sum(axis=0) + (unplaced > 0)).max())
    most = jobs - (factories - 1) * least
    every = Case([min(max(least, needed), most)] * factories, [most] * factories)
    if factories == 1:
        return [Case([jobs], [jobs])]
    if problem.objective == "makespan" or needed > least:
        return [every]
    # The cheapest factory mostly takes all that it may, and that case has a far tighter model.
    cheapest = problem.rates.index(min(problem.rates))
    lean = [most if f == cheapest else least for f in range(factories)]
    dear = tuple(f for f in range(factories) if f != cheapest)
    return [Case(lean, lean), every._replace(crowded=dear, crowd=len(dear) * least + 1)]


def _levels(problem: Problem) -> list[Level]:
    jobs, machines = problem.instance.ticks.shape
    cuts = problem.instance.n_factories * math.comb(machines, 2) * jobs**2 // 2
    depths = range(2, min(_DEEPEST, max(-(-jobs // 2), 2)) + 1)
    first = Level(1, whole=False, johnson=cuts <= _MOST_JOHNSON_COEFFICIENTS)
    return [first, Level(2, whole=False), *(Level(depth, whole=True) for depth in depths)]


def _size(problem: Problem, case: Case, level: Level) -> int:
    slots = (min(2 * level.depth, most) for most in case.most)
    return problem.instance.ticks.size * sum(count * (count + 4) // 4 + 1 for count in slots)
