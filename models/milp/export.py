"""The compact MILP as a file for other solvers."""

import math
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path

from pyomo.opt import ProblemFormat

from dfsp.core.errors import notices
from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem
from dfsp.core.waiting import with_room_to_wait
from dfsp.models.milp.compact import build
from dfsp.models.milp.grid import ExactGrid
from dfsp.models.reductions import widest_limits

_FORMATS = {"lp": ProblemFormat.cpxlp, "mps": ProblemFormat.mps}

# Solvers' default tolerances suit coefficients in these ranges.
_LONGEST_TIME = 10**4
_COSTS = Fraction(1, 1000), 10**12
_WIDEST_RANGE = 10**6


def write_model(problem: Problem, path: Path, file_format: str) -> None:
    """Write `lp` or `mps`, with the objective in the user's units unless a notice says not."""
    problem = with_room_to_wait(problem)
    model = build(problem, grid := _units(problem), widest_limits(problem))
    if problem.energy:
        model.objective.expr += grid.value(problem.energy.offset)
    model.write(
        str(path), format=_FORMATS[file_format], io_options={"symbolic_solver_labels": True}
    )


def _units(problem: Problem) -> ExactGrid:
    """Count time in ticks, or else in the power of ten that makes the longest time 1 to 10."""
    instance, plant = problem.instance, problem.instance.plant
    tables = instance.ticks, plant.factory_ticks, plant.setups, plant.release
    times = _extremes(table for table in tables if table is not None)
    _, rates, job_costs, lateness = problem.terms
    late_rates = [rate * lateness.steps for rate in _extremes([lateness.rates])] if lateness else []
    per_tick = [rate * problem.value_unit for rate in (*rates, *late_rates) if rate]
    ticks = Fraction(1)
    if times and (max(times) > _LONGEST_TIME or min(per_tick, default=1) < _COSTS[0]):
        time_unit = _power_of_ten(max(times) * instance.time_unit)
        ticks = time_unit / instance.time_unit
        notices.warning("the model counts time in units of %g", time_unit)
    costs = [cost * ticks for cost in per_tick]
    if job_costs is not None:
        costs += [cost * problem.value_unit for cost in _extremes([job_costs])]
    factor, least = Fraction(1), min(costs, default=Fraction(1))
    if not _COSTS[0] <= least <= _COSTS[1]:
        factor = 1 / _power_of_ten(least)
        notices.warning(
            "the model's objective is %g times the %s, to suit solvers", factor, problem.objective
        )
    if times and max(times) > _WIDEST_RANGE * min(times):
        notices.warning(
            "the longest time is over %g times the shortest, so a solver may take short ones for "
            "0 and report a wrong optimum; dfsp solve --method exact proves in whole numbers",
            _WIDEST_RANGE,
        )
    return ExactGrid(ticks, 1 / (problem.value_unit * ticks * factor))


def _extremes(tables: Iterable[IntArray]) -> list[int]:
    """Return the least and the largest number above 0 of each table that has one."""
    positive = (table[table > 0] for table in tables)
    return [int(end) for table in positive if len(table) for end in (table.min(), table.max())]


def _power_of_ten(number: Fraction) -> Fraction:
    return Fraction(10) ** math.floor(math.log10(number))
