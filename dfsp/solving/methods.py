"""The table of methods."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from dfsp.core.errors import InputError
from dfsp.core.problem import Problem
from dfsp.core.schedule import Schedule
from dfsp.heuristics import constructive, dispatching
from dfsp.heuristics.search import threads
from dfsp.models.bounds import lagrangian
from dfsp.models.exact import proof
from dfsp.models.milp.size import require_provable
from dfsp.models.timing import retiming
from dfsp.runtime.compiling.kernels import Need
from dfsp.runtime.run import Run
from dfsp.solving import procedures
from dfsp.solving.offers import offer_if_valid
from dfsp.solving.options import NO_LIMIT, VALIDATORS
from dfsp.solving.procedures import Settings

Procedure = Callable[[Run, Settings], str]
Kernels = Callable[[Problem | None], list[Need]]


@dataclass(frozen=True)
class Method:
    name: str
    procedure: Procedure
    # Each gives kernels that it calls: for a problem, or with `None` for any.
    kernels: tuple[Kernels, ...] = (constructive.needs, dispatching.needs)
    options: Mapping[str, Any] = field(default_factory=dict)  # with their defaults
    starts: tuple[str, ...] = ()  # the methods that it can start from
    builds_its_start: bool = False  # so the start must be a rule, and is not run beforehand
    as_start: Procedure | None = None  # what it does as another method's start, if that differs
    time_limit: float = NO_LIMIT  # when the user sets no limit on time or iterations
    seeded: bool = False
    breaks_ties: bool = False  # towards less lateness
    require: Callable[[Problem, Settings], None] | None = None  # refuses what it cannot take on

    from_thesis: bool = False  # so it knows only plain problems

    @property
    def defaults(self) -> dict[str, Any]:
        return {"order": "lpt", **self.options}

    def settings(
        self, given: Mapping[str, Any], problem: Problem | None = None, seconds: float | None = None
    ) -> dict[str, Any]:
        """Validate the options given, and fill in the others. `None` means not given.

        A method that is given so many `seconds` uses them, and has no other stop by default.
        """
        settings = self.defaults
        if seconds not in (None, NO_LIMIT):
            settings |= dict.fromkeys(_STOPS.keys() & settings.keys())
        first = problem and problem.for_goal(problem.goals[0])
        if first and (first.terms.lateness or first.latest is not None):
            settings["order"] = "edd"
        for option, value in given.items():
            if value is None:
                continue
            if option not in settings:
                raise InputError(
                    f"method {self.name} has no option {option}; it has {', '.join(settings)}"
                )
            settings[option] = VALIDATORS[option](value, option)
        start = start_of(settings)
        named = isinstance(start, str)
        if (named and start not in self.starts) or (self.builds_its_start and not named):
            raise InputError(
                f"method {self.name} cannot start from {start!r:.40}; "
                f"choose {', '.join(self.starts)}"
            )
        if problem:
            for goal in problem.goals:
                self._require(problem.for_goal(goal), settings)
        return settings

    def default_time_limit(self, settings: Settings) -> float:
        """A search that is limited by a count has no limit on time, so that it can be repeated."""
        counts = settings.get("iterations"), settings.get("patience")
        return NO_LIMIT if self.name == "search" and counts != (None, None) else self.time_limit

    def _require(self, problem: Problem, settings: Settings) -> None:
        for method in (self, _starter(settings)):
            if method and method.from_thesis and problem.features:
                raise InputError(
                    f"method {method.name} is the thesis's, and does not handle "
                    f"{' or '.join(problem.features)}; use neh, search or auto"
                    + (", or --objective cost" if problem.objective == "tardiness" else "")
                )
        if self.require:
            self.require(problem, settings)

    def needs(self, problem: Problem | None, settings: Settings) -> list[Need]:
        """Return the kernels that it and its start will call."""
        found = [need for kernels in (*self.kernels, retiming.needs) for need in kernels(problem)]
        if starter := _starter(settings):
            found += starter.needs(problem, starter.defaults)
        return found

    def perform(self, run: Run, settings: Settings) -> str:
        self._begin(run, settings)
        return self.procedure(run, settings)

    def _begin(self, run: Run, settings: Settings) -> None:
        start = start_of(settings)
        if isinstance(start, Schedule):
            run.offer(start.sequences)
            has_own_ticks = start.instance.time_unit != run.problem.instance.time_unit
            if run.retimer and start.own_starts and not has_own_ticks:
                offer_if_valid(run, start.sequences, start.start_ticks)
        elif callable(start):  # as a replan goes on from the old lines
            start(run, settings)
        elif (starter := _starter(settings)) and not self.builds_its_start:
            own = starter.settings({"order": settings["order"]})
            starter._begin(run, own)
            (starter.as_start or starter.procedure)(run, own)
            if not starter.as_start:
                run.iterations = 0  # those of `ig` and `ea` are of another kind


def start_of(settings: Settings) -> Any:
    return settings.get("start", settings.get("warm_start"))


def _starter(settings: Settings) -> Method | None:
    start = start_of(settings)
    return METHODS.get(start) if isinstance(start, str) else None


_RULES = tuple(constructive.RULES)
_HEURISTICS = (*_RULES, "ig", "ea", "search")
_STOPS = {"iterations": None, "patience": None, "target": None}
_BREEDING = {"population": 50, "replace_rate": 0.2, "mutation_rate": 0.5}
_MEMORY = {"memory_limit": 2048}

_TABLE = (
    *(Method(rule, partial(procedures.build, rule), from_thesis=rule != "neh") for rule in _RULES),
    Method(
        "ig",
        procedures.ig,
        options={**_STOPS, "start": "neh2", "destroy": 1, "iterations": 100, "patience": 10},
        starts=("neh1", "neh2"),
        from_thesis=True,
        seeded=True,
    ),
    Method(
        "ea",
        procedures.ea,
        options={**_STOPS, **_BREEDING, "start": "neh2", "iterations": 200},
        starts=("neh1", "neh2"),
        from_thesis=True,
        builds_its_start=True,
        seeded=True,
    ),
    Method(
        "search",
        procedures.search,
        kernels=(threads.needs,),
        options={**_STOPS, "start": "neh"},
        starts=_HEURISTICS[:-1],
        as_start=procedures.search_briefly,
        time_limit=10,
        seeded=True,
        breaks_ties=True,
    ),
    Method(
        "milp",
        procedures.milp,
        kernels=(),
        options={"warm_start": "neh", "solver": None},
        starts=(*_HEURISTICS, "none"),
        time_limit=60,
        require=lambda problem, settings: require_provable(problem, settings["solver"]),
    ),
    Method(
        "exact",
        procedures.prove,
        kernels=(proof.needs,),
        options={"start": "search", **_MEMORY},
        starts=(*_HEURISTICS, "none"),
        time_limit=60,
        breaks_ties=True,
    ),
    Method(
        "auto",
        procedures.auto,
        kernels=(threads.needs, proof.needs, lagrangian.needs),
        options={"start": "neh", **_MEMORY, **_STOPS},
        starts=_HEURISTICS[:-1],
        time_limit=10,
        seeded=True,
        breaks_ties=True,
    ),
)
METHODS = {method.name: method for method in _TABLE}


def find_method(name: str) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        raise InputError(f"unknown method {name!r:.40}; choose from {', '.join(METHODS)}")
    return METHODS[name]
