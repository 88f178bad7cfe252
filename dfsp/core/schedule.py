"""A schedule: each factory's jobs in order, with every operation's start and end."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import chain, product
from numbers import Integral
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from dfsp.core import bill, display
from dfsp.core.arrays import Axis, Scaled, as_list, common_unit, flattened
from dfsp.core.checker import assignment_violations
from dfsp.core.dates import weekday_text
from dfsp.core.errors import InputError
from dfsp.core.evaluation import ends_from, setup_times, start_times
from dfsp.core.instance import Instance, Table
from dfsp.core.limits import MAX_NUMBER
from dfsp.core.numbers import IntArray, Number, exact, plain, plain_array
from dfsp.core.problem import Sequences

if TYPE_CHECKING:
    import pandas as pd

_MOST_PERIODS = 20  # that one cell lists

STATUSES = ("planned", "held", "running", "done")  # of an operation, after a replan


def as_sequences(sequences: Any) -> tuple[tuple[int, ...], ...]:
    """Return users' lists of jobs, one per factory, as tuples of plain integers."""
    lines = [as_list(jobs, "a factory's jobs") for jobs in as_list(sequences, "a schedule")]
    for job in chain.from_iterable(lines):
        if type(job) is not int and (isinstance(job, bool) or not isinstance(job, Integral)):
            raise InputError(f"a job in a schedule must be a whole number, not {job!r:.40}")
    return tuple(tuple(map(int, jobs)) for jobs in lines)


def _earliest_starts(instance: Instance, sequences: Sequences) -> IntArray:
    starts = np.empty_like(instance.ticks)
    for factory, jobs in enumerate(sequences):
        starts[list(jobs)] = start_times(instance, jobs, factory)
    return starts


def _read_starts(instance: Instance, starts: Any) -> Scaled:
    """A float stands for the tick that it is shown for, since a third has no exact one."""
    tick, machines = instance.time_unit, instance.n_machines
    cells = flattened(starts, "starts", [Axis(instance.n_jobs, "job"), Axis(machines, "machine")])
    moments = []
    for at, cell in enumerate(cells):
        on_tick = isinstance(cell, float) and 0 <= cell <= MAX_NUMBER
        if on_tick and float(nearest := round(cell / tick) * tick) == cell:
            moments.append(nearest)
        else:
            job, machine = divmod(at, machines)
            moments.append(exact(cell, f"the start of job {job + 1} on machine {machine + 1}"))
    unit = common_unit([tick, *moments])
    counts = np.array([int(moment / unit) for moment in moments], dtype=object)
    return Scaled.of(counts.reshape(-1, machines), unit)


@dataclass(frozen=True, init=False)
class Schedule:
    """Each factory's jobs in order, counted from 0, and when each operation starts.

    `starts` has a row per job and a column per machine. Without it, every operation starts as
    early as the rules allow. `dfsp.check` says whether given starts keep the rules.
    """

    instance: Instance
    sequences: tuple[tuple[int, ...], ...]
    # Internal: the starts in ticks, row by row, unless they are the earliest.
    own_starts: tuple[int, ...] | None = field(repr=False)

    def __init__(
        self,
        instance: Instance,
        sequences: Sequences,
        starts: Iterable[Iterable[Any]] | None = None,
    ) -> None:
        object.__setattr__(self, "sequences", as_sequences(sequences))
        if violations := assignment_violations(instance, self.sequences):
            raise InputError("not a schedule: " + "; ".join(violations))
        own = None
        if starts is not None:
            moments = _read_starts(instance, starts)
            finer = instance.reaching(moments)
            ticks = moments.in_units_of(finer.time_unit)
            if not np.array_equal(ticks, _earliest_starts(finer, self.sequences)):
                instance, own = finer, tuple(ticks.ravel().tolist())
        object.__setattr__(self, "instance", instance)
        object.__setattr__(self, "own_starts", own)

    @staticmethod
    def at_ticks(instance: Instance, sequences: Sequences, starts: IntArray | None) -> "Schedule":
        """Internal: the instance's hours must reach as far as these starts, which are in ticks."""
        schedule = Schedule(instance, sequences)
        if starts is not None and not np.array_equal(starts, _earliest_starts(instance, sequences)):
            object.__setattr__(schedule, "own_starts", tuple(starts.ravel().tolist()))
        return schedule

    @property
    def starts(self) -> Table:
        """When each operation starts, with a row per job."""
        return plain_array(self.stated_ticks[0], self.instance.time_unit)

    @property
    def stated_ticks(self) -> tuple[IntArray, IntArray]:
        """Internal: the starts and ends to show. Only these have work from before time 0 so."""
        begun = self.instance.plant.begun
        if begun is None:
            return self.start_ticks, self.end_ticks
        starts = self.start_ticks + begun.stated_starts.clip(max=0)
        return starts, self.end_ticks + begun.stated_ends.clip(max=0)

    @cached_property
    def start_ticks(self) -> IntArray:
        """Internal: `starts` in ticks. All else about the timetable follows from them."""
        if self.own_starts is None:
            starts = _earliest_starts(self.instance, self.sequences)
        else:
            starts = np.array(self.own_starts).reshape(self.instance.ticks.shape)
        starts.flags.writeable = False
        return starts

    @cached_property
    def end_ticks(self) -> IntArray:
        """Internal: when each operation ends, in ticks, with a row per job."""
        ends, begun = self.timed_end_ticks, self.instance.plant.begun
        return ends if begun is None else np.where(begun.kept, begun.ends, ends)

    @cached_property
    def timed_end_ticks(self) -> IntArray:
        """Internal: the ends by the processing times, from which begun work may differ."""
        instance, ends = self.instance, self.start_ticks.copy()
        for factory, jobs in enumerate(map(list, self.sequences)):
            ends[jobs] = ends_from(instance, jobs, factory, ends[jobs])
        ends.flags.writeable = False
        return ends

    def _in_open_time(self, ticks: IntArray) -> IntArray:
        """Convert the moments of all operations, each to its own machine's open time."""
        if self.instance.plant.hours is None:
            return ticks
        converted = np.empty_like(ticks)
        for factory, jobs in enumerate(map(list, self.sequences)):
            for machine, moments in enumerate(ticks[jobs].T):
                hours = self.instance.hours_of(factory, machine)
                converted[jobs, machine] = hours.open_time(moments)
        return converted

    @property
    def setup_ticks(self) -> IntArray:
        """Internal: the setup before each operation, in ticks, with a row per job."""
        setups = np.empty_like(self.end_ticks)
        for factory, jobs in enumerate(self.sequences):
            setups[list(jobs)] = setup_times(self.instance, jobs, factory)
        return setups

    @property
    def setup_start_ticks(self) -> IntArray:
        """Internal: when each setup begins. It is done as late as it can be."""
        moments = self.start_ticks.copy()
        if self.instance.plant.setups is None:
            return moments
        begins = np.maximum(self._in_open_time(moments) - self.setup_ticks, 0)
        for factory, jobs in enumerate(map(list, self.sequences)):
            for machine in range(self.instance.n_machines):
                own = self.instance.hours_of(factory, machine).last_moment(begins[jobs, machine])
                own[1:] = np.maximum(own[1:], self.end_ticks[jobs[:-1], machine])
                moments[jobs, machine] = np.minimum(own, moments[jobs, machine])
        return moments

    @property
    def stated_setup_ticks(self) -> IntArray:
        """Internal: `setup_start_ticks`, to show beside `stated_ticks`."""
        starts, moments = self.stated_ticks[0], self.setup_start_ticks
        # Only after begun work can a setup reach back before time 0.
        return np.where(moments > 0, moments, np.minimum(starts - self.setup_ticks, 0))

    @property
    def span_ticks(self) -> list[int]:
        """Internal: each factory's makespan in ticks."""
        return [int(self.end_ticks[jobs[-1], -1]) if jobs else 0 for jobs in self.sequences]

    @property
    def idle_ticks(self) -> IntArray:
        """Internal: how long each machine pauses while open and not in a setup, by factory."""
        idle = np.zeros((len(self.sequences), self.instance.n_machines), dtype=np.int64)
        ready = self._in_open_time(self.start_ticks) - self.setup_ticks
        done = self._in_open_time(self.end_ticks)
        for factory, jobs in enumerate(map(list, self.sequences)):
            # Begun work may have left less time for a setup than it needs.
            idle[factory] = np.maximum(ready[jobs[1:]] - done[jobs[:-1]], 0).sum(axis=0)
        return idle

    @property
    def makespans(self) -> tuple[Number, ...]:
        """When each factory finishes."""
        return tuple(plain(span * self.instance.time_unit) for span in self.span_ticks)

    @property
    def makespan(self) -> Number:
        """When the last factory finishes."""
        return max(self.makespans)

    @property
    def costs(self) -> tuple[Number, ...]:
        """Each factory's weight times its makespan, plus what making its jobs costs."""
        return tuple(
            plain(sum(parts, Fraction(0))) for parts in zip(*self.cost_parts.values(), strict=True)
        )

    @property
    def cost(self) -> Number:
        """The sum of the factories' costs."""
        return plain(sum(chain.from_iterable(self.cost_parts.values()), Fraction(0)))

    @cached_property
    def cost_parts(self) -> dict[str, list[Fraction]]:
        """Internal: each factory's cost of `time`, and of each other part that the plant has."""
        instance, plant = self.instance, self.instance.plant
        unit, spans = instance.time_unit * instance.rate_unit, self.span_ticks
        if begun := plant.begun:
            spans = [max(span, begun.now) - begun.unpaid_ticks(f) for f, span in enumerate(spans)]
        parts = {"time": [r * span * unit for r, span in zip(instance.rates, spans, strict=True)]}
        if (plant.prices or plant.tariffs) and plant.power:
            parts["energy"] = [draw.cost for draw in self.draws("work")]
        if (plant.prices or plant.tariffs) and plant.standby:
            parts["standby"] = [draw.cost for draw in self.draws("standby")]
        if plant.job_costs:
            parts["jobs"] = self._by_factory(plant.job_costs)
        if plant.moves:
            moved = plant.moves.table(instance.n_factories)
            parts["moves"] = self._by_factory(Scaled(moved, plant.moves.cost))
        return parts

    def cost_totals(self, late_cost: Number | Fraction = 0) -> dict[str, Fraction]:
        """Internal: `cost_parts` over all the factories, and `lateness` if that has a cost."""
        totals = {name: sum(costs, Fraction(0)) for name, costs in self.cost_parts.items()}
        if late_cost:
            totals["lateness"] = exact(late_cost, "the late cost") * self.exact_tardiness
        return totals

    @cached_property
    def bill_items(self) -> list[bill.Item]:
        """Internal: the energy that each machine draws in each period of its tariff."""
        times = self.start_ticks, self.end_ticks
        return [
            item
            for factory, jobs in enumerate(map(list, self.sequences))
            for item in bill.line_items(self.instance, factory, jobs, *(t[jobs] for t in times))
        ]

    def draws(self, kind: Literal["work", "standby"]) -> list[bill.Draw]:
        """Internal: `bill_items` of one kind, added up for each factory."""
        return [
            bill.total([getattr(item, kind) for item in self.bill_items if item.factory == factory])
            for factory in range(len(self.sequences))
        ]

    def saving_by_waiting(self, late_cost: Number | Fraction = 0) -> Fraction:
        """Internal: how much more the same sequences would cost if all started at once."""
        plans = (Schedule(self.instance, self.sequences) if self.own_starts else self), self
        at_once, own = (sum(plan.cost_totals(late_cost).values(), Fraction(0)) for plan in plans)
        return at_once - own

    def _by_factory(self, table: Scaled) -> list[Fraction]:
        lines = enumerate(map(list, self.sequences))
        return [sum(table.counts[jobs, factory].tolist()) * table.unit for factory, jobs in lines]

    @property
    def kwh(self) -> tuple[Number, ...] | None:
        """Each factory's power times processing time, if the machines' power is known."""
        energy = self.instance.energy()
        return energy and tuple(map(plain, self._by_factory(energy)))

    @property
    def standby_kwh(self) -> tuple[Number, ...] | None:
        """What each factory's machines draw between operations, if their standby power is known."""
        standby = self.instance.plant.standby
        return standby and tuple(plain(draw.kwh) for draw in self.draws("standby"))

    @cached_property
    def delays(self) -> dict[int, Fraction]:
        """Internal: `late_jobs`, exactly."""
        plant, unit = self.instance.plant, self.instance.time_unit
        if plant.due is None or plant.has_due is None:
            return {}
        finishes = zip(self.end_ticks[:, -1].tolist(), plant.due.exact(), strict=True)
        delays = (finish * unit - due for finish, due in finishes)
        return {job: delay for job, delay in enumerate(delays) if delay > 0 and plant.has_due[job]}

    @property
    def late_jobs(self) -> dict[int, Number]:
        """How long after its due date each late job ends."""
        return {job: plain(delay) for job, delay in self.delays.items()}

    @property
    def exact_tardiness(self) -> Fraction:
        """Internal: `tardiness`, exactly."""
        given = self.instance.plant.priorities
        priorities = given.exact() if given else [1] * self.instance.n_jobs
        return sum((priorities[job] * delay for job, delay in self.delays.items()), Fraction(0))

    @property
    def tardiness(self) -> Number:
        """The sum of each late job's priority times its delay."""
        return plain(self.exact_tardiness)

    @property
    def flowtime(self) -> Number:
        """The sum of the times from each job's release to its finish."""
        release = self.instance.plant.release
        in_plant = self.end_ticks[:, -1] - (0 if release is None else release)
        return plain(sum(in_plant.tolist()) * self.instance.time_unit)

    def plant_columns(self) -> dict[str, list[Any]]:
        """Internal: what a real plant adds to each row of the timetable."""
        instance, calendar = self.instance, self.instance.calendar
        jobs = list(chain.from_iterable(self.sequences))

        def of_operations(ticks: IntArray) -> list[Any]:
            return list(plain_array(ticks[jobs].ravel(), instance.time_unit).tolist())

        def of_jobs(values: Sequence[Any]) -> list[Any]:
            return [values[job] for job in jobs for _ in instance.machine_names]

        columns = {}
        if instance.plant.setups is not None:
            columns["setup"] = of_operations(self.setup_ticks)
        if release := instance.release:
            columns["release"] = of_jobs(release)
        if due := instance.due:
            late = self.late_jobs
            delays = [None if at is None else late.get(job, 0) for job, at in enumerate(due)]
            columns |= {"due": of_jobs(due), "late": of_jobs(delays)}
        if calendar.start is not None:
            for name, ticks in zip(("start_date", "end_date"), self.stated_ticks, strict=True):
                columns[name] = list(map(calendar.date_at, of_operations(ticks)))
            if due:
                columns["due_date"] = of_jobs(list(map(calendar.date_at, due)))
        if instance.plant.hours is not None:
            worked = self._in_open_time(self.end_ticks) - self._in_open_time(self.start_ticks)
            columns["closed"] = of_operations(self.end_ticks - self.start_ticks - worked)
            columns["interrupted"] = self._interruptions()
            if "setup" in columns:
                columns["setup_start"] = of_operations(self.stated_setup_ticks)
        if begun := instance.plant.begun:
            # An operation of no length at `now` has not begun.
            stages = begun.kept * (1 + begun.is_fact * (1 + (begun.ends <= begun.now)))
            columns["status"] = [STATUSES[stage] for stage in stages[jobs].ravel().tolist()]
        return columns

    def _interruptions(self) -> list[str]:
        """Say for each row of the timetable when its machine is closed in mid-operation."""
        instance, texts = self.instance, []

        def shown(tick: int) -> str:
            date = instance.calendar.date_at(time := tick * instance.time_unit)
            return f"{float(time):.12g}" if date is None else weekday_text(date)

        for factory, jobs in enumerate(self.sequences):
            for job, machine in product(jobs, range(instance.n_machines)):
                span = self.start_ticks[job, machine], self.end_ticks[job, machine]
                periods = instance.hours_of(factory, machine).closed_within(*span)
                listed = (f"{shown(a)} to {shown(b)}" for a, b in periods[:_MOST_PERIODS].tolist())
                more = len(periods) - _MOST_PERIODS
                texts.append("; ".join(listed) + (f"; and {more:,} more" if more > 0 else ""))
        return texts

    def to_frame(self) -> "pd.DataFrame":
        """Return a row per operation: `factory`, `job` and `machine` by name, `start` and `end`.

        Where the instance has them, there follow the `setup` before the operation, the job's
        `release` and `due` and how `late` it ends, and `start_date`, `end_date` and `due_date`.
        With shifts or breaks, `closed` is how long the operation stands, and `interrupted` when,
        and `setup_start` is when its setup begins. After a replan, each has a `status`.
        """
        import pandas as pd

        instance = self.instance
        machines = instance.n_machines
        jobs = [job for sequence in self.sequences for job in sequence]
        operations = [len(sequence) * machines for sequence in self.sequences]
        starts, ends = self.stated_ticks
        return pd.DataFrame(
            {
                "factory": np.array(instance.factory_names, dtype=object).repeat(operations),
                "job": np.array(instance.job_names, dtype=object)[jobs].repeat(machines),
                "machine": instance.machine_names * len(jobs),
                "start": plain_array(starts[jobs].ravel(), instance.time_unit),
                "end": plain_array(ends[jobs].ravel(), instance.time_unit),
                **self.plant_columns(),
            }
        )

    def _repr_html_(self) -> str:
        instance = self.instance
        jobs = (", ".join(instance.job_names[job] for job in line) for line in self.sequences)
        rows = zip(instance.factory_names, self.makespans, self.costs, jobs, strict=True)
        return display.table("Schedule", ["factory", "makespan", "cost", "jobs"], rows)

    def __str__(self) -> str:
        """The schedule as the command line takes it, counting from 1: `1 4; 2 3 5`."""
        return "; ".join(" ".join(str(job + 1) for job in jobs) for jobs in self.sequences)
