"""HiGHS in a process of its own, which is kept between solves.

Building a model cannot be interrupted, HiGHS can overshoot its time limit, and Pyomo takes over
the process's output. A separate process can simply be ended, having reported as it went.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from dfsp.core.errors import SolverError
from dfsp.runtime import child
from dfsp.runtime.budget import Timer


class Request(NamedTuple):
    formulation: str  # a module of this package that has `formulate(*arguments)`
    arguments: tuple[Any, ...]
    seconds: float
    threads: int
    seed: int


class Report(NamedTuple):
    """News of a solve. An infinite bound says that the model is infeasible."""

    bound: float = -float("inf")
    solution: Any = None
    incumbent: float | None = None  # what HiGHS takes the solution to be worth
    error: str | None = None


def ask_highs(
    formulation: str, arguments: tuple[Any, ...], timer: Timer, threads: int = 1, seed: int = 0
) -> Iterator[Report]:
    """Build and solve a model, yielding news until it is solved or the timer expires."""
    if timer.expired:
        return
    request = Request(formulation, arguments, timer.remaining, threads, seed)
    try:
        for report in child.ask("dfsp.models.milp.highs", request, lambda: timer.expired):
            if report.error:
                raise SolverError(f"HiGHS failed: {report.error}")
            yield report
    except child.ChildDiedError as error:
        raise SolverError(f"HiGHS failed: {error}") from None
