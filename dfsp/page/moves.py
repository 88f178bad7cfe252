"""Plans that are changed by hand: which rule a move breaks, and the checked plan that it gives."""

from dataclasses import replace
from typing import NamedTuple

from dfsp.core.checker import pin_violations
from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.problem import Problem, Sequences
from dfsp.core.result import Result, Verdict
from dfsp.core.schedule import Schedule
from dfsp.page.goals import problem_of
from dfsp.page.scratch import scratch_file
from dfsp.report.plans.phrases import briefly, some_jobs
from dfsp.solving.given_plans import as_old_plan, opened
from dfsp.solving.replanning.changes import with_changes
from dfsp.solving.retime import retimed_where_changed
from dfsp.solving.solve import result_of
from dfsp.solving.verdicts import check_against, check_timetable


class Timed(NamedTuple):
    """A plan's new lines: the rules that they can keep, their timetable, and the goals missed."""

    problem: Problem
    schedule: Schedule
    missed: dict[str, str]


def schedule_of(result: Result) -> Schedule:
    assert result.schedule is not None  # the page keeps no result without one
    return result.schedule


def row_of(names: tuple[str, ...], name: str, kind: str) -> int:
    if name not in names:
        raise InputError(f"this plan has no {kind} {name!r:.60}")
    return names.index(name)


def place_of(schedule: Schedule, job: int) -> tuple[int, int]:
    """Return a job's factory, and its place there from 0."""
    return next((f, jobs.index(job)) for f, jobs in enumerate(schedule.sequences) if job in jobs)


def has_begun(instance: Instance, job: int) -> bool:
    begun = instance.plant.begun
    return begun is not None and any(job in line for line in begun.lines)


def moved(schedule: Schedule, order: str, site: str, place: int) -> Sequences:
    """Return the lines with an order after `place` others at a site, or say what forbids that."""
    instance = schedule.instance
    job = row_of(instance.job_names, order, "order")
    factory = row_of(instance.factory_names, site, "site")
    if has_begun(instance, job):
        raise InputError(f"{order} has begun or is held, so it stays where it is")
    if job not in instance.free_jobs:
        raise InputError(f"{order} is fixed in its place; free it first")
    if instance.plant.eligible is not None and not instance.plant.eligible[job, factory]:
        raise InputError(f"{site} cannot make {order}")
    if (home := (instance.pinned or {}).get(order, site)) != site:
        raise InputError(f"{order} is pinned to {home}; unpin it first")
    if place < len(settled := instance.prefixes[factory]):
        state = "has begun or is held" if has_begun(instance, settled[-1]) else "is fixed"
        raise InputError(f"nothing can go before {instance.job_names[settled[-1]]}, which {state}")
    lines = [[other for other in jobs if other != job] for jobs in schedule.sequences]
    lines[factory].insert(place, job)
    return tuple(map(tuple, lines))


def _missed_goals(problem: Problem, schedule: Schedule) -> dict[str, str]:
    """Return the planner's own rules that a schedule breaks, each with a sentence."""
    instance, missed = schedule.instance, {}
    begun = instance.plant.begun
    delays = schedule.delays if problem.on_time else {}
    if late := [instance.job_names[j] for j in delays if not (begun and begun.finished[j])]:
        missed["on_time"] = f"Every order must be on time, but {some_jobs(late)} would be late."
    finish = max(schedule.span_ticks) * instance.time_unit
    if problem.deadline is not None and finish > problem.deadline:
        missed["deadline"] = f"All work must end by {briefly(instance, problem.deadline)}."
    if min(map(len, schedule.sequences)) < problem.min_jobs:
        missed["min_jobs"] = "Every site must have an order."
    return missed


def timed(result: Result, lines: Sequences, *, at_once: bool) -> Timed:
    """`at_once` starts all work as early as it can, and saves the search for cheaper hours."""
    problem = problem_of(result)
    schedule = Schedule(problem.instance, lines)
    missed = _missed_goals(problem, schedule)
    problem = replace(
        problem,
        on_time=problem.on_time and "on_time" not in missed,
        deadline=None if "deadline" in missed else problem.deadline,
        min_jobs=0 if "min_jobs" in missed else problem.min_jobs,
    )
    if not at_once and problem.energy and not pin_violations(problem.instance, lines):
        schedule = retimed_where_changed(problem, schedule_of(result), lines)
    return Timed(problem, schedule, missed)


def rearranged(result: Result, new: Timed, *, anyway: bool) -> Result:
    """`anyway` gives up those of the planner's own rules that the lines break."""
    problem, schedule, missed = new
    if missed and not anyway:
        raise InputError(" ".join(missed.values()))
    verdict = check_timetable(problem, schedule)
    return _result(problem, verdict, result, keeps_bound=not missed)


def with_changes_since(result: Result, earlier: bytes) -> Result:
    """A replan tells what changed since the plan that it began from, moves by hand included."""
    with scratch_file("the earlier plan") as path:
        path.write_bytes(earlier)
        tick = schedule_of(result).instance.time_unit
        return with_changes(result, as_old_plan(result.instance, opened(path, path.name), [tick]))


def with_other_pins(result: Result, instance: Instance, *, looser: bool) -> Result:
    """Return the same plan in an instance that differs only in its pins."""
    problem = problem_of(result, instance)
    verdict = check_against(problem, schedule_of(result))
    new = _result(problem, verdict, result, keeps_bound=not looser)
    return replace(new, instance=instance, changes=result.changes, pauses=result.pauses)


def _result(problem: Problem, verdict: Verdict, old: Result, *, keeps_bound: bool) -> Result:
    """A bound still holds where the rules are the same or stricter."""
    if not verdict.valid:
        raise InputError("; ".join(verdict.violations))
    if keeps_bound:
        status = "optimal" if verdict.value == old.lower_bound else "feasible"
        given = replace(old, method="given", stopped_by="done", parameters={}, trace=())
        return replace(given, schedule=verdict.schedule, value=verdict.value, status=status)
    new = result_of(problem, verdict, "given")
    return replace(new, instance=old.instance, now=old.now, move_cost=old.move_cost)
