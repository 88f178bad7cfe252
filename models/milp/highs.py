"""The HiGHS driver: the process that `remote` starts. It builds models, solves them and reports."""

import math
import time
from collections.abc import Callable
from typing import Any

import highspy
import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.highs import Highs

from dfsp.models.milp.formulation import Formulation, Report, Request
from dfsp.runtime import child

# The default relative gap of 1e-4 is no proof. With whole values, an absolute gap below 1 is.
_OPTIONS = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.25}
_TIME_TO_ANSWER = 0.05  # seconds, or a tenth of a shorter limit


def solve(request: Request, send: Callable[[Report], None]) -> None:
    end = time.monotonic() + request.seconds - min(_TIME_TO_ANSWER, request.seconds / 10)
    formulation = request.formulate()
    solver = Highs()
    solver.set_instance(formulation.model)
    # Pyomo offers no callbacks, and without them a run that is cut short would give nothing.
    highs, columns = solver._solver_model, solver._pyomo_var_to_solver_var_map
    proven = -math.inf

    def solution(values: Any) -> Any:
        if formulation.solution is None:
            return None
        return formulation.solution(lambda variable: values[columns[id(variable)]])

    def on_progress(event: Any) -> None:
        nonlocal proven
        if proven < event.data_out.mip_dual_bound < math.inf:
            proven = event.data_out.mip_dual_bound
            send(Report(bound=proven))

    def on_incumbent(event: Any) -> None:
        news = event.data_out
        send(Report(solution=solution(news.mip_solution), incumbent=news.objective_function_value))

    highs.cbMipInterrupt.subscribe(on_progress)
    highs.cbMipImprovingSolution.subscribe(on_incumbent)
    highspy.Highs.resetGlobalScheduler(True)  # or the first solve's thread count would stay
    options = {**_OPTIONS, **formulation.options, "random_seed": request.seed % 2**31}
    for option, value in options.items():
        if highs.setOptionValue(option, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"it has no option {option} = {value}")
    results = solver.solve(
        formulation.model,
        threads=request.threads,
        time_limit=min(max(end - time.monotonic(), 0.0), 1e9),
        warmstart_discrete_vars=formulation.warm,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )

    status, statuses = highs.getModelStatus(), highspy.HighsModelStatus
    if status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible):  # none is unbounded
        send(Report(bound=math.inf))
    elif status in (statuses.kOptimal, statuses.kTimeLimit):
        found = results.incumbent_objective is not None
        bound = results.objective_bound
        send(
            Report(
                bound=bound if bound is not None and math.isfinite(bound) else proven,
                solution=solution(highs.getSolution().col_value) if found else None,
            )
        )
    else:
        raise ValueError(highs.modelStatusToString(status))


def _answer(request: Request, send: child.Send) -> None:
    try:
        solve(request, send)
    except Exception as error:
        send(Report(error=f"{type(error).__name__}: {error}"))


def _warm_up() -> None:
    """Pyomo and HiGHS load much on their first solve, which should be no run's."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(within=pyo.Binary)
    model.row = pyo.Constraint(expr=2 * model.x >= 1)
    model.objective = pyo.Objective(expr=model.x)
    solve(Request(lambda: Formulation(model), math.inf, 1, 0), lambda _: None)


if __name__ == "__main__":
    child.serve(_answer, _warm_up)
