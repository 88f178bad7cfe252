"""Numbers as people write them: decimal commas, grouped thousands, durations and blank cells."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import chain

from dfsp.core.errors import InputError
from dfsp.core.limits import MAX_DECIMALS
from dfsp.core.numbers import SECONDS_PER_HOUR, exact
from dfsp.io.draft import Hints
from dfsp.io.questions import asking, choices
from dfsp.io.tables.cells import contents, vocabulary
from dfsp.io.tables.cells.contents import EITHER_WAY, NUMBER, Exact, evident_mark, is_number
from dfsp.io.text import about

Value = int | float | Decimal | Fraction
Place = Callable[[int, int], str]
"""Names the cell in a given row and column, for a message."""

ROUNDED_DECIMALS = 6
HOURS_NOTICE = "durations were read in hours, so that 1:30 is 1.5"

_SHORT_DECIMAL = re.compile(r"\d{1,6}\.\d{1,9}", re.ASCII)


def is_count(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) < 19


def parse_numbers(
    rows: Sequence[Sequence[str]],
    place: Place,
    hints: Hints,
    *,
    usual: str | None = "point",
) -> list[list[Value]]:
    """Read non-negative numbers. `usual` is the decimal mark that the format itself implies."""
    distinct = dict.fromkeys(chain.from_iterable(rows))
    mark = hints.decimal or evident_mark(cell for cell in distinct if not cell.isdigit())
    values: dict[str, Value] = {}
    rounded = False
    for cell in distinct:
        own_mark = "point" if isinstance(cell, Exact) else mark
        if cell.isdigit() and len(cell) < 16 and cell.isascii():
            values[cell] = int(cell)
        elif own_mark == "point" and _SHORT_DECIMAL.fullmatch(cell):
            values[cell] = float(cell)
        else:
            try:
                values[cell], changed = _parse(cell, own_mark, usual, hints)
            except InputError:
                row = next(at for at, cells in enumerate(rows) if cell in cells)
                with about(place(row, rows[row].index(cell))):
                    raise
            rounded |= changed
    if rounded:
        hints.notices.append(
            f"numbers with more than {MAX_DECIMALS} decimals were rounded to {ROUNDED_DECIMALS}"
        )
    return [[values[cell] for cell in cells] for cells in rows]


def hours(clock: str) -> Fraction:
    """Read `1:30` or `1:30:00` exactly."""
    whole, minutes, seconds = (*re.split("[:h]", clock.replace(",", ".")), "0")[:3]
    return int(whole) + (int(minutes) * 60 + Fraction(seconds)) / SECONDS_PER_HOUR


def _parse(cell: str, mark: str | None, usual: str | None, hints: Hints) -> tuple[Value, bool]:
    """Return a cell's value, and whether it had to be rounded."""
    if contents.is_blank(cell):
        if hints.blanks == "zero":
            return 0, False
        raise InputError("the value is missing")
    if mark is None and usual and "," not in cell:
        mark = usual
    if mark is None and EITHER_WAY.fullmatch(cell):
        marks = choices("--decimal", point="Decimals follow a point", comma="They follow a comma")
        raise asking("", f"{cell!r} may have decimals or thousands", *marks)
    fitting = [mark for mark in ([mark] if mark else NUMBER) if NUMBER[mark].fullmatch(cell)]
    if not fitting:
        raise InputError(f"{cell!r:.40} is not a number{_manner(cell, mark)}")
    number = Decimal(cell.translate(contents.TO_PLAIN[fitting[0]]))
    digits = len(number.as_tuple().digits)
    if digits <= 15 and 0 <= number < 10**6 and number == round(number, MAX_DECIMALS):
        return float(number), False
    if not 0 <= number < 10**15 or number == round(number, MAX_DECIMALS):
        exact(number, "the value")
        return number, False
    rounded = round(number, ROUNDED_DECIMALS)
    return float(rounded), f"{float(rounded):.15g}" != f"{float(number):.15g}"


def _manner(cell: str, mark: str | None) -> str:
    if is_number(cell):
        return f" with a decimal {mark}"
    if cell.startswith("="):
        return "; a formula counts only once a spreadsheet has saved its result"
    if cell[0].isdigit() and (":" in cell or vocabulary.meaning(cell).has(*vocabulary.UNITS)):
        return "; write every time in one unit, such as 90 or 1.5"
    return ""
