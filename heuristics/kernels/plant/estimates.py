"""A rough value of a changed line, for a small part of the work of a replay.

It sees the line as one machine: a blend of the real ones, in which the busiest count most. Jobs
that keep their order are all held up alike.
"""

import numpy as np

from dfsp.core.instance import Instance
from dfsp.core.problem import Problem
from dfsp.heuristics.kernels.plant.penalties import PenalisedSolution, mean_surcharges
from dfsp.runtime.compiling.kernels import subkernel
from dfsp.runtime.compiling.records import (
    Integers,
    IntegerTable,
    Record,
    as_fields,
    record,
)
from dfsp.runtime.replay.shop import Shop, change_of, late_cost, making_cost
from dfsp.runtime.replay.timetable import Timetable
from dfsp.runtime.tuning.plants import Annealing


@record
class Estimates(Record):
    # The blended machine's times, stretched for its closed hours.
    work: IntegerTable  # [factory, job]
    setup: Integers  # [`change_of` the families]
    surcharge: IntegerTable  # [factory, job], at the mean price
    soonest: Integers  # [job]: its release and all its least times

    # In the rows of the timetable.
    clock: Integers  # the work and setups of a line's first k jobs
    late_rate: Integers  # of the job at position k
    slack: Integers  # to its due date, in steps
    room: Integers  # to its `latest`
    on_time: bool  # any job has a `latest`
    stale: Integers  # [factory]

    # The line that is being estimated, as far as it has been put together.
    time: int = 0
    family: int = 0
    rise: float = 0.0


def make_estimates(problem: Problem, rows: int) -> Estimates:
    instance, plant = problem.instance, problem.instance.plant
    shares, factories = _shares(instance), instance.n_factories
    tables = instance.ticks[None] if plant.factory_ticks is None else plant.factory_ticks
    setups = np.zeros((1, 1)) if plant.setups is None else np.tensordot(shares, plant.setups, 1)
    arrays = {
        "work": np.broadcast_to(np.rint(tables @ shares), (factories, instance.n_jobs)),
        "setup": np.pad(np.rint(setups), (0, 1)).ravel(),
        "soonest": instance.ticks.sum(axis=1) + (0 if plant.release is None else plant.release),
        "surcharge": mean_surcharges(problem).T,
        "stale": np.ones(factories),
    }
    arrays |= dict.fromkeys(("clock", "late_rate", "slack", "room"), np.zeros(rows))
    return Estimates(**as_fields(arrays, np.int64), on_time=problem.latest is not None)


def _shares(instance: Instance) -> np.ndarray:
    """Return what a tick on each machine adds to the blended one."""
    loads = instance.ticks.sum(axis=0) // instance.n_factories + 1
    spans = loads.astype(float)
    if (hours := instance.plant.hours) is not None:
        for machine, load in enumerate(loads):
            ends = [own.first_moment(load) for own, _ in hours.by_factory(machine)]
            spans[machine] = min(ends)
    weights = (spans / spans.max()) ** Annealing.BOTTLENECK_POWER
    shares: np.ndarray = weights / weights.sum() * spans / loads
    return shares


@subkernel
def tabulate_estimates(
    own: Estimates, line: PenalisedSolution, shop: Shop, timetable: Timetable, factory: int
) -> None:
    row, clock = line.first_row[factory], 0
    own.clock[row] = own.stale[factory] = 0
    for k in range(row, row + line.size[factory]):
        job, finish = line.order[k], timetable.ends[shop.machines, k + 1]
        clock += own.setup[timetable.change[k]] + own.work[factory, job]
        own.clock[k + 1], own.late_rate[k] = clock, shop.late_rates[job]
        own.slack[k], own.room[k] = shop.due[job] - finish * shop.steps, shop.latest[job] - finish


@subkernel
def begin(own: Estimates, shop: Shop, timetable: Timetable, row: int, kept: int) -> None:
    """Start from a line's first jobs."""
    own.family = shop.family[timetable.order[row + kept - 1]] if kept else shop.families
    own.time, own.rise = own.clock[row + kept], 0.0


@subkernel
def keep(
    own: Estimates, line: PenalisedSolution, shop: Shop, timetable: Timetable, first: int, end: int
) -> None:
    """Go on with a run of the line's own jobs, given by their rows."""
    if first == end:
        return
    setup = own.setup[change_of(shop, own.family, shop.family[line.order[first]])]
    delay = own.time + setup - own.clock[first] - own.setup[timetable.change[first]]
    own.time, own.family = own.clock[end] + delay, shop.family[line.order[end - 1]]
    lateness, steps = timetable.lateness[end] - timetable.lateness[first], delay * shop.steps
    if delay > 0 or (delay < 0 and lateness):
        rise = -lateness
        for k in range(first, end):
            rise += own.late_rate[k] * max(steps - own.slack[k], 0)
        own.rise += rise
    if delay and own.on_time:
        rise = timetable.overdue[first] - timetable.overdue[end]
        for k in range(first, end):
            rise += max(delay - own.room[k], 0)
        own.rise += float(line.excess_rate) * rise


@subkernel
def drop(
    own: Estimates,
    line: PenalisedSolution,
    timetable: Timetable,
    factory: int,
    first: int,
    end: int,
) -> None:
    """Take off what some of the line's jobs cost where they are."""
    for k in range(first, end):
        own.rise -= own.surcharge[factory, line.order[k]]
    own.rise -= timetable.making[end] - timetable.making[first]
    own.rise -= timetable.lateness[end] - timetable.lateness[first]
    own.rise -= float(line.excess_rate) * (timetable.overdue[end] - timetable.overdue[first])


@subkernel
def add(
    own: Estimates,
    line: PenalisedSolution,
    shop: Shop,
    factory: int,
    lag: int,
    first: int,
    end: int,
) -> None:
    """Go on with jobs from elsewhere. Hereabouts, finishes `lag` behind the blended machine."""
    for k in range(first, end):
        job = line.order[k]
        work = own.setup[change_of(shop, own.family, shop.family[job])] + own.work[factory, job]
        own.time, own.family = max(own.time + work, own.soonest[job] - lag), shop.family[job]
        finish = own.time + lag
        own.rise += own.surcharge[factory, job]
        own.rise += making_cost(shop, factory, job) + late_cost(shop, job, finish)
        own.rise += float(line.excess_rate) * max(finish - shop.latest[job], 0)
