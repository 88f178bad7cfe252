"""Each optional datum of an instance, declared once.

The keys and the version of the JSON, and what other formats are said to lose, follow from this.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from dfsp.core.arrays import BoolArray, Scaled
from dfsp.core.instance import Instance
from dfsp.core.numbers import IntArray


class Numbers(NamedTuple):
    """An array of exact numbers. Where `given` is false, an item or a whole row is `None`."""

    scaled: Scaled
    given: BoolArray | None = None

    def with_blanks(self, cells: Any, blank: object) -> Any:
        """Blank out those items in nested lists of the same shape."""
        for *path, last in [] if self.given is None else np.argwhere(~self.given).tolist():
            (cells[path[0]] if path else cells)[last] = blank
        return cells


class Datum(NamedTuple):
    key: str  # of `Instance`, and of the JSON
    label: str | None  # in a notice; `None` if it only explains another datum, and goes with that
    since: int  # the first version of the JSON to have it
    value: Callable[[Instance], Any]  # exactly, or `None` if it is absent
    part_of: str | None = None


def times_of(instance: Instance) -> Numbers:
    plant = instance.plant
    if plant.factory_ticks is None:
        return Numbers(Scaled(instance.ticks, instance.time_unit))
    made = None if plant.eligible is None else plant.eligible.T
    return Numbers(Scaled(plant.factory_ticks, instance.time_unit), made)


def _numbers(scaled: Scaled | None, given: BoolArray | None = None) -> Numbers | None:
    return scaled and Numbers(scaled, given)


def _durations(instance: Instance, ticks: IntArray | None) -> Numbers | None:
    return None if ticks is None else Numbers(Scaled(ticks, instance.time_unit))


def _family_names(instance: Instance) -> tuple[str, ...] | None:
    names = instance.family_names
    return None if names is None or names == tuple(map(str, range(len(names)))) else names


def _families(instance: Instance) -> Any:
    names, families = _family_names(instance), instance.families
    return [names[family] for family in families] if names and families else families


DATA = (
    Datum("no_idle", "no-idle flags", 2, lambda i: None if all(i.no_idle) else i.no_idle),
    Datum("start_date", "start date", 2, lambda i: i.start_date),
    Datum("unit", "unit of time", 2, lambda i: i.unit),
    Datum("timezone", "time zone", 3, lambda i: i.timezone),
    Datum("release", "release dates", 2, lambda i: _durations(i, i.plant.release)),
    Datum("due", "due dates", 2, lambda i: _numbers(i.plant.due, i.plant.has_due)),
    Datum("priorities", "priorities", 2, lambda i: _numbers(i.plant.priorities)),
    Datum("power", "power", 2, lambda i: _numbers(i.kilowatts())),
    Datum("standby_power", "standby power", 3, lambda i: _numbers(i.standby_kilowatts())),
    Datum("prices", "energy prices", 2, lambda i: _numbers(i.plant.prices)),
    Datum("job_costs", "job costs", 2, lambda i: _numbers(i.plant.job_costs)),
    Datum("families", None, 2, _families, part_of="setups"),
    Datum("family_names", None, 2, _family_names, part_of="setups"),
    Datum("setups", "setups", 2, lambda i: _durations(i, i.plant.setups)),
    Datum("shifts", "shifts", 3, lambda i: i.shifts),
    Datum("breaks", "breaks", 3, lambda i: [each.stated() for each in i.break_list] or None),
    Datum("tariffs", "tariffs", 3, lambda i: i.tariffs),
    Datum("pinned", "pinned factories", 3, lambda i: i.pinned),
    Datum("fixed", "fixed first jobs", 3, lambda i: i.fixed),
    Datum("settings", "settings of the run", 3, lambda i: i.settings or None),
)


def format_of(instance: Instance) -> int:
    """Return the earliest version of the JSON that has all that an instance needs."""
    versions = [datum.since for datum in present(instance)]
    if instance.plant.factory_ticks is not None:
        versions.append(2)
    if any(shift.is_dated for shift in instance.shift_list):
        versions.append(4)
    return max(versions, default=1)


def present(instance: Instance) -> dict[Datum, Any]:
    """Return the data that an instance has, with their values."""
    return {datum: value for datum in DATA if (value := datum.value(instance)) is not None}


def as_keyword(value: Any) -> Any:
    """Turn a datum's value into what `Instance` takes."""
    return value.with_blanks(value.scaled.exact(), None) if isinstance(value, Numbers) else value
