"""The earliest no-idle timetable of one factory, in plain NumPy."""

from collections.abc import Sequence

import numpy as np

from dfsp.core.numbers import IntArray


def end_times(ticks: IntArray, jobs: Sequence[int]) -> IntArray:
    """Return when each operation ends: a row per position, a column per machine."""
    times = ticks[list(jobs)]
    worked = times.cumsum(axis=0)
    # A machine waits until no job can reach it before the machine above has let the job go.
    delays = (worked[:, :-1] - (worked - times)[:, 1:]).max(axis=0, initial=0)
    ends: IntArray = worked + np.concatenate(([0], delays.cumsum()))
    return ends


def makespan(ticks: IntArray, jobs: Sequence[int]) -> int:
    return int(end_times(ticks, jobs)[-1, -1]) if len(jobs) else 0
