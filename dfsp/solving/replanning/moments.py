"""A moment that the user gives to a replan."""

from datetime import date, datetime
from fractions import Fraction
from typing import Any

from dfsp.core.dates import date_text, parse_date
from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.numbers import exact


def read_moment(instance: Instance, given: Any, what: str) -> Fraction:
    """Read a time from the instance's start, or a date."""
    dated = isinstance(given, date) or (isinstance(given, str) and "-" in given.strip()[1:])
    if not dated:
        return exact(given, what)
    moment: datetime | None = parse_date(given)
    if moment is None:
        raise InputError(
            f"{what} must be a time, or a date like '2026-03-04 10:00', not {given!r:.40}"
        )
    if instance.start_date is None:
        raise InputError(f"{what} is a date, so the instance needs --start-date and --unit")
    if (time := instance.calendar.time_at(moment)) < 0:
        start = date_text(instance.start_date)
        raise InputError(f"{what}, {date_text(moment)}, is before the instance's start, {start}")
    return time
