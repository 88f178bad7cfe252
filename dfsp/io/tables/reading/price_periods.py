"""A tariff's weekly periods in a table."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any

from dfsp.core.dates import WEEKDAYS
from dfsp.core.errors import InputError
from dfsp.core.periods import holiday_text
from dfsp.io.questions import asking, leaving_out, saying
from dfsp.io.tables.cells import weeks
from dfsp.io.tables.cells.contents import is_blank
from dfsp.io.tables.cells.spans import part_length, part_number
from dfsp.io.tables.cells.vocabulary import folded, says, says_just
from dfsp.io.tables.layout import Role
from dfsp.io.tables.reading.dates import moment_in
from dfsp.io.tables.reading.fields import Columns, Field
from dfsp.io.tables.reading.shift_rows import as_clock, days_in
from dfsp.io.text import about

_DAY, _MINUTE = timedelta(days=1), timedelta(minutes=1)
_LEAP_YEARS = datetime(2000, 6, 1), datetime(2004, 6, 1)


def read_rows(column: Columns, prices: dict[int, Any]) -> dict[str, dict[str, Any]]:
    """Return the periods as an instance takes them, each under the name of its row."""
    some, found, parts = next(iter(column.values())), {}, Counter[str]()
    spelt: dict[str, str] = {}  # a period is the same whatever its case or accents
    for at, price in prices.items():
        cells = {role: f.texts[at] for role, f in column.items() if not is_blank(f.texts[at])}
        place = some.grid.rows[some.rows[at]].place
        name = cells.get(Role.PERIOD)
        row = {"period": name and spelt.setdefault(folded(name), name), "price": price}
        if Role.MONTHS in cells:
            with about(column[Role.MONTHS].place(at)):
                row["months"] = weeks.months(cells[Role.MONTHS])
        if Role.HOLIDAYS in cells:
            row["holidays"] = list(_holidays(column[Role.HOLIDAYS], at))
        spans: Sequence[tuple[str, weeks.Hours | None]] = _hours(column, at, list(prices))
        for days, hours in spans or [("", None)]:
            own = dict(row)
            if days := days or cells.get(Role.DAYS, ""):
                own["days"] = _days(days, column.get(Role.DAYS) or column[Role.HOURS], at)
            if hours:
                own |= {"from": as_clock(hours[0] % _DAY), "to": as_clock(_whole(hours[1]))}
            parts[place] += 1
            found[f"{place}, part {parts[place]}" if parts[place] > 1 else place] = own
    return found


def _days(text: str, field: Field, at: int) -> list[str]:
    if says(text, "holiday"):
        others = [word for word in re.split(r"[\s,;+&/]+", text) if not says(word, "holiday")]
        while others and says(others[-1], "joining"):
            others.pop()
        rest, cell = " ".join(others), field.line.cell(text)
        answer = saying(f"Read it as {rest!r}", cell, rest) if rest else leaving_out(cell)
        cause = "holidays have no dates here; give them a row of their own, under Holidays"
        raise asking(field.place(at), cause, answer)
    return [WEEKDAYS[day] for day in days_in(text, field.place(at))]


def _whole(end: timedelta) -> timedelta:
    """A period until 21:59 includes that minute."""
    return end + _MINUTE - end % _MINUTE if end // _MINUTE % 60 == 59 else end


def _hours(column: Columns, at: int, rows: list[int]) -> list[tuple[str, weeks.Hours]]:
    """With no column of ends, each price holds until the next of the same days and months."""
    if steps := column.get(Role.STEP):
        if (
            not (long := part_length(steps.texts))
            or (last := long * part_number(steps.texts[at])) > _DAY
        ):
            raise steps.fault("with no dates, it must number the hours of a day from 1 to 24")
        return [("", (last - long, last))]
    begins, ends, ranges = (column.get(role) for role in (Role.BEGIN, Role.END, Role.HOURS))
    for field in (field for field in (ranges, begins) if field and not is_blank(field.texts[at])):
        text = field.texts[at]
        with about(field.place(at)):
            if field is ranges or weeks.has_hours(text) or says_just(text, "allday"):
                return weeks.working_hours(text) or [("", weeks.span(text, text))]
            if ends and not is_blank(ends.texts[at]):
                return [("", (weeks.clock(text), weeks.clock(ends.texts[at])))]
            if ends:
                raise InputError("the period needs its end too")
        return [("", _until_next(column, at, rows))]
    if ends and not is_blank(ends.texts[at]):
        raise InputError(f"{ends.place(at)}: the period needs its beginning too")
    return []


def _until_next(column: Columns, at: int, rows: list[int]) -> weeks.Hours:
    begins, clocks = column[Role.BEGIN], {}
    scopes = [column[role].texts for role in (Role.DAYS, Role.MONTHS) if role in column]
    for row in rows:
        if begins.texts[row] and all(texts[row] == texts[at] for texts in scopes):
            with about(begins.place(row)):
                clocks[row] = weeks.clock(begins.texts[row])
    later = (clock for clock in clocks.values() if clock > clocks[at])
    return clocks[at], min(later, default=min(clocks.values()))


def _holidays(field: Field, at: int) -> Iterator[str]:
    """A date with no year is one of every year."""
    text = field.texts[at]
    for part in filter(None, map(str.strip, re.split(r";|,(?! ?\d{4}(?:$|[,;]))", text))):
        one, other = (moment_in(part, field, at, near) for near in _LEAP_YEARS)
        if not (one and other):
            cause = f"{part!r:.40} is no date, such as 2026-04-03, or 25 Dec"
            raise InputError(f"{field.place(at)}: {cause}")
        yield holiday_text((one.at.year * (one == other), one.at.month, one.at.day))
