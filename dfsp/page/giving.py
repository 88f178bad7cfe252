"""Steps by which the planner gives something or removes it. No other step takes anything away."""

from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.keywords import keywords_of
from dfsp.page.given import (
    Cancellation,
    Change,
    Correction,
    Edit,
    Fixed,
    Given,
    Key,
    Pin,
    Prices,
    RushOrder,
    Setting,
)
from dfsp.page.moves import with_other_pins
from dfsp.page.orders import with_own_data
from dfsp.page.reading import added_up
from dfsp.page.records import Desk, Inputs, Plan
from dfsp.page.terms import SETTINGS
from dfsp.page.views.given import described, step_of
from dfsp.page.workspace import Workspace

START: Key = Setting("start-date", "").key


class Giving(Struct):
    things: list[Given] = []
    instead_of: list[Key] = []  # what is removed in the same step


class Confirming(Struct):
    key: Key


def give(workspace: Workspace, asked: Giving) -> None:
    """An edit that does not fit is refused.

    A correction is taken even if reading is then refused, since a file may need several.
    """
    before = workspace.inputs
    inputs = before.minus(asked.instead_of)
    things = []
    for thing in asked.things:
        things.append(_completed(workspace, inputs, thing))
        inputs = inputs.plus(things[-1])
    for thing in things:
        if isinstance(thing, Edit) and thing.key in workspace.edited(inputs).misfits:
            raise InputError(workspace.edited(inputs).misfits[thing.key])
    if set(inputs.given) == set(before.given):
        return
    new = [thing for thing in things if thing not in before.given]
    gone = [thing for thing in before.given if inputs.find(thing.key) is None]
    change_inputs(workspace, step_of(new, gone), inputs)


def confirm(workspace: Workspace, asked: Confirming) -> None:
    """Say that something from an earlier week still holds."""
    thing = workspace.inputs.find(asked.key)
    if thing is not None:
        doubts = tuple(key for key in workspace.desk.doubts if key != asked.key)
        workspace.take_step(f"Confirm: {described(thing, workspace.inputs)}", doubts=doubts)


def _completed(workspace: Workspace, inputs: Inputs, thing: Given) -> Given:
    if isinstance(thing, Setting) and thing.option not in SETTINGS:
        raise InputError(f"there is no setting {thing.option!r:.40}")
    if isinstance(thing, Correction):
        return added_up(inputs, thing)
    if isinstance(thing, Change):
        return replace(thing, unit=thing.unit or workspace.instance(inputs).unit)
    if not isinstance(thing, RushOrder):
        return thing
    order = replace(thing, name=thing.name.strip())
    instance = workspace.instance(inputs.minus([order.key]))
    order = with_own_data(order, keywords_of(instance), instance)
    cancelled = [one.order for one in inputs.of(Cancellation)]
    taken = [name.casefold() for name in ("", *instance.job_names, *cancelled)]
    if order.name.casefold() in taken or inputs.find(order.key) not in (None, order):
        raise InputError("it needs a name that no other order has")
    if not order.due.strip():
        raise InputError("say when it is due, or it would be planned last")
    return order


def change_inputs(workspace: Workspace, step: str, inputs: Inputs, **changes: Any) -> None:
    """Take the step to other inputs. The plan stays, and shows what it does not know of yet."""
    sites = (None, *(own.site for own in inputs.of(Prices)))
    inputs = inputs.minus([one.key for one in inputs.of(Correction) if one.prices_of not in sites])
    desk = replace(workspace.desk, **changes)
    unchanged = set(inputs.given).intersection(desk.inputs.given if desk.inputs else ())
    doubts = [
        thing.key for thing in inputs.given if thing in unchanged and thing.key in desk.doubts
    ]
    if workspace.reading(inputs).instance is not None:
        doubts += _doubts(workspace, desk, inputs)
        changes["last_read"] = inputs
        changes["plan"] = desk.plan and _with_pins_of(workspace, desk.plan, inputs)
    changes["doubts"] = tuple(dict.fromkeys(doubts))
    workspace.take_step(step, inputs=inputs, **changes)


def _doubts(workspace: Workspace, desk: Desk, inputs: Inputs) -> list[Key]:
    """Find what was given for one week, if the workbook is now that of another."""
    last = desk.last_read
    old = workspace.reading(last).instance if last else None
    new = workspace.reading(inputs).instance
    if last is None or old is None or new is None:
        return []
    is_new_file = last.file.digest != inputs.file.digest
    has_other_orders = is_new_file and set(old.job_names).isdisjoint(new.job_names)
    doubts = []
    start = inputs.find(START)
    if is_new_file and start in last.given:
        stated = own_start(workspace, inputs)
        if has_other_orders or stated not in (None, own_start(workspace, last)):
            doubts.append(START)
    if has_other_orders or _starts_later(new, old):
        misfits = workspace.misfits(inputs)
        orders = [order for order in inputs.of(RushOrder) if order in last.given]
        doubts += [order.key for order in orders if order.key not in misfits]
    return doubts


def own_start(workspace: Workspace, inputs: Inputs) -> object:
    """Return the start that the workbook itself states, if it does."""
    instance = workspace.reading(inputs.minus([START])).instance
    return instance and instance.start_date


def _starts_later(new: Instance, old: Instance) -> bool:
    return bool(new.start_date and old.start_date and new.start_date > old.start_date)


def _with_pins_of(workspace: Workspace, plan: Plan, today: Inputs) -> Plan:
    """A plan that keeps today's pins needs no new run."""
    pins = today.only(Pin | Fixed).given
    old_pins = plan.inputs.only(Pin | Fixed).given
    if set(pins) == set(old_pins):
        return plan
    own = plan.inputs.minus([pin.key for pin in old_pins]).plus(*pins)
    try:
        result = with_other_pins(workspace.result(plan), workspace.instance(own))
    except InputError:
        return plan
    return workspace.with_result(plan, result, inputs=own, by_hand=True)
