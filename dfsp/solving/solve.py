"""Solving: run a method under supervision, and let out only what the checker passes."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from typing import Any

from dfsp.core.errors import SolverError, notices
from dfsp.core.instance import Instance
from dfsp.core.numbers import Number
from dfsp.core.problem import Problem
from dfsp.core.result import Progress, Result, Verdict
from dfsp.core.schedule import Schedule
from dfsp.runtime.run import Run
from dfsp.runtime.tuning.effort import Ties
from dfsp.solving.methods import Method, find_method
from dfsp.solving.offers import best_schedule
from dfsp.solving.onlookers import introduce
from dfsp.solving.options import NO_LIMIT, seconds
from dfsp.solving.procedures import Settings
from dfsp.solving.starts import checked_start
from dfsp.solving.supervision import start_run, supervise
from dfsp.solving.ties.breaking import break_ties, may_differ_in_lateness
from dfsp.solving.verdicts import check_timetable, mind_known_prices


def solve(
    instance: Instance,
    method: str = "auto",
    objective: str | None = None,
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
            costs), `makespan`, `tardiness` or `flowtime`.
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

    A rule that is not given is as `instance.settings` has it, and by default there is none, and the
    objective is `cost`.

    Of schedules with the same value, `auto`, `search` and `exact` prefer the least tardiness.
    Ctrl-C returns the best result so far, with `stopped_by == "interrupt"`.
    """
    problem = Problem.of(instance, objective, min_jobs, deadline, late_cost, on_time)
    mind_missing_due_dates(problem)
    chosen = find_method(method)
    settings = chosen.settings(options, problem, time_limit)
    for option in ("start", "warm_start"):
        if not isinstance(settings.get(option, ""), str):
            settings[option] = checked_start(problem, settings[option])
    if time_limit is None:
        counted = method == "search" and {settings["iterations"], settings["patience"]} != {None}
        time_limit = NO_LIMIT if counted else chosen.time_limit
    time_limit = seconds(time_limit, "the time limit")

    if chosen.breaks_ties and may_differ_in_lateness(problem):
        run = start_run(problem, time_limit * (1 - 1 / Ties.ONE_PART_IN), seed, threads)
        introduce(progress, run)
        stopped_by = _perform_and_break_ties(run, chosen, settings, time_limit, progress)
    else:
        run = start_run(problem, time_limit, seed, threads)
        introduce(progress, run)
        stopped_by = supervise(run, chosen, settings, progress)
    parameters = {"time_limit": None if time_limit == NO_LIMIT else time_limit} | {
        option: str(value) if isinstance(value, Schedule) else value
        for option, value in settings.items()
    }
    result = conclude(run, method, stopped_by, parameters)
    mind_known_prices(result.schedule)
    return result


def mind_missing_due_dates(problem: Problem) -> None:
    asked = problem.late_cost or problem.on_time or problem.objective == "tardiness"
    if asked and problem.instance.due is None:
        notices.warning("no job has a due date, so none can be late")


def _perform_and_break_ties(
    run: Run,
    method: Method,
    settings: Settings,
    time_limit: float,
    progress: Callable[[Progress], None] | None,
) -> str:
    """Perform a method with most of the iterations, and break ties with the rest."""
    own, for_ties = dict(settings), dict(settings)
    # The split is fixed, since how many a method leaves unused depends on its threads' timing.
    if iterations := settings.get("iterations"):
        for_ties["iterations"] = iterations // Ties.ONE_PART_IN
        own["iterations"] = iterations - for_ties["iterations"]
    stopped_by = supervise(run, method, own, progress)
    if not run.interrupted:
        # Proving a tie can take a hundred times as long as proving the value did.
        share = max(time_limit / Ties.ONE_PART_IN, Ties.SECONDS_TO_SPARE)
        break_ties(run, min(share, time_limit - run.elapsed), for_ties, progress)
    return "interrupt" if run.interrupted else stopped_by


def result_of(problem: Problem, verdict: Verdict, method: str) -> Result:
    """Turn a valid schedule that no run has found into a result, with the quick bound."""
    schedule = verdict.schedule
    assert schedule is not None
    problem = replace(problem, instance=schedule.instance)
    run = start_run(problem, NO_LIMIT, 0, 1)
    # It may wait for longer than can pay, and so for longer than the run allows.
    bound = run.progress().lower_bound
    run.offer(schedule.sequences)
    return replace(
        conclude(run, method, "done", {}),
        schedule=schedule,
        value=verdict.value,
        status="optimal" if verdict.value == bound and not problem.may_pause else "feasible",
        trace=(Progress(0.0, verdict.value, bound),),
    )


def conclude(run: Run, method: str, stopped_by: str, parameters: dict[str, Any]) -> Result:
    """Turn a run into a result, once the checker agrees with its schedule and its value."""
    problem = run.problem
    with run.lock:
        best, last, closed, trace = best_schedule(run), run.progress(), run.closed, tuple(run.trace)
    schedule = earliest_finish = least_tardiness = None
    if best is not None:
        verdict = check_timetable(problem, best)
        if not verdict.valid or verdict.value != last.value:
            faults = "; ".join(verdict.violations) or f"it is worth {verdict.value}"
            raise SolverError(f"method {method} gave a schedule that fails the check: {faults}")
        schedule, status = verdict.schedule, "optimal" if closed else "feasible"
    else:
        status = "infeasible" if closed else "unknown"
        if run.nearest is not None:
            nearest = Schedule(problem.instance, run.nearest)
            if max(nearest.span_ticks) > problem.horizon:
                earliest_finish = nearest.makespan
            elif problem.on_time:
                least_tardiness = nearest.tardiness
    return Result(
        instance=problem.instance,
        method=method,
        **problem.rules,
        status=status,
        value=last.value,
        lower_bound=last.lower_bound,
        schedule=schedule,
        earliest_finish=earliest_finish,
        least_tardiness=least_tardiness,
        seconds=last.seconds,
        seed=run.seed,
        threads=run.threads,
        iterations=run.iterations,
        stopped_by=stopped_by,
        parameters=parameters,
        trace=(*trace, last),
    )
