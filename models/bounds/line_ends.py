"""One end of every line, as the columns of a master problem: the prefixes that are known so far."""

import numpy as np

from dfsp.core.numbers import IntArray
from dfsp.models.bounds.prefixes import LARGEST, cheapest_prefixes
from dfsp.runtime.compiling.records import Flag
from dfsp.runtime.tuning.proofs import Lagrangian


class LineEnd:
    """The front, given each pair's first times and then its second. The back has them swapped."""

    def __init__(self, lead: IntArray, follow: IntArray) -> None:
        self._lead, self._follow = lead, follow
        self.prefixes = np.zeros((1, 0), np.int64)
        self.weights = np.full(lead.shape[1], Lagrangian.WEIGHT // 2)  # of the pairs
        self.penalties = np.zeros(len(lead), np.int64)  # of the jobs

    def delays(self, prefixes: IntArray) -> IntArray:
        """Return the delay of each pair, by prefix and by how many of its jobs are placed."""
        lead, follow = self._lead[prefixes], self._follow[prefixes]
        return np.maximum.accumulate((lead - follow).cumsum(axis=1) + follow, axis=1)

    def costs(self, prefixes: IntArray) -> IntArray:
        """Return the cost, by prefix and by how many of its jobs are placed."""
        penalties = self.penalties[prefixes].cumsum(axis=1)
        costs: IntArray = self.delays(prefixes) @ self.weights + penalties
        return costs

    def lengthen(self) -> None:
        """Give each of the cheapest prefixes its two best next jobs."""
        kept, jobs = self.prefixes, len(self.penalties)
        if not kept.size:
            self.prefixes = np.arange(jobs)[:, None]
            return
        kept = kept[np.argsort(self.costs(kept)[:, -1])[: Lagrangian.CARRIED]]
        slacks = self.delays(kept)[:, -1] - (self._lead - self._follow)[kept].sum(axis=1)
        longer = []
        for prefix, slack in zip(kept, slacks, strict=True):
            rises = np.maximum(self._lead - slack, 0) @ self.weights + self.penalties
            others = np.delete(np.arange(jobs), prefix)
            longer += [[*prefix, job] for job in others[np.argsort(rises[others])[:2]]]
        self.prefixes = np.array(longer)

    def search(self, exactly: bool, stop: Flag) -> tuple[int, IntArray]:
        """Return the least cost that is found, and the prefixes that beat all the known ones."""
        costs = self.costs(self.prefixes)
        cheap = costs[np.argsort(costs[:, -1])[: Lagrangian.CARRIED]]
        margins = (cheap[:, -1:] - cheap).min(axis=0) * (0 if exactly else Lagrangian.OPTIMISM)
        least, found = self._cheapest(int(cheap[0, -1]), margins, stop)
        self.prefixes = np.vstack([self.prefixes, found])
        return least, found

    def least_cost(self, depth: int, stop: Flag) -> int:
        return self._cheapest(LARGEST, np.zeros(depth, np.int64), stop)[0]

    def _cheapest(self, below: int, margins: IntArray, stop: Flag) -> tuple[int, IntArray]:
        used = self.weights > 0
        lead, follow = ((times * self.weights)[:, used] for times in (self._lead, self._follow))
        return cheapest_prefixes(lead, follow, self.penalties, min(below, LARGEST), margins, stop)
