"""From what a user asks for to what a study runs. A stored study settles what is left open."""

import hashlib
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from dfsp.core.errors import InputError
from dfsp.core.objective import default_objective
from dfsp.study import imports, store, suites
from dfsp.study.methods import StudyMethod, parse_methods
from dfsp.study.settings import Settings
from dfsp.study.store import Beginning, RunKey
from dfsp.study.suites import Case, Found
from dfsp.study.tasks import Outcome


class Request(NamedTuple):
    found: list[Found]
    methods: list[StudyMethod] | None  # `None` for the default ones
    seeds: int
    settings: Settings
    schedules: Sequence[str | os.PathLike[str]]
    states_no_idle: bool  # by an option


class Design(NamedTuple):
    cases: list[Case]
    methods: list[StudyMethod]
    settings: Settings
    definitions: dict[str, str]  # of each method, by its label
    imported: list[tuple[RunKey, Outcome]]
    remarks: list[str]


def settle(request: Request, begun: Beginning) -> Design:
    """Work out a study's problems and methods, with the defaults that it was begun with."""
    settings = request.settings
    found = request.found
    if settings.objective is None:
        objective = begun.settings.get("objective") or _default_objective(found)
        settings = replace(settings, objective=objective)
    remarks = []
    if "old_defaults" in begun.settings:
        may_flag = not request.states_no_idle
        found = [suites.as_begun(each, settings, begun.keys, may_flag=may_flag) for each in found]
        if found != request.found:
            remarks.append(
                "as when the study was begun, a table that marks no machine has all no-idle, and "
                "a tariff's last known price holds for ever"
            )
    if "thesis_stops" in begun.settings:
        remarks.append(
            "this study was begun when ig and ea ignored a time budget, so in it they still do; "
            "for a fair comparison, begin one with another --out"
        )
    cases = suites.as_cases(found, settings)
    if len(cases) < len(found):
        remarks.append(f"{len(found) - len(cases)} instances repeat others, and are run once")

    methods = request.methods
    if methods is None:
        methods = _default_methods(cases, begun)
    imported = [run for file in request.schedules for run in imports.read_runs(file, cases)]
    definitions = {method.label: method.definition for method in methods}
    for key, _ in imported:
        if definitions.setdefault(key.method, "imported") != "imported":
            raise InputError(f"the imported method {key.method!r} needs a name of its own")
    if not definitions:
        raise InputError("there are no methods to run")
    return Design(cases, methods, settings, definitions, imported, remarks)


def _default_objective(found: list[Found]) -> str:
    """Return the objective that the instances' data give, if they all give the same."""
    examples: dict[str, str] = {}
    for source, instance in found:
        examples.setdefault(default_objective(instance), instance.name or source or "an instance")
    if len(examples) > 1:
        each = "; ".join(f"{objective} for {name!r:.60}" for objective, name in examples.items())
        raise InputError(
            f"a study has one objective, but the instances' data give several ({each}); "
            "choose one with --objective"
        )
    return next(iter(examples))


def _default_methods(cases: list[Case], begun: Beginning) -> list[StudyMethod]:
    """Return the constructive rules, unless those of the thesis would refuse some problem."""
    goals = (case.problem.for_goal(goal) for case in cases for goal in case.problem.goals)
    if "old_defaults" not in begun.settings and any(goal.features for goal in goals):
        return parse_methods(["neh,search"])
    return parse_methods(["r1,r2,neh1,neh2,neh"])


def default_folder(request: Request) -> str:
    """Name a folder that the same command, and no other, will come back to.

    The name follows from the problems, so a study begun under older defaults has to be sought.
    """
    sources = {each.source for each in request.found}
    for folder in sorted(Path().glob("study-*")):
        with suppress(InputError):  # it is another study, then
            begun = store.beginning(folder)
            may_be_it = "old_defaults" in begun.settings and not sources.isdisjoint(begun.sources)
            if may_be_it and _folder_name(request, begun) == folder.name:
                return folder.name
    return _folder_name(request, Beginning({}, set(), set()))


def _folder_name(request: Request, begun: Beginning) -> str:
    design = settle(request, begun)
    cases = [(case.name, case.key) for case in design.cases]
    facts = (cases, design.definitions, request.seeds, design.settings)
    digest = hashlib.sha256(repr((*facts, *design.settings.date_rules().items())).encode())
    return f"study-{digest.hexdigest()[:8]}"
