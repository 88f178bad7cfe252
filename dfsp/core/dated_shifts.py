"""Shifts with first and last dates, worked out day by day until the weeks are all alike."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from dfsp.core.dates import Calendar
from dfsp.core.errors import InputError
from dfsp.core.shifts import Shift

_DAY = timedelta(days=1)
_FAR = timedelta(days=20 * 366)  # a later date, such as 9999-12-31, stands for none


class DatedHours(NamedTuple):
    closed: list[tuple[Fraction, Fraction]]  # in the instance's unit
    until: Fraction  # when those end
    weekly: list[Shift]  # what is worked in every week from then on


def dated_hours(shifts: Sequence[Shift], calendar: Calendar) -> DatedHours:
    """Work out one machine's shifts. Where all of them end, their last week is repeated."""
    assert calendar.start is not None
    today = calendar.start.date()
    if date.max - today < 2 * _FAR:
        raise InputError(f"shifts with dates need an earlier start than {today}")
    far = today + _FAR
    shifts = [shift for shift in shifts if shift.first < far] or shifts
    edges = [day for shift in shifts for day in (shift.first, shift.last) if date.min < day < far]
    final = max(edges, default=today)
    ends = all(shift.last < far for shift in shifts)
    # From here on the days of one week stand for those of every other.
    pattern = final - 6 * _DAY if ends else max(final, today) + _DAY
    week = [pattern + step * _DAY for step in range(7)]
    weekly = [s._replace(days=(day.weekday(),)) for day in week for s in _worked(shifts, day)]
    if not weekly:
        raise InputError(f"no shift is worked after {final}; give one with no last date")

    # Two days more, so that no night shift of the dated days reaches into the regular ones.
    regular = max(final, today) + 3 * _DAY
    closed, reached = [], Fraction(0)
    for step in range(-1, (regular - today).days):
        day = today + step * _DAY
        later = [shift for shift in weekly if day.weekday() in shift.days]
        for shift in sorted(later if day > final else _worked(shifts, day), key=_hours):
            opens, closes = (_time_at(day, seconds, calendar) for seconds in _hours(shift))
            if opens > reached:
                closed.append((reached, opens))
            reached = max(reached, closes)
    until = _time_at(regular, 0, calendar)
    if reached < until:
        closed.append((reached, until))
    return DatedHours(closed, until, weekly)


def _worked(shifts: Sequence[Shift], day: date) -> list[Shift]:
    """Shifts for fewer dates replace the day's others if they overlap any, and else add to them."""
    today = [s for s in shifts if s.first <= day <= s.last and day.weekday() in s.days]
    worked: list[Shift] = []
    for _, alike in groupby(sorted(today, key=_rank), _rank):
        added = list(alike)
        if any(_overlap(one, other) for one in added for other in worked):
            worked = []
        worked += added
    return worked


def _rank(shift: Shift) -> tuple[timedelta, bool, bool]:
    scope = shift.scope
    return shift.first - shift.last, scope.machine is not None, scope.factory is not None


def _hours(shift: Shift) -> tuple[int, int]:
    return shift.begins, shift.begins + shift.seconds


def _overlap(one: Shift, other: Shift) -> bool:
    return one.begins < _hours(other)[1] and other.begins < _hours(one)[1]


def _time_at(day: date, seconds: int, calendar: Calendar) -> Fraction:
    return calendar.time_at(datetime.combine(day, time.min) + timedelta(seconds=seconds))
