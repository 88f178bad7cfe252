"""What is known of each set of jobs as one line: a bound on its value, or the value itself."""

from typing import Protocol

import numpy as np

from dfsp.core.evaluation import makespan
from dfsp.core.hours import open_in_any
from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem
from dfsp.core.selection import only_jobs
from dfsp.models.bounds.plant import ends_alone, least_setups, without_plant
from dfsp.models.bounds.prefixed import free_from
from dfsp.models.exact import plant
from dfsp.models.exact.evaluator import Evaluator
from dfsp.models.exact.kinds import kind_of, make_evaluator
from dfsp.models.exact.subsets import NEVER, subset_maxima, subset_sums
from dfsp.models.symmetry import factory_groups
from dfsp.runtime.compiling.records import Flag


class ValueList:
    """The bounds of all subsets, of which some are exact, and what evaluates more."""

    def __init__(self, evaluator: Evaluator, bounds: IntArray) -> None:
        self._evaluator, self.bounds = evaluator, bounds
        self.exact = np.zeros(len(bounds), dtype=np.bool_)

    def evaluate(self, subsets: IntArray, cutoffs: IntArray, stop: Flag) -> None:
        bounds, done = self._evaluator.evaluate(subsets, cutoffs, self.bounds[subsets], stop)
        self.bounds[subsets], self.exact[subsets] = bounds, done & (bounds <= cutoffs)

    def sequence(self, subset: int, stop: Flag) -> list[int]:
        return self._evaluator.sequence(subset, int(self.bounds[subset]), stop)


class ValueLists(Protocol):
    def list_of(self, group: int) -> ValueList: ...

    def values(self, problem: Problem, group: int, limit: int) -> IntArray:
        """Bound each subset's value, or give `NEVER` if no schedule within the limit has it."""

    def cutoffs(self, problem: Problem, group: int, room: IntArray) -> IntArray:
        """Turn the most that subsets may be worth into the terms of their list."""

    def update(self, stop: Flag) -> None:
        """Draw what follows from the latest values."""


class MakespanLists:
    """For a plain problem: one list of makespans, which serves every rate and every deadline."""

    def __init__(self, problem: Problem, threads: int, stop: Flag) -> None:
        instance, kind = problem.instance, kind_of(problem.instance)
        self._instance = instance
        self._list = ValueList(make_evaluator(problem, threads), kind.subset_bounds(instance, stop))

    def list_of(self, group: int) -> ValueList:
        return self._list

    def values(self, problem: Problem, group: int, limit: int) -> IntArray:
        rates, minimax = factory_groups(problem).values(), problem.objective == "makespan"
        # This assumes that joining two lines adds no time. The other factories together then take
        # at least as long as one would.
        spans, rest = self._list.bounds, self._list.bounds[::-1]
        longest = min(problem.horizon, limit) if minimax else problem.horizon
        usable = (spans <= longest) & (rest <= (len(rates) - 1) * longest)
        if not minimax:
            usable &= group * spans + min(rates) * rest <= limit
        return np.where(usable, group * spans, NEVER)

    def cutoffs(self, problem: Problem, group: int, room: IntArray) -> IntArray:
        return np.minimum(room // group, problem.horizon) if group else 0 * room + problem.horizon

    def update(self, stop: Flag) -> None:
        """A set takes as long as any within it, but only if no inner machine is no-idle."""
        if any(self._instance.no_idle[1:-1]):
            return
        for job in range(self._instance.n_jobs):
            if stop[0]:
                return
            without, with_job = self._list.bounds.reshape(-1, 2, 1 << job).swapaxes(0, 1)
            np.maximum(with_job, without, out=with_job)


class WholeValueLists:
    """For any plant: a list of whole values for each group, under this problem's own rules."""

    def __init__(self, problem: Problem, threads: int, stop: Flag) -> None:
        self._lists: dict[int, ValueList] = {}
        self._spans: dict[int, IntArray] = {}
        self._trees: dict[int, plant.PlantTree] = {}
        for group in set(factory_groups(problem).values()):
            self._spans[group] = spans = _makespan_bounds(problem, group, stop)
            if stop[0]:
                return
            tree = plant.make_tree(problem, group)
            if plant.appending_never_pays(problem):
                self._trees[group] = tree
            bounds = np.zeros_like(spans)
            bounds[0] = min(plant.value_of_prefix(tree), NEVER)
            if (allowed := problem.instance.allowed) is not None:
                bounds[subset_sums(~allowed[problem.instance.free_jobs, group]) > 0] = NEVER
            plant.raise_by_last_job(tree, spans.data, bounds.data, stop)
            evaluator = make_evaluator(problem, threads, group)
            bounds += problem.rates[group] * spans.clip(problem.least_span)
            if problem.energy:
                bounds[0] = plant.priced_value_of_prefix(tree)
            self._lists[group] = ValueList(evaluator, np.minimum(bounds, NEVER))
            self._lists[group].exact[0] = True

    def list_of(self, group: int) -> ValueList:
        return self._lists[group]

    def values(self, problem: Problem, group: int, limit: int) -> IntArray:
        return self._lists[group].bounds.copy()

    def cutoffs(self, problem: Problem, group: int, room: IntArray) -> IntArray:
        return room

    def update(self, stop: Flag) -> None:
        for group, tree in self._trees.items():
            spans, bounds = self._spans[group], self._lists[group].bounds
            plant.raise_by_last_job(tree, spans.data, bounds.data, stop)


def make_value_lists(problem: Problem, threads: int, stop: Flag) -> ValueLists:
    """Bound every subset. If stopped, the lists are unfinished and must not be used."""
    return (WholeValueLists if problem.features else MakespanLists)(problem, threads, stop)


def _makespan_bounds(problem: Problem, factory: int, stop: Flag) -> IntArray:
    instance, free = problem.instance, problem.instance.free_jobs
    plant, times = instance.plant, instance.ticks_in(factory)[free]
    relaxed = only_jobs(without_plant(instance, instance.ticks_in(factory)), free)
    spans: IntArray = kind_of(relaxed).subset_bounds(relaxed, stop)
    hours = [instance.hours_of(factory, machine) for machine in range(instance.n_machines)]
    since = free_from(instance, factory)
    ends = ends_alone(instance, instance.ticks_in(factory), hours, since)[free]
    if (plant.release is not None or plant.hours is not None or since.any()) and not stop[0]:
        # The relaxed line runs at most while one of the real one's machines is open.
        running = open_in_any(hours)
        spans[1:] -= subset_maxima(-running.open_time(ends[:, 0]))[1:]
        spans = np.maximum(running.first_moment(spans), subset_maxima(ends[:, -1]))
    if plant.setups is not None or plant.hours is not None or since.any():
        tails = times.sum(axis=1, keepdims=True) - times.cumsum(axis=1)
        for machine, setups in enumerate(least_setups(instance)[free].T):
            if stop[0]:
                break
            # The first job has its head in place of a setup.
            heads = hours[machine].open_time(ends[:, machine]) - setups
            done = subset_sums(times[:, machine] + setups) - subset_maxima(-heads)
            done[0] = 0
            done = hours[machine].first_moment(done) - subset_maxima(-tails[:, machine])
            np.maximum(spans, done, out=spans)
    spans[0] = makespan(instance, instance.prefixes[factory], factory)
    return spans
