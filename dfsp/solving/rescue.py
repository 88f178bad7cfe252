"""Whether one late job can be on time, and the best plan in which it is."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dfsp.core.checker import pin_violations
from dfsp.core.errors import InputError, SolverError
from dfsp.core.evaluation import end_times, evaluate
from dfsp.core.numbers import IntArray
from dfsp.core.objective import Terms
from dfsp.core.problem import Problem, Sequences
from dfsp.core.result import Progress
from dfsp.core.schedule import Schedule
from dfsp.heuristics.search import threads
from dfsp.heuristics.search.state import parameters_for
from dfsp.models.bounds.plant import earliest_finishes
from dfsp.runtime.budget import Budget, Timer
from dfsp.runtime.run import Run
from dfsp.solving.methods import METHODS
from dfsp.solving.offers import best_schedule
from dfsp.solving.procedures import Settings
from dfsp.solving.supervision import start_run, supervise
from dfsp.solving.ties.breaking import may_differ_in_lateness
from dfsp.solving.ties.problems import tie_problem
from dfsp.solving.verdicts import check_timetable

_SHARE_FOR_MOVES = 0.5  # of the time, at most
_SHARE_FOR_ANY = 0.4  # of the rest, where no move will do

Report = Callable[[Progress], None] | None


class Effort(NamedTuple):
    time_limit: float
    seed: int
    threads: int
    progress: Report = None


class Rescue(NamedTuple):
    """What was found, and what is proven."""

    problem: Problem  # without the rules that the given plan breaks
    status: str
    end_alone: (
        Fraction  # with only pinned jobs before it, in the best factory; no plan ends it sooner
    )
    best: Schedule | None = None
    by_one_move: Schedule | None = None  # the best that leaves all other jobs in their order
    interrupted: bool = False


@dataclass(frozen=True, kw_only=True)
class _OneOnTime(Problem):
    """Another problem, in which one job must also end by its due date."""

    base: Problem
    job: int

    @staticmethod
    def within(base: Problem, job: int) -> "_OneOnTime":
        rules = base.objective, base.min_jobs, base.deadline, base.late_cost
        return _OneOnTime(base.instance, *rules, base=base, job=job)

    @cached_property
    def terms(self) -> Terms:
        return self.base.terms

    @cached_property
    def latest(self) -> IntArray | None:
        return Problem(self.for_least_tardiness.instance, min_jobs=0, on_time=True).latest

    @cached_property
    def for_least_tardiness(self) -> Problem:
        """Only this job's lateness stands in the way, even if its priority is 0."""
        instance = self.instance
        only = np.arange(instance.n_jobs) == self.job
        plant = replace(instance.plant, has_due=only, priorities=None)
        rules = self.min_jobs, self.deadline
        return Problem(instance.varied(plant=plant), "tardiness", *rules, pauses_first=False)


def rescue(problem: Problem, schedule: Schedule, job: int, effort: Effort) -> Rescue:
    """Look for the best plan with a job on time. Other jobs may be late in it."""
    time_limit, progress = effort.time_limit, effort.progress
    problem = _as_far_as_kept(problem, schedule)
    instance, lines = problem.instance, schedule.sequences
    alone = int(earliest_finishes(Problem(instance, min_jobs=0))[job].min()) * instance.time_unit
    due = int(schedule.end_ticks[job, -1]) * instance.time_unit - schedule.delays[job]
    run = start_run(_OneOnTime.within(problem, job), time_limit, effort.seed, effort.threads)
    if alone > due or (run.closed and run.best is None):
        return Rescue(problem, "infeasible", alone)
    one_move = _best_move(run, lines, job)
    if time_limit and not run.interrupted:
        if one_move is None:
            _find_any(run, progress)
        if not (run.closed or run.interrupted):
            _search(run, progress, firmly=one_move is None and run.best is not None)
    if run.best is None:
        status = "infeasible" if run.closed else "unknown"
        return Rescue(problem, status, alone, interrupted=run.interrupted)
    # Of equal plans, the least late is the best, and then the one that changes least.
    problem, own = replace(problem, instance=run.problem.instance), run.problem.instance
    by_one_move = None
    if one_move is not None:
        starts = run.retimer.starts(one_move, Timer()) if run.retimer else None
        by_one_move = _checked(problem, Schedule.at_ticks(own, one_move, starts), job)
    others = (Schedule(own, lines) for lines in _less_late(run, problem, job))
    found = [_checked(problem, plan, job) for plan in (best_schedule(run), *others) if plan]
    best = min(
        [by_one_move, *found] if by_one_move else found,
        key=lambda p: (*evaluate(problem, p.sequences, p.start_ticks).rank, p.exact_tardiness),
    )
    status = "optimal" if run.closed else "feasible"
    return Rescue(problem, status, alone, best, by_one_move, run.interrupted)


def _as_far_as_kept(problem: Problem, schedule: Schedule) -> Problem:
    """Lift the rules that the plan itself breaks, or they would be blamed on this job."""
    finish = max(schedule.span_ticks) * schedule.instance.time_unit
    missed = problem.deadline is not None and finish > problem.deadline
    pins = not pin_violations(schedule.instance, schedule.sequences)
    return replace(
        problem,
        instance=problem.instance if pins else problem.instance.with_plant(pins=None),
        min_jobs=min(problem.min_jobs, *map(len, schedule.sequences)),
        deadline=None if missed else problem.deadline,
        on_time=False,
    )


def _best_move(run: Run, lines: Sequences, job: int) -> Sequences | None:
    """Give the search a good start: on its own way to the due date, it would spoil the plan."""
    run.offer(lines)
    if run.best is not None:  # only the plan's own waiting made it late
        return lines
    try:
        for moved in _moves_in_time(run, lines, job):
            run.offer(moved)
    except KeyboardInterrupt:
        run.interrupted = True
    return run.best


def _moves_in_time(run: Run, lines: Sequences, job: int) -> Iterator[Sequences]:
    instance, latest = run.problem.instance, run.problem.latest
    assert latest is not None
    rest = [[other for other in line if other != job] for line in lines]
    for position in range(max(map(len, rest)) + 1 if job in instance.free_jobs else 0):
        for factory, line in enumerate(rest):
            if run.elapsed >= run.time_limit * _SHARE_FOR_MOVES:
                return
            if len(instance.prefixes[factory]) <= position <= len(line):
                jobs = [*line[:position], job, *line[position:]]
                if end_times(instance, jobs, factory)[position, -1] <= latest[job]:
                    yield [*rest[:factory], jobs, *rest[factory + 1 :]]


def _find_any(run: Run, progress: Report) -> None:
    seconds = max(run.time_limit - run.elapsed, 0) * _SHARE_FOR_ANY
    stage = start_run(run.problem, seconds, run.seed, run.threads, run.clock)
    stage.offer(run.incumbent)
    _search(stage, progress)
    run.offer(stage.incumbent, stage.starts)
    run.prove(stage.bound)
    run.interrupted = stage.interrupted


def _search_firmly(run: Run, settings: Settings) -> str:
    """Never let the job slip. Where it was hard to get on time, the way back would be lost."""
    parameters = parameters_for(run.problem)
    parameters.least_late_rate = parameters.most_late_rate
    return threads.search(run, run.incumbent, Budget(None, None), run.timer, parameters)


def _search(run: Run, progress: Report = None, *, firmly: bool = False) -> None:
    method, start = METHODS["auto"], Schedule(run.problem.instance, run.incumbent)
    if firmly:
        method = replace(METHODS["search"], procedure=_search_firmly)
    supervise(run, method, method.settings({"start": start}, run.problem), progress)


def _less_late(run: Run, problem: Problem, job: int) -> Iterator[Sequences]:
    """Break the tie in the time left, so that no other job is said to be late for nothing."""
    tardiness = Schedule(problem.instance, run.incumbent).exact_tardiness
    has_time = run.closed and not run.interrupted and run.elapsed < run.time_limit
    if not (has_time and tardiness and may_differ_in_lateness(problem)):
        return
    if (tie := tie_problem(run, tardiness)) is None:
        return
    with suppress(InputError):  # too many digits
        seconds = run.time_limit - run.elapsed
        stage = start_run(_OneOnTime.within(tie.problem, job), seconds, run.seed, run.threads)
        stage.offer(run.incumbent)
        stage.prove(tie.bound)
        _search(stage)
        run.interrupted = stage.interrupted
        yield stage.incumbent


def _checked(problem: Problem, schedule: Schedule, job: int) -> Schedule:
    verdict = check_timetable(problem, schedule)
    if verdict.schedule is None or not verdict.valid or job in verdict.schedule.delays:
        faults = "; ".join(verdict.violations) or "the job is still late"
        raise SolverError(f"the search gave a schedule that fails the check: {faults}")
    return verdict.schedule
