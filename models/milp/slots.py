"""Positions counted from both ends of a line, which binds the model more tightly than from one.

A factory's slots fill in the order first, last, second, last but one, and so on. Jobs beyond its
slots are pooled, which makes the model a relaxation. docs/bounds.md has the proof.
"""

from collections.abc import Sequence

import pyomo.environ as pyo

from dfsp.core.problem import Problem
from dfsp.models.milp.factory_rows import add_idle_times, add_makespans, delay_at, members
from dfsp.models.milp.grid import Grid
from dfsp.models.reductions import Limits


def along_the_line(slots: Sequence[int]) -> list[int]:
    return [*slots[0::2], *slots[1::2][::-1]]


def build(
    problem: Problem, grid: Grid, limits: Limits, most_slots: int, whole: bool = True
) -> pyo.ConcreteModel:
    """Build all but the cuts and the symmetry breaking. Unless `whole`, a job may be split."""
    instance = problem.instance
    slots = [range(min(most_slots, most)) for most in limits.most]
    pooled = any(most > most_slots for most in limits.most)
    model = pyo.ConcreteModel()
    model.J = pyo.Set(initialize=range(instance.n_jobs))
    model.F = pyo.Set(initialize=range(instance.n_factories))
    model.I = pyo.Set(initialize=range(instance.n_machines - 1))
    jobs = [members(limits, f) for f in model.F]
    places = [(j, s, f) for j in model.J for f in model.F if limits.allowed[j, f] for s in slots[f]]
    model.x = pyo.Var(places, within=pyo.Binary if whole else pyo.UnitInterval)
    model.y = pyo.Var(
        model.J, model.F, within=pyo.Binary if whole and not pooled else pyo.UnitInterval
    )
    model.o = pyo.Var([(s, f) for f in model.F for s in slots[f]], within=pyo.Binary)
    model.rows = pyo.ConstraintList()

    add_makespans(model, problem, grid, limits)
    add_idle_times(model, problem, list(map(along_the_line, slots)))
    times = grid.times(instance.ticks)
    drifts = grid.times(instance.ticks[:, :-1] - instance.ticks[:, 1:])
    for f in model.F:
        _add_slots(model, f, jobs[f], slots[f], limits.fewest[f], limits.most[f])
        _add_delays(model, f, jobs[f], slots[f], times, drifts)
    return model


def _add_slots(
    model: pyo.ConcreteModel, f: int, jobs: list[int], slots: range, fewest: int, most: int
) -> None:
    x, y, o, add = model.x, model.y, model.o, model.rows.add
    if most > len(slots):
        add((fewest, sum(y[j, f] for j in jobs), most))
    for s in slots:
        add(sum(x[j, s, f] for j in jobs) == o[s, f])
        if s < fewest:
            o[s, f].setlb(1)
        elif s:
            add(o[s, f] <= o[s - 1, f])
    for j in jobs:
        pooled = y[j, f] - sum(x[j, s, f] for s in slots)
        add(pooled >= 0 if most > len(slots) else pooled == 0)
        if most > len(slots) > fewest:
            add(pooled <= o[slots[-1], f])  # the middle stays empty until the ends are full


def _add_delays(
    model: pyo.ConcreteModel,
    f: int,
    jobs: list[int],
    slots: range,
    p: list[list[float]],
    drifts: list[list[float]],
) -> None:
    x, y, add = model.x, model.y, model.rows.add
    fronts, backs = slots[0::2], slots[1::2]
    for i in model.I:
        drift = [row[i] for row in drifts]
        for k, s in enumerate(fronts):
            earlier = sum(drift[j] * x[j, t, f] for j in jobs for t in fronts[:k])
            add(delay_at(model, i, s, f) >= earlier + sum(p[j][i] * x[j, s, f] for j in jobs))
        for k, s in enumerate(backs):
            later = sum(drift[j] * x[j, t, f] for j in jobs for t in backs[:k])
            total = sum(drift[j] * y[j, f] for j in jobs)
            own = sum(p[j][i + 1] * x[j, s, f] for j in jobs)
            add(delay_at(model, i, s, f) >= total - later + own)
