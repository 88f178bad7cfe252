"""The MILP of a real plant: the compact model's positions, with every operation's end."""

from itertools import product

import numpy as np
import pyomo.environ as pyo

from dfsp.core.problem import Problem
from dfsp.models.milp.grid import AnyGrid
from dfsp.models.milp.hourly import add_surcharge
from dfsp.models.milp.open_time import MachineClocks
from dfsp.models.reductions import Limits


def add_timetable(
    model: pyo.ConcreteModel, problem: Problem, grid: AnyGrid, limits: Limits
) -> MachineClocks:
    """Add E[i,k,f], when machine i ends position k. An empty position takes no time."""
    instance, x = problem.instance, model.x
    machines, release = range(instance.n_machines), instance.plant.release
    model.E = pyo.Var(
        machines, model.K, model.F, bounds=lambda _, i, k, f: (0, grid.deadline(limits.finish[f]))
    )
    model.timetable = pyo.ConstraintList()
    E, add = model.E, model.timetable.add
    clocks = MachineClocks(model, instance, grid, limits.finish)
    setup = _add_setups(model, problem, grid)
    r = [0] * instance.n_jobs if release is None else grid.times(release)
    for f in model.F:
        p = grid.times(instance.ticks_in(f))
        for i, k in product(machines, model.K):
            ready = E[i - 1, k, f] if i else sum(r[j] * x[j, k, f] for j in model.J)
            start = clocks.done(i, k, f) - sum(p[j][i] * x[j, k, f] for j in model.J)
            clocks.add_operation(i, k, f, start, ready)
            if k:
                free = clocks.done(i, k - 1, f) + setup.get((i, k, f), 0)
                add(start == free if instance.no_idle[i] else start >= free)
    return clocks


def _add_setups(
    model: pyo.ConcreteModel, problem: Problem, grid: AnyGrid
) -> dict[tuple[int, int, int], pyo.Expression]:
    """Add z[a,b,k,f]: position k has family b, after family a. Return each position's setup.

    z must be exact and not only high enough, since a longer setup can shorten a no-idle line.
    """
    plant = problem.instance.plant
    if plant.setups is None or plant.family is None:
        return {}
    members = {int(a): np.flatnonzero(plant.family == a).tolist() for a in np.unique(plant.family)}
    changes = [(a, b) for a, b in product(members, members) if a != b or len(members[a]) > 1]
    places = list(product(list(model.K)[1:], model.F))
    model.z = z = pyo.Var(changes, places, within=pyo.UnitInterval)
    model.changes = pyo.ConstraintList()
    for (k, f), family in product(places, members):
        entering = sum(z[a, b, k, f] for a, b in changes if b == family)
        leaving = sum(z[a, b, k, f] for a, b in changes if a == family)
        model.changes.add(entering == sum(model.x[j, k, f] for j in members[family]))
        model.changes.add(leaving <= sum(model.x[j, k - 1, f] for j in members[family]))
    s = grid.times(plant.setups)
    return {
        (i, k, f): sum(s[i][a][b] * z[a, b, k, f] for a, b in changes)
        for i, (k, f) in product(range(len(s)), places)
    }


def add_objective(
    model: pyo.ConcreteModel, problem: Problem, grid: AnyGrid, limits: Limits, clocks: MachineClocks
) -> None:
    """Add C, the rule `on_time` and the objective."""
    _, rates, job_costs, _ = problem.terms
    last, end = problem.instance.n_machines - 1, model.K.last()
    model.C = pyo.Expression(model.F, rule=lambda _, f: model.E[last, end, f])
    if problem.latest is not None:
        spare = [
            grid.deadline(problem.horizon) - grid.deadline(tick) for tick in problem.latest.tolist()
        ]
        model.on_time = pyo.Constraint(
            model.K,
            model.F,
            rule=lambda _, k, f: (
                model.E[last, k, f] + sum(spare[j] * model.x[j, k, f] for j in model.J)
                <= grid.deadline(problem.horizon)
            ),
        )
    if problem.objective == "makespan":
        model.Z = pyo.Var(within=pyo.NonNegativeReals)
        model.longest = pyo.Constraint(model.F, rule=lambda _, f: model.C[f] <= model.Z)
        model.objective = pyo.Objective(expr=grid.rate(1) * model.Z)
        return
    value = sum(grid.rate(rates[f]) * model.C[f] for f in model.F) + _add_lateness(
        model, problem, grid, max(limits.finish)
    )
    if job_costs is not None:
        value += sum(grid.value(int(job_costs[j, f])) * model.y[j, f] for j, f in model.y)
    if problem.energy:
        value += add_surcharge(model, problem.energy, grid, limits, clocks)
    model.objective = pyo.Objective(expr=value)


def _add_lateness(
    model: pyo.ConcreteModel, problem: Problem, grid: AnyGrid, horizon: int
) -> pyo.Expression:
    """Add T[u,k,f]: how late the job at position k is, if its late rate is u. Return their cost."""
    if problem.terms.lateness is None:
        return 0
    late_rates, due, steps = problem.terms.lateness
    last, distinct = problem.instance.n_machines - 1, sorted(set(late_rates.tolist()) - {0})
    # Any other job, and an empty position, is due when nothing can be late.
    unit = grid.late_steps(steps)
    never = steps // unit * grid.deadline(horizon)
    sooner = [max(never - date / unit, 0) for date in grid.times(due)]
    model.T = pyo.Var(distinct, model.K, model.F, within=pyo.NonNegativeReals)

    def late(_: pyo.ConcreteModel, u: int, k: int, f: int) -> pyo.Expression:
        date = never - sum(sooner[j] * model.x[j, k, f] for j in model.J if late_rates[j] == u)
        return model.T[u, k, f] >= steps // unit * model.E[last, k, f] - date

    model.late = pyo.Constraint(distinct, model.K, model.F, rule=late)
    return sum(grid.rate(u * unit) * model.T[u, k, f] for u, k, f in model.T)
