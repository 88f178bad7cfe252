"""Lists for the floor: what each machine does on each day, as a page to print."""

import os
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

import numpy as np

from dfsp.core.dates import WEEKDAYS
from dfsp.core.schedule import Schedule
from dfsp.io.atomic import write_text
from dfsp.report.pages import render
from dfsp.report.plans.phrases import briefly, day_text, duration, named

_MOST_DAYS = 60  # on which one operation is listed; more would be a misread unit
_DAYS_BY_NAME = 4  # a nearer day is plain from its weekday


class Row(NamedTuple):
    place: int  # in the line, from 1
    job: str
    family: str
    setup: str
    start: str
    end: str
    due: str
    late: bool
    remark: str
    done: bool


class MachineList(NamedTuple):
    factory: str
    machine: str
    no_idle: bool
    has_setups: bool
    days: dict[date | None, list[Row]]  # `None` where the plan has no dates


def write_floor_lists(schedule: Schedule, path: str | os.PathLike[str]) -> None:
    """After a replan, the days that are over are left out."""
    instance, operations = schedule.instance, _Operations(schedule)
    lists = [
        operations.of_machine(factory, machine)
        for factory, jobs in enumerate(schedule.sequences)
        for machine in range(instance.n_machines if jobs else 0)
    ]
    lists = [own for own in lists if own.days]
    days = sorted({day for own in lists for day in own.days if day})
    begun = instance.plant.begun
    page = render(
        "plans/floor.html.jinja",
        name=instance.name or "unnamed",
        lists=lists,
        days={day: f"{day_text(day)} {day.year}" for day in days},
        replanned=begun and briefly(instance, begun.now * instance.time_unit),
        unit=instance.unit,
        has_families=bool(instance.family_names),
        has_due_dates=instance.plant.due is not None,
    )
    write_text(path, page)


class _Operations:
    def __init__(self, schedule: Schedule) -> None:
        self._schedule, self._instance = schedule, schedule.instance
        self._setups, self._setup_starts = schedule.setup_ticks, schedule.setup_start_ticks
        self._due, self._families = self._instance.due, self._instance.families
        self._dated = self._date(max(schedule.span_ticks)) is not None

    def of_machine(self, factory: int, machine: int) -> MachineList:
        instance, days = self._instance, dict[date | None, list[Row]]()
        for place, job in enumerate(self._schedule.sequences[factory], 1):
            for day in self._days(factory, job, machine) if self._dated else [None]:
                days.setdefault(day, []).append(self._row(factory, place, job, machine, day))
        factory_name = named("Factory", instance.factory_names[factory])
        machine_name = named("Machine", instance.machine_names[machine])
        if (begun := instance.plant.begun) and self._dated and (now := self._date(begun.now)):
            days = {day: rows for day, rows in days.items() if day and day >= now.date()}
        has_setups = any(row.setup for rows in days.values() for row in rows)
        return MachineList(factory_name, machine_name, instance.no_idle[machine], has_setups, days)

    def _date(self, tick: int) -> datetime | None:
        return self._instance.calendar.date_at(int(tick) * self._instance.time_unit)

    def _days(self, factory: int, job: int, machine: int) -> list[date]:
        """Return the days on which the machine works on an operation or on its setup."""
        begin, end = self._setup_starts[job, machine], self._schedule.end_ticks[job, machine]
        closed = self._instance.hours_of(factory, machine).closed_within(begin, end)
        parts = np.hstack((begin, closed.ravel(), end)).reshape(-1, 2).tolist()
        worked = [part for part in parts if part[0] < part[1]] or [[end, end]]
        days = (day for part in worked for day in _days_between(*map(self._date, part)))
        return list(dict.fromkeys(days))[:_MOST_DAYS]

    def _row(self, factory: int, place: int, job: int, machine: int, day: date | None) -> Row:
        schedule, instance = self._schedule, self._instance
        start, end = schedule.start_ticks[job, machine], schedule.end_ticks[job, machine]

        def clock(tick: int) -> str:
            """On its own day's list, a moment needs no date."""
            moment = self._date(tick)
            if moment and moment.date() == day:
                return f"{moment:%H:%M}"
            if moment and day and moment == datetime.combine(day + timedelta(days=1), time()):
                return "24:00"
            if moment and day and abs((moment.date() - day).days) < _DAYS_BY_NAME:
                return f"{WEEKDAYS[moment.weekday()][:3]} {moment:%H:%M}"
            return briefly(instance, int(tick) * instance.time_unit)

        setup = ""
        if ticks := int(self._setups[job, machine]):
            length = duration(instance, ticks * instance.time_unit)
            setup = f"{clock(self._setup_starts[job, machine])} ({length})"
        closed = instance.hours_of(factory, machine).closed_within(start, end).tolist()
        remarks = [f"Stops from {clock(since)} to {clock(until)}." for since, until in closed[:2]]
        remarks += [f"It stops {len(closed)} times in all."] * (len(closed) > 2)
        if day and (begins := self._date(start)) and begins.date() != day:
            remarks.insert(0, "Carried over." if begins.date() < day else "Only the setup today.")
        if place > 1 and instance.no_idle[machine]:
            stopped = schedule.end_ticks[schedule.sequences[factory][place - 2], machine]
            open_time = instance.hours_of(factory, machine).open_time
            if open_time(self._setup_starts[job, machine]) > open_time(stopped):
                remarks.insert(0, f"Planned pause before it, from {clock(stopped)}.")
        begun, names = instance.plant.begun, instance.family_names
        due = self._due[job] if self._due else None
        return Row(
            place=place,
            job=instance.job_names[job],
            family=names[self._families[job]] if names and self._families else "",
            setup=setup,
            start=clock(start),
            end=clock(end),
            due="" if due is None else briefly(instance, due),
            late=job in schedule.delays,
            remark=" ".join(remarks),
            done=bool(begun and start < begun.now and end <= begun.now),
        )


def _days_between(begin: datetime | None, end: datetime | None) -> Iterator[date]:
    """Work that ends at midnight does not reach the next day."""
    assert begin is not None
    assert end is not None
    last = max(end - timedelta(seconds=1), begin).date()
    for passed in range(min((last - begin.date()).days + 1, _MOST_DAYS)):
        yield begin.date() + timedelta(days=passed)
