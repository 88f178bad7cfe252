"""Tables, counts and figures as a person reads them."""

import math
from collections.abc import Sequence
from fractions import Fraction

from dfsp.core.dates import date_text
from dfsp.core.instance import Instance
from dfsp.core.limits import MAX_DECIMALS
from dfsp.core.numbers import Number
from dfsp.core.objective import read_goals
from dfsp.core.result import Result
from dfsp.core.schedule import Schedule

_SHOWN_DECIMALS = 4


def aligned(rows: Sequence[Sequence[object]], left: Sequence[int] = (0,)) -> list[str]:
    """Lay out a table. Columns are set to the right, except those in `left`."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if at in left else cell.rjust(width)
            for at, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in cells
    ]


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def percent(gap: float | None) -> str:
    if gap is None:
        return "-"
    return "<0.01%" if 0 < gap < 0.00005 else f"{gap:.2%}"


def shown(number: Number | Fraction | None) -> str:
    """Write a decimal in full, and round a number that has no end, such as a third."""
    if number is None:
        return "-"
    if isinstance(number, Fraction):
        number = number.numerator if number.denominator == 1 else float(number)
    if isinstance(number, float):
        digits = repr(abs(number)).replace(".", "").lstrip("0")
        if abs(number) > 1e-3 and (round(number, MAX_DECIMALS) != number or len(digits) > 15):
            number = round(number, _SHOWN_DECIMALS)
    return str(number)


def money(amount: Number | Fraction | None) -> str:
    """Write cents, unless there are none, or the amount is so small that more digits count."""
    if amount is None or amount == int(amount) or -1 < amount < 1:
        return shown(amount)
    return with_cents(Fraction(str(amount)))


def with_cents(amount: Fraction) -> str:
    cents = math.floor(abs(amount) * 100 + Fraction(1, 2))
    return f"{'-' * (amount < 0 < cents)}{cents // 100}.{cents % 100:02}"


def moment(instance: Instance, time: Number | None) -> str:
    """Write a time as a date, where the instance has a calendar."""
    date = instance.calendar.date_at(time)
    return shown(time) if date is None else date_text(date)


def lateness_rules(result: Result) -> str:
    """Say how lateness was treated, if it was forbidden or charged for."""
    if result.on_time:
        return "every job on time"
    return (
        f"cost includes {shown(result.late_cost)} per unit of tardiness" if result.late_cost else ""
    )


def values(schedule: Schedule, objective: str, late_cost: Number = 0) -> dict[str, str]:
    """Return the figures of a schedule that are worth showing, with the objective's goals first."""
    goals = read_goals(objective)
    figures = {
        "cost": money(sum(schedule.cost_totals(late_cost).values(), Fraction(0))),
        "makespan": str(schedule.makespan),
    }
    if "tardiness" in goals or schedule.instance.plant.due is not None:
        figures["tardiness"] = shown(schedule.tardiness)
    if "flowtime" in goals:
        figures["flowtime"] = shown(schedule.flowtime)
    return {goal: figures[goal] for goal in goals} | figures
