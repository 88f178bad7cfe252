"""A relaxation for any size: of each factory, only the first and last few positions are modelled.

It assumes a plain problem. docs/bounds.md has the model and its proof.
"""

from dfsp.core.problem import Problem
from dfsp.models.bounds.cases import Case, Level
from dfsp.models.milp import slots
from dfsp.models.milp.factory_rows import add_falling_makespans, add_johnson_cuts
from dfsp.models.milp.formulation import Formulation
from dfsp.models.milp.grid import Grid
from dfsp.models.reductions import widest_limits

# Only the bound is wanted, so no time goes on finding solutions or on trying out branches.
_FOR_BOUNDS = {"mip_heuristic_effort": 0.0, "mip_pscost_minreliable": 0, "mip_abs_gap": 0.0}


def formulate(problem: Problem, case: Case, level: Level, grid: Grid, cutoff: float) -> Formulation:
    limits = widest_limits(problem)._replace(fewest=case.fewest, most=case.most)
    model = slots.build(problem, grid, limits, 2 * level.depth, level.whole)
    add_falling_makespans(model, problem)
    if case.crowded:
        model.rows.add(sum(model.y[j, f] for j in model.J for f in case.crowded) >= case.crowd)
    if level.johnson:
        add_johnson_cuts(model, problem, grid, limits)
    return Formulation(model, options={"objective_bound": cutoff, **_FOR_BOUNDS})
