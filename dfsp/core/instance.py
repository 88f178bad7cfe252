"""An immutable, validated instance."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from datetime import date, datetime
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dfsp.core import display, limits
from dfsp.core.arrays import Axis, BoolArray, Scaled, as_list, common_unit, scaled, too_many_digits
from dfsp.core.dates import Calendar, read_calendar
from dfsp.core.hours import ALWAYS_OPEN, MachineHours, find_rotas
from dfsp.core.labels import read_flags, read_names, read_weights
from dfsp.core.numbers import IntArray, Number, plain, plain_array
from dfsp.core.pins import Lines, read_pins
from dfsp.core.plant import (
    IN_TICKS,
    Plant,
    in_ticks,
    read_costs,
    read_dates,
    read_setups,
    read_times,
)
from dfsp.core.rules import read_settings
from dfsp.core.shifts import Break, Shift, read_breaks, read_shifts
from dfsp.core.stated_tariffs import read_tariffs

Numbers = Iterable[Any] | None
Table = NDArray[np.int64] | NDArray[np.float64]


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Instance:
    """Processing times, each factory's cost per unit of time, and what else a plant has.

    Args:
        times: A row per job, or one such table per factory. There, a row of `None` says that the
            factory cannot make the job.
        weights: Each factory's cost per unit of time. They imply the number of factories.
            Absent weights are 1, but are no reason to minimise the cost. Absent factories are 1.
        no_idle: For each machine, whether it must work without a pause. By default all must.
        release, due, priorities: A number per job, or `None` for a job that has none.
        setups: [machine][previous job][next job], or by family if `families` is given.
        families: Each job's row of the setups, from 0. Or its family's name: names take the rows
            in the order of `family_names`, or else in that in which they first appear.
        power, prices, job_costs: kW per machine, a kWh's price per factory, and [job][factory].
        standby_power: kW per machine while it is open and waits between its operations.
        tariffs: For each factory, `None` for its flat price, a list of `[moment, price from then
            on]`, or weekly periods such as `{"days": "Sat-Sun", "price": 0.08}`.
        start_date: The date of time 0, which gives timetables their dates. It needs `unit`.
        unit: `seconds`, `minutes`, `hours` or `days`. With none, kWh take the times for hours.
        shifts: When machines work, such as `{"days": "Mon-Fri", "from": "06:00", "to": "22:00"}`.
            They need `start_date`. A machine with none is always open.
        breaks: When they do not, each with a `start` and an `end`: a time or a date. A shift or a
            break holds everywhere, unless it names a `factory` or a `machine`.
        timezone: Such as `Europe/Madrid`. Dates and shifts then follow its summer time.
        pinned: The factory that must make a job, by their names: `{"Door": "North"}`.
        fixed: For each factory, the names of the jobs that begin its line, in order.
        settings: The `objective`, `late_cost`, `on_time` and `deadline` for runs that give none.

    Names default to "1", "2" and so on. Each argument can be read back by its name.

    Solvers see whole numbers only. A *tick* is the largest time of which all the given ones are
    multiples. A time is `ticks * time_unit`, and a weight `rates * rate_unit`. The fields from
    `ticks` on are internal. Where factories differ, `ticks` has the least times.
    """

    name: str
    job_names: tuple[str, ...]
    machine_names: tuple[str, ...]
    factory_names: tuple[str, ...]
    family_names: tuple[str, ...] | None
    no_idle: tuple[bool, ...]
    ticks: IntArray
    time_unit: Fraction
    rates: tuple[int, ...]
    rate_unit: Fraction
    plant: Plant
    calendar: Calendar
    shift_list: tuple[Shift, ...]
    break_list: tuple[Break, ...]
    rules: tuple[tuple[str, Any], ...]
    has_weights: bool
    notices: tuple[str, ...]  # from reading it, which its results repeat

    def __init__(
        self,
        times: Iterable[Iterable[Any]],
        weights: Numbers = None,
        *,
        factories: int | None = None,
        name: str = "",
        job_names: Iterable[str] | None = None,
        machine_names: Iterable[str] | None = None,
        factory_names: Iterable[str] | None = None,
        no_idle: Iterable[bool] | None = None,
        release: Numbers = None,
        due: Numbers = None,
        priorities: Numbers = None,
        setups: Numbers = None,
        families: Iterable[int | str] | None = None,
        family_names: Iterable[str] | None = None,
        power: Numbers = None,
        prices: Numbers = None,
        job_costs: Numbers = None,
        start_date: str | date | None = None,
        unit: str | None = None,
        shifts: Iterable[Mapping[str, Any]] | None = None,
        breaks: Iterable[Mapping[str, Any]] | None = None,
        timezone: str | None = None,
        settings: Mapping[str, Any] | None = None,
        pinned: Mapping[str, str] | None = None,
        fixed: Iterable[Iterable[str] | None] | None = None,
        standby_power: Numbers = None,
        tariffs: Iterable[Iterable[Any] | None] | None = None,
    ) -> None:
        calendar = read_calendar(start_date, unit, timezone)
        table, eligible = read_times(times)
        jobs, machines = map(Axis, table.counts.shape[-2:], ("job", "machine"))
        tables = None if eligible is None else len(table.counts)
        tariffs = None if tariffs is None else as_list(tariffs, "tariffs")
        priced = tariffs if prices is None else prices
        rates, rate_unit = read_weights(weights, factories, tables, priced, job_costs)
        parts = read_dates(due, priorities, jobs)
        sites = Axis(len(rates), "factory")
        parts |= read_costs(
            power, standby_power, prices, tariffs, job_costs, jobs, machines, sites, calendar.hours
        )
        durations, named_families = {}, None
        if release is not None:
            durations["release"] = scaled(release, "release", jobs, blank=0, times=True)
        if setups is not None:
            changes, family, named = read_setups(setups, families, family_names, jobs, machines)
            if changes.counts.any():
                durations["setups"], parts["family"], named_families = changes, family, named
        names = {
            "job": read_names(job_names, jobs.length, "job"),
            "machine": read_names(machine_names, machines.length, "machine"),
            "factory": read_names(factory_names, len(rates), "factory"),
        }
        shift_list = read_shifts(shifts, names, calendar)
        break_list = read_breaks(breaks, names, calendar)
        rotas = find_rotas(shift_list, break_list, names, calendar)
        parts["tariffs"] = read_tariffs(tariffs, names["factory"], calendar)
        ticks, tick, timed = in_ticks(table, eligible, durations, rotas, parts["tariffs"])
        plant = Plant(**parts, **timed, pins=read_pins(pinned, fixed, names, eligible))
        _require_few_digits(plant, ticks, rates)
        if rotas:
            plant = plant.with_hours(rotas, ticks, tick)
            _require_few_digits(plant, ticks, rates)
        self.__setstate__(
            {
                "name": str(name),
                **{f"{kind}_names": labels for kind, labels in names.items()},
                "family_names": named_families,
                "no_idle": read_flags(no_idle, machines.length),
                "ticks": ticks,
                "time_unit": tick,
                "rates": rates,
                "rate_unit": rate_unit,
                "plant": plant,
                "calendar": calendar,
                "shift_list": shift_list,
                "break_list": break_list,
                "rules": tuple(read_settings(settings).items()),
                "has_weights": weights is not None,
                "notices": (),
            }
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            object.__setattr__(self, name, value)
        for array, _ in ((self.ticks, 1), *self.plant.arrays().values()):
            array.flags.writeable = False  # copying and pickling drop the flag

    @property
    def n_jobs(self) -> int:
        return len(self.job_names)

    @property
    def n_machines(self) -> int:
        return len(self.machine_names)

    @property
    def n_factories(self) -> int:
        return len(self.rates)

    @property
    def times(self) -> Table:
        """A row per job, read-only; or a table per factory, with NaN where it cannot make a job."""
        plant = self.plant
        ticks = self.ticks if plant.factory_ticks is None else plant.factory_ticks
        times = plain_array(ticks, self.time_unit)
        if plant.eligible is not None:
            times = np.where(plant.eligible.T[:, :, None], times, np.nan)
        times.flags.writeable = False
        return times

    @property
    def weights(self) -> tuple[Number, ...]:
        """Each factory's cost per unit of time."""
        return tuple(plain(rate * self.rate_unit) for rate in self.rates)

    @property
    def release(self) -> tuple[Number, ...] | None:
        ticks = self.plant.release
        return None if ticks is None else Scaled(ticks, self.time_unit).plain()

    @property
    def due(self) -> tuple[Number | None, ...] | None:
        due, has_due = self.plant.due, self.plant.has_due
        if due is None or has_due is None:
            return None
        return tuple(date if has else None for date, has in zip(due.plain(), has_due, strict=True))

    @property
    def priorities(self) -> tuple[Number, ...] | None:
        return self.plant.priorities and self.plant.priorities.plain()

    @property
    def setups(self) -> Table | None:
        return None if self.plant.setups is None else plain_array(self.plant.setups, self.time_unit)

    @property
    def families(self) -> tuple[int, ...] | None:
        """Each job's row in `setups` and in `family_names`, if the setups are by family."""
        family = self.plant.family
        return None if self.family_names is None or family is None else tuple(family.tolist())

    @property
    def power(self) -> tuple[Number, ...] | None:
        return (power := self.kilowatts()) and power.plain()

    @property
    def prices(self) -> tuple[Number, ...] | None:
        return self.plant.prices and self.plant.prices.plain()

    @property
    def standby_power(self) -> tuple[Number, ...] | None:
        return (power := self.standby_kilowatts()) and power.plain()

    @property
    def tariffs(self) -> list[list[Any] | None] | None:
        return [own.stated() if own else None for own in self.plant.tariffs or ()] or None

    @property
    def job_costs(self) -> Table | None:
        return self.plant.job_costs and plain_array(*self.plant.job_costs)

    @property
    def start_date(self) -> datetime | None:
        return self.calendar.start

    @property
    def unit(self) -> str | None:
        return self.calendar.unit

    @property
    def timezone(self) -> str | None:
        return None if self.calendar.zone is None else str(self.calendar.zone)

    @property
    def shifts(self) -> list[dict[str, Any]] | None:
        return [shift.stated() for shift in self.shift_list] or None

    @property
    def breaks(self) -> list[dict[str, Any]] | None:
        return [
            {key: plain(at) if isinstance(at, Fraction) else at for key, at in stated.items()}
            for stated in map(Break.stated, self.break_list)
        ] or None

    @property
    def pinned(self) -> dict[str, str] | None:
        homes = self.plant.pins.homes if self.plant.pins else ()
        return {self.job_names[job]: self.factory_names[home] for job, home in homes} or None

    @property
    def fixed(self) -> list[list[str]] | None:
        lines = self.plant.pins.fixed if self.plant.pins else ()
        return [[self.job_names[job] for job in line] for line in lines] if any(lines) else None

    @property
    def settings(self) -> dict[str, Any]:
        return dict(self.rules)

    def hours_of(self, factory: int, machine: int) -> MachineHours:
        """Internal: when a machine is open."""
        return ALWAYS_OPEN if self.plant.hours is None else self.plant.hours.of(factory, machine)

    def ticks_in(self, factory: int) -> IntArray:
        """Internal: one factory's times."""
        tables = self.plant.factory_ticks
        return self.ticks if tables is None else tables[factory]

    def kilowatts(self) -> Scaled | None:
        """Internal: `power`, exactly."""
        power = self.plant.power
        return power and Scaled(power.counts, power.unit / self.calendar.hours)

    def standby_kilowatts(self) -> Scaled | None:
        """Internal: `standby_power`, exactly."""
        power = self.plant.standby
        return power and Scaled(power.counts, power.unit / self.calendar.hours)

    def energy(self) -> Scaled | None:
        """Internal: power times time, for each job in each factory."""
        if (power := self.plant.power) is None:
            return None
        tables = self.ticks[None] if self.plant.factory_ticks is None else self.plant.factory_ticks
        fits = int(tables.max()) * sum(power.counts.tolist()) < 2**62
        used = (tables @ power.counts.astype(np.int64 if fits else object)).T
        shape = self.n_jobs, self.n_factories
        return Scaled.of(np.broadcast_to(used, shape), power.unit * self.time_unit)

    @cached_property
    def longest(self) -> int:
        """Internal: more ticks than any line can take."""
        return int(self.plant.longest(self.ticks, np.int64))

    @cached_property
    def prefixes(self) -> Lines:
        """Internal: the jobs with which each line must begin, by a pin or by begun work."""
        pins, begun, none = self.plant.pins, self.plant.begun, ((),) * self.n_factories
        both = zip(pins.fixed if pins else none, begun.lines if begun else none, strict=True)
        return tuple(max(pair, key=len) for pair in both)

    @cached_property
    def free_jobs(self) -> list[int]:
        """Internal: the jobs that are in no prefix."""
        return sorted(set(range(self.n_jobs)).difference(*self.prefixes))

    @cached_property
    def allowed(self) -> BoolArray | None:
        """Internal: [job, factory], whether it can be made there and no pin is against it."""
        homes = dict(self.plant.pins.homes if self.plant.pins else ())
        homes |= {job: factory for factory, jobs in enumerate(self.prefixes) for job in jobs}
        if not homes:
            return self.plant.eligible
        allowed = np.ones((self.n_jobs, self.n_factories), np.bool_)
        allowed[list(homes)] = np.arange(self.n_factories) == np.c_[list(homes.values())]
        return allowed if self.plant.eligible is None else allowed & self.plant.eligible

    @property
    def stretches(self) -> list[range]:
        """Internal: the line's machines, cut at each no-idle one, which two stretches then share.

        The flags of the first and the last machine change no makespan, so they cut nothing.
        """
        last = self.n_machines - 1
        cuts = [machine for machine in range(1, last) if self.no_idle[machine]]
        return [range(first, end + 1) for first, end in pairwise([0, *cuts, last])]

    @property
    def acts_no_idle(self) -> bool:
        """Internal: whether every makespan is what it would be if no machine could idle."""
        return all(self.no_idle[1:-1])

    def with_flags(self, no_idle: Iterable[bool]) -> "Instance":
        """Internal: return a copy with other machines no-idle."""
        return self.varied(no_idle=read_flags(no_idle, self.n_machines))

    def with_plant(self, **parts: Any) -> "Instance":
        """Internal: return a copy with other parts of the plant, which are not validated."""
        return self.varied(plant=replace(self.plant, **parts))

    def varied(self, **changes: Any) -> "Instance":
        """Internal: return a copy with other fields, which are not validated."""
        copy = object.__new__(Instance)
        copy.__setstate__({own.name: getattr(self, own.name) for own in fields(self)} | changes)
        return copy

    def reaching(self, moments: Scaled) -> "Instance":
        """Internal: return an equal instance whose ticks and hours suit work that starts then."""
        plant, moments = self.plant, moments.reduced()
        tick = common_unit([self.time_unit, moments.unit])
        if tick == self.time_unit and plant.hours is None:
            return self
        arrays = {name: array for name, (array, _) in plant.arrays().items() if name in IN_TICKS}
        finer: dict[str, Any] = {
            name: Scaled(array, self.time_unit).in_units_of(tick)
            for name, array in {"ticks": self.ticks, **arrays}.items()
        }
        ticks = finer.pop("ticks")
        begun = plant.begun and plant.begun.in_finer_ticks(int(self.time_unit / tick))
        plant = replace(plant, hours=None, begun=begun, until=0, **finer)
        _require_few_digits(plant, ticks, self.rates)
        if hours := self.plant.hours:
            plant = plant.with_hours(hours.rotas, ticks, tick, int(moments.in_units_of(tick).max()))
        return self.varied(ticks=ticks, time_unit=tick, plant=plant)

    def lasting(self, until: int) -> "Instance":
        """Internal: return an equal instance whose lines may wait, and end as late as that tick."""
        if max(until, self.longest) == self.longest and not self.plant.until:
            return self
        plant = replace(self.plant, until=until)
        if plant.hours is not None:
            plant = plant.with_hours(plant.hours.rotas, self.ticks, self.time_unit)
        return self.varied(plant=plant)

    def _content(self) -> tuple[object, ...]:
        numbers: list[object] = []
        for name, (array, unit) in {"ticks": (self.ticks, None), **self.plant.arrays()}.items():
            if name in ("ticks", *IN_TICKS):  # equal times may be counted in different ticks
                array, unit = Scaled(array, self.time_unit).reduced()
            numbers.append((name, array.shape, array.tobytes(), unit))
        hours = self.plant.hours and self.plant.hours.facts()
        numbers += [own and own.facts() for own in self.plant.tariffs or ()]
        return *numbers, self.rates, self.rate_unit, self.no_idle, hours, self.plant.pins

    def __eq__(self, other: object) -> bool:
        """Equal times, weights and plants are equal, whatever their names or settings."""
        return isinstance(other, Instance) and self._content() == other._content()

    def __hash__(self) -> int:
        return hash(self._content())

    def __repr__(self) -> str:
        flags = "" if all(self.no_idle) else f", no_idle={self.no_idle}"
        return (
            f"Instance(name={self.name!r}, jobs={self.n_jobs}, machines={self.n_machines}, "
            f"weights={self.weights}{flags})"
        )

    def _repr_html_(self) -> str:
        times, dates = self.times, {"release": self.release, "due": self.due}
        return display.instance_tables(
            self.name or "Instance",
            dict(zip(self.factory_names, times, strict=True)) if times.ndim == 3 else {"": times},
            {"job": self.job_names, **dates, "priority": self.priorities},
            dict(zip(self.machine_names, self.no_idle, strict=True)),
            dict(zip(self.factory_names, self.weights, strict=True)),
        )


def _require_few_digits(plant: Plant, ticks: IntArray, rates: tuple[int, ...]) -> None:
    if plant.longest(ticks, np.float64) * max(sum(rates), 1) > limits.MAX_SCALED_VALUE:
        raise too_many_digits()
