"""Bringing the page's work in format 1 up to date.

A plan then had no copy of its data, a rush order had none of its own, and files were read with no
questions. So each file is read once more. For a plan's copy, what it asks is answered as it was
taken then. For further work, the planner is asked.
"""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace as with_fields
from fractions import Fraction
from functools import cache
from typing import Any

import msgspec
import numpy as np
from msgspec import Struct
from msgspec.structs import astuple, replace

from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.keywords import keywords_of
from dfsp.core.problem import Problem
from dfsp.core.result import Result
from dfsp.core.schedule import Schedule
from dfsp.page import snapshots
from dfsp.page.edits import edited
from dfsp.page.given import (
    AtSite,
    Breakdown,
    Correction,
    Edit,
    Fixed,
    Given,
    LayoutFile,
    OfReading,
    Pin,
    Prices,
    RushOrder,
    Setting,
    Times,
    Upload,
)
from dfsp.page.goals import choices_in
from dfsp.page.orders import with_own_data
from dfsp.page.reading import Reading, added_up, counts_rows, read_files
from dfsp.page.records import Desk, Goal, History, Inputs, Plan, Replanning
from dfsp.page.views.words import cents
from dfsp.solving.solve import result_of
from dfsp.solving.verdicts import check_timetable

_MOST_ROUNDS = 8  # of questions, since an answer may raise another
_NAMES = ("job_names", "machine_names", "factory_names")
_ONLY_TIMETABLE = (
    "dfsp now reads this plan's workbook otherwise, and the plan does not fit that. Its timetable "
    "and its cost are as they were, with all but the sites' time under the orders' own costs."
)


class _Source(Struct, frozen=True):
    file: Upload
    layout: Upload | None
    prices: tuple[tuple[str, Upload], ...]
    roles: tuple[tuple[str, str], ...]
    options: tuple[tuple[str, str], ...]


class _RushOrder(Struct, frozen=True):
    name: str
    like: str = ""
    size: str = ""
    release: str = ""
    due: str = ""
    priority: str = ""
    times: Times = ()
    family: str = ""


class _Breakdown(Struct, frozen=True):
    start: str
    end: str
    site: str
    machine: str


class _Edits(Struct, frozen=True):
    orders: tuple[_RushOrder, ...]
    breakdowns: tuple[_Breakdown, ...]
    pinned: tuple[tuple[str, str | None], ...]
    fixed: tuple[tuple[str, tuple[str, ...]], ...]


class _Inputs(Struct, frozen=True):
    source: _Source
    edits: _Edits


class _Plan(Struct, frozen=True):
    inputs: _Inputs
    result: str
    goal: Goal
    replanning: Replanning | None
    earlier: str | None
    by_hand: bool
    notes: tuple[str, ...]


class _Desk(Struct, frozen=True):
    step: str
    inputs: _Inputs | None
    plan: _Plan | None
    kept: tuple[tuple[str, _Plan], ...]


class _History(Struct, frozen=True):
    past: tuple[_Desk, ...]
    present: _Desk
    undone: tuple[_Desk, ...]


def from_format_1(
    text: bytes, content: Callable[[str], bytes], add: Callable[[bytes], str]
) -> History:
    """Return the whole history in today's records. `content` and `add` are the store's."""
    old = msgspec.json.decode(text, type=_History)
    migration = _Migration(old, content, add)
    return History(
        tuple(map(migration.desk, old.past)),
        migration.desk(old.present),
        tuple(map(migration.desk, old.undone)),
    )


class _Migration:
    def __init__(
        self, old: _History, content: Callable[[str], bytes], add: Callable[[bytes], str]
    ) -> None:
        self._content = content
        self._add = add
        desks = (*old.past, old.present, *old.undone)
        plans = [plan for desk in desks for plan in (desk.plan, *dict(desk.kept).values()) if plan]
        self._by_result = {plan.result: plan for plan in plans}
        # A plan tells how its workbook was read.
        self._by_file = {plan.inputs.source.file: plan for plan in plans}
        self._read = cache(lambda inputs: read_files(inputs, content))
        self._source = cache(self._source_of)
        self._inputs = cache(self._inputs_of)
        self._plan = cache(self._plan_of)

    def desk(self, old: _Desk) -> Desk:
        inputs = self._inputs(old.inputs) if old.inputs else None
        plan = self._with_before(old.plan) if old.plan else None
        kept = tuple((name, self._with_before(own)) for name, own in old.kept)
        instance = self._reading(self._answered(inputs)).instance if inputs else None
        choices = choices_in(old.plan.goal, instance) if old.plan and instance else ()
        last_read = plan.inputs if plan and not instance else inputs
        return Desk(old.step, inputs, plan, kept, choices, last_read)

    def _reading(self, inputs: Inputs) -> Reading:
        return self._read(inputs.only(OfReading))

    def _source_of(self, old: _Source) -> Inputs:
        options = dict(old.options)
        column = options.pop("tariff_column", "")
        things: list[Given] = [
            Setting(key.replace("_", "-"), text) for key, text in options.items()
        ]
        things += [Prices(file, site, column) for site, file in old.prices]
        if old.layout:
            things.append(LayoutFile(old.layout))
        for heading, said in old.roles:
            scope, _, rest = heading.partition("!")
            if scope == "tariff":
                things += [Correction(rest, said, prices_of=site) for site, _ in old.prices]
            else:
                only = old.file.digest if counts_rows(heading) else ""
                things.append(Correction(heading, said, workbook=only))
        inputs = Inputs(old.file).plus(*things)
        instance = self._reading(self._answered(inputs)).instance
        plan = self._by_file.get(old.file)
        # A table that marked no machine then had them all no-idle.
        if plan and instance and not any(instance.no_idle):
            was_all = "no_idle" not in json.loads(self._content(plan.result))
            things = [Setting("no-idle", "all"), *things] if was_all else things
        return Inputs(old.file).plus(*things)

    def _answered(self, inputs: Inputs) -> Inputs:
        """The last answer to a question is what the reader did before it asked."""
        for _ in range(_MOST_ROUNDS):
            for question in self._reading(inputs).questions:
                for thing in question.answers[-1][1]:
                    own = added_up(inputs, thing) if isinstance(thing, Correction) else thing
                    inputs = inputs.plus(own)
        return inputs

    def _inputs_of(self, old: _Inputs) -> Inputs:
        inputs = self._source(old.source)
        for own in old.edits.orders:
            fields = {key: getattr(own, key) for key in own.__struct_fields__ if key != "times"}
            order = RushOrder(**fields, sites=(AtSite(times=own.times),) if own.times else ())
            with suppress(InputError):  # it then copies that order whenever it can
                instance = self._instance(inputs)
                order = with_own_data(order, keywords_of(instance), instance)
            inputs = inputs.plus(order)
        pins = [Pin(order, site) for order, site in old.edits.pinned]
        fixed = [Fixed(site, orders) for site, orders in old.edits.fixed]
        listed = self._reading(self._answered(inputs)).instance
        if listed and listed.plant.pins is None:  # so there is nothing to lift
            pins = [pin for pin in pins if pin.site]
            fixed = [line for line in fixed if line.orders]
        breakdowns = [Breakdown(*astuple(own)) for own in old.edits.breakdowns]
        return inputs.plus(*breakdowns, *pins, *fixed)

    def _instance(self, inputs: Inputs) -> Instance:
        reading = self._reading(self._answered(inputs))
        if reading.instance is None:
            raise InputError(reading.refusal or reading.questions[0].question)
        edits = [thing for thing in inputs.given if isinstance(thing, Edit)]
        return edited(reading.instance, edits).instance

    def _with_before(self, old: _Plan) -> Plan:
        before = self._by_result.get(old.earlier or "")
        return replace(self._plan(old), before=before and self._plan(before))

    def _plan_of(self, old: _Plan) -> Plan:
        inputs = self._inputs(old.inputs)
        plan = Plan(inputs, "", old.result, old.goal, old.replanning, old.earlier, old.by_hand)
        plan = replace(plan, notes=old.notes)
        content = self._content(old.result)
        try:
            instance = snapshots.of_instance(self._instance(inputs))
            result = snapshots.restored(instance, content)
        except InputError:
            return self._from_timetable(plan, json.loads(content))
        then = json.loads(content)["value"]
        if result.value != then:
            note = f"dfsp now prices this plan otherwise. It was made for {cents(then)}."
            plan = replace(plan, notes=(*plan.notes, note))
        return replace(plan, instance=self._add(instance))

    def _from_timetable(self, plan: Plan, document: dict[str, Any]) -> Plan:
        result = _as_timetable(document)
        instance = self._add(snapshots.of_instance(result.instance))
        digest = self._add(snapshots.of_result(result))
        changes = {"earlier": None, "by_hand": True, "notes": (_ONLY_TIMETABLE,)}
        goal = replace(plan.goal, aim="cost", deadline="")
        return replace(plan, instance=instance, result=digest, goal=goal, **changes)


def _as_timetable(document: dict[str, Any]) -> Result:
    """Make a plant in which a result's own timetable is valid, with its lateness and its cost."""
    starts = np.array(document["timetable"]["starts"])
    ends = np.array(document["timetable"]["ends"])
    lines = [[job - 1 for job in jobs] for jobs in document["sequences"]]
    due: list[float | None] = [None] * len(starts)
    for late in document.get("late_jobs") or ():
        due[late["job"] - 1] = max(_on_a_tick(ends[late["job"] - 1, -1] - late["late"]), 0)
    cost = sum(document.get("cost_breakdown", {"": document["cost"]}).values())
    rest = max(round(cost - np.dot(document["weights"], document["makespans"]), 2), 0)
    job_costs = np.zeros((len(starts), len(lines)))
    job_costs[0] = rest
    stated: dict[str, Any] = {key: document.get(key) for key in ("start_date", "unit", "timezone")}
    stated |= {key: list(map(_visible, document[key])) for key in _NAMES}
    instance = Instance(
        [list(map(_on_a_tick, row)) for row in ends - starts],
        document["weights"],
        name=document["instance"],
        no_idle=[False] * starts.shape[1],
        due=due if any(at is not None for at in due) else None,
        job_costs=job_costs.tolist() if rest else None,
        **stated,
    )
    problem = Problem(instance, min_jobs=0)
    schedule = Schedule(instance, lines, [list(map(_on_a_tick, row)) for row in starts])
    result = result_of(problem, check_timetable(problem, schedule), "given")
    # No bound for this plant says anything of the true one.
    return with_fields(result, status="feasible", lower_bound=0, trace=())


def _on_a_tick(time: float) -> Any:
    return Fraction(float(time)).limit_denominator(10**6)


def _visible(name: str) -> str:
    """Some names that were taken then are refused now."""
    return "".join(c if c.isprintable() else "?" for c in name).replace("_x000D_", "?")
