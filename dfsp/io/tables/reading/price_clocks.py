"""When each row of a series of prices begins and ends, as its own clocks show that."""

from collections import Counter
from collections.abc import Iterable
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from dfsp.core.errors import InputError
from dfsp.io.draft import Hints
from dfsp.io.tables.cells import dates, weeks
from dfsp.io.tables.cells.contents import is_blank
from dfsp.io.tables.cells.spans import part_length, part_number, span_in
from dfsp.io.tables.layout import Role
from dfsp.io.tables.reading.dates import moment_in
from dfsp.io.tables.reading.fields import Columns, Field

_DAY, _HOUR = timedelta(days=1), timedelta(hours=1)
_FIRST_YEAR, _LAST_YEAR = 1901, 9000  # beyond these, an offset from UTC may overflow


class Shown(NamedTuple):
    begin: datetime
    end: dates.Moment | None
    zone: str  # that the row names
    # These two are real time, whatever the clocks do.
    later: timedelta = timedelta(0)  # than `begin`
    long: timedelta | None = None


def shown_in(field: Field, column: Columns, rows: Iterable[int], hints: Hints) -> dict[int, Shown]:
    """`field` has the dates."""
    shown = {at: _shown(field, column, at, hints) for at in rows}
    if steps := column.get(Role.STEP):
        return _by_number(shown, steps)
    ends, begins = column.get(Role.END), {one.begin for one in shown.values()}
    by_day = not any(begin.hour or begin.minute for begin in begins)
    if ends and (ends is field or (by_day and _has_more_ends(shown, len(begins)))):
        return _before_their_ends(shown, ends)
    return shown


def _shown(field: Field, column: Columns, at: int, hints: Hints) -> Shown:
    titled = field.line.role in (Role.STEP, Role.CLOCK)
    day, end, zone = span_in(field.line.of if titled else field.texts[at])
    begin = _moment(day, field, at, hints).at
    if clocks := column.get(Role.CLOCK):
        clock, end, zone = span_in(clocks.texts[at])
        begin += _clock(clock, clocks, at)
    if (ends := column.get(Role.END)) and not is_blank(ends.texts[at]):
        field, end = ends, span_in(ends.texts[at]).begin
    if not end or dates.is_date(dates.spelt_out(end, field.line.unit)):
        return Shown(begin, _moment(end, field, at, hints) if end else None, zone)
    last = begin.replace(hour=0, minute=0, second=0) + _clock(end, field, at)
    return Shown(begin, dates.Moment(last + _DAY * (last <= begin - _HOUR), False), zone)


def _by_number(shown: dict[int, Shown], steps: Field) -> dict[int, Shown]:
    """A day whose numbers end at 24 hours goes by the clock, even if it has 23 or 25."""
    days: dict[datetime, list[int]] = {}
    for at, one in shown.items():
        days.setdefault(one.begin, []).append(at)
    usual = part_length(steps.texts[at] for at in shown)
    numbered = {}
    for rows in days.values():
        texts = [steps.texts[at] for at in rows]
        if not (long := part_length(texts) or usual):  # a market may change from hours to quarters
            raise steps.fault(
                "it must number the hours, half hours or quarters of each day, from 1"
            )
        by_clock = long * max(map(part_number, texts)) == _DAY
        for at, text in zip(rows, texts, strict=True):
            passed, one = long * (part_number(text) - 1), shown[at]._replace(long=long)
            numbered[at] = (
                one._replace(begin=one.begin + passed) if by_clock else one._replace(later=passed)
            )
    return {at: numbered[at] for at in shown}


def _has_more_ends(shown: dict[int, Shown], begins: int) -> bool:
    return len({one.end for one in shown.values() if one.end}) > 2 * begins


def _before_their_ends(shown: dict[int, Shown], ends: Field) -> dict[int, Shown]:
    """As under Hour ending. A longer step than an hour may be no price's length."""
    lasts = {at: one.end.at for at, one in shown.items() if one.end}
    clocks = [last.replace(tzinfo=None) for last in lasts.values()]
    steps = Counter(after - one for one, after in pairwise(clocks))
    step = max(steps, key=steps.__getitem__, default=_DAY)
    if len(lasts) < len(shown) or not timedelta(0) < abs(step) <= _HOUR:
        raise ends.fault("it gives the end of each price, and no column its start; add one")
    if any(abs(other) > _HOUR and other / step < 0 for other in steps):
        raise ends.fault("its rows must be in order, and a day's last hour must end at 24:00")
    return {
        at: Shown(last - abs(step), None, shown[at].zone, long=abs(step))
        for at, last in lasts.items()
    }


def _moment(text: str, field: Field, at: int, hints: Hints) -> dates.Moment:
    moment = moment_in(text, field, at, hints.start_date)
    if moment is None or not _FIRST_YEAR <= moment.at.year <= _LAST_YEAR:
        raise InputError(f"{field.place(at)}: {text!r:.40} is no date, such as 2026-03-02 06:00")
    return moment


def _clock(text: str, field: Field, at: int) -> timedelta:
    try:
        return weeks.clock(text)
    except InputError as error:
        raise InputError(f"{field.place(at)}: {error}") from None
