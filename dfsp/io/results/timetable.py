"""A schedule as tables for planners."""

from dfsp.core.numbers import plain_array
from dfsp.core.result import Result
from dfsp.core.schedule import Schedule
from dfsp.io.flags import describe_no_idle

Rows = list[tuple[object, ...]]


def operations(schedule: Schedule) -> Rows:
    """A row per operation, with the times at which its machine is switched on and off.

    Where any machine may idle, the machine's whole idle time follows.
    """
    instance = schedule.instance
    starts = plain_array(schedule.start_ticks, instance.time_unit).tolist()
    ends = plain_array(schedule.end_ticks, instance.time_unit).tolist()
    idle_times = plain_array(schedule.idle_ticks, instance.time_unit).tolist()
    rows: Rows = [("factory", "job", "machine", "start", "end", "switch_on", "switch_off", "idle")]
    for factory, jobs, idle in zip(
        instance.factory_names, schedule.sequences, idle_times, strict=True
    ):
        for job in jobs:
            times = starts[job], ends[job], starts[jobs[0]], ends[jobs[-1]], idle
            for machine in zip(instance.machine_names, *times, strict=True):
                rows.append((factory, instance.job_names[job], *machine))
    return [row[:-1] for row in rows] if all(instance.no_idle) else rows


def sheets(result: Result, schedule: Schedule) -> dict[str, Rows]:
    instance, timetable = schedule.instance, operations(schedule)
    factories = zip(
        instance.factory_names,
        map(len, schedule.sequences),
        instance.weights,
        schedule.makespans,
        schedule.costs,
        strict=True,
    )
    facts = ("method", "objective", "status", "value", "lower_bound", "gap", "deadline", "seed")
    return {
        "Timetable": timetable,
        "Machines": list(dict.fromkeys((row[0], row[2], *row[5:]) for row in timetable)),
        "Factories": [("factory", "jobs", "weight", "makespan", "cost"), *factories],
        "Summary": [
            ("instance", instance.name),
            *((fact, getattr(result, fact)) for fact in facts),
            *([] if all(instance.no_idle) else [("no_idle", describe_no_idle(instance))]),
        ],
    }
