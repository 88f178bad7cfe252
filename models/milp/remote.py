"""HiGHS in a process of its own, which is kept between solves.

Building a model cannot be interrupted, HiGHS can overshoot its time limit, and Pyomo takes over
the process's output. A separate process can simply be ended, having reported as it went.
"""

from collections.abc import Callable, Iterator

from dfsp.core.errors import SolverError
from dfsp.models.milp.formulation import Formulation, Report, Request
from dfsp.runtime import child
from dfsp.runtime.budget import Timer

_DRIVER = "dfsp.models.milp.highs"
_GRACE = 1.0  # seconds in which a solve that has overshot may still end, and spare its process


def start_highs_early() -> None:
    child.start_early(_DRIVER)


def ask_highs(
    formulate: Callable[[], Formulation], timer: Timer, threads: int = 1, seed: int = 0
) -> Iterator[Report]:
    """Build and solve a model, yielding news until it is solved or the timer expires.

    The clock stands still until the process is ready, so no run pays for another's time-out.
    """
    if timer.expired:
        return
    request = Request(formulate, timer.remaining, threads, seed)
    try:
        for report in child.ask(
            _DRIVER, request, lambda: timer.expired, starting=timer.clock.paused, grace=_GRACE
        ):
            if report.error:
                raise SolverError(f"HiGHS failed: {report.error}")
            yield report
    except child.ChildDiedError as error:
        raise SolverError(f"HiGHS failed: {error}") from None
