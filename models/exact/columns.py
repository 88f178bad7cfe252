"""Which (subset, factory) pairs can still be part of a schedule worth no more than a limit."""

import numpy as np

from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem
from dfsp.models.exact.subsets import NEVER, combine
from dfsp.runtime.compiling.records import Flag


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
        subsets = np.flatnonzero(self._joined(own, rest) <= self._limit)
        cutoffs = np.full(len(subsets), self._problem.horizon)
        if rate:
            room = self._limit if self._minimax else (self._limit - rest[subsets]) // rate
            cutoffs = np.minimum(cutoffs, room)
        return subsets, cutoffs

    def best_total(self) -> int:
        """Return the best value of a whole partition by the bounds, or `limit + 1` if above it."""
        own, rest = self._table((self._rates[-1],)), self._table(tuple(self._rates[:-1]))[::-1]
        return min(int(self._joined(own, rest).min()), self._limit + 1)

    def best_partition(self) -> dict[int, int]:
        """Retrace `best_total`, if that is within the limit, to each factory's subset."""
        dearest_first = sorted(useful_rates(self._problem).items(), key=lambda pair: -pair[1])
        waiting = [dearest_first[-1], *dearest_first[:-1]]
        partition, jobs = {}, len(self._bounds) - 1
        while waiting:
            factory, rate = waiting.pop(0)
            own, rest = self._table((rate,)), self._table(tuple(rate for _, rate in waiting))
            subsets = np.flatnonzero(own <= self._limit)
            subsets = subsets[subsets & jobs == subsets]
            best = self._joined(own[subsets], rest[jobs ^ subsets]).argmin()
            partition[factory] = int(subsets[best])
            jobs ^= partition[factory]
        return partition

    def _joined(self, own: IntArray, rest: IntArray) -> IntArray:
        return np.maximum(own, rest) if self._minimax else own + rest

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
            combine(dearest.data, rest.data, self._minimax, self._limit, table.data, self._stop)
            np.minimum(table, NEVER, out=table)
        self._tables[rates] = table
        return table

    def _usable(self, rate: int) -> IntArray:
        problem, bounds = self._problem, self._bounds
        others = len(self._rates) - 1
        most = problem.instance.n_jobs - others * problem.min_jobs
        # This assumes that joining two lines adds no time, as it does not without setups. The
        # other factories together then take at least as long as one would.
        rest = bounds[::-1]
        usable = (self._sizes >= problem.min_jobs) & (self._sizes <= most)
        longest = min(problem.horizon, self._limit) if self._minimax else problem.horizon
        usable &= (bounds <= longest) & (rest <= others * longest)
        if not self._minimax:
            usable &= rate * bounds + self._rates[-1] * rest <= self._limit
        return np.flatnonzero(usable)
