"""What a Gantt chart shows: a panel per factory on one time axis, and a colour per job."""

import colorsys
from typing import NamedTuple

from dfsp.core.numbers import Number, plain_array
from dfsp.core.schedule import Schedule
from dfsp.report.plans.text import counted

_GOLDEN_TURN = 0.381966


class Job(NamedTuple):
    name: str
    colour: str
    starts: list[Number]
    ends: list[Number]


class Panel(NamedTuple):
    title: str
    jobs: list[Job]


class Chart(NamedTuple):
    title: str
    machines: list[str]
    marked: list[bool]  # the no-idle machines, unless all are
    panels: list[Panel]
    end: float  # of the time axis
    deadline: Number | None


def lay_out(schedule: Schedule, deadline: Number | None) -> Chart:
    instance = schedule.instance
    starts = plain_array(schedule.start_ticks, instance.time_unit).tolist()
    ends = plain_array(schedule.end_ticks, instance.time_unit).tolist()
    panels, drawn = [], 0
    makespans, weights, costs = schedule.makespans, instance.weights, schedule.costs
    for f, sequence in enumerate(schedule.sequences):
        jobs = [
            Job(instance.job_names[job], _colour(number), starts[job], ends[job])
            for number, job in enumerate(sequence, drawn)
        ]
        drawn += len(jobs)
        title = (
            f"{_called('Factory ', instance.factory_names[f])}: {counted(len(jobs), 'job')}, "
            f"makespan {makespans[f]} \N{MULTIPLICATION SIGN} weight {weights[f]} = cost {costs[f]}"
        )
        panels.append(Panel(title, jobs))
    if deadline is not None and deadline > 1.5 * schedule.makespan:
        deadline = None  # it would only squeeze the chart
    return Chart(
        title=f"{instance.name or 'Schedule'}: cost {schedule.cost}, makespan {schedule.makespan}",
        machines=[_called("M", name) for name in instance.machine_names],
        marked=[flag and not all(instance.no_idle) for flag in instance.no_idle],
        panels=panels,
        end=1.02 * (max(schedule.makespan, deadline or 0) or 1),
        deadline=deadline,
    )


def _called(kind: str, name: str) -> str:
    return kind + name if name.isdigit() else name


def _colour(number: int) -> str:
    """Neighbours get far-apart hues, all light enough for dark labels."""
    rgb = colorsys.hls_to_rgb((0.58 + number * _GOLDEN_TURN) % 1, 0.8 - 0.07 * (number % 3), 0.62)
    return "#" + "".join(f"{round(255 * part):02x}" for part in rgb)
