"""Problems with one value, which the solvers can take, on the way to the next goal's optimum."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from dfsp.core import limits
from dfsp.core.arrays import too_many_digits
from dfsp.core.energy import Energy
from dfsp.core.errors import InputError
from dfsp.core.hours import NEVER
from dfsp.core.numbers import IntArray
from dfsp.core.objective import Lateness, Terms
from dfsp.core.problem import Problem
from dfsp.solving.goals.figures import PAUSE, last_ticks_within

Limits = Mapping[str, Fraction]  # the most that a plan may be worth by some goals, in their order

_WEIGHT_STEP = 4  # by which weights fall until their digits fit


@dataclass(frozen=True, kw_only=True)
class WeightedSum(Problem):
    """Several goals as one value. Each counts in its own unit, times its weight."""

    weights: tuple[tuple[str, int], ...]
    is_exact: bool = True  # no gain in a later goal makes up for a loss in an earlier one

    @cached_property
    def _parts(self) -> list[tuple[Problem, int]]:
        return [(self.for_goal(goal), weight) for goal, weight in self.weights if goal != PAUSE]

    @property
    def pause_rate(self) -> int:
        return dict(self.weights).get(PAUSE, 0)

    @cached_property
    def energy(self) -> Energy | None:
        for part, weight in self._parts:
            if part.energy:
                return replace(part.energy, scale=part.energy.scale * weight)
        return None

    @cached_property
    def terms(self) -> Terms:
        instance = self.instance
        highest = sum(w * part.highest_value(instance.longest) for part, w in self._parts)
        if highest > (limits.MAX_PRICED_VALUE if self.energy else limits.MAX_PLANT_VALUE):
            raise too_many_digits()
        total = Terms(unit_of(self, self.weights[-1][0]), (0,) * instance.n_factories)
        for part, weight in self._parts:
            _, rates, job_costs, lateness = part.terms
            if part.objective == "cost":
                total = total._replace(
                    rates=tuple(rate * weight for rate in rates),
                    job_costs=None if job_costs is None else job_costs * weight,
                )
            if lateness is not None:
                weighted = lateness._replace(rates=lateness.rates * weight)
                total = total._replace(lateness=_added(total.lateness, weighted))
        return total


def _added(one: Lateness | None, other: Lateness) -> Lateness:
    if one is None:
        return other
    if one.steps != other.steps or not np.array_equal(one.due, other.due):
        raise InputError("a value has room for only one date of each job")
    return one._replace(rates=one.rates + other.rates)


def unit_of(problem: Problem, goal: str) -> Fraction:
    """Return the step in which a goal's values come."""
    return problem.instance.time_unit if goal == PAUSE else problem.for_goal(goal).value_unit


def weights_of(problem: Problem) -> dict[str, int]:
    """Return the goals that make up a subproblem's value."""
    return dict(problem.weights) if isinstance(problem, WeightedSum) else {problem.objective: 1}


def value_at(problem: Problem, figures: Limits) -> int:
    """Return what a plan with these figures is worth in a subproblem."""
    return sum(w * _in_units(problem, g, figures[g]) for g, w in weights_of(problem).items())


def _in_units(problem: Problem, goal: str, figure: Fraction) -> int:
    least = 0 if goal == PAUSE else problem.for_goal(goal).shown(0)
    return (figure - least) // unit_of(problem, goal)


def within(problem: Problem, most: Limits, last_ticks: Sequence[IntArray] = ()) -> Problem:
    """Add the deadline and the last ticks that follow from some limits, and any more last ticks."""
    deadlines = [own for own in (problem.deadline, most.get("makespan")) if own is not None]
    implied = [
        last_ticks_within(problem, g, most[g]) for g in most if g in ("tardiness", "flowtime")
    ]
    own = (
        [np.full(problem.instance.n_jobs, NEVER)]
        if problem.last_ticks is None
        else [problem.last_ticks]
    )
    latest = np.min([*own, *implied, *last_ticks], axis=0)
    ticks = tuple(latest.tolist()) if latest.min() < NEVER else None
    deadline = min((Fraction(own) for own in deadlines), default=None)
    if (deadline, ticks) == (problem.deadline, problem.last_ticks):
        return problem
    return replace(problem, deadline=deadline, last_ticks=ticks)


def alone(problem: Problem, goal: str) -> Problem:
    """Return the problem with the same rules, and one goal."""
    return _weighted(problem, {PAUSE: 1}) if goal == PAUSE else problem.for_goal(goal)


def combinations(problem: Problem, most: Limits, *, roughly: bool) -> Iterator[Problem]:
    """Yield problems whose value weighs these goals, from the one that tells the most.

    The makespans do not add up, and the jobs' ends can stand in for tardiness and flowtime. But
    only a value can hold the cost and the pause, so those are in every one.
    """
    goals = [goal for goal in most if goal != "makespan"]
    needed = [goal for goal in goals if goal in ("cost", PAUSE)] or goals[:1]
    for chosen in [goals, needed] if needed != goals else [goals]:
        if len(chosen) == 1:
            yield alone(problem, chosen[0])
            return
        exact = _ranking_weights(problem, {goal: most[goal] for goal in chosen})
        heaviest = exact[chosen[0]]
        while heaviest:
            weights = {goal: min(weight, heaviest) for goal, weight in exact.items()}
            with suppress(InputError):
                yield _weighted(problem, weights, is_exact=weights == exact)
            heaviest = heaviest // _WEIGHT_STEP if roughly else 0


def _ranking_weights(problem: Problem, most: Limits) -> dict[str, int]:
    """Make one unit of each goal outweigh all that the later ones have left to gain."""
    weights, to_gain = {}, 0
    for goal in reversed(list(most)):
        weights[goal] = to_gain + 1
        to_gain += weights[goal] * (_in_units(problem, goal, most[goal]) + 1)
    return dict(reversed(weights.items()))


def _weighted(problem: Problem, weights: Mapping[str, int], is_exact: bool = True) -> Problem:
    return WeightedSum(
        problem.instance,
        "cost",
        problem.min_jobs,
        problem.deadline,
        problem.late_cost,
        problem.on_time,
        last_ticks=problem.last_ticks,
        weights=tuple(weights.items()),
        is_exact=is_exact,
    )
