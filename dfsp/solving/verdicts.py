"""The checker's verdict on a plan, however it is given, and on the figures stated for it."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from dfsp.core.bill import beyond_known_prices
from dfsp.core.checker import assignment_violations, timetable_value, timetable_violations
from dfsp.core.energy import is_priced_by_time
from dfsp.core.errors import InputError, notices
from dfsp.core.instance import Instance
from dfsp.core.numbers import plain
from dfsp.core.problem import Problem, Sequences
from dfsp.core.result import Verdict
from dfsp.core.schedule import Schedule, as_sequences
from dfsp.io.results.named_plans import NamedPlan
from dfsp.io.results.stated_starts import unconfirmed
from dfsp.io.results.stated_times import moment_text
from dfsp.solving.replanning.reading import read_old_plan


def mind_known_prices(schedule: Schedule | None) -> None:
    if schedule is None:
        return
    instance = schedule.instance
    for factory, end in beyond_known_prices(instance, schedule.span_ticks).items():
        notices.warning(
            "factory %.40s runs past its known prices, which end at %s; the last is taken to hold",
            *(instance.factory_names[factory], moment_text(instance.calendar, end)),
        )


def table_starts(instance: Instance, named: NamedPlan, figures: Mapping[str, Any]) -> Any:
    """Where it matters when energy is drawn, return a table's starts as far as they can be run."""
    if not (named.starts and named.times and is_priced_by_time(instance)):
        return None
    with suppress(InputError):
        if (times := named.times(instance)) and not np.isnan(times.starts).any():
            old = read_old_plan(instance, replace(named, times=lambda _: times), figures)
            lines = named.matched(instance).sequences
            starts, faults = starts_that_hold(instance, lines, old.start_times())
            for fault in faults:
                notices.warning(
                    "%s: %s; that line's times were worked out again", named.source, fault
                )
            return starts
    return None


def starts_that_hold(instance: Instance, lines: Sequences, starts: Any) -> tuple[Any, list[str]]:
    """Give each line whose starts break a rule its earliest ones. Return its first fault too."""
    free = Problem(instance.with_plant(pins=None), "makespan", 0)
    if assignment_violations(instance, lines) or _check_sequences(free, lines, starts, None):
        return starts, []
    held, faults = Schedule(instance, lines).starts.tolist(), []
    for jobs in map(set, lines):
        tried = [starts[job] if job in jobs else row for job, row in enumerate(held)]
        if broken := _check_sequences(free, lines, tried, None).violations:
            faults.append(broken[0])
        else:
            held = tried
    return held, faults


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
    lines, starts, as_given = plan.sequences, plan.own_starts, plan.changes or named.replanned
    if named.replanned and not assignment_violations(problem.instance, lines):
        old = read_old_plan(problem.instance, named, stated or {})
        problem, starts = replace(problem, instance=old.as_replanned()), old.start_times()
    elif starts is None and not plan.changes:
        starts = table_starts(problem.instance, named, stated or {})
        as_given = starts is not None
    figures = None
    if stated and not plan.changes:
        figures = {**stated, "makespans": plan.by_factory(stated.get("makespans"))}
    verdict = _check_sequences(problem, lines, starts, figures)
    if verdict.schedule and not as_given and (doubt := unconfirmed(plan.starts, verdict.schedule)):
        outcome = "only its order was checked, and the times were worked out again"
        notices.warning("%s: %s; %s", named.source, doubt, outcome)
    return replace(verdict, violations=(*plan.changes, *verdict.violations))


def _check_sequences(
    problem: Problem, sequences: Sequences, starts: Any, stated: Mapping[str, Any] | None
) -> Verdict:
    if violations := assignment_violations(problem.instance, sequences):
        return Verdict(tuple(violations), None, None)
    return check_timetable(problem, Schedule(problem.instance, sequences, starts), stated)


def check_timetable(
    problem: Problem, timed: Schedule, stated: Mapping[str, Any] | None = None
) -> Verdict:
    """Check a schedule of the problem's own jobs and factories."""
    sequences, times = timed.sequences, (timed.start_ticks, timed.end_ticks)
    if timed.instance is not problem.instance:  # its starts need finer ticks, or later hours
        problem = replace(problem, instance=timed.instance)
    violations = timetable_violations(problem, sequences, *times)
    value = plain(timetable_value(problem, sequences, *times))
    if stated:
        true = {"makespans": list(timed.makespans), "makespan": timed.makespan, "cost": timed.cost}
        true |= {"tardiness": timed.tardiness, "flowtime": timed.flowtime}
        true["value"] = true.get(str(stated.get("objective")), value)
        if stated.get("late_cost") and stated.get("objective") == "cost":
            own = Problem(problem.instance, "cost", 0, None, stated["late_cost"])
            true["value"] = plain(timetable_value(own, sequences, *times))
        violations += [
            f"the file gives the {figure} as {stated[figure]!r:.60}, but the timetable has {truth}"
            for figure, truth in true.items()
            if stated.get(figure) not in (None, truth)
        ]
    return Verdict(tuple(violations), value, timed)
