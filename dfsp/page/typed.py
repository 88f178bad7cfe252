"""What a planner types in a form, as times in an instance's unit."""

import re
from datetime import datetime
from fractions import Fraction

from dfsp.core.dates import SECONDS_IN, date_text
from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.numbers import exact, is_decimal, plain
from dfsp.io.tables.cells.contents import CLOCK
from dfsp.io.tables.cells.numbers import hours
from dfsp.io.typed import typed_moment, typed_number

_FRACTION = re.compile(r"[0-9]{1,15}/[1-9][0-9]{0,14}")


def time_of(instance: Instance, text: str, what: str, *, to_end_of_day: bool = False) -> Fraction:
    """Read a date, or a time from the start. A date before the start gives a negative time."""
    moment = typed_moment(text, what, to_end_of_day=to_end_of_day)
    if not isinstance(moment, datetime):
        return exact(moment, what)
    if instance.start_date is None:
        raise InputError(f"{what} is a date, but the workbook has no start date")
    return instance.calendar.time_at(moment)


def number_of(text: str, what: str) -> Fraction:
    """Read a number, which may be a fraction such as `4/3`."""
    if _FRACTION.fullmatch(text.strip()):
        return Fraction(text.strip())
    return exact(typed_number(text, what), what)


def length_of(instance: Instance, text: str, what: str, unit: str | None = None) -> Fraction:
    """Read hours and minutes such as `1:30`, or a number in `unit`, by default the instance's."""
    if CLOCK.fullmatch(text.strip()):
        if instance.unit is None:
            raise InputError(f"{what} must be a plain number, as the workbook has no start date")
        return hours(text.strip()) * SECONDS_IN["hours"] / SECONDS_IN[instance.unit]
    if unit in SECONDS_IN and instance.unit:
        return number_of(text, what) * SECONDS_IN[unit] / SECONDS_IN[instance.unit]
    return number_of(text, what)


def number_text(number: Fraction) -> str:
    """Write a number so that `number_of` reads it back exactly."""
    return str(plain(number)) if is_decimal(number) else str(number)


def moment_text(instance: Instance, time: Fraction) -> str:
    """Write a moment so that `time_of` reads it back."""
    date = instance.calendar.date_at(time)
    return date_text(date) if date else str(plain(time))
