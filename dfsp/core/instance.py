"""An immutable, validated instance."""

from collections import Counter
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from fractions import Fraction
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
    Names default to "1", "2" and so on.

    Solvers see whole numbers only: a time is `ticks * time_unit`, a weight `rates * rate_unit`.
    Those four fields are internal.
    """

    name: str
    job_names: tuple[str, ...]
    machine_names: tuple[str, ...]
    factory_names: tuple[str, ...]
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
                "ticks": ticks,
                "time_unit": time_unit,
                "rates": rates,
                "rate_unit": rate_unit,
            }
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        state["ticks"].flags.writeable = False  # copying and pickling drop the flag
        self.__dict__.update(state)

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

    def _content(self) -> tuple[object, ...]:
        return self.ticks.shape, self.ticks.tobytes(), self.time_unit, self.rates, self.rate_unit

    def __eq__(self, other: object) -> bool:
        """Equal times and weights make equal instances, whatever their names."""
        return isinstance(other, Instance) and self._content() == other._content()

    def __hash__(self) -> int:
        return hash(self._content())

    def __repr__(self) -> str:
        return (
            f"Instance(name={self.name!r}, jobs={self.n_jobs}, machines={self.n_machines}, "
            f"weights={self.weights})"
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
