"""Schedules that users bring: in a result file, in a table, or typed."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import Any

from dfsp.core.arrays import Axis, as_list, flattened
from dfsp.core.dates import read_calendar
from dfsp.core.errors import InputError, notices
from dfsp.core.instance import Instance
from dfsp.core.labels import read_names
from dfsp.core.problem import Sequences
from dfsp.core.rules import GOAL
from dfsp.core.schedule import Schedule, as_sequences
from dfsp.io.formats import json_format
from dfsp.io.results import documents
from dfsp.io.results.migrations import upgraded
from dfsp.io.results.named_plans import NamedPlan
from dfsp.io.results.plan_cells import read_sheets
from dfsp.io.results.plan_tables import plan_tables, read_tables
from dfsp.io.results.stated_times import times_in_document
from dfsp.io.results.summary import stated_in
from dfsp.io.tables.cells.numbers import is_count
from dfsp.io.tables.cells.workbooks import is_workbook
from dfsp.io.text import about, read_bytes, read_text


@dataclass
class GivenPlan:
    """A plan as it was given, and whatever else its file states.

    What is stated may be needed to read the instance, and the instance to read the plan.
    """

    for_instance: Callable[[Instance], NamedPlan | Sequences]
    stated: dict[str, Any] = field(default_factory=dict)


@dataclass
class TypedSchedule:
    source: str
    lines: list[list[str]]

    def sequences(self, instance: Instance) -> list[list[int]]:
        """Resolve the jobs, which are numbers from 1 or else names, to numbers from 0."""
        words = [word for line in self.lines for word in line]
        by_name = {name: job for job, name in enumerate(instance.job_names)}
        numbered = all(is_count(word) and 1 <= int(word) <= instance.n_jobs for word in words)
        if by_name.keys() >= set(words):
            if not numbered:
                return [[by_name[word] for word in line] for line in self.lines]
            if any(by_name[word] != int(word) - 1 for word in words):
                notices.warning(
                    'jobs are counted by row here; to go by their names, quote each: "3"'
                )

        def resolve(word: str) -> int:
            if is_count(word.removeprefix("-")):
                return int(word) - 1
            name = word.strip('"')
            if name not in by_name:
                guess = "".join(
                    f"; is it {near!r}?" for near in get_close_matches(name, by_name, 1)
                )
                raise InputError(f"{self.source}: {name!r:.40} is no job's number or name{guess}")
            return by_name[name]

        return [list(map(resolve, line)) for line in self.lines]


def typed(text: str, source: str = "the schedule") -> TypedSchedule:
    """Read `1 4; 2 3 5`. Lines can stand for the semicolons, and what is in quotes is a name."""
    lines: list[list[str]] = [[]]
    separator = ";" if ";" in text else "\n"
    for word in re.findall(r'"[^"]*"|[;\n]|[^\s,;]+', text.strip()):
        if word == separator:
            lines.append([])
        elif word != "\n":
            lines[-1].append(word)
    return TypedSchedule(source, lines)


def read_schedule(source: str) -> GivenPlan:
    """Read a result file, a table, a file with a typed schedule, or a typed schedule itself."""
    if not _is_file(source):
        if re.fullmatch(r"[^;]*\.(json|txt|csv|tsv|xlsx)", source, re.IGNORECASE):
            raise InputError(f"{source}: no such file")
        return GivenPlan(typed(source).sequences)
    with about(source):
        data = read_bytes(Path(source))
        text = None if is_workbook(data) else read_text(Path(source))
        suffix = Path(source).suffix.lower()
        if text and (json_format.recognises(text) or (suffix == ".json" and "{" in text)):
            return _from_document(source, upgraded(json_format.load(text, documents.FORMAT)))
        must_be_table = text is None or suffix in (".csv", ".tsv")
        try:
            sheets = read_sheets(data)
        except InputError:  # a typed line may be longer than any cell
            if must_be_table:
                raise
            sheets = []
        if tables := list(plan_tables(sheets)):
            stated = stated_in(sheets)
            return GivenPlan(partial(read_tables, source, tables, stated), stated)
        if text is None or must_be_table:
            raise InputError("it is no plan: no row near its top has the headings Factory and Job")
        return GivenPlan(typed(text, source).sequences)


def _from_document(source: str, document: dict[str, Any]) -> GivenPlan:
    if document.get("sequences") is None:
        raise InputError('it holds no schedule: there are no "sequences"')
    read_calendar(document.get("start_date"), document.get("unit"))  # or the instance is blamed
    plan = stored_plan(source, document)
    return GivenPlan(lambda _: plan, document)


def stored_plan(source: str, document: dict[str, Any]) -> NamedPlan | Sequences:
    """Return a result's schedule: by name, unless it was written by hand and has no names."""
    lines = [[job - 1 for job in jobs] for jobs in as_sequences(document["sequences"])]
    if document.get("job_names") is None:
        return lines
    listed = as_list(document["job_names"], '"job_names"')
    if not (listed and lines):
        raise InputError('it holds no schedule: "sequences" or "job_names" is empty')
    jobs = read_names(listed, len(listed), "job")
    factories = read_names(document.get("factory_names"), len(lines), "factory")
    if unknown := [job for line in lines for job in line if not 0 <= job < len(jobs)]:
        raise InputError(f'"sequences" has job {unknown[0] + 1}, but "job_names" has {len(jobs)}')
    named = ([jobs[job] for job in line] for line in lines)
    if (starts := document.get("starts")) is not None:
        starts = flattened(starts, '"starts"', [Axis(len(jobs), "job")])
    return NamedPlan(
        *(source, dict(zip(factories, named, strict=True)), jobs),
        own_starts=starts,
        times=partial(times_in_document, document, jobs),
        replanned="now" in document and "timetable" in document,
    )


def is_replan(stated: Mapping[str, Any]) -> bool:
    """Whether a replan made the result, so that deleted jobs may count towards its `min_jobs`."""
    return stated.get("now") is not None


def weights_by_name(stated: dict[str, Any], instance: Instance) -> list[Any] | None:
    """Return a result's weights anew, if the instance took them by row but its rows have moved."""
    weights, names = stated.get("weights"), stated.get("factory_names")
    if weights != list(instance.weights) or not isinstance(names, list):
        return None
    by_name = dict(zip(map(str, names), instance.weights, strict=False))
    moved = [by_name.get(name) for name in instance.factory_names]
    return None if None in moved or moved == weights else moved


def require_prices(instance: Instance, stated: Mapping[str, Any], source: str) -> None:
    """Refuse to take up a priced plan without its prices, since energy would seem to be free."""
    plant, costs = instance.plant, stated.get("cost_breakdown")
    if stated.get("tariffs") and not plant.tariffs:
        raise InputError(
            f"the plan was made under a tariff, but {source} has none; give --tariff, with one "
            "row if the price is now flat"
        )
    if isinstance(costs, dict) and costs.get("energy") and not (plant.tariffs or plant.prices):
        raise InputError(
            f"the plan pays for energy, but {source} has no price for it; give the factories "
            "their prices, or 0 if it is free"
        )


def read_start(source: str, instance: Instance) -> NamedPlan | Schedule:
    if source.isidentifier() and not _is_file(source):
        raise InputError(f"the start {source!r} is no method, file or schedule")
    given = read_schedule(source)
    plan = given.for_instance(instance)
    if isinstance(plan, NamedPlan):
        return replace(plan, goal={key: given.stated[key] for key in GOAL if key in given.stated})
    with about(source if _is_file(source) else "the start"):
        return Schedule(instance, plan)


def _is_file(source: str) -> bool:
    return os.path.isfile(source)  # noqa: PTH113 - `Path` raises on text too long for a name
