"""Solving: run a method under supervision, and let out only what the checker passes."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from dfsp.core.collected_notices import collecting
from dfsp.core.errors import notices
from dfsp.core.instance import Instance
from dfsp.core.numbers import Number
from dfsp.core.problem import Problem
from dfsp.core.result import Progress, Result, Verdict
from dfsp.core.rules import DEFAULTS
from dfsp.core.schedule import Schedule
from dfsp.solving.goals.driver import Driver
from dfsp.solving.goals.runs import Effort
from dfsp.solving.methods import find_method, start_of
from dfsp.solving.offers import is_a_solution
from dfsp.solving.options import NO_LIMIT, seconds
from dfsp.solving.starts import checked_start, with_goal_of
from dfsp.solving.verdicts import mind_known_prices


def solve(
    instance: Instance,
    method: str = "auto",
    objective: str | Sequence[str] | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    *,
    min_jobs: int = 1,
    deadline: Number | date | None = None,
    late_cost: Number | None = None,
    on_time: bool | None = None,
    threads: int = 1,
    progress: Callable[[Progress], None] | None = None,
    **options: Any,
) -> Result:
    """Share the jobs among the factories and order them.

    Args:
        instance: The times and weights.
        method: `auto`, `search`, `exact`, `milp`, `neh`, or one of the thesis's: `r1`, `r2`,
            `neh1`, `neh2`, `ig`, `ea`.
        objective: `cost` (each weight times its factory's makespan, plus what making the jobs
            costs), `makespan`, `tardiness` or `flowtime`; or several goals in order, such as
            `tardiness,cost`.
        time_limit: In seconds. By default 10 for `auto` and `search`, 60 for `exact` and `milp`.
        seed: The same seed, threads and iterations give the same schedule.
        min_jobs: The fewest jobs that a factory may have.
        deadline: The latest that a factory may finish: a time from the start, or a date.
        late_cost: Under `cost`, what a unit of tardiness costs.
        on_time: Whether every job must end by its due date.
        threads: How many cores to use.
        progress: Called about ten times a second with `(seconds, value, lower_bound)`.
        **options: The method's own, such as `order`, `start`, `warm_start` and `iterations`.
            docs/methods.md lists them.

    A rule that is not given is as `instance.settings` has it, and by default there is none. With
    no objective, a late cost or `on_time` makes it `cost`. Otherwise any due dates come first, and
    then the cost, or the makespan if nothing has a cost.

    Of schedules with the same value, `auto`, `search` and `exact` prefer the least tardiness.
    Ctrl-C returns the best result so far, with `stopped_by == "interrupt"`.
    """
    with collecting() as told:
        rules: dict[str, Any] = dict(
            zip(DEFAULTS, (objective, min_jobs, deadline, late_cost, on_time), strict=True)
        )
        start = options.get("warm_start" if method == "milp" else "start")
        problem = with_goal_of(start, Problem.of(instance, **rules), rules)
        mind_missing_due_dates(problem)
        chosen = find_method(method)
        settings = chosen.settings(options, problem, time_limit)
        for option in ("start", "warm_start"):
            if not isinstance(settings.get(option, ""), str):
                settings[option] = checked_start(problem, settings[option])
        if time_limit is None:
            time_limit = chosen.default_time_limit(settings)
        time_limit = seconds(time_limit, "the time limit")

        driver = Driver(problem, chosen, settings, Effort(time_limit, seed, threads, progress))
        start = start_of(settings)
        is_usable = isinstance(start, Schedule) and is_a_solution(problem, start)
        if is_usable and start.instance.time_unit == instance.time_unit:
            driver.standing.offer(start)
        stopped_by = driver.solve()
        if is_usable:
            driver.standing.offer(start)  # also where its starts lie between the solvers' ticks
        parameters = {"time_limit": None if time_limit == NO_LIMIT else time_limit} | {
            option: str(value) if isinstance(value, Schedule) else value
            for option, value in settings.items()
        }
        result = driver.standing.result(method, stopped_by, parameters)
        mind_known_prices(result.schedule)
    return replace(result, notices=(*instance.notices, *told))


def mind_missing_due_dates(problem: Problem) -> None:
    asked = problem.late_cost or problem.on_time or "tardiness" in problem.goals
    if asked and problem.instance.due is None:
        notices.warning("no job has a due date, so none can be late")


def result_of(problem: Problem, verdict: Verdict, method: str) -> Result:
    """Turn a valid schedule that no run has found into a result, with the quick bounds."""
    schedule = verdict.schedule
    assert schedule is not None
    problem = replace(problem, instance=schedule.instance)
    driver = Driver(problem, find_method("neh"), {}, Effort(NO_LIMIT, 0, 1))
    driver.standing.offer(schedule)
    driver.bound_quickly()
    return driver.standing.result(method, "done", {})
