"""Which (subset, factory) pairs can still be part of a schedule worth no more than a limit."""

import numpy as np

from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem
from dfsp.models.exact.subsets import NEVER, combine
from dfsp.models.exact.value_lists import ValueLists
from dfsp.models.symmetry import factory_groups
from dfsp.runtime.compiling.records import Flag


class Columns:
    """Every subset's bound, with the best that the other factories can do with the other jobs."""

    def __init__(self, problem: Problem, lists: ValueLists, limit: int, stop: Flag) -> None:
        self._problem, self._lists, self._limit, self._stop = problem, lists, limit, stop
        self._minimax = problem.objective == "makespan"
        self._tables: dict[tuple[int, ...], IntArray] = {}
        self._factories = sorted(factory_groups(problem).items(), key=lambda pair: -pair[1])
        self.groups = [group for _, group in self._factories]
        instance = problem.instance
        self._sizes = np.bitwise_count(np.arange(1 << len(instance.free_jobs), dtype=np.uint32))
        # How many of the free jobs a factory of each group must take.
        self._owed = {
            group: max(problem.fewest_jobs[factory] - len(instance.prefixes[factory]), 0)
            for factory, group in self._factories
        }

    def survivors(self, group: int) -> tuple[IntArray, IntArray]:
        """Return the subsets open to a factory of this group, and the most each may be worth."""
        others = list(self.groups)
        others.remove(group)
        own, rest = self._table((group,)), self._table(tuple(others))[::-1]
        subsets = np.flatnonzero(self._joined(own, rest) <= self._limit)
        if self._minimax:
            return subsets, np.full_like(rest[subsets], self._limit)
        return subsets, self._limit - rest[subsets]

    def best_total(self) -> int:
        """Return the best value of a whole partition by the bounds, or `limit + 1` if above it."""
        own, rest = self._table((self.groups[-1],)), self._table(tuple(self.groups[:-1]))[::-1]
        return min(int(self._joined(own, rest).min()), self._limit + 1)

    def best_partition(self) -> list[tuple[int, int, int]]:
        """Retrace `best_total`, if that is within the limit, to each factory, group and subset."""
        waiting = [self._factories[-1], *self._factories[:-1]]
        partition, jobs = [], len(self._sizes) - 1
        while waiting:
            factory, group = waiting.pop(0)
            own, rest = self._table((group,)), self._table(tuple(group for _, group in waiting))
            subsets = np.flatnonzero(own <= self._limit)
            subsets = subsets[subsets & jobs == subsets]
            subset = int(subsets[self._joined(own[subsets], rest[jobs ^ subsets]).argmin()])
            partition.append((factory, group, subset))
            jobs ^= subset
        return partition

    def _joined(self, own: IntArray, rest: IntArray) -> IntArray:
        return np.maximum(own, rest) if self._minimax else own + rest

    def _table(self, groups: tuple[int, ...]) -> IntArray:
        """Bound the value of each set of jobs, when factories of these groups share it."""
        if groups in self._tables:
            return self._tables[groups]
        if self._stop[0]:  # nothing is drawn from a survey that was cut short
            return np.zeros(len(self._sizes), dtype=np.int64)
        if len(groups) == 1:
            problem, owed = self._problem, self._owed[groups[0]]
            most = (
                len(problem.instance.free_jobs)
                - sum(map(self._owed.__getitem__, self.groups))
                + owed
            )
            table = self._lists.values(problem, groups[0], self._limit)
            table[(self._sizes < owed) | (self._sizes > most)] = NEVER
        else:
            table = np.full(len(self._sizes), NEVER)
            if groups:
                first, rest = self._table(groups[:1]), self._table(groups[1:])
                combine(first.data, rest.data, self._minimax, self._limit, table.data, self._stop)
            else:
                table[0] = 0
        self._tables[groups] = table
        return table
