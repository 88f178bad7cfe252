"""Shifts: the hours of the week in which machines work."""

from collections.abc import Iterator
from datetime import timedelta
from itertools import product
from typing import Any

from dfsp.core.dates import WEEKDAYS
from dfsp.core.errors import InputError
from dfsp.core.shifts import DAY, clock_text
from dfsp.io.flags import NO_WORDS, YES_WORDS
from dfsp.io.tables.cells import weeks
from dfsp.io.tables.cells.contents import is_blank
from dfsp.io.tables.cells.units import Unit
from dfsp.io.tables.cells.vocabulary import folded, says_just
from dfsp.io.tables.grid import Cells
from dfsp.io.tables.layout import Holds, Role
from dfsp.io.tables.reading.book import Book
from dfsp.io.tables.reading.fields import Columns, Field, fields
from dfsp.io.tables.reading.names import EVERY, Names
from dfsp.io.text import about

Scope = tuple[str | None, str | None]


def scopes(field: Field, at: int, book: Book) -> list[Scope]:
    """Return the factories and machines that a row is for. A blank or `all` is `None`."""

    def named(role: Role, names: Names, usual: list[str]) -> list[str | None]:
        keys = field.keys(role)
        parts = [text := keys.texts[at]]
        if names.find(text) is None:
            parts = list(map(str.strip, text.replace(";", ",").split(","))) if text else usual
        found = names.positions(
            Cells(parts, lambda _: keys.place(at)), range(len(parts)), wild=True
        )
        return [None if one == EVERY else names.names[one] for one in found.values()]

    machines = named(Role.MACHINE, book.machines, field.grid.machines or [""])
    return list(product(named(Role.FACTORY, book.factories, [""]), machines))


def filled_rows(every: list[Field], book: Book, *, dated: bool) -> list[int]:
    """Like other dates, those of shifts and breaks are left out if there is no start date."""
    rows = sorted({at for field in every for at in field.given})
    if rows and dated and book.hints.start_date is None:
        notice = "ignored: its shifts or breaks, as they need --start-date and --unit"
        book.hints.notices.append(every[0].grid.sheet.at(notice))
        return []
    return rows


def length(field: Field, at: int, book: Book) -> timedelta:
    """A shift or a break that names no unit is in hours."""
    seconds = field.numbers(book.hints, lambda unit, _: unit.over(Unit(time="hours")).size("time"))
    return timedelta(seconds=min(float(seconds[at] or 0), 1e9))


def read_shifts(book: Book) -> list[dict[str, Any]] | None:
    shifts: list[dict[str, Any]] = []
    closed, places = [], dict[Scope, str]()
    for grid in (grid for grid in book.grids if grid.holds not in (Holds.BREAKS, Holds.TARIFFS)):
        roles = Role.DAYS, Role.BEGIN, Role.END, Role.HOURS
        every = list(fields([grid], *roles, *[Role.TIME] * (grid.holds is Holds.SHIFTS)))
        for at in filled_rows(every, book, dated=True):
            first = next(field for field in every if field.texts[at])
            open_hours = list(_open_hours(every, at, book))
            days_off = _closed_days(every, at)
            for factory, machine in scopes(first, at, book):
                if days_off:
                    closed.append(((factory, machine), days_off))
                places.setdefault((factory, machine), first.place(at))
                for days, (begin, end) in open_hours:
                    hours = {"from": as_clock(begin % timedelta(days=1)), "to": as_clock(end)}
                    shifts.append({"days": days, **hours, "factory": factory, "machine": machine})
    for shift in shifts:  # "Sun closed" is an exception to "daily"
        own = (days for scope, days in closed if scope == (shift["factory"], shift["machine"]))
        left = shift["days"].difference(*(days for days in own if days < shift["days"]))
        shift["days"] = [WEEKDAYS[day] for day in left]
    shifts = [shift for shift in shifts if shift["days"]]
    opened = {(shift["factory"], shift["machine"]) for shift in shifts}
    if never := [scope for scope in places if scope not in opened]:
        who = " in ".join(f"{name!r:.40}" for name in never[0][::-1] if name) or "the plant"
        remedy = "give it hours, such as 0:00-24:00, or take the row out"
        raise InputError(f"{places[never[0]]}: {who} is never open; {remedy}")
    return shifts or None


def _closed_days(every: list[Field], at: int) -> frozenset[int] | None:
    said = [field.texts[at] for field in every if field.line.role is not Role.DAYS]
    days = [field.texts[at] for field in every if field.line.role is Role.DAYS]
    closed = any(said) and all(says_just(text, "closed") for text in said if text)
    return weeks.weekdays(days[0]) if closed and days else None


def as_clock(time: timedelta) -> str:
    """Those who cannot write 24:00 write 23:59."""
    seconds = DAY if time.seconds >= DAY - 60 or time == timedelta(days=1) else time.seconds
    return clock_text(seconds)


def days_in(text: str, place: str) -> frozenset[int]:
    if not (days := weeks.weekdays(text or "daily")):
        raise InputError(f"{place}: {text!r:.40} is no weekdays, such as Mon-Fri or Sat, Sun")
    return days


def _open_hours(
    every: list[Field], at: int, book: Book
) -> Iterator[tuple[frozenset[int], weeks.Hours]]:
    """Yield what one row opens. Under a weekday there are hours, or a mark for the row's own."""
    column: Columns = {field.line.role: field for field in every}
    usual = days_in(column[Role.BEGIN].line.of if Role.BEGIN in column else "", every[0].place(at))
    if days_column := column.get(Role.DAYS):  # where a blank is as above
        row = max((row for row in days_column.given if row <= at), default=at)
        usual = days_in(days_column.texts[row], days_column.place(row))
    ranges = [field for field in every if field.line.role is Role.HOURS]
    begin = column[Role.BEGIN].texts[at] if Role.BEGIN in column else ""
    in_one_cell = weeks.has_hours(begin) or (says_just(begin, "allday") and not begin.isdigit())
    own = None if in_one_cell else _begin_and_end(column, at, book)
    if in_one_cell:
        ranges.append(column[Role.BEGIN])
    for field in (field for field in ranges if not is_blank(field.texts[at])):
        text, place = field.texts[at], field.place(at)
        days = days_in(field.line.of, place) if field.line.of else usual
        if own and folded(text) in YES_WORDS:
            yield days, own
        elif folded(text) not in NO_WORDS:
            with about(place):
                stated = weeks.working_hours(text)
            yield from (
                (days_in(named, place) if named else days, hours) for named, hours in stated
            )
    if own and not any(field.line.of or field.texts[at] for field in ranges):
        yield usual, own


def _begin_and_end(column: Columns, at: int, book: Book) -> weeks.Hours | None:
    edges = [column[role] for role in (Role.BEGIN, Role.END, Role.TIME) if role in column][:2]
    texts = [field.texts[at] for field in edges]
    if all(is_blank(text) or says_just(text, "closed") for text in texts):
        return None
    with about(edges[0].place(at)):
        begin = weeks.clock(texts[0])
    long = length(edges[-1], at, book) if edges[-1].line.role is Role.TIME else None
    with about(edges[-1].place(at)):
        if len(edges) < 2 or not texts[1] or not timedelta(0) <= (long or begin) <= timedelta(1):
            raise InputError("a shift needs both its start and its end, within 24 hours")
        return (begin, begin + long) if long else weeks.span(*texts)
