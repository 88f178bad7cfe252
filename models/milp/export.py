"""The compact MILP as a file for other solvers."""

from pathlib import Path

from pyomo.opt import ProblemFormat

from dfsp.core.problem import Problem
from dfsp.models.milp.compact import build

_FORMATS = {"lp": ProblemFormat.cpxlp, "mps": ProblemFormat.mps}


def write_model(problem: Problem, path: Path, file_format: str) -> None:
    """Write `lp` or `mps`. The objective is in the user's units; D and C stay in ticks."""
    model = build(problem)
    model.objective.expr = float(problem.value_unit) * model.objective.expr
    model.write(
        str(path), format=_FORMATS[file_format], io_options={"symbolic_solver_labels": True}
    )
