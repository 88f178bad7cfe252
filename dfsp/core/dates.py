"""The calendar of an instance: its unit of time, and the date of time 0. Time never pauses."""

import re
from datetime import date, datetime, timedelta
from fractions import Fraction
from typing import Any, NamedTuple

from dfsp.core.errors import InputError
from dfsp.core.numbers import Number

SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400}

_SHORT_UNITS = {"s": "seconds", "sec": "seconds", "min": "minutes", "mins": "minutes"}
_SHORT_UNITS |= {"h": "hours", "hr": "hours", "hrs": "hours", "d": "days"}
_FIRST_YEAR = 1901  # spreadsheets take earlier dates for durations


class Calendar(NamedTuple):
    start: datetime | None = None
    unit: str | None = None

    @property
    def hours(self) -> Fraction:
        """The hours in a unit of time. With no unit, times are taken to be hours."""
        return Fraction(SECONDS_IN[self.unit or "hours"], SECONDS_IN["hours"])

    def date_at(self, time: Number | Fraction | None) -> datetime | None:
        """Return the date to the second, if there is a start and the year has four digits."""
        if self.start is None or self.unit is None or time is None:
            return None
        try:
            return self.start + timedelta(seconds=round(time * SECONDS_IN[self.unit]))
        except OverflowError:
            return None

    def time_at(self, moment: datetime) -> Fraction:
        """Return how long after the start a moment is: to the second, or in days to the minute."""
        assert self.start is not None
        step = 60 if self.unit == "days" else 1
        steps = round((moment - self.start).total_seconds() / step)
        return Fraction(steps * step, SECONDS_IN[self.unit or "hours"])


def read_calendar(start_date: Any, unit: Any) -> Calendar:
    if start_date is not None and unit is None:
        raise InputError("a start date needs the unit of the times too, such as --unit hours")
    return Calendar(read_start_date(start_date), read_unit(unit))


def read_unit(unit: Any) -> str | None:
    if unit is None:
        return None
    word = str(unit).strip().lower()
    word = _SHORT_UNITS.get(word, word.removesuffix("s") + "s")
    if word not in SECONDS_IN:
        raise InputError(f"the unit must be seconds, minutes, hours or days, not {unit!r:.40}")
    return word


def read_start_date(given: Any) -> datetime | None:
    if given is None:
        return None
    text = given.isoformat() if isinstance(given, date) else str(given).strip()
    try:
        start = datetime.fromisoformat(re.sub(r"(?<=[ T])(?=\d:)", "0", text))
    except ValueError:
        start = datetime.min
    if start.year < _FIRST_YEAR or start.tzinfo:
        raise InputError(
            "the start date must be like 2026-03-02 or '2026-03-02 06:00', with no time zone, "
            f"not {text!r:.40}"
        )
    return start.replace(microsecond=0)


def date_text(moment: datetime) -> str:
    return moment.isoformat(" ", "seconds" if moment.second else "minutes")
