"""Swaps that may make a schedule less late at no loss in any other goal."""

from collections.abc import Iterator

import numpy as np

from dfsp.core.eligibility import keeps_assignment_rules
from dfsp.core.evaluation import evaluate
from dfsp.core.problem import Problem, Sequences
from dfsp.core.schedule import Schedule
from dfsp.runtime.budget import Timer
from dfsp.runtime.tuning.effort import Goals
from dfsp.solving.goals.standing import Standing


def swap_late_jobs(standing: Standing, rules: Problem, timer: Timer, iterations: int | None) -> int:
    """Give each late job a turn, and another after any gain. Return how many turns were taken."""
    assert standing.best is not None
    waiting, turns = list(standing.best.delays), 0
    while waiting and turns != iterations and not timer.expired:
        turns += 1
        job = waiting.pop(0)
        swaps = (lines for lines in _swaps_of(standing.best, job) if _keeps(rules, lines))
        if any(standing.offer(Schedule(rules.instance, lines)) for lines in swaps):
            late = standing.best.delays
            waiting = [other for other in dict.fromkeys([*waiting, *late]) if other in late]
    standing.iterations += turns
    return turns


def _keeps(rules: Problem, lines: Sequences) -> bool:
    if not keeps_assignment_rules(rules, lines):
        return False
    _, finish, overdue, _ = evaluate(rules, lines)
    return finish <= rules.horizon and not overdue


def _swaps_of(schedule: Schedule, job: int) -> Iterator[Sequences]:
    """Swap a job with those that end sooner: first the most like it, and of those the last due."""
    instance, ends = schedule.instance, schedule.end_ticks[:, -1]
    due = np.array([np.inf if date is None else date for date in instance.due or ()])
    unlike = np.abs(instance.ticks - instance.ticks[job]).sum(axis=1)
    ranked = np.lexsort((-due, unlike))
    for other in ranked[ends[ranked] < ends[job]][: Goals.SWAPS_PER_JOB].tolist():
        swap = {job: other, other: job}
        yield [[swap.get(placed, placed) for placed in jobs] for jobs in schedule.sequences]
