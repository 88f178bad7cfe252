"""The checker's verdict on a plan, however it is given, and on the figures stated for it."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, time
from itertools import chain
from typing import Any

import numpy as np

from dfsp.core.bill import past_known_prices
from dfsp.core.checker import assignment_violations, timetable_value, timetable_violations
from dfsp.core.dates import SECONDS_IN
from dfsp.core.errors import InputError, notices
from dfsp.core.evaluation import end_times, pauses_in
from dfsp.core.instance import Instance
from dfsp.core.numbers import plain
from dfsp.core.problem import Problem, Sequences
from dfsp.core.result import Verdict
from dfsp.core.schedule import Schedule, as_sequences
from dfsp.core.tariffs import Series
from dfsp.io.results.matching import quoted
from dfsp.io.results.named_plans import NamedPlan
from dfsp.io.results.stated_starts import ROUNDING, unconfirmed
from dfsp.io.results.stated_times import moment_text
from dfsp.solving.replanning.old_plan import OldPlan
from dfsp.solving.replanning.reading import read_old_plan


def mind_known_prices(schedule: Schedule | None) -> None:
    """Say where a plan runs past the known prices, and what it pays there."""
    if schedule is None:
        return
    instance = schedule.instance
    named: dict[Series, list[str]] = {}
    for factory, tariff in past_known_prices(instance, schedule.span_ticks).items():
        named.setdefault(tariff, []).append(instance.factory_names[factory])
    for tariff, factories in named.items():
        assert tariff.known_until is not None
        notices.warning(
            "the plan of factory %s runs past the known prices, which end at %s; after that it "
            "pays their mean, %.5g per kWh",
            quoted(factories),
            moment_text(instance.calendar, tariff.known_until),
            float(tariff.prices[-1] * tariff.price_unit),
        )


def _stated_plan(instance: Instance, named: NamedPlan, stated: Mapping[str, Any]) -> OldPlan | None:
    """Return a file's own timetable, if it has starts that can be placed in time.

    Dates with no time of day only give an order, unless all times are whole days.
    """
    dates = [start.moment for start in named.starts if isinstance(start.moment, datetime)]
    numbered = any(isinstance(start.moment, float) for start in named.starts)
    is_timed = numbered or any(date.time() != time() for date in dates) or "timetable" in stated
    if dates and instance.start_date and instance.start_date.time() == time():
        is_timed |= instance.time_unit * SECONDS_IN[str(instance.unit)] % SECONDS_IN["days"] == 0
    with suppress(InputError):
        if is_timed and (timed := named.if_timed(instance)):
            return read_old_plan(instance, timed, stated)
    return None


def table_starts(instance: Instance, named: NamedPlan, figures: Mapping[str, Any]) -> Any:
    """Return a table's starts as far as they can be run."""
    old = _stated_plan(instance, named, figures) if named.starts else None
    if old is None:
        return None
    starts, faults = starts_that_hold(instance, named.matched(instance).sequences, old.start_times)
    for fault in faults:
        notices.warning("%s: %s; that line's times were worked out again", named.source, fault)
    return starts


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
    figures = None
    if stated and not plan.changes:
        figures = {**stated, "makespans": plan.by_factory(stated.get("makespans"))}
    if violations := assignment_violations(problem.instance, plan.sequences):
        return Verdict((*plan.changes, *violations), None, None)
    if named.replanned:
        old = read_old_plan(problem.instance, named, stated or {})
        problem = replace(problem, instance=old.as_replanned())
        verdict = _check_sequences(problem, plan.sequences, old.start_times, figures)
        schedule = verdict.schedule
        if schedule and verdict.valid and not was_valued_otherwise(stated or {}, schedule):
            verdict = replace(verdict, violations=tuple(early_pauses(schedule)))
    elif not plan.changes and (timed := _stated_plan(problem.instance, named, stated or {})):
        verdict = _check_stated_times(problem, timed, figures)
    else:
        verdict = _check_sequences(problem, plan.sequences, plan.own_starts, figures)
        if verdict.schedule and not plan.changes and unconfirmed(plan.starts, verdict.schedule):
            notices.warning(
                "%s: its starts cannot be placed in time, so only its order was checked",
                named.source,
            )
    return replace(verdict, violations=(*plan.changes, *verdict.violations))


def _check_stated_times(
    problem: Problem, old: OldPlan, figures: Mapping[str, Any] | None
) -> Verdict:
    """Hold the stated starts and ends to the rules, but for a spreadsheet's rounding."""
    earliest = Schedule(problem.instance, old.lines)
    is_earliest = old.matched.starts and not unconfirmed(old.matched.starts, earliest)
    is_finer = (old.starts % (problem.instance.time_unit // old.instance.time_unit)).any()
    own = old.instance if is_finer else problem.instance
    schedule = earliest if is_earliest else Schedule(own, old.lines, old.start_times)
    verdict = check_timetable(problem, schedule, figures)
    instance = old.instance
    timed = Schedule.at_ticks(instance, old.lines, old.starts.clip(0))
    rounding = (
        0
        if instance.start_date is None
        else ROUNDING.total_seconds() / SECONDS_IN[str(instance.unit)]
    )
    ends = old.planned_ends()
    is_off = abs(ends - timed.end_ticks) * float(instance.time_unit) >= rounding
    is_off &= ends != timed.end_ticks
    if not (is_off.any() or old.starts.min() < 0):
        return verdict
    ends = np.where(is_off, ends, timed.end_ticks)
    violations = timetable_violations(
        replace(problem, instance=instance), old.lines, old.starts, ends
    )
    if old.starts.min() >= 0:  # or else the schedule has other starts than those stated
        violations += verdict.violations
    return replace(verdict, violations=tuple(dict.fromkeys(violations)))


def _check_sequences(
    problem: Problem, sequences: Sequences, starts: Any, stated: Mapping[str, Any] | None
) -> Verdict:
    if violations := assignment_violations(problem.instance, sequences):
        return Verdict(tuple(violations), None, None)
    return check_timetable(problem, Schedule(problem.instance, sequences, starts), stated)


def was_valued_otherwise(stated: Mapping[str, Any], schedule: Schedule) -> bool:
    """Up to format 3, the last known price held for ever, and a replan paid for all of the past."""
    instance = schedule.instance
    if stated.get("format") not in (1, 2, 3):
        return False
    return bool(instance.plant.begun or past_known_prices(instance, schedule.span_ticks))


def broken_rules(problem: Problem, schedule: Schedule) -> tuple[str, ...]:
    own = replace(problem, instance=schedule.instance)
    times = schedule.start_ticks, schedule.end_ticks
    return tuple(timetable_violations(own, schedule.sequences, *times))


def early_pauses(schedule: Schedule) -> list[str]:
    """Name each running machine that pauses though it has not worked off all that can reach it."""
    instance, begun = schedule.instance, schedule.instance.plant.begun
    if begun is None or not schedule.own_starts:
        return []
    faults = []
    for factory, jobs in enumerate(map(list, schedule.sequences)):
        needed = pauses_in(instance, jobs, factory, end_times(instance, jobs, factory))
        places = {(pause.machine, pause.position) for pause in needed}
        for machine, position, *_ in pauses_in(instance, jobs, factory, schedule.end_ticks[jobs]):
            if begun.running[factory, machine] and (machine, position) not in places:
                faults.append(
                    f"factory {instance.factory_names[factory]}: machine "
                    f"{instance.machine_names[machine]} is running, and pauses before job "
                    f"{instance.job_names[jobs[position]]}, which can reach it in time"
                )
    return faults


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
        goal = str(stated.get("objective")).rpartition(",")[2]
        true["value"] = true.get(goal, value)
        if stated.get("late_cost") and goal == "cost":
            own = Problem(problem.instance, "cost", 0, None, stated["late_cost"])
            true["value"] = plain(timetable_value(own, sequences, *times))
        if was_valued_otherwise(stated, timed):
            del true["cost"], true["value"]
        violations += [
            f"the file gives the {figure} as {stated[figure]!r:.60}, but the timetable has {truth}"
            for figure, truth in true.items()
            if stated.get(figure) not in (None, truth)
        ]
    return Verdict(tuple(violations), value, timed)
