"""What the planner gave, in words."""

from collections.abc import Sequence

from dfsp.page.given import (
    Actual,
    Breakdown,
    Cancellation,
    Change,
    Correction,
    Fixed,
    Given,
    LayoutFile,
    Pin,
    Prices,
    RushOrder,
    Setting,
)
from dfsp.page.records import Inputs
from dfsp.page.terms import ROLES, SETTINGS
from dfsp.page.views.words import typed_briefly
from dfsp.report.plans.phrases import listed, some_jobs


def described(thing: Given, inputs: Inputs) -> str:
    """Write a thing for the list of all that was given."""
    match thing:
        case Setting():
            label = SETTINGS[thing.option].label if thing.option in SETTINGS else thing.option
            return f"{label}: {thing.value}"
        case Correction():
            files = [own.file.name for own in inputs.of(Prices) if own.site == thing.prices_of]
            place = ", ".join(filter(None, [*files[:1], *thing.heading.split("!", 1)]))
            role, _, unit = thing.said.partition(" in ")
            return f"{place}: {ROLES.get(role, role)}" + (f" ({unit})" if unit else "")
        case LayoutFile():
            return f"The layout {thing.file.name}"
        case Prices():
            return f"{thing.file.name}, for {thing.site or 'all sites'}"
        case RushOrder():
            return ", ".join([f"Rush order {thing.name}", *_dates(thing)])
        case Change():
            times = [f"{time} on {machine}" for machine, time in thing.times]
            return f"{thing.order}: {', '.join([*_dates(thing), *times])}"
        case Cancellation():
            return f"{thing.order} is cancelled"
        case Breakdown():
            span = f"{typed_briefly(thing.start)} to {typed_briefly(thing.end)}"
            return f"{thing.machine or 'Everything'} down at {thing.site or 'every site'}, {span}"
        case Actual():
            facts = {"began": thing.start, "ended": thing.end}
            told = [f"{verb} {typed_briefly(text)}" for verb, text in facts.items() if text]
            return f"{thing.order} on {thing.machine} {listed(told)}"
        case Pin():
            state = f"pinned to {thing.site}" if thing.site else "freed from the workbook's pin"
            return f"{thing.order} is {state}"
        case Fixed():
            return f"Fixed first at {thing.site}: {some_jobs(thing.orders) or 'nothing'}"


def _dates(order: RushOrder | Change) -> list[str]:
    facts = {"due": order.due, "not before": order.release}
    told = [f"{label} {typed_briefly(text)}" for label, text in facts.items() if text]
    return [*told, f"priority {order.priority}"] if order.priority else told


def called(thing: Given) -> str:
    """Name a thing within a sentence. Like things get the same name."""
    match thing:
        case RushOrder():
            return f"the rush order {thing.name}"
        case Change():
            return f"the change to {thing.order}"
        case Cancellation():
            return f"the cancelling of {thing.order}"
        case Breakdown():
            return f"the breakdown of {thing.machine or 'everything'}"
        case Actual():
            return f"the real times of {thing.order}"
        case Prices():
            return f"the prices of {thing.file.name}"
        case Pin() | Fixed():
            return "your pins"
    return "your corrections"


def step_of(new: Sequence[Given], gone: Sequence[Given]) -> str:
    """Name the step by which these things are given and removed."""
    if not new:
        names = list(dict.fromkeys(map(called, gone)))
        return f"Remove {names[0] if len(names) == 1 else f'{len(gone)} things'}"
    first = new[0]
    match first:
        case RushOrder():
            return f"Rush order {first.name}"
        case Change() | Cancellation():
            return f"{'Change' if isinstance(first, Change) else 'Cancel'} {first.order}"
        case Breakdown():
            return "Add a breakdown"
        case Actual():
            return f"Correct the times of {first.order}"
        case Correction():
            return f"Correct {first.heading or 'the prices'}"
    return "Change the settings"
