"""Shifts: the hours in which machines work, less the pauses within them."""

from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta
from typing import Any

from dfsp.core.dates import WEEKDAYS
from dfsp.core.errors import InputError
from dfsp.io.tables.layout import OF_HOURS, Holds
from dfsp.io.tables.reading.book import Book
from dfsp.io.tables.reading.faults import dispensable
from dfsp.io.tables.reading.shift_rows import EVERY_DAY, Period, Scope, as_clock, periods_in

_DAY = timedelta(days=1)
_MOST_DAYS = 3660  # of a dated pause


def read_shifts(book: Book, worked_days: list[Period]) -> tuple[list[Any], list[Any]]:
    """Return the shifts, and the breaks among their rows. `worked_days` are from the breaks."""
    periods = list(worked_days)
    tables = [grid for grid in book.grids if grid.holds not in (Holds.BREAKS, Holds.TARIFFS)]
    for grid in tables:
        with dispensable([grid] if grid.holds in OF_HOURS else []):
            periods += periods_in(grid, book)
    regular = [one for one in periods if one.opens and not one.is_extra]
    closed = [one for one in periods if not one.opens]
    pauses = [one for one in closed if one.hours and not one.is_dated]
    days_off = [one for one in closed if not (one.hours or one.is_dated)]
    usual = [one for one in regular if one.hours]
    usual = [_without_days(shift, days_off) for shift in usual]
    with dispensable([grid for grid in tables if grid.holds in OF_HOURS]):
        _require_some_hours(days_off, usual)
    shifts = list(usual)
    for period in (one for one in periods if one.opens and (one.is_extra or not one.hours)):
        shifts += _on_extra_day(period, usual)
    for pause in pauses:
        shifts += _inherited(pause.scope, shifts)
        shifts = [part for shift in shifts for part in _around(shift, pause)]
    breaks = [stated for one in closed if one.is_dated for stated in _as_breaks(one)]
    return [_stated(shift) for shift in shifts if shift.days], breaks


def _covers(wide: Scope, narrow: Scope) -> bool:
    return all(own in (None, other) for own, other in zip(wide, narrow, strict=True))


def _without_days(shift: Period, days_off: Sequence[Period]) -> Period:
    """`Sun closed` is an exception to `daily`."""
    own = (off.days for off in days_off if off.scope == shift.scope and off.days < shift.days)
    return shift._replace(days=shift.days.difference(*own))


def _require_some_hours(days_off: Sequence[Period], shifts: Sequence[Period]) -> None:
    opened = {shift.scope for shift in shifts if shift.days}
    for off in days_off:
        if not any(_covers(off.scope, scope) for scope in opened):
            who = " in ".join(f"{name!r:.40}" for name in off.scope[::-1] if name) or "the plant"
            remedy = "give it hours, such as 0:00-24:00, or take the row out"
            raise InputError(f"{off.place}: {who} is never open; {remedy}")


def _followed(scope: Scope, shifts: Sequence[Period]) -> list[Period]:
    """Return the shifts that hold in a scope: those that name it most exactly."""
    factory, machine = scope
    for exact in (scope, (None, machine), (factory, None), (None, None)):
        if own := [shift for shift in shifts if shift.scope == exact]:
            return own
    return []


def _inherited(scope: Scope, shifts: Sequence[Period]) -> list[Period]:
    """A scope with a pause of its own needs shifts of its own. With none, it is always open."""
    if any(shift.scope == scope for shift in shifts):
        return []
    followed = _followed(scope, shifts)
    if not followed and not any(_covers(scope, shift.scope) for shift in shifts):
        followed = [Period(EVERY_DAY, (timedelta(0), _DAY), scope)]
    return [shift._replace(scope=scope) for shift in followed]


def _on_extra_day(extra: Period, usual: Sequence[Period]) -> Iterator[Period]:
    """A working day with no hours has the usual ones. Overtime comes on top of the day's own."""
    narrower = {shift.scope for shift in usual if _covers(extra.scope, shift.scope)}
    for scope in sorted({extra.scope, *narrower}, key=str):
        weekly = [shift for shift in _followed(scope, usual) if shift.days]
        if not weekly or any(shift.is_all_day for shift in weekly):
            continue  # it is open anyway
        dates: dict[str, Any] = {"scope": scope, "first": extra.first, "last": extra.last}
        if extra.hours:
            yield extra._replace(scope=scope)
            if extra.is_overtime:
                yield from (shift._replace(**dates) for shift in weekly if not shift.is_dated)
        else:
            weekday = min(day for shift in weekly for day in shift.days)
            usual_day = (shift for shift in weekly if weekday in shift.days)
            yield from (shift._replace(days=extra.days, **dates) for shift in usual_day)


def _around(shift: Period, pause: Period) -> Iterator[Period]:
    """Yield what a pause leaves of a shift. One that runs round the clock has only its own."""
    assert shift.hours is not None
    assert pause.hours is not None
    is_spared = shift.is_all_day and shift.scope != pause.scope
    (begin, end), (stop, resume) = shift.hours, pause.hours
    if resume <= begin:  # in the night of a shift that began the day before
        stop += _DAY
        resume += _DAY
    if is_spared or stop >= end or not _covers(pause.scope, shift.scope):
        yield shift
        return
    yield shift._replace(days=shift.days - pause.days)
    paused = shift._replace(days=shift.days & pause.days)
    if begin < stop:
        yield paused._replace(hours=(begin, stop))
    if resume < end:
        yield paused._replace(hours=(resume, end))


def _stated(shift: Period) -> dict[str, Any]:
    assert shift.hours is not None
    begin, end = shift.hours
    later = begin // _DAY  # what follows a pause may begin after midnight
    first, last = (day and day + later * _DAY for day in (shift.first, shift.last))
    return {
        "days": [WEEKDAYS[(day + later) % 7] for day in shift.days],
        "from": as_clock(begin % _DAY),
        "to": as_clock(end % _DAY or _DAY),
        "factory": shift.scope[0],
        "machine": shift.scope[1],
        "first_date": first,
        "last_date": last,
    }


def _as_breaks(closed: Period) -> Iterator[dict[str, Any]]:
    if not (closed.first and closed.last):
        raise InputError(f"{closed.place}: a pause with dates needs its first and its last")
    begin, end = closed.hours or (timedelta(0), _DAY)
    factory, machine = closed.scope
    for step in range(min((closed.last - closed.first).days + 1, _MOST_DAYS)):
        day = datetime.combine(closed.first, time.min) + step * _DAY
        if day.weekday() in closed.days:
            yield {"start": day + begin, "end": day + end, "factory": factory, "machine": machine}
