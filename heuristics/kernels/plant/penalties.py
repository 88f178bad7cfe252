"""What every line of a real plant is worth to the search.

Here a line's `score` is its whole value, plus a penalty on its `excess`: the ticks by which it
passes the deadline and, under `on_time`, the due dates.
"""

from typing import Any

import numpy as np

from dfsp.core.problem import Problem
from dfsp.heuristics.kernels.solution import Solution, common_fields
from dfsp.runtime.compiling.kernels import subkernel
from dfsp.runtime.compiling.records import allocate, record
from dfsp.runtime.tuning.plants import Waiting

_NO_DEADLINE = 2**62


@record
class PenalisedSolution(Solution):
    deadline: int
    shortage: int  # the excess for each job that a factory lacks, where some are barred from it


def penalised_fields(problem: Problem) -> dict[str, Any]:
    """Return the fields of a `PenalisedSolution` with no jobs placed."""
    instance = problem.instance
    jobs, factories = instance.n_jobs, instance.n_factories
    # No line can have more excess than this, so the penalties of all together fit 64 bits.
    most_excess = instance.longest * (2 * jobs + 1) + 1
    most_rate = max(2**61 // (most_excess * factories), 1)
    return {
        **common_fields(problem),
        "rates": np.ones(factories, np.int64).data,
        "target_scores": allocate(np.int64, jobs + 1),
        "source_scores": allocate(np.int64, jobs + 1),
        "horizon": _NO_DEADLINE,
        "tick_value": tick_value(problem),
        "excess_rate": most_rate,
        "most_excess_rate": most_rate,
        "deadline": problem.horizon,
        "shortage": 0 if instance.allowed is None else instance.longest + 1,
    }


def tick_value(problem: Problem) -> int:
    """Return roughly what it costs to hold up one job, and so its line, by a tick."""
    _, rates, job_costs, lateness = problem.terms
    value = float(np.mean(rates))
    if lateness is not None:
        value += lateness.rates.mean() * lateness.steps
    if job_costs is not None:  # a tick of room may let a job go where it is cheaper
        value += np.ptp(job_costs, axis=1).sum() / max(problem.instance.longest, 1)
    if problem.energy:  # and a tick of work at the mean price, beside the least
        value += (
            Waiting.TICK_SHARE
            * mean_surcharges(problem).mean()
            / max(problem.instance.ticks.mean(), 1)
        )
    return max(round(value), 1)


def mean_surcharges(problem: Problem) -> np.ndarray:
    """Return each job's in each factory, at the mean price of the time that a plan may take."""
    instance, energy = problem.instance, problem.energy
    costs = np.zeros((instance.n_jobs, instance.n_factories))
    if energy is None:
        return costs
    load = int(instance.ticks.sum(axis=0).max()) // instance.n_factories
    span = max(min(problem.horizon, 2 * load + int(instance.ticks.sum(axis=1).max())), 1)
    for factory, curves in enumerate(energy.curves):
        prices = np.array([curve.total(span) / span for curve in curves])
        costs[:, factory] = instance.ticks_in(factory) @ (energy.power * prices)
    return costs - energy.prepaid


@subkernel
def excess_of(line: PenalisedSolution, factory: int, jobs: int, makespan: int) -> int:
    return max(makespan - line.deadline, 0) + line.shortage * max(line.min_jobs[factory] - jobs, 0)
