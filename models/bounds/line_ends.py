"""One end of every line, as the columns of a master problem: the prefixes that are known so far."""

import numpy as np

from dfsp.core.numbers import IntArray
from dfsp.models.bounds.prefixes import LARGEST, Times, cheapest_prefixes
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
        longer = []
        for prefix in kept:
            rises = self._next_delays(prefix) @ self.weights + self.penalties
            others = np.delete(np.arange(jobs), prefix)
            longer += [[*prefix, job] for job in others[np.argsort(rises[others])[:2]]]
        self.prefixes = np.array(longer)

    def _next_delays(self, prefix: IntArray) -> IntArray:
        """Return what each job would add to the delays of a prefix."""
        slack = self.delays(prefix[None])[0, -1] - (self._lead - self._follow)[prefix].sum(axis=0)
        added: IntArray = np.maximum(self._lead - slack, 0)
        return added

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
        return cheapest_prefixes(self._times(), self.penalties, min(below, LARGEST), margins, stop)

    def _times(self) -> Times:
        used = self.weights > 0
        return Times((self._lead * self.weights)[:, used], (self._follow * self.weights)[:, used])


class IdlingEnd(LineEnd):
    """The front, where each machine's delay is its idle time so far. The back has them reversed."""

    def __init__(self, times: IntArray) -> None:
        super().__init__(times, times)

    def delays(self, prefixes: IntArray) -> IntArray:
        times = self._lead[prefixes]
        loads, delays = times.cumsum(axis=1), np.zeros_like(times)
        for i in range(1, times.shape[2]):
            early = delays[..., i - 1] + loads[..., i - 1] - loads[..., i] + times[..., i]
            delays[..., i] = np.maximum.accumulate(early, axis=1)
        return delays

    def _next_delays(self, prefix: IntArray) -> IntArray:
        ends = self.delays(prefix[None])[0, -1] + self._lead[prefix].sum(axis=0)
        before = self._lead.cumsum(axis=1) - self._lead
        added: IntArray = before + np.maximum.accumulate(ends - before, axis=1) - ends
        return added

    def _times(self) -> Times:
        used = np.flatnonzero(self.weights).max(initial=0) + 1
        return Times(self._lead[:, :used], self._lead[:, :used], self.weights[:used])
