"""Proven optima and fast heuristics for the distributed no-idle permutation flowshop.

The names in `__all__` are the public interface. Everything in the subpackages is internal.
"""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dfsp.core.errors import InputError, SolverError
    from dfsp.core.instance import Instance
    from dfsp.core.result import Result
    from dfsp.core.schedule import Schedule
    from dfsp.instances.generators import generate
    from dfsp.io.questions import Answer, OpenQuestions, Question
    from dfsp.io.reading import read
    from dfsp.io.writing import write
    from dfsp.report.plans.comparison import compare
    from dfsp.report.plans.convergence import plot_convergence
    from dfsp.report.plans.explanation import explain
    from dfsp.report.plans.front import plot_tradeoff
    from dfsp.report.plans.gantt import gantt
    from dfsp.report.studies.files import write_report
    from dfsp.report.studies.plots import plot_study
    from dfsp.solving.check import check
    from dfsp.solving.own_model import build_model, solve_model
    from dfsp.solving.parts import best_insertion, evaluate
    from dfsp.solving.replanning.replan import replan
    from dfsp.solving.solve import solve
    from dfsp.solving.stored import read_result
    from dfsp.solving.tradeoff import tradeoff
    from dfsp.study.bench import bench
    from dfsp.study.frame import read_study
    from dfsp.study.statistics import summarise

__version__ = "0.4.0"
__all__ = [
    "Answer",
    "InputError",
    "Instance",
    "OpenQuestions",
    "Question",
    "Result",
    "Schedule",
    "SolverError",
    "bench",
    "best_insertion",
    "build_model",
    "check",
    "compare",
    "evaluate",
    "explain",
    "gantt",
    "generate",
    "plot_convergence",
    "plot_study",
    "plot_tradeoff",
    "read",
    "read_result",
    "read_study",
    "replan",
    "solve",
    "solve_model",
    "summarise",
    "tradeoff",
    "write",
    "write_report",
]

# Python run in a checkout finds this folder first, and there three subpackages stand beside it.
_FOLDER = Path(__file__).parent
if not (_FOLDER / "heuristics").exists():
    __path__.append(str(_FOLDER.parent))

# Loaded on first use, so that `dfsp --help` waits for none of the numerical libraries.
_HOMES = {
    "InputError": "core.errors",
    "Instance": "core.instance",
    "Answer": "io.questions",
    "OpenQuestions": "io.questions",
    "Question": "io.questions",
    "Result": "core.result",
    "Schedule": "core.schedule",
    "SolverError": "core.errors",
    "bench": "study.bench",
    "best_insertion": "solving.parts",
    "build_model": "solving.own_model",
    "check": "solving.check",
    "compare": "report.plans.comparison",
    "evaluate": "solving.parts",
    "explain": "report.plans.explanation",
    "gantt": "report.plans.gantt",
    "generate": "instances.generators",
    "plot_convergence": "report.plans.convergence",
    "plot_study": "report.studies.plots",
    "plot_tradeoff": "report.plans.front",
    "read": "io.reading",
    "read_result": "solving.stored",
    "read_study": "study.frame",
    "replan": "solving.replanning.replan",
    "solve": "solving.solve",
    "solve_model": "solving.own_model",
    "summarise": "study.statistics",
    "tradeoff": "solving.tradeoff",
    "write": "io.writing",
    "write_report": "report.studies.files",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'dfsp' has no attribute {name!r}")
    return getattr(import_module(f"dfsp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
