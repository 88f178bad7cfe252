"""The compact MILP as a file for other solvers."""

import math
from fractions import Fraction
from pathlib import Path

from pyomo.opt import ProblemFormat

from dfsp.core.errors import notices
from dfsp.core.problem import Problem
from dfsp.models.milp.compact import build
from dfsp.models.milp.grid import ExactGrid
from dfsp.models.reductions import widest_limits

_FORMATS = {"lp": ProblemFormat.cpxlp, "mps": ProblemFormat.mps}

# Solvers' default tolerances suit coefficients in these ranges.
_LONGEST_TIME = 10**4
_COSTS = Fraction(1, 1000), 10**12


def write_model(problem: Problem, path: Path, file_format: str) -> None:
    """Write `lp` or `mps`, with the objective in the user's units unless a notice says not."""
    model = build(problem, _units(problem), widest_limits(problem))
    model.write(
        str(path), format=_FORMATS[file_format], io_options={"symbolic_solver_labels": True}
    )


def _units(problem: Problem) -> ExactGrid:
    """Count time in ticks, or else in the power of ten that makes the longest time 1 to 10."""
    instance = problem.instance
    longest, ticks = int(instance.ticks.max()), Fraction(1)
    late_rates = problem.terms.lateness.rates.tolist() if problem.terms.lateness else []
    rates = [rate for rate in (*problem.rates, *late_rates) if rate]
    costs = [rate * problem.value_unit for rate in rates] or [Fraction(1)]
    if longest > _LONGEST_TIME or (longest and min(costs) < _COSTS[0]):
        time_unit = _power_of_ten(longest * instance.time_unit)
        ticks = time_unit / instance.time_unit
        notices.warning("the model's D and C count time in units of %g", time_unit)
    factor = Fraction(1)
    if min(costs) * ticks < _COSTS[0] or min(costs) * ticks > _COSTS[1]:
        factor = 1 / _power_of_ten(min(costs) * ticks)
        notices.warning(
            "the model's objective is %g times the %s, to suit solvers", factor, problem.objective
        )
    return ExactGrid(ticks, 1 / (problem.value_unit * ticks * factor))


def _power_of_ten(number: Fraction) -> Fraction:
    return Fraction(10) ** math.floor(math.log10(number))
