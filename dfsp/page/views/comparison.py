"""Two plans side by side, each with the figures that it has in its own workbook."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

from msgspec import Struct

from dfsp.core.dates import SECONDS_IN
from dfsp.core.difference import difference
from dfsp.core.numbers import Number
from dfsp.core.problem import Problem
from dfsp.core.result import Result
from dfsp.core.schedule import Schedule
from dfsp.page.moves import schedule_of
from dfsp.page.views.words import PARTS, cents, signed, span, what_changed
from dfsp.page.workspace import Workspace
from dfsp.report.plans.measures import exact_figures
from dfsp.report.plans.phrases import briefly
from dfsp.solving.plain_rule import by_plain_rule

_RULE = "The plain rule takes the earliest due date first, to the site that is free first."
_OTHER_DATA = "These plans were made for different data, and each is shown as it was made."


class Pair(Struct):
    """Each is a kept plan's name, or `None` for the plan on the page."""

    first: str | None
    second: str | None
    first_by_rule: bool = False


def comparison(workspace: Workspace, pair: Pair) -> dict[str, Any]:
    def result_named(name: str | None) -> Result:
        return workspace.result(workspace.plan if name is None else workspace.kept(name))

    second = result_named(pair.second)
    after, late_cost = schedule_of(second), second.late_cost
    if pair.first_by_rule:
        before, notes = Schedule(after.instance, by_plain_rule(after.instance)), [_RULE]
    else:
        first = result_named(pair.first)
        before, late_cost = schedule_of(first), late_cost or first.late_cost
        unpinned = (result.instance.with_plant(pins=None) for result in (first, second))
        notes = [_OTHER_DATA] if len(set(unpinned)) > 1 else []
        if first.late_cost != second.late_cost:
            notes.append(f"In both, lateness is charged at {late_cost}.")
    changes = difference(before, after, late_cost)
    return {
        "rows": _rows(before, after, late_cost),
        "notes": [*notes, *what_changed(changes)],
        "moves": [
            [move.job, move.from_factory, move.from_place, move.to_factory, move.to_place]
            for move in (*changes.moved, *changes.reordered)
        ],
    }


def _rows(before: Schedule, after: Schedule, late_cost: Number) -> list[dict[str, Any]]:
    """Every figure is better the lower it is."""
    plans, instance = (before, after), after.instance
    figures = [exact_figures(Problem(p.instance, "cost", 0, None, late_cost), p) for p in plans]
    parts = [plan.cost_totals(late_cost) for plan in plans]

    def row(label: str, both: list[Any], write: Callable[[Fraction], str]) -> dict[str, Any]:
        change = Fraction(both[1] - both[0])
        cells = [*map(write, both), signed(change, write(abs(change)))]
        return {
            "label": label,
            "cells": cells,
            "worse": change > 0,
            "part": label in PARTS.values(),
        }

    def in_one_unit(time: Fraction, plan: Schedule) -> Fraction:
        """Count in the second plan's unit, which a corrected reading may have changed."""
        own, other = (SECONDS_IN[each.unit or "hours"] for each in (plan.instance, instance))
        return time * own / other

    def timed(label: str, times: list[Fraction]) -> dict[str, Any]:
        return row(label, list(map(in_one_unit, times, plans)), partial(span, instance))

    rows = [row("Cost", [own["cost"] for own in figures], cents)]
    for key in (key for key in PARTS if key in parts[0] | parts[1]):
        rows.append(row(PARTS[key], [own.get(key, Fraction(0)) for own in parts], cents))
    rows.append(timed("Finish", [own["makespan"] for own in figures]))
    rows[-1]["cells"][:2] = [briefly(plan.instance, plan.makespan) for plan in plans]
    if instance.due:
        rows.append(row("Late orders", [len(plan.delays) for plan in plans], str))
        rows.append(timed("Late in all", [sum(p.delays.values(), Fraction(0)) for p in plans]))
    if instance.plant.setups is not None:
        rows.append(timed("Setups", [own["setup time"] for own in figures]))
    if all("kWh" in own for own in figures):
        rows.append(row("kWh", [own["kWh"] for own in figures], lambda kwh: f"{round(kwh):,}"))
    return rows
