"""Set partitioning: give each factory one of its priced subsets, and each job to one factory."""

import pyomo.environ as pyo

from dfsp.models.milp.highs import Formulation, Reading


def formulate(jobs: int, columns: list[list[tuple[int, int]]], minimax: bool) -> Formulation:
    """`columns[f]` lists the (subset, cost) pairs that are open to factory f."""
    # Only differences matter, and small numbers keep within the solver's tolerances.
    lowest = [min(cost for _, cost in options) for options in columns]
    if minimax:
        lowest = [max(lowest)] * len(columns)
    cost = {
        (f, subset): max(value - lowest[f], 0)
        for f, options in enumerate(columns)
        for subset, value in options
    }
    unit = max(max(cost.values()) / 10**6, 1)

    model = pyo.ConcreteModel()
    model.z = z = pyo.Var(list(cost), within=pyo.Binary)
    factories = range(len(columns))
    model.one_subset = pyo.Constraint(
        factories, rule=lambda _, f: sum(z[f, subset] for subset, _ in columns[f]) == 1
    )
    model.one_factory = pyo.Constraint(
        range(jobs),
        rule=lambda _, j: sum(z[f, subset] for f, subset in cost if subset >> j & 1) == 1,
    )
    spent = [sum(cost[f, s] / unit * z[f, s] for s, _ in columns[f]) for f in factories]
    if minimax:
        model.Z = pyo.Var(within=pyo.NonNegativeReals)
        model.longest = pyo.Constraint(factories, rule=lambda _, f: spent[f] <= model.Z)
    model.objective = pyo.Objective(expr=model.Z if minimax else sum(spent))

    def subsets(value: Reading) -> list[int]:
        return [subset for f, subset in cost if value(z[f, subset]) > 0.5]

    return Formulation(model, subsets, options={"mip_abs_gap": 0.5 / unit, "presolve": "off"})
