"""A bound for lines that share the load, from the delays that their ends must cause.

It assumes a plain problem. Unless all inner machines are no-idle, it lets all idle.
docs/bounds.md has the proof.
HiGHS only suggests the multipliers: what they prove is worked out in whole numbers.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem
from dfsp.models.bounds.line_ends import IdlingEnd, LineEnd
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
        and 1 < instance.n_machines <= Lagrangian.MOST_MACHINES
        and instance.n_factories <= instance.n_jobs <= Lagrangian.MOST_JOBS
    )


def needs(problem: Problem | None) -> list[Need]:
    return [Need(search_prefixes, Prefixes, VARIANT)] if problem is None or applies(problem) else []


def bounds_by_depth(problem: Problem, timer: Timer) -> Iterator[tuple[int, int]]:
    """Yield depths and bounds, for ever more jobs at each end, until time is up."""
    instance = problem.instance
    relaxation = (_NoIdle if instance.acts_no_idle else _Idling)(problem, timer)
    for depth in range(1, _DEEPEST + 1):
        fits = relaxation.fewest_jobs(depth) * instance.n_factories <= instance.n_jobs
        if fits and not timer.expired:
            yield from ((depth, bound) for bound in relaxation.solve(depth))


class _Relaxation(ABC):
    """Its master's rows are each end's for the jobs and for the lines, and then the delays'."""

    def __init__(self, problem: Problem, timer: Timer) -> None:
        self._problem, self._timer, ticks = problem, timer, problem.instance.ticks
        # The search counts in 32 bits.
        heaviest = 2 * int(ticks.sum(axis=1).max()) * Lagrangian.WEIGHT * _DEEPEST
        self._grain = heaviest // (LARGEST // 4) + 1
        self._unit = max(float((ticks // self._grain).mean()), 1.0)  # of time, in the master
        self._long_lines = problem.instance.n_factories  # in the case that was weakest last
        self._ends = self._make_ends(ticks)

    @abstractmethod
    def fewest_jobs(self, depth: int) -> int:
        """Return how many jobs make a line *long*, so that both its ends count."""

    @abstractmethod
    def _make_ends(self, ticks: IntArray) -> tuple[LineEnd, LineEnd]: ...

    @abstractmethod
    def _delay_rows(self) -> tuple[np.ndarray, np.ndarray]:
        """Return their lower limits in ticks, and the columns that add up to the makespans."""

    @abstractmethod
    def _rows_of(self, side: int) -> slice:
        """Return which of those rows an end's delays are in."""

    @abstractmethod
    def _take_weights(self, duals: np.ndarray) -> None: ...

    @abstractmethod
    def _shares(self) -> np.ndarray:
        """Return what each job adds to its line, wherever it stands, times the weight."""

    @abstractmethod
    def _short_ends(self, depth: int) -> int:
        """Bound what the two ends of a line cost that is not long, and not empty."""

    def solve(self, depth: int) -> Iterator[int]:
        """Generate columns, hastily while that finds any. Each exact search gives a bound."""
        for end in self._ends:
            end.lengthen()
        master, lines, stop = self._master(), self._long_lines, self._timer.flag
        found, exactly = [end.prefixes for end in self._ends], False
        while not self._timer.expired:
            for side, prefixes in enumerate(found):
                master.add_columns(0, self._columns(side, prefixes, master.rows))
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
        jobs, lines = self._problem.instance.n_jobs, [self._long_lines]
        limits, makespans = self._delay_rows()
        master = Master(
            [*[*[-np.inf] * jobs, *lines] * 2, *limits / self._grain / self._unit],
            [*[*[1] * jobs, *lines] * 2, *limits + np.inf],
        )
        master.add_columns(1, np.pad(makespans, ((0, 0), (2 * jobs + 2, 0))))
        # Until enough prefixes with no job in common are known, a dear one with none stands in.
        stand_ins = np.zeros((2, master.rows))
        stand_ins[0, jobs] = stand_ins[1, 2 * jobs + 1] = 1
        dearest = max(int(e.delays(e.prefixes)[:, -1].sum(axis=1).max()) for e in self._ends)
        master.add_columns(dearest / self._unit + 1, stand_ins)
        return master

    def _columns(self, side: int, prefixes: IntArray, rows: int) -> np.ndarray:
        jobs, columns = self._problem.instance.n_jobs, np.zeros((len(prefixes), rows), np.float32)
        np.put_along_axis(columns, side * (jobs + 1) + prefixes, 1, axis=1)
        columns[:, side * (jobs + 1) + jobs] = 1
        delays = self._ends[side].delays(prefixes)[:, -1]
        columns[:, 2 * jobs + 2 :][:, self._rows_of(side)] = -delays / self._unit
        return columns

    def _take_multipliers(self, duals: np.ndarray) -> None:
        of_ends, of_delays = np.split(duals, [2 * self._problem.instance.n_jobs + 2])
        self._take_weights(of_delays)
        for end, own in zip(self._ends, of_ends.reshape(2, -1), strict=True):
            penalties = -own[:-1] * self._unit * Lagrangian.WEIGHT
            end.penalties = np.rint(penalties.clip(0, LARGEST // 4 // _DEEPEST)).astype(np.int64)

    def _bound(self, depth: int, long_ends: int) -> int:
        """Take the weakest case, by how many lines are not long."""
        problem, (front, back), weight = self._problem, self._ends, Lagrangian.WEIGHT
        factories, grain = problem.instance.n_factories, self._grain
        shares, fewest = self._shares(), self.fewest_jobs(depth)
        largest = np.sort(np.maximum(shares, 0))[::-1]
        rest = shares.sum() - grain * int(front.penalties.sum() + back.penalties.sum())
        short_ends, bounds = self._short_ends(depth) if problem.min_jobs else 0, {}
        most_short = factories - 1 if problem.min_jobs < fewest else 0
        for short in range(most_short + 1):
            lines = factories - short
            total = rest + grain * (lines * long_ends + short * short_ends)
            in_long = rest + grain * lines * long_ends - largest[: short * (fewest - 1)].sum()
            longest = max(-(-total // (weight * factories)), -(-in_long // (weight * lines)))
            if longest > problem.horizon:
                bounds[lines] = problem.worst_value + 1
            elif problem.objective == "makespan":
                bounds[lines] = longest
            else:
                bounds[lines] = cost_bound(problem, -(-total // weight))
        self._long_lines = min(bounds, key=bounds.__getitem__)
        return int(bounds[self._long_lines])


class _NoIdle(_Relaxation):
    """Each pair of machines has a delay, which is at least what either end forces."""

    def fewest_jobs(self, depth: int) -> int:
        return depth

    def _make_ends(self, ticks: IntArray) -> tuple[LineEnd, LineEnd]:
        """Rounding leads down and follows up lowers every delay."""
        low, high = ticks // self._grain, -(-ticks // self._grain)
        self._drifts = ticks[:, :-1] - ticks[:, 1:]
        return LineEnd(low[:, :-1], high[:, 1:]), LineEnd(low[:, 1:], high[:, :-1])

    def _delay_rows(self) -> tuple[np.ndarray, np.ndarray]:
        drifts = self._drifts.sum(axis=0)
        return np.append(0 * drifts, drifts), np.tile(np.eye(len(drifts)), 2)

    def _rows_of(self, side: int) -> slice:
        pairs = self._drifts.shape[1]
        return slice(side * pairs, (side + 1) * pairs)

    def _take_weights(self, duals: np.ndarray) -> None:
        front, back = self._ends
        front.weights = np.rint(duals[self._rows_of(0)].clip(0, 1) * Lagrangian.WEIGHT).astype(
            np.int64
        )
        back.weights = Lagrangian.WEIGHT - front.weights

    def _shares(self) -> np.ndarray:
        last = self._problem.instance.ticks[:, -1].astype(object) * Lagrangian.WEIGHT
        return np.asarray(last + self._drifts.astype(object) @ self._ends[1].weights.astype(object))

    def _short_ends(self, depth: int) -> int:
        """A lone job is at both."""
        alone = np.arange(len(self._drifts))[:, None]
        front, back = self._ends
        least = int((front.costs(alone) + back.costs(alone)).min())
        if depth <= 2:
            return least
        return min(least, sum(end.least_cost(2, self._timer.flag) for end in self._ends))


class _Idling(_Relaxation):
    """A line takes at least any machine's load, plus its idle time at both ends."""

    def fewest_jobs(self, depth: int) -> int:
        """The ends may share one job, since one counts idle time before it and the other after."""
        return 2 * depth - 1

    def _make_ends(self, ticks: IntArray) -> tuple[LineEnd, LineEnd]:
        """Where all machines may idle, rounding the times down is a relaxation."""
        self._times = ticks // self._grain
        return IdlingEnd(self._times), IdlingEnd(self._times[:, ::-1])

    def _delay_rows(self) -> tuple[np.ndarray, np.ndarray]:
        return self._times.sum(axis=0) * self._grain, np.ones((1, self._times.shape[1]))

    def _rows_of(self, side: int) -> slice:
        return slice(None, None, -1 if side else 1)

    def _take_weights(self, duals: np.ndarray) -> None:
        """They must add up to the whole weight."""
        sums = (duals.clip(0) + 1e-12).cumsum()
        weights = np.diff(np.rint(sums / sums[-1] * Lagrangian.WEIGHT), prepend=0).astype(np.int64)
        self._ends[0].weights, self._ends[1].weights = weights, weights[::-1]

    def _shares(self) -> np.ndarray:
        return np.asarray((self._times @ self._ends[0].weights).astype(object) * self._grain)

    def _short_ends(self, depth: int) -> int:
        return sum(end.least_cost(1, self._timer.flag) for end in self._ends)
