"""The rows that tie each machine's open time to the wall clock. docs/problem.md has the symbols."""

from itertools import pairwise, product

import numpy as np
import pyomo.environ as pyo

from dfsp.core.evaluation import ends_from, start_times
from dfsp.core.instance import Instance
from dfsp.core.numbers import IntArray
from dfsp.core.problem import Sequences
from dfsp.models.milp.grid import AnyGrid


class MachineClocks:
    """Where a machine closes, adds A: an operation's end in open time. And for each closed period,
    u: the operation ends after it, and v: it starts after it.

    The rows only keep E from being too early, which is all that the objectives need.
    """

    def __init__(
        self, model: pyo.ConcreteModel, instance: Instance, grid: AnyGrid, finish: list[int]
    ) -> None:
        self._model = model
        # For each closed period: its length, and the open time before it. The latter has the
        # open time before the factory's finish at its end.
        self._periods: dict[tuple[int, int], tuple[list[float], list[float]]] = {}
        for i, f in product(range(instance.n_machines), model.F):
            hours = instance.hours_of(f, i)
            if len(closed := hours.closed_within(0, finish[f])):
                worked = hours.open_time(np.append(closed[:, 0], finish[f]))
                self._periods[i, f] = grid.times(closed[:, 1] - closed[:, 0]), grid.times(worked)
        if not self._periods:
            return
        operations = [(i, k, f) for i, f in self._periods for k in model.K]
        crossings = [
            (i, k, f, q) for i, k, f in operations for q in range(len(self._periods[i, f][0]))
        ]
        model.A = pyo.Var(operations, within=pyo.NonNegativeReals)
        model.u = pyo.Var(crossings, within=pyo.Binary)
        model.v = pyo.Var(crossings, within=pyo.Binary)

    def done(self, i: int, k: int, f: int) -> pyo.Var:
        """Return an operation's end in its machine's open time."""
        return done_in(self._model, i, k, f)

    def add_operation(
        self, i: int, k: int, f: int, start: pyo.Expression, ready: pyo.Expression
    ) -> None:
        """`start` is in open time, and `ready`, when the job arrives, on the wall clock."""
        model, add = self._model, self._model.timetable.add
        if (i, f) not in self._periods:
            add(start >= ready)
            return
        lengths, worked = self._periods[i, f]
        A, E, periods = model.A[i, k, f], model.E[i, k, f], range(len(lengths))
        u, v = ([passed[i, k, f, q] for q in periods] for passed in (model.u, model.v))
        between = [later - earlier for earlier, later in pairwise([0, *worked])]
        add(start >= sum(between[q] * v[q] for q in periods))
        add(start + sum(lengths[q] * v[q] for q in periods) >= ready)
        add(between[0] + sum(between[q + 1] * u[q] for q in periods) >= A)
        add(A + sum(lengths[q] * u[q] for q in periods) <= E)
        for earlier, later in (*pairwise(u), *pairwise(v)):
            add(earlier >= later)
        # An operation of no length may fall within a closed period.
        add(ready <= E)
        if k:
            add(model.E[i, k - 1, f] <= E)


def done_in(model: pyo.ConcreteModel, i: int, k: int, f: int) -> pyo.Var:
    closes = model.component("A") is not None and (i, k, f) in model.A
    return (model.A if closes else model.E)[i, k, f]


def open_spans(
    instance: Instance, lines: Sequences, starts: IntArray | None, positions: int
) -> dict[tuple[int, int, int], tuple[int, int]]:
    """Return each position's start and end in open time. By default they are the earliest."""
    spans = {}
    for f, jobs in enumerate(map(list, lines)):
        times = instance.ticks_in(f)[jobs]
        own = start_times(instance, jobs, f) if starts is None or not jobs else starts[jobs]
        for i, ends in enumerate(ends_from(instance, jobs, f, own).T):
            done = instance.hours_of(f, i).open_time(ends).tolist() or [0]
            for k in range(positions):
                end = done[min(k, len(done) - 1)]
                spans[i, k, f] = end - (int(times[k, i]) if k < len(jobs) else 0), end
    return spans


def set_crossings(
    model: pyo.ConcreteModel, instance: Instance, lines: Sequences, starts: IntArray | None
) -> None:
    """Give u and v, if the model has them, their values in a timetable."""
    if model.component("u") is not None:
        spans = open_spans(instance, lines, starts, len(model.K))
        for i, k, f, q in model.u:
            (begun, done), worked = spans[i, k, f], instance.hours_of(f, i).worked[q]
            model.u[i, k, f, q].value = int(done > worked)
            model.v[i, k, f, q].value = int(begun >= worked)
