"""What the compact model can take on."""

import math

from dfsp.core.errors import InputError
from dfsp.core.problem import Problem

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
