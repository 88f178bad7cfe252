"""A relaxation for any size: of each factory, only the first and last few positions are modelled.

docs/bounds.md has the model and its proof.
"""

from itertools import combinations

import pyomo.environ as pyo

from dfsp.core.problem import Problem
from dfsp.models.bounds.cases import Case, Level
from dfsp.models.milp.factory_rows import (
    add_falling_makespans,
    add_idle_times,
    add_johnson_cuts,
    add_makespans,
    delay_at,
)
from dfsp.models.milp.formulation import Formulation
from dfsp.models.milp.grid import Grid


def formulate(problem: Problem, case: Case, level: Level, grid: Grid, cutoff: float) -> Formulation:
    instance = problem.instance
    slots = [range(min(2 * level.depth, most)) for most in case.most]
    share = pyo.Binary if level.whole else pyo.UnitInterval
    model = pyo.ConcreteModel()
    model.J = pyo.Set(initialize=range(instance.n_jobs))
    model.F = pyo.Set(initialize=range(instance.n_factories))
    model.I = pyo.Set(initialize=range(instance.n_machines - 1))
    # A factory's slots fill in the order first, last, second, last but one, and so on.
    model.S = pyo.Set(dimen=2, initialize=[(s, f) for f in model.F for s in slots[f]])
    model.x = pyo.Var(model.J, model.S, within=share)
    model.y = pyo.Var(model.J, model.F, within=pyo.UnitInterval)
    model.o = pyo.Var(model.S, within=pyo.Binary)
    model.rows = pyo.ConstraintList()

    add_makespans(model, problem, grid)
    add_falling_makespans(model, problem)
    add_idle_times(model, problem, [[*places[0::2], *places[1::2][::-1]] for places in slots])
    times = grid.times(instance.ticks)
    drifts = grid.times(instance.ticks[:, :-1] - instance.ticks[:, 1:])
    for f in model.F:
        _add_slots(model, f, slots[f], case.fewest[f], case.most[f])
        _add_delays(model, f, slots[f], times, drifts)
    if case.crowded:
        model.rows.add(sum(model.y[j, f] for j in model.J for f in case.crowded) >= case.crowd)
    if level.johnson:
        add_johnson_cuts(model, problem, combinations(range(instance.n_machines), 2), grid)
    options = {"objective_bound": cutoff, "mip_abs_gap": 0.0, **_FOR_BOUNDS}
    return Formulation(model, options=options)


# Only the bound is wanted, so no time goes on finding solutions or on trying out branches.
_FOR_BOUNDS = {"mip_heuristic_effort": 0.0, "mip_pscost_minreliable": 0}


def _add_slots(model: pyo.ConcreteModel, f: int, slots: range, fewest: int, most: int) -> None:
    x, y, o, add = model.x, model.y, model.o, model.rows.add
    add((fewest, sum(y[j, f] for j in model.J), most))
    for s in slots:
        add(sum(x[j, s, f] for j in model.J) == o[s, f])
        if s < fewest:
            o[s, f].setlb(1)
        elif s:
            add(o[s, f] <= o[s - 1, f])
    for j in model.J:
        pooled = y[j, f] - sum(x[j, s, f] for s in slots)
        add(pooled >= 0 if most > len(slots) else pooled == 0)
        if most > len(slots) > fewest:
            add(pooled <= o[slots[-1], f])  # the middle stays empty until the ends are full


def _add_delays(
    model: pyo.ConcreteModel, f: int, slots: range, p: list[list[float]], drifts: list[list[float]]
) -> None:
    x, y, add = model.x, model.y, model.rows.add
    fronts, backs = slots[0::2], slots[1::2]
    for i in model.I:
        drift = [row[i] for row in drifts]
        for k, s in enumerate(fronts):
            earlier = sum(drift[j] * x[j, t, f] for j in model.J for t in fronts[:k])
            add(delay_at(model, i, s, f) >= earlier + sum(p[j][i] * x[j, s, f] for j in model.J))
        for k, s in enumerate(backs):
            later = sum(drift[j] * x[j, t, f] for j in model.J for t in backs[:k])
            total = sum(drift[j] * y[j, f] for j in model.J)
            own = sum(p[j][i + 1] * x[j, s, f] for j in model.J)
            add(delay_at(model, i, s, f) >= total - later + own)
