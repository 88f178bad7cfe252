"""What a replan tells of itself: how it differs from the old plan, and where machines pause."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dfsp.core.difference import difference
from dfsp.core.numbers import plain
from dfsp.core.result import Pause, Result
from dfsp.core.schedule import Schedule
from dfsp.solving.replanning.old_plan import OldPlan


def with_changes(result: Result, old: OldPlan) -> Result:
    if result.schedule is None:
        return result
    rows, names = old.matched.rows, result.instance.job_names
    late = old.stated.late
    was_late = None if late is None else {names[rows[job]] for job in late if job in rows}
    changes = difference(old.schedule(), result.schedule, result.late_cost, was_late)
    changes = replace(changes, removed=tuple(old.matched.jobs.removed))
    return replace(result, changes=changes, pauses=tuple(_pauses(result.schedule, old)))


def _pauses(schedule: Schedule, old: OldPlan) -> Iterator[Pause]:
    """Yield the pauses of no-idle machines that have not ended by now."""
    instance, begun = schedule.instance, schedule.instance.plant.begun
    if begun is None:
        return
    dropped, resumes = old.last_dropped(begun.now), schedule.setup_start_ticks
    for factory, jobs in enumerate(map(list, schedule.sequences)):
        for machine in np.flatnonzero(instance.no_idle).tolist():
            open_time = instance.hours_of(factory, machine).open_time
            stops = np.maximum(schedule.end_ticks[jobs[:-1], machine], dropped[factory, machine])
            ends = resumes[jobs[1:], machine]
            lengths = open_time(ends) - open_time(stops)
            for at in np.flatnonzero((lengths > 0) & (ends >= begun.now)).tolist():
                ticks = stops[at], ends[at], lengths[at]
                yield Pause(
                    instance.factory_names[factory],
                    instance.machine_names[machine],
                    instance.job_names[jobs[at + 1]],
                    *(plain(int(tick) * instance.time_unit) for tick in ticks),
                )
