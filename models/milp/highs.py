"""Solving with HiGHS, which reports each new bound and solution as it goes."""

import math
import time
from collections.abc import Callable
from typing import Any

import highspy
from pyomo.contrib.solver.solvers.highs import Highs

from dfsp.models.milp.formulation import Report, Request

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
        return formulation.solution(
            lambda v: values[columns[id(v)]] if id(v) in columns else v.value or 0
        )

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
        auto_updates=dict.fromkeys(solver.config.auto_updates, False),  # nothing has changed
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
