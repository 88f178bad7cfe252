"""What each row of a table of working hours says: whose it is, and what it opens or closes."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import product
from typing import NamedTuple

from dfsp.core.errors import InputError
from dfsp.core.shifts import DAY, clock_text
from dfsp.io.flags import NO_WORDS, YES_WORDS
from dfsp.io.questions import asking, saying
from dfsp.io.tables.cells import weeks
from dfsp.io.tables.cells.contents import is_blank
from dfsp.io.tables.cells.dates import dates_in
from dfsp.io.tables.cells.units import Unit
from dfsp.io.tables.cells.vocabulary import folded, says, says_just
from dfsp.io.tables.grid import Cells, Grid
from dfsp.io.tables.layout import OF_HOURS, OF_SHIFT_DATES, Holds, Role
from dfsp.io.tables.reading.book import Book
from dfsp.io.tables.reading.dates import moment_in
from dfsp.io.tables.reading.fields import Columns, Field, fields
from dfsp.io.tables.reading.names import EVERY, Names
from dfsp.io.text import about

Scope = tuple[str | None, str | None]
"""A factory and a machine. `None` is every one."""

EVERY_DAY = frozenset(range(7))

_DAY = timedelta(days=1)
_EDGES = (Role.BEGIN, Role.END)


class Period(NamedTuple):
    """Hours of the week that a row opens or closes, perhaps only between two dates."""

    days: frozenset[int]
    hours: weeks.Hours | None  # the end is the later. `None` is the usual hours, or all of them
    scope: Scope
    opens: bool = True
    first: date | None = None
    last: date | None = None
    place: str = ""
    is_extra: bool = False  # it is an exception to the regular shifts, and means nothing alone
    is_overtime: bool = False

    @property
    def is_dated(self) -> bool:
        return bool(self.first or self.last)

    @property
    def is_all_day(self) -> bool:
        return self.hours is not None and self.hours[1] - self.hours[0] >= _DAY


def scopes(field: Field, at: int, book: Book) -> list[Scope]:
    """Return the factories and machines that a row is for. A blank or `all` is `None`."""

    def named(role: Role, names: Names, usual: list[str]) -> list[str | None]:
        keys = field.keys(role)
        parts = [text := keys.texts[at]]
        if names.find(text) is None:
            parts = list(map(str.strip, text.replace(";", ",").split(","))) if text else usual
        found = names.positions(
            Cells(parts, lambda _: keys.place(at), keys.line if parts == [text] else None),
            range(len(parts)),
            wild=True,
        )
        return [None if one == EVERY else names.names[one] for one in found.values()]

    pattern = field.keys(Role.PATTERN).texts[at]
    if pattern and field.grid.holds in OF_HOURS:
        return list(_choosing(pattern, book))
    machines = named(Role.MACHINE, book.machines, field.grid.machines or [""])
    return list(product(named(Role.FACTORY, book.factories, [""]), machines))


def _choosing(pattern: str, book: Book) -> Iterator[Scope]:
    """Yield the machines or the factories that work a pattern of shifts."""
    wanted = set(weeks.pattern_names(pattern))
    for field in (one for one in book.fields(Role.PATTERN) if one.grid.holds not in OF_HOURS):
        for at in field.given:
            if wanted.intersection(weeks.pattern_names(field.texts[at])):
                yield from scopes(field, at, book)


def filled_rows(every: list[Field]) -> list[int]:
    """Return the rows that have anything in these columns."""
    return sorted({at for field in every for at in field.given})


def row_opens(field: Field, at: int, usual: bool) -> bool:
    """Whether a row gives working hours. `usual` is for one that does not say."""
    grid = field.grid
    by_date = grid.holds is Holds.BREAKS or grid.columns_of(Role.DATE)
    for column in grid.columns_of(Role.KIND):
        line, text = grid.columns[column], grid.cells[field.rows[at]][column]
        headed = weeks.kind_of_hours(line.label)
        if headed and folded(text) in YES_WORDS | NO_WORDS:
            return (folded(text) in YES_WORDS) == (headed == "open")
        if kind := weeks.kind_of_hours(text):
            return kind == "open"
        if text and says(line.label, "kind") and by_date:
            works = saying("Machines work then", line.cell(text), "open")
            rests = saying("They are closed then", line.cell(text), "closed")
            raise asking(grid.sheet.at(line), f"what is {text!r:.40}?", rests, works)
    return usual


def is_overtime(field: Field, at: int) -> bool:
    """Whether a row, or its sheet, says that it comes on top of the usual hours."""
    kinds = (
        field.grid.cells[field.rows[at]][column] for column in field.grid.columns_of(Role.KIND)
    )
    return any(says(text, "overtime") for text in (field.grid.sheet.title, *kinds))


def length(field: Field, at: int, book: Book) -> timedelta:
    """A shift or a break that names no unit is in hours."""
    seconds = field.numbers(book.hints, lambda unit, _: unit.over(Unit(time="hours")).size("time"))
    return timedelta(seconds=min(float(seconds[at] or 0), 1e9))


def periods_in(grid: Grid, book: Book) -> Iterator[Period]:
    """Yield what each row of a table opens or closes."""
    lengths = [Role.TIME] if grid.holds in OF_HOURS else []
    every = list(fields([grid], Role.DAYS, Role.BEGIN, Role.END, Role.HOURS, *lengths))
    begins, ends = (len(grid.lines_of(role)) for role in (Role.BEGIN, Role.END))
    if grid.lines_of(Role.DAYS)[1:] or (max(begins, ends) > 1 and begins != ends):
        raise InputError(grid.sheet.at("it needs one column of days, and an end for each start"))
    dates, pauses = list(fields([grid], *OF_SHIFT_DATES)), list(fields([grid], Role.PAUSE))
    for at in filled_rows([*every, *dates]):
        some = next(field for field in (*every, *dates) if field.texts[at])
        first, last = _dates_of(dates, every, at, book)
        usual_days = EVERY_DAY if first and first == last else _days_of(every, at)
        spans = list(_open_hours(every, at, usual_days, book))
        said = [field.texts[at] for field in every if field.line.role is not Role.DAYS]
        opens = row_opens(some, at, bool(spans) and grid.holds is not Holds.PAUSES)
        opens &= bool(spans) or (first is not None and not any(said))
        overtime = is_overtime(some, at) and first is not None
        for scope in scopes(some, at, book):
            row = Period(
                usual_days, None, scope, opens, first, last, some.place(at), overtime, overtime
            )
            if not spans and (opens or first or any(said) or row.scope != (None, None)):
                yield row
            for days, hours in spans:
                for part in _less_pauses(_in_order(hours), pauses, at):
                    yield row._replace(days=days, hours=part)


def _in_order(hours: weeks.Hours) -> weeks.Hours:
    """A shift that ends before it begins runs past midnight, and 23:59 is midnight."""
    begin, end = hours[0] % _DAY, hours[1]
    end = _DAY if _DAY - timedelta(minutes=1) <= end <= _DAY else end
    return begin, (end if end > begin else end + _DAY)


def _less_pauses(hours: weeks.Hours, pauses: list[Field], at: int) -> Iterator[weeks.Hours]:
    """Part a shift at the pauses in its own row."""
    given = [field for field in pauses if not is_blank(field.texts[at])]
    begins = [field for field in given if field.line.of == Role.BEGIN]
    ends = [field for field in given if field.line.of == Role.END]
    found: list[weeks.Hours] = []
    for field in given:
        with about(field.place(at)):
            if len(begins) != len(ends):
                raise InputError("a pause needs both its start and its end")
            if field in begins:
                found.append(weeks.span(field.texts[at], ends[begins.index(field)].texts[at]))
            elif not field.line.of:
                found += (span for _, span in weeks.working_hours(field.texts[at]))
    begin, end = hours
    nightly = (
        (stop + _DAY, on + _DAY) if on <= begin else (stop, on)
        for stop, on in map(_in_order, found)
    )
    for stop, resume in sorted(nightly):
        if begin < min(stop, end):
            yield begin, min(stop, end)
        begin = max(begin, resume)
    if begin < end:
        yield begin, end


def _dates_of(
    dates: list[Field], every: list[Field], at: int, book: Book
) -> tuple[date | None, date | None]:
    """Return a row's first and last date. A date may also stand among the weekdays."""
    first = last = None
    among_days = [one for one in every if one.line.role is Role.DAYS and dates_in(one.texts[at])]
    for field in (one for one in (*dates, *among_days) if not is_blank(one.texts[at])):
        days: list[date] = []
        for text in dates_in(field.texts[at]) or [field.texts[at]]:
            earlier = days[0] if days else first
            near = (
                datetime.combine(earlier, time.min) + 180 * _DAY
                if earlier
                else book.hints.start_date
            )
            if text.startswith("9999"):  # an ERP's word for no end
                return first, None
            if not (moment := moment_in(text, field, at, near)):
                raise InputError(f"{field.place(at)}: {text!r:.40} is no date, such as 2026-06-01")
            days.append(moment.at.date())
        if field.line.role is not Role.LAST:
            first = days[0]
        if field.line.role is not Role.FIRST or days[1:]:
            last = days[-1]
    return first, last


def _days_of(every: list[Field], at: int) -> frozenset[int]:
    """Where there is a column of days, a blank is as above."""
    column: Columns = {field.line.role: field for field in every}
    if days := column.get(Role.DAYS):
        row = max((row for row in days.given if row <= at), default=at)
        return EVERY_DAY if dates_in(days.texts[row]) else days_in(days.texts[row], days.place(row))
    return days_in(column[Role.BEGIN].line.of if Role.BEGIN in column else "", every[0].place(at))


def as_clock(clock: timedelta) -> str:
    """Those who cannot write 24:00 write 23:59."""
    seconds = DAY if clock.seconds >= DAY - 60 or clock == _DAY else clock.seconds
    return clock_text(seconds)


def days_in(text: str, place: str) -> frozenset[int]:
    if not (days := weeks.weekdays(text or "daily")):
        raise InputError(f"{place}: {text!r:.40} is no weekdays, such as Mon-Fri or Sat, Sun")
    return days


def _open_hours(
    every: list[Field], at: int, usual: frozenset[int], book: Book
) -> Iterator[tuple[frozenset[int], weeks.Hours]]:
    """Yield the hours of one row. Under a weekday there are hours, or a mark for the row's own."""
    column: Columns = {field.line.role: field for field in every}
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
    # The columns above are the last pair. A day in two parts has an earlier one.
    edges = [[field for field in every if field.line.role is role] for role in _EDGES]
    if len(edges[0]) > 1:
        earlier = [field for field in every if field not in (edges[0][-1], edges[1][-1])]
        yield from _open_hours(earlier, at, usual, book)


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
