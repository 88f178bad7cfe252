"""Whether one late job can be on time, and the best plan in which it is."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from dfsp.core.checker import pin_violations
from dfsp.core.errors import SolverError
from dfsp.core.evaluation import end_times
from dfsp.core.hours import NEVER
from dfsp.core.problem import Problem, Sequences
from dfsp.core.schedule import Schedule
from dfsp.heuristics.search import threads
from dfsp.heuristics.search.state import parameters_for
from dfsp.models.bounds.plant import earliest_finishes
from dfsp.models.exact import proof
from dfsp.runtime.budget import Budget
from dfsp.runtime.run import Run
from dfsp.solving import procedures
from dfsp.solving.goals.driver import Driver
from dfsp.solving.goals.runs import Effort
from dfsp.solving.methods import METHODS
from dfsp.solving.procedures import Settings
from dfsp.solving.retime import with_good_starts
from dfsp.solving.supervision import start_run
from dfsp.solving.verdicts import check_timetable

_SHARE_FOR_MOVES = 0.5  # of the time, at most
_SHARE_FOR_ANY = 0.4  # of the rest, where no move will do


class Rescue(NamedTuple):
    """What was found, and what is proven."""

    problem: Problem  # without the rules that the given plan breaks
    status: str
    end_alone: Fraction  # in its best factory, with only pinned jobs before it
    best: Schedule | None = None
    by_one_move: Schedule | None = None  # the best that leaves all other jobs in their order
    interrupted: bool = False


def rescue(problem: Problem, schedule: Schedule, job: int, effort: Effort) -> Rescue:
    """Look for the best plan with a job on time. Other jobs may be late in it."""
    problem = _as_far_as_kept(problem, schedule)
    instance = problem.instance
    alone = int(earliest_finishes(Problem(instance, min_jobs=0))[job].min()) * instance.time_unit
    due = int(schedule.end_ticks[job, -1]) * instance.time_unit - schedule.delays[job]
    last_ticks = [NEVER] * instance.n_jobs
    last_ticks[job] = due // instance.time_unit
    punctual = replace(problem, last_ticks=tuple(last_ticks))
    moves = start_run(punctual.for_goal(problem.goals[0]), effort.time_limit, effort.seed, 1)
    if alone > due or (moves.closed and moves.best is None):
        return Rescue(problem, "infeasible", alone)
    _offer_moves(moves, schedule.sequences, job)
    by_one_move = None if moves.best is None else with_good_starts(punctual, moves.best)

    effort = effort._replace(time_limit=max(effort.time_limit - moves.elapsed, 0))
    driver = _driver(punctual, by_one_move or Schedule(instance, moves.incumbent), effort)
    if by_one_move:
        driver.standing.offer(by_one_move)  # so that of equal plans, it is kept
        driver.bound_quickly()
    if effort.time_limit and not moves.interrupted:
        driver.solve()
    standing, interrupted = driver.standing, moves.interrupted or driver.runs.interrupted
    if standing.best is None:
        status = "infeasible" if standing.is_infeasible else "unknown"
        return Rescue(problem, status, alone, interrupted=interrupted)
    for plan in filter(None, [standing.best, by_one_move]):
        _require_on_time(problem, plan, job)
    status = "optimal" if standing.is_proven(*problem.goals) else "feasible"
    return Rescue(problem, status, alone, standing.best, by_one_move, interrupted)


def _as_far_as_kept(problem: Problem, schedule: Schedule) -> Problem:
    """Lift the rules that the plan itself breaks, or they would be blamed on this job."""
    finish = max(schedule.span_ticks) * schedule.instance.time_unit
    missed = problem.deadline is not None and finish > problem.deadline
    pins = not pin_violations(schedule.instance, schedule.sequences)
    sizes = list(map(len, schedule.sequences))
    short = [size for size, fewest in zip(sizes, problem.fewest_jobs, strict=True) if size < fewest]
    return replace(
        problem,
        instance=problem.instance if pins else problem.instance.with_plant(pins=None),
        min_jobs=min(short, default=problem.min_jobs),
        deadline=None if missed else problem.deadline,
        on_time=False,
    )


def _offer_moves(run: Run, lines: Sequences, job: int) -> None:
    """Give the search a good start: on its own way to the due date, it would spoil the plan."""
    run.offer(lines)
    if run.best is not None:  # only the plan's own waiting made it late
        return
    try:
        for moved in _moves_in_time(run, lines, job):
            run.offer(moved)
    except KeyboardInterrupt:
        run.interrupted = True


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


def _driver(problem: Problem, start: Schedule, effort: Effort) -> Driver:
    method = replace(METHODS["auto"], procedure=_search)
    return Driver(problem, method, method.settings({"start": start}, problem), effort)


def _search(run: Run, settings: Settings) -> str:
    """Where the job was hard to get on time, never let it slip: the way back would be lost."""
    is_provable = proof.fits(run, settings["memory_limit"], run.timer.remaining)
    if run.best is not None or run.closed or is_provable:
        return procedures.auto(run, settings)
    threads.search(run, run.incumbent, Budget(), run.share(_SHARE_FOR_ANY))
    if run.closed:
        return "bound"
    parameters = parameters_for(run.problem)
    if run.best is not None:
        parameters.least_late_rate = parameters.most_late_rate
    return threads.search(run, run.incumbent, Budget(), run.timer, parameters)


def _require_on_time(problem: Problem, schedule: Schedule, job: int) -> None:
    verdict = check_timetable(problem, schedule)
    if not verdict.valid or job in schedule.delays:
        faults = "; ".join(verdict.violations) or "the job is still late"
        raise SolverError(f"the search gave a schedule that fails the check: {faults}")
