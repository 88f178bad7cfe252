"""What a known schedule's value rules out for every better one. docs/problem.md has the reasons.

It shares no reasoning with `exact`, so that `milp` stays a proof of its own.
"""

from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from dfsp.core.arrays import BoolArray
from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem
from dfsp.models.bounds.plant import earliest_finishes, jobs_bound
from dfsp.models.bounds.quick import total_makespan_bound


class Limits(NamedTuple):
    """What each factory can have, in the schedules that a model must hold."""

    finish: list[int]  # the most ticks
    fewest: list[int]  # jobs
    most: list[int]
    allowed: BoolArray  # [job, factory]


def widest_limits(problem: Problem) -> Limits:
    """Return the limits that the rules themselves state."""
    instance, factories = problem.instance, problem.instance.n_factories
    eligible, most = instance.allowed, instance.n_jobs - (factories - 1) * problem.min_jobs
    return Limits(
        [problem.horizon] * factories,
        [problem.min_jobs] * factories,
        [max(most, len(prefix)) for prefix in instance.prefixes],
        np.ones((instance.n_jobs, factories), np.bool_) if eligible is None else eligible,
    )


def limits_within(problem: Problem, cutoff: int, order: list[int] | None) -> Limits:
    """Return limits for the schedules worth at most `cutoff`, of which there must be one.

    `order` lists the factories by falling makespan, if the model demands that.
    """
    instance, jobs = problem.instance, problem.instance.n_jobs
    factories = range(instance.n_factories)
    finish = [_latest_finish(problem, cutoff, factory, order) for factory in factories]
    allowed = (earliest_finishes(problem) <= finish) & widest_limits(problem).allowed
    most = []
    for factory in factories:
        times = instance.ticks_in(factory)[allowed[:, factory]]
        most.append(bisect_right(_least_makespans(times).tolist(), finish[factory]))
    fewest = [max(problem.min_jobs, jobs - sum(most) + own) for own in most]
    most = [min(own, jobs - sum(fewest) + least) for own, least in zip(most, fewest, strict=True)]
    return Limits(finish, fewest, most, allowed)


def _least_makespans(times: IntArray) -> IntArray:
    """Bound the makespan of any one, two and so on of these jobs, by each machine's load."""
    if not len(times):
        return np.zeros(0, np.int64)
    heads = times.cumsum(axis=1) - times
    tails = times.sum(axis=1, keepdims=True) - heads - times
    loads = np.sort(times, axis=0).cumsum(axis=0)
    by_load = (loads + heads.min(axis=0) + tails.min(axis=0)).max(axis=1)
    bounds: IntArray = np.maximum(by_load, np.sort(times.sum(axis=1)))
    return bounds


def _latest_finish(problem: Problem, cutoff: int, factory: int, order: list[int] | None) -> int:
    """Return the longest that a factory can take within the cutoff."""
    if problem.objective == "makespan":
        return min(cutoff, problem.horizon)
    instance, rates = problem.instance, problem.rates
    factories = instance.n_factories
    # Entry k bounds the makespans of any k factories together.
    totals = np.sort(instance.ticks.sum(axis=1))[:factories].cumsum().tolist()
    together = [0, *totals] if problem.min_jobs else [0] * (factories + 1)
    if problem.features:
        fixed, everything = jobs_bound(problem), 0
    else:  # this assumes that joining lines adds no time
        fixed, everything = 0, total_makespan_bound(instance, factories if problem.min_jobs else 1)
    by_rate = order or sorted(range(factories), key=rates.__getitem__)
    place = by_rate.index(factory)

    def least_value(finish: int) -> int:
        """Each rise in the rate is paid on the makespans of all the factories that are as dear."""
        value, previous = fixed, 0
        for cheaper, other in enumerate(by_rate):
            dear = factories - cheaper
            spans = max(together[dear], everything - cheaper * problem.horizon)
            if cheaper <= place:
                as_long = place - cheaper + 1 if order else 1
                spans = max(spans, as_long * finish + together[dear - as_long])
            value, previous = value + (rates[other] - previous) * spans, rates[other]
        return value

    return bisect_right(range(problem.horizon + 1), cutoff, key=least_value) - 1
