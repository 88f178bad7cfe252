"""Which (subset, factory) pairs can still be part of a schedule worth no more than a limit."""

import numpy as np

from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem
from dfsp.models.exact.subsets import NEVER, Flag, combine


def useful_rates(problem: Problem) -> dict[int, int]:
    """Return the factories' rates. With more factories than jobs, the dearest can stay empty."""
    cheapest = sorted(enumerate(problem.rates), key=lambda pair: pair[1])
    return dict(sorted(cheapest[: problem.instance.n_jobs]))


class Columns:
    """Every subset's bound, with the best that the other factories can do with the other jobs."""

    def __init__(self, problem: Problem, bounds: IntArray, limit: int, stop: Flag) -> None:
        self._problem, self._bounds, self._limit, self._stop = problem, bounds, limit, stop
        self._minimax = problem.objective == "makespan"
        self._tables: dict[tuple[int, ...], IntArray] = {}
        self._rates = sorted(useful_rates(problem).values(), reverse=True)
        self._sizes = np.bitwise_count(np.arange(len(bounds), dtype=np.uint32))

    def survivors(self, rate: int) -> tuple[IntArray, IntArray]:
        """Return the subsets open to a factory of this rate, and the longest that each may take."""
        others = list(self._rates)
        others.remove(rate)
        own, rest = self._table((rate,)), self._table(tuple(others))[::-1]
        total = np.maximum(own, rest) if self._minimax else own + rest
        subsets = np.flatnonzero(total <= self._limit)
        cutoffs = np.full(len(subsets), self._problem.horizon)
        if rate:
            room = self._limit if self._minimax else (self._limit - rest[subsets]) // rate
            cutoffs = np.minimum(cutoffs, room)
        return subsets, cutoffs

    def best_total(self) -> int:
        """Return the best value of a whole partition by the bounds, or `limit + 1` if above it."""
        own, rest = self._table((self._rates[-1],)), self._table(tuple(self._rates[:-1]))[::-1]
        total = np.maximum(own, rest) if self._minimax else own + rest
        return min(int(total.min()), self._limit + 1)

    def _table(self, rates: tuple[int, ...]) -> IntArray:
        """Bound the value of each set of jobs, when factories of these rates share it."""
        if rates in self._tables:
            return self._tables[rates]
        table = np.full(len(self._bounds), NEVER)
        if not rates:
            table[0] = 0
        elif len(rates) == 1:
            usable = self._usable(rates[0])
            table[usable] = rates[0] * self._bounds[usable]
        else:
            dearest, rest = self._table(rates[:1]), self._table(rates[1:])
            combine(dearest, rest, self._minimax, self._limit, table, self._stop)
            np.minimum(table, NEVER, out=table)
        self._tables[rates] = table
        return table

    def _usable(self, rate: int) -> IntArray:
        problem, bounds = self._problem, self._bounds
        others = len(self._rates) - 1
        most = problem.instance.n_jobs - others * problem.min_jobs
        # Makespans are subadditive, so the others together take at least as long as one would.
        rest = bounds[::-1]
        usable = (self._sizes >= problem.min_jobs) & (self._sizes <= most)
        longest = min(problem.horizon, self._limit) if self._minimax else problem.horizon
        usable &= (bounds <= longest) & (rest <= others * longest)
        if not self._minimax:
            usable &= rate * bounds + self._rates[-1] * rest <= self._limit
        return np.flatnonzero(usable)
