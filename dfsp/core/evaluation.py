"""The earliest timetable of one factory, in plain NumPy."""

from collections.abc import Sequence

import numpy as np

from dfsp.core.instance import Instance
from dfsp.core.numbers import IntArray


def end_times(instance: Instance, jobs: Sequence[int]) -> IntArray:
    """Return when each operation ends: a row per position, a column per machine."""
    times = instance.ticks[list(jobs)]
    ends: IntArray = times.cumsum(axis=0)  # as yet, as if no machine had to wait
    if all(instance.no_idle):
        # A machine waits until no job can reach it before the machine above has let the job go.
        delays = (ends[:, :-1] - (ends - times)[:, 1:]).max(axis=0, initial=0)
        ends[:, 1:] += delays.cumsum()
        return ends
    for machine in range(1, instance.n_machines):
        waits = ends[:, machine - 1] - (ends[:, machine] - times[:, machine])
        if instance.no_idle[machine]:
            ends[:, machine] += waits.max(initial=0)  # it does all its waiting before it starts
        else:
            ends[:, machine] += np.maximum.accumulate(waits)
    return ends


def makespan(instance: Instance, jobs: Sequence[int]) -> int:
    return int(end_times(instance, jobs)[-1, -1]) if len(jobs) else 0
