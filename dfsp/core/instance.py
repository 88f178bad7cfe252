"""An immutable, validated instance."""

import copy
from collections import Counter
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dfsp.core import limits
from dfsp.core.errors import InputError
from dfsp.core.numbers import IntArray, Number, plain, plain_array, to_units, whole


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Instance:
    """Processing times, one row per job, and each factory's cost per unit of time.

    Weights imply the number of factories. Absent weights are 1, and absent factories are 1.
    Names default to "1", "2" and so on. `no_idle` says of each machine whether it must work
    without a pause once it has started; by default all must.

    Solvers see whole numbers only: a time is `ticks * time_unit`, a weight `rates * rate_unit`.
    Those four fields are internal.
    """

    name: str
    job_names: tuple[str, ...]
    machine_names: tuple[str, ...]
    factory_names: tuple[str, ...]
    no_idle: tuple[bool, ...]
    ticks: IntArray
    time_unit: Fraction
    rates: tuple[int, ...]
    rate_unit: Fraction

    def __init__(
        self,
        times: Iterable[Iterable[Any]],
        weights: Iterable[Any] | None = None,
        *,
        factories: int | None = None,
        name: str = "",
        job_names: Iterable[str] | None = None,
        machine_names: Iterable[str] | None = None,
        factory_names: Iterable[str] | None = None,
        no_idle: Iterable[bool] | None = None,
    ) -> None:
        ticks, time_unit = _scale_times(times)
        rates, rate_unit = _scale_weights(weights, factories)
        if ticks.sum(dtype=np.float64) * max(sum(rates), 1) > limits.MAX_SCALED_VALUE:
            raise InputError(
                "the times and weights have too many digits for exact arithmetic; "
                "round them or use larger units"
            )
        self.__setstate__(
            {
                "name": str(name),
                "job_names": _names(job_names, ticks.shape[0], "job"),
                "machine_names": _names(machine_names, ticks.shape[1], "machine"),
                "factory_names": _names(factory_names, len(rates), "factory"),
                "no_idle": _flags(no_idle, ticks.shape[1]),
                "ticks": ticks,
                "time_unit": time_unit,
                "rates": rates,
                "rate_unit": rate_unit,
            }
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        state["ticks"].flags.writeable = False  # copying and pickling drop the flag
        self.__dict__.update({"no_idle": (True,) * state["ticks"].shape[1], **state})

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
    def times(self) -> NDArray[np.int64] | NDArray[np.float64]:
        """The processing times, one row per job, read-only."""
        times = plain_array(self.ticks, self.time_unit)
        times.flags.writeable = False
        return times

    @property
    def weights(self) -> tuple[Number, ...]:
        """Each factory's cost per unit of time."""
        return tuple(plain(rate * self.rate_unit) for rate in self.rates)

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
        changed = copy.copy(self)
        changed.__dict__["no_idle"] = _flags(no_idle, self.n_machines)
        return changed

    def _content(self) -> tuple[object, ...]:
        times = self.ticks.shape, self.ticks.tobytes(), self.time_unit
        return *times, self.rates, self.rate_unit, self.no_idle

    def __eq__(self, other: object) -> bool:
        """Equal times, weights and rules make equal instances, whatever their names."""
        return isinstance(other, Instance) and self._content() == other._content()

    def __hash__(self) -> int:
        return hash(self._content())

    def __repr__(self) -> str:
        flags = "" if all(self.no_idle) else f", no_idle={self.no_idle}"
        return (
            f"Instance(name={self.name!r}, jobs={self.n_jobs}, machines={self.n_machines}, "
            f"weights={self.weights}{flags})"
        )


def as_list(values: Any, what: str) -> list[Any]:
    """Return the items of a list, array or the like. Text and unordered things are refused."""
    if hasattr(values, "to_numpy"):
        values = values.to_numpy()  # iterating a DataFrame would give its column labels
    if isinstance(values, np.ndarray) and (values.dtype.kind in "iu" or values.dtype == float):
        values = values.tolist()
    if isinstance(values, str | bytes | Mapping | Set) or not isinstance(values, Iterable):
        raise InputError(f"{what} must be a list, not {values!r:.40}")
    return list(values)


def _scale_times(times: Any) -> tuple[IntArray, Fraction]:
    rows = as_list(times, "times")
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
    return ticks.reshape(len(rows), machines).copy(), unit


def _scale_weights(weights: Any, factories: int | None) -> tuple[tuple[int, ...], Fraction]:
    if factories is not None:
        factories = whole(factories, "the number of factories", 1, limits.MAX_FACTORIES)
    values = [1] * (factories or 1) if weights is None else as_list(weights, "weights")
    whole(len(values), "the number of weights", 1, limits.MAX_FACTORIES)
    if factories not in (None, len(values)):
        raise InputError(
            f"the number of weights ({len(values)}) is not the number of factories ({factories})"
        )
    rates, unit = to_units(values, lambda at: f"the weight of factory {at + 1}")
    return tuple(rates.tolist()), unit


def _flags(no_idle: Any, machines: int) -> tuple[bool, ...]:
    if no_idle is None:
        return (True,) * machines
    flags = as_list(no_idle, "no_idle")
    if len(flags) != machines:
        raise InputError(f"no_idle has {len(flags)} flags, but there are {machines} machines")
    for machine, flag in enumerate(flags, 1):
        if not isinstance(flag, int | np.integer | np.bool_) or flag not in (0, 1):
            raise InputError(
                f"no_idle of machine {machine} must be true or false, not {flag!r:.40}"
            )
    return tuple(map(bool, flags))


def _names(names: Any, count: int, kind: str) -> tuple[str, ...]:
    if names is None:
        return tuple(map(str, range(1, count + 1)))
    labels = tuple(map(str, as_list(names, f"the {kind} names")))
    if len(labels) != count:
        raise InputError(f"there are {len(labels)} {kind} names where {count} are needed")
    label, uses = Counter(labels).most_common(1)[0]
    if uses > 1:
        raise InputError(f"the {kind} name {label!r} is used {uses} times")
    return labels
