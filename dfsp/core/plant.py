"""What a real plant adds to the table of times: factories that differ, dates, setups and more."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np

from dfsp.core import limits
from dfsp.core.arrays import (
    Axis,
    BoolArray,
    Scaled,
    as_list,
    common_unit,
    flattened,
    is_blank,
    is_list,
    scaled,
)
from dfsp.core.begun import Begun, Moves
from dfsp.core.errors import InputError
from dfsp.core.hours import Rotas, WorkingHours
from dfsp.core.labels import read_names
from dfsp.core.numbers import IntArray, to_units
from dfsp.core.pins import Pins
from dfsp.core.tariffs import Tariff

IN_TICKS = ("factory_ticks", "release", "setups")


@dataclass(frozen=True, eq=False)
class Plant:
    """What is absent is `None`. Arrays of times are in the instance's ticks."""

    factory_ticks: IntArray | None = None  # [factory, job, machine]; 0 where it cannot be made
    eligible: BoolArray | None = None  # [job, factory]
    release: IntArray | None = None
    setups: IntArray | None = None  # [machine, previous family, next family]
    family: IntArray | None = None  # [job]; with setups by job, each job is a family
    hours: WorkingHours | None = None
    pins: Pins | None = None
    begun: Begun | None = None
    moves: Moves | None = None
    until: int = 0  # a line that waits for cheap energy may last until this tick
    # Due dates keep a unit of their own, so that they change nothing until they are asked for.
    due: Scaled | None = None
    has_due: BoolArray | None = None
    priorities: Scaled | None = None
    power: Scaled | None = None  # kWh in a unit of time
    standby: Scaled | None = None  # the same
    prices: Scaled | None = None
    tariffs: tuple[Tariff | None, ...] | None = None  # [factory]
    job_costs: Scaled | None = None  # [job, factory]

    def arrays(self) -> dict[str, tuple[Any, Fraction]]:
        """Return the arrays that are present, with their units."""
        present = ((field.name, getattr(self, field.name)) for field in fields(self))
        return {
            name: value if isinstance(value, Scaled) else (value, Fraction(1))
            for name, value in present
            if isinstance(value, np.ndarray | Scaled)
        }

    @property
    def last_given(self) -> int:
        """The last tick of a release date or of begun work: after it, any job can begin."""
        released = 0 if self.release is None else int(self.release.max())
        return max(released, self.begun.last_tick if self.begun else 0)

    def longest(self, ticks: IntArray, dtype: Any) -> Any:
        """Return more ticks than any line can take."""
        if self.hours is not None:
            return max(self.hours.longest, self.until)
        tables = ticks[None] if self.factory_ticks is None else self.factory_ticks
        longest = tables.sum(axis=(1, 2), dtype=dtype).max()
        longest += self.last_given
        if self.setups is not None:
            longest += self.setups.max(axis=2)[:, self.family].sum(dtype=dtype)
        if self.begun is not None:
            longest += self.begun.longest_first_setups.sum(dtype=dtype)
        return max(longest, self.until)

    def with_hours(self, rotas: Rotas, ticks: IntArray, tick: Fraction, begin: int = 0) -> "Plant":
        """Add the machines' hours, for lines that can begin by `begin` or by `last_given`."""
        tables = ticks[None] if self.factory_ticks is None else self.factory_ticks
        loads = np.broadcast_to(tables.sum(axis=1), rotas.numbers.shape)
        if self.setups is not None:
            loads = loads + self.setups.max(axis=2)[:, self.family].sum(axis=1)
        if self.begun is not None:
            loads = loads + self.begun.longest_first_setups
        begin = max(begin, self.last_given)
        return replace(self, hours=WorkingHours.covering(rotas, tick, begin, loads, self.until))


def in_ticks(
    table: Scaled,
    eligible: BoolArray | None,
    durations: dict[str, Scaled],
    rotas: Rotas | None,
    tariffs: Sequence[Tariff | None] | None,
) -> tuple[IntArray, Fraction, dict[str, Any]]:
    """Bring all times to one unit. Return the least times, that unit, and the plant's parts."""
    durations = {key: part for key, part in durations.items() if part.counts.any()}
    units = [part.unit for part in (table, *durations.values()) if part.counts.any()]
    units += [tariff.grain() for tariff in tariffs or () if tariff]
    unit = common_unit([*units, rotas.unit()] if rotas else units)
    parts: dict[str, Any] = {key: part.in_units_of(unit) for key, part in durations.items()}
    ticks = table.in_units_of(unit)
    if eligible is not None:
        parts |= {"factory_ticks": ticks, "eligible": None if eligible.all() else eligible}
        ticks = ticks.min(axis=0, where=eligible.T[:, :, None], initial=2**62)
    return ticks, unit, parts


def read_times(times: Any) -> tuple[Scaled, BoolArray | None]:
    """Read a table, or one for each factory together with which jobs each can make."""
    tables = as_list(times, "times")
    first = as_list(tables[0], "the times of job 1") if tables and tables[0] is not None else [0]
    if not (any(map(is_list, first)) or (first and all(row is None for row in first))):
        return _read_table(tables), None
    tables = [as_list(table, f"the times of factory {f}") for f, table in enumerate(tables, 1)]
    jobs = len(tables[0])
    for factory, table in enumerate(tables, 1):
        if len(table) != jobs:
            raise InputError(
                f"factory {factory} has {len(table)} rows of times, but factory 1 has {jobs}"
            )
    eligible = np.array([[not _is_absent(row) for row in table] for table in tables]).T
    if len(homeless := np.flatnonzero(~eligible.any(axis=1))):
        raise InputError(f"no factory can make job {homeless[0] + 1}: it has no times in any")
    machines = len(as_list(tables[eligible[0].argmax()][0], "the times of job 1"))
    limits.require_size(jobs, machines, len(tables))
    rows = [[[0] * machines if _is_absent(row) else row for row in table] for table in tables]
    axes = Axis(len(tables), "factory"), Axis(jobs, "job"), Axis(machines, "machine")
    return scaled(rows, "the time", *axes, times=True), eligible


def _is_absent(row: Any) -> bool:
    return row is None or (is_list(row) and len(row) > 0 and all(map(is_blank, row)))


def _read_table(rows: list[Any]) -> Scaled:
    machines = len(as_list(rows[0], "the times of job 1")) if rows else 0
    limits.require_size(len(rows), machines)
    cells: list[object] = []
    for job, row in enumerate(rows, 1):
        row = as_list(row, f"the times of job {job}")
        if len(row) != machines:
            raise InputError(f"job {job} has {len(row)} times, but job 1 has {machines}")
        cells += row
    ticks, unit = to_units(
        cells,
        lambda at: f"the time of job {at // machines + 1} on machine {at % machines + 1}",
        times=True,
    )
    return Scaled(ticks.reshape(len(rows), machines).copy(), unit)


def read_setups(
    setups: Any, families: Any, family_names: Any, jobs: Axis, machines: Axis
) -> tuple[Scaled, IntArray, tuple[str, ...] | None]:
    """Return the setups, each job's row in them, and the families' names if there are families."""
    matrices = as_list(setups, "setups")
    if families is None:
        kind, size, family, names = "job", jobs.length, np.arange(jobs.length), None
    else:
        kind, size = "family", len(as_list(matrices[0], "setups, machine 1,")) if matrices else 0
        listed = None if family_names is None else read_names(family_names, size or 1, "family")
        family, names = _read_families(flattened(families, "families", [jobs]), size, listed)
    limits.require_setups(machines.length * size * size)
    axes = machines, Axis(size, f"previous {kind}"), Axis(size, f"next {kind}")
    table = scaled(matrices, "setups", *axes, blank=0, times=True)
    if families is None:
        table.counts[:, family, family] = 0  # no job follows itself
    return table, family, names


def _read_families(
    given: list[Any], count: int, names: tuple[str, ...] | None
) -> tuple[IntArray, tuple[str, ...]]:
    """Numbers count the setups' rows from 0. Names take them in order of first use, if unlisted."""
    if blank := [job for job, family in enumerate(given) if is_blank(family)]:
        raise InputError(f"the family of job {blank[0] + 1} is missing")
    if all(isinstance(family, Integral) for family in given):
        if unknown := [job for job, family in enumerate(given) if not 0 <= family < count]:
            job = unknown[0]
            raise InputError(
                f"the family of job {job + 1} is {given[job]}, but the setups have families "
                f"0 to {count - 1}"
            )
        return np.array(given, dtype=np.int64), names or tuple(map(str, range(count)))
    rows = {name: row for row, name in enumerate(names or dict.fromkeys(map(str, given)))}
    if unknown := [job for job, family in enumerate(given) if str(family) not in rows]:
        job = unknown[0]
        raise InputError(f"the family of job {job + 1}, {given[job]!r:.40}, is not in family_names")
    if len(rows) != count:
        raise InputError(f"the jobs have {len(rows)} families, but the setups have {count}")
    names = read_names(list(rows), count, "family")
    return np.array([rows[str(family)] for family in given], dtype=np.int64), names


def read_dates(due: Any, priorities: Any, jobs: Axis) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if due is not None:
        dates = flattened(due, "due", [jobs])
        if (has_due := ~np.array(list(map(is_blank, dates)))).any():
            found = {"due": scaled(dates, "due", jobs, blank=0, times=True), "has_due": has_due}
    if priorities is not None:
        found["priorities"] = scaled(priorities, "priorities", jobs, blank=1)
    return found


def read_costs(
    power: Any,
    standby_power: Any,
    prices: Any,
    tariffs: Any,
    job_costs: Any,
    jobs: Axis,
    machines: Axis,
    factories: Axis,
    hours_in_unit: Fraction,
) -> dict[str, Scaled]:
    if prices is not None and tariffs is not None and len(tariffs) == factories.length:
        stated = zip(flattened(prices, "prices", [factories]), tariffs, strict=True)
        prices = [
            0 if is_blank(price) and tariff is not None else price for price, tariff in stated
        ]
    given = {
        "power": (power, [machines], None),
        "standby_power": (standby_power, [machines], 0),
        "prices": (prices, [factories], None),
        "job_costs": (job_costs, [jobs, factories], 0),
    }
    costs = {
        name: scaled(values, name, *axes, blank=blank)
        for name, (values, axes, blank) in given.items()
        if values is not None
    }
    if (standby := costs.pop("standby_power", None)) and standby.counts.any():
        costs["standby"] = standby
    drawn = [name for name in ("power", "standby") if name in costs]
    if not drawn and (prices is not None or any(own is not None for own in tariffs or ())):
        raise InputError("there are prices for energy, but no power for the machines")
    for name in drawn:
        costs[name] = Scaled(costs[name].counts, costs[name].unit * hours_in_unit)
    return costs
