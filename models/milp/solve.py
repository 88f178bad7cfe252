"""The method `milp`: a proof by a MILP solver."""

import math
from functools import partial

from dfsp.core.problem import Problem
from dfsp.models.milp.formulation import Formulation, Report, Timetable
from dfsp.models.milp.remote import ask_solver
from dfsp.runtime.run import Run


def solve_milp(run: Run, solver: str) -> str:
    """Solve the model, starting from the run's best schedule if it has one."""
    model = partial(formulate, run.problem, None if run.best is None else (run.best, run.starts))
    for report in ask_solver(model, run.timer, run.threads, run.seed, solver):
        if report.solution is not None:
            run.offer(*report.solution)
        run.prove(proven_bound(report, run.problem))
    return why_it_stopped(run)


def proven_bound(report: Report, problem: Problem) -> int:
    if report.bound == math.inf:
        return problem.worst_value + 1
    # Every value is whole, so an error of up to half a unit cannot make this too high.
    return math.ceil(max(report.bound, 0) - 0.5)


def why_it_stopped(run: Run) -> str:
    if run.closed:
        return "bound"
    return (
        "time"
        if run.timer.remaining < max(0.5, run.time_limit / 3) and run.time_limit < math.inf
        else "done"
    )


def formulate(problem: Problem, start: Timetable | None) -> Formulation:
    from dfsp.models.milp import tightest  # it brings Pyomo, which only the solver's process needs

    return tightest.formulate(problem, start)
