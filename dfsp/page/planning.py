"""Steps that make a plan, change it, or change what it must fit."""

from typing import Annotated, Literal

from msgspec import Meta, Struct
from msgspec.structs import replace

from dfsp.core.errors import InputError
from dfsp.core.problem import Sequences
from dfsp.page.moves import (
    moved,
    place_of,
    rearranged,
    row_of,
    schedule_of,
    with_changes_since,
    with_other_pins,
)
from dfsp.page.records import Breakdown, Edits, Goal, Inputs, Replanning, RushOrder
from dfsp.page.typed import time_of
from dfsp.page.workspace import Workspace
from dfsp.report.plans.phrases import briefly

Count = Annotated[int, Meta(ge=0, le=10**9)]


class Solving(Struct):
    goal: Goal
    replanning: Replanning | None = None
    afresh: bool = False


class Move(Struct):
    order: str
    site: str
    place: Count  # how many orders come before it
    anyway: bool = False
    roughly: bool = False  # an estimate of its cost will do


class Arrangement(Struct):
    lines: list[list[str]]


class Pin(Struct):
    order: str
    to: Literal["site", "place", "nothing"]


class Named(Struct):
    name: str


class Withdrawal(Struct):
    kind: Literal["orders", "breakdowns"]
    number: Count


def solve(workspace: Workspace, asked: Solving) -> None:
    """Once a plan has a past, solving again keeps it."""
    earlier = None if asked.afresh else workspace.desk.plan
    replanning = asked.replanning or (earlier.replanning if earlier else None)
    if earlier and earlier.replanning and asked.replanning:
        _refuse_going_back(workspace, earlier.replanning.now, asked.replanning.now)
    if earlier and not (replanning or asked.goal.may_leave_empty):
        # A plan with an empty site is no start for one that may have none.
        earlier = earlier if all(schedule_of(workspace.result(earlier)).sequences) else None
    workspace.solve(asked.goal, earlier, replanning)


def _refuse_going_back(workspace: Workspace, last: str, now: str) -> None:
    """A slip in the date would otherwise move work that has begun."""
    instance = workspace.instance(workspace.inputs)
    then = time_of(instance, last, "the moment of the last replan")
    if time_of(instance, now, "now") < then:
        raise InputError(
            f"now is before the last replan, at {briefly(instance, then)}. "
            "To go back, undo that replan, or plan from the start"
        )


def move(workspace: Workspace, asked: Move) -> None:
    schedule = schedule_of(workspace.result(workspace.plan))
    lines = moved(schedule, asked.order, asked.site, asked.place)
    if lines != schedule.sequences:
        _rearrange(workspace, f"Move {asked.order}", lines, anyway=asked.anyway)


def arrange(workspace: Workspace, asked: Arrangement) -> None:
    names = workspace.result(workspace.plan).instance.job_names
    lines = tuple(tuple(row_of(names, order, "order") for order in line) for line in asked.lines)
    _rearrange(workspace, "Rearrange the orders", lines, anyway=True)


def _rearrange(workspace: Workspace, step: str, lines: Sequences, *, anyway: bool) -> None:
    plan = workspace.plan
    new = workspace.timed(plan, lines, at_once=False)
    result = rearranged(workspace.result(plan), new, anyway=anyway)
    if plan.replanning and plan.earlier:
        result = with_changes_since(result, workspace.store.content(plan.earlier))
    digest = workspace.add_result(plan.inputs, result)
    workspace.take_step(step, plan=replace(plan, result=digest, by_hand=True, notes=()))


def pin(workspace: Workspace, asked: Pin) -> None:
    """A pin holds an order where the plan has it, so the plan stays as it is."""
    plan, order = workspace.plan, asked.order
    result = workspace.result(plan)
    schedule, instance = schedule_of(result), result.instance
    factory, place = place_of(schedule, row_of(instance.job_names, order, "order"))
    site, was_fixed = instance.factory_names[factory], (instance.fixed or {factory: []})[factory]
    line = [instance.job_names[job] for job in schedule.sequences[factory]]
    fixed = line[: max(place + 1, len(was_fixed))] if asked.to == "place" else was_fixed[:place]

    def pinned(inputs: Inputs) -> Inputs:
        homes = dict(inputs.edits.pinned) | {order: site if asked.to == "site" else None}
        firsts = dict(inputs.edits.fixed) | {site: tuple(fixed)}
        edits = replace(inputs.edits, pinned=tuple(homes.items()), fixed=tuple(firsts.items()))
        return replace(inputs, edits=edits)

    today, own = pinned(workspace.inputs), pinned(plan.inputs)
    workspace.instance(today)  # a newer workbook may refuse the pin
    looser = asked.to == "nothing" or len(fixed) < len(was_fixed)
    digest = workspace.add_result(
        own, with_other_pins(result, workspace.instance(own), looser=looser)
    )
    step = f"{'Unpin' if asked.to == 'nothing' else 'Pin'} {order}"
    workspace.take_step(
        step, inputs=today, plan=replace(plan, inputs=own, result=digest, by_hand=True)
    )


def add_order(workspace: Workspace, order: RushOrder) -> None:
    edits, order = workspace.inputs.edits, replace(order, name=order.name.strip())
    _edit(workspace, f"Add {order.name}", replace(edits, orders=(*edits.orders, order)))


def add_breakdown(workspace: Workspace, breakdown: Breakdown) -> None:
    edits = workspace.inputs.edits
    _edit(workspace, "Add a breakdown", replace(edits, breakdowns=(*edits.breakdowns, breakdown)))


def withdraw(workspace: Workspace, asked: Withdrawal) -> None:
    """A rush order takes its pins with it."""
    edits = workspace.inputs.edits
    rest = tuple(one for at, one in enumerate(getattr(edits, asked.kind)) if at != asked.number)
    new = replace(edits, **{asked.kind: rest})
    gone = {order.name for order in edits.orders if order not in new.orders}
    pinned = tuple(pair for pair in new.pinned if pair[0] not in gone)
    fixed = tuple((site, tuple(o for o in line if o not in gone)) for site, line in new.fixed)
    step = f"Remove {', '.join(gone) or 'a breakdown'}"
    _edit(workspace, step, replace(new, pinned=pinned, fixed=fixed))


def withdraw_all(workspace: Workspace) -> None:
    _edit(workspace, "Remove the rush orders, breakdowns and pins", Edits())


def _edit(workspace: Workspace, step: str, edits: Edits) -> None:
    inputs = replace(workspace.inputs, edits=edits)
    workspace.instance(inputs)  # which refuses what does not fit
    workspace.take_step(step, inputs=inputs)


def keep(workspace: Workspace, asked: Named) -> None:
    kept, name = dict(workspace.desk.kept), asked.name.strip()
    if not name or name in kept:
        raise InputError("give the plan a name that no kept plan has")
    workspace.take_step(f"Keep {name}", kept=(*kept.items(), (name, workspace.plan)))


def reopen(workspace: Workspace, asked: Named) -> None:
    """A kept plan comes back with the workbook and the changes that it was made for."""
    plan = workspace.kept(asked.name)
    workspace.take_step(f"Open {asked.name}", inputs=plan.inputs, plan=plan)


def discard(workspace: Workspace, asked: Named) -> None:
    kept = tuple(pair for pair in workspace.desk.kept if pair[0] != asked.name)
    workspace.take_step(f"Discard {asked.name}", kept=kept)
