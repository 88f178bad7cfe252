"""Replanning: a new plan from a moment on, which keeps the past and changes only for a gain."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from fractions import Fraction
from typing import Any

from dfsp.core.collected_notices import collecting
from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.numbers import Number, exact, plain
from dfsp.core.problem import Problem
from dfsp.core.result import Progress, Result
from dfsp.core.rules import DEFAULTS
from dfsp.heuristics import constructive
from dfsp.heuristics.search import threads as searching
from dfsp.io.results.schedules import require_prices
from dfsp.io.text import about
from dfsp.runtime.tuning.effort import Replanning
from dfsp.solving.given_plans import OpenedPlan, Plan, as_old_plan, opened
from dfsp.solving.goals.runs import Effort
from dfsp.solving.methods import Method, find_method
from dfsp.solving.options import NO_LIMIT, seconds
from dfsp.solving.procedures import Settings
from dfsp.solving.replanning.begun_work import with_begun_work
from dfsp.solving.replanning.changes import with_changes
from dfsp.solving.replanning.going_on import go_on
from dfsp.solving.replanning.moments import read_moment
from dfsp.solving.replanning.old_plan import OldPlan
from dfsp.solving.replanning.pauses import with_owed_work
from dfsp.solving.replanning.rules import problem_of
from dfsp.solving.replanning.slips import Actual, Report, as_it_happened, read_reports
from dfsp.solving.solve import mind_missing_due_dates
from dfsp.solving.verdicts import mind_known_prices

METHODS = ("auto", "search", "exact", "milp", "neh")


def replan(
    instance: Instance,
    plan: Plan | OpenedPlan,
    now: Number | date | str,
    *,
    freeze: Number | None = None,
    move_cost: Number | None = None,
    actual: Actual | None = None,
    method: str = "auto",
    objective: str | Sequence[str] | None = None,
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
        actual: The real `(start, end)` of some operations, by the names of `(job, machine)`. Each
            is a time, a date or `None`. Work behind them slips.
        method: `auto`, `search`, `exact` or `milp`; or `neh`, which only places the new jobs.
        time_limit: In seconds. By default 0.6, or 10 if few enough jobs are free for a proof.

    A rule, the freeze or the move cost that is not given is the plan's. The other arguments are as
    in `solve`. The result also has `now`, the `changes`, the `pauses` and the `stops`.
    """
    Problem(instance, min_jobs=0)
    with collecting() as told:
        given = plan if isinstance(plan, OpenedPlan) else opened(plan, "the plan")
        require_prices(instance, given.given.stated, "the instance")
        moment = read_moment(instance, now, "now")
        until = None if freeze is None else moment + exact(freeze, "the freeze")
        old, today = _today(instance, given, moment, until, actual or {})
        rules = dict(
            zip(DEFAULTS, (objective, min_jobs, deadline, late_cost, on_time), strict=True)
        )
        problem = problem_of(today, old, given, rules, move_cost)
        mind_missing_due_dates(problem)

        chosen, settings, limit = _method(method, options, time_limit, problem)
        effort = Effort(limit, seed, threads, progress)
        standing, stopped_by = go_on(problem, old, chosen, settings, effort)
        parameters = {"time_limit": None if limit == NO_LIMIT else limit, **settings}
        result = standing.result(method, stopped_by, parameters)
        mind_known_prices(result.schedule)
    moves = problem.instance.plant.moves
    result = replace(
        result,
        instance=instance,
        now=plain(moment),
        move_cost=plain(moves.cost) if moves else 0,
        notices=(*instance.notices, *told),
    )
    return with_changes(result, old)


def _today(
    instance: Instance, plan: OpenedPlan, now: Fraction, until: Fraction | None, actual: Actual
) -> tuple[OldPlan, Instance]:
    """Return the old plan as it was made, and the instance with what stays of it."""
    reported = read_reports(instance, actual)
    moments = [own for times in reported.values() for own in times if own is not None]
    old = as_old_plan(instance, plan, [now, until or now, *moments])

    def in_ticks(moment: Fraction | None) -> int | None:
        return None if moment is None else moment // old.instance.time_unit

    tick = now // old.instance.time_unit
    if not (now or until or reported or old.has_begun_by(0)):
        return old, old.instance
    reports = {at: Report(*map(in_ticks, times)) for at, times in reported.items()}
    with about(plan.name):
        today = with_begun_work(as_it_happened(old, tick, reports), tick, in_ticks(until))
    return old, with_owed_work(today, old)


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
    if name == "neh":
        method = replace(method, procedure=lambda *_: "done")  # its start has placed the new jobs
    settings = method.settings(options, problem)
    if time_limit is None:
        provable = len(problem.instance.free_jobs) <= Replanning.FEW_JOBS
        time_limit = Replanning.SECONDS_FOR_FEW if provable else Replanning.SECONDS
        own_limit = method.default_time_limit(settings)
        if name in ("exact", "milp") or (name == "search" and own_limit == NO_LIMIT):
            time_limit = own_limit
    return method, settings, seconds(time_limit, "the time limit")
