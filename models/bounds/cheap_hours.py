"""The part of the quick bound that tariffs add. docs/bounds.md has the proof.

It assumes only that a machine does one thing at a time, and that all work ends by the horizon.
"""

import numpy as np

from dfsp.core.energy import Energy
from dfsp.core.problem import Problem


def making_bound(problem: Problem, energy: Energy) -> int:
    """Bound what making the jobs costs, if each machine's work had the cheapest ticks anywhere."""
    instance, job_costs, least = problem.instance, problem.terms.job_costs, energy.rates.least
    factories, lowest = range(instance.n_factories), int(least.min())
    drawn = np.array([instance.ticks_in(f).astype(object) @ energy.power for f in factories]).T
    costs = (0 if job_costs is None else job_costs) - drawn * (least - lowest)
    if instance.allowed is not None:
        costs = np.where(instance.allowed, costs, costs.max())
    bound = int(costs.min(axis=1).sum())
    for machine, load in enumerate(instance.ticks.sum(axis=0).tolist()):
        curves = [own[machine] for own in energy.curves]
        ends = (instance.hours_of(f, machine).open_time(problem.horizon) for f in factories)
        edges = (np.append(c.begins, end).clip(0, end) for c, end in zip(curves, ends, strict=True))
        lengths, prices = (
            np.hstack(list(map(np.diff, edges))),
            np.hstack([c.prices for c in curves]),
        )
        order = prices.argsort()
        used = np.diff(np.minimum(lengths[order].cumsum(), load), prepend=0)
        bound += int(energy.power[machine]) * int(used.astype(object) @ (prices[order] - lowest))
    return bound
