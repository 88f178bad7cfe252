"""The linear program of `bottleneck`, which shares out jobs over factories and spans of time."""

from itertools import pairwise

import numpy as np

from dfsp.core.numbers import IntArray
from dfsp.models.bounds.machine_time import MachineTime, Spans
from dfsp.models.master import Master
from dfsp.runtime.tuning.proofs import Bottleneck


class Shares:
    """Each job's shares add up to 1, and each line's. No period has more work than its line's time.

    It has the jobs in some `rows`, each with a `weight`.
    """

    def __init__(self, sites: list[MachineTime], rows: IntArray, weight: float) -> None:
        self._sites, self._rows, self._weight = sites, rows, weight
        wholes, periods = len(rows) + len(sites), [len(site.edges) - 1 for site in sites]
        self._firsts, count = np.cumsum([wholes, *periods]), sum(periods)
        self._master = Master([1] * wholes + [-np.inf] * count, [1] * wholes + [0] * count)
        self.value, self._worth = np.inf, np.full(len(rows), np.inf)
        self._has_job = [np.zeros(site.jobs.costs[rows].shape, np.bool_) for site in sites]
        self._has_line = [np.isin(site.line.ends, site.edges) for site in sites]
        # Times and costs count in those of a mean job.
        self._tick = weight * max(float(np.mean([site.times.mean() for site in sites])), 1)
        typical = sum(float(np.median(site.line.costs)) for site in sites) / len(rows)
        typical += weight * float(np.mean([np.median(site.jobs.costs[rows]) for site in sites]))
        self._money = max(typical, 1.0)
        for factory, wanted in enumerate(self._has_line):
            self._add_lines(factory, np.flatnonzero(wanted))
        # Until the columns can share out all the work, it may overflow at a high charge.
        overflow = -np.eye(count, self._master.rows, wholes, np.float32)
        self._master.add_columns(Bottleneck.OVERFLOW, overflow)

    def add(self, jobs: list[np.ndarray], lines: list[IntArray]) -> bool:
        """Add the best choices, given their costs with the charges. Say whether any were new."""
        found = False
        for factory, (site, costs) in enumerate(zip(self._sites, jobs, strict=True)):
            best, had = costs.argmin(axis=1), self._has_job[factory]
            new = site.able[self._rows] & ~had[np.arange(len(best)), best]
            chosen = np.flatnonzero(new & (costs.min(axis=1) < self._worth))
            had[chosen, best[chosen]] = True
            spans = Spans(*(table[self._rows[chosen], best[chosen]] for table in site.jobs))
            self._add(factory, chosen, spans, self._weight, self._weight)
            if line_is_new := not self._has_line[factory][end := lines[factory].argmin()]:
                self._add_lines(factory, np.array([end]))
            found |= bool(len(chosen)) or line_is_new
        return found

    def _add_lines(self, factory: int, chosen: IntArray) -> None:
        starts, ends, costs = self._sites[factory].line
        self._has_line[factory][chosen] = True
        row = np.full(len(chosen), len(self._rows) + factory)
        self._add(factory, row, Spans(starts, ends[chosen], costs[chosen]), -1, 1)

    def _add(self, factory: int, wholes: IntArray, spans: Spans, work: float, cost: float) -> None:
        edges, (first, last) = self._sites[factory].edges, self._firsts[factory : factory + 2]
        covered = edges.clip(spans.starts[:, None], spans.ends[:, None])
        columns = np.zeros((len(wholes), self._master.rows), np.float32)
        columns[:, first:last] = np.diff(covered) * work / self._tick
        columns[np.arange(len(wholes)), wholes] = 1
        self._master.add_columns(spans.costs * cost / self._money, columns)

    def solve(self, seconds: float) -> list[np.ndarray]:
        """Return the charge on a tick of each period, by factory."""
        value, duals = self._master.solve(seconds)
        self.value, duals = value * self._money, duals * self._money
        self._worth = duals[: len(self._rows)] / self._weight
        return [-duals[first:last] / self._tick for first, last in pairwise(self._firsts)]
