"""The units of a model's times and rates.

Solvers work in floating point, and lose differences that are small beside the numbers themselves.
So a model for a proof has only moderate whole numbers, each rounded towards a lower value.
"""

from fractions import Fraction
from typing import Any, NamedTuple

from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem

LARGEST_TIME = 2**14
LARGEST_RATE = 2**14


class Grid(NamedTuple):
    """So many ticks make a unit of time, and so many of the problem's rates a unit of rate."""

    ticks: int = 1
    rates: int = 1

    def times(self, ticks: IntArray) -> Any:
        """Convert coefficients of quantities that cannot be negative, rounding down."""
        return (ticks // self.ticks).tolist()

    def rate(self, rate: int) -> float:
        return rate // self.rates

    def value(self, value: int) -> float:
        return value // (self.ticks * self.rates)

    def deadline(self, horizon: int) -> float:
        """Leave half a unit to spare, so that no tolerance decides whether a schedule fits."""
        return horizon / self.ticks + 0.5

    def late_steps(self, steps: int) -> int:
        """Return how many steps of a due date make a unit of lateness: one, so that it is whole."""
        return 1


class ExactGrid(NamedTuple):
    """Like `Grid`, but nothing is rounded: for a model that stands for the problem itself."""

    ticks: Fraction
    rates: Fraction

    def times(self, ticks: IntArray) -> Any:
        return (ticks / float(self.ticks)).tolist()

    def rate(self, rate: int) -> float:
        return float(rate / self.rates)

    def value(self, value: int) -> float:
        return float(value / (self.ticks * self.rates))

    def deadline(self, horizon: int) -> float:
        return float(horizon / self.ticks)

    def late_steps(self, steps: int) -> int:
        return steps


AnyGrid = Grid | ExactGrid


def coarse_grid(problem: Problem) -> Grid:
    longest, dearest = int(problem.instance.ticks.max()), max(problem.rates)
    return Grid(max(-(-longest // LARGEST_TIME), 1), max(-(-dearest // LARGEST_RATE), 1))
