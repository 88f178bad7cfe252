"""The earliest timetable of one factory, and a schedule's value, in plain NumPy."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dfsp.core.begun import Begun
from dfsp.core.instance import Instance
from dfsp.core.numbers import IntArray
from dfsp.core.problem import Problem, Sequences


class Evaluation(NamedTuple):
    value: int
    finish: int
    overdue: int  # under `on_time`, the ticks by which the jobs miss their due dates in all
    pause: int  # of the running no-idle machines, in their open time

    @property
    def rank(self) -> tuple[int, int]:
        """Of two schedules that keep the rules, the one with the lower is the better."""
        return self.pause, self.value


def setup_times(instance: Instance, jobs: Sequence[int]) -> IntArray:
    """Return the setup before each operation: a row per position, a column per machine."""
    before = np.zeros((len(jobs), instance.n_machines), dtype=np.int64)
    if instance.plant.setups is not None and instance.plant.family is not None:
        families = instance.plant.family[list(jobs)]
        before[1:] = instance.plant.setups[:, families[:-1], families[1:]].T
    return before


def end_times(instance: Instance, jobs: Sequence[int], factory: int = 0) -> IntArray:
    """Return when each operation ends: a row per position, a column per machine."""
    plant, times = instance.plant, instance.ticks_in(factory)[list(jobs)]
    busy = times if plant.setups is None else times + setup_times(instance, jobs)
    ends: IntArray = busy.cumsum(axis=0)  # as yet, as if no machine had to wait
    if plant.begun is not None:
        return _resumed(instance, plant.begun, list(jobs), factory, ends)
    if all(instance.no_idle) and plant.release is None and plant.hours is None:
        # A machine waits until no job can reach it before the machine above has let the job go.
        delays = (ends[:, :-1] - (ends - times)[:, 1:]).max(axis=0, initial=0)
        ends[:, 1:] += delays.cumsum()
        return ends
    ready = 0 if plant.release is None else plant.release[list(jobs)]
    for machine, no_idle in enumerate(instance.no_idle):
        hours = plant.hours and plant.hours.of(factory, machine)
        waits = (hours.open_time(ready) if hours else ready) - ends[:, machine] + times[:, machine]
        # A no-idle machine does all its waiting before it starts.
        ends[:, machine] += waits.max(initial=0) if no_idle else np.maximum.accumulate(waits)
        if hours:  # an operation of no length may fall within a closed period
            moments = np.maximum(hours.first_moment(ends[:, machine]), ready)
            ends[:, machine] = np.maximum.accumulate(moments)
        ready = ends[:, machine]
    return ends


def _resumed(
    instance: Instance, begun: Begun, jobs: list[int], factory: int, loads: IntArray
) -> IntArray:
    """Go on from the operations that are kept. `loads` are the running sums of work and setups."""
    ends, times, release = (
        begun.ends[jobs],
        instance.ticks_in(factory)[jobs],
        instance.plant.release,
    )
    ready = np.zeros(len(jobs), np.int64) if release is None else release[jobs]
    for machine, kept in enumerate(begun.counts[factory].tolist()):
        if kept < len(jobs):
            hours, free = instance.hours_of(factory, machine), begun.free[factory, machine]
            done = loads[kept:, machine] - (loads[kept - 1, machine] if kept else 0)
            waits = hours.open_time(ready[kept:]) - done + times[kept:, machine]
            waits = np.maximum.accumulate(np.maximum(waits, hours.open_time(free)))
            done += waits[-1] if instance.no_idle[machine] else waits
            moments = np.maximum(hours.first_moment(done), ready[kept:])
            ends[kept:, machine] = np.maximum.accumulate(np.maximum(moments, max(free, begun.now)))
        ready = ends[:, machine]
    return ends


def pause_of(instance: Instance, jobs: Sequence[int], factory: int, ends: IntArray) -> int:
    """Return how long a line's running no-idle machines stand, given its `end_times`."""
    begun, pause = instance.plant.begun, 0
    for machine, kept in enumerate([] if begun is None else begun.counts[factory].tolist()):
        if begun and instance.no_idle[machine] and 0 < kept < len(jobs):
            open_time = instance.hours_of(factory, machine).open_time
            busy = instance.ticks_in(factory)[jobs[kept], machine]
            busy += setup_times(instance, jobs[kept - 1 : kept + 1])[1, machine]
            resumes = open_time(ends[kept, machine]) - busy
            pause += int(resumes - open_time(begun.stopped[factory, machine]))
    return pause


def start_times(instance: Instance, jobs: Sequence[int], factory: int) -> IntArray:
    """Return when each operation starts: a row per position, a column per machine."""
    ends, times = end_times(instance, jobs, factory), instance.ticks_in(factory)[list(jobs)]
    starts = ends - times
    for machine, (end, time) in enumerate(zip(ends.T, times.T, strict=True)):
        if instance.plant.hours is not None:
            hours = instance.hours_of(factory, machine)
            starts[:, machine] = np.minimum(hours.last_moment(hours.open_time(end) - time), end)
    if begun := instance.plant.begun:
        return np.where(begun.kept[list(jobs)], begun.starts[list(jobs)], starts)
    return starts


def makespan(instance: Instance, jobs: Sequence[int], factory: int = 0) -> int:
    return int(end_times(instance, jobs, factory)[-1, -1]) if len(jobs) else 0


def ends_from(instance: Instance, jobs: list[int], factory: int, starts: IntArray) -> IntArray:
    """Return when operations end that start then, if each takes its time."""
    times = instance.ticks_in(factory)[jobs]
    if instance.plant.hours is None:
        return starts + times
    hours = (instance.hours_of(factory, machine) for machine in range(instance.n_machines))
    return np.column_stack([own.after(starts[:, i], times[:, i]) for i, own in enumerate(hours)])


def evaluate(problem: Problem, sequences: Sequences, starts: IntArray | None = None) -> Evaluation:
    """`starts` has a row per job. By default they are the earliest."""
    instance, (_, _, job_costs, lateness) = problem.instance, problem.terms
    spans, added, overdue, pause = [0] * len(sequences), 0, 0, 0
    for factory, jobs in enumerate(map(list, sequences)):
        if not jobs:
            added += problem.energy.bases[factory] if problem.energy else 0
            continue
        if starts is None:
            ends = end_times(instance, jobs, factory)
        else:
            ends = ends_from(instance, jobs, factory, starts[jobs])
            if begun := instance.plant.begun:
                ends = np.where(begun.kept[jobs], begun.ends[jobs], ends)
        if problem.energy:
            own = start_times(instance, jobs, factory) if starts is None else starts[jobs]
            added += problem.energy.surcharge(factory, jobs, own, ends)
        finishes = ends[:, -1]
        pause += pause_of(instance, jobs, factory, ends)
        spans[factory] = int(finishes[-1])
        if job_costs is not None:
            added += int(job_costs[jobs, factory].sum())
        if lateness is not None:
            late = np.maximum(finishes * lateness.steps - lateness.due[jobs], 0)
            added += int(lateness.rates[jobs] @ late)
        if problem.latest is not None:
            overdue += int(np.maximum(finishes - problem.latest[jobs], 0).sum())
    value = problem.value(spans) + added + problem.pause_rate * pause
    return Evaluation(value, max(spans), overdue, pause * problem.may_pause)
