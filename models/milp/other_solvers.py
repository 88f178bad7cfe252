"""Any other MILP solver that Pyomo drives. It reports once, when it has finished."""

import logging
import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.opt import TerminationCondition

from dfsp.core.errors import InputError
from dfsp.models.milp.formulation import Report, Request

_SOLVING_SHARE = 0.85  # of the time; the rest is for writing the model and reading the answer
_DEFAULT_GAP = 1e-3  # no solver's default for the relative gap is higher


class Solver(NamedTuple):
    interfaces: tuple[str, ...]  # Pyomo's names for it, the preferred first
    install: str
    # What it calls its options.
    seconds: str
    relative_gap: str
    threads: str | None = None
    seed: str | None = None


SOLVERS = {
    "cbc": Solver(
        ("cbc",),
        "conda install -c conda-forge coincbc, or apt install coinor-cbc",
        "sec",
        "ratio",
        "threads",
        "randomCbcSeed",
    ),
    "cplex": Solver(
        ("cplex_direct", "cplex"),
        "pip install cplex",
        "timelimit",
        "mip_tolerances_mipgap",
        "threads",
        "randomseed",
    ),
    "glpk": Solver(
        ("glpk",), "conda install -c conda-forge glpk, or apt install glpk-utils", "tmlim", "mipgap"
    ),
    "gurobi": Solver(
        ("gurobi_direct", "gurobi"),
        "pip install gurobipy",
        "TimeLimit",
        "MIPGap",
        "Threads",
        "Seed",
    ),
    "scip": Solver(
        ("scip_direct", "scip"),
        "pip install pyscipopt",
        "limits/time",
        "limits/gap",
        None,
        "randomization/randomseedshift",
    ),
    "xpress": Solver(
        ("xpress_direct",), "pip install xpress", "timelimit", "miprelstop", "threads", "randomseed"
    ),
}


def _find(name: str) -> tuple[Any, Solver | None]:
    logging.getLogger("pyomo").setLevel(logging.CRITICAL)  # it warns at length of what is missing
    known = SOLVERS.get(name.partition("_")[0])
    for interface in SOLVERS[name].interfaces if name in SOLVERS else [name]:
        solver = pyo.SolverFactory(interface)
        if solver.available(exception_flag=False):
            return solver, known
    if known:
        raise InputError(f"the solver {name} is not installed; to install it: {known.install}")
    raise InputError(
        f"Pyomo finds no solver {name!r:.40}; install it so that it is on the PATH, or choose "
        f"highs, {', '.join(SOLVERS)}"
    )


def solve(request: Request, send: Callable[[Report], None]) -> None:
    end = time.monotonic() + _SOLVING_SHARE * min(request.seconds, 1e6)
    solver, known = _find(request.solver)
    formulation = request.formulate()
    seconds = max(end - time.monotonic(), 0.01)
    keywords: dict[str, Any] = {"load_solutions": False}
    if known:
        options = {
            known.seconds: max(int(seconds), 1) if known is SOLVERS["glpk"] else seconds,
            known.relative_gap: 0.0,
            known.threads: request.threads
            if request.threads > 1 or known is not SOLVERS["cbc"]
            else 0,
            known.seed: request.seed % (2**31 - 1) + 1,
        }
        keywords["options"] = {name: value for name, value in options.items() if name}
    else:
        keywords["timelimit"] = math.ceil(seconds)
    if formulation.warm:
        if hasattr(getattr(solver, "config", None), "warmstart_discrete_vars"):
            solver.config.warmstart_discrete_vars = True
        elif getattr(solver, "warm_start_capable", lambda: False)():
            keywords["warmstart"] = True
    results = solver.solve(formulation.model, **keywords)

    ending = results.solver.termination_condition
    if ending in (TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded):
        send(Report(bound=math.inf))
        return
    if ending not in _ENDINGS:
        raise ValueError(f"it ended with {ending}: {results.solver.message}")
    bound, solution, incumbent = results.problem.lower_bound, None, None
    if len(results.solution) and ending != TerminationCondition.intermediateNonInteger:
        results.solver.status = pyo.SolverStatus.ok  # Pyomo would refuse what a time limit left
        formulation.model.solutions.load_from(results)
        incumbent = pyo.value(formulation.model.objective, exception=False)
        if formulation.solution:
            solution = formulation.solution(lambda variable: variable.value or 0)
    if known and ending == TerminationCondition.optimal and incumbent is not None:
        bound = incumbent  # only with a gap of 0 does `optimal` mean that
    elif known is SOLVERS["glpk"] or not isinstance(bound, int | float) or not math.isfinite(bound):
        bound = -math.inf
    elif not known:
        bound *= 1 - _DEFAULT_GAP  # it may give its solution's value as its bound
    send(Report(bound, solution, incumbent))


_ENDINGS = (
    TerminationCondition.optimal,
    TerminationCondition.feasible,
    TerminationCondition.maxTimeLimit,
    TerminationCondition.intermediateNonInteger,
    TerminationCondition.noSolution,
)
