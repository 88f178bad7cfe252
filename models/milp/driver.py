"""The solvers' process, which `remote` starts. It builds models, solves them and reports."""

import math
import os
from functools import cache

import pyomo.environ as pyo

from dfsp.core.errors import InputError
from dfsp.models.milp import highs, other_solvers
from dfsp.models.milp.formulation import DEFAULT_SOLVER, Formulation, Report, Request
from dfsp.runtime import child

_STANDARD_ERROR = 2


def _answer(request: Request, send: child.Send) -> None:
    try:
        _load(request.solver)
        send(Report())  # the run's clock goes on from here
        _solve(request, send)
    except InputError as error:
        send(error)
    except Exception as error:
        send(Report(error=" ".join(f"{type(error).__name__}: {error}".split())))


def _solve(request: Request, send: child.Send) -> None:
    (highs if request.solver == DEFAULT_SOLVER else other_solvers).solve(request, send)


@cache
def _load(solver: str) -> None:
    """Pyomo and a solver can take seconds over their first solve, which should be no run's."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(within=pyo.Binary)
    model.row = pyo.Constraint(expr=2 * model.x >= 1)
    model.objective = pyo.Objective(expr=model.x)
    _solve(Request(lambda: Formulation(model), math.inf, 1, 0, solver), lambda _: None)


def _warm_up() -> None:
    _load(DEFAULT_SOLVER)
    # From here on, errors are reported to the parent, and the rest is solvers' chatter.
    os.dup2(os.open(os.devnull, os.O_WRONLY), _STANDARD_ERROR)


if __name__ == "__main__":
    child.serve(_answer, _warm_up)
