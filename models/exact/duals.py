"""A multiplier for each job, from the linear relaxation of choosing a set for each factory."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem
from dfsp.models.exact.subsets import subset_sums
from dfsp.models.master import Master
from dfsp.runtime.compiling.records import Flag
from dfsp.runtime.tuning.proofs import Proof

_HALF = 15  # bits of a set that one table of sums covers
_LARGEST = 2**50  # with it, sums of multipliers and values stay within 64 bits
_UNCOVERED = 4.0  # the cost of leaving a row unmet, beside costs of at most 1
_NEGLIGIBLE = 1e-6


def scale_of(problem: Problem) -> int:
    """Return how many units of a multiplier make one of value."""
    return min(max(_LARGEST // 16 // max(problem.worst_value, *problem.rates, 1), 1), 2**20)


def summed(values: NDArray[Any], subsets: IntArray) -> NDArray[Any]:
    """Add up the values of each subset's jobs."""
    low, high = subset_sums(values[:_HALF]), subset_sums(values[_HALF:])
    sums: NDArray[Any] = low[subsets & (1 << _HALF) - 1] + high[subsets >> _HALF]
    return sums


def multipliers(
    problem: Problem, groups: Mapping[int, int], subsets: IntArray, spans: IntArray, stop: Flag
) -> IntArray:
    """Solve the relaxation over these sets, given how many factories have each rate.

    Under `makespan` every set costs the same, and the relaxation takes as few as it can. HiGHS
    only sees the sets that its duals call for.
    """
    jobs, counting = problem.instance.n_jobs, problem.objective == "makespan"
    unit = max(problem.worst_value, 1)
    wanted = [1] * jobs + ([] if counting else list(groups.values()))
    master = Master(wanted, wanted)
    master.add_columns(_UNCOVERED, np.vstack([np.eye(master.rows), -np.eye(master.rows)]))
    entered = np.zeros((len(groups), len(subsets)), np.bool_)
    while True:
        duals, count = master.solve()[1], entered.sum()
        worth = summed(duals[:jobs], subsets)
        for row, rate in enumerate(groups):
            if stop[0]:
                break
            costs = np.ones(len(spans)) if counting else spans * (rate / unit)
            reduced = costs - worth - (0 if counting else duals[jobs + row])
            best = np.flatnonzero((reduced < -_NEGLIGIBLE) & ~entered[row])
            if len(best) > Proof.COLUMNS_PER_ROUND:
                best = best[np.argpartition(reduced[best], Proof.COLUMNS_PER_ROUND)]
                best = best[: Proof.COLUMNS_PER_ROUND]
            members = subsets[best, None] | 1 << jobs + row
            master.add_columns(costs[best], members >> np.arange(master.rows) & 1)
            entered[row, best] = True
        if entered.sum() == count or stop[0]:
            whole = duals[:jobs] * (2.0**20 if counting else float(unit * scale_of(problem)))
            rounded: IntArray = np.rint(whole.clip(-_LARGEST, _LARGEST)).astype(np.int64)
            return rounded
