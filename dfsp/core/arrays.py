"""Users' nested lists of numbers: checking their shape, and holding them exactly."""

import math
from collections.abc import Iterable, Mapping, Sequence, Set
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dfsp.core.errors import InputError
from dfsp.core.numbers import IntArray, Number, plain, to_units

BoolArray = NDArray[np.bool_]


class Scaled(NamedTuple):
    """Numbers as whole multiples of a unit."""

    counts: IntArray
    unit: Fraction

    @staticmethod
    def of(counts: NDArray[Any], unit: Fraction) -> "Scaled":
        """Take counts that were worked out as Python's integers, and so may be too large."""
        if counts.max() >= 2**62:
            raise too_many_digits()
        return Scaled(counts.astype(np.int64), unit)

    def in_units_of(self, unit: Fraction) -> IntArray:
        """Convert to a unit that divides all the numbers."""
        factor = self.unit / unit if self.counts.any() else Fraction(0)
        if int(self.counts.max(initial=0)) * factor >= 2**62:
            raise too_many_digits()
        return self.counts * int(factor)

    def reduced(self) -> "Scaled":
        """Return the same numbers in the largest unit that serves."""
        divisor = int(np.gcd.reduce(self.counts, axis=None))
        return Scaled(self.counts // (divisor or 1), self.unit * divisor)

    def exact(self) -> Any:
        """Return nested lists of fractions."""
        return (self.counts.astype(object) * self.unit).tolist()

    def plain(self) -> tuple[Number, ...]:
        return tuple(plain(count * self.unit) for count in self.counts.tolist())


class Axis(NamedTuple):
    length: int
    what: str  # as in "job 3"


def too_many_digits() -> InputError:
    return InputError(
        "the times and weights have too many digits for exact arithmetic; "
        "round them or use larger units"
    )


def common_unit(units: Iterable[Fraction]) -> Fraction:
    """Return the largest unit of which each of these is a whole multiple."""
    known = [unit for unit in units if unit] or [Fraction(1)]
    numerator = math.gcd(*(unit.numerator for unit in known))
    return Fraction(numerator, math.lcm(*(unit.denominator for unit in known)))


def as_list(values: Any, what: str) -> list[Any]:
    """Return the items of a list, array or the like. Text and unordered things are refused."""
    if hasattr(values, "to_numpy"):
        values = values.to_numpy()  # iterating a DataFrame would give its column labels
    if isinstance(values, np.ndarray) and (values.dtype.kind in "iu" or values.dtype == float):
        values = values.tolist()
    if not is_list(values):
        raise InputError(f"{what} must be a list, not {values!r:.40}")
    return list(values)


def is_list(values: Any) -> bool:
    return isinstance(values, Iterable) and not isinstance(values, str | bytes | Mapping | Set)


def is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def flattened(values: Any, what: str, axes: Sequence[Axis], place: str = "") -> list[Any]:
    """Return the cells of nested lists, which must have an item for each step of each axis."""
    items = as_list(values, what + place)
    if len(items) != axes[0].length:
        raise InputError(
            f"{what}{place} has {len(items)} items, but needs {axes[0].length}: "
            f"one for each {axes[0].what}"
        )
    if len(axes) == 1:
        return items
    cells = []
    for number, item in enumerate(items, 1):
        cells += flattened(item, what, axes[1:], f"{place}, {axes[0].what} {number},")
    return cells


def scaled(
    values: Any, what: str, *axes: Axis, blank: int | None = None, times: bool = False
) -> Scaled:
    """Read non-negative numbers of a given shape. `blank` stands in for `None`, if that may be."""
    shape = tuple(axis.length for axis in axes)
    cells = flattened(values, what, axes)
    if blank is not None and not set(map(type, cells)) <= {int}:
        cells = [blank if is_blank(cell) else cell for cell in cells]

    def describe(at: int) -> str:
        index = np.unravel_index(at, shape)
        places = (f"{axis.what} {step + 1}" for axis, step in zip(axes, index, strict=True))
        return f"{what} of {', '.join(places)}"

    counts, unit = to_units(cells, describe, times=times)
    return Scaled(counts.reshape(shape), unit)
