"""The solvers' process, which `remote` starts. It builds models, solves them and reports."""

import math

import pyomo.environ as pyo

from dfsp.core.errors import InputError
from dfsp.models.milp import highs, other_solvers
from dfsp.models.milp.formulation import DEFAULT_SOLVER, Formulation, Report, Request
from dfsp.runtime import child


def _answer(request: Request, send: child.Send) -> None:
    try:
        (highs if request.solver == DEFAULT_SOLVER else other_solvers).solve(request, send)
    except InputError as error:
        send(error)
    except Exception as error:
        send(Report(error=" ".join(f"{type(error).__name__}: {error}".split())))


def _warm_up() -> None:
    """Pyomo and HiGHS load much on their first solve, which should be no run's."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(within=pyo.Binary)
    model.row = pyo.Constraint(expr=2 * model.x >= 1)
    model.objective = pyo.Objective(expr=model.x)
    highs.solve(Request(lambda: Formulation(model), math.inf, 1, 0), lambda _: None)


if __name__ == "__main__":
    child.serve(_answer, _warm_up)
