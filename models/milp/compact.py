"""The compact MILP: a binary for each job, position and factory, and no big-M."""

import pyomo.environ as pyo

from dfsp.core.problem import Problem
from dfsp.models.milp import timed
from dfsp.models.milp.factory_rows import (
    add_assignment_rules,
    add_idle_times,
    add_johnson_cuts,
    add_makespans,
    add_symmetry_breaking,
    delay_at,
)
from dfsp.models.milp.formulation import Reading, Timetable
from dfsp.models.milp.grid import AnyGrid
from dfsp.models.milp.hourly import set_ticks, starts_in
from dfsp.models.milp.open_time import set_crossings
from dfsp.models.reductions import Limits


def build(
    problem: Problem, grid: AnyGrid, limits: Limits, break_symmetry: bool = True
) -> pyo.ConcreteModel:
    """Build the model of docs/problem.md."""
    instance = problem.instance
    model = pyo.ConcreteModel("dfsp")
    model.J = pyo.Set(initialize=range(instance.n_jobs))
    model.K = pyo.Set(initialize=range(max(limits.most)))
    model.F = pyo.Set(initialize=range(instance.n_factories))
    model.I = pyo.Set(initialize=range(instance.n_machines - 1))
    model.x = pyo.Var(model.J, model.K, model.F, within=pyo.Binary)
    model.y = pyo.Var(model.J, model.F, within=pyo.Binary)

    _add_positions(model)
    for j, k, f in model.x:
        if k >= limits.most[f] or not limits.allowed[j, f]:
            model.x[j, k, f].setub(0)
    for f, prefix in enumerate(instance.prefixes):
        for k, j in enumerate(prefix):
            model.x[j, k, f].setlb(1)
    if problem.features:
        add_assignment_rules(model, problem, limits)
        clocks = timed.add_timetable(model, problem, grid, limits)
        timed.add_objective(model, problem, grid, limits, clocks)
    else:
        add_makespans(model, problem, grid, limits)
        add_idle_times(model, problem, [list(model.K)] * instance.n_factories)
        _add_delays(model, grid.times(instance.ticks))
        add_johnson_cuts(model, problem, grid, limits)
    if break_symmetry:
        add_symmetry_breaking(model, problem)
    return model


def _add_positions(model: pyo.ConcreteModel) -> None:
    x, y = model.x, model.y

    def taken(k: int, f: int) -> pyo.Expression:
        return sum(x[j, k, f] for j in model.J)

    model.placed = pyo.Constraint(
        model.J, model.F, rule=lambda _, j, f: y[j, f] == sum(x[j, k, f] for k in model.K)
    )
    model.no_gaps = pyo.Constraint(
        model.K, model.F, rule=lambda _, k, f: taken(k, f) <= (taken(k - 1, f) if k else 1)
    )


def _add_delays(model: pyo.ConcreteModel, p: list[list[float]]) -> None:
    x = model.x

    def delay(_: pyo.ConcreteModel, i: int, k: int, f: int) -> pyo.Expression:
        earlier = sum((p[j][i] - p[j][i + 1]) * x[j, h, f] for j in model.J for h in range(k))
        return delay_at(model, i, k, f) >= earlier + sum(p[j][i] * x[j, k, f] for j in model.J)

    model.delay = pyo.Constraint(model.I, model.K, model.F, rule=delay)


def schedule(model: pyo.ConcreteModel, problem: Problem, value: Reading) -> Timetable:
    lines = [
        [j for k in model.K for j in model.J if value(model.x[j, k, f]) > 0.5] for f in model.F
    ]
    return lines, starts_in(model, problem.instance, lines, value) if problem.energy else None


def set_start(model: pyo.ConcreteModel, problem: Problem, start: Timetable) -> None:
    for variable in (*model.x.values(), *model.y.values()):
        variable.value = 0
    for f, jobs in enumerate(start[0]):
        for k, j in enumerate(jobs):
            model.x[j, k, f].value = model.y[j, f].value = 1
    set_crossings(model, problem.instance, *start)
    set_ticks(model, problem.instance, *start)
