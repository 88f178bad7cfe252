"""Figures and changes in a planner's words."""

from fractions import Fraction

from dfsp.core.difference import Difference
from dfsp.core.instance import Instance
from dfsp.core.numbers import Number
from dfsp.core.problem import Problem
from dfsp.core.result import Result
from dfsp.core.schedule import Schedule
from dfsp.report.plans.failure import too_few_jobs
from dfsp.report.plans.phrases import briefly, duration, some_jobs
from dfsp.report.plans.wording import counted, with_cents

PARTS = {
    "time": "Running the sites",
    "energy": "Energy",
    "standby": "Standby energy",
    "jobs": "Orders' own costs",
    "moves": "Changes of site",
    "lateness": "Lateness",
}


def cents(amount: Number | Fraction) -> str:
    """Write money with its cents, and with commas between its thousands."""
    whole, _, rest = with_cents(abs(Fraction(str(amount)))).partition(".")
    return f"{'-' * (amount < 0)}{int(whole):,}.{rest}"


def signed(change: Fraction, size: str) -> str:
    return ("+" if change > 0 else "\N{MINUS SIGN}") + size if change else ""


def span(instance: Instance, time: Number | Fraction) -> str:
    return duration(instance, Fraction(time).limit_denominator(10**6))


def total_cost(schedule: Schedule, late_cost: Number | Fraction) -> Fraction:
    return sum(schedule.cost_totals(late_cost).values(), Fraction(0))


def what_changed(changes: Difference) -> list[str]:
    lists = {
        "Added": changes.added,
        "Removed": changes.removed,
        "To another site": [move.job for move in changes.moved],
        "To another place at the same site": [move.job for move in changes.reordered],
        "Newly late": changes.newly_late,
        "No longer late": changes.no_longer_late,
    }
    lines = [f"{label}: {some_jobs(jobs)}." for label, jobs in lists.items() if jobs]
    if not (changes.moved or changes.reordered):
        shifted = counted(len(changes.retimed), "runs", "run")
        rest = f", but {shifted} at another time" if changes.retimed else ""
        lines.append(f"No order changes site or place{rest}.")
    return lines


def why_no_plan(result: Result) -> str:
    instance = result.instance
    if too_few_jobs(Problem(instance, min_jobs=result.min_jobs)):
        return "not every site can get an order; under Rules, let a site stay empty"
    if result.deadline is None or (result.earliest_finish is None and result.status == "unknown"):
        return "none was found in the time"
    found = "none can end" if result.status == "infeasible" else "none was found that ends"
    text = f"{found} by {briefly(instance, result.deadline)}"
    if result.earliest_finish is not None:
        text += f". The earliest finish found is {briefly(instance, result.earliest_finish)}"
    return f"{text}. Change the deadline under Rules"
