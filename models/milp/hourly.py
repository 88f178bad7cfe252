"""The time-indexed part of the MILP, where energy is priced by the hour."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

import numpy as np
import pyomo.environ as pyo

from dfsp.core.energy import Energy
from dfsp.core.instance import Instance
from dfsp.core.numbers import IntArray
from dfsp.core.problem import Sequences
from dfsp.models.milp.formulation import Reading
from dfsp.models.milp.grid import AnyGrid
from dfsp.models.milp.open_time import MachineClocks, done_in, open_spans
from dfsp.models.milp.size import metered_machines
from dfsp.models.reductions import Limits


def add_surcharge(
    model: pyo.ConcreteModel, energy: Energy, grid: AnyGrid, limits: Limits, clocks: MachineClocks
) -> pyo.Expression:
    """Add w[i,k,f,p,t]: position k takes p ticks on machine i, from its open time t.

    An empty position takes none, and follows on at once. Return the surcharge.
    """
    instance, choices = energy.instance, {}
    for i, f in metered_machines(energy):
        last = int(instance.hours_of(f, i).open_time(limits.finish[f]))
        lengths = np.union1d(instance.ticks_in(f)[limits.allowed[:, f], i], 0).tolist()
        choices[i, f] = [(p, t) for p in lengths for t in range(last - p + 1)]
    indices = [
        (i, k, f, *own) for (i, f), spans in choices.items() for k in model.K for own in spans
    ]
    model.w = pyo.Var(indices, within=pyo.Binary)
    model.hourly = pyo.ConstraintList()
    terms: list[pyo.Expression] = []
    for (i, f), spans in choices.items():
        _tie_to_positions(model, instance, grid, i, f, spans, clocks)
        terms += _costs(model, energy, grid, i, f, spans)
    return grid.value(sum(energy.bases)) + sum(terms)


def _tie_to_positions(
    model: pyo.ConcreteModel,
    instance: Instance,
    grid: AnyGrid,
    i: int,
    f: int,
    spans: list[tuple[int, int]],
    clocks: MachineClocks,
) -> None:
    w, x, add = model.w, model.x, model.hourly.add
    times, ends = instance.ticks_in(f)[:, i].tolist(), grid.times(np.sum(spans, axis=1))
    by_length, covering = defaultdict(list), defaultdict(list)
    for p, t in spans:
        by_length[p].append(t)
        for tick in range(t, t + p):
            covering[tick].append((p, t))
    for k in model.K:
        add(sum(w[i, k, f, p, t] for p, t in spans) == 1)
        for p in by_length.keys() - {0}:
            chosen = sum(x[j, k, f] for j in model.J if times[j] == p)
            add(sum(w[i, k, f, p, t] for t in by_length[p]) == chosen)
        done = clocks.done(i, k, f)
        add(done == sum(end * w[i, k, f, p, t] for (p, t), end in zip(spans, ends, strict=True)))
        if k:
            add(done - clocks.done(i, k - 1, f) <= max(ends) * sum(x[j, k, f] for j in model.J))
    # These follow from the order of the positions, but they bind the relaxation far more.
    for own in covering.values():
        add(sum(w[i, k, f, p, t] for k in model.K for p, t in own) <= 1)


def _costs(
    model: pyo.ConcreteModel,
    energy: Energy,
    grid: AnyGrid,
    i: int,
    f: int,
    spans: list[tuple[int, int]],
) -> Iterator[pyo.Expression]:
    """A gap's standby is the running total of the price at its end, less that at its beginning."""
    paid = energy.curves[f][i].total(np.arange(max(map(sum, spans)) + 1)).tolist()
    power, standby, least = int(energy.power[i]), int(energy.standby[i]), int(energy.rates.least[f])
    for k, (p, t) in product(model.K, spans):
        gaps = (paid[t] if k else 0) - (paid[t + p] if k < model.K.last() else 0)
        if cost := power * (paid[t + p] - paid[t] - least * p) + standby * gaps:
            yield grid.value(cost) * model.w[i, k, f, p, t]


def set_ticks(
    model: pyo.ConcreteModel, instance: Instance, lines: Sequences, starts: IntArray | None
) -> None:
    """Give w, if the model has it, its values in a timetable."""
    if model.component("w") is not None:
        spans = open_spans(instance, lines, starts, len(model.K))
        for i, k, f, p, t in model.w:
            model.w[i, k, f, p, t].value = int(spans[i, k, f] == (t, t + p))


def starts_in(
    model: pyo.ConcreteModel, instance: Instance, lines: Sequences, value: Reading
) -> IntArray:
    """Return a solution's starts in ticks, with a row per job."""
    starts, release = np.zeros_like(instance.ticks), instance.plant.release
    for f, jobs in enumerate(map(list, lines)):
        ready = starts[jobs, 0] if release is None else release[jobs]
        for i, times in enumerate(instance.ticks_in(f)[jobs].T):
            hours = instance.hours_of(f, i)
            # Rounding all alike keeps every rule, since each is a whole lag between two of them.
            read = [value(done_in(model, i, k, f)) + 0.25 for k in range(len(jobs))]
            done = np.floor(read).astype(np.int64)
            ready = np.maximum.accumulate(np.maximum(hours.first_moment(done), ready))
            starts[jobs, i] = np.minimum(hours.last_moment(done - times), ready)
    return starts
