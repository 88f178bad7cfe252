"""Exact decimals: users' numbers become whole multiples of a unit, and come back unchanged."""

from collections.abc import Callable, Sequence
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dfsp.core.errors import InputError
from dfsp.core.limits import MAX_DECIMALS, MAX_NUMBER

Number = int | float
IntArray = NDArray[np.int64]

SECONDS_PER_HOUR = 3600

_RATE_STEPS = 604_800 * 10**4  # a cost a week with four decimals, as a cost a second
_FLOAT_DIGITS = 15  # what a double always holds; beyond it lies noise, as in 0.1 + 0.2


def exact(value: object, what: str) -> Fraction:
    """Return a non-negative number exactly, or say what is wrong with `what`.

    It is a decimal, or hours and seconds: 0:35 is 7/12, also as the float that a result shows.
    """
    if isinstance(value, float) and 0 < value < 10**6 and round(value, MAX_DECIMALS) != value:
        hours = Fraction(round(value * SECONDS_PER_HOUR), SECONDS_PER_HOUR)
        value = hours if float(hours) == value else value
    return _exact_time(value, what)


def signed(value: Any, what: str) -> Fraction:
    """Like `exact`, for a number that may be negative."""
    if not (text := str(value).strip()).startswith("-") or text.startswith("--"):
        return exact(value, what)
    return -exact(-value if isinstance(value, Real) else text[1:], what)


def is_decimal(value: Fraction) -> bool:
    return not 10**MAX_DECIMALS % value.denominator


def _exact_time(value: object, what: str) -> Fraction:
    if (
        isinstance(value, Fraction)
        and 0 <= value <= MAX_NUMBER
        and is_decimal(value * SECONDS_PER_HOUR)
    ):
        return value
    return _exact_decimal(value, what)


def _exact_rate(value: object, what: str) -> Fraction:
    """A cost of 20 an hour is 1/3 a minute, also as the float that an instance shows."""
    if isinstance(value, float | Fraction) and 0 < value < 10**5:
        rate = Fraction(round(value * _RATE_STEPS), _RATE_STEPS)
        if value in (rate, float(rate)):
            return rate
    return _exact_decimal(value, what)


def _exact_decimal(value: object, what: str) -> Fraction:
    if value is None or (isinstance(value, str) and not value.strip()):
        raise InputError(f"{what} is missing")
    number = _as_decimal(value)
    if number is None:
        raise InputError(f"{what} is not a number: {value!r:.40}")
    if number.is_nan():
        raise InputError(f"{what} is missing (NaN)")
    if number < 0:
        raise InputError(f"{what} is negative: {number:.15g}")
    if number > MAX_NUMBER:
        raise InputError(f"{what} is above the limit of {MAX_NUMBER:.0e}: {number:.6g}")
    rounded = round(number, MAX_DECIMALS)
    if rounded != number:
        raise InputError(f"{what} has more than {MAX_DECIMALS} decimals: {number:.20g}; round it")
    return Fraction(rounded)


def _as_decimal(value: object) -> Decimal | None:
    if isinstance(value, bool):
        return None
    if isinstance(value, Integral):
        return Decimal(int(value))
    if isinstance(value, Fraction):
        return Decimal(value.numerator) / value.denominator
    if isinstance(value, float):
        return Decimal(f"{value:.{_FLOAT_DIGITS}g}")
    if not isinstance(value, Real | Decimal | str) or "_" in str(value):
        return None
    try:
        return Decimal(str(value))
    except InvalidOperation:
        return None


def whole(value: object, what: str, least: int, most: int | None = None) -> int:
    """Return a whole number within the given range, or say what is wrong with `what`."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{what} must be a whole number, not {value!r:.40}")
    if int(value) < least:
        raise InputError(f"{what} must be at least {least}, not {value}")
    if most is not None and int(value) > most:
        raise InputError(f"{what} must be at most {most:,}, not {value}")
    return int(value)


def plain(value: Fraction) -> Number:
    """Return an `int` where the value is whole, otherwise the nearest `float`."""
    return value.numerator if value.denominator == 1 else float(value)


def plain_array(counts: IntArray, unit: Fraction) -> NDArray[np.int64] | NDArray[np.float64]:
    """Return `counts * unit`: whole numbers where the unit is whole, else the nearest floats."""
    if int(counts.max(initial=0)) * unit.numerator >= 2**63:
        return np.multiply(counts, float(unit), dtype=np.float64)
    scaled = counts * unit.numerator
    return scaled if unit.denominator == 1 else scaled / unit.denominator


def to_units(
    values: Sequence[object],
    describe: Callable[[int], str],
    *,
    times: bool = False,
    rates: bool = False,
) -> tuple[IntArray, Fraction]:
    """Write each value as a whole multiple of the largest unit that serves them all.

    Values are decimals. `times` may also be fractions of an hour, such as `Fraction(7, 12)`,
    and `rates` may be decimals for an hour, a day or a week.
    """
    quick = _scale_plain_numbers(values)
    if quick is None:
        scale = 10**MAX_DECIMALS * _RATE_STEPS
        read = _exact_time if times else _exact_rate if rates else _exact_decimal
        scaled: dict[int, int] = {}  # by identity, since a reader repeats its few values
        for at, value in enumerate(values):
            if id(value) not in scaled:
                scaled[id(value)] = int(read(value, describe(at)) * scale)
        counts = np.array([scaled[id(value)] for value in values], dtype=object)
    else:
        counts, scale = quick
    divisor = int(np.gcd.reduce(counts)) or scale
    counts = counts // divisor
    if counts.max() >= 2**62:
        raise InputError(
            f"{describe(int(counts.argmax()))} is too large beside the decimals of the others "
            "for exact arithmetic; round them or use a larger unit"
        )
    return counts.astype(np.int64), Fraction(divisor, scale)


def _scale_plain_numbers(values: Sequence[object]) -> tuple[IntArray, int] | None:
    """Scale valid ints and floats in bulk. Anything doubtful is left to `exact`."""
    if not set(map(type, values)) <= {int, float, np.int64, np.float64}:
        return None
    try:
        floats = np.array(values, dtype=np.float64)
    except OverflowError:
        return None
    for decimals in range(MAX_DECIMALS + 1):
        scale = 10**decimals
        if not np.all((floats >= 0) & (floats < 10**_FLOAT_DIGITS / scale)):
            return None
        counts = np.rint(floats * scale)
        if np.array_equal(counts / scale, floats):
            return counts.astype(np.int64), scale
    return None
