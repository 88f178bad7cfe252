"""The moment and the rules of a replan: as given, or else as the old plan has them."""

from collections.abc import Mapping
from datetime import date, datetime
from fractions import Fraction
from typing import Any

from dfsp.core.begun import Moves
from dfsp.core.dates import date_text, parse_date
from dfsp.core.eligibility import first_jobs
from dfsp.core.errors import InputError, notices
from dfsp.core.instance import Instance
from dfsp.core.numbers import Number, exact
from dfsp.core.problem import Problem
from dfsp.core.rules import settled
from dfsp.io.results.stated_times import shift_of
from dfsp.solving.given_plans import OpenedPlan
from dfsp.solving.replanning.old_plan import OldPlan


def read_now(instance: Instance, now: Any) -> Fraction:
    dated = isinstance(now, date) or (isinstance(now, str) and "-" in now.strip()[1:])
    if not dated:
        return exact(now, "now")
    moment: datetime | None = parse_date(now)
    if moment is None:
        raise InputError(f"now must be a time, or a date like '2026-03-04 10:00', not {now!r:.40}")
    if instance.start_date is None:
        raise InputError("now is a date, so the instance needs --start-date and --unit")
    if (time := instance.calendar.time_at(moment)) < 0:
        start = date_text(instance.start_date)
        raise InputError(f"now, {date_text(moment)}, is before the instance's start, {start}")
    return time


def problem_of(
    today: Instance,
    old: OldPlan,
    plan: OpenedPlan,
    given: dict[str, Any],
    move_cost: Number | None,
    now: int,
) -> Problem:
    stated = _stated_rules(today, plan, given)
    rules = settled(given, stated)
    if move_cost is None:
        move_cost = stated.get("move_cost") if rules["objective"] == "cost" else 0
    if cost := exact(move_cost or 0, "the move cost"):
        if rules["objective"] != "cost":
            raise InputError(
                f"--move-cost is a part of the objective cost, not of {rules['objective']}"
            )
        today = today.with_plant(moves=Moves(tuple(old.homes()), cost))
    if given["min_jobs"] is None:
        given = given | {"min_jobs": _fewest_jobs(today, old, rules["min_jobs"], now)}
    return Problem.of(today, stated=stated, **given)


def _stated_rules(today: Instance, plan: OpenedPlan, given: dict[str, Any]) -> Mapping[str, Any]:
    if plan.rules is None:
        if plan.stored and not (today.settings or any(given.values())):
            notices.warning("%s states no objective or rules, so the cost is minimised", plan.name)
        return today.settings
    stated = dict(plan.rules)
    if stated.get("deadline") is not None and (shift := shift_of(stated, today)):
        stated["deadline"] = max(exact(stated["deadline"], "the deadline") + shift, Fraction(0))
    own, planned = (Problem.of(today, min_jobs=0, stated=s).rules for s in (today.settings, stated))
    if differing := [r for r in today.settings if given[r] is None and own[r] != planned[r]]:
        notices.warning(
            "the plan's %s is kept, and the instance's setting is not used; --%s overrides both",
            *(differing[0].replace("_", " "), differing[0].replace("_", "-")),
        )
    return stated


def _fewest_jobs(today: Instance, old: OldPlan, wanted: int, now: int) -> int:
    """A factory whose finished jobs were deleted has had its share."""
    served = {job.factory for job in old.dropped if job.starts[0] < now}
    fewest = min(wanted, today.n_jobs // today.n_factories, *(len(old.lines[f]) for f in served))
    while fewest and first_jobs(Problem(today, min_jobs=fewest), today.free_jobs) is None:
        fewest -= 1
    if fewest < wanted:
        notices.warning("with the jobs that are left, --min-jobs is %d, and not %d", fewest, wanted)
    return fewest
