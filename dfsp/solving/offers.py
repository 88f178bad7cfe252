"""Timetables on their way into a run from outside, and out of it again."""

import numpy as np

from dfsp.core.checker import timetable_violations
from dfsp.core.numbers import IntArray
from dfsp.core.problem import Sequences
from dfsp.core.schedule import Schedule
from dfsp.runtime.run import Run


def offer_if_valid(run: Run, sequences: Sequences, starts: IntArray) -> None:
    """A run trusts the starts that it is offered, so those of an earlier plan are checked first."""
    problem = run.problem
    if np.all(starts <= problem.horizon):
        ends = Schedule.at_ticks(problem.instance, sequences, starts).end_ticks
        if not timetable_violations(problem, sequences, starts, ends):
            run.offer(sequences, starts)


def best_schedule(run: Run) -> Schedule | None:
    with run.lock:
        best, starts = run.best, run.starts
    return None if best is None else Schedule.at_ticks(run.problem.instance, best, starts)
