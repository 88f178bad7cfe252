"""Exact numbers as text."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from dfsp.core.arrays import Scaled
from dfsp.core.numbers import SECONDS_PER_HOUR, is_decimal


class Money(float):
    """An amount that a spreadsheet shows with its cents. The cell still holds every digit."""


def written(counts: Sequence[int], unit: Fraction) -> list[str]:
    """Write whole multiples of a unit exactly: as decimals, or else as hours, like `0:35:00`."""
    if unit.denominator == 1:
        return [str(count * unit.numerator) for count in counts]
    if not is_decimal(unit):
        return [_clock(count * unit) for count in counts]
    step = Decimal(unit.numerator) / unit.denominator
    return [f"{(count * step).normalize():f}" for count in counts]


def as_written(
    numbers: Scaled, cell: Callable[[str], object] = str, hours_in_unit: Fraction = Fraction(1)
) -> Any:
    """Return nested lists of the numbers' texts, each of them passed through `cell`."""
    distinct, places = np.unique(numbers.counts, return_inverse=True)
    divisor = int(np.gcd.reduce(distinct))  # by themselves, they may be decimals
    counts, unit = (distinct // max(divisor, 1)).tolist(), numbers.unit * divisor
    clocks = (_clock(count * unit * hours_in_unit) for count in counts)
    texts = written(counts, unit) if is_decimal(unit) else clocks
    cells = np.array(list(map(cell, texts)), dtype=object)
    return cells[places].reshape(numbers.counts.shape).tolist()


def _clock(duration: Fraction) -> str:
    minutes, seconds = divmod(duration * SECONDS_PER_HOUR, 60)
    decimals = f"{float(seconds):012.9f}".rstrip("0").rstrip(".")
    return f"{minutes // 60}:{minutes % 60:02}:{decimals}"
