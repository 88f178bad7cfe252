"""The method `milp`: solving the compact model."""

import math
from functools import partial

from dfsp.core.problem import Problem, Sequences
from dfsp.models.milp.formulation import Formulation
from dfsp.models.milp.remote import ask_highs
from dfsp.runtime.run import Run


def solve_milp(run: Run) -> str:
    """Solve the compact model, starting from the run's best schedule if it has one."""
    model = partial(formulate, run.problem, run.best)
    for report in ask_highs(model, run.timer, run.threads, run.seed):
        if report.solution is not None:
            run.offer(report.solution)
        if report.bound == math.inf:
            run.prove(run.problem.worst_value + 1)
        elif report.bound > 0:
            # Every value is whole, so an error of up to half a unit cannot make this too high.
            run.prove(math.ceil(report.bound - 0.5))
    return "bound" if run.closed else "time" if run.timer.remaining < 0.5 else "done"


def formulate(problem: Problem, start: Sequences | None) -> Formulation:
    from dfsp.models.milp import compact  # it brings Pyomo, which only the solver's process needs

    return compact.formulate(problem, start)
