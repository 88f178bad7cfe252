"""Any other MILP solver that Pyomo drives. It reports once, when it has finished."""

import logging
import math
import time
from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo
from pyomo.opt import TerminationCondition
from pyomo.solvers.plugins.solvers.direct_or_persistent_solver import DirectOrPersistentSolver

from dfsp.core.errors import InputError
from dfsp.models.milp.formulation import Formulation, Report, Request
from dfsp.models.milp.known_solvers import SOLVERS, Solver, known_as

_SOLVING_SHARE = 0.85  # of the time; the rest is for the answer, and for a model's file if any
_DEFAULT_GAP = 1e-3  # no solver's default for the relative gap is higher
_SEEDS = 2 * 10**9  # every solver takes from 1 to this

_INFEASIBLE = TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded
_ENDINGS = (
    TerminationCondition.optimal,
    TerminationCondition.feasible,
    TerminationCondition.maxTimeLimit,
    TerminationCondition.intermediateNonInteger,
    TerminationCondition.noSolution,
)


def solve(request: Request, send: Callable[[Report], None]) -> None:
    end = time.monotonic() + _SOLVING_SHARE * min(request.seconds, 1e6)
    solver, known = _find(request.solver)
    formulation = request.formulate()
    try:
        results = _run(solver, known, formulation, request, end)
    except Exception as error:
        if known and known.too_large and known.too_large in str(error):
            raise InputError(
                f"the model is too large for the free licence of {request.solver}; install a full "
                "licence, or choose highs, which has no limit"
            ) from None
        raise
    send(_report(solver, known, formulation, results))


def _find(name: str) -> tuple[Any, Solver | None]:
    logging.getLogger("pyomo").setLevel(logging.CRITICAL)  # it warns at length of what is missing
    known = known_as(name)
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


def _run(
    solver: Any, known: Solver | None, formulation: Formulation, request: Request, end: float
) -> Any:
    # Handing the model over is slow, and a solver that then overran its time would go unheard.
    if hasattr(type(solver), "set_instance"):
        solver.set_instance(formulation.model)
    seconds = max(end - time.monotonic(), 0.01)
    keywords: dict[str, Any] = {"load_solutions": False}
    if known:
        keywords["options"] = _options(known, request, seconds)
    else:
        keywords["timelimit"] = math.ceil(seconds)
    if formulation.warm:
        if hasattr(getattr(solver, "config", None), "warmstart_discrete_vars"):
            solver.config.warmstart_discrete_vars = True
        elif getattr(solver, "warm_start_capable", lambda: False)():
            keywords["warmstart"] = True
    return solver.solve(formulation.model, **keywords)


def _options(known: Solver, request: Request, seconds: float) -> dict[str, float | str]:
    options = {
        known.seconds: max(int(seconds), 1) if known is SOLVERS["glpk"] else seconds,
        known.threads: 0 if known is SOLVERS["cbc"] and request.threads == 1 else request.threads,
        known.seed: request.seed % _SEEDS + 1,
    }
    return {name: value for name, value in options.items() if name} | dict(known.options)


def _report(solver: Any, known: Solver | None, formulation: Formulation, results: Any) -> Report:
    ending, bound = results.solver.termination_condition, results.problem.lower_bound
    if ending in _INFEASIBLE:
        return Report(bound=math.inf)
    if ending not in _ENDINGS and (bound := _bound_at_time_limit(solver, known)) is None:
        raise ValueError(f"it ended with {ending}: {results.solver.message}")
    solution, incumbent = None, None
    # Some give an empty solution for none. Loading that would pass the start off as an answer.
    found = len(results.solution) and len(results.solution(0).variable)
    if found and ending != TerminationCondition.intermediateNonInteger:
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
    return Report(bound, solution, incumbent)


def _bound_at_time_limit(solver: Any, known: Solver | None) -> float | None:
    """Ask the solver itself whether what Pyomo takes for a failure was only the time limit."""
    if known and known.bound_at_time_limit and isinstance(solver, DirectOrPersistentSolver):
        return known.bound_at_time_limit(solver._solver_model)
    return None
