"""Swaps that may make a schedule less late at no cost, under any objective."""

from collections.abc import Iterator

import numpy as np

from dfsp.core.problem import Sequences
from dfsp.core.schedule import Schedule
from dfsp.runtime.tuning.effort import Ties


def swaps_of(schedule: Schedule, job: int) -> Iterator[Sequences]:
    """Swap a job with those that end sooner: first the most like it, and of those the last due."""
    instance, ends = schedule.instance, schedule.end_ticks[:, -1]
    due = np.array([np.inf if date is None else date for date in instance.due or ()])
    unlike = np.abs(instance.ticks - instance.ticks[job]).sum(axis=1)
    ranked = np.lexsort((-due, unlike))
    for other in ranked[ends[ranked] < ends[job]][: Ties.SWAPS_PER_JOB].tolist():
        swap = {job: other, other: job}
        yield [[swap.get(placed, placed) for placed in jobs] for jobs in schedule.sequences]
