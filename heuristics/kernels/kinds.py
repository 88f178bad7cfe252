"""The kinds of line, and which of them a problem has.

Each is a module with the `operations`, and with `SOLUTION`, `VARIANTS`, `variant` and
`empty_solution`.
"""

from types import ModuleType
from typing import Any

from dfsp.core.problem import Problem, Sequences
from dfsp.heuristics.kernels import idling, no_idle
from dfsp.heuristics.kernels.editing import assign
from dfsp.heuristics.kernels.plant import dated, lone, replayed, rigid, scanned, staged, undated
from dfsp.heuristics.kernels.solution import Solution
from dfsp.runtime.compiling.kernels import Kernel, Need
from dfsp.runtime.tuning.plants import PlantSearch

KINDS: list[ModuleType] = [no_idle, idling, undated, dated, replayed, scanned, staged, rigid, lone]


def kind_of(problem: Problem, *, searching: bool = False) -> ModuleType:
    """The kind that builds a schedule best is not always the one that improves it best."""
    instance, plant = problem.instance, problem.instance.plant
    if not problem.features:
        return no_idle if instance.acts_no_idle else idling
    if not (problem.energy or plant.hours or plant.begun or any(instance.prefixes)):
        if problem.terms.lateness is None and problem.latest is None:
            if not (searching and PlantSearch.has_long_batches(problem)):
                return undated
        elif PlantSearch.beats_annealing(problem):
            return dated
    return next((kind for kind in (lone, rigid, staged, scanned) if kind.suits(problem)), replayed)


def needs(
    problem: Problem | None, *kernels: Kernel[..., Any], searching: bool = False
) -> list[Need]:
    """Return kernels that take a solution, for a problem or for all that there can be."""
    if problem is None:
        calls = [(kind.SOLUTION, variant) for kind in KINDS for variant in kind.VARIANTS]
    else:
        kind = kind_of(problem, searching=searching)
        calls = [(kind.SOLUTION, kind.variant(problem))]
    return [Need(kernel, *call) for call in calls for kernel in kernels]


def empty_solution(problem: Problem, *, searching: bool = False) -> Solution:
    solution: Solution = kind_of(problem, searching=searching).empty_solution(problem)
    return solution


def make_solution(problem: Problem, sequences: Sequences, *, searching: bool = False) -> Solution:
    return assign(empty_solution(problem, searching=searching), sequences)
