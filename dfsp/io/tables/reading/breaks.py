"""Breaks: holidays, maintenance and breakdowns."""

from dataclasses import replace
from datetime import datetime, timedelta
from itertools import product
from typing import Any

from dfsp.core.dates import read_calendar
from dfsp.core.errors import InputError
from dfsp.core.numbers import exact, is_decimal
from dfsp.core.shifts import read_break
from dfsp.io.tables.cells import weeks
from dfsp.io.tables.cells.contents import is_blank, is_time
from dfsp.io.tables.cells.dates import dates_in
from dfsp.io.tables.layout import Holds, Role
from dfsp.io.tables.reading.book import Book
from dfsp.io.tables.reading.dates import moment_at
from dfsp.io.tables.reading.faults import dispensable
from dfsp.io.tables.reading.fields import Field, fields
from dfsp.io.tables.reading.shift_rows import (
    EVERY_DAY,
    Period,
    Scope,
    filled_rows,
    is_overtime,
    length,
    row_opens,
    scopes,
)
from dfsp.io.text import about

_DAY = timedelta(days=1)


def read_breaks(book: Book) -> tuple[list[dict[str, Any]], list[Period]]:
    """Return the breaks, and the working days that are listed among them."""
    breaks: list[dict[str, Any]] = []
    worked: list[Period] = []
    for grid in (grid for grid in book.grids if grid.holds is Holds.BREAKS):
        every = list(fields([grid], Role.BEGIN, Role.END, Role.CLOCK, Role.TIME, Role.HOURS))
        with dispensable([grid]):
            for at in filled_rows(every):
                given = [field for field in every if not is_blank(field.texts[at])]
                place, periods = (given or every)[-1].place(at), _periods(given, at, book)
                if not periods:
                    raise InputError(f"{place}: the break needs both its start and its end")
                for span, scope in product(periods, scopes(given[0], at, book)):
                    if row_opens(given[0], at, False):
                        worked.append(_working_day(span, scope, is_overtime(given[0], at), place))
                    else:
                        breaks.append(_break(span, scope, place, book))
    return breaks, worked


def _break(span: tuple[Any, Any], scope: Scope, place: str, book: Book) -> dict[str, Any]:
    hints = book.hints
    names = {"factory": book.factories.names, "machine": book.machines.names}
    calendar = read_calendar(hints.start_date, hints.start_date and book.scale.time, hints.timezone)
    stated = {"start": span[0], "end": span[1], "factory": scope[0], "machine": scope[1]}
    read_break(stated, f"{place}: the break", names, calendar)
    return stated


def _working_day(span: tuple[Any, Any], scope: Scope, overtime: bool, place: str) -> Period:
    """Whole days have the usual hours."""
    start, end = span
    if not (isinstance(start, datetime) and isinstance(end, datetime)):
        raise InputError(f"{place}: a working day needs its date")
    midnight = start.replace(hour=0, minute=0, second=0)
    period = Period(EVERY_DAY, None, scope, True, start.date(), start.date(), place, True, overtime)
    if start == midnight and not (end - start) % _DAY:
        return period._replace(last=(end - _DAY).date())
    if end - start > _DAY:
        raise InputError(f"{place}: give each day of these working hours a row")
    return period._replace(hours=(start - midnight, end - midnight))


def _periods(given: list[Field], at: int, book: Book) -> list[tuple[Any, Any]]:
    """A date with no time of day stands for that whole day, as a start and as an end."""
    column = {field.line.role: field for field in given}
    if Role.BEGIN not in column:
        return []
    start, end = _first_and_last(column[Role.BEGIN], at, book)
    if Role.END in column:
        first, last = _first_and_last(column[Role.END], at, book)
        return [(start, first if last == start else last)]  # the day before is no end
    if (field := column.get(Role.TIME)) and not isinstance(start, datetime):
        return [(start, start + exact(book.scale.durations(field)[at], "its length"))]
    if field:
        if start != end and length(field, at, book) % _DAY:
            raise InputError(f"{column[Role.BEGIN].place(at)}: the break needs its time of day")
        return [(start, start + length(field, at, book))]
    hours: list[weeks.Hours] = []
    for field in given if isinstance(start, datetime) else []:
        with about(field.place(at)):
            if field.line.role is Role.HOURS:
                hours += (found for _, found in weeks.working_hours(field.texts[at]))
            elif field.line.of == Role.END:
                hours.append(weeks.span(f"{start:%H:%M}", field.texts[at]))
    if not hours:
        return [(start, end)] * (start != end)
    day = start.replace(hour=0, minute=0)
    return [(day + begin, day + stop + _DAY * (stop <= begin)) for begin, stop in hours]


def _first_and_last(field: Field, at: int, book: Book) -> tuple[Any, Any]:
    """Return the moments that a cell spans: a date, two dates, or a time from the start."""
    text, start = field.texts[at], book.hints.start_date
    parts = (replace(field, texts=[part] * (at + 1)) for part in dates_in(text) or [text])
    if moments := [moment for part in parts if (moment := moment_at(part, at, start))]:
        if moments[-1].whole_day and (field.line.role is Role.END or moments[1:]):
            book.hints.notices.append("a break that ends on a date with no time includes that day")
        return moments[0].at, moments[-1].end
    if is_time(text):
        time = exact(book.scale.durations(field.without(set(field.given) - {at}))[at], "it")
        if ":" not in text or not (start or is_decimal(time)):  # as we write a third of an hour
            return time, time
    raise InputError(
        f"{field.place(at)}: {text!r:.40} is neither a number nor a date; give pauses on every "
        "day a sheet of their own"
    )
