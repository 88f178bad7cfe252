"""Which schedules a relaxation covers, and how closely it models them."""

from typing import NamedTuple

import numpy as np

from dfsp.core.problem import Problem


class Case(NamedTuple):
    """A set of schedules, by how many jobs each factory has."""

    fewest: list[int]
    most: list[int]
    crowded: tuple[int, ...] = ()  # these factories have at least `crowd` jobs between them
    crowd: int = 0


class Level(NamedTuple):
    depth: int  # positions modelled at each end
    whole: bool  # whether those hold whole jobs
    johnson: bool = False


def split_cases(problem: Problem, value: int) -> list[Case]:
    """Cover the schedules that are worth less than `value`."""
    ticks, factories = problem.instance.ticks, problem.instance.n_factories
    jobs, least = len(ticks), problem.min_jobs
    longest = min(problem.horizon, value) if problem.objective == "makespan" else problem.horizon
    # A factory must take whatever work the others have no time for.
    unplaced = np.array(
        [max(int(load) - (factories - 1) * longest, 0) for load in ticks.sum(axis=0)]
    )
    heaviest = np.sort(ticks, axis=0)[::-1].cumsum(axis=0)
    needed = int(((heaviest < unplaced).sum(axis=0) + (unplaced > 0)).max())
    most = jobs - (factories - 1) * least
    every = Case([min(max(least, needed), most)] * factories, [most] * factories)
    if factories == 1:
        return [Case([jobs], [jobs])]
    if problem.objective == "makespan" or needed > least:
        return [every]
    # The cheapest factory mostly takes all that it may, and that case has a far tighter model.
    cheapest = problem.rates.index(min(problem.rates))
    lean = [most if f == cheapest else least for f in range(factories)]
    dear = tuple(f for f in range(factories) if f != cheapest)
    return [Case(lean, lean), every._replace(crowded=dear, crowd=len(dear) * least + 1)]
