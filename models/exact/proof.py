"""The method `exact`: bound every subset of jobs, price the few that survive, and choose."""

import math

import numpy as np

from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem
from dfsp.models.exact import tree
from dfsp.models.exact.branch_and_bound import best_sequence, forget, price_all
from dfsp.models.exact.columns import Columns, useful_rates
from dfsp.models.exact.kinds import KINDS, kind_of
from dfsp.models.exact.subsets import combine
from dfsp.runtime.budget import Timer
from dfsp.runtime.compiling.kernels import Need
from dfsp.runtime.run import Run
from dfsp.runtime.tuning import Proof

_MOST_JOBS = 30  # the pricer keeps a set of jobs in 32 bits


def needs(problem: Problem | None) -> list[Need]:
    """Return the kernels for a problem, or for all that there can be."""
    if problem is not None and not fits(problem, math.inf):
        return []
    kinds = KINDS if problem is None else [kind_of(problem.instance)]
    variants = tree.VARIANTS if problem is None else [tree.variant(problem.instance.ticks)]
    found = [Need(price_all, kind.TREE, variant) for kind in kinds for variant in variants]
    found += [Need(kind.SUBSET_KERNEL) for kind in kinds]
    return found + [Need(combine)] * (problem is None or problem.instance.n_factories > 2)


def fits(problem: Problem, megabytes: float, seconds: float = math.inf) -> bool:
    """Whether the tables over all subsets fit the memory, and can be filled in good time."""
    instance, rates = problem.instance, useful_rates(problem)
    if instance.n_jobs > _MOST_JOBS:
        return False
    subsets, machines = 1 << instance.n_jobs, instance.n_machines
    to_bound = kind_of(instance).TABLES_PER_MACHINE * machines + 3
    tables = max(to_bound, 10 + len(set(rates.values())) * len(rates))
    nanoseconds = subsets * (
        Proof.NANOSECONDS_PER_SUBSET + Proof.NANOSECONDS_PER_MACHINE_PAIR * machines**2
    )
    return 8 * tables * subsets <= megabytes * 2**20 and nanoseconds <= seconds * 1e9


class Prices:
    """What is known of each subset's least makespan. It depends on the times alone."""

    def __init__(self, problem: Problem, timer: Timer) -> None:
        kind = kind_of(problem.instance)
        self.tree: tree.Tree = kind.make_tree(problem.instance)
        self.bounds: IntArray = kind.subset_bounds(problem.instance, timer.flag)
        self.exact = np.zeros(len(self.bounds), dtype=np.bool_)  # the bound is the makespan


def prove(run: Run, timer: Timer, prices: Prices | None = None) -> None:
    """Raise the run's bound until it meets the best schedule, improving that if need be."""
    _Proof(run, timer, prices or Prices(run.problem, timer)).complete()


class _Proof:
    def __init__(self, run: Run, timer: Timer, prices: Prices) -> None:
        self._run, self._problem, self._timer = run, run.problem, timer
        self._tree, self._bounds, self._priced = prices.tree, prices.bounds, prices.exact

    def complete(self) -> None:
        run = self._run
        self._columns(run.value - 1)
        while not (run.closed or self._timer.expired):
            # The work grows steeply with the limit. Rising by steps leaves a better bound if
            # time runs out, and spares most of the cost of a poor incumbent.
            gap = run.value - run.bound
            step = min(max(gap // 3, run.bound // 100 + 1), run.bound // 10 + 1 + gap // 50)
            limit = min(run.bound + step, run.value - 1)
            self._price_survivors(limit)
            if run.bound <= limit and not self._timer.expired:
                self._choose()
                return

    def _columns(self, limit: int) -> Columns:
        """Survey the columns by the bounds as they stand, and tell the run what that proves."""
        columns = Columns(self._problem, self._bounds, limit, self._timer.flag)
        total = columns.best_total()
        if not self._timer.expired:  # tables that were cut short prove nothing
            self._run.prove(total)
        return columns

    def _price_survivors(self, limit: int) -> None:
        """Price until every column within the limit is exact, or none is left."""
        forget(self._tree)
        while True:
            columns = self._columns(limit)
            if self._run.bound > limit or self._timer.expired:
                return
            subsets, cutoffs = self._unpriced(columns)
            if not len(subsets) or self._timer.expired:
                return
            batch = self._next_batch(subsets)
            self._price(subsets[batch], cutoffs[batch])

    def _price(self, subsets: IntArray, cutoffs: IntArray) -> None:
        bounds = self._bounds[subsets]
        done = price_all(self._tree, subsets.data, cutoffs.data, bounds.data, self._timer.flag)
        self._bounds[subsets] = bounds
        self._priced[subsets[:done]] = bounds[:done] <= cutoffs[:done]

    def _next_batch(self, subsets: IntArray) -> IntArray:
        """Small subsets are cheap to price, and their prices rule out many large ones.

        Those without job 1 go first, since each that fails takes its complement with it.
        """
        instance = self._problem.instance
        turns = 2 * np.bitwise_count(subsets) + (subsets & 1)
        # Among three factories or more, a survey takes 3^n steps, so it must be worth its cost.
        quota = 3**instance.n_jobs // Proof.SURVEY_STEPS_PER_PRICE * (instance.n_factories > 2)
        last = np.sort(turns)[min(quota, len(turns) - 1)]
        return np.flatnonzero(turns <= max(last, 2 * Proof.ALWAYS_PRICED + 1))

    def _unpriced(self, columns: Columns) -> tuple[IntArray, IntArray]:
        cutoffs = np.full(len(self._bounds), -1)
        for rate in set(useful_rates(self._problem).values()):
            subsets, longest = columns.survivors(rate)
            cutoffs[subsets] = np.maximum(cutoffs[subsets], longest)
        subsets = np.flatnonzero((cutoffs >= 0) & ~self._priced)
        return subsets, cutoffs[subsets]

    def _choose(self) -> None:
        """Offer a partition that meets the bound. All of its columns have been priced."""
        run, stop = self._run, self._timer.flag
        columns = self._columns(run.bound)
        if self._timer.expired:
            return
        lines: list[list[int]] = [[] for _ in self._problem.rates]
        for factory, subset in columns.best_partition().items():
            lines[factory] = best_sequence(self._tree, subset, int(self._bounds[subset]), stop)
        if sum(map(len, lines)) == self._problem.instance.n_jobs:
            run.offer(lines)
