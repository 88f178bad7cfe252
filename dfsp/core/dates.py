"""The calendar of an instance: its unit of time, the date of time 0, and its time zone.

Dates are what the local clocks show. Times are real, so in a zone a day may have 23 or 25 hours.
"""

import re
from datetime import UTC, date, datetime, timedelta, tzinfo
from fractions import Fraction
from typing import Any, NamedTuple

from dfsp.core.errors import InputError
from dfsp.core.numbers import Number

SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400}
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)

_SHORT_UNITS = {"s": "seconds", "sec": "seconds", "min": "minutes", "mins": "minutes"}
_SHORT_UNITS |= {"h": "hours", "hr": "hours", "hrs": "hours", "d": "days"}
_FIRST_YEAR = 1901  # spreadsheets take earlier dates for durations


class Calendar(NamedTuple):
    start: datetime | None = None
    unit: str | None = None
    zone: tzinfo | None = None

    @property
    def hours(self) -> Fraction:
        """The hours in a unit of time. With no unit, times are taken to be hours."""
        return Fraction(SECONDS_IN[self.unit or "hours"], SECONDS_IN["hours"])

    def date_at(self, time: Number | Fraction | None) -> datetime | None:
        """Return the date to the second, if there is a start and the year has four digits."""
        if self.start is None or self.unit is None or time is None:
            return None
        try:
            passed = timedelta(seconds=round(time * SECONDS_IN[self.unit]))
            if self.zone is None:
                return self.start + passed
            begun = self.start.replace(tzinfo=self.zone).astimezone(UTC)
            return (begun + passed).astimezone(self.zone).replace(tzinfo=None)
        except OverflowError:
            return None

    def time_at(self, moment: datetime) -> Fraction:
        """Return how long after the start a moment is: to the second, or in days to the minute."""
        step = 60 if self.unit == "days" else 1
        steps = round(self.seconds_to(moment) / step)
        return Fraction(steps * step, SECONDS_IN[self.unit or "hours"])

    def seconds_to(self, moment: datetime) -> int:
        """A date that the clocks skip or repeat has the offset from before they change."""
        assert self.start is not None
        passed = moment.replace(tzinfo=None) - self.start
        if self.zone is not None:
            passed += self._offset(self.start) - self._offset(moment)
        return round(passed.total_seconds())

    def _offset(self, moment: datetime) -> timedelta:
        return moment.replace(tzinfo=moment.tzinfo or self.zone).utcoffset() or timedelta()


def read_calendar(start_date: Any, unit: Any, timezone: Any = None) -> Calendar:
    if start_date is not None and unit is None:
        raise InputError("a start date needs the unit of the times too, such as --unit hours")
    return Calendar(read_start_date(start_date), read_unit(unit), read_timezone(timezone))


def read_timezone(name: Any) -> tzinfo | None:
    if name is None:
        return None
    from difflib import get_close_matches
    from zoneinfo import ZoneInfo, available_timezones

    try:
        return ZoneInfo(str(name).strip())
    except (KeyError, ValueError, OSError):
        near = get_close_matches(str(name)[:40].title(), sorted(available_timezones()), 1)
        raise InputError(
            f"there is no time zone {name!r:.40}; write one like {[*near, 'Europe/Madrid'][0]}"
        ) from None


def read_unit(unit: Any) -> str | None:
    if unit is None:
        return None
    word = str(unit).strip().lower()
    word = _SHORT_UNITS.get(word, word.removesuffix("s") + "s")
    if word not in SECONDS_IN:
        raise InputError(f"the unit must be seconds, minutes, hours or days, not {unit!r:.40}")
    return word


def parse_date(given: Any) -> datetime | None:
    """Read a date, or its text in ISO's order, to the second. Return `None` if it is neither."""
    text = given.isoformat() if isinstance(given, date) else str(given).strip()
    try:
        moment = datetime.fromisoformat(re.sub(r"(?<=[ T])(?=\d:)", "0", text))
    except ValueError:
        return None
    return moment.replace(microsecond=0)


def read_start_date(given: Any) -> datetime | None:
    if given is None:
        return None
    start = parse_date(given)
    if start is None or start.year < _FIRST_YEAR or start.tzinfo:
        raise InputError(
            "the start date must be like 2026-03-02 or '2026-03-02 06:00', with no time zone, "
            f"not {str(given).strip()!r:.40}"
        )
    return start


def date_text(moment: datetime) -> str:
    return moment.isoformat(" ", "seconds" if moment.second else "minutes")


def weekday_text(moment: datetime) -> str:
    return f"{WEEKDAYS[moment.weekday()][:3]} {date_text(moment)}"
