"""Problems that the search and `exact` can solve as they are, and whose optima break a tie."""

from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dfsp.core.errors import InputError
from dfsp.core.numbers import IntArray
from dfsp.core.objective import Terms, terms_of
from dfsp.core.problem import Problem
from dfsp.models.bounds.quick import quick_bound
from dfsp.runtime.run import Run


class TieProblem(NamedTuple):
    problem: Problem
    bound: int  # what the run's own bound proves of it


@dataclass(frozen=True)
class _WithLateSurcharge(Problem):
    """A late cost that is higher by an amount too fine for a user to give."""

    surcharge: Fraction = Fraction(0)

    @cached_property
    def terms(self) -> Terms:
        return terms_of(self.instance, self.objective, Fraction(self.late_cost) + self.surcharge)


@dataclass(frozen=True)
class WithLatestEnds(Problem):
    """Each job has a last tick, whatever its due date is."""

    last_ticks: tuple[int, ...] = ()

    @cached_property
    def latest(self) -> IntArray:
        return np.array(self.last_ticks, dtype=np.int64)


def tie_problem(run: Run, tardiness: Fraction) -> TieProblem | None:
    """Return a problem that ranks schedules by the run's value, and then by their tardiness.

    There is none for `flowtime`, which takes the one place that a value has for the jobs' ends,
    nor where the numbers have too many digits.
    """
    problem = run.problem
    with suppress(InputError):
        if problem.objective == "makespan":
            finish = run.value * problem.value_unit
            return TieProblem(Problem(problem.instance, "tardiness", problem.min_jobs, finish), 0)
        if problem.objective == "cost":
            return _with_surcharge(run, tardiness)
    return None


def _with_surcharge(run: Run, tardiness: Fraction) -> TieProblem | None:
    """Charge under one unit of the cost for all the tardiness, or as little as the digits allow."""
    problem, by_tardiness = run.problem, run.problem.for_least_tardiness
    step = by_tardiness.value_unit
    steps_in_a_unit = tardiness // step + 1
    while steps_in_a_unit:
        surcharge = problem.value_unit / (steps_in_a_unit * step)
        try:
            surcharged = _WithLateSurcharge(
                problem.instance,
                min_jobs=problem.min_jobs,
                deadline=problem.deadline,
                late_cost=problem.late_cost,
                surcharge=surcharge,
            )
        except InputError:
            steps_in_a_unit //= 4
        else:
            least = run.bound * problem.value_unit + surcharge * step * quick_bound(by_tardiness)
            return TieProblem(surcharged, least // surcharged.value_unit)
    return None
