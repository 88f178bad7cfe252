"""Factories of one machine as a network, in which a line is a path. docs/bounds.md has the model.

It assumes no setups, no prefixes and no times of 0. Every schedule is then a flow that costs what
the schedule does, so the cheapest flow is a bound. It asks for no more than one job in a line.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from dfsp.core.energy import Energy
from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem, Sequences
from dfsp.models.symmetry import alike_factories

NONE = -1  # as the row of a line's end, and of an arc that makes no job


class Arcs(NamedTuple):
    """A unit of flow counts 1 in the rows `tail` and `made`, and -1 in the row `head`."""

    tail: IntArray
    head: IntArray
    cost: IntArray
    made: IntArray
    start: IntArray  # of the job
    most: IntArray  # flow

    def only(self, chosen: Any) -> "Arcs":
        return Arcs(*(column[chosen] for column in self))


def applies(problem: Problem) -> bool:
    instance, plant = problem.instance, problem.instance.plant
    simple = plant.setups is None and plant.begun is None and not any(instance.prefixes)
    return bool(problem.energy and instance.n_machines == 1 and simple and instance.ticks.all())


def _alike_jobs(problem: Problem, energy: Energy) -> list[list[int]]:
    instance, (_, _, job_costs, lateness) = problem.instance, problem.terms
    facts = [instance.ticks_in(factory) for factory in range(instance.n_factories)]
    facts += [energy.prepaid, *(lateness[:2] if lateness else ())]
    optional = job_costs, instance.allowed, instance.plant.release, problem.latest
    table = np.column_stack([*facts, *(fact for fact in optional if fact is not None)])
    groups = defaultdict(list)
    for job, row in enumerate(table):
        groups[row.tobytes()].append(job)
    return list(groups.values())


class Network:
    """Its rows are the kinds of job, and then for each kind of factory a source and its nodes."""

    def __init__(self, problem: Problem) -> None:
        assert problem.energy
        self._problem, self._energy = problem, problem.energy
        self._jobs, self._factories = _alike_jobs(problem, problem.energy), alike_factories(problem)
        hours = (problem.instance.hours_of(alike[0], 0) for alike in self._factories)
        self._ticks = [int(own.open_time(problem.horizon)) + 1 for own in hours]
        self._sources = [len(self._jobs)]
        for ticks in self._ticks:
            self._sources.append(self._sources[-1] + 1 + 2 * ticks)
        self.rows = self._sources.pop()
        self.most_arcs = sum(self._ticks) * (len(self._jobs) + 4)
        self.fixed_cost = sum(problem.energy.bases)

    def totals(self) -> IntArray:
        """Return what each row must add up to."""
        totals = np.zeros(self.rows, np.int64)
        totals[: len(self._jobs)] = list(map(len, self._jobs))
        totals[self._sources] = list(map(len, self._factories))
        return totals

    def arcs(self) -> Arcs:
        parts = [
            np.broadcast_arrays(*map(np.atleast_1d, (*part, len(alike))))
            for alike, source, ticks in zip(
                self._factories, self._sources, self._ticks, strict=True
            )
            for part in self._arcs_of(alike[0], source, np.arange(ticks))
        ]
        return Arcs(*map(np.concatenate, zip(*parts, strict=True)))

    def _arcs_of(self, factory: int, source: int, ticks: IntArray) -> Iterator[tuple[Any, ...]]:
        """At each tick of open time, a line may be `free`, or `starting` a job."""
        problem, energy, instance = self._problem, self._energy, self._problem.instance
        hours, paid = instance.hours_of(factory, 0), energy.curves[factory][0].total(ticks)
        free, starting = source + 1 + 2 * ticks, source + 2 + 2 * ticks
        yield source, starting, 0, NONE, 0
        yield free, starting, 0, NONE, 0
        yield free, NONE, problem.rates[factory] * hours.first_moment(ticks), NONE, 0
        if not problem.min_jobs:
            yield source, NONE, 0, NONE, 0
        if not instance.no_idle[0]:
            yield free[:-1], free[1:], energy.standby[0] * np.diff(paid), NONE, 0
        release, (_, _, job_costs, late) = instance.plant.release, problem.terms
        for kind, (job, *_) in enumerate(self._jobs):
            if instance.allowed is not None and not instance.allowed[job, factory]:
                continue
            time = int(instance.ticks_in(factory)[job, 0])
            first = 0 if release is None else hours.open_time(release[job])
            last = ticks[-1] if problem.latest is None else hours.open_time(problem.latest[job])
            ends = ticks[first + time : last + 1]
            cost = energy.power[0] * (paid[ends] - paid[ends - time]) - energy.prepaid[job, factory]
            if job_costs is not None:
                cost += job_costs[job, factory]
            if late:
                delays = hours.first_moment(ends) * late.steps - late.due[job]
                cost += late.rates[job] * delays.clip(0)
            yield starting[ends - time], free[ends], cost, kind, hours.last_moment(ends - time)

    def schedule(self, used: Arcs) -> tuple[Sequences, IntArray]:
        """Return the lines and the starts of a flow, given an arc for each unit of it."""
        leaving, waiting = defaultdict(list), [iter(alike) for alike in self._jobs]
        for tail, head, _, made, start, _ in zip(*(own.tolist() for own in used), strict=True):
            leaving[tail].append((head, made, start))
        instance = self._problem.instance
        lines: list[list[int]] = [[] for _ in range(instance.n_factories)]
        starts = np.zeros_like(instance.ticks)
        for alike, source in zip(self._factories, self._sources, strict=True):
            for factory in alike:
                node = source
                while node != NONE:
                    node, made, start = leaving[node].pop()
                    if made != NONE:
                        lines[factory].append(job := next(waiting[made]))
                        starts[job] = start
        return lines, starts
