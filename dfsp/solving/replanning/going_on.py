"""Solving a replan: from the old lines on, and then back towards them where that loses nothing."""

from dataclasses import replace

import numpy as np

from dfsp.core.checker import assignment_violations, pin_violations
from dfsp.core.eligibility import first_jobs
from dfsp.core.problem import Problem, Sequences
from dfsp.core.schedule import Schedule
from dfsp.runtime.budget import Timer
from dfsp.runtime.run import Run
from dfsp.runtime.tuning.effort import Replanning
from dfsp.solving import procedures
from dfsp.solving.goals.driver import Driver
from dfsp.solving.goals.runs import Effort
from dfsp.solving.goals.standing import Standing
from dfsp.solving.methods import Method
from dfsp.solving.offers import best_schedule, is_a_solution, offer_if_valid
from dfsp.solving.procedures import Settings
from dfsp.solving.replanning import pauses
from dfsp.solving.replanning.old_plan import OldPlan
from dfsp.solving.replanning.steadiness import steadied
from dfsp.solving.starts import completed


def go_on(
    problem: Problem, old: OldPlan, method: Method, settings: Settings, effort: Effort
) -> tuple[Standing, str]:
    """Return the new plan with its bounds, and why the method stopped."""
    today, limit = problem.instance, effort.time_limit
    lines: Sequences = pauses.in_old_order(today, old)
    spent, interrupted = 0.0, False
    if starved := pauses.starved_machines(today, lines):
        if method.name != "neh":
            share = effort._replace(time_limit=limit * Replanning.FEEDING_SHARE)
            run = pauses.search_for_feeding_order(today, old, share)
            lines, spent, interrupted = run.incumbent, run.elapsed, run.interrupted
            starved = pauses.starved_machines(today, lines)
        problem = replace(problem, instance=pauses.with_pauses_allowed(today, starved))

    start = _Start(old, lines, searches=method.name == "exact")
    seconds = 0 if interrupted else max(limit * (1 - Replanning.STEADYING_SHARE) - spent, 0)
    driver = Driver(
        problem, method, {**settings, "start": start}, effort._replace(time_limit=seconds)
    )
    standing, runs = driver.standing, driver.runs
    unchanged = _unchanged(problem, old)
    if unchanged:
        standing.offer(unchanged)
    stopped_by = driver.solve()
    for plan in filter(None, [start.first, unchanged]):
        standing.offer(plan, wins_a_tie=True)
    interrupted |= runs.interrupted
    if standing.best is not None and standing.best is not unchanged and not interrupted:
        left = max(limit - spent - runs.elapsed, limit * Replanning.STEADYING_SHARE)
        try:
            _take_back(standing, runs.priced, old, Timer(left, runs.timer.clock))
        except KeyboardInterrupt:
            interrupted = True
    standing.seconds = spent + runs.elapsed
    return standing, "interrupt" if interrupted else stopped_by


def _unchanged(problem: Problem, old: OldPlan) -> Schedule | None:
    """Return the old timetable, if it has every job and still keeps the rules."""
    instance = problem.instance
    if assignment_violations(instance, old.lines) or pin_violations(instance, old.lines):
        return None
    begun, starts = instance.plant.begun, old.starts.clip(0)
    if begun:
        starts = np.where(begun.kept, begun.starts, starts)
    waits = "cost" in problem.goals and problem.for_goal("cost").energy
    for own in [starts, None] if waits else [None]:
        schedule = Schedule.at_ticks(instance, old.lines, own)
        if is_a_solution(problem, schedule):
            return schedule
    return None


class _Start:
    """How each goal's run begins: with the old lines, and each new job in its best place."""

    def __init__(self, old: OldPlan, feeding: Sequences, *, searches: bool) -> None:
        self._old = old
        self._feeding = feeding  # lines with no pause that is forbidden
        self._searches = searches
        self.first: Schedule | None = None

    def __call__(self, run: Run, settings: Settings) -> None:
        problem = run.problem
        if first_jobs(problem, problem.instance.free_jobs) is None:
            return
        run.offer(completed(problem, self._old.lines, run.timer))
        if run.best is None and problem.instance.plant.begun:
            run.offer(self._feeding)
        _offer_old_starts(run, self._old)
        self.first = self.first or best_schedule(run)
        if self._searches:
            procedures.search_briefly(run, settings)


def _take_back(standing: Standing, priced: Run | None, old: OldPlan, timer: Timer) -> None:
    lines = steadied(standing, priced, old.lines, timer)
    schedule: Schedule | None = Schedule(standing.problem.instance, lines)
    if priced:
        priced.offer(lines, timer=timer)
        _offer_old_starts(priced, old)
        schedule = best_schedule(priced)
    if schedule:
        standing.offer(schedule, wins_a_tie=True)


def _offer_old_starts(run: Run, old: OldPlan) -> None:
    """Where lines wait for cheap energy, one that is unchanged keeps its times if it can."""
    begun = run.problem.instance.plant.begun
    for factory, jobs in enumerate(old.lines):
        if run.best is not None and run.starts is not None and list(run.best[factory]) == jobs:
            starts = run.starts.copy()
            starts[jobs] = old.starts[jobs].clip(0)
            if begun:
                starts = np.where(begun.kept, begun.starts, starts)
            offer_if_valid(run, run.best, starts)
