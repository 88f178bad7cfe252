"""`exact` by tables: bound every subset of jobs, evaluate the few that survive, and choose."""

import math

import numpy as np

from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem
from dfsp.models.bounds.plant import without_plant
from dfsp.models.exact.columns import Columns
from dfsp.models.exact.kinds import kind_of
from dfsp.models.exact.steps import next_limit
from dfsp.models.exact.tree import MOST_JOBS
from dfsp.models.exact.value_lists import ValueList, ValueLists
from dfsp.models.symmetry import factory_groups
from dfsp.models.timing.cut import most_nodes_needed
from dfsp.runtime.budget import Timer
from dfsp.runtime.run import Run
from dfsp.runtime.tuning.proofs import Proof, Retiming

_TABLES_PER_LIST = 5  # its bounds and makespans, and its survivors while they are evaluated


def is_too_fine(problem: Problem) -> bool:
    """Whether a line's best starts would need too large a cut."""
    return bool(problem.energy) and most_nodes_needed(problem) > Retiming.NODES_IN_A_PROOF


def fits(problem: Problem, megabytes: float, seconds: float = math.inf) -> bool:
    """Whether the tables over all subsets fit the memory, and can be filled in good time."""
    instance = problem.instance
    if len(instance.free_jobs) > MOST_JOBS:
        return False
    if problem.energy:
        too_many = seconds < math.inf and len(instance.free_jobs) > Retiming.MOST_PROVEN_JOBS
        if too_many or is_too_fine(problem) or not instance.free_jobs:
            return False
    subsets, machines = 1 << len(instance.free_jobs), instance.n_machines
    groups = factory_groups(problem).values()
    lists = len(set(groups)) if problem.features else 1
    to_bound = kind_of(without_plant(instance)).TABLES_PER_MACHINE * machines + 3
    tables = max(to_bound, 10 + len(set(groups)) * len(groups)) + _TABLES_PER_LIST * (lists - 1)
    size = 8 * tables * subsets + 2 * lists * min(Proof.MEMO_BYTES, 1024 * subsets)
    nanoseconds = (
        lists
        * subsets
        * (Proof.NANOSECONDS_PER_SUBSET + Proof.NANOSECONDS_PER_MACHINE_PAIR * machines**2)
    )
    return size <= megabytes * 2**20 and nanoseconds <= seconds * 1e9


def prove(run: Run, timer: Timer, lists: ValueLists) -> None:
    """Raise the run's bound until it meets the best schedule, improving that if need be."""
    if not timer.expired:
        _Proof(run, timer, lists).complete()


class _Proof:
    def __init__(self, run: Run, timer: Timer, lists: ValueLists) -> None:
        self._run, self._problem, self._timer = run, run.problem, timer
        self._lists = lists

    def complete(self) -> None:
        run = self._run
        self._columns(run.value - 1)
        while not (run.closed or self._timer.expired):
            limit = next_limit(run)
            self._evaluate_survivors(limit)
            if run.bound <= limit and not self._timer.expired:
                self._choose()
                return

    def _columns(self, limit: int) -> Columns:
        """Survey the columns by the bounds as they stand, and tell the run what that proves."""
        columns = Columns(self._problem, self._lists, limit, self._timer.flag)
        total = columns.best_total()
        if not self._timer.expired:  # tables that were cut short prove nothing
            self._run.prove(total)
        return columns

    def _evaluate_survivors(self, limit: int) -> None:
        """Evaluate until every column within the limit is exact, or none is left."""
        while self._score_batch(limit):
            self._lists.update(self._timer.flag)

    def _score_batch(self, limit: int) -> bool:
        """Say if there was any to do. A survey's tables are freed before the next are made."""
        unevaluated = self._unevaluated(self._columns(limit), limit)
        for value_list, (subsets, cutoffs) in unevaluated.items():
            if self._timer.expired:
                return False
            batch = self._next_batch(subsets, value_list.bounds)
            value_list.evaluate(subsets[batch], cutoffs[batch], self._timer.flag)
        return bool(unevaluated) and not self._timer.expired

    def _next_batch(self, subsets: IntArray, bounds: IntArray) -> IntArray:
        """Small subsets are cheap to evaluate, and their values rule out many large ones.

        Those without job 1 go first, since each that fails takes its complement with it.
        """
        instance, jobs = self._problem.instance, len(self._problem.instance.free_jobs)
        if self._problem.objective == "makespan" and instance.n_factories == 2:
            # Both sides must fit, so the one that is likelier to fail goes first.
            likelier = bounds[subsets] + (subsets & 1) > bounds[::-1][subsets]
            smaller = 2 * np.bitwise_count(subsets) <= jobs + 1
            batches = map(np.flatnonzero, (likelier & smaller, likelier))
            return next((b for b in batches if len(b) > Proof.LEAST_BATCH), np.arange(len(subsets)))
        turns = 2 * np.bitwise_count(subsets) + (subsets & 1)
        quota = 0
        if instance.n_factories > 2:  # a survey then takes 3^n steps, so it must be worth its cost
            quota = 3**jobs // Proof.SURVEY_STEPS_PER_EVALUATION
        last = np.sort(turns)[min(quota, len(turns) - 1)]
        return np.flatnonzero(turns <= max(last, 2 * Proof.ALWAYS_EVALUATED + 1))

    def _unevaluated(
        self, columns: Columns, limit: int
    ) -> dict[ValueList, tuple[IntArray, IntArray]]:
        """Return the survivors that each list has no exact value for, with their cutoffs."""
        wanted: dict[ValueList, IntArray] = {}
        for group in set(columns.groups):
            if self._run.bound > limit or self._timer.expired:
                return {}
            value_list, (subsets, room) = self._lists.list_of(group), columns.survivors(group)
            cutoffs = wanted.setdefault(value_list, np.full(len(value_list.bounds), -1))
            own = self._lists.cutoffs(self._problem, group, room)
            cutoffs[subsets] = np.maximum(cutoffs[subsets], own)
        return {
            value_list: (subsets, cutoffs[subsets])
            for value_list, cutoffs in wanted.items()
            if len(subsets := np.flatnonzero((cutoffs >= 0) & ~value_list.exact))
        }

    def _choose(self) -> None:
        """Offer a partition that meets the bound. All of its columns have been evaluated."""
        run, stop = self._run, self._timer.flag
        columns = self._columns(run.bound)
        if self._timer.expired:
            return
        lines, free = (
            list(map(list, self._problem.instance.prefixes)),
            self._problem.instance.free_jobs,
        )
        for factory, group, subset in columns.best_partition():
            lines[factory] += [free[at] for at in self._lists.list_of(group).sequence(subset, stop)]
        if sum(map(len, lines)) == self._problem.instance.n_jobs:
            best = run.retimer.starts(lines, self._timer, exactly=True) if run.retimer else None
            run.offer(lines, best)
