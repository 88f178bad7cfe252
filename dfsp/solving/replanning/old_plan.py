"""An earlier plan's own timetable, in the rows and ticks of today's instance."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain

import numpy as np

from dfsp.core.arrays import BoolArray, Scaled, common_unit
from dfsp.core.begun import NOWHERE, Begun, DeletedOperation, Moves, Span
from dfsp.core.dates import SECONDS_IN
from dfsp.core.errors import InputError
from dfsp.core.hours import NEVER, MachineHours
from dfsp.core.instance import Instance
from dfsp.core.limits import MAX_DECIMALS, MAX_JOBS
from dfsp.core.numbers import IntArray, plain_array
from dfsp.core.schedule import Schedule
from dfsp.core.selection import only_jobs
from dfsp.io.results.matching import rows_by_name
from dfsp.io.results.named_plans import MatchedPlan, NamedPlan
from dfsp.io.results.stated_times import Moments, StatedTimes, moment_text
from dfsp.solving.replanning.past_hours import hours_since

UNSTATED = -NEVER

Operation = tuple[int, int]  # a job and a machine


@dataclass(frozen=True)
class Dropped:
    """A job of the plan that the instance no longer has, or one operation of an earlier plan's."""

    name: str | None
    factory: int
    position: int  # how many of the line's remaining jobs come before it
    family: str | None
    successor: int | None  # the job that came straight after it, if that remains
    # For each machine. Where it has no operation, it starts `NEVER`.
    starts: IntArray
    ends: IntArray
    setup_starts: IntArray


@dataclass(frozen=True)
class OldPlan:
    """The tables have a row for each job of the instance. That of a new job means nothing.

    A moment is negative if it is before the instance's start.
    """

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
    unpaid: list[list[Span]] | None  # for each factory, by that replan, if the plan tells
    dropped: list[Dropped]

    def shown(self, tick: int) -> str:
        return moment_text(self.instance.calendar, int(tick) * self.instance.time_unit)

    def operation(self, job: int, machine: int) -> str:
        """Name an operation, and its row if the plan is a table."""
        names = self.instance.job_names[job], self.instance.machine_names[machine]
        own = next(name for name, row in self.matched.rows.items() if row == job)
        place = self.stated.places.get((self.stated.jobs.index(own), machine))
        return "job {!r:.40} on {!r:.40}".format(*names) + (f" ({place})" if place else "")

    @cached_property
    def first_tick(self) -> int:
        """When its first work began, or 0 if that is later."""
        moments = [self.setup_starts[jobs] for jobs in self.lines]
        moments += [job.ends for job in self.dropped]
        return min((int(own.min(initial=0)) for own in moments), default=0)

    def hours_of(self, factory: int, machine: int) -> MachineHours:
        """Return a machine's hours by today's shifts and breaks, before time 0 too."""
        if self.first_tick == 0:
            return self.instance.hours_of(factory, machine)
        return self._hours[factory][machine]

    @cached_property
    def _hours(self) -> list[list[MachineHours]]:
        return hours_since(self.instance, self.first_tick, self.instance.shift_list)

    def ends_by_time(self) -> IntArray:
        """Return when each operation ends if it takes today's time, in today's hours."""
        ends = self.starts.copy()
        for factory, jobs in enumerate(self.lines):
            for machine, times in enumerate(self.instance.ticks_in(factory)[jobs].T):
                hours = self.hours_of(factory, machine)
                ends[jobs, machine] = hours.after(self.starts[jobs, machine], times)
        return ends

    def has_begun_by(self, now: int) -> bool:
        starts = [self.starts[jobs] for jobs in self.lines] + [job.starts for job in self.dropped]
        return any((own < now).any() for own in starts)

    def planned_ends(self) -> IntArray:
        return np.where(self.ends == UNSTATED, self.ends_by_time(), self.ends)

    def resumptions(self, factory: int, machine: int) -> list[int]:
        """Return when a no-idle machine was to start again after a pause, as only replans have."""
        if self.stated.kept is None:
            return []
        at = self.lines[factory], machine
        spans = list(
            zip(self.setup_starts[at], self.starts[at], self.planned_ends()[at], strict=True)
        )
        spans += [
            (job.setup_starts[machine], job.starts[machine], job.ends[machine])
            for job in self.dropped
            if job.factory == factory and job.starts[machine] != NEVER
        ]
        setup_starts, starts, ends = np.array(sorted(spans), np.int64).reshape(-1, 3).T
        open_time = self.hours_of(factory, machine).open_time
        resumes: list[int] = starts[1:][open_time(setup_starts[1:]) > open_time(ends[:-1])].tolist()
        return resumes

    def resumed(self, now: int, kept: BoolArray, ends: IntArray, placed: BoolArray) -> Instance:
        """Return the instance in which some operations are `kept`, with these ends.

        The jobs of those that are `placed` keep their places, whether they keep their times or not.
        """
        instance, ends = self.instance, ends * kept
        counts = np.array([kept[jobs].sum(axis=0) for jobs in self.lines])
        deleted = [
            own
            for own in self.deleted_by(now).values()
            if own.position <= counts[own.factory, own.machine]
        ]
        stopped = np.full(counts.shape, -NEVER)
        for factory, machine, _, end, *_ in deleted:
            stopped[factory, machine] = max(stopped[factory, machine], end)
        free = np.full(counts.shape, now)
        running = np.zeros(counts.shape, np.bool_)
        lines = []
        for factory, jobs in enumerate(self.lines):
            pinned = int(placed[jobs, 0].sum())
            for machine, count in enumerate(counts[factory].tolist()):
                at = factory, machine
                if count:
                    stopped[at] = max(stopped[at], ends[jobs[count - 1], machine])
                if count < len(jobs) and self.setup_starts[jobs[count], machine] < now:
                    pinned = max(pinned, count + 1)
                    free[at] = self._setup_credit(now, factory, machine, count)
                free[at] = max(free[at], stopped[at])
                open_time = self.hours_of(factory, machine).open_time
                running[at] = open_time(free[at]) == open_time(stopped[at])
            lines.append(tuple(jobs[:pinned]))
        begun = Begun(
            now=now,
            lines=tuple(lines),
            kept=kept,
            stated_starts=self.starts * kept,
            stated_ends=ends,
            owed=np.full(kept.shape, NOWHERE),
            free=free,
            running=running & instance.no_idle,
            deleted=tuple(deleted),
            deleted_jobs=tuple(self._deleted_jobs(now, f) for f in range(len(lines))),
            unpaid=tuple(self._unpaid(now, f, kept, ends) for f in range(len(lines))),
        )
        return instance.with_plant(begun=begun).reaching(Scaled(begun.ends, instance.time_unit))

    def _deleted_jobs(self, now: int, factory: int) -> int:
        """Those that an earlier replan found deleted are not counted, and so are taken for many."""
        begun = [job for job in self.dropped if job.factory == factory and job.starts.min() < now]
        return len(begun) if all(job.name for job in begun) else MAX_JOBS

    def _unpaid(self, now: int, factory: int, kept: BoolArray, ends: IntArray) -> tuple[Span, ...]:
        """Return the spans in which a factory had run out of work, each until a replan."""
        jobs = self.lines[factory]
        finishes = np.where(kept[jobs, -1], ends[jobs, -1], NEVER)
        spans = [] if self.unpaid is None else list(self.unpaid[factory])
        if self.unpaid is None or now > self.now:
            # Until the last replan, the plan's own spans say all.
            since = self.now if jobs and self.unpaid is not None else 0
            spans.append((max(since, int(finishes.max(initial=0))), now))
        merged: list[Span] = []
        for start, end in sorted(spans):
            end = min(end, now)
            start = max(start, int(finishes[self.starts[jobs, 0] < end].max(initial=0)))
            if merged and start <= merged[-1][1]:
                merged[-1] = merged[-1][0], max(merged[-1][1], end)
            elif start <= end and end > 0:  # even with no length, it ends the machines' standby
                merged.append((start, end))
        return tuple(merged)

    def _setup_credit(self, now: int, factory: int, machine: int, position: int) -> int:
        """Return when a setup began, but not so early that its operation could start before now."""
        jobs, hours = self.lines[factory], self.hours_of(factory, machine)
        soonest = hours.open_time(now) - self.setup_before(now, factory, machine, position)
        return int(max(self.setup_starts[jobs[position], machine], hours.first_moment(soonest), 0))

    def setup_before(self, now: int, factory: int, machine: int, position: int) -> int:
        plant, jobs = self.instance.plant, self.lines[factory]
        if deleted := self.deleted_by(now).get((factory, machine, position)):
            return int(deleted.setups[jobs[position]])
        if plant.setups is None or plant.family is None or position == 0:
            return 0
        return int(plant.setups[machine, *plant.family[jobs[position - 1 : position + 1]]])

    def deleted_by(self, now: int) -> dict[tuple[int, int, int], DeletedOperation]:
        """Return the last dropped operation to have begun before each position of each machine."""
        if now not in self._deleted:
            begun = [
                (min(int(job.ends[machine]), now), machine, job)
                for job in self.dropped
                for machine in np.flatnonzero(job.starts < now).tolist()
            ]
            begun.sort(key=lambda operation: operation[0])
            last = {(job.factory, machine, job.position): (end, job) for end, machine, job in begun}
            self._deleted[now] = {
                at: DeletedOperation(*at, end, job.family, self._setups_after(job, at[1]))
                for at, (end, job) in last.items()
            }
        return self._deleted[now]

    @cached_property
    def _deleted(self) -> dict[int, dict[tuple[int, int, int], DeletedOperation]]:
        return {}

    def _setups_after(self, job: Dropped, machine: int) -> IntArray:
        """Go by its family. If that is unknown, only the setup that the plan had is known."""
        instance, plant = self.instance, self.instance.plant
        if plant.setups is None or plant.family is None:
            return np.zeros(instance.n_jobs, np.int64)
        names = instance.family_names or ()
        if job.family in names:
            return np.array(plant.setups[machine, names.index(job.family), plant.family])
        setups = np.array(plant.setups[machine].max(axis=0)[plant.family])
        if job.successor is not None:
            at = job.successor, machine
            open_time = self.hours_of(job.factory, machine).open_time
            setups[job.successor] = open_time(self.starts[at]) - open_time(self.setup_starts[at])
        return setups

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

    @cached_property
    def start_times(self) -> list[list[float]]:
        """The starts as a `Schedule` takes them."""
        starts: list[list[float]] = plain_array(
            self.starts.clip(0), self.instance.time_unit
        ).tolist()
        return starts

    def schedule(self, beside: Begun | None) -> Schedule:
        """Return its jobs that remain at their planned times, whatever rules that now breaks.

        It pays for no more of the past than a replan with that begun work does.
        """
        jobs = sorted(chain.from_iterable(self.lines))
        row = {job: at for at, job in enumerate(jobs)}
        lines = tuple(tuple(row[job] for job in line) for line in self.lines)
        starts, ends = self.starts[jobs], self.planned_ends()[jobs]
        machines = np.zeros((len(lines), self.instance.n_machines), np.int64)
        deleted = beside.deleted if beside and jobs else ()
        past = Begun(
            now=beside.now if beside else 0,
            lines=lines,
            kept=np.ones(starts.shape, np.bool_),
            stated_starts=starts,
            stated_ends=ends,
            owed=np.full(starts.shape, NOWHERE),
            free=machines,
            running=machines > 0,
            deleted=tuple(own._replace(setups=own.setups[jobs]) for own in deleted),
            deleted_jobs=(0,) * len(lines),
            unpaid=beside.unpaid if beside else ((),) * len(lines),
        )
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
    _require_every_start(stated, list(remaining.values()))
    setup_starts = np.fmin(stated.setup_starts, stated.starts)
    tables = np.nan_to_num(np.stack((stated.starts, stated.ends, setup_starts)))
    spans = stated.unpaid or []
    others = [
        stated.now,
        *(moment for span in spans for moment in span[1:]),
        *(own.end for own in stated.deleted),
    ]
    edges = (edge for period in instance.break_list for edge in period.times(instance.calendar))
    first = tables.min(initial=0)
    moments = [*moments, *(edge for edge in edges if first < edge < 0)]
    instance, ticks = in_ticks(instance, np.append(tables, others), moments)
    starts, ends, setups = ticks[: tables.size].reshape(tables.shape)
    (now,), span_ticks, deleted_ends = np.split(ticks[tables.size :], [1, 1 + 2 * len(spans)])
    unpaid: list[list[Span]] = [[] for _ in instance.factory_names]
    # A table has no line for a factory with no jobs, which may still have a past.
    with_past = {span.factory for span in spans} | {own.factory for own in stated.deleted}
    factories: dict[str, int | None] = {**rows_by_name(sorted(with_past), instance.factory_names)}
    factories |= zip(plan.lines, matched.factory_of_line, strict=True)
    for span, (start, end) in zip(spans, span_ticks.reshape(-1, 2).tolist(), strict=True):
        if (factory := factories.get(span.factory)) is not None:
            unpaid[factory].append((start, end))
    ends[np.isnan(stated.ends)] = UNSTATED
    rows = [remaining.get(job, 0) for job in range(instance.n_jobs)]

    def dropped() -> Iterator[Dropped]:
        for name, factory in factories.items():
            if factory is None:
                continue
            jobs = plan.lines.get(name, [])
            positions = np.cumsum([0, *(job in matched.rows for job in jobs)]).tolist()
            successors = [*map(matched.rows.get, jobs), None]
            for own, end in zip(stated.deleted, deleted_ends, strict=True):
                if own.factory == name:
                    place = min(own.place, len(jobs))
                    began = np.where(np.arange(instance.n_machines) == own.machine, -NEVER, NEVER)
                    times = began, np.full_like(began, end), began
                    yield Dropped(
                        None, factory, positions[place], own.family, successors[place], *times
                    )
            for place, job in enumerate(jobs):
                if job not in matched.rows and job in own_row:
                    at, family = own_row[job], stated.families.get(job)
                    began = np.where(np.isnan(stated.starts[at]), NEVER, starts[at])
                    times = began, np.maximum(starts[at], ends[at]), setups[at]
                    yield Dropped(
                        job, factory, positions[place], family, successors[place + 1], *times
                    )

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
        now=max(int(now), 0),
        unpaid=None if stated.unpaid is None else unpaid,
        dropped=list(dropped()),
    )


def _require_every_start(stated: StatedTimes, rows: list[int]) -> None:
    missing = np.argwhere(np.isnan(stated.starts[rows])).tolist()
    if missing:
        row, machine = missing[0]
        job, machine_name = stated.jobs[rows[row]], stated.machines[machine]
        raise InputError(f"it has no start for job {job!r:.40} on {machine_name!r:.40}")


def in_ticks(
    instance: Instance, moments: Moments, more: Sequence[Fraction] = ()
) -> tuple[Instance, IntArray]:
    """Return an instance whose ticks suit all of these, and the moments in those ticks."""
    tick = instance.time_unit
    between = ~np.isclose(np.rint(moments / float(tick)) * float(tick), moments, 1e-12, 0)
    unit = common_unit([tick, *more, *map(_meant, set(moments[between].tolist()))])
    counts = np.rint(moments / float(unit))
    last = max([int(counts.max(initial=0)), *(moment // unit for moment in more)])
    finer = instance.reaching(Scaled.of(np.array([1, last], dtype=object), unit))
    return finer, counts.astype(np.int64)


def _meant(moment: float) -> Fraction:
    """Return the exact time that a float stands for: whole seconds in any unit, or a decimal."""
    steps = SECONDS_IN["days"]
    whole = Fraction(round(moment * steps), steps)
    return whole if abs(whole - moment) < 1e-7 else round(Fraction(moment), MAX_DECIMALS)
