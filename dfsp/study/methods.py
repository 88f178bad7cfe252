"""The methods of a study: ours by their short spelling, and users' own functions."""

import json
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from dfsp.core.errors import InputError
from dfsp.core.problem import Problem
from dfsp.io.text import about
from dfsp.runtime.compiling.kernels import Need
from dfsp.solving.methods import find_method
from dfsp.solving.options import seconds
from dfsp.study.functions import Function, PackedFunction, accepted, fingerprint, name_of, pack

THESIS = tuple(
    f"{method}:{order}"
    for method in ("r1", "r2", "neh1", "neh2", "ig:neh1", "ig:neh2", "ea:neh1", "ea:neh2")
    for order in ("spt", "lpt")
)


class StudyMethod(NamedTuple):
    label: str
    definition: str  # it changes whenever the runs would, so that a study can refuse to mix them
    seeded: bool
    name: str | None = None  # in the table of methods, if it is ours
    options: dict[str, Any] | None = None
    function: PackedFunction | None = None

    def needs(self, problem: Problem) -> list[Need]:
        if self.name is None:
            return []
        method = find_method(self.name)
        settings = method.defaults | (self.options or {})
        goals = map(problem.for_goal, problem.goals)
        return [need for goal in goals for need in method.needs(goal, settings)]


def labels(spellings: str) -> list[str]:
    names = [name.strip() for name in spellings.split(",") if name.strip()]
    return [label for name in names for label in (THESIS if name == "thesis" else [name])]


def parse_methods(given: Iterable[str | Function]) -> list[StudyMethod]:
    methods: dict[str, StudyMethod] = {}
    for item in given:
        if not (isinstance(item, str) or callable(item)):
            raise InputError(f"a method is a name or a function, not {item!r:.40}")
        for method in map(_ours, labels(item)) if isinstance(item, str) else [_own(item)]:
            if methods.setdefault(method.label, method).definition != method.definition:
                raise InputError(f"two different methods are both called {method.label!r}")
    return list(methods.values())


def _ours(label: str) -> StudyMethod:
    """Read a spelling such as `ea:neh2:lpt` or `search:iterations=500`."""
    name, *parts = label.split(":")
    method = find_method(name)
    options: dict[str, Any] = {}
    with about(label):
        for part in parts:
            option, equals, text = part.partition("=")
            if equals:
                options[option.replace("-", "_")] = _literal(text)
            elif part in ("spt", "lpt", "edd"):
                options["order"] = part
            elif method.starts:
                options["warm_start" if "warm_start" in method.options else "start"] = part
            else:
                raise InputError(f"{part!r} is neither an order (spt, lpt, edd) nor option=value")
        limit = {"time_limit": options.pop("time_limit")} if "time_limit" in options else {}
        if limit:
            seconds(limit["time_limit"], "time_limit")
        settings = {**method.settings(options), **limit}
        if settings.get("solver") is None:  # as in the studies that were begun with no such option
            settings.pop("solver", None)
        definition = json.dumps(settings, sort_keys=True)
    return StudyMethod(label, definition, method.seeded, name, options | limit)


def _literal(text: str) -> object:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text


def _own(function: Function) -> StudyMethod:
    seeded = "seed" in accepted(function, ["seed"])
    return StudyMethod(name_of(function), fingerprint(function), seeded, function=pack(function))
