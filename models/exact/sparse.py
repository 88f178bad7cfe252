"""`exact` where lines are short: list the sets that fit, discard by duals, and cover the jobs.

It assumes a plain problem. docs/bounds.md has the proof.
"""

from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dfsp.core.numbers import IntArray
from dfsp.models.exact.cover import bytes_to_cover, find_cover
from dfsp.models.exact.duals import multipliers, scale_of, summed
from dfsp.models.exact.evaluator import Evaluator
from dfsp.models.exact.short_lines import ShortLines, TooManySetsError, lines_within
from dfsp.models.exact.steps import next_limit
from dfsp.models.symmetry import factory_groups
from dfsp.runtime.budget import Timer
from dfsp.runtime.run import Run
from dfsp.runtime.tuning.proofs import Proof

_BYTES_PER_COVERED_SET = 80  # what stays of a set while its columns are searched


class SparseProof:
    def __init__(self, run: Run, timer: Timer, evaluator: Evaluator, megabytes: float) -> None:
        self._run, self._problem, self._timer = run, run.problem, timer
        self._evaluator, self._megabytes = evaluator, megabytes
        self._minimax = run.problem.objective == "makespan"
        self._factories = factory_groups(run.problem)
        self._groups = Counter(self._factories.values())  # by rate
        # Under `makespan` a line costs nothing: all that counts is that it fits.
        self._scale = 0 if self._minimax else scale_of(run.problem)

    def complete(self) -> None:
        run, problem = self._run, self._problem
        if self._minimax:
            while self._is_open():
                limit = next_limit(run)
                self._settle(self._lines_within(limit), limit)
            return
        lines, step = self._lines_within(problem.horizon), 0
        while self._is_open():
            self._settle(lines, run.bound + step)
            step = 2 * step + int(run.bound * Proof.COST_STEP) + 1

    def _is_open(self) -> bool:
        return not (self._run.closed or self._timer.expired)

    def _lines_within(self, horizon: int) -> ShortLines:
        return lines_within(
            self._problem, horizon, self._evaluator, self._megabytes, self._timer.flag
        )

    def _settle(self, lines: ShortLines, limit: int) -> None:
        """Find the best schedule within the limit, or prove that there is none."""
        run = self._run
        while self._is_open() and run.bound <= (limit := min(limit, run.value - 1)):
            if self._minimax:
                lines = lines.where(lines.lower <= limit)
            if not len(lines.subsets):
                run.prove(limit + 1)
            else:
                self._try(lines, limit)

    def _try(self, lines: ShortLines, limit: int) -> None:
        """Evaluate the sets that the duals leave in doubt, or else search among the survivors."""
        problem, stop = self._problem, self._timer.flag
        fits = lines.upper <= (limit if self._minimax else problem.horizon)
        if not fits.any():
            self._evaluate(lines, np.full(len(fits), limit))
            return
        duals = multipliers(problem, self._groups, lines.subsets[fits], lines.upper[fits], stop)
        if self._timer.expired:
            return
        worth = summed(duals, lines.subsets)
        floors = {
            rate: int((rate * self._scale * lines.upper - worth)[fits].min())
            for rate in self._groups
        }
        least = int(duals.sum()) + sum(floors[rate] * n for rate, n in self._groups.items())
        budget = limit * self._scale - least
        cutoffs = self._longest_to_survive(worth, floors, max(budget, 0))
        # A set is left alone if no better sequence than the known one would matter.
        better = np.where(fits, -1, limit) if self._minimax else lines.upper - 1
        # With no set in doubt, none is below its floor, so `least` is a bound.
        if not self._evaluate(lines, np.minimum(cutoffs, better)) and self._is_open():
            if self._scale:
                self._run.prove(-(-least // self._scale))
            self._cover(lines, worth, floors, budget, limit)

    def _longest_to_survive(self, worth: IntArray, floors: dict[int, int], budget: int) -> IntArray:
        """Return the makespan with which each set's reduced cost is just within the budget."""
        longest = np.full(len(worth), -1)
        for rate, floor in floors.items():
            room, per_tick = worth + (floor + budget), rate * self._scale
            own = room // per_tick if per_tick else np.where(room < 0, -1, self._problem.horizon)
            longest = np.maximum(longest, own)
        return longest

    def _evaluate(self, lines: ShortLines, cutoffs: IntArray) -> bool:
        """Evaluate the sets that may be within their cutoffs, and say if there were any."""
        at = np.flatnonzero(lines.lower <= cutoffs)
        found, done = self._evaluator.evaluate(
            lines.subsets[at], cutoffs[at], lines.lower[at], self._timer.flag
        )
        exact = done & (found <= cutoffs[at])
        lines.lower[at], lines.upper[at[exact]] = found, found[exact]
        return len(at) > 0

    def _cover(
        self, lines: ShortLines, worth: IntArray, floors: dict[int, int], budget: int, limit: int
    ) -> None:
        run, problem, stop = self._run, self._problem, self._timer.flag
        place, group_of, cost = self._columns(lines, worth, floors, budget)
        if self._timer.expired:
            return
        sizes = [(self._groups[r], -1 if problem.min_jobs else -floors[r]) for r in floors]
        columns = lines.subsets.astype(np.int32)[place], group_of, cost
        chosen = find_cover(problem.instance.n_jobs, columns, sizes, budget, stop)
        if chosen is None:
            if not self._timer.expired:  # a search that was cut short proves nothing
                run.prove(limit + 1)
            return
        sequences: list[list[int]] = [[] for _ in problem.rates]
        waiting = [[f for f, own in self._factories.items() if own == rate] for rate in floors]
        for column in chosen:
            subset, span = int(lines.subsets[place[column]]), int(lines.upper[place[column]])
            factory = waiting[group_of[column]].pop(0)
            sequences[factory] = self._evaluator.sequence(subset, span, stop)
        if sum(map(len, sequences)) == problem.instance.n_jobs:
            run.offer(sequences)

    def _columns(
        self, lines: ShortLines, worth: IntArray, floors: dict[int, int], budget: int
    ) -> tuple[NDArray[Any], ...]:
        """Return each surviving pair's place among the sets, its group and its reduced cost.

        A set is a column for each rate at which it survives, so with ties there are many more.
        """
        room = self._megabytes * 2**20 - len(lines.subsets) * _BYTES_PER_COVERED_SET
        jobs, places, groups, costs = self._problem.instance.n_jobs, [], [], []
        for group, (rate, floor) in enumerate(floors.items()):
            reduced = rate * self._scale * lines.lower - worth - floor
            places.append(
                np.flatnonzero((reduced <= budget) & (lines.subsets > 0)).astype(np.int32)
            )
            if bytes_to_cover(jobs, sum(map(len, places)), len(self._factories)) > room:
                raise TooManySetsError
            groups.append(np.full(len(places[-1]), group, dtype=np.int32))
            costs.append(reduced[places[-1]])
            if self._timer.expired:
                break
        return tuple(map(np.concatenate, (places, groups, costs)))
