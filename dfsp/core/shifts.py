"""Shifts and breaks as the user states them. `hours` works out what they come to."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from typing import Any, NamedTuple

from dfsp.core.arrays import as_list, is_list
from dfsp.core.dates import MONTHS, SECONDS_IN, WEEKDAYS, Calendar, date_text, parse_date
from dfsp.core.errors import InputError
from dfsp.core.numbers import Number, exact, plain

DAY = SECONDS_IN["days"]
DATE_KEYS = ("first_date", "last_date")
_CLOCK = re.compile(r"(\d\d?):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_BARE_DATE = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)

Moment = Fraction | datetime
Names = Mapping[str, Sequence[str]]  # of the `factory` and of the `machine`


class Scope(NamedTuple):
    """Where a shift or a break holds, by name. `None` is everywhere."""

    factory: str | None = None
    machine: str | None = None

    def stated(self) -> dict[str, str]:
        return {key: name for key, name in self._asdict().items() if name is not None}


class Shift(NamedTuple):
    days: tuple[int, ...]  # on which it begins, with Monday as 0
    begins: int  # in seconds after midnight
    ends: int  # the same, on the next day unless that is later than `begins`
    scope: Scope
    first: date = date.min  # the first and the last day on which it may begin
    last: date = date.max

    @property
    def is_dated(self) -> bool:
        return (self.first, self.last) != (date.min, date.max)

    @property
    def seconds(self) -> int:
        return (self.ends - self.begins) % DAY or DAY

    def stated(self) -> dict[str, Any]:
        hours = {"from": clock_text(self.begins), "to": clock_text(self.ends)}
        edges = zip(DATE_KEYS, (self.first, self.last), strict=True)
        dates = {key: day.isoformat() for key, day in edges if date.min < day < date.max}
        return {"days": runs_text(self.days, WEEKDAYS), **hours, **self.scope.stated(), **dates}


class Break(NamedTuple):
    start: Moment  # a date stays one, so that a holiday keeps its day if the plan starts later
    end: Moment
    scope: Scope

    def times(self, calendar: Calendar) -> tuple[Fraction, Fraction]:
        start, end = (calendar.time_at(at) if isinstance(at, datetime) else at for at in self[:2])
        return start, end

    def stated(self) -> dict[str, Any]:
        return {"start": self.start, "end": self.end, **self.scope.stated()}


def read_shifts(given: Any, names: Names, calendar: Calendar) -> tuple[Shift, ...]:
    shifts = tuple(
        read_shift(fields, place, names) for place, fields in _entries(given, "shifts", "shift")
    )
    if shifts and calendar.start is None:
        raise InputError(
            "shifts need the date of time 0 and the unit of the times: give --start-date and --unit"
        )
    return shifts


def read_shift(fields: Mapping[str, Any], place: str, names: Names) -> Shift:
    """Read one shift. Errors begin with `place`."""
    require_known(fields, ("days", "from", "to", *Scope._fields, *DATE_KEYS), place)
    hours, days = read_hours(fields, place), read_cycle(fields.get("days"), WEEKDAYS, place)
    first = _read_day(fields, "first_date", place) or date.min
    last = _read_day(fields, "last_date", place) or date.max
    if last < first:
        raise InputError(f"{place} has its last date, {last}, before its first, {first}")
    return Shift(days, *hours, _scope(fields, place, names), first, last)


def _read_day(fields: Mapping[str, Any], key: str, place: str) -> date | None:
    if fields.get(key) is None:
        return None
    moment = parse_date(fields[key])
    if moment is None or moment.time() != time.min:
        raise InputError(f'{place}: "{key}" must be a day like 2026-06-01, not {fields[key]!r:.40}')
    return moment.date()


def read_hours(fields: Mapping[str, Any], place: str) -> tuple[int, int]:
    """Return `from` and `to` in seconds after midnight."""
    if (fields.get("from") is None) != (fields.get("to") is None):
        raise InputError(f'{place} needs both "from" and "to", or neither for the whole day')
    begins, ends = 0, DAY
    if fields.get("from") is not None:
        begins, ends = (_read_clock(fields[key], f'{place}: "{key}"') for key in ("from", "to"))
    if begins == DAY:
        raise InputError(f"{place} begins at 24:00; write 00:00 of the next day")
    return begins, ends


def read_breaks(given: Any, names: Names, calendar: Calendar) -> tuple[Break, ...]:
    entries = _entries(given, "breaks", "break")
    return tuple(read_break(fields, place, names, calendar) for place, fields in entries)


def read_break(fields: Mapping[str, Any], place: str, names: Names, calendar: Calendar) -> Break:
    """Read one break. Errors begin with `place`."""
    require_known(fields, ("start", "end", *Scope._fields), place)
    first, last = fields.get("start"), fields.get("end")
    start = read_moment(first, f"{place}: its start", calendar)
    if isinstance(start, datetime) and _is_bare_date(first) and last in (None, first):
        end: Moment = min(start, datetime.max - timedelta(days=1)) + timedelta(days=1)
    else:
        end = read_moment(last, f"{place}: its end", calendar)
    found = Break(start, end, _scope(fields, place, names))
    begins, ends = found.times(calendar)
    if ends < begins:
        raise InputError(
            f"{place} ends at {shown_moment(end)}, before it starts at {shown_moment(start)}"
        )
    return found


def shown_moment(moment: Moment) -> Number | str:
    return date_text(moment) if isinstance(moment, datetime) else plain(moment)


def _entries(given: Any, key: str, kind: str) -> Iterator[tuple[str, Mapping[str, Any]]]:
    for number, fields in enumerate([] if given is None else as_list(given, key), 1):
        if not isinstance(fields, Mapping):
            raise InputError(f"{kind} {number} must have keys and values, not {fields!r:.40}")
        yield f"{kind} {number}", fields


def require_known(fields: Mapping[str, Any], keys: Sequence[str], place: str) -> None:
    if unknown := [key for key in fields if key not in keys]:
        raise InputError(f"{place} has the key {unknown[0]!r:.40}; it may have {', '.join(keys)}")


def _scope(fields: Mapping[str, Any], place: str, names: Names) -> Scope:
    named = {key: str(fields[key]) for key in Scope._fields if fields.get(key) is not None}
    for key, name in named.items():
        if name not in names[key]:
            known = ", ".join(map(repr, names[key][:8])) + (", ..." if len(names[key]) > 8 else "")
            raise InputError(f"{place}: there is no {key} {name!r:.40}, only {known:.200}")
    return Scope(**named)


def read_cycle(given: Any, names: Sequence[str], place: str) -> tuple[int, ...]:
    """Read some of the `WEEKDAYS` or the `MONTHS`, such as `Sat-Mon`. `None` is all of them."""
    count = len(names)
    if given is None:
        return tuple(range(count))
    text = ",".join(map(str, given)) if is_list(given) else str(given)
    found: set[int] = set()
    for run in re.split(r"[,;\s]+", re.sub(r"\s*[-\N{EN DASH}]\s*", "-", text)):
        if run:
            first, dash, last = run.partition("-")
            begin, end = (
                _place_in(names, word, place) for word in (first, last if dash else first)
            )
            found.update((begin + step) % count for step in range((end - begin) % count + 1))
    if not found:
        raise InputError(
            f"{place} has no {'months' if names is MONTHS else 'days'}, so it never holds"
        )
    return tuple(sorted(found))


def _place_in(names: Sequence[str], word: str, place: str) -> int:
    months = names is MONTHS
    for at, name in enumerate(names):
        spelt = len(word) >= 2 + months and name.lower().startswith(word.lower())
        if spelt or (months and word.lstrip("0") == str(at + 1)):
            return at
    kind = "month; write months like Nov-Feb or 6, 8"
    kind = kind if months else "weekday; write days like Mon-Fri or Sat, Sun"
    raise InputError(f"{place}: {word!r:.40} is no {kind}")


def runs_text(some: Sequence[int], names: Sequence[str]) -> str:
    firsts = [at for at in some if at - 1 not in some]
    lasts = [at for at in some if at + 1 not in some]
    runs = (dict.fromkeys(ends) for ends in zip(firsts, lasts, strict=True))
    return ", ".join("-".join(names[at][:3] for at in run) for run in runs)


def _read_clock(given: Any, what: str) -> int:
    text = given.isoformat("seconds") if isinstance(given, time) else str(given).strip()
    if match := _CLOCK.fullmatch(text):
        hours, minutes, seconds = map(int, match.groups("0"))
        if (clock := 3600 * hours + 60 * minutes + seconds) <= DAY:
            return clock
    raise InputError(f"{what} must be a time from 00:00 to 24:00, not {given!r:.40}")


def clock_text(clock: int) -> str:
    text = f"{clock // 3600:02}:{clock // 60 % 60:02}"
    return f"{text}:{clock % 60:02}" if clock % 60 else text


def _is_bare_date(given: Any) -> bool:
    return bool(_BARE_DATE.fullmatch(str(given).strip()))


def read_moment(
    given: Any, what: str, calendar: Calendar, number: Callable[[Any, str], Fraction] = exact
) -> Moment:
    if not (isinstance(given, date) or re.match(r"\s*\d+[-/.]\d+[-/.]", str(given))):
        return number(given, what)
    if (moment := parse_date(given)) is None:
        raise InputError(f"{what} must be a date like '2026-03-02 06:00', not {given!r:.40}")
    if calendar.start is None:
        raise InputError(f"{what} is a date, so it needs --start-date and --unit")
    if moment.tzinfo and calendar.zone is None:
        raise InputError(f"{what} has an offset from UTC, so the instance needs a time zone")
    return moment
