"""The parts of the quick bound that a real plant adds. docs/bounds.md has the proofs.

They assume only what always holds: that letting a machine idle, or dropping release dates, is a
relaxation, and that dropping setups, shortening times or opening a machine for longer is one where
every machine may idle.
"""

from collections.abc import Sequence

import numpy as np

from dfsp.core.hours import ALWAYS_OPEN, MachineHours
from dfsp.core.instance import Instance
from dfsp.core.numbers import IntArray
from dfsp.core.plant import Plant
from dfsp.core.problem import Problem
from dfsp.models.bounds.prefixed import cost_of_jobs, ends_behind_prefixes

_NEVER = 2**61


def without_plant(instance: Instance, ticks: IntArray | None = None) -> Instance:
    """Return a plain instance in which no sequence takes longer: in one factory, or in any."""
    plant = instance.plant
    shortened = ticks is None and plant.factory_ticks is not None
    flags = instance.no_idle
    if (
        shortened
        or plant.setups is not None
        or plant.hours
        or plant.begun
        or any(instance.prefixes)
    ):
        flags = (False,) * instance.n_machines
    ticks = instance.ticks if ticks is None else ticks
    return instance.varied(plant=Plant(), no_idle=flags, ticks=ticks)


def widest_hours(instance: Instance) -> Sequence[MachineHours]:
    """Return for each machine the hours in which it is open in any factory."""
    hours = instance.plant.hours
    return [ALWAYS_OPEN] * instance.n_machines if hours is None else hours.in_any_factory


def ends_alone(
    instance: Instance,
    times: IntArray,
    hours: Sequence[MachineHours],
    since: IntArray | None = None,
) -> IntArray:
    """Return when each machine could take each job, and then its finish, if it had no others.

    The machines are free `since` those moments.
    """
    ends = np.zeros((len(times), len(hours) + 1), np.int64)
    if instance.plant.release is not None:
        ends[:, 0] = instance.plant.release
    for machine, own in enumerate(hours):
        if since is not None:
            ends[:, machine] = np.maximum(ends[:, machine], since[machine])
        ends[:, machine + 1] = own.after(ends[:, machine], times[:, machine])
    return ends


def least_setups(instance: Instance) -> IntArray:
    """Return the least setup before each job on each machine, unless the job comes first."""
    setups, family = instance.plant.setups, instance.plant.family
    if setups is None or family is None or instance.n_jobs == 1:
        return np.zeros_like(instance.ticks)
    members = np.bincount(family, minlength=len(setups[0]))
    can_precede = members[:, None] > np.eye(len(members), dtype=np.int64)
    least: IntArray = setups.min(axis=1, where=can_precede, initial=_NEVER)[:, family].T
    return least


def earliest_finishes(problem: Problem) -> IntArray:
    """Return when each job could end in each factory, or `_NEVER` if it cannot be made in time."""
    instance, plant = problem.instance, problem.instance.plant
    tables = instance.ticks[None] if plant.factory_ticks is None else plant.factory_ticks
    ends: IntArray = tables.sum(axis=2).T + (0 if plant.release is None else plant.release[:, None])
    if plant.begun or any(instance.prefixes):
        ends = ends_behind_prefixes(instance)
    elif plant.hours is not None:
        ends = np.empty((instance.n_jobs, instance.n_factories), np.int64)
        for factory in range(instance.n_factories):
            hours = [plant.hours.of(factory, i) for i in range(instance.n_machines)]
            ends[:, factory] = ends_alone(instance, instance.ticks_in(factory), hours)[:, -1]
    allowed = ends <= problem.horizon
    if problem.latest is not None:
        allowed &= ends <= problem.latest[:, None]
    return np.where(
        allowed if instance.allowed is None else allowed & instance.allowed, ends, _NEVER
    )


def finishes_by_rank(problem: Problem, earliest: IntArray) -> IntArray:
    """Bound the first, the second and so on of the jobs' finishes, given `earliest_finishes`."""
    instance, factories = problem.instance, problem.instance.n_factories
    times, setups, hours = instance.ticks, least_setups(instance), widest_hours(instance)
    arrivals = ends_alone(instance, times, hours)
    tails = (times.sum(axis=1, keepdims=True) - times.cumsum(axis=1)).min(axis=0)
    work = np.sort(times + setups, axis=0).cumsum(axis=0)
    lines = np.minimum(np.arange(1, len(times) + 1), factories)
    by_load = ends = np.zeros(len(times), np.int64)
    for machine, own in enumerate(hours):
        # The first k finishes are shared by some number of lines, each with a head and a tail. A
        # line's first job has its head in place of a setup.
        head = (own.open_time(arrivals[:, machine]) - setups[:, machine]).min()
        shared = own.first_moment(np.maximum(head - (-work[:, machine] // lines), 0))
        ends = np.maximum(shared, own.after(ends, times[:, machine].min()))
        by_load = np.maximum(by_load, ends + tails[machine])
    ranked: IntArray = np.maximum(by_load, np.sort(earliest.min(axis=1)))
    return ranked


def jobs_bound(problem: Problem) -> int:
    """Bound what making the jobs costs, and their lateness, given that each can be made in time."""
    jobs, earliest = list(range(problem.instance.n_jobs)), earliest_finishes(problem)
    return cost_of_jobs(problem, jobs, earliest, lambda: finishes_by_rank(problem, earliest))
