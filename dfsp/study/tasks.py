"""One run of a study: what is asked, what comes back, and doing it in a child process."""

import json
import math
import threading
import time
from typing import Any, NamedTuple

from dfsp.core.numbers import Number
from dfsp.core.problem import Problem, Sequences
from dfsp.core.schedule import Schedule
from dfsp.runtime import child
from dfsp.solving.verdicts import check_against
from dfsp.study.methods import StudyMethod

FAILURES = ("error", "hung", "invalid")

_START_UP_SECONDS = 600  # for imports and compiling, which are no part of a run


class Task(NamedTuple):
    problem: Problem
    method: StudyMethod
    seed: int
    options: dict[str, Any]  # for `dfsp.solve`
    timeout: float

    def for_cluster(self) -> "Task":
        function = self.method.function
        return self._replace(
            method=self.method._replace(function=function and function.for_cluster())
        )


class Outcome(NamedTuple):
    status: str  # a result's, or one of `FAILURES`
    value: Number | None = None
    lower_bound: Number | None = None
    schedule: str | None = None
    seconds: float | None = None
    iterations: int | None = None
    stopped_by: str | None = None
    parameters: str | None = None  # as JSON
    versions: str | None = None
    error: str | None = None
    earlier_values: str | None = None  # as JSON: those of the goals before the last, if any

    def values(self) -> list[Number]:
        """Return each goal's value in order, so that the lesser list is the better schedule."""
        if self.value is None:
            return [math.inf]
        return [*json.loads(self.earlier_values or "[]"), self.value]


def as_stored(earlier_values: list[Number | None]) -> str | None:
    """Return the values of the goals before the last, as an `Outcome` has them."""
    return json.dumps(earlier_values) if earlier_values and None not in earlier_values else None


def judge(problem: Problem, sequences: Schedule | Sequences) -> Outcome:
    """Put a schedule from outside through the checker."""
    verdict = check_against(problem, sequences)
    if not verdict.valid:
        return Outcome("invalid", error="; ".join(verdict.violations))
    earlier = [
        check_against(problem.for_goal(goal), sequences).value for goal in problem.earlier_goals
    ]
    return Outcome(
        "feasible", verdict.value, schedule=str(verdict.schedule), earlier_values=as_stored(earlier)
    )


def perform(task: Task, cancelled: threading.Event | None = None) -> Outcome:
    """Do a task in a child process, so that a crash or a hang is only an outcome."""
    limit = time.monotonic() + _START_UP_SECONDS
    outcome = Outcome("hung", error=f"it did not end within {task.timeout:g} s")

    def give_up() -> bool:
        return time.monotonic() > limit or (cancelled is not None and cancelled.is_set())

    try:
        for message in child.ask("dfsp.study.worker", task, give_up):
            if isinstance(message, Outcome):
                outcome, limit = message, math.inf
            else:  # the run itself begins
                limit = time.monotonic() + task.timeout
    except child.ChildDiedError as error:
        return Outcome("error", error=f"it crashed: {error}")
    return outcome
