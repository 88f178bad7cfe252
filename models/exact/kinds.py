"""The kinds of line that `exact` knows, and which of them a problem has.

Each is a module with the operations of `tree`, and with `make_tree`. A plain one also has
`subset_bounds`, `SUBSET_KERNEL`, `TABLES_PER_MACHINE` and `TREE`, and bounds a relaxed plant too.
"""

from functools import partial
from types import ModuleType
from typing import Any

from dfsp.core.instance import Instance
from dfsp.core.problem import Problem
from dfsp.models.exact import idling, no_idle, plant, tree
from dfsp.models.exact.branch_and_bound import evaluate_all
from dfsp.models.exact.evaluator import Evaluator
from dfsp.runtime.compiling.kernels import Kernel, Need

PLAIN_KINDS: list[ModuleType] = [no_idle, idling]


def kind_of(instance: Instance) -> ModuleType:
    """Return the kind of a plain instance's lines."""
    return no_idle if instance.acts_no_idle else idling


def make_evaluator(problem: Problem, threads: int, factory: int = 0) -> Evaluator:
    if problem.features:
        return Evaluator(partial(plant.make_tree, problem, factory), threads)
    return Evaluator(partial(kind_of(problem.instance).make_tree, problem.instance), threads)


def evaluator_needs(problem: Problem | None) -> list[Need]:
    """Return the kernels that evaluate a problem's lines, or those of any."""
    kernels: list[Kernel[..., Any]] = [evaluate_all, plant.raise_by_last_job, plant.value_of_prefix]
    if problem is None or problem.energy:
        kernels.append(plant.priced_value_of_prefix)
    for_plants = [Need(kernel, plant.PlantTree, plant.VARIANT) for kernel in kernels]
    if problem is None:
        plain = [Need(evaluate_all, kind.TREE, v) for kind in PLAIN_KINDS for v in tree.VARIANTS]
        return plain + for_plants
    if problem.features:
        return for_plants
    instance = problem.instance
    return [Need(evaluate_all, kind_of(instance).TREE, tree.variant(instance.ticks))]
