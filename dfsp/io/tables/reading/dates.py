"""The calendar, and the release and due dates that count from its start."""

from datetime import datetime
from fractions import Fraction

from dfsp.core.dates import SECONDS_IN, date_text, read_calendar, read_start_date, read_unit
from dfsp.core.errors import InputError
from dfsp.io.draft import Hints
from dfsp.io.tables.cells import dates
from dfsp.io.tables.cells.contents import CLOCK, Kind, is_blank, is_time, kind_of, rough
from dfsp.io.tables.cells.dates import Moment
from dfsp.io.tables.cells.numbers import Value
from dfsp.io.tables.cells.units import unit_in
from dfsp.io.tables.grid import Grid
from dfsp.io.tables.layout import Holds, Role
from dfsp.io.tables.reading.book import Book
from dfsp.io.tables.reading.fields import Field, fields
from dfsp.io.text import about

_EXAMPLE = "2026-03-31 17:00"
_PASSED = "so such jobs count as due at the start"


def _calendar(grids: list[Grid], role: Role) -> list[Field]:
    return list(fields([grid for grid in grids if grid.holds is Holds.CALENDAR], role))


def with_calendar(grids: list[Grid], hints: Hints) -> Hints:
    stated: dict[Role, object] = {}
    for role in (Role.START, Role.UNIT):
        for field, at in [(one, at) for one in _calendar(grids, role) for at in one.given]:
            text, moment = field.texts[at], role is Role.START and _moment(field, at, None)
            with about(field.place(at)):
                if role in stated:
                    raise InputError("there is one start date and one unit")
                if role is Role.UNIT:
                    stated[role] = read_unit(unit_in(f"({text})").time or text)
                else:
                    stated[role] = read_start_date(
                        moment.at.replace(tzinfo=None) if moment else text
                    )
    return hints.with_calendar(stated.get(Role.START), stated.get(Role.UNIT))


def require_unit(book: Book) -> None:
    if book.hints.start_date and book.scale.time not in SECONDS_IN:
        cause = "a start date needs the unit of the times too, such as --unit hours"
        places = [field.place(0) for field in _calendar(book.grids, Role.UNIT)]
        raise InputError(": ".join([*places[:1], cause]))


def _moment(field: Field, at: int, near: datetime | None) -> Moment | None:
    """Read a date, with the time of day that another column gives it."""
    grid, line = field.grid, field.line
    try:
        moment = dates.read_moment(field.texts[at], line.unit, near)
    except InputError as error:
        options = line.as_one_of(dates.DAY_FIRST, dates.MONTH_FIRST)
        remedy = f"; use {options}" * ("month first" in str(error))
        raise InputError(f"{field.place(at)}: {error}{remedy}") from None
    for column in grid.columns_of(Role.CLOCK):
        (text,), place = grid.down(column, [field.rows[at]])
        if moment and grid.columns[column].of in ("", line.role) and not is_blank(text):
            rest, clock, _ = dates.split_time(text)
            if rest or clock is None or moment.at.hour or moment.at.minute:
                cause = "is no time of day, such as 17:00, for a date that has none"
                raise InputError(f"{place(0)}: {text!r:.40} {cause}")
            return Moment(moment.at + clock, False)
    return moment


def read_dates(field: Field, book: Book) -> list[Value | None]:
    """A number is a time from the start. A due date with no time of day is the end of that day."""
    hints, line, texts = book.hints, field.line, field.texts
    dated = [at for at in field.given if dates.is_date(dates.spelt_out(texts[at], line.unit))]
    if hints.start_date is None and (dated or Kind.DATE in map(kind_of, texts)):
        hints.notices.append(
            f"ignored: the {line.role} dates in {line.label!r:.40}, as calendar dates need "
            "--start-date and --unit"
        )
        return [None] * len(texts)
    # A spreadsheet's lookup gives 0 for a blank cell.
    zeros = [at for at in field.given if dated and is_time(texts[at]) and not rough(texts[at])]
    if zeros and line.role is Role.DUE:
        hints.notices.append(f"{field.place(zeros[0])}: a 0 among dates was read as no date")
    numbers = field.without([*dated, *zeros])
    for at in numbers.given:
        with about(field.place(at)):
            if kind_of(text := texts[at]) in (Kind.DATE, Kind.TEXT):
                raise InputError(f"{text!r:.40} is neither a number nor a date like {_EXAMPLE}")
            if hints.start_date and CLOCK.fullmatch(text) and not line.unit:
                raise InputError(f"{text!r} needs its day, as in {_EXAMPLE}")
    times = book.scale.durations(numbers)
    for at in dated:
        moment, due = _moment(field, at, hints.start_date), line.role is Role.DUE
        assert moment is not None
        if moment.whole_day and due:
            hints.notices.append("a due date with no time of day means the end of that day")
        when = moment.end if due else moment.at
        times[at] = since_start(when, book.scale.time, field.place(at) * due, hints)
    return times


def since_start(moment: datetime, unit: str | None, due_at: str, hints: Hints) -> Fraction:
    """`due_at` names the place of a due date, for a notice if it has passed."""
    if moment.tzinfo:
        hints.notices.append("dates with a time zone were read as the clock times that they show")
    time = read_calendar(hints.start_date, unit).time_at(moment.replace(tzinfo=None))
    if time < 0 and due_at and not any(notice.endswith(_PASSED) for notice in hints.notices):
        start = date_text(hints.start_date)
        hints.notices.append(
            f"{due_at}: {date_text(moment)} is before the start, {start}, {_PASSED}"
        )
    return max(time, Fraction(0))
