"""The method `milp`: what the compact model can take on, and solving it."""

import math

from dfsp.core.errors import InputError
from dfsp.core.problem import Problem
from dfsp.models.milp.remote import ask_highs
from dfsp.runtime.run import Run

MAX_COEFFICIENTS = 3_000_000
# HiGHS works in floating point, with tolerances. Within these, a tick stays well above them.
MAX_TICKS = 10**5
MAX_VALUE = 10**9


def positions(problem: Problem) -> int:
    """Return the most jobs that one factory can get."""
    return problem.instance.n_jobs - (problem.instance.n_factories - 1) * problem.min_jobs


def require_buildable(problem: Problem) -> None:
    instance = problem.instance
    n, m, factories = instance.n_jobs, instance.n_machines, instance.n_factories
    k = positions(problem)
    coefficients = factories * n * ((m - 1) * k * k // 2 + 3 * k + math.comb(m, 2) * n // 2)
    if coefficients > MAX_COEFFICIENTS:
        raise InputError(
            f"the MILP for {n} jobs, {m} machines and {factories} factories is too large to build "
            f"({coefficients:,} coefficients; the limit is {MAX_COEFFICIENTS:,}); "
            "use --method auto or search"
        )


def require_provable(problem: Problem) -> None:
    require_buildable(problem)
    ticks = problem.instance.ticks
    if ticks.max() > MAX_TICKS or int(ticks.sum()) * max(problem.rates) > MAX_VALUE:
        raise InputError(
            "the times and weights have too many digits for a MILP solver's proof to be trusted; "
            "round them, or use --method exact or auto, which prove in whole numbers"
        )


def solve_milp(run: Run) -> str:
    """Solve the compact model, starting from the run's best schedule if it has one."""
    for report in ask_highs(
        "milp.compact", (run.problem, run.best), run.timer, run.threads, run.seed
    ):
        if report.solution is not None:
            run.offer(report.solution)
        if report.bound == math.inf:
            run.prove(run.problem.worst_value + 1)
        elif report.bound > 0:
            # Every value is whole, so the bound rounds up, after allowing for its own error.
            run.prove(math.ceil(report.bound - 0.01 - 1e-10 * report.bound))
    return "bound" if run.closed else "time" if run.timer.remaining < 0.5 else "done"
