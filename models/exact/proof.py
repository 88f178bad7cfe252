"""The method `exact`: bound every subset of jobs, price the few that survive, and choose."""

import math

import numpy as np

from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem
from dfsp.models.exact.columns import Columns, useful_rates
from dfsp.models.exact.pricing import make_pricer, price_all
from dfsp.models.exact.subsets import subset_bounds
from dfsp.models.milp.remote import ask_highs
from dfsp.runtime.budget import Timer
from dfsp.runtime.run import Run

_TRIVIAL_TURN = 13  # up to six jobs
_MOST_JOBS = 30  # the pricer keeps a set of jobs in 32 bits


def fits(problem: Problem, megabytes: int, seconds: float = math.inf) -> bool:
    """Whether the tables over all subsets fit the memory, and can be filled in good time."""
    instance, rates = problem.instance, useful_rates(problem)
    if instance.n_jobs > _MOST_JOBS:
        return False
    subsets, machines = 1 << instance.n_jobs, instance.n_machines
    tables = max(machines + 3, 10 + len(set(rates.values())) * len(rates))
    nanoseconds = subsets * (1000 + 5 * machines**2)
    return 8 * tables * subsets <= megabytes << 20 and nanoseconds <= seconds * 1e9


class Prices:
    """What is known of each subset's least makespan. It depends on the times alone."""

    def __init__(self, problem: Problem, timer: Timer) -> None:
        self.pricer = make_pricer(problem.instance.ticks)
        self.bounds = subset_bounds(problem.instance.ticks, timer.flag)
        self.exact = np.zeros(len(self.bounds), dtype=np.bool_)  # the bound is the makespan


def prove(run: Run, timer: Timer, prices: Prices | None = None) -> None:
    """Raise the run's bound until it meets the best schedule, improving that if need be."""
    _Proof(run, timer, prices or Prices(run.problem, timer)).complete()


class _Proof:
    def __init__(self, run: Run, timer: Timer, prices: Prices) -> None:
        self._run, self._problem, self._timer = run, run.problem, timer
        self._pricer, self._bounds, self._priced = prices.pricer, prices.bounds, prices.exact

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
        self._pricer.tree.memo_sets[:] = 0
        while True:
            columns = self._columns(limit)
            if self._run.bound > limit or self._timer.expired:
                return
            subsets, cutoffs = self._unpriced(columns)
            if not len(subsets) or self._timer.expired:
                return
            batch = self._next_batch(subsets)
            price_all(
                *self._pricer,
                subsets[batch],
                cutoffs[batch],
                self._bounds,
                self._priced,
                self._timer.flag,
            )

    def _next_batch(self, subsets: IntArray) -> IntArray:
        """Small subsets are cheap to price, and their prices rule out many large ones.

        Those without job 1 go first, since each that fails takes its complement with it.
        """
        instance = self._problem.instance
        turns = 2 * np.bitwise_count(subsets) + (subsets & 1)
        # Among three factories or more, a survey takes 3^n steps, so it must be worth its cost.
        quota = 3**instance.n_jobs // 10_000 if instance.n_factories > 2 else 0
        last = np.sort(turns)[min(quota, len(turns) - 1)]
        return np.flatnonzero(turns <= max(last, _TRIVIAL_TURN))

    def _unpriced(self, columns: Columns) -> tuple[IntArray, IntArray]:
        cutoffs = np.full(len(self._bounds), -1)
        for rate in set(useful_rates(self._problem).values()):
            subsets, longest = columns.survivors(rate)
            cutoffs[subsets] = np.maximum(cutoffs[subsets], longest)
        subsets = np.flatnonzero((cutoffs >= 0) & ~self._priced)
        return subsets, cutoffs[subsets]

    def _choose(self) -> None:
        """Have HiGHS pick a partition from the columns that can meet the bound."""
        run, problem, bounds = self._run, self._problem, self._bounds
        columns = self._columns(run.bound)
        rates, options = useful_rates(problem), []
        for rate in rates.values():
            subsets, _ = columns.survivors(rate)
            costs = rate * bounds[subsets]
            options.append(list(zip(subsets.tolist(), costs.tolist(), strict=True)))
        arguments = problem.instance.n_jobs, options, problem.objective == "makespan"
        for report in ask_highs("exact.partition", arguments, self._timer):
            lines: list[list[int]] = [[] for _ in problem.rates]
            for f, subset in zip(rates, report.solution or [], strict=False):
                lines[f] = self._pricer.best_sequence(subset, int(bounds[subset]), self._timer.flag)
            if sum(map(len, lines)) == problem.instance.n_jobs:
                run.offer(lines)
