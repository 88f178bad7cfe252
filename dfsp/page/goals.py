"""A goal in plain words, as the library's objective and rules."""

import math
from collections.abc import Callable, Sequence
from datetime import datetime
from fractions import Fraction
from functools import partial
from typing import Any

from msgspec.structs import asdict

from dfsp.core.dates import date_text
from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.numbers import plain
from dfsp.core.objective import default_objective
from dfsp.core.problem import Problem
from dfsp.core.result import Result
from dfsp.io.typed import typed_number
from dfsp.page.edits import real_times
from dfsp.page.given import Actual
from dfsp.page.records import Aim, Choices, Goal, Replanning
from dfsp.page.typed import time_of
from dfsp.report.plans.phrases import briefly
from dfsp.solving.replanning.replan import replan
from dfsp.solving.solve import solve


def aims_for(instance: Instance) -> dict[Aim, dict[str, Any]]:
    """Return the aims that make sense for a plant, each with its objective and rules."""
    plain_rules = {"late_cost": 0, "on_time": False}
    objectives: dict[Aim, str] = {"cost": "cost", "makespan": "makespan", "flowtime": "flowtime"}
    if instance.due is not None:
        objectives = {"due": default_objective(instance), "charge": "cost", **objectives}
    aims = {aim: plain_rules | {"objective": objective} for aim, objective in objectives.items()}
    default = _default_rules(instance)
    if _aim_with(default, aims) is None:
        aims["settings"] = default
    return aims


def _default_rules(instance: Instance) -> dict[str, Any]:
    """Return what `dfsp solve` would take with no options."""
    rules = Problem.of(instance, min_jobs=0).rules
    return {rule: rules[rule] for rule in ("objective", "late_cost", "on_time")}


def _aim_with(rules: dict[str, Any], aims: dict[Aim, dict[str, Any]]) -> Aim | None:
    for aim, own in aims.items():
        if own == rules | {"late_cost": 0} and (aim == "charge") == bool(rules["late_cost"]):
            return aim
    return None


def default_goal(instance: Instance) -> Goal:
    """Return the goal that the library takes for these data."""
    rules = _default_rules(instance)
    deadline = instance.settings.get("deadline", "")
    return Goal(
        aim=_aim_with(rules, aims_for(instance)) or "settings",
        late_cost=str(rules["late_cost"] or ""),
        deadline=date_text(deadline) if isinstance(deadline, datetime) else str(deadline),
        may_leave_empty=instance.n_jobs < instance.n_factories,
    )


def choices_in(goal: Goal, instance: Instance) -> Choices:
    """Return the fields in which a goal is not the one that the data call for."""
    default = asdict(default_goal(instance))
    return tuple((name, value) for name, value in asdict(goal).items() if value != default[name])


def rules_of(goal: Goal, instance: Instance) -> dict[str, Any]:
    """Return a goal's objective, late cost and `on_time`."""
    aims = aims_for(instance)
    if goal.aim not in aims:
        raise InputError("that goal does not suit this workbook; choose another")
    if goal.aim != "charge":
        return aims[goal.aim]
    if not goal.late_cost:
        raise InputError("say what it costs when an order is late")
    return aims[goal.aim] | {"late_cost": typed_number(goal.late_cost, "the charge for lateness")}


def deadline_of(goal: Goal, instance: Instance) -> Fraction | None:
    """Return when all work must end, as a time from the start."""
    if not goal.deadline:
        return None
    deadline = time_of(instance, goal.deadline, "the deadline", to_end_of_day=True)
    if deadline < 0:
        raise InputError("the deadline is before the plan starts; change it under Rules")
    return deadline


def run_for(
    instance: Instance,
    goal: Goal,
    start: Result | None,
    replanning: Replanning | None,
    actuals: Sequence[Actual],
) -> Callable[..., Result]:
    """Return a run that only lacks its `progress`. What was typed is read, or refused, at once."""
    deadline = deadline_of(goal, instance)
    options: dict[str, Any] = rules_of(goal, instance) | {
        "min_jobs": 0 if goal.may_leave_empty else 1,
        "deadline": math.inf if deadline is None else deadline,
        "time_limit": goal.seconds,
    }
    if replanning is None:
        return partial(solve, instance, start=start.schedule if start else None, **options)
    if start is None:
        raise InputError("there is no plan to bring up to date yet")
    move_cost = typed_number(replanning.move_cost or "0", "the charge for a change of site")
    options["move_cost"] = move_cost if "cost" in options["objective"] else 0
    options["freeze"] = typed_number(replanning.freeze or "0", "the time to hold")
    options["actual"] = {(own.order, own.machine): real_times(own, instance) for own in actuals}
    if options["min_jobs"] == start.min_jobs:
        options["min_jobs"] = None  # so that it is lowered for a site whose orders are gone
    now = time_of(instance, replanning.now, "now")
    if now < 0:
        raise InputError(f"now is before the plan starts, at {briefly(instance, 0)}")
    return partial(replan, instance, start, plain(now), **options)
