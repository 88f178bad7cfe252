"""A goal in plain words, as the rules of one run or of two."""

import math
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from typing import Any

from dfsp.core.dates import date_text
from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.problem import Problem
from dfsp.core.result import Progress, Result
from dfsp.io.typed import typed_moment, typed_number
from dfsp.page.records import Aim, Goal, Replanning
from dfsp.solving.given_plans import broken_rules
from dfsp.solving.replanning.replan import replan
from dfsp.solving.solve import solve

_OBJECTIVES = {"due": "tardiness", "charge": "cost"}  # the other aims are objectives


def default_goal(instance: Instance) -> Goal:
    """Follow the workbook's own settings. With none, due dates come first."""
    settings, deadline = instance.settings, instance.settings.get("deadline", "")
    aim: Aim = settings.get("objective", "due" if instance.due else "cost")
    if settings.get("late_cost"):
        aim = "charge"
    if settings.get("on_time") or settings.get("objective") == "tardiness":
        aim = "due"
    return Goal(
        aim="cost" if aim in _OBJECTIVES and not instance.due else aim,
        late_cost=str(settings.get("late_cost", "")),
        deadline=date_text(deadline) if isinstance(deadline, datetime) else str(deadline),
        may_leave_empty=instance.n_jobs < instance.n_factories,
    )


def problem_of(result: Result, instance: Instance | None = None) -> Problem:
    """Return a result's rules, for its own timetable's instance or for another."""
    own = result.schedule.instance if result.schedule else result.instance
    rules = result.objective, result.min_jobs, result.deadline, result.late_cost, result.on_time
    return Problem(instance or own, *rules)


class Pursuit:
    """All that a run needs, with what was typed already read, so that a slip is refused at once."""

    def __init__(
        self, instance: Instance, goal: Goal, earlier: Result | None, replanning: Replanning | None
    ) -> None:
        if goal.aim == "charge" and not goal.late_cost:
            raise InputError("say what it costs when an order is late")
        if replanning and earlier is None:
            raise InputError("there is no plan to bring up to date yet")
        self.instance, self.goal, self._earlier = instance, goal, earlier
        deadline = typed_moment(goal.deadline, "the deadline") if goal.deadline else math.inf
        late_cost = goal.late_cost if goal.aim == "charge" else "0"
        self._rules: dict[str, Any] = {
            "objective": _OBJECTIVES.get(goal.aim, goal.aim),
            "min_jobs": 0 if goal.may_leave_empty else 1,
            "deadline": deadline,
            "late_cost": typed_number(late_cost, "the cost of lateness"),
            "on_time": False,
        }
        self._replanning = None if replanning is None else _read_replanning(replanning)

    def follow(self, progress: Callable[[Progress], None]) -> Result:
        """Due dates take two runs: for the least lateness, and if that is none, the least cost."""
        seconds = self.goal.seconds
        first = self._run(self._rules, self._earlier, seconds, progress)
        if self.goal.aim != "due" or first.stopped_by == "interrupt" or not _is_on_time(first):
            return first
        rules = self._rules | {"objective": "cost", "on_time": True}
        # A replan stays as near to the floor's plan as it can.
        start = self._earlier if self._replanning else first
        second = self._run(rules, start, max(seconds - first.seconds, seconds / 2), progress)
        return second if second.schedule else first

    def _run(
        self,
        rules: dict[str, Any],
        start: Result | None,
        seconds: float,
        progress: Callable[[Progress], None],
    ) -> Result:
        options: dict[str, Any] = rules | {"time_limit": seconds, "progress": progress}
        if self._replanning is None or start is None:
            return solve(self.instance, start=start and start.schedule, **options)
        options |= self._replanning
        if rules["objective"] != "cost":
            options["move_cost"] = 0
        if rules["min_jobs"] == start.min_jobs:
            options["min_jobs"] = None  # so that it is lowered for a site whose orders are gone
        return replan(self.instance, start, **options)


def _is_on_time(result: Result) -> bool:
    """As far as that can still be helped: work that is finished breaks no rule."""
    punctual = replace(problem_of(result), on_time=True)
    return result.schedule is not None and not broken_rules(punctual, result.schedule)


def _read_replanning(replanning: Replanning) -> dict[str, Any]:
    return {
        "now": typed_moment(replanning.now, "now", to_end_of_day=False),
        "freeze": typed_number(replanning.freeze or None, "the time to hold"),
        "move_cost": typed_number(replanning.move_cost or "0", "the cost of a move"),
    }
