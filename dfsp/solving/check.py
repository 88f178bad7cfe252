"""Checking a schedule that the user brings."""

from datetime import date

from dfsp.core.instance import Instance
from dfsp.core.numbers import Number
from dfsp.core.problem import Problem, Sequences
from dfsp.core.result import Verdict
from dfsp.core.schedule import Schedule
from dfsp.solving.verdicts import check_against, mind_known_prices


def check(
    instance: Instance,
    schedule: Schedule | Sequences,
    objective: str | None = None,
    *,
    min_jobs: int = 1,
    deadline: Number | date | None = None,
    late_cost: Number | None = None,
    on_time: bool | None = None,
    retime: bool = False,
) -> Verdict:
    """Time and verify a schedule, or one list of jobs (counted from 0) for each factory.

    A `Schedule` of another instance goes by the names of its jobs and factories. With `retime`,
    its sequences get the starts that cost least.
    """
    is_replan = isinstance(schedule, Schedule) and schedule.instance.plant.begun is not None
    rules = objective, min_jobs, deadline, late_cost, on_time
    problem = Problem.of(instance, *rules, lacks_past=is_replan)
    verdict = check_against(problem, schedule)
    if retime:
        from dfsp.solving.retime import retimed  # it brings the kernels

        verdict = retimed(problem, verdict)
    mind_known_prices(verdict.schedule)
    return verdict
