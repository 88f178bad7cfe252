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
    # The ticks by which jobs miss their `latest`, and for which machines pause where they may not.
    overdue: int
    pause: int  # of the no-idle machines that have worked, from now on and in their open time


def setup_times(instance: Instance, jobs: Sequence[int], factory: int) -> IntArray:
    """Return the setup before each operation: a row per position, a column per machine."""
    plant = instance.plant
    before = np.zeros((len(jobs), instance.n_machines), dtype=np.int64)
    if plant.setups is not None and plant.family is not None:
        families = plant.family[list(jobs)]
        before[1:] = plant.setups[:, families[:-1], families[1:]].T
        for deleted in plant.begun.deleted if plant.begun else ():
            if deleted.factory == factory and deleted.position < len(jobs):
                before[deleted.position, deleted.machine] = deleted.setups[jobs[deleted.position]]
    return before


def end_times(instance: Instance, jobs: Sequence[int], factory: int = 0) -> IntArray:
    """Return when each operation ends: a row per position, a column per machine."""
    plant, times = instance.plant, instance.ticks_in(factory)[list(jobs)]
    busy = times if plant.setups is None else times + setup_times(instance, jobs, factory)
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
            if instance.no_idle[machine]:
                # One that is running works off what reaches it in time, and then pauses once.
                fed = begun.running[factory, machine] & (waits == hours.open_time(free))
                waits = np.where(fed, waits, waits[-1])
            done += waits
            moments = np.maximum(hours.first_moment(done), ready[kept:])
            ends[kept:, machine] = np.maximum.accumulate(np.maximum(moments, max(free, begun.now)))
        ready = ends[:, machine]
    return ends


class MachinePause(NamedTuple):
    machine: int
    position: int  # of the job that it waits for
    length: int  # in open time, from when it is free
    is_early: bool  # the machine is running, and has not done all that it owes


def pauses_in(
    instance: Instance, jobs: Sequence[int], factory: int, ends: IntArray
) -> list[MachinePause]:
    """Return the pauses of a line's no-idle machines that have worked, given its `end_times`."""
    begun = instance.plant.begun
    if begun is None or not any(instance.no_idle):
        return []
    jobs = list(jobs)
    busy = instance.ticks_in(factory)[jobs] + setup_times(instance, jobs, factory)
    pauses = []
    for machine in np.flatnonzero(begun.has_worked[factory] & instance.no_idle).tolist():
        kept = int(begun.counts[factory, machine])
        open_time = instance.hours_of(factory, machine).open_time
        unbroken = open_time(begun.free[factory, machine]) + busy[kept:, machine].cumsum()
        delays = open_time(ends[kept:, machine]) - unbroken
        if delays.any():
            position = kept + int(delays.argmax())
            done = np.count_nonzero(begun.owed[jobs[:position], machine] == factory)
            is_early = bool(done < begun.owed_counts[factory, machine])
            pauses.append(MachinePause(machine, position, int(delays[-1]), is_early))
    return pauses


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
        if instance.plant.begun:
            pauses = pauses_in(instance, jobs, factory, ends)
            pause += sum(own.length for own in pauses)
            overdue += sum(own.length for own in pauses if own.is_early)
        spans[factory] = int(finishes[-1])
        if job_costs is not None:
            added += int(job_costs[jobs, factory].sum())
        if lateness is not None:
            late = np.maximum(finishes * lateness.steps - lateness.due[jobs], 0)
            added += int(lateness.rates[jobs] @ late)
        if problem.latest is not None:
            overdue += int(np.maximum(finishes - problem.latest[jobs], 0).sum())
    value = problem.value(spans) + added + problem.pause_rate * pause
    return Evaluation(value, max(spans), overdue, pause)
