"""A factory's price and load, as they are drawn under its machines."""

import math
from typing import NamedTuple

import numpy as np

from dfsp.core.bill import covered_before
from dfsp.core.energy import is_priced_by_time, price_steps, standby_starts
from dfsp.core.numbers import IntArray
from dfsp.core.schedule import Schedule


class Steps(NamedTuple):
    """Each value holds from its time to the next one, of which there is one more."""

    times: list[float]
    values: list[float]


def price_and_load(
    schedule: Schedule, factory: int, end: float
) -> tuple[Steps | None, Steps | None]:
    instance, jobs = schedule.instance, list(schedule.sequences[factory])
    if not (jobs and is_priced_by_time(instance)):
        return None, None
    tick, last = float(instance.time_unit), math.ceil(end / instance.time_unit)

    def steps(begins: IntArray, values: np.ndarray) -> Steps:
        shown = (begins * tick < end) & (np.diff(values, prepend=np.nan) != 0)
        return Steps([*(begins[shown] * tick).tolist(), end], values[shown].round(9).tolist())

    begins, prices, unit, _ = price_steps(instance, factory, last)
    return steps(begins, prices * float(unit)), steps(*_load(schedule, factory, jobs))


def _load(schedule: Schedule, factory: int, jobs: list[int]) -> tuple[IntArray, np.ndarray]:
    """Return each moment at which it may change, and the kW from then on."""
    instance, starts, ends = schedule.instance, schedule.start_ticks[jobs], schedule.end_ticks[jobs]
    hours = [instance.hours_of(factory, machine) for machine in range(instance.n_machines)]
    closed = (own.closed_within(0, int(ends.max())).ravel() for own in hours)
    since = standby_starts(instance, factory, starts, ends)
    marks = np.unique(np.concatenate([[0], since.ravel(), starts.ravel(), ends.ravel(), *closed]))
    load, none = np.zeros(len(marks)), [0] * instance.n_machines
    draws = zip(hours, instance.power or none, instance.standby_power or none, strict=True)
    for machine, (own, power, standby) in enumerate(draws):
        begun, done = own.open_time(starts[:, machine]), own.open_time(ends[:, machine])
        waiting = own.open_time(since[:, machine]), begun
        for kilowatts, span in ((power, (begun, done)), (standby, waiting)):
            load[:-1] += kilowatts * (np.diff(covered_before(own.open_time(marks), *span)) > 0)
    return marks, load
