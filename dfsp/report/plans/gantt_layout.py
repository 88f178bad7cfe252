"""What a Gantt chart shows: a panel per factory on one time axis, and a colour per job."""

import colorsys
from itertools import count
from typing import NamedTuple

from dfsp.core.dates import SECONDS_IN, Calendar
from dfsp.core.numbers import Number, plain_array
from dfsp.core.schedule import Schedule
from dfsp.report.plans.wording import counted, moment, shown, values

_GOLDEN_TURN = 0.381966


class Job(NamedTuple):
    name: str
    colour: str
    starts: list[Number]
    ends: list[Number]
    setups: list[Number]  # each is drawn to end as its operation starts
    late: bool
    remark: str  # on its due date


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
    calendar: Calendar

    @property
    def has_setups(self) -> bool:
        return any(any(job.setups) for panel in self.panels for job in panel.jobs)

    @property
    def has_late_jobs(self) -> bool:
        return any(job.late for panel in self.panels for job in panel.jobs)

    @property
    def dated(self) -> bool:
        return self.calendar.date_at(self.end) is not None

    @property
    def unit_seconds(self) -> int:
        return SECONDS_IN[self.calendar.unit or "hours"]


def lay_out(
    schedule: Schedule, deadline: Number | None, objective: str = "cost", late_cost: Number = 0
) -> Chart:
    instance = schedule.instance
    starts = plain_array(schedule.start_ticks, instance.time_unit).tolist()
    ends = plain_array(schedule.end_ticks, instance.time_unit).tolist()
    setups = plain_array(schedule.setup_ticks, instance.time_unit).tolist()
    due, late = instance.due or (None,) * instance.n_jobs, schedule.late_jobs
    numbers = count()

    def drawn(job: int) -> Job:
        remark = "" if due[job] is None else f"Due {moment(instance, due[job])}"
        remark += f", late by {shown(late[job])}" if job in late else ""
        name, colour = instance.job_names[job], _colour(next(numbers))
        return Job(name, colour, starts[job], ends[job], setups[job], job in late, remark)

    lines = zip(_panel_titles(schedule), schedule.sequences, strict=True)
    panels = [Panel(title, list(map(drawn, jobs))) for title, jobs in lines]
    if deadline is not None and deadline > 1.5 * schedule.makespan:
        deadline = None  # it would only squeeze the chart
    return Chart(
        title=f"{instance.name or 'Schedule'}: {_summary(schedule, objective, late_cost)}",
        machines=[_called("M", name) for name in instance.machine_names],
        marked=[flag and not all(instance.no_idle) for flag in instance.no_idle],
        panels=panels,
        end=1.02 * (max(schedule.makespan, deadline or 0) or 1),
        deadline=deadline,
        calendar=instance.calendar,
    )


def _summary(schedule: Schedule, objective: str, late_cost: Number) -> str:
    figures = values(schedule, "cost" if objective == "makespan" else objective, late_cost)
    if lateness := schedule.cost_totals(late_cost).get("lateness"):
        figures["cost"] += f" (of which lateness {shown(lateness)})"
    return ", ".join(f"{name} {figure}" for name, figure in figures.items())


def _panel_titles(schedule: Schedule) -> list[str]:
    instance, parts = schedule.instance, schedule.cost_parts
    makespans, weights, costs = schedule.makespans, instance.weights, schedule.costs
    kwh, titles = schedule.kwh, []
    for f, jobs in enumerate(schedule.sequences):
        facts = [counted(len(jobs), "job"), *([f"{shown(kwh[f])} kWh"] if kwh else [])]
        terms = [f"makespan {shown(makespans[f])} \N{MULTIPLICATION SIGN} weight {weights[f]}"]
        terms += [f"{name} {shown(part[f])}" for name, part in parts.items() if name != "time"]
        facts.append(f"{' + '.join(terms)} = cost {shown(costs[f])}")
        titles.append(f"{_called('Factory ', instance.factory_names[f])}: {', '.join(facts)}")
    return titles


def _called(kind: str, name: str) -> str:
    return kind + name if name.isdigit() else name


def _colour(number: int) -> str:
    """Neighbours get far-apart hues, all light enough for dark labels."""
    rgb = colorsys.hls_to_rgb((0.58 + number * _GOLDEN_TURN) % 1, 0.8 - 0.07 * (number % 3), 0.62)
    return "#" + "".join(f"{round(255 * part):02x}" for part in rgb)
