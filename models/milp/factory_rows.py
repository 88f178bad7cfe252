"""The parts that the compact model and its relaxation share. docs/problem.md has the symbols."""

from itertools import combinations, pairwise, product

import numpy as np
import pyomo.environ as pyo

from dfsp.core.problem import Problem
from dfsp.models.johnson import johnson_order, pair_times
from dfsp.models.milp.grid import AnyGrid
from dfsp.models.reductions import Limits
from dfsp.models.symmetry import alike_factories, factories_by_rate, falling_order


def members(limits: Limits, factory: int) -> list[int]:
    jobs: list[int] = np.flatnonzero(limits.allowed[:, factory]).tolist()
    return jobs


def idling_machines(problem: Problem) -> list[int]:
    """The first machine never needs to idle, and the last gains nothing by it."""
    flags = problem.instance.no_idle
    return [machine for machine in range(1, len(flags) - 1) if not flags[machine]]


def add_idle_times(model: pyo.ConcreteModel, problem: Problem, places: list[list[int]]) -> None:
    """Add R[i,k,f]: how long machine i idles after place k. Each factory's places are in order."""
    machines = idling_machines(problem)
    indices = [(i, k, f) for i in machines for f in model.F for k in places[f][:-1]]
    model.R = pyo.Var(indices, within=pyo.NonNegativeReals)
    model.idling = pyo.ConstraintList()
    for i, f in product(machines, model.F):
        model.D[i, f].domain = pyo.Reals  # the next machine may wait less than this one
        for k, later in pairwise(places[f][:-1]):
            model.idling.add(model.R[i, k, f] >= model.R[i, later, f])


def idle_after(model: pyo.ConcreteModel, i: int, k: int, f: int) -> pyo.Expression:
    return model.R[i, k, f] if (i, k, f) in model.R else 0  # noqa: SIM401 - a Var has no `get`


def delay_at(model: pyo.ConcreteModel, i: int, k: int, f: int) -> pyo.Expression:
    """Return how much longer machine i + 1 has waited than machine i, as each begins place k."""
    return model.D[i, f] - idle_after(model, i + 1, k, f) + idle_after(model, i, k, f)


def add_assignment_rules(model: pyo.ConcreteModel, problem: Problem, limits: Limits) -> None:
    y = model.y
    for j, f in np.argwhere(~limits.allowed).tolist():
        y[j, f].setub(0)
    model.one_factory = pyo.Constraint(
        model.J, rule=lambda _, j: sum(y[j, f] for f in model.F) == 1
    )
    if problem.min_jobs:
        model.min_jobs = pyo.Constraint(
            model.F, rule=lambda _, f: sum(y[j, f] for j in model.J) >= limits.fewest[f]
        )


def add_makespans(
    model: pyo.ConcreteModel, problem: Problem, grid: AnyGrid, limits: Limits
) -> None:
    """Add D, C, the rules on each factory and the objective, given y."""
    p = grid.times(problem.instance.ticks)
    model.D = pyo.Var(model.I, model.F, within=pyo.NonNegativeReals)
    model.C = pyo.Var(model.F, bounds=lambda _, f: (0, grid.deadline(limits.finish[f])))
    y, D, C = model.y, model.D, model.C

    add_assignment_rules(model, problem, limits)

    def makespan(_: pyo.ConcreteModel, f: int) -> pyo.Expression:
        length = sum(D[i, f] for i in model.I) + sum(p[j][-1] * y[j, f] for j in model.J)
        return C[f] == length if model.I else C[f] >= length  # a D can take up what was rounded

    model.makespan = pyo.Constraint(model.F, rule=makespan)
    if problem.objective == "makespan":
        model.Z = pyo.Var(within=pyo.NonNegativeReals)
        model.longest = pyo.Constraint(model.F, rule=lambda _, f: C[f] <= model.Z)
        model.objective = pyo.Objective(expr=grid.rate(1) * model.Z)
    else:
        model.objective = pyo.Objective(
            expr=sum(grid.rate(problem.rates[f]) * C[f] for f in model.F)
        )


def add_johnson_cuts(
    model: pyo.ConcreteModel, problem: Problem, grid: AnyGrid, limits: Limits
) -> None:
    """For each pair of machines i < l, no order of a factory's jobs beats Johnson's.

    Where job j is absent but some job is not, the next one's head or the last one's tail stands in.
    """
    model.johnson = pyo.ConstraintList()
    y, D, instance = model.y, model.D, problem.instance
    for i, last in combinations(range(instance.n_machines), 2):
        heads, tails = pair_times(instance.ticks, np.array([i]), np.array([last]))
        ranked = johnson_order(heads, tails)[:, 0]
        for f in (f for f in model.F if limits.most[f] > 1):
            order = ranked[limits.allowed[ranked, f]]
            head, tail = heads[order, 0], tails[order, 0]
            least = np.minimum.accumulate(head[::-1])[::-1]
            if limits.fewest[f] == 0:
                least = np.zeros_like(least)
            least[1:] = np.minimum(least[1:], np.minimum.accumulate(tail)[:-1])
            delay = sum(D[q, f] for q in range(i, last)) + idle_after(model, i, 0, f)
            jobs, drift = order.tolist(), grid.times(head - tail)
            for rank, (floor, more) in enumerate(
                zip(grid.times(least), grid.times(head - least), strict=True)
            ):
                earlier = sum(drift[a] * y[jobs[a], f] for a in range(rank))
                model.johnson.add(delay >= floor + more * y[jobs[rank], f] + earlier)


def add_falling_makespans(model: pyo.ConcreteModel, problem: Problem) -> None:
    """Factories differ only in their rate, so the cheaper ones can take the longer sequences."""
    model.falling = pyo.ConstraintList()
    for f, g in pairwise(factories_by_rate(problem)):
        model.falling.add(model.C[f] >= model.C[g])


def add_symmetry_breaking(model: pyo.ConcreteModel, problem: Problem) -> None:
    if falling_order(problem):
        add_falling_makespans(model, problem)
        return
    # Factories that are wholly alike come in the order of their lowest jobs.
    model.symmetry = pyo.ConstraintList()
    for f, g in (pair for alike in alike_factories(problem) for pair in pairwise(alike)):
        for j in model.J:
            model.symmetry.add(model.y[j, g] <= sum(model.y[a, f] for a in range(j)))
