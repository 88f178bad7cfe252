"""What a planner types in a form, as times in an instance's unit."""

from datetime import datetime
from fractions import Fraction

from dfsp.core.dates import SECONDS_IN
from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.numbers import exact
from dfsp.io.tables.cells.contents import CLOCK
from dfsp.io.tables.cells.numbers import hours
from dfsp.io.typed import typed_moment, typed_number


def time_of(instance: Instance, text: str, what: str, *, to_end_of_day: bool = False) -> Fraction:
    """Read a date, or a time from the start."""
    moment = typed_moment(text, what, to_end_of_day=to_end_of_day)
    if not isinstance(moment, datetime):
        return exact(moment, what)
    if instance.start_date is None:
        raise InputError(f"{what} is a date, but the workbook has no start date")
    return max(instance.calendar.time_at(moment), Fraction(0))


def length_of(instance: Instance, text: str, what: str) -> Fraction:
    """Read a number in the instance's unit, or hours and minutes such as `1:30`."""
    if not CLOCK.fullmatch(text.strip()):
        return exact(typed_number(text, what), what)
    if instance.unit is None:
        raise InputError(f"{what} must be a plain number, as the workbook has no start date")
    return hours(text.strip()) * SECONDS_IN["hours"] / SECONDS_IN[instance.unit]
