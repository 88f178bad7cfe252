"""A bound for no-idle lines that share the load, from the delays that their ends must cause.

It assumes a plain problem whose inner machines are all no-idle. docs/bounds.md has the proof.
HiGHS only suggests the multipliers: what they prove is worked out in whole numbers.
"""

from collections.abc import Iterator

import numpy as np

from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem
from dfsp.models.bounds.line_ends import LineEnd
from dfsp.models.bounds.prefixes import LARGEST, VARIANT, Prefixes, search_prefixes
from dfsp.models.bounds.quick import cost_bound
from dfsp.models.master import Master
from dfsp.runtime.budget import Timer
from dfsp.runtime.compiling.kernels import Need
from dfsp.runtime.tuning.proofs import Lagrangian

_DEEPEST = 16


def applies(problem: Problem) -> bool:
    instance = problem.instance
    return (
        not problem.features
        and instance.acts_no_idle
        and 1 < instance.n_machines <= Lagrangian.MOST_MACHINES
        and instance.n_factories <= instance.n_jobs <= Lagrangian.MOST_JOBS
    )


def needs(problem: Problem | None) -> list[Need]:
    return [Need(search_prefixes, Prefixes, VARIANT)] if problem is None or applies(problem) else []


def bounds_by_depth(problem: Problem, timer: Timer) -> Iterator[tuple[int, int]]:
    """Yield depths and bounds, for ever more jobs at each end, until time is up."""
    relaxation, instance = _Relaxation(problem, timer), problem.instance
    for depth in range(1, min(instance.n_jobs // instance.n_factories, _DEEPEST) + 1):
        if not timer.expired:
            yield from ((depth, bound) for bound in relaxation.solve(depth))


class _Relaxation:
    def __init__(self, problem: Problem, timer: Timer) -> None:
        self._problem, self._timer = problem, timer
        ticks = problem.instance.ticks
        # The search counts in 32 bits. Rounding leads down and follows up lowers every delay.
        heaviest = 2 * int(ticks.sum(axis=1).max()) * Lagrangian.WEIGHT * _DEEPEST
        self._grain = grain = heaviest // (LARGEST // 4) + 1
        low, high = ticks // grain, -(-ticks // grain)
        self._ends = LineEnd(low[:, :-1], high[:, 1:]), LineEnd(low[:, 1:], high[:, :-1])
        self._drifts = ticks[:, :-1] - ticks[:, 1:]
        self._unit = max(float(low.mean()), 1.0)  # of time, in the master
        self._long_lines = problem.instance.n_factories  # in the case that was weakest last

    def solve(self, depth: int) -> Iterator[int]:
        """Generate columns, hastily while that finds any. Each exact search gives a bound."""
        for end in self._ends:
            end.lengthen()
        master, lines, stop = self._master(), self._long_lines, self._timer.flag
        found, exactly = [end.prefixes for end in self._ends], False
        while not self._timer.expired:
            for side, prefixes in enumerate(found):
                master.add_columns(0, self._columns(side, prefixes))
            value, duals = master.solve(self._timer.remaining)
            self._take_multipliers(duals)
            known = sum(int(end.costs(end.prefixes)[:, -1].min()) for end in self._ends)
            per_line = max(value, 0) * self._unit * Lagrangian.WEIGHT / lines
            enough = known - Lagrangian.CLOSE_ENOUGH * per_line
            for exactly in (False, True):
                (front, found[0]), (back, found[1]) = (e.search(exactly, stop) for e in self._ends)
                if front + back < enough:
                    break
            if exactly:
                bound = self._bound(depth, front + back)
                if self._timer.expired:  # a search that was cut short proves nothing
                    return
                yield bound
                if front + back >= enough:
                    return

    def _master(self) -> Master:
        """Each end has a row for each pair's delay, one for each job, and one for the lines."""
        jobs, pairs = self._drifts.shape
        drifts = self._drifts.sum(axis=0) / self._grain / self._unit
        lines, none = [self._long_lines], [-np.inf] * jobs
        master = Master(
            [*[0] * pairs, *none, *lines, *drifts, *none, *lines],
            [*[np.inf] * pairs, *[1] * jobs, *lines] * 2,
        )
        delays = np.eye(pairs, master.rows // 2)
        master.add_columns(1, np.hstack([delays, delays]))
        # Until enough prefixes with no job in common are known, a dear one with none stands in.
        stand_ins = np.zeros((2, master.rows))
        stand_ins[0, master.rows // 2 - 1] = stand_ins[1, -1] = 1
        dearest = max(int(e.delays(e.prefixes)[:, -1].sum(axis=1).max()) for e in self._ends)
        master.add_columns(dearest / self._unit + 1, stand_ins)
        return master

    def _columns(self, side: int, prefixes: IntArray) -> np.ndarray:
        jobs, pairs = self._drifts.shape
        columns = np.zeros((len(prefixes), 2, pairs + jobs + 1), np.float32)
        columns[:, side, :pairs] = -self._ends[side].delays(prefixes)[:, -1] / self._unit
        np.put_along_axis(columns[:, side], pairs + prefixes, 1, axis=1)
        columns[:, side, -1] = 1
        return columns.reshape(len(prefixes), 2 * (pairs + jobs + 1))

    def _take_multipliers(self, duals: np.ndarray) -> None:
        (front, back), pairs, weight = self._ends, self._drifts.shape[1], Lagrangian.WEIGHT
        front.weights = np.rint(duals[:pairs].clip(0, 1) * weight).astype(np.int64)
        back.weights = weight - front.weights
        for end, own in zip(self._ends, duals.reshape(2, -1), strict=True):
            penalties = -own[pairs:-1] * self._unit * weight
            end.penalties = np.rint(penalties.clip(0, LARGEST // 4 // _DEEPEST)).astype(np.int64)

    def _bound(self, depth: int, long_ends: int) -> int:
        """Take the weakest case, by how many lines have fewer than `depth` jobs."""
        problem, (front, back), weight = self._problem, self._ends, Lagrangian.WEIGHT
        factories, grain = problem.instance.n_factories, self._grain
        # What each job adds to its line, wherever it stands.
        shares = self._drifts.astype(object) @ back.weights.astype(object)
        shares += problem.instance.ticks[:, -1].astype(object) * weight
        largest = np.sort(np.maximum(shares, 0))[::-1]
        rest = shares.sum() - grain * int(front.penalties.sum() + back.penalties.sum())
        short_ends, bounds = self._short_ends(depth), {}
        most_short = factories - 1 if problem.min_jobs < depth else 0
        for short in range(most_short + 1):
            lines = factories - short
            total = rest + grain * (lines * long_ends + short * short_ends)
            in_long = rest + grain * lines * long_ends - largest[: short * (depth - 1)].sum()
            longest = max(-(-total // (weight * factories)), -(-in_long // (weight * lines)))
            if longest > problem.horizon:
                bounds[lines] = problem.worst_value + 1
            elif problem.objective == "makespan":
                bounds[lines] = longest
            else:
                bounds[lines] = cost_bound(problem, -(-total // weight))
        self._long_lines = min(bounds, key=bounds.__getitem__)
        return int(bounds[self._long_lines])

    def _short_ends(self, depth: int) -> int:
        """Bound what the two ends of any line cost. A lone job is at both."""
        if not self._problem.min_jobs:
            return 0
        alone = np.arange(len(self._drifts))[:, None]
        front, back = self._ends
        least = int((front.costs(alone) + back.costs(alone)).min())
        if depth <= 2:
            return least
        return min(least, sum(end.least_cost(2, self._timer.flag) for end in self._ends))
