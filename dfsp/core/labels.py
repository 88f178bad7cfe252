"""An instance's short lists: its weights, its no-idle flags and its names."""

from collections import Counter
from fractions import Fraction
from typing import Any

import numpy as np

from dfsp.core import limits
from dfsp.core.arrays import as_list
from dfsp.core.errors import InputError
from dfsp.core.numbers import to_units, whole


def read_weights(
    weights: Any, factories: int | None, tables: int | None, prices: Any, job_costs: Any
) -> tuple[tuple[int, ...], Fraction]:
    """If neither weights nor factories are given, what else there is for each factory tells."""
    if weights is None and factories is None:
        factories = tables
        if factories is None and prices is not None:
            factories = len(as_list(prices, "prices"))
        if (
            factories is None
            and job_costs is not None
            and (rows := as_list(job_costs, "job_costs"))
        ):
            factories = len(as_list(rows[0], "job_costs, job 1,"))
    if factories is not None:
        factories = whole(factories, "the number of factories", 1, limits.MAX_FACTORIES)
    values = [1] * (factories or 1) if weights is None else as_list(weights, "weights")
    whole(len(values), "the number of weights", 1, limits.MAX_FACTORIES)
    if factories not in (None, len(values)):
        raise InputError(
            f"the number of weights ({len(values)}) is not the number of factories ({factories})"
        )
    if tables not in (None, len(values)):
        raise InputError(f"there are times for {tables} factories, but {len(values)} factories")
    rates, unit = to_units(values, lambda at: f"the weight of factory {at + 1}", rates=True)
    return tuple(rates.tolist()), unit


def read_flags(no_idle: Any, machines: int) -> tuple[bool, ...]:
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


def read_names(names: Any, count: int, kind: str) -> tuple[str, ...]:
    if names is None:
        return tuple(map(str, range(1, count + 1)))
    labels = tuple(map(str, as_list(names, f"the {kind} names")))
    if len(labels) != count:
        raise InputError(f"there are {len(labels)} {kind} names where {count} are needed")
    label, uses = Counter(labels).most_common(1)[0]
    if uses > 1:
        raise InputError(f"the {kind} name {label!r} is used {uses} times")
    return labels
