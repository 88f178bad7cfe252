"""The table of methods. `recipes`, which is slower to import, has what each one does."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from dfsp.core.errors import InputError
from dfsp.core.problem import Problem
from dfsp.models.milp.solve import require_provable
from dfsp.solving.options import NO_LIMIT, VALIDATORS

_RULES = ("r1", "r2", "neh1", "neh2", "neh")
_HEURISTICS = (*_RULES, "ig", "ea", "search")
_STOPS = {"iterations": None, "patience": None, "target": None}


@dataclass(frozen=True)
class Method:
    name: str
    options: Mapping[str, Any] = field(default_factory=dict)  # with their defaults
    starts: tuple[str, ...] = ()  # the methods that it can start from
    time_limit: float = NO_LIMIT  # when the user sets no limit on time or iterations
    seeded: bool = False
    require: Callable[[Problem], None] | None = None  # refuses a problem that it cannot take on

    @property
    def defaults(self) -> dict[str, Any]:
        return {"order": "lpt", **self.options}

    def settings(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Validate the options given, and fill in the others. `None` means not given."""
        settings = self.defaults
        for option, value in given.items():
            if value is None:
                continue
            if option not in settings:
                raise InputError(
                    f"method {self.name} has no option {option}; it has {', '.join(settings)}"
                )
            settings[option] = VALIDATORS[option](value, option)
        start = settings.get("start", settings.get("warm_start"))
        named = isinstance(start, str)
        if (named and start not in self.starts) or (self.name == "ea" and not named):
            raise InputError(
                f"method {self.name} cannot start from {start!r:.40}; "
                f"choose {', '.join(self.starts)}"
            )
        return settings


_BREEDING = {"population": 50, "replace_rate": 0.2, "mutation_rate": 0.5}
_IG = {**_STOPS, "start": "neh2", "destroy": 1, "iterations": 100, "patience": 10}
_EA = {**_STOPS, **_BREEDING, "start": "neh2", "iterations": 200}
_SEARCH = {**_STOPS, "start": "neh"}
_EXACT = {"start": "search", "memory_limit": 2048}

METHODS = {
    method.name: method
    for method in (
        *(Method(rule) for rule in _RULES),
        Method("ig", _IG, ("neh1", "neh2"), seeded=True),
        Method("ea", _EA, ("neh1", "neh2"), seeded=True),
        Method("search", _SEARCH, _HEURISTICS[:-1], time_limit=10, seeded=True),
        Method("milp", {"warm_start": "neh"}, (*_HEURISTICS, "none"), 60, require=require_provable),
        Method("exact", _EXACT, (*_HEURISTICS, "none"), time_limit=60),
        Method("auto", {**_EXACT, **_SEARCH}, _HEURISTICS[:-1], time_limit=10, seeded=True),
    )
}


def find_method(name: str) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        raise InputError(f"unknown method {name!r:.40}; choose from {', '.join(METHODS)}")
    return METHODS[name]
