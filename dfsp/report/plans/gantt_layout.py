"""What a Gantt chart shows: a panel per factory on one time axis."""

import math
import re
from collections import Counter
from datetime import UTC, datetime
from itertools import chain, product
from typing import Any, NamedTuple

import numpy as np

from dfsp.core.dates import SECONDS_IN, Calendar
from dfsp.core.instance import Instance
from dfsp.core.numbers import IntArray, Number, plain, plain_array
from dfsp.core.schedule import Schedule
from dfsp.report.plans.gantt_colours import FEW_JOBS, Colouring
from dfsp.report.plans.gantt_energy import Steps, price_and_load
from dfsp.report.plans.wording import counted, moment, money, shown, values

_MOST_SHADED = 2000  # closed periods of a machine; more would be too narrow to see
_MOST = 0.75  # of the names, which must have a prefix for the labels to leave it out
# A label begins after a separator, at a code's number, or at the last five digits of a long one.
_CUT = re.compile(r"(?<=[\W_])(?=.)|(?<=[^\W\d])(?=\d{3})|(?<=\d)(?=\d{5}$)")

Span = tuple[Number, Number]


class Job(NamedTuple):
    name: str
    label: str  # without what most names begin with
    family: str
    colours: dict[str, str]  # for each way to colour the chart
    starts: list[Number]
    ends: list[Number]
    label_spans: list[Span]  # each operation's longest part with no interruption
    setups: list[Number]
    setup_spans: list[Span]  # each is drawn as late as it can be
    late: bool
    remark: str  # on its due date
    pinned: bool  # to its factory
    settled: bool  # in its place, which is fixed or has begun work


class Panel(NamedTuple):
    name: str
    title: str
    jobs: list[Job]
    closed: list[list[Span]]  # for each machine
    price: Steps | None  # where energy is priced by the hour
    load: Steps | None


class Chart(NamedTuple):
    title: str
    machines: list[str]
    marked: list[bool]  # the no-idle machines, unless all are
    panels: list[Panel]
    end: float  # of the time axis
    deadline: Number | None
    now: Number | None  # of a replan
    calendar: Calendar
    prefix: str  # that the labels leave out
    legends: dict[str, dict[str, str]]  # for each way to colour it, the best first

    @property
    def has_setups(self) -> bool:
        return any(any(job.setups) for panel in self.panels for job in panel.jobs)

    @property
    def has_late_jobs(self) -> bool:
        return any(job.late for panel in self.panels for job in panel.jobs)

    @property
    def has_closed_time(self) -> bool:
        return any(any(panel.closed) for panel in self.panels if panel.jobs)

    @property
    def begun(self) -> datetime:
        """The date of time 0 in its zone. With no zone the clocks never change, as in UTC."""
        assert self.calendar.start is not None
        return self.calendar.start.replace(tzinfo=self.calendar.zone or UTC)

    @property
    def dated(self) -> bool:
        return self.calendar.date_at(self.end) is not None

    @property
    def unit_seconds(self) -> int:
        return SECONDS_IN[self.calendar.unit or "hours"]

    def as_document(self) -> dict[str, Any]:
        """Return it as `gantt.js` takes it."""
        calendar = {
            "unit": self.calendar.unit,
            "seconds": self.unit_seconds,
            "start": self.begun.isoformat() if self.dated else None,
            "zone": self.calendar.zone and str(self.calendar.zone),
        }
        panels = [
            panel._asdict() | {"jobs": [job._asdict() for job in panel.jobs]}
            for panel in self.panels
        ]
        legends = [[way, list(legend.items())] for way, legend in self.legends.items()]
        return self._asdict() | {"calendar": calendar, "panels": panels, "legends": legends}


def lay_out(
    schedule: Schedule, deadline: Number | None, objective: str = "cost", late_cost: Number = 0
) -> Chart:
    instance = schedule.instance
    starts = plain_array(schedule.start_ticks, instance.time_unit).tolist()
    ends = plain_array(schedule.end_ticks, instance.time_unit).tolist()
    setups = plain_array(schedule.setup_ticks, instance.time_unit).tolist()
    due, late = instance.due or (None,) * instance.n_jobs, schedule.late_jobs
    begun, pins, colouring = instance.plant.begun, instance.plant.pins, Colouring(schedule)
    pinned = {job for job, _ in pins.homes} if pins else set()
    settled, prefix = set(chain.from_iterable(instance.prefixes)), _common_prefix(instance)

    label_spans, setup_spans = (
        plain_array(spans, instance.time_unit).tolist() for spans in _spans(schedule)
    )

    def drawn(job: int) -> Job:
        remark = "" if due[job] is None else f"Due {moment(instance, due[job])}"
        remark += f", late by {shown(late[job])}" if job in late else ""
        name = instance.job_names[job]
        looks = name, name.removeprefix(prefix), colouring.family(job), colouring.colours(job)
        times = starts[job], ends[job], label_spans[job], setups[job], setup_spans[job]
        return Job(*looks, *times, job in late, remark, job in pinned, job in settled)

    if deadline is not None and deadline > 1.5 * schedule.makespan:
        deadline = None  # it would only squeeze the chart
    end = 1.02 * (max(schedule.makespan, deadline or 0) or 1)
    panels = [
        Panel(
            instance.factory_names[f],
            title,
            list(map(drawn, schedule.sequences[f])),
            _closed(instance, f, end),
            *price_and_load(schedule, f, end),
        )
        for f, title in enumerate(_panel_titles(schedule))
    ]
    return Chart(
        title=f"{instance.name or 'Schedule'}: {_summary(schedule, objective, late_cost)}",
        machines=[_called("M", name) for name in instance.machine_names],
        marked=[flag and not all(instance.no_idle) for flag in instance.no_idle],
        panels=panels,
        end=end,
        deadline=deadline,
        now=plain(begun.now * instance.time_unit) if begun else None,
        calendar=instance.calendar,
        prefix=prefix,
        legends=colouring.legends,
    )


def _common_prefix(instance: Instance) -> str:
    """Return what most names begin with. A few rush orders with other names must not spoil it."""
    names = instance.job_names if instance.n_jobs > FEW_JOBS else ()
    counts = Counter(name[: cut.start()] for name in names for cut in _CUT.finditer(name))
    shared = [prefix for prefix, count in counts.items() if count >= _MOST * len(names)]
    for prefix in sorted(shared, key=len, reverse=True):
        if len({name.removeprefix(prefix) for name in names} - {""}) == len(names):
            return prefix
    return ""


def _spans(schedule: Schedule) -> tuple[IntArray, IntArray]:
    """Return where each operation's label goes, and where its setup does."""
    instance, starts, setups = schedule.instance, schedule.start_ticks, schedule.setup_ticks
    labels = np.stack((starts, schedule.end_ticks), axis=-1)
    before = np.stack((starts - setups, starts), axis=-1)
    if instance.plant.hours is None:
        return labels, before
    for factory, jobs in enumerate(schedule.sequences):
        for job, machine in product(jobs, range(instance.n_machines)):
            hours, (start, end) = instance.hours_of(factory, machine), labels[job, machine]
            parts = np.hstack((start, hours.closed_within(start, end).ravel(), end)).reshape(-1, 2)
            labels[job, machine] = parts[np.diff(parts).argmax()]
            begun = hours.open_time(start)
            first = hours.last_moment(begun - setups[job, machine])
            before[job, machine] = first, hours.first_moment(begun)
    return labels, before


def _closed(instance: Instance, factory: int, end: float) -> list[list[Span]]:
    """The axis may go on past the longest that a line can take, so the hours are extended."""
    machines, tick = range(instance.n_machines), instance.time_unit
    if instance.plant.hours is None:
        return [[] for _ in machines]
    rotas = instance.plant.hours.rotas
    numbers = rotas.numbers[factory].tolist()
    periods = {n: rotas.distinct[n].hours(tick, math.ceil(end / tick)).closed for n in set(numbers)}
    return [
        plain_array(periods[n], tick).tolist() if len(periods[n]) <= _MOST_SHADED else []
        for n in numbers
    ]


def _summary(schedule: Schedule, objective: str, late_cost: Number) -> str:
    figures = values(schedule, "cost" if objective == "makespan" else objective, late_cost)
    if lateness := schedule.cost_totals(late_cost).get("lateness"):
        figures["cost"] += f" (of which lateness {money(lateness)})"
    return ", ".join(f"{name} {figure}" for name, figure in figures.items())


def _panel_titles(schedule: Schedule) -> list[str]:
    instance, parts = schedule.instance, schedule.cost_parts
    makespans, weights, costs = schedule.makespans, instance.weights, schedule.costs
    kwh, titles = schedule.kwh, []
    for f, jobs in enumerate(schedule.sequences):
        facts = [counted(len(jobs), "job"), *([f"{shown(kwh[f])} kWh"] if kwh else [])]
        terms = [f"makespan {shown(makespans[f])} \N{MULTIPLICATION SIGN} weight {weights[f]}"]
        terms += [f"{name} {money(part[f])}" for name, part in parts.items() if name != "time"]
        facts.append(f"{' + '.join(terms)} = cost {money(costs[f])}")
        titles.append(f"{_called('Factory ', instance.factory_names[f])}: {', '.join(facts)}")
    return titles


def _called(kind: str, name: str) -> str:
    return kind + name if name.isdigit() else name
