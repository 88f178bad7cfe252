"""Lists for the floor: what each machine does on each day, as a page to print."""

import os
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

import numpy as np

from dfsp.core.dates import WEEKDAYS
from dfsp.core.difference import times_in
from dfsp.core.instance import Instance
from dfsp.core.schedule import Schedule
from dfsp.io.atomic import write_text
from dfsp.report.pages import render
from dfsp.report.plans.phrases import briefly, day_text, duration, named

_MOST_DAYS = 60  # on which one operation is listed; more would be a misread unit
_DAYS_BY_NAME = 4  # a nearer day is plain from its weekday


Day = date | None  # `None` where the plan has no dates


class _Span(NamedTuple):
    """The ticks that something takes up on a machine's list."""

    begin: int
    end: int
    is_break: bool = False
    is_own: bool = False  # a break of this machine alone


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
    days: dict[Day, list[Row]]
    breaks: dict[Day, list[str]]
    changed: Sequence[Day]


def write_floor_lists(
    schedule: Schedule, path: str | os.PathLike[str], before: Schedule | None = None
) -> None:
    """After a replan, the days that are over are left out.

    Given the plan `before`, the lists that differ from its own are marked.
    """
    instance = schedule.instance
    operations = _Operations(schedule)
    changed = changed_lists(before, schedule) if before else {}
    lists = [
        operations.of_machine(factory, machine, changed.get((site, name), []))
        for factory, site in enumerate(instance.factory_names)
        for machine, name in enumerate(instance.machine_names)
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
        has_changes=bool(changed),
    )
    write_text(path, page)


def changed_lists(before: Schedule, after: Schedule) -> dict[tuple[str, str], list[Day]]:
    """Return the days whose lists must be printed again, by factory and machine.

    They are those with work or a break, still to come, that only one of the plans has.
    """
    instance = after.instance
    now = float(instance.plant.begun.now * instance.time_unit) if instance.plant.begun else 0.0
    today = instance.calendar.date_at(now)
    plans = [_Operations(before), _Operations(after)]
    entries = [plan.entries(instance, now) for plan in plans]
    changed: dict[tuple[str, str], list[Day]] = {}
    for place in entries[1]:
        days: set[Day] = set()
        for plan, own, other in zip(plans, entries, reversed(entries), strict=True):
            others = other.get(place, {})
            spans = [span for entry, span in own.get(place, {}).items() if entry not in others]
            days.update(plan.days_of(place, spans))
        if days and today is None:
            changed[place] = [None]
        elif today and any(day and day >= today.date() for day in days):
            changed[place] = sorted((day for day in days if day and day >= today.date()), key=str)
    return changed


class _Operations:
    def __init__(self, schedule: Schedule) -> None:
        self._schedule, self._instance = schedule, schedule.instance
        self._setups = schedule.setup_ticks
        # Work from before the instance's start keeps its true times.
        self._setup_starts = schedule.stated_setup_ticks
        self._starts, self._ends = schedule.stated_ticks
        self._due, self._families = self._instance.due, self._instance.families
        self._dated = self._date(max(schedule.span_ticks)) is not None

    def of_machine(self, factory: int, machine: int, changed: Sequence[Day]) -> MachineList:
        """A day that has lost all its work gets an empty list, to take the old one's place."""
        instance = self._instance
        days: dict[Day, list[Row]] = {day: [] for day in changed}
        for place, job in enumerate(self._schedule.sequences[factory], 1):
            span = _Span(self._setup_starts[job, machine], self._ends[job, machine])
            for day in self._days(factory, machine, span):
                days.setdefault(day, []).append(self._row(factory, place, job, machine, day))
        breaks: dict[Day, list[str]] = {}
        for span in self._breaks(factory, machine):
            since, until = (briefly(instance, tick * instance.time_unit) for tick in span[:2])
            for day in self._days(factory, machine, span):
                breaks.setdefault(day, []).append(f"from {since} until {until}")
                if span.is_own:  # a holiday needs no list
                    days.setdefault(day, [])
        now = self._date(instance.plant.begun.now) if instance.plant.begun else None
        days = {
            day: days[day]
            for day in sorted(days, key=str)
            if not (day and now) or day >= now.date()
        }
        return MachineList(
            factory=named("Factory", instance.factory_names[factory]),
            machine=named("Machine", instance.machine_names[machine]),
            no_idle=instance.no_idle[machine],
            has_setups=any(row.setup for rows in days.values() for row in rows),
            days=days,
            breaks=breaks,
            changed=changed,
        )

    def entries(self, today: Instance, now: float) -> dict[tuple[str, str], dict[object, _Span]]:
        """Return what each machine's lists have after `now`, in the times of today's instance."""
        schedule, instance = self._schedule, self._instance
        ticks = np.stack((self._setup_starts, self._starts, self._ends), axis=-1)
        times = times_in(schedule, ticks, today).clip(now)
        found: dict[tuple[str, str], dict[object, _Span]] = {}
        for factory, jobs in enumerate(map(list, schedule.sequences)):
            names = [instance.job_names[job] for job in jobs]
            for machine, name in enumerate(instance.machine_names):
                rows = zip(
                    names, times[jobs, machine].tolist(), ticks[jobs, machine].tolist(), strict=True
                )
                own: dict[object, _Span] = {
                    (job, *moments): _Span(begin, end)
                    for job, moments, (begin, _, end) in rows
                    if moments[-1] > now
                }
                for span in self._breaks(factory, machine):
                    moments = times_in(schedule, np.array(span[:2]), today).clip(now).tolist()
                    if moments[-1] > now:
                        own[*moments,] = span
                found[instance.factory_names[factory], name] = own
        return found

    def days_of(self, place: tuple[str, str], spans: Sequence[_Span]) -> set[Day]:
        """Return the days on whose lists any of these stands."""
        if not spans:
            return set()
        instance = self._instance
        factory = instance.factory_names.index(place[0])
        machine = instance.machine_names.index(place[1])
        days: set[Day] = set()
        midnight = 0  # after the last day that was found
        for span in sorted(spans):
            if span.end > midnight or not days:
                own = self._days(factory, machine, span)
                days.update(own)
                if own[-1] is None:
                    break
                next_day = datetime.combine(own[-1], time.max)
                midnight = instance.calendar.time_at(next_day) // instance.time_unit
        return days

    def _breaks(self, factory: int, machine: int) -> Iterator[_Span]:
        """Yield the machine's breaks that begin before its factory's work ends."""
        instance = self._instance
        for one in instance.break_list:
            is_here = one.scope.factory in (None, instance.factory_names[factory])
            if is_here and one.scope.machine in (None, instance.machine_names[machine]):
                begin, end = (
                    moment // instance.time_unit for moment in one.times(instance.calendar)
                )
                if end > 0 and begin < self._schedule.span_ticks[factory]:
                    yield _Span(max(begin, 0), end, is_break=True, is_own=bool(one.scope.machine))

    def _date(self, tick: int) -> datetime | None:
        return self._instance.calendar.date_at(int(tick) * self._instance.time_unit)

    def _days(self, factory: int, machine: int, span: _Span) -> Sequence[Day]:
        """Return the days of a break, or those on which an operation or its setup is worked on."""
        if not self._dated:
            return [None]
        begin, end = span[:2]
        if span.is_break:
            worked = [[begin, min(end, self._schedule.span_ticks[factory])]]
        else:
            hours = self._instance.hours_of(factory, machine)
            closed = hours.closed_within(max(begin, 0), max(end, 0))
            parts = np.hstack((begin, closed.ravel(), end)).reshape(-1, 2).tolist()
            worked = [part for part in parts if part[0] < part[1]] or [[end, end]]
        days = (day for part in worked for day in _days_between(*map(self._date, part)))
        return [*dict.fromkeys(days)][:_MOST_DAYS]

    def _row(self, factory: int, place: int, job: int, machine: int, day: date | None) -> Row:
        schedule, instance = self._schedule, self._instance
        start = self._starts[job, machine]
        end = self._ends[job, machine]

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
        hours = instance.hours_of(factory, machine)
        closed = hours.closed_within(max(start, 0), max(end, 0)).tolist()
        remarks = [f"Stops from {clock(since)} to {clock(until)}." for since, until in closed[:2]]
        remarks += [f"It stops {len(closed)} times in all."] * (len(closed) > 2)
        if day and (begins := self._date(start)) and begins.date() != day:
            remarks.insert(0, "Carried over." if begins.date() < day else "Only the setup today.")
        if place > 1 and instance.no_idle[machine]:
            stopped = schedule.end_ticks[schedule.sequences[factory][place - 2], machine]
            if hours.open_time(max(self._setup_starts[job, machine], 0)) > hours.open_time(stopped):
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
            done=bool(begun and begun.is_fact[job, machine] and end <= begun.now),
        )


def _days_between(begin: datetime | None, end: datetime | None) -> Iterator[date]:
    """Work that ends at midnight does not reach the next day."""
    assert begin is not None
    assert end is not None
    last = max(end - timedelta(seconds=1), begin).date()
    for passed in range(min((last - begin.date()).days + 1, _MOST_DAYS)):
        yield begin.date() + timedelta(days=passed)
