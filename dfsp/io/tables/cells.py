"""Numbers as people write them: decimal commas, grouped thousands and blank cells."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import chain

from dfsp.core.errors import InputError
from dfsp.core.limits import MAX_DECIMALS
from dfsp.core.numbers import exact, plain
from dfsp.io.draft import Hints

Value = int | float | Decimal
Place = Callable[[int, int], str]
"""Names the cell in a given row and column, for a message."""

ROUNDED_DECIMALS = 6

_EXPONENT = r"(?:[eE][+-]?\d{1,3})?"
_WRITTEN = {
    "point": re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[, ']\d{{3}})+)(?:\.\d*)?|\.\d+){_EXPONENT}", re.ASCII
    ),
    "comma": re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[. ']\d{{3}})+)(?:,\d+)?|,\d+){_EXPONENT}", re.ASCII
    ),
}
_PLAIN = {
    "point": str.maketrans("", "", ", '"),
    "comma": str.maketrans(",", ".", ". '"),
}
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_SHORT_DECIMAL = re.compile(r"\d{1,6}\.\d{1,9}", re.ASCII)


def is_number(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in _WRITTEN.values())


def is_count(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) < 19


def as_cell(value: object) -> str:
    """Return a value from a workbook or a DataFrame as a cell."""
    if isinstance(value, float):
        # A trailing zero keeps 1.234 from looking like 1234 with its thousands marked.
        text = f"{value:.15g}"
        return text + "0" if _EITHER_WAY.fullmatch(text) else text
    return "" if value is None else str(value).strip()


def parse_numbers(
    rows: Sequence[Sequence[str]], place: Place, hints: Hints, *, usual: str | None = "point"
) -> list[list[Value]]:
    """Read non-negative numbers. `usual` is the decimal mark that the format itself implies."""
    distinct = dict.fromkeys(chain.from_iterable(rows))
    mark = hints.decimal or _evident_mark([cell for cell in distinct if not cell.isdigit()])
    values: dict[str, Value] = {}
    rounded = False
    for cell in distinct:
        if cell.isdigit() and len(cell) < 16 and cell.isascii():
            values[cell] = int(cell)
        elif mark == "point" and _SHORT_DECIMAL.fullmatch(cell):
            values[cell] = float(cell)
        else:
            try:
                values[cell], changed = _parse(cell, mark, usual, hints)
            except InputError as error:
                row = next(at for at, cells in enumerate(rows) if cell in cells)
                raise InputError(f"{place(row, rows[row].index(cell))}: {error}") from None
            rounded |= changed
    if rounded:
        hints.notices.append(
            f"numbers with more than {MAX_DECIMALS} decimals were rounded to {ROUNDED_DECIMALS}"
        )
    return [[values[cell] for cell in cells] for cells in rows]


def _evident_mark(cells: list[str]) -> str | None:
    """Return the decimal mark, if the numbers that can be read only one way agree on it."""
    point, comma = _WRITTEN["point"].fullmatch, _WRITTEN["comma"].fullmatch
    for_point = any("." in cell and not comma(cell) and point(cell) for cell in cells)
    for_comma = any("," in cell and not point(cell) and comma(cell) for cell in cells)
    return None if for_point == for_comma else "point" if for_point else "comma"


def _parse(cell: str, mark: str | None, usual: str | None, hints: Hints) -> tuple[Value, bool]:
    """Return a cell's value, and whether it had to be rounded."""
    if not cell:
        if hints.blanks == "zero":
            return 0, False
        raise InputError("the value is missing; fill it in, or use --blanks zero")
    if mark is None and usual and "," not in cell:
        mark = usual
    if mark is None and _EITHER_WAY.fullmatch(cell):
        raise InputError(
            f"{cell!r} may have decimals or thousands; name the decimal mark with "
            "--decimal point or --decimal comma"
        )
    marks = [mark] if mark else list(_WRITTEN)
    fitting = [mark for mark in marks if _WRITTEN[mark].fullmatch(cell)]
    if not fitting:
        manner = f" with a decimal {mark}" if is_number(cell) else ""
        if cell.startswith("="):
            manner = "; a formula counts only once a spreadsheet has saved its result"
        elif re.match(r"\d+:\d\d", cell):
            manner = "; write an hour and a half as 1.5"
        raise InputError(f"{cell!r:.40} is not a number{manner}")
    number = Decimal(cell.translate(_PLAIN[fitting[0]]))
    digits = len(number.as_tuple().digits)
    if digits <= 15 and 0 <= number < 10**6 and number == round(number, MAX_DECIMALS):
        return float(number), False
    if not 0 <= number < 10**15 or number == round(number, MAX_DECIMALS):
        exact(number, "the value")
        return number, False
    rounded = round(number, ROUNDED_DECIMALS)
    return float(rounded), f"{float(rounded):.15g}" != f"{float(number):.15g}"


def typed_numbers(text: str | None, what: str) -> list[Value] | None:
    """Read `3,2` or `3 2`. Where semicolons or spaces part the numbers, commas are decimal."""
    if text is None:
        return None
    if ";" in text:
        cells = text.split(";")
    else:
        cells = text.split(",") if re.search(r", |^\S*$", text.strip()) else text.split()
    cells = [cell.strip() for cell in cells]
    return [_typed(cell, f"{what}, value {at}") for at, cell in enumerate(cells, 1)]


def typed_number(text: str | None, what: str) -> Value | None:
    return None if text is None else _typed(text.strip(), what)


def _typed(cell: str, what: str) -> Value:
    if "," in cell and _EITHER_WAY.fullmatch(cell):
        raise InputError(f"{what}: {cell!r} may have decimals or thousands; use a decimal point")
    number = exact(cell.replace(",", ".") if is_number(cell) else cell, what)
    if exact(plain(number), what) != number:
        raise InputError(f"{what}: {cell!r} has more than 15 digits; round it")
    return plain(number)


def written(counts: Sequence[int], unit: Fraction) -> list[str]:
    """Write whole multiples of a decimal unit exactly."""
    if unit.denominator == 1:
        return [str(count * unit.numerator) for count in counts]
    step = Decimal(unit.numerator) / unit.denominator
    return [f"{(count * step).normalize():f}" for count in counts]
