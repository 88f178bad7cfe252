"""Plans that are changed by hand: which rule a move breaks, and the checked plan that it gives."""

from dataclasses import replace
from typing import NamedTuple

from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.numbers import plain
from dfsp.core.problem import Problem, Sequences
from dfsp.core.result import Goal as Figure
from dfsp.core.result import Result, Verdict
from dfsp.core.schedule import Schedule
from dfsp.page.bounds import with_best_bounds
from dfsp.page.goals import deadline_of, rules_of
from dfsp.page.records import Goal
from dfsp.page.scratch import scratch_file
from dfsp.report.plans.phrases import briefly, some_jobs
from dfsp.solving.given_plans import as_old_plan, opened
from dfsp.solving.goals.figures import figure_of
from dfsp.solving.replanning.changes import with_changes
from dfsp.solving.retime import retimed_where_changed
from dfsp.solving.solve import result_of
from dfsp.solving.verdicts import broken_rules, check_against, check_timetable


class Proposal(NamedTuple):
    """A whole timetable in place of a plan's, with the rules that it keeps."""

    problem: Problem
    schedule: Schedule
    missed: list[str]  # how it goes against the planner's goal more than the plan does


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


def timed(goal: Goal, result: Result, lines: Sequences, *, at_once: bool) -> Proposal:
    """`at_once` starts all work as early as it can, and saves the search for cheaper hours."""
    before = schedule_of(result)
    earliest = proposed(goal, result, Schedule(before.instance, lines))
    problem = earliest.problem
    # Only begun work can leave lines with no timetable: a running machine may not be left unfed.
    if before.instance.plant.begun and broken_rules(problem, earliest.schedule):
        raise InputError("a machine that cannot pause would stand while it still has work to do")
    if at_once or not problem.waiting_pays:
        return earliest
    return proposed(goal, result, retimed_where_changed(problem, before, lines))


def proposed(goal: Goal, result: Result, schedule: Schedule) -> Proposal:
    """The rules come from the goal, so one that an earlier move gave up holds again."""
    before = schedule_of(result)
    instance = schedule.instance
    missed = []
    rules = rules_of(goal, result.instance)
    is_due_first = rules["on_time"] or rules["objective"].startswith("tardiness")
    if is_due_first and schedule.exact_tardiness > before.exact_tardiness:
        later = [job for job, delay in schedule.delays.items() if delay > before.delays.get(job, 0)]
        newly_late = [job for job in later if job not in before.delays]
        names = some_jobs([instance.job_names[job] for job in newly_late or later])
        way = "late" if newly_late else "later still"
        missed.append(f"The due dates come first, but {names} would be {way}.")
    deadline = deadline_of(goal, instance)
    if deadline is not None and max(schedule.span_ticks) * instance.time_unit > deadline:
        if schedule.makespan > before.makespan:
            missed.append(f"All work must end by {briefly(instance, deadline)}.")
        deadline = None
    empty_sites = schedule.sequences.count(())
    if empty_sites > before.sequences.count(()) and not goal.may_leave_empty:
        missed.append("Every site must have an order.")
    min_jobs = 0 if goal.may_leave_empty or empty_sites else 1
    problem = Problem(instance, min_jobs=min_jobs, deadline=deadline, **rules)
    if problem.on_time and broken_rules(problem, schedule):
        problem = replace(problem, on_time=False)
    return Proposal(problem, schedule, missed)


def accepted(result: Result, proposal: Proposal) -> Result:
    """Return the result that a proposal gives, once the checker has passed it."""
    verdict = check_timetable(proposal.problem, proposal.schedule)
    return _result(proposal.problem, verdict, result, may_keep_bound=True)


def with_changes_since(result: Result, earlier: bytes) -> Result:
    """A replan tells what changed since the plan that it began from, moves by hand included."""
    with scratch_file("the earlier plan") as path:
        path.write_bytes(earlier)
        tick = schedule_of(result).instance.time_unit
        return with_changes(result, as_old_plan(result.instance, opened(path, path.name), [tick]))


def with_other_pins(result: Result, instance: Instance) -> Result:
    """Return the same plan in an instance that differs only in its pins."""
    old = result.instance
    if old.with_plant(pins=None) != instance.with_plant(pins=None):
        raise InputError("the plan was made for other data")
    rules = result.objective, result.min_jobs, result.deadline, result.late_cost, result.on_time
    problem = Problem(instance, *rules)
    verdict = check_against(problem, schedule_of(result))
    new = _result(problem, verdict, result, may_keep_bound=_pins(old) <= _pins(instance))
    return replace(new, instance=instance)


def _pins(instance: Instance) -> set[tuple[object, ...]]:
    """Return each order with the site that it is held at, and with its place if that is fixed."""
    pins: set[tuple[object, ...]] = set((instance.pinned or {}).items())
    for site, line in zip(instance.factory_names, instance.fixed or (), strict=False):
        pins.update((order, site) for order in line)
        pins.update((order, site, place) for place, order in enumerate(line))
    return pins


def _result(problem: Problem, verdict: Verdict, old: Result, *, may_keep_bound: bool) -> Result:
    schedule = verdict.schedule
    if schedule is None or not verdict.valid:
        raise InputError("; ".join(verdict.violations))
    goals = [
        Figure(goal, plain(figure_of(problem, goal, schedule)), None) for goal in problem.goals
    ]
    new = replace(
        old,
        **problem.rules,
        schedule=schedule,
        value=verdict.value,
        lower_bound=None,
        earlier_goals=tuple(goals[:-1]),
        method="given",
        stopped_by="done",
        parameters={},
        trace=(),
        notices=old.instance.notices,
    )
    new = with_best_bounds(new, old if may_keep_bound else None)
    if new.lower_bound is None:
        new = with_best_bounds(new, result_of(problem, verdict, "given"))
    return new
