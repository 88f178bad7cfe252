"""Timetables on their way into a run from outside, and out of it again."""

import numpy as np

from dfsp.core.checker import assignment_violations
from dfsp.core.errors import SolverError
from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem, Sequences
from dfsp.core.schedule import Schedule
from dfsp.runtime.run import Run
from dfsp.solving.verdicts import broken_rules, early_pauses


def offer_if_valid(run: Run, sequences: Sequences, starts: IntArray) -> None:
    """A run trusts the starts that it is offered, so those of an earlier plan are checked first."""
    problem = run.problem
    if np.all(starts <= problem.horizon):
        schedule = Schedule.at_ticks(problem.instance, sequences, starts)
        if is_a_solution(problem, schedule):
            run.offer(sequences, starts)


def is_a_solution(problem: Problem, schedule: Schedule) -> bool:
    """Whether a timetable keeps the rules, and its running machines work off all that they can."""
    return not (broken_rules(problem, schedule) or early_pauses(schedule))


def best_schedule(run: Run) -> Schedule | None:
    with run.lock:
        best, starts = run.best, run.starts
    if best is None:
        return None
    if faults := assignment_violations(run.problem.instance, best):
        raise SolverError(f"a method gave a schedule that fails the check: {'; '.join(faults)}")
    return Schedule.at_ticks(run.problem.instance, best, starts)
