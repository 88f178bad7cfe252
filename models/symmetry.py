"""Which factories can trade their lines with no change to anything."""

import math
from collections.abc import Sequence

import numpy as np

from dfsp.core.evaluation import makespan
from dfsp.core.problem import Problem, Sequences


def factory_groups(problem: Problem) -> dict[int, int]:
    """Return each useful factory's group. Factories of one group are alike in everything."""
    instance, rates = problem.instance, problem.rates
    if not problem.features:
        # The group is the rate. With more factories than jobs, the dearest can stay empty.
        return dict(sorted(sorted(enumerate(rates), key=lambda pair: pair[1])[: instance.n_jobs]))
    columns = [table for table in (instance.allowed, problem.terms.job_costs) if table is not None]
    if instance.plant.hours is not None:
        columns.append(instance.plant.hours.rotas.numbers.T)
    if energy := problem.energy:
        columns.append(np.array([[id(curve) for curve in line] for line in energy.curves]).T)
    if instance.plant.begun:  # each factory that has worked has a past of its own
        has_past = instance.plant.begun.has_worked.any(axis=1)
        columns.append(np.where(has_past, np.arange(len(rates)), -1)[None])
    firsts: dict[tuple[object, ...], int] = {}
    return {
        f: firsts.setdefault(
            (rate, instance.ticks_in(f).tobytes(), *(table[:, f].tobytes() for table in columns)), f
        )
        for f, rate in enumerate(rates)
    }


def alike_factories(problem: Problem) -> list[list[int]]:
    groups = factory_groups(problem) if problem.features else dict(enumerate(problem.rates))
    return [[f for f in groups if groups[f] == group] for group in sorted(set(groups.values()))]


def factories_by_rate(problem: Problem) -> list[int]:
    return sorted(range(problem.instance.n_factories), key=problem.rates.__getitem__)


def falling_order(problem: Problem) -> list[int] | None:
    """Where factories differ in their rate and nothing else, the cheaper take the longer lines."""
    return (
        factories_by_rate(problem) if len(set(problem.rates)) > 1 and not problem.features else None
    )


def dealt(problem: Problem, sequences: Sequences) -> Sequences:
    """Hand the lines to the factories in their falling order, or else by their lowest jobs.

    That costs no more.
    """
    order, lines = falling_order(problem), list(sequences)

    def rank(jobs: Sequence[int]) -> float:
        return -makespan(problem.instance, jobs) if order else min(jobs, default=math.inf)

    for factories in [order] if order else alike_factories(problem):
        for factory, jobs in zip(
            factories, sorted((lines[f] for f in factories), key=rank), strict=True
        ):
            lines[factory] = jobs
    return lines
