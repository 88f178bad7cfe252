"""The options that methods take, and what makes a value of each one valid."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any

from dfsp.core.errors import InputError
from dfsp.core.numbers import plain, signed, whole


def seconds(value: object, what: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) > 0:
        raise InputError(f"{what} must be a positive number of seconds, not {value!r:.40}")
    return float(value)


def _order(value: object, what: str) -> str:
    if not isinstance(value, str) or value.lower() not in ("spt", "lpt", "edd"):
        raise InputError(f"unknown {what} {value!r:.40}; choose spt, lpt or edd")
    return value.lower()


def _solver(value: object, what: str) -> str:
    if not isinstance(value, str) or not value.isidentifier():
        raise InputError(f"the {what} must be a name such as highs, scip or cbc, not {value!r:.40}")
    return value.lower()


def _probability(value: object, what: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise InputError(f"{what} must be between 0 and 1, not {value!r:.40}")
    return float(value)


def _proper_fraction(value: object, what: str) -> float:
    fraction = _probability(value, what)
    if fraction in (0, 1):
        raise InputError(f"{what} must be above 0 and below 1, not {value}")
    return fraction


def _at_least(least: int) -> Callable[[object, str], int]:
    return lambda value, what: whole(value, what, least, 2**62)


VALIDATORS: dict[str, Callable[[Any, str], Any]] = {
    "order": _order,
    "start": lambda value, what: value,  # `Method.settings` knows what each method can start from
    "warm_start": lambda value, what: value,
    "solver": _solver,
    "iterations": _at_least(0),
    "patience": _at_least(1),
    "target": lambda value, what: plain(signed(value, what)),
    "destroy": _at_least(1),
    "population": _at_least(2),
    "replace_rate": _proper_fraction,
    "mutation_rate": _probability,
    "memory_limit": _at_least(1),
}

NO_LIMIT = math.inf
