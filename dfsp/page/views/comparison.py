"""Two plans side by side, each with the figures that it has in its own workbook."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from msgspec import Struct

from dfsp.core.dates import SECONDS_IN
from dfsp.core.difference import difference
from dfsp.core.numbers import Number
from dfsp.core.problem import Problem
from dfsp.core.result import Result
from dfsp.core.schedule import Schedule
from dfsp.page.moves import schedule_of
from dfsp.page.terms import PARTS
from dfsp.page.views.changes import changed_orders
from dfsp.page.views.words import cents, signed, span, total_cost
from dfsp.page.workspace import Workspace
from dfsp.report.plans.measures import exact_figures
from dfsp.report.plans.phrases import briefly
from dfsp.solving.plain_rule import by_plain_rule

_RULE = "The plain rule takes the earliest due date first, to the site that is free first."
_OTHER_DATA = "These plans were made for different data, and each is shown as it was made."

Row = dict[str, Any]


class Pair(Struct):
    """Each is a kept plan's name, or `None` for the plan on the page."""

    first: str | None
    second: str | None
    first_by_rule: bool = False


class _Side(NamedTuple):
    schedule: Schedule
    late_cost: Number


def comparison(workspace: Workspace, pair: Pair) -> dict[str, Any]:
    """Return both plans' own figures, their costs on equal terms, and what changes."""

    def result_named(name: str | None) -> Result:
        return workspace.result(workspace.plan if name is None else workspace.kept(name))

    second = result_named(pair.second)
    after = _Side(schedule_of(second), second.late_cost)
    if pair.first_by_rule:
        own = after.schedule.instance
        before = _Side(Schedule(own, by_plain_rule(own)), second.late_cost)
        notes = [_RULE]
    else:
        first = result_named(pair.first)
        before = _Side(schedule_of(first), first.late_cost)
        unpinned = {result.instance.with_plant(pins=None) for result in (first, second)}
        notes = [_OTHER_DATA] if len(unpinned) > 1 else []
    changes = difference(before.schedule, after.schedule)
    return {
        "rows": _own_figures([before, after]),
        "like_for_like": _like_for_like([before, after]),
        "notes": notes,
        "orders": changed_orders(before.schedule, after.schedule),
        "moves": [
            [move.job, move.from_factory, move.from_place, move.to_factory, move.to_place]
            for move in (*changes.moved, *changes.reordered)
        ],
    }


def _row(label: str, both: list[Any], write: Callable[[Fraction], str] = cents) -> Row:
    """Every figure is better the lower it is."""
    change = Fraction(both[1] - both[0])
    cells = [*map(write, both), signed(change, write(abs(change)))]
    return {"label": label, "cells": cells, "worse": change > 0, "part": label in PARTS.values()}


def _own_figures(sides: list[_Side]) -> list[Row]:
    plans = [side.schedule for side in sides]
    instance = plans[1].instance
    figures = [exact_figures(Problem(plan.instance, min_jobs=0), plan) for plan in plans]
    parts = [side.schedule.cost_totals(side.late_cost) for side in sides]

    def in_one_unit(time: Fraction, plan: Schedule) -> Fraction:
        """Count in the second plan's unit, which a corrected reading may have changed."""
        own, other = (SECONDS_IN[each.unit or "hours"] for each in (plan.instance, instance))
        return time * own / other

    def timed(label: str, times: list[Fraction]) -> Row:
        return _row(label, list(map(in_one_unit, times, plans)), partial(span, instance))

    rows = [_row("Cost", [total_cost(*side) for side in sides])]
    for key in (key for key in PARTS if key in parts[0] | parts[1]):
        rows.append(_row(PARTS[key], [own.get(key, Fraction(0)) for own in parts]))
    finishes = [
        in_one_unit(own["makespan"], plan) for own, plan in zip(figures, plans, strict=True)
    ]
    if plans[0].instance.start_date and instance.start_date:
        finishes[0] += instance.calendar.time_at(plans[0].instance.start_date)
    rows.append(_row("Finish", finishes, lambda time: span(instance, abs(time))))
    rows[-1]["cells"][:2] = [briefly(plan.instance, plan.makespan) for plan in plans]
    if any(plan.instance.due for plan in plans):
        rows.append(_row("Late orders", [len(plan.delays) for plan in plans], str))
        rows.append(timed("Late in all", [sum(p.delays.values(), Fraction(0)) for p in plans]))
    if any(plan.instance.plant.setups is not None for plan in plans):
        rows.append(timed("Setups", [own["setup time"] for own in figures]))
    if all("kWh" in own for own in figures):
        rows.append(_row("kWh", [own["kWh"] for own in figures], lambda kwh: f"{round(kwh):,}"))
    return rows


def _like_for_like(sides: list[_Side]) -> list[Row]:
    """Price plans of the same orders with no charges, and at each charge for lateness."""
    moves = [side.schedule.cost_totals().get("moves", Fraction(0)) for side in sides]
    charges = {side.late_cost for side in sides}
    orders = {frozenset(side.schedule.instance.job_names) for side in sides}
    if len(orders) > 1 or (len(charges) == 1 and not any(moves)):
        return []
    rows = []
    for charge in sorted({0, *charges}):
        label = f"Cost with lateness at {charge:,}" if charge else "Cost with no charges"
        costs = [total_cost(side.schedule, charge) for side in sides]
        rows.append(_row(label, [cost - own for cost, own in zip(costs, moves, strict=True)]))
    return rows
