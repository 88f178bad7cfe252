"""What an earlier run has proven still counts, so the gap does not grow for want of time."""

from collections.abc import Sequence
from dataclasses import astuple, replace
from typing import Any

import numpy as np

from dfsp.core.result import Goal, Result
from dfsp.core.schedule import Schedule


def with_best_bounds(new: Result, old: Result | None) -> Result:
    """Return a result with the bounds of another for the same data and past, where they hold."""
    if old is None or not _is_no_looser(new, old):
        return new
    goals = []
    holds = True
    for own, other in zip(new.goals, old.goals, strict=True):
        bounds = [own.lower_bound, other.lower_bound if holds else None]
        best = max((bound for bound in bounds if bound is not None), default=None)
        goals.append(Goal(own.name, own.value, best))
        # A bound speaks only for the plans that are no worse in the goals before it.
        holds = holds and (own.value or 0) <= (other.value or 0)
    is_proven = all(goal.value == goal.lower_bound for goal in goals)
    return replace(
        new,
        earlier_goals=tuple(goals[:-1]),
        lower_bound=goals[-1].lower_bound,
        status="optimal" if is_proven else "feasible",
    )


def after_run(new: Result, known: Sequence[Result]) -> Result:
    """The same for a run's result, which may have another past than the results before it."""
    for old in known:
        if old.schedule and new.schedule and _past(old.schedule) == _past(new.schedule):
            new = with_best_bounds(new, old)
    return new


def _is_no_looser(new: Result, old: Result) -> bool:
    return (
        (old.objective, old.late_cost) == (new.objective, new.late_cost)
        and old.on_time <= new.on_time
        and old.min_jobs <= new.min_jobs
        and old.deadline in (None, new.deadline)
    )


def _past(schedule: Schedule) -> object:
    """Return all that a replan took over from the plan before it."""
    instance = schedule.instance
    begun = instance.plant.begun
    return instance.plant.moves, begun and (instance.time_unit, _as_lists(astuple(begun)))


def _as_lists(value: Any) -> object:
    if isinstance(value, np.ndarray):
        return value.tolist()
    return list(map(_as_lists, value)) if isinstance(value, tuple) else value
