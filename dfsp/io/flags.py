"""Which machines are no-idle, as users say it."""

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from itertools import compress
from typing import Any

import numpy as np

from dfsp.core.arrays import as_list
from dfsp.core.errors import InputError, notices
from dfsp.core.instance import Instance
from dfsp.io.tables.cells.units import without_unit
from dfsp.io.tables.cells.vocabulary import folded

NoIdle = str | bool | Iterable[Any]

NO_WORDS = frozenset(["no", "n", "false", "0", "nao", "non", "nein", "hayir", "nie", "否"])

YES_WORDS = frozenset(["yes", "y", "true", "1", "x", "si", "sim", "oui", "ja", "evet", "tak", "是"])
_WHOLE_LINE = {"all": True, "none": False}


def with_no_idle(instance: Instance, no_idle: NoIdle | None, what: str = "--no-idle") -> Instance:
    if no_idle is None:
        return instance
    return instance.with_flags(no_idle_flags(no_idle, instance.machine_names, what))


def no_idle_flags(given: NoIdle, machines: Sequence[str], what: str) -> tuple[bool, ...]:
    """Read `all`, `none`, machines by name or by number from 1, or a boolean for each machine."""
    if isinstance(given, bool):
        return (given,) * len(machines)
    if isinstance(given, str):
        if (word := given.strip().casefold()) in _WHOLE_LINE:
            return (_WHOLE_LINE[word],) * len(machines)
        items: list[Any] = _split(given, machines)
        if not items:
            raise InputError(f"{what} is empty; give all, none, or machines such as 2,4")
    else:
        items = as_list(given, what)
    if items and all(isinstance(item, bool | np.bool_) for item in items):
        if len(items) != len(machines):
            raise InputError(f"{what} has {len(items)} flags for {len(machines)} machines")
        return tuple(map(bool, items))
    chosen = [_machine(str(item).strip(), machines, what) for item in items]
    if len(set(chosen)) < len(chosen):  # perhaps flags written as 1,1,1
        raise InputError(f"{what} names a machine twice; list the no-idle machines, each once")
    return tuple(machine in chosen for machine in range(len(machines)))


def _split(text: str, machines: Sequence[str]) -> list[str]:
    if text.strip() in machines:  # a name may have a comma or a space in it
        return [text]
    separator = r"[\s,;]+" if re.fullmatch(r"[\d\s,;]*", text) else r"[,;]"
    return [item for item in re.split(separator, text) if item.strip()]


def _machine(word: str, machines: Sequence[str], what: str) -> int:
    """Find a machine by its name, or else by its number."""
    named = [at for at, name in enumerate(machines) if name == word]
    named = named or [at for at, name in enumerate(machines) if name.casefold() == word.casefold()]
    named = named or [at for at, name in enumerate(machines) if name == without_unit(word)]
    number = int(word) if re.fullmatch(r"[0-9]{1,9}", word) else 0
    if len(named) == 1 and 1 <= number <= len(machines) and named[0] != number - 1:
        notices.warning(
            "%s: %r is taken as the machine of that name, not as machine number %d",
            what,
            word,
            number,
        )
    if len(named) == 1:
        return named[0]
    if 1 <= number <= len(machines):
        return number - 1
    guess = "".join(f"; is it {near!r}?" for near in get_close_matches(word, machines, 1))
    raise InputError(
        f"{what}: {word!r:.40} is neither a machine's name nor a number from 1 to {len(machines)}"
        + guess * (not word.isdigit())
    )


def marked_flags(
    cells: Sequence[str], places: Sequence[str], said: list[str], *, reverse: bool = False
) -> list[bool] | None:
    """Read a yes or a no for each machine. Where only one of them is used, a blank is the other.

    With `reverse`, a yes is for a machine that may pause.
    """
    words = [folded(cell).strip("-") for cell in cells]
    used = {word in YES_WORDS for word in words if word}
    for word, cell, place in zip(words, cells, places, strict=True):
        if word not in YES_WORDS | NO_WORDS and (word or len(used) > 1):
            raise InputError(f"{place}: write yes or no" + f", not {cell!r:.40}" * bool(cell))
    if used and "" in words:
        blank = "may" if (True in used) != reverse else "may not"
        said.append(f"the machines with neither a yes nor a no {blank} pause")
    marks = [word in YES_WORDS if word else False in used for word in words]
    return [mark != reverse for mark in marks] if used else None


def describe_no_idle(instance: Instance) -> str:
    if all(instance.no_idle):
        return "all"
    return ", ".join(compress(instance.machine_names, instance.no_idle)) or "none"
