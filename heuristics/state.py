"""The arrays that kernels work on.

Lane i is the pair of machines (i - 1, i), with an imaginary machine of zero times at each end of
the line. docs/methods.md derives the recurrences.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem
from dfsp.heuristics.lanes import BLOCK

Table = NDArray[Any]  # 32-bit integers, or 64-bit where those could overflow
Jobs = NDArray[np.uint32]
Flag = NDArray[np.uint8]

_CACHE_LINE = 64


class Shop(NamedTuple):
    """A problem, laid out for kernels."""

    lead: Table  # [job, lane]: the job's time on the pair's first machine
    drift: Table  # [job, lane]: that, less its time on the second
    rates: IntArray
    min_jobs: int
    horizon: int
    minimax: bool  # the objective is the largest makespan, not the weighted sum


class Plan(NamedTuple):
    """A schedule under construction. Factory f's tables start at row f * (jobs + 1)."""

    order: Jobs  # [factory, position]
    size: IntArray
    span: IntArray
    before: Table  # row k: how long after its first machine each pair ends the first k jobs
    after: Table  # row k: how long before its second machine each pair starts the last k jobs
    trial: Table  # makespans of the moves last scanned, in two rows


def make_shop(problem: Problem) -> Shop:
    ticks = problem.instance.ticks
    jobs, machines = ticks.shape
    # No makespan, and no entry of any table, exceeds the sum of all times.
    dtype = np.int32 if ticks.sum() < 2**31 - 1 else np.int64
    width = -(-(machines + 1) // BLOCK) * BLOCK
    lead, drift = _table(jobs, width, dtype), _table(jobs, width, dtype)
    lead[:, 1 : machines + 1] = ticks
    drift[:] = lead
    drift[:, :machines] -= ticks
    rates = np.array(problem.rates, dtype=np.int64)
    minimax = problem.objective == "makespan"
    return Shop(lead, drift, rates, problem.min_jobs, problem.horizon, minimax)


def empty_plan(shop: Shop) -> Plan:
    (jobs, width), dtype, factories = shop.lead.shape, shop.lead.dtype, len(shop.rates)
    return Plan(
        order=_table(factories, jobs + 1, np.uint32),
        size=_table(1, factories, np.int64)[0],
        span=_table(1, factories, np.int64)[0],
        before=_table(factories * (jobs + 1), width, dtype),
        after=_table(factories * (jobs + 1), width, dtype),
        trial=_table(2, jobs + 1, dtype),
    )


def sequences_of(order: Jobs, size: IntArray) -> list[list[int]]:
    return [jobs[:count].tolist() for jobs, count in zip(order, size, strict=True)]


def _table(rows: int, columns: int, dtype: Any) -> Table:
    """Return zeros on cache lines of their own: vectors load faster, and threads do not clash."""
    length = rows * columns * np.dtype(dtype).itemsize
    raw = np.zeros(length + 2 * _CACHE_LINE, dtype=np.uint8)
    start = -raw.ctypes.data % _CACHE_LINE
    table: Table = raw[start : start + length].view(dtype).reshape(rows, columns)
    return table
