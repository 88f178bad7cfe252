"""An earlier plan's own timetable, in the rows and ticks of today's instance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain

import numpy as np

from dfsp.core.arrays import BoolArray, Scaled, common_unit
from dfsp.core.begun import NOWHERE, Begun, Moves
from dfsp.core.dates import SECONDS_IN, date_text
from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.limits import MAX_DECIMALS
from dfsp.core.numbers import IntArray, plain_array
from dfsp.core.schedule import Schedule
from dfsp.core.selection import only_jobs
from dfsp.io.results.named_plans import MatchedPlan, NamedPlan
from dfsp.io.results.stated_times import Moments, StatedTimes, moment_text

UNSTATED = -1


@dataclass(frozen=True)
class Dropped:
    """A job of the plan that the instance no longer has."""

    name: str
    factory: int
    starts: IntArray
    ends: IntArray


@dataclass(frozen=True)
class OldPlan:
    """The tables have a row for each job of the instance. That of a new job means nothing."""

    source: str
    instance: Instance  # with ticks that are fine enough
    matched: MatchedPlan
    stated: StatedTimes
    lines: list[list[int]]
    starts: IntArray
    ends: IntArray  # or `UNSTATED`
    setup_starts: IntArray
    corrected: BoolArray
    kept: BoolArray  # by the replan that made it
    now: int  # of that replan
    dropped: list[Dropped]

    def shown(self, tick: int) -> str:
        return moment_text(self.instance.calendar, int(tick) * self.instance.time_unit)

    def operation(self, job: int, machine: int) -> str:
        """Name an operation, and its row if the plan is a table."""
        names = self.instance.job_names[job], self.instance.machine_names[machine]
        own = next(name for name, row in self.matched.rows.items() if row == job)
        place = self.stated.places.get((self.stated.jobs.index(own), machine))
        return "job {!r:.40} on {!r:.40}".format(*names) + (f" ({place})" if place else "")

    def ends_by_time(self) -> IntArray:
        """Return when each operation ends if it takes today's time, in today's hours."""
        ends = self.starts.copy()
        for factory, jobs in enumerate(self.lines):
            for machine, times in enumerate(self.instance.ticks_in(factory)[jobs].T):
                hours = self.instance.hours_of(factory, machine)
                ends[jobs, machine] = hours.after(ends[jobs, machine], times)
        return ends

    def planned_ends(self) -> IntArray:
        return np.where(self.ends == UNSTATED, self.ends_by_time(), self.ends)

    def resumed(self, now: int, kept: BoolArray, ends: IntArray, placed: BoolArray) -> Instance:
        """Return the instance in which some operations are `kept`, with these ends.

        The jobs of those that are `placed` keep their places, whether they keep their times or not.
        """
        instance, ends = self.instance, ends * kept
        stopped = self.last_dropped(now)
        free, lines = np.maximum(stopped, now), []
        for factory, jobs in enumerate(self.lines):
            counts = kept[jobs].sum(axis=0).tolist()
            pinned = int(placed[jobs, 0].sum())
            for machine, count in enumerate(counts):
                at = factory, machine
                stopped[at] = max(stopped[at], ends[jobs[count - 1], machine] if count else 0)
                if count < len(jobs) and self.setup_starts[jobs[count], machine] < now:
                    pinned = max(pinned, count + 1)
                    free[at] = self._setup_credit(now, factory, machine, count)
                free[at] = max(free[at], stopped[at])
            lines.append(tuple(jobs[:pinned]))
        begun = Begun(now, tuple(lines), kept, self.starts * kept, ends, free, stopped)
        return instance.with_plant(begun=begun).reaching(Scaled(ends, instance.time_unit))

    def _setup_credit(self, now: int, factory: int, machine: int, position: int) -> int:
        """Return when a setup began, but not so early that its operation could start before now."""
        jobs, hours = self.lines[factory], self.instance.hours_of(factory, machine)
        soonest = hours.open_time(now) - self.setup_before(factory, machine, position)
        begun = max(self.setup_starts[jobs[position], machine], hours.first_moment(max(soonest, 0)))
        return int(begun)

    def setup_before(self, factory: int, machine: int, position: int) -> int:
        plant, jobs = self.instance.plant, self.lines[factory]
        if plant.setups is None or plant.family is None or position == 0:
            return 0
        return int(plant.setups[machine, *plant.family[jobs[position - 1 : position + 1]]])

    def last_dropped(self, now: int) -> IntArray:
        """Return until when each machine of each factory has worked on jobs that are gone."""
        instance = self.instance
        last = np.zeros((instance.n_factories, instance.n_machines), np.int64)
        for factory, name in enumerate(instance.factory_names):
            if name in self.stated.stopped:  # they may have been gone by the last replan
                ticks = np.rint(self.stated.stopped[name] / float(instance.time_unit))
                last[factory] = ticks * (ticks >= 0) * (ticks <= min(now, self.now))
        for job in self.dropped:
            worked = np.minimum(job.ends, now) * (job.starts < now)
            last[job.factory] = np.maximum(last[job.factory], worked)
        return last

    def as_replanned(self) -> Instance:
        """Return the instance with what the replan that made this plan had kept and charged for."""
        instance, stated = self.instance, self.stated
        if stated.kept is not None:
            kept = with_all_before(self.kept, self.lines)
            instance = self.resumed(self.now, kept, self.planned_ends(), kept)
        if not stated.move_cost:
            return instance
        homes, factories = self.homes(), {name: f for f, name in enumerate(instance.factory_names)}
        for name, home in stated.homes.items():
            if name in self.matched.rows:
                homes[self.matched.rows[name]] = factories.get(home or "", NOWHERE)
        return instance.with_plant(moves=Moves(tuple(homes), stated.move_cost))

    def homes(self) -> list[int]:
        homes = [NOWHERE] * self.instance.n_jobs
        for factory, jobs in enumerate(self.lines):
            for job in jobs:
                homes[job] = factory
        return homes

    def start_times(self) -> list[list[float]]:
        starts: list[list[float]] = plain_array(self.starts, self.instance.time_unit).tolist()
        return starts

    def schedule(self) -> Schedule:
        """Return its jobs that remain at their planned times, whatever rules that now breaks."""
        jobs = sorted(chain.from_iterable(self.lines))
        row = {job: at for at, job in enumerate(jobs)}
        lines = tuple(tuple(row[job] for job in line) for line in self.lines)
        starts, ends = self.starts[jobs], self.planned_ends()[jobs]
        machines = np.zeros((len(lines), starts.shape[1]), np.int64)
        past = Begun(int(ends.max()), lines, ends >= 0, starts, ends, machines, machines)
        instance = only_jobs(self.instance, jobs).with_plant(eligible=None, pins=None, begun=past)
        return Schedule(instance, lines)


def with_all_before(chosen: BoolArray, lines: Sequence[list[int]]) -> BoolArray:
    """Add to some operations all that come before them, of their jobs and on their machines."""
    closed = np.zeros_like(chosen)
    for jobs in lines:
        backwards = np.logical_or.accumulate(chosen[jobs][::-1, ::-1], axis=0)
        closed[jobs] = np.logical_or.accumulate(backwards, axis=1)[::-1, ::-1]
    return closed


def old_plan(
    instance: Instance,
    plan: NamedPlan,
    matched: MatchedPlan,
    stated: StatedTimes,
    moments: Sequence[Fraction],
) -> OldPlan:
    """`stated` must have every start. The ticks will also suit the further `moments`."""
    own_row = {job: at for at, job in enumerate(stated.jobs)}
    remaining = {job: own_row[name] for name, job in matched.rows.items() if name in own_row}
    _require_in_time(stated, list(remaining.values()))
    setup_starts = np.fmin(stated.setup_starts, stated.starts)
    tables = np.stack((stated.starts, np.nan_to_num(stated.ends), setup_starts))
    instance, ticks = in_ticks(instance, np.append(tables, stated.now).clip(0), moments)
    starts, ends, setups = ticks[:-1].reshape(tables.shape)
    ends[np.isnan(stated.ends)] = UNSTATED
    rows = [remaining.get(job, 0) for job in range(instance.n_jobs)]
    dropped = [
        Dropped(name, factory, starts[own_row[name]], np.maximum(starts, ends)[own_row[name]])
        for factory, names in zip(matched.factory_of_line, plan.lines.values(), strict=True)
        for name in names
        if factory is not None and name not in matched.rows and name in own_row
    ]

    def turn(job: int) -> tuple[list[int], list[int]]:
        return starts[rows[job]].tolist(), ends[rows[job]].tolist()

    kept = np.zeros_like(stated.corrected) if stated.kept is None else stated.kept
    return OldPlan(
        *(plan.source, instance, matched, stated),
        lines=[sorted(jobs, key=turn) if stated.reorders else jobs for jobs in matched.sequences],
        starts=starts[rows],
        ends=ends[rows],
        setup_starts=setups[rows],
        corrected=stated.corrected[rows],
        kept=kept[rows],
        now=int(ticks[-1]),
        dropped=dropped,
    )


def _require_in_time(stated: StatedTimes, rows: list[int]) -> None:
    start = stated.calendar.start
    for row, machine in np.argwhere(~(stated.starts[rows] >= 0))[:1].tolist():
        names = stated.jobs[rows[row]], stated.machines[machine]
        subject = "job {!r:.40} on {!r:.40}".format(*names)
        if math.isnan(moment := stated.starts[rows[row], machine]):
            raise InputError(f"it has no start for {subject}")
        raise InputError(
            f"{subject} starts at {moment_text(stated.calendar, moment)}, before the instance's "
            f"start, {date_text(start) if start else 0}; give the instance an earlier start date"
        )


def in_ticks(
    instance: Instance, moments: Moments, more: Sequence[Fraction] = ()
) -> tuple[Instance, IntArray]:
    """Return an instance whose ticks suit all of these, and the moments in those ticks."""
    tick = instance.time_unit
    between = ~np.isclose(np.rint(moments / float(tick)) * float(tick), moments, 1e-12, 0)
    unit = common_unit([tick, *more, *map(_meant, set(moments[between].tolist()))])
    counts = np.rint(moments / float(unit))
    last = max([int(counts.max()), *(moment // unit for moment in more)])
    finer = instance.reaching(Scaled.of(np.array([1, last], dtype=object), unit))
    return finer, counts.astype(np.int64)


def _meant(moment: float) -> Fraction:
    """Return the exact time that a float stands for: whole seconds in any unit, or a decimal."""
    steps = SECONDS_IN["days"]
    whole = Fraction(round(moment * steps), steps)
    return whole if abs(whole - moment) < 1e-7 else round(Fraction(moment), MAX_DECIMALS)
