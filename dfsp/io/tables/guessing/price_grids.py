"""A grid of prices: one whose headings are the hours of a day, the weekdays or the months."""

from collections.abc import Callable, Sequence
from datetime import timedelta
from itertools import pairwise, product

from dfsp.core.dates import MONTHS, WEEKDAYS
from dfsp.core.errors import InputError
from dfsp.io.tables.cells import weeks
from dfsp.io.tables.cells.spans import is_dated, part_length
from dfsp.io.tables.cells.units import is_amount
from dfsp.io.tables.grid import Grid
from dfsp.io.tables.guessing.price_times import numeric_columns, speaks_of_money
from dfsp.io.tables.layout import Role

_FEWEST_CLOCKS = 12  # fewer may be a row of numbers
_MOST_BESIDE = 3  # columns on each side of the prices, such as Months and Days, or Average
_WORKING_DAYS = 5


def hours_in(headings: Sequence[str]) -> tuple[Role, slice] | None:
    """If nearly all of these are the parts of a day, say as what, and which."""
    return _longest_run(headings, _role_of_hours)


def _longest_run(
    headings: Sequence[str], role_of: Callable[[Sequence[str]], Role | None]
) -> tuple[Role, slice] | None:
    for before, after in sorted(product(range(_MOST_BESIDE + 1), repeat=2), key=sum):
        run = slice(before, len(headings) - after)
        if run.stop - before < 2 or any(map(is_amount, headings[run.stop :])):
            continue
        if role := role_of(headings[run]):
            return role, run
    return None


def _role_of_hours(headings: Sequence[str]) -> Role | None:
    if part_length(headings):
        return Role.STEP
    if all(map(_is_range_of_hours, headings)):
        return Role.HOURS
    rising = len(headings) >= _FEWEST_CLOCKS and _rise_from_midnight(headings)
    return Role.BEGIN if rising else None


def _is_range_of_hours(text: str) -> bool:
    """Unlike "Peak 8-20", which is one of several prices to choose from."""
    return text[0].isdigit() and weeks.has_hours(text) and not is_dated(text)


def _rise_from_midnight(headings: Sequence[str]) -> bool:
    try:
        clocks = [weeks.clock(text) for text in headings]
    except InputError:
        return False
    return clocks[0] == timedelta(0) and all(one < later for one, later in pairwise(clocks))


def names_days(text: str) -> bool:
    """Whether a row's label says when its prices hold, and not what they are."""
    return is_dated(text) or bool(weeks.weekdays(text) or _months_in(text))


def _months_in(text: str) -> bool:
    try:
        return bool(weeks.months(text))
    except InputError:
        return False


def assign_grid(grid: Grid) -> None:
    headed = [line for line in grid.columns if line.label and not line.hidden]
    labels = [line.label for line in headed]
    found = hours_in(labels)
    # Beside a column of prices, those under the weekdays only mark a row's days.
    if not (found or any(map(speaks_of_money, numeric_columns(grid)))):
        found = _longest_run(labels, _role_of_days)
    if found and not grid.lines_of(Role.PRICE):
        grid.frame.across = found[0].value
        for line in (line for line in headed[found[1]] if not line.by_option):
            line.assign(Role.PRICE, "its heading says when its prices hold")


def _role_of_days(headings: Sequence[str]) -> Role | None:
    """They must leave no day out, since FR and SE are markets as well as weekdays."""
    if any(map(is_amount, headings)):
        return None
    days = [day for text in headings for day in weeks.weekdays(text) or [-1]]
    if sorted(days) == list(range(len(WEEKDAYS))):
        return Role.DAYS
    ranged = len(headings) == len(MONTHS) or any("-" in text for text in headings)
    return Role.MONTHS if ranged and all(map(_months_in, headings)) else None


def weekdays_among(headings: list[str]) -> list[str]:
    """Return those that are the columns of a working week, under which a row's days are marked."""
    named = [text for text in headings if text and len(weeks.weekdays(text) or ()) == 1]
    return named if len(set(map(weeks.weekdays, named))) >= _WORKING_DAYS else []
