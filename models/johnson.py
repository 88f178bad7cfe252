"""Two machines at a time: the rule of Johnson (1954), with the machines between as time lags."""

import numpy as np

from dfsp.core.numbers import IntArray


def pair_times(ticks: IntArray, first: IntArray, second: IntArray) -> tuple[IntArray, IntArray]:
    """Return heads and tails, with a row per job and a column per pair of machines i < l.

    A job's head is its time on machines i..l-1, and its tail its time on machines i+1..l.
    """
    through = ticks.cumsum(axis=1)
    until = through - ticks
    return until[:, second] - until[:, first], through[:, second] - through[:, first]


def johnson_order(heads: IntArray, tails: IntArray) -> IntArray:
    """Sort each column's jobs: short heads rising, then the others by falling tail."""
    late = 2 * max(int(heads.max(initial=0)), int(tails.max(initial=0))) + 1
    return np.argsort(np.where(heads < tails, heads, late - tails), axis=0, kind="stable")


def johnson_delay(heads: IntArray, tails: IntArray) -> IntArray:
    """Return, for each pair, the least time between the starts of its two machines."""
    order = johnson_order(heads, tails)
    heads, tails = np.take_along_axis(heads, order, 0), np.take_along_axis(tails, order, 0)
    delays: IntArray = ((heads - tails).cumsum(axis=0) + tails).max(axis=0)
    return delays
