"""An instance's short lists: its weights, its no-idle flags and its names."""

import re
from collections import Counter
from fractions import Fraction
from typing import Any

import numpy as np

from dfsp.core import limits
from dfsp.core.arrays import as_list
from dfsp.core.errors import InputError
from dfsp.core.numbers import to_units, whole

_MOST_CHARACTERS = 32_767
# What XML or UTF-8 cannot hold, and the characters of no width that reading drops.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff\u200b\u2060\ufeff]")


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
    """Return names that all our files can hold, by default "1", "2" and so on."""
    if names is None:
        return tuple(map(str, range(1, count + 1)))
    labels = tuple(map(str, as_list(names, f"the {kind} names")))
    if len(labels) != count:
        raise InputError(f"there are {len(labels)} {kind} names where {count} are needed")
    for number, label in enumerate(labels, 1):
        if fault := _fault_in(label):
            raise InputError(f"the name of {kind} {number}, {label!r:.40}, {fault}; rename it")
    # Tables do not keep a name's spacing.
    label, uses = Counter(" ".join(label.split()) for label in labels).most_common(1)[0]
    if uses > 1:
        raise InputError(f"the {kind} name {label!r} is used {uses} times")
    return labels


def _fault_in(name: str) -> str | None:
    """Say why a name would not come back from CSV or a workbook, if it would not."""
    if not name.strip():
        return "is blank"
    if len(name) > _MOST_CHARACTERS:
        return f"is longer than the {_MOST_CHARACTERS:,} characters of a spreadsheet's cell"
    if "_x000D_" in name:
        return "has _x000D_, which a spreadsheet takes for a line break"
    if found := _UNWRITABLE.search(name):
        return f"has the invisible character U+{ord(found[0]):04X}"
    return None
