"""Figures and changes in a planner's words."""

from fractions import Fraction

from dfsp.core.dates import parse_date
from dfsp.core.instance import Instance
from dfsp.core.numbers import Number
from dfsp.core.problem import Problem
from dfsp.core.result import Result
from dfsp.core.schedule import Schedule
from dfsp.report.plans.failure import too_few_jobs
from dfsp.report.plans.phrases import briefly, day_text, duration
from dfsp.report.plans.wording import with_cents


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


def typed_briefly(text: str) -> str:
    """Write a moment that was typed as the page writes its own."""
    moment = parse_date(text) if ":" in text and "-" in text else None
    return f"{day_text(moment)} {moment:%H:%M}" if moment else text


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
