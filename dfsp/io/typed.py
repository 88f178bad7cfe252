"""Numbers and moments as users type them in options."""

import re
from datetime import datetime

from dfsp.core.errors import InputError, notices
from dfsp.core.numbers import exact, plain
from dfsp.io.tables.cells.contents import CLOCK, EITHER_WAY, is_number
from dfsp.io.tables.cells.dates import read_moment
from dfsp.io.tables.cells.numbers import hours

_EXAMPLE = "'2026-03-04 10:00'"


def typed_numbers(text: str | None, what: str) -> list[int | float] | None:
    """Read `3,2` or `3 2`. Where semicolons or spaces part the numbers, commas are decimal."""
    if text is None:
        return None
    if ";" in text:
        cells = text.split(";")
    else:
        cells = text.split(",") if re.search(r", |^\S*$", text.strip()) else text.split()
    cells = [cell.strip() for cell in cells]
    return [_typed(cell, f"{what}, value {at}") for at, cell in enumerate(cells, 1)]


def typed_number(text: str | None, what: str) -> int | float | None:
    """Read one number, or a duration such as `7:30` in hours."""
    if text is not None and CLOCK.fullmatch(text.strip()):
        return plain(hours(text.strip()))
    return None if text is None else _typed(text.strip(), what)


def typed_moment(
    text: str | None, what: str, *, to_end_of_day: bool = True
) -> int | float | datetime | None:
    """Read a time from the start, or a date. One with no time of day is that day's end, or 0:00."""
    if text is None:
        return None
    try:
        moment = read_moment(text)
    except InputError as error:
        raise InputError(f"{what}: {error}; write it like {_EXAMPLE}") from None
    if moment is None and any(map(str.isalpha, text)) and not is_number(text.strip()):
        raise InputError(
            f"{what}: {text!r:.40} is not a number or a date; give a time from the start, in the "
            f"unit of the times, or a date like {_EXAMPLE}"
        )
    if moment and moment.whole_day:
        meant = "the end of that day" if to_end_of_day else "0:00, as that day begins"
        notices.warning("%s: %s has no time of day, so it means %s", what, text, meant)
    if moment is None:
        return typed_number(text, what)
    return moment.end if to_end_of_day else moment.at


def _typed(cell: str, what: str) -> int | float:
    if "," in cell and EITHER_WAY.fullmatch(cell):
        raise InputError(f"{what}: {cell!r} may have decimals or thousands; use a decimal point")
    number = exact(cell.replace(",", ".") if is_number(cell) else cell, what)
    if exact(plain(number), what) != number:
        raise InputError(f"{what}: {cell!r} has more than 15 digits; round it")
    return plain(number)
