"""Checking a schedule that the user brings."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from itertools import chain
from typing import Any

from dfsp.core.checker import assignment_violations, timetable_value, timetable_violations
from dfsp.core.errors import notices
from dfsp.core.instance import Instance
from dfsp.core.numbers import Number, plain
from dfsp.core.problem import Problem, Sequences
from dfsp.core.result import Verdict
from dfsp.core.schedule import Schedule, as_sequences
from dfsp.io.results.named_plans import NamedPlan
from dfsp.io.results.stated_starts import unconfirmed
from dfsp.solving.replanning.reading import read_old_plan


def check(
    instance: Instance,
    schedule: Schedule | Sequences,
    objective: str | None = None,
    *,
    min_jobs: int = 1,
    deadline: Number | date | None = None,
    late_cost: Number | None = None,
    on_time: bool | None = None,
) -> Verdict:
    """Time and verify a schedule, or one list of jobs (counted from 0) for each factory.

    A `Schedule` of another instance goes by the names of its jobs and factories.
    """
    problem = Problem.of(instance, objective, min_jobs, deadline, late_cost, on_time)
    return check_against(problem, schedule)


def check_against(
    problem: Problem,
    schedule: Schedule | NamedPlan | Sequences,
    stated: Mapping[str, Any] | None = None,
) -> Verdict:
    """Check a schedule, and the figures that its result file has `stated` for it."""
    if isinstance(schedule, Schedule):
        schedule = NamedPlan.of(schedule, "the schedule")
    if isinstance(schedule, NamedPlan):
        return _check_named(problem, schedule, stated)
    return _check_sequences(problem, as_sequences(schedule), (stated or {}).get("starts"), stated)


def _check_named(problem: Problem, named: NamedPlan, stated: Mapping[str, Any] | None) -> Verdict:
    """What was added or removed is a violation. The rest is timed if it has every job."""
    plan = named.matched(problem.instance)
    if plan.changes and len(set(chain.from_iterable(plan.sequences))) < problem.instance.n_jobs:
        return Verdict(tuple(plan.changes), None, None)
    lines, starts = plan.sequences, plan.own_starts
    if named.replanned and not assignment_violations(problem.instance, lines):
        old = read_old_plan(problem.instance, named, stated or {})
        problem, starts = replace(problem, instance=old.as_replanned()), old.start_times()
    figures = None
    if stated and not plan.changes:
        figures = {**stated, "makespans": plan.by_factory(stated.get("makespans"))}
    verdict = _check_sequences(problem, lines, starts, figures)
    as_given = plan.changes or named.replanned
    if verdict.schedule and not as_given and (doubt := unconfirmed(plan.starts, verdict.schedule)):
        outcome = "only its order was checked, and the times were worked out again"
        notices.warning("%s: %s; %s", named.source, doubt, outcome)
    return replace(verdict, violations=(*plan.changes, *verdict.violations))


def _check_sequences(
    problem: Problem, sequences: Sequences, starts: Any, stated: Mapping[str, Any] | None
) -> Verdict:
    if violations := assignment_violations(problem.instance, sequences):
        return Verdict(tuple(violations), None, None)
    timed = Schedule(problem.instance, sequences, starts)
    if timed.instance is not problem.instance:  # its starts need finer ticks, or later hours
        problem = replace(problem, instance=timed.instance)
    violations = timetable_violations(problem, sequences, timed.start_ticks, timed.end_ticks)
    value = plain(timetable_value(problem, sequences, timed.end_ticks))
    if stated:
        true = {"makespans": list(timed.makespans), "makespan": timed.makespan, "cost": timed.cost}
        true |= {"tardiness": timed.tardiness, "flowtime": timed.flowtime}
        true["value"] = true.get(str(stated.get("objective")), value)
        if stated.get("late_cost") and stated.get("objective") == "cost":
            own = Problem(problem.instance, "cost", 0, None, stated["late_cost"])
            true["value"] = plain(timetable_value(own, sequences, timed.end_ticks))
        violations += [
            f"the file gives the {figure} as {stated[figure]!r:.60}, but the timetable has {truth}"
            for figure, truth in true.items()
            if stated.get(figure) not in (None, truth)
        ]
    return Verdict(tuple(violations), value, timed)
