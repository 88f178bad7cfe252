"""What a replan tells of itself: how it differs from the old plan, and where machines stand."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dfsp.core.difference import difference
from dfsp.core.hours import NEVER
from dfsp.core.numbers import IntArray, plain
from dfsp.core.result import Pause, Result, Stop
from dfsp.core.schedule import Schedule
from dfsp.solving.replanning.old_plan import OldPlan
from dfsp.solving.replanning.past_hours import hours_since


def with_changes(result: Result, old: OldPlan) -> Result:
    if result.schedule is None:
        return result
    rows, names = old.matched.rows, result.instance.job_names
    late = old.stated.late
    was_late = None if late is None else {names[rows[job]] for job in late if job in rows}
    changes = difference(
        old.schedule(result.schedule.instance.plant.begun),
        result.schedule,
        result.late_cost,
        was_late,
    )
    changes = replace(changes, removed=tuple(old.matched.jobs.removed))
    return replace(
        result,
        changes=changes,
        pauses=tuple(_pauses(result.schedule)),
        stops=tuple(_stops(result.schedule, old)),
    )


def _stopped_since(schedule: Schedule, factory: int, machine: int) -> IntArray:
    """Return when a machine last worked before each position of its line, and after the last."""
    jobs, begun = list(schedule.sequences[factory]), schedule.instance.plant.begun
    ends = np.append(-NEVER, schedule.stated_ticks[1][jobs, machine])
    for own in begun.deleted if begun else ():
        if (own.factory, own.machine) == (factory, machine):
            ends[own.position] = max(ends[own.position], own.end)
    return ends


def _pauses(schedule: Schedule) -> Iterator[Pause]:
    """Yield the pauses of no-idle machines that have not ended by now."""
    instance, begun = schedule.instance, schedule.instance.plant.begun
    if begun is None:
        return
    setup_starts = schedule.stated_setup_ticks
    first = min([int(begun.stated_ends.min()), *(own.end for own in begun.deleted)])
    past_hours = hours_since(instance, first, instance.shift_list) if first < 0 else None
    for factory, machine in np.argwhere(begun.has_worked & instance.no_idle).tolist():
        jobs = list(schedule.sequences[factory])
        stops = _stopped_since(schedule, factory, machine)[:-1]
        hours = past_hours[factory][machine] if past_hours else instance.hours_of(factory, machine)
        ends = setup_starts[jobs, machine]
        lengths = hours.open_time(ends) - hours.open_time(stops)
        is_ahead = (ends >= begun.now) & (schedule.stated_ticks[0][jobs, machine] >= begun.now)
        for at in np.flatnonzero((stops > -NEVER) & (lengths > 0) & is_ahead).tolist():
            yield Pause(
                instance.factory_names[factory],
                instance.machine_names[machine],
                instance.job_names[jobs[at]],
                *(plain(int(ticks[at]) * instance.time_unit) for ticks in (stops, ends, lengths)),
            )


def _stops(schedule: Schedule, old: OldPlan) -> Iterator[Stop]:
    """Yield each no-idle machine that gets no new work while others do, or loses its last."""
    instance, begun = schedule.instance, schedule.instance.plant.begun
    if begun is None:
        return
    planned_ends = old.planned_ends()
    for factory, machine in np.argwhere(begun.has_worked & instance.no_idle).tolist():
        jobs, before = schedule.sequences[factory], old.lines[factory]
        end = int(_stopped_since(schedule, factory, machine)[-1])
        gets_none = len(jobs) == begun.counts[factory, machine] and not begun.kept[:, machine].all()
        lost_jobs = not set(before) <= set(jobs)
        if gets_none or (lost_jobs and end < planned_ends[before[-1], machine]):
            names = instance.factory_names[factory], instance.machine_names[machine]
            yield Stop(*names, plain(end * instance.time_unit))
