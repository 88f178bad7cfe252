"""The calendar, and the release and due dates that count from its start."""

import re
from datetime import datetime

from dfsp.core.errors import InputError
from dfsp.io.questions import asking
from dfsp.io.tables.cells import dates
from dfsp.io.tables.cells.contents import CLOCK, Kind, is_blank, is_time, kind_of, rough
from dfsp.io.tables.cells.dates import Moment
from dfsp.io.tables.cells.numbers import Value
from dfsp.io.tables.cells.vocabulary import meaning, says_just
from dfsp.io.tables.layout import Role
from dfsp.io.tables.reading.book import Book
from dfsp.io.tables.reading.fields import Field
from dfsp.io.text import about

_EXAMPLE = "2026-03-31 17:00"


def moment_in(text: str, field: Field, at: int, near: datetime | None) -> Moment | None:
    """Read a date in the style of its column. One with no year is the nearest to `near`."""
    try:
        return dates.read_moment(text, field.line.unit, near)
    except dates.DayOrMonth:
        answers = map(field.line.answer, (dates.DAY_FIRST, dates.MONTH_FIRST))
        cause = "its dates may have the day or the month first"
        raise asking(f"{field.place(at)}, {text!r:.40}", cause, *answers) from None
    except InputError as error:
        raise InputError(f"{field.place(at)}: {error}") from None


def moment_at(field: Field, at: int, near: datetime | None) -> Moment | None:
    """Read a date, with the time of day that another column gives it."""
    grid, line = field.grid, field.line
    moment = moment_in(field.texts[at], field, at, near)
    for column in grid.columns_of(Role.CLOCK):
        (text,), place, _ = grid.down(column, [field.rows[at]])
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
    # A spreadsheet's lookup gives 0 for a blank cell, and people write TBD.
    zeros = [at for at in field.given if dated and _is_no_date(texts[at])]
    if zeros:
        hints.notices.append(f"{field.place(zeros[0])}: {texts[zeros[0]]!r} was read as no date")
    at_once = [at for at in field.given if says_just(texts[at], "asap")]
    numbers = field.without([*dated, *zeros, *at_once])
    for at in numbers.given:
        with about(field.place(at)):
            if kind_of(text := texts[at]) in (Kind.DATE, Kind.TEXT):
                raise InputError(f"{text!r:.40} is neither a number nor a date like {_EXAMPLE}")
            if hints.start_date and CLOCK.fullmatch(text) and not line.unit:
                raise InputError(f"{text!r} needs its day, as in {_EXAMPLE}")
    times = book.scale.durations(numbers)
    for at in at_once:
        times[at] = 0
    # A database gives each bare date a midnight, where we and spreadsheets do not.
    padding = r"00:00:00\.0+" if field.grid.sheet.title else r"00:00:00(\.0+)?"
    bare = all(re.search(f"[ T]{padding}$", texts[at]) for at in dated)
    for at in dated:
        moment, due = moment_at(field, at, hints.start_date), line.role is Role.DUE
        assert moment is not None
        moment = moment._replace(whole_day=True) if bare and not moment.at.hour else moment
        if moment.whole_day and due:
            hints.notices.append("a due date with no time of day means the end of that day")
        when = moment.end if due else moment.at
        times[at] = hints.since_start(when, book.scale.time, field.place(at) * due)
    return times


def _is_no_date(text: str) -> bool:
    return (is_time(text) and not rough(text)) or meaning(text).only("nothing")
