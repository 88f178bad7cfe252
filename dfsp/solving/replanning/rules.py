"""The rules of a replan: as given, or else as the old plan has them."""

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any

from dfsp.core.begun import Moves
from dfsp.core.eligibility import first_jobs
from dfsp.core.errors import InputError, notices
from dfsp.core.instance import Instance
from dfsp.core.numbers import Number, exact
from dfsp.core.objective import read_goals
from dfsp.core.problem import Problem
from dfsp.core.rules import settled
from dfsp.io.results.stated_times import shift_of
from dfsp.solving.given_plans import OpenedPlan
from dfsp.solving.replanning.old_plan import OldPlan


def problem_of(
    today: Instance,
    old: OldPlan,
    plan: OpenedPlan,
    given: dict[str, Any],
    move_cost: Number | None,
) -> Problem:
    stated = _stated_rules(today, plan, given)
    if move_cost and "cost" not in str(stated.get("objective")):
        stated = {**stated, "objective": None}  # so that the default follows the new cost
    rules = settled(given, stated)
    has_cost = "cost" in read_goals(rules["objective"] or "cost")
    if move_cost is None:
        move_cost = stated.get("move_cost") if has_cost else 0
    if cost := exact(move_cost or 0, "the move cost"):
        if not has_cost:
            raise InputError(
                f"--move-cost is a part of the objective cost, not of {rules['objective']}"
            )
        today = today.with_plant(moves=Moves(tuple(old.homes()), cost))
    if given["min_jobs"] is None:
        given = given | {"min_jobs": _fewest_jobs(today, rules["min_jobs"])}
    return Problem.of(today, stated=stated, **given)


def _stated_rules(today: Instance, plan: OpenedPlan, given: dict[str, Any]) -> Mapping[str, Any]:
    if plan.rules is None:
        if plan.stored and not (today.settings or any(given.values())):
            notices.warning("%s states no objective or rules, so the defaults hold", plan.name)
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


def _fewest_jobs(today: Instance, wanted: int) -> int:
    """Cancelled jobs may have left too few to give each factory its share."""
    for fewest in range(wanted, 0, -1):
        with suppress(InputError):
            if first_jobs(Problem(today, min_jobs=fewest), today.free_jobs) is not None:
                break
    else:
        fewest = 0
    if fewest < wanted:
        notices.warning("with the jobs that are left, --min-jobs is %d, and not %d", fewest, wanted)
    return fewest
