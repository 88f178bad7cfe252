"""What is different from one plan to another. Each has the figures that it was shown with."""

from collections.abc import Sequence
from datetime import timedelta
from fractions import Fraction
from typing import Any

from dfsp.core.difference import difference, shifts
from dfsp.core.result import Result
from dfsp.core.schedule import Schedule
from dfsp.page.moves import schedule_of
from dfsp.page.views.words import cents, signed, span, total_cost
from dfsp.report.plans.floor import changed_lists
from dfsp.report.plans.phrases import day_text, listed
from dfsp.report.plans.wording import counted

View = dict[str, Any]


def changes_view(before: Result, after: Result) -> View:
    """Return the change in cost, and the orders that change."""
    old = total_cost(schedule_of(before), before.late_cost)
    new = total_cost(schedule_of(after), after.late_cost)
    cost = f"The cost stays at {cents(new)}."
    if cents(new) != cents(old):
        rise = Fraction(cents(new).replace(",", "")) - Fraction(cents(old).replace(",", ""))
        cost = (
            f"The cost goes from {cents(old)} to {cents(new)} ({signed(rise, cents(abs(rise)))})."
        )
    if before.late_cost != after.late_cost:
        cost += " They have different charges for lateness."
    if before.instance.start_date != after.instance.start_date:
        cost += " Each counts from its own start."
    if not set(before.instance.job_names) <= set(after.instance.job_names):
        cost += " The removed orders are in the first figure only."
    return {"cost": cost, "orders": changed_orders(schedule_of(before), schedule_of(after))}


def changed_orders(before: Schedule, after: Schedule) -> list[View]:
    """Return each kind of change with all of its orders."""
    changes = difference(before, after)
    moves = (*changes.moved, *changes.reordered)
    shifted = shifts(before, after)
    for move in moves:
        shifted.pop(move.job, None)
    kinds: dict[str, Sequence[str]] = {
        "Added": changes.added,
        "Removed": changes.removed,
        "To another site": [move.job for move in changes.moved],
        "To another place at the same site": [move.job for move in changes.reordered],
        "Newly late": changes.newly_late,
        "No longer late": changes.no_longer_late,
    }
    if shifted:
        longest = span(after.instance, max(shifted.values()))
        label = f"{counted(len(shifted), 'order shifts', 'orders shift')} by up to {longest}"
        kinds[label] = sorted(shifted, key=lambda job: -shifted[job])
    return [{"label": label, "orders": orders} for label, orders in kinds.items() if orders]


def lists_to_print(before: Schedule, after: Schedule) -> list[str]:
    """Name them by site, with the machines that need the same days together."""
    together: dict[tuple[str, str], list[str]] = {}
    for (site, machine), days in changed_lists(before, after).items():
        dates = [day for day in days if day]
        text = listed([day_text(day) for day in dates])
        if len(dates) > 2 and dates[-1] - dates[0] == timedelta(days=len(dates) - 1):
            text = f"{day_text(dates[0])} to {day_text(dates[-1])}"
        together.setdefault((site, text), []).append(machine)
    return [
        f"{listed(machines)} at {site}" + (f": {days}" if days else "")
        for (site, days), machines in together.items()
    ]
