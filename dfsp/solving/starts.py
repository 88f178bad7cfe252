"""A start that the user brings, made to fit today's instance."""

from dataclasses import replace
from itertools import chain
from typing import Any

from dfsp.core.checker import pin_violations
from dfsp.core.eligibility import first_jobs
from dfsp.core.errors import InputError, notices
from dfsp.core.problem import Problem, Sequences
from dfsp.core.result import Result
from dfsp.core.schedule import Schedule
from dfsp.heuristics import constructive
from dfsp.heuristics.kernels.kinds import empty_solution
from dfsp.io.results.named_plans import NamedPlan
from dfsp.runtime.budget import Timer
from dfsp.runtime.tuning.effort import is_tiny
from dfsp.solving.preparation import wait_for
from dfsp.solving.verdicts import check_against


def checked_start(problem: Problem, start: Any) -> Schedule:
    if isinstance(start, Result):
        start = start.schedule
    if isinstance(start, Schedule):
        start = NamedPlan.of(start, "the start")
    source = "the start"
    if isinstance(start, NamedPlan):
        source, start = start.source, _brought_up_to_date(problem, start)
    # A start may be late: the methods can work towards the deadline from there.
    verdict = check_against(replace(problem, deadline=None, on_time=False), start)
    if verdict.schedule is None or not verdict.valid:
        raise InputError(f"{source} is not a valid schedule: " + "; ".join(verdict.violations))
    return verdict.schedule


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
    if not is_tiny(instance):
        wait_for(constructive.needs(problem))
    return completed(problem, matched.sequences, Timer())


def completed(problem: Problem, sequences: Sequences, timer: Timer) -> Sequences:
    """Keep what the pins allow of some lines, and place the other jobs as `neh` would."""
    instance, allowed, free = (
        problem.instance,
        problem.instance.allowed,
        set(problem.instance.free_jobs),
    )
    lines = [
        [*prefix, *(job for job in jobs if job in free and (allowed is None or allowed[job, f]))]
        for f, (prefix, jobs) in enumerate(zip(instance.prefixes, sequences, strict=True))
    ]
    jobs = constructive.sorted_jobs(instance, "lpt" if instance.due is None else "edd")
    begun = _with_fewest_jobs(problem, lines)
    return constructive.construct(empty_solution(problem), jobs, "neh", timer, begun)


def _with_fewest_jobs(problem: Problem, sequences: Sequences) -> Sequences:
    """Give each factory its `min_jobs`: from the jobs with no place, or else from a line's end."""
    instance, lines = problem.instance, list(map(list, sequences))
    eligible, placed = instance.allowed, set(chain.from_iterable(lines))
    waiting = [job for job in constructive.sorted_jobs(instance, "spt") if job not in placed]
    for factory, line in enumerate(lines):
        while len(line) < problem.min_jobs:
            donors = [waiting, *(other for other in lines if len(other) > problem.min_jobs)]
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
