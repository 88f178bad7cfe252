"""A start that the user brings, made to fit today's instance."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

from dfsp.core.checker import pin_violations
from dfsp.core.eligibility import first_jobs
from dfsp.core.errors import InputError, notices
from dfsp.core.instance import Instance
from dfsp.core.problem import Problem, Sequences
from dfsp.core.result import Result
from dfsp.core.rules import GOAL
from dfsp.core.schedule import Schedule
from dfsp.heuristics import constructive
from dfsp.heuristics.kernels.kinds import empty_solution
from dfsp.io.results.named_plans import NamedPlan
from dfsp.runtime.budget import Timer
from dfsp.runtime.tuning.effort import is_tiny
from dfsp.solving.preparation import wait_for
from dfsp.solving.replanning.reading import read_old_plan
from dfsp.solving.verdicts import check_against, starts_that_hold


def with_goal_of(start: Any, problem: Problem, given: Mapping[str, Any]) -> Problem:
    """Go on with the goal that a start was made for, unless one is set or it is the thesis's."""
    is_set = any(given[key] is not None or key in problem.instance.settings for key in GOAL)
    if is_set or problem.goals == ("cost",):
        return problem
    goal = start.goal if isinstance(start, NamedPlan) else {}
    if isinstance(start, Result):
        goal = {key: getattr(start, key) for key in GOAL}
    if "objective" not in goal:
        return problem
    own = Problem.of(problem.instance, **given, stated={**problem.instance.settings, **goal})
    if own.rules != problem.rules:
        notices.warning("the goal is the start's, %s; --objective sets another", goal["objective"])
    return own


def checked_start(problem: Problem, start: Any) -> Schedule:
    if isinstance(start, Result):
        start = start.schedule
    if isinstance(start, Schedule):
        start = NamedPlan.of(start, "the start")
    named = start if isinstance(start, NamedPlan) else None
    lines = _brought_up_to_date(problem, named) if named else start
    # A start may be late: the methods can work towards the deadline from there.
    verdict = check_against(replace(problem, deadline=None, on_time=False), lines)
    if verdict.schedule is None or not verdict.valid:
        source = named.source if named else "the start"
        raise InputError(f"{source} is not a valid schedule: " + "; ".join(verdict.violations))
    if named and problem.waiting_pays:
        return _with_own_times(problem, named, verdict.schedule)
    return verdict.schedule


def _with_own_times(problem: Problem, plan: NamedPlan, earliest: Schedule) -> Schedule:
    """Give each line that is as the plan has it the plan's own starts, if they keep the rules."""
    instance = problem.instance
    try:
        timed = plan.if_timed(instance)
        old = read_old_plan(instance, timed, {}) if timed else None
    except InputError:
        return earliest
    if old is None:
        return earliest
    starts = earliest.starts.tolist()
    for jobs, before in zip(earliest.sequences, old.lines, strict=True):
        for job in before if list(jobs) == before else ():
            starts[job] = old.start_times[job]
    return Schedule(
        instance, earliest.sequences, starts_that_hold(instance, earliest.sequences, starts)[0]
    )


def _brought_up_to_date(problem: Problem, plan: NamedPlan) -> Sequences:
    """Drop what was removed, and place the jobs that have no place as `neh` would."""
    instance, matched = problem.instance, plan.matched(problem.instance)
    placed = list(chain.from_iterable(matched.sequences))
    changes = matched.changes
    if plan.job_rows is None and problem.min_jobs:  # a table does not list a factory with no jobs
        named = zip(instance.factory_names, matched.sequences, strict=True)
        changes += [f"it gives factory {name!r:.60} no job" for name, jobs in named if not jobs]
    changes += pin_violations(instance, matched.sequences)
    if not changes or len(set(placed)) < len(placed):
        return matched.sequences
    for change in changes:
        notices.warning("%s: %s", plan.source, change)
    notices.warning("the start was made to fit the instance, and keeps its order where it can")
    problem = problem.for_goal(problem.goals[0])
    if not is_tiny(instance):
        wait_for(constructive.needs(problem))
    return completed(problem, matched.sequences, Timer())


def kept_by_pins(instance: Instance, sequences: Sequences) -> list[list[int]]:
    """Begin each line with its prefix, and drop the jobs that it may not have."""
    allowed, free = instance.allowed, set(instance.free_jobs)
    return [
        [*prefix, *(job for job in jobs if job in free and (allowed is None or allowed[job, f]))]
        for f, (prefix, jobs) in enumerate(zip(instance.prefixes, sequences, strict=True))
    ]


def completed(problem: Problem, sequences: Sequences, timer: Timer) -> Sequences:
    """Keep what the pins allow of some lines, and place the other jobs as `neh` would."""
    instance = problem.instance
    lines = kept_by_pins(instance, sequences)
    jobs = constructive.sorted_jobs(instance, "lpt" if instance.due is None else "edd")
    begun = _with_fewest_jobs(problem, lines)
    return constructive.construct(empty_solution(problem), jobs, "neh", timer, begun)


def _with_fewest_jobs(problem: Problem, sequences: Sequences) -> Sequences:
    """Give each factory its `min_jobs`: from the jobs with no place, or else from a line's end."""
    instance, lines = problem.instance, list(map(list, sequences))
    eligible, placed = instance.allowed, set(chain.from_iterable(lines))
    waiting = [job for job in constructive.sorted_jobs(instance, "spt") if job not in placed]
    fewest = problem.fewest_jobs
    for factory, line in enumerate(lines):
        while len(line) < fewest[factory]:
            donors = [waiting, *(own for f, own in enumerate(lines) if len(own) > fewest[f])]
            offers = (
                (donor, job)
                for donor in donors
                for job in (donor if donor is waiting else reversed(donor))
                if eligible is None or eligible[job, factory]
            )
            if (offer := next(offers, None)) is None:
                return _by_matching(problem, sequences)
            donor, job = offer
            donor.remove(job)
            line.append(job)
    return lines


def _by_matching(problem: Problem, sequences: Sequences) -> Sequences:
    """For when a factory can only get a job if others pass theirs on."""
    firsts = first_jobs(problem, range(problem.instance.n_jobs))
    if firsts is None:
        return sequences
    homes = {job: factory for factory, jobs in enumerate(firsts) for job in jobs}
    return [
        [job for job in jobs if homes.get(job, factory) == factory]
        + [job for job in firsts[factory] if job not in jobs]
        for factory, jobs in enumerate(sequences)
    ]
