"""What kernels use beside plain Python: vectors, and a few operations on rows and on bits.

These are the NumPy twins, which define what each means. `instructions` has the machine code.
Vectors also take `+`, `-` and `*` (which wrap round), `>>`, `&`, `len`, and the comparisons but
`==` (which give masks).
"""

import operator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[Any]

BLOCK = 8  # a vector's length is a multiple of this

# SplitMix64, of Steele, Lea and Flood (2014).
GOLDEN_GAMMA = 0x9E3779B97F4A7C15
MIXING_ROUNDS = ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB))
RANDOM_BITS = 52
_WORD = 2**64 - 1


def load(like: Vector, table: Any, row: int, column: int) -> Vector:
    """Read a vector as long as `like` from a row of a table."""
    vector: Vector = table.obj[row, column : column + len(like)].copy()
    return vector


def store(vector: Vector, table: Any, row: int, column: int) -> None:
    table.obj[row, column : column + len(vector)] = vector


def broadcast(like: Vector, value: int) -> Vector:
    """Fill every lane with the value, wrapped round if it does not fit."""
    return np.full(len(like), value).astype(like.dtype)


def maximum(one: Vector, other: Vector) -> Vector:
    larger: Vector = np.maximum(one, other)
    return larger


def minimum(one: Vector, other: Vector) -> Vector:
    smaller: Vector = np.minimum(one, other)
    return smaller


def where(mask: Vector, one: Vector, other: Vector) -> Vector:
    return np.where(mask, one, other)


def any_lane(mask: Vector) -> bool:
    return True in mask.tolist()


def total(vector: Vector) -> int:
    """Add up the lanes. The sum must fit the type of one."""
    return int(sum(vector.tolist()))


def dot(one: Vector, other: Vector) -> int:
    """Add up the lanes' products, in 64 bits."""
    return sum(map(operator.mul, one.tolist(), other.tolist()))


def running_maximum(vector: Vector) -> Vector:
    """Give each lane the largest of those up to it."""
    return np.maximum.accumulate(vector)


def reversed_lanes(vector: Vector) -> Vector:
    return vector[::-1]


def spread_last(vector: Vector) -> Vector:
    """Fill every lane with the last, which is quicker than by way of a number."""
    return np.full_like(vector, vector[-1])


def last_lane(vector: Vector) -> int:
    return int(vector[-1])


def least(row: Any, first: int, end: int) -> int:
    """Return the least of `row[first:end]`, which must not be empty."""
    return int(min(row[first:end]))


def count_at_most(row: Any, first: int, end: int, limit: int) -> int:
    """Count the items of `row[first:end]` that are within a limit, which must fit their type."""
    return sum(item <= limit for item in row[first:end])


def lowest_bit(bits: int) -> int:
    """Return the index of the lowest bit that is set. There must be one."""
    return (bits & -bits).bit_length() - 1


def is_raised(flag: Any) -> bool:
    """Read a timer's flag afresh: another thread sets it."""
    return bool(flag[0])


def random_bits(state: Any) -> int:
    """Advance a generator whose state is one unsigned word, and return `RANDOM_BITS` bits."""
    state[0] = bits = int(state[0] + GOLDEN_GAMMA) & _WORD
    for shift, factor in MIXING_ROUNDS:
        bits = (bits ^ bits >> shift) * factor & _WORD
    return bits >> 64 - RANDOM_BITS
