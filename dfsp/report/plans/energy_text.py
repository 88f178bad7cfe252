"""What a plan's energy costs, by machine and by tariff period, as lines of text."""

from fractions import Fraction

from dfsp.core.bill import Item, total
from dfsp.core.numbers import Number
from dfsp.core.schedule import Schedule
from dfsp.report.plans.wording import aligned, money, with_cents


def tables(schedule: Schedule) -> list[list[list[str]]]:
    """Return one by machine and, if there are several, one by period."""
    instance = schedule.instance
    if not ((instance.plant.tariffs or instance.plant.standby) and (items := schedule.bill_items)):
        return []
    machines = {
        name: [item for item in items if item.machine == machine]
        for machine, name in enumerate(instance.machine_names)
    }
    periods = {
        name: [item for item in items if item.period == name]
        for name in sorted({item.period for item in items})
    }
    groups = {"machine": machines} | ({"period": periods} if len(periods) > 1 else {})
    return [_table(*group, instance.plant.standby is not None) for group in groups.items()]


def lines(schedule: Schedule) -> list[str]:
    return [line for table in tables(schedule) for line in ("", *aligned(table))]


def _table(heading: str, groups: dict[str, list[Item]], standby: bool) -> list[list[str]]:
    rows = [[heading, "kWh", "cost", "standby kWh", "standby cost"]]
    for name, items in groups.items():
        draws = total([item.work for item in items]), total([item.standby for item in items])
        rows.append([name, *(with_cents(amount) for draw in draws for amount in draw[:2])])
    return [row if standby else row[:3] for row in rows]


def saving(schedule: Schedule, late_cost: Number) -> str:
    """Say what the plan's own starts are worth."""
    saved = schedule.saving_by_waiting(late_cost)
    at_once = saved + sum(schedule.cost_totals(late_cost).values(), Fraction(0))
    if not saved:
        return "saves nothing against starting everything at once"
    share = f" ({abs(float(saved / at_once)):.1%})" if at_once > max(saved, Fraction(0)) else ""
    verb = "saves" if saved > 0 else "costs"
    return f"{verb} {money(abs(saved))}{share} against starting everything at once"
