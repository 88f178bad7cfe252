"""Durations, moments, changes and lists, as they stand in a sentence."""

from collections.abc import Sequence
from datetime import date
from fractions import Fraction

from dfsp.core.dates import MONTHS, SECONDS_IN, WEEKDAYS, weekday_text
from dfsp.core.instance import Instance
from dfsp.core.numbers import Number
from dfsp.report.plans.wording import money, shown

_MOST_NAMED = 6


def duration(instance: Instance, time: Fraction) -> str:
    """Write hours, minutes and seconds: they add up exactly, as rounded hours would not."""
    if instance.unit is None:
        return shown(time)
    hours, seconds = divmod(time * SECONDS_IN[instance.unit], 3600)
    minutes, seconds = divmod(seconds, 60)
    parts = (Fraction(hours), "h"), (Fraction(minutes), "min"), (seconds, "s")
    return " ".join(f"{shown(count)} {unit}" for count, unit in parts if count) or "0 h"


def amount(instance: Instance, time: Fraction) -> str:
    """Write a duration where a bare number would not read as one."""
    if instance.unit is None:
        return f"{shown(time)} time {'unit' if time == 1 else 'units'}"
    return duration(instance, time)


def when(instance: Instance, time: Fraction) -> str:
    date = instance.calendar.date_at(time)
    if date is None:
        return f"time {duration(instance, time)}"
    return weekday_text(date)


def day_text(day: date) -> str:
    """Write a day as the chart's axis does: `Tue 3 Mar`."""
    return f"{WEEKDAYS[day.weekday()][:3]} {day.day} {MONTHS[day.month - 1][:3]}"


def briefly(instance: Instance, time: Number | Fraction) -> str:
    """Write a moment with no year and no seconds, or as a number where there are no dates."""
    moment = instance.calendar.date_at(time)
    return shown(time) if moment is None else f"{day_text(moment)} {moment:%H:%M}"


def at(instance: Instance, time: Fraction) -> str:
    return f"{'at' if instance.calendar.date_at(time) is None else 'on'} {when(instance, time)}"


def figure(instance: Instance, name: str, value: Fraction) -> str:
    """Write a figure of a plan. Tardiness is no plain duration, since priorities weigh it."""
    is_time = name in ("makespan", "flowtime", "setup time")
    if is_time:
        return duration(instance, value)
    return shown(value) if name == "tardiness" else money(value)


def named(kind: str, name: str) -> str:
    """A name that is only a number needs its kind before it."""
    return f"{kind} {name}" if name.isdigit() else name


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def some_jobs(jobs: Sequence[str]) -> str:
    names = [named("job", job) for job in jobs]
    if len(names) <= _MOST_NAMED + 1:
        return listed(names)
    return listed([*names[:_MOST_NAMED], f"{len(names) - _MOST_NAMED:,} more"])
