"""A model as the solver's driver takes it, and the news that comes back."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from dfsp.core.numbers import IntArray
from dfsp.core.problem import Sequences

DEFAULT_SOLVER = "highs"

Timetable = tuple[Sequences, IntArray | None]
"""Sequences, and their starts in ticks unless those are the earliest."""

Reading = Callable[[Any], float]
"""Gives a Pyomo variable's value in a solution."""


class Formulation(NamedTuple):
    model: Any
    solution: Callable[[Reading], Any] | None = None  # what to report of each new incumbent
    warm: bool = False  # the integer variables hold a start
    options: Mapping[str, Any] = {}  # for HiGHS


class Request(NamedTuple):
    formulate: Callable[[], Formulation]  # it is pickled, and called in the solver's process
    seconds: float
    threads: int
    seed: int
    solver: str = DEFAULT_SOLVER


class Report(NamedTuple):
    """News of a solve. An infinite bound says that the model is infeasible."""

    bound: float = -float("inf")
    solution: Any = None
    incumbent: float | None = None  # what the solver takes the solution to be worth
    error: str | None = None
