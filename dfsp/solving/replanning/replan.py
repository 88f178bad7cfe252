"""Replanning: a new plan from a moment on, which keeps the past and changes only for a gain."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from dfsp.core.eligibility import first_jobs
from dfsp.core.errors import InputError
from dfsp.core.evaluation import end_times, pause_of
from dfsp.core.instance import Instance
from dfsp.core.numbers import IntArray, Number, exact, plain
from dfsp.core.problem import Problem, Sequences
from dfsp.core.result import Progress, Result
from dfsp.core.rules import DEFAULTS
from dfsp.heuristics import constructive
from dfsp.heuristics.search import threads as searching
from dfsp.io.text import about
from dfsp.runtime.budget import Timer
from dfsp.runtime.run import Run
from dfsp.runtime.tuning.effort import Replanning
from dfsp.solving import procedures
from dfsp.solving.given_plans import OpenedPlan, Plan, as_old_plan, opened
from dfsp.solving.methods import Method, find_method
from dfsp.solving.offers import offer_if_valid
from dfsp.solving.onlookers import introduce
from dfsp.solving.options import NO_LIMIT, seconds
from dfsp.solving.procedures import Settings
from dfsp.solving.replanning.begun_work import with_begun_work
from dfsp.solving.replanning.changes import with_changes
from dfsp.solving.replanning.old_plan import OldPlan
from dfsp.solving.replanning.rules import problem_of, read_now
from dfsp.solving.replanning.steadiness import steadied
from dfsp.solving.solve import conclude, mind_missing_due_dates
from dfsp.solving.starts import completed
from dfsp.solving.supervision import start_run, supervise
from dfsp.solving.verdicts import mind_known_prices

METHODS = ("auto", "search", "exact", "milp", "neh")


def replan(
    instance: Instance,
    plan: Plan | OpenedPlan,
    now: Number | date | str,
    *,
    freeze: Number | None = None,
    move_cost: Number | None = None,
    method: str = "auto",
    objective: str | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    min_jobs: int | None = None,
    deadline: Number | date | None = None,
    late_cost: Number | None = None,
    on_time: bool | None = None,
    threads: int = 1,
    progress: Callable[[Progress], None] | None = None,
    **options: Any,
) -> Result:
    """Bring a plan up to date with today's instance. Work that began before `now` stays.

    Args:
        instance: As it is today, with jobs added, removed or changed, and any new break.
        plan: A `Result`, a `Schedule`, or the path of a result or of a timetable.
        now: A time from the instance's start, or a date. Nothing else starts before it.
        freeze: Also hold what begins within this long after `now`.
        move_cost: Under `cost`, what it costs to give a job to another factory.
        method: `auto`, `search`, `exact` or `milp`; or `neh`, which only places the new jobs.
        time_limit: In seconds. By default 0.6, or 10 if few enough jobs are free for a proof.

    A rule, the freeze or the move cost that is not given is the plan's. The other arguments are as
    in `solve`. The result also has `now`, the `changes` and the `pauses` of no-idle machines.
    """
    Problem(instance, min_jobs=0)
    given = plan if isinstance(plan, OpenedPlan) else opened(plan, "the plan")
    moment = read_now(instance, now)
    until = None if freeze is None else moment + exact(freeze, "the freeze")
    old = as_old_plan(instance, given, [moment, until or moment])
    ticks = [None if at is None else at // old.instance.time_unit for at in (moment, until)]
    with about(given.name):
        today = with_begun_work(old, ticks[0] or 0, ticks[1]) if moment or until else old.instance
    rules = dict(zip(DEFAULTS, (objective, min_jobs, deadline, late_cost, on_time), strict=True))
    problem = problem_of(today, old, given, rules, move_cost, ticks[0] or 0)
    mind_missing_due_dates(problem)

    chosen, settings, limit = _method(method, options, time_limit, problem)
    going_on = _GoingOn(chosen, old)
    run = start_run(problem, limit * (1 - Replanning.STEADYING_SHARE), seed, threads)
    introduce(progress, run)
    stopped_by = supervise(run, replace(chosen, procedure=going_on), settings, progress)
    least = limit * Replanning.STEADYING_SHARE
    going_on.take_back(run, Timer(max(limit - run.elapsed, least), run.clock))
    parameters = {"time_limit": None if limit == NO_LIMIT else limit, **settings}
    result = conclude(run, method, "interrupt" if run.interrupted else stopped_by, parameters)
    moves = problem.instance.plant.moves
    result = replace(
        result, instance=instance, now=plain(moment), move_cost=plain(moves.cost) if moves else 0
    )
    mind_known_prices(result.schedule)
    return with_changes(result, old)


def _method(
    name: str, options: dict[str, Any], time_limit: float | None, problem: Problem
) -> tuple[Method, Settings, float]:
    """Return the method with no start of its own, its settings and its time limit."""
    if name not in METHODS:
        raise InputError(f"method {name!r:.40} cannot replan; choose {', '.join(METHODS)}")
    method = find_method(name)
    own = {key: value for key, value in method.options.items() if not key.endswith("start")}
    kernels = (*method.kernels, constructive.needs, *([] if name == "neh" else [searching.needs]))
    method = replace(method, options=own, kernels=kernels)
    settings = method.settings(options, problem)
    if time_limit is None:
        provable = len(problem.instance.free_jobs) <= Replanning.FEW_JOBS
        time_limit = Replanning.SECONDS_FOR_FEW if provable else Replanning.SECONDS
        if name == "search" and {settings["iterations"], settings["patience"]} != {None}:
            time_limit = NO_LIMIT
        elif name in ("exact", "milp"):
            time_limit = method.time_limit
    return method, settings, seconds(time_limit, "the time limit")


class _GoingOn:
    """A method's procedure, begun from the old lines."""

    def __init__(self, method: Method, old: OldPlan) -> None:
        self._method, self._old, self._old_starts = method, old.lines, old.starts
        self._first: tuple[Sequences, IntArray | None] | None = None

    def __call__(self, run: Run, settings: Settings) -> str:
        method, problem = self._method, run.problem
        if first_jobs(problem, problem.instance.free_jobs) is None:
            return "bound"
        run.offer(completed(problem, self._old, run.timer))
        self._offer_old_starts(run)
        self._first = None if run.best is None else (run.best, run.starts)
        if method.name == "neh":
            return "done"
        if method.name == "exact" or run.pause > run.least_pause:
            procedures.search_briefly(run, settings)
        if run.pause > run.least_pause:
            # No move of the search sees that a line need not pause once it has no more to make.
            run.offer(completed(problem, _before_pauses(problem, run.incumbent), run.timer))
        return method.procedure(run, settings)

    def take_back(self, run: Run, timer: Timer) -> None:
        """Undo the changes that gain nothing."""
        if self._first is not None:
            run.offer(*self._first)  # which is kept unless something better was found
        try:
            if run.best is not None and not run.interrupted:
                run.offer(steadied(run, self._old, timer), timer=timer)
                self._offer_old_starts(run)
        except KeyboardInterrupt:
            run.interrupted = True

    def _offer_old_starts(self, run: Run) -> None:
        """Where lines wait for cheap energy, one that is unchanged keeps its times if it can."""
        for factory, old in enumerate(self._old):
            if run.best is not None and run.starts is not None and list(run.best[factory]) == old:
                starts = run.starts.copy()
                starts[old] = self._old_starts[old]
                offer_if_valid(run, run.best, starts)


def _before_pauses(problem: Problem, lines: Sequences) -> Sequences:
    """Cut each line where its machines would come to pause more than its prefix makes them."""
    instance, cut = problem.instance, []
    for factory, (jobs, prefix) in enumerate(zip(lines, instance.prefixes, strict=True)):

        def pause(size: int, jobs: Sequence[int] = jobs, factory: int = factory) -> int:
            return pause_of(
                instance, jobs[:size], factory, end_times(instance, jobs[:size], factory)
            )

        sizes = range(len(prefix), len(jobs) + 1)
        cut.append(jobs[: sizes[bisect_right(sizes, pause(len(prefix)), key=pause) - 1]])
    return cut
