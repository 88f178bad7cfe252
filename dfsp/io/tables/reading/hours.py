"""Shifts and breaks."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from fractions import Fraction
from itertools import product
from typing import Any

from dfsp.core.dates import SECONDS_IN, WEEKDAYS, read_calendar
from dfsp.core.errors import InputError
from dfsp.core.numbers import exact
from dfsp.core.shifts import read_break
from dfsp.io.flags import NO_WORDS, YES_WORDS
from dfsp.io.tables.cells import weeks
from dfsp.io.tables.cells.contents import is_blank, is_time
from dfsp.io.tables.cells.dates import is_date
from dfsp.io.tables.cells.vocabulary import folded, says_just
from dfsp.io.tables.grid import Cells
from dfsp.io.tables.layout import Holds, Role
from dfsp.io.tables.reading.book import Book
from dfsp.io.tables.reading.dates import moment_at
from dfsp.io.tables.reading.fields import Field, fields
from dfsp.io.tables.reading.names import EVERY
from dfsp.io.text import about

Scope = tuple[str | None, str | None]
Columns = dict[Role | None, Field]


def _scopes(field: Field, at: int, book: Book) -> list[Scope]:
    """Return the factories and machines that a row names. A blank or `all` is `None`."""
    found = []
    for role, names in ((Role.FACTORY, book.factories), (Role.MACHINE, book.machines)):
        texts, place = field.keys(role)
        whole = names.find(texts[at]) is not None
        parts = (
            [texts[at]]
            if whole
            else [part.strip() for part in texts[at].replace(";", ",").split(",")]
        )
        cells = Cells(parts, lambda _, place=place: place(at))  # type: ignore[misc]
        positions = names.positions(cells, range(len(parts)), wild=True).values()
        found.append([None if one == EVERY else names.names[one] for one in positions])
    return list(product(found[0], found[1]))


def _rows(every: list[Field], book: Book, *, dated: bool) -> list[int]:
    """Return those that say anything. Like other dates, theirs are left out with no start date."""
    rows = sorted({at for field in every for at in field.given})
    if rows and dated and book.hints.start_date is None:
        notice = "ignored: its shifts or breaks, as they need --start-date and --unit"
        book.hints.notices.append(every[0].grid.sheet.at(notice))
        return []
    return rows


def read_shifts(book: Book) -> list[dict[str, Any]] | None:
    shifts, closed = [], dict[Scope, str]()
    for grid in (grid for grid in book.grids if grid.holds is not Holds.BREAKS):
        every = list(fields([grid], Role.DAYS, Role.BEGIN, Role.END, Role.HOURS))
        for at in _rows(every, book, dated=True):
            first = next(field for field in every if field.texts[at])
            open_hours = list(_open_hours(every, at))
            for factory, machine in _scopes(first, at, book):
                closed.setdefault((factory, machine), first.place(at))
                for days, (begin, end) in open_hours:
                    hours = {"from": _clock(begin % timedelta(1)), "to": _clock(end)}
                    names = [WEEKDAYS[day] for day in days]
                    shifts.append({"days": names, **hours, "factory": factory, "machine": machine})
    opened = {(shift["factory"], shift["machine"]) for shift in shifts}
    if never := [scope for scope in closed if scope not in opened]:
        who = " in ".join(f"{name!r:.40}" for name in never[0][::-1] if name) or "the plant"
        raise InputError(
            f"{closed[never[0]]}: {who} is never open; give it hours, such as 0:00-24:00, or take "
            "the row out"
        )
    return shifts or None


def _clock(time: timedelta) -> str:
    """Those who cannot write 24:00 write 23:59."""
    seconds = 86_400 if time >= timedelta(minutes=24 * 60 - 1) else time.seconds
    return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _days(text: str, place: str) -> frozenset[int]:
    if not (days := weeks.weekdays(text or "daily")):
        raise InputError(
            f"{place}: {text!r:.40} is no weekdays; write them like Mon-Fri or Sat, Sun"
        )
    return days


def _open_hours(every: list[Field], at: int) -> Iterator[tuple[frozenset[int], weeks.Hours]]:
    """Yield what one row opens. Under a weekday there are hours, or a mark for the row's own."""
    column: Columns = {field.line.role: field for field in every}
    usual = (
        _days(column[Role.DAYS].texts[at], column[Role.DAYS].place(at))
        if Role.DAYS in column
        else _days("", "")
    )
    own = _begin_and_end(column, at)
    ranges = [field for field in every if field.line.role is Role.HOURS]
    for field in (field for field in ranges if not is_blank(field.texts[at])):
        text, place = field.texts[at], field.place(at)
        days = _days(field.line.of, place) if field.line.of else usual
        if own and folded(text) in YES_WORDS | NO_WORDS:
            yield from [(days, own)] * (folded(text) in YES_WORDS)
            continue
        with about(place):
            stated = weeks.working_hours(text)
        yield from ((_days(named, place) if named else days, hours) for named, hours in stated)
    if own and not any(field.line.of or field.texts[at] for field in ranges):
        yield usual, own


def _begin_and_end(column: Columns, at: int) -> weeks.Hours | None:
    edges = [column[role] for role in (Role.BEGIN, Role.END) if role in column]
    if all(is_blank(f.texts[at]) or says_just(f.texts[at], "closed") for f in edges):
        return None
    times = []
    for field in edges:
        with about(field.place(at)):
            if len(edges) < 2 or not field.texts[at]:
                raise InputError("a shift needs both its start and its end")
            times.append(weeks.clock(field.texts[at]))
    return times[0], times[1]


def read_breaks(book: Book) -> list[dict[str, Any]] | None:
    breaks, hints = [], book.hints
    names = {"factory": book.factories.names, "machine": book.machines.names}
    for grid in (grid for grid in book.grids if grid.holds is Holds.BREAKS):
        every = list(fields([grid], Role.BEGIN, Role.END, Role.CLOCK, Role.TIME, Role.HOURS))
        column: Columns = {field.line.role: field for field in every}
        dated = any(is_date(text) for field in every for text in field.texts)
        for at in _rows(every, book, dated=dated):
            last = [field for field in every if field.texts[at]][-1]
            if Role.BEGIN not in column or not column[Role.BEGIN].texts[at]:
                raise InputError(
                    f"{column.get(Role.BEGIN, last).place(at)}: a break needs its start"
                )
            calendar = read_calendar(
                hints.start_date, hints.start_date and book.scale.time, hints.timezone
            )
            for (start, end), (factory, machine) in product(
                _periods(every, at, book), _scopes(last, at, book)
            ):
                breaks.append({"start": start, "end": end, "factory": factory, "machine": machine})
                read_break(breaks[-1], f"{last.place(at)}: the break", names, calendar)
    return breaks or None


def _periods(every: list[Field], at: int, book: Book) -> list[tuple[Any, Any]]:
    """A date with no time of day stands for that whole day, as a start and as an end."""
    column: Columns = {f.line.role: f for f in every if not is_blank(f.texts[at])}
    start, day_after = _edge(column[Role.BEGIN], at, book)
    if Role.END in column:
        return [(start, _edge(column[Role.END], at, book)[1])]
    if field := column.get(Role.TIME):
        long = exact(book.scale.durations(field)[at], "it")
        seconds = float(long * SECONDS_IN.get(book.scale.time, 0))
        if start != day_after and seconds % SECONDS_IN["days"]:
            raise InputError(f"{column[Role.BEGIN].place(at)}: the break needs its time of day")
        return [
            (start, start + (timedelta(seconds=seconds) if isinstance(start, datetime) else long))
        ]
    hours: list[weeks.Hours] = []
    for field in (f for f in every if not is_blank(f.texts[at]) and isinstance(start, datetime)):
        with about(field.place(at)):
            if field.line.role is Role.HOURS:
                hours += (found for _, found in weeks.working_hours(field.texts[at]))
            elif field.line.of == Role.END:
                hours.append(
                    (start - start.replace(hour=0, minute=0), weeks.clock(field.texts[at]))
                )
    if not hours and start == day_after:
        raise InputError(f"{column[Role.BEGIN].place(at)}: the break needs its end")
    midnight = start.replace(hour=0, minute=0) if hours else start
    return [
        (midnight + begin, midnight + end + timedelta(end <= begin)) for begin, end in hours
    ] or [(start, day_after)]


def _edge(field: Field, at: int, book: Book) -> tuple[Any, Any]:
    """Return the first and the last moment that a cell may stand for."""
    if moment := moment_at(field, at, book.hints.start_date):
        if moment.whole_day and field.line.role is Role.END:
            book.hints.notices.append("a break that ends on a date with no time includes that day")
        return moment.at, moment.end
    if not is_time(text := field.texts[at]) or (book.hints.start_date and text.count(":") == 1):
        raise InputError(f"{field.place(at)}: {text!r:.40} is neither a number nor a date")
    time: Fraction = exact(book.scale.durations(field.without(set(field.given) - {at}))[at], "it")
    return time, time
