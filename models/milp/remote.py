"""The MILP solver in a process of its own, which is kept between solves.

Building a model cannot be interrupted, HiGHS can overshoot its time limit, and Pyomo takes over
the process's output. A separate process can simply be ended, having reported as it went.
"""

from collections.abc import Callable, Iterator

from dfsp.core.errors import InputError, SolverError
from dfsp.models.milp.formulation import DEFAULT_SOLVER, Formulation, Report, Request
from dfsp.runtime import child
from dfsp.runtime.budget import Timer

_DRIVER = "dfsp.models.milp.driver"
_GRACE = 1.0  # seconds in which a solve that has overshot may still end, and spare its process


def start_solver_early() -> None:
    child.start_early(_DRIVER)


def ask_solver(
    formulate: Callable[[], Formulation],
    timer: Timer,
    threads: int = 1,
    seed: int = 0,
    solver: str = DEFAULT_SOLVER,
) -> Iterator[Report]:
    """Build and solve a model, yielding news until it is solved or the timer expires.

    The clock stands still until the solver is loaded, so no run pays for another's time-out.
    """
    if timer.expired:
        return
    reports = _ask(Request(formulate, timer.remaining, threads, seed, solver), timer)
    with timer.clock.paused():
        next(reports, None)  # the first only says that the solver is loaded
    yield from reports


def _ask(request: Request, timer: Timer) -> Iterator[Report]:
    solver = request.solver
    try:
        for report in child.ask(_DRIVER, request, lambda: timer.expired, grace=_GRACE):
            if isinstance(report, InputError):
                raise report
            if report.error:
                raise SolverError(f"the solver {solver} failed: {report.error}")
            yield report
    except child.ChildDiedError as error:
        raise SolverError(f"the solver {solver} failed: {error}") from None
