"""One order: why it ends when it does, what moving it costs, and whether it could be on time."""

from fractions import Fraction
from typing import Any

import dfsp
from dfsp.core.chain import Chain
from dfsp.core.errors import InputError
from dfsp.core.problem import Problem
from dfsp.core.schedule import Schedule
from dfsp.page.given import Pin
from dfsp.page.moves import has_begun, moved, place_of, proposed, row_of, schedule_of
from dfsp.page.planning import Move, Named, propose, with_lines
from dfsp.page.typed import moment_text
from dfsp.page.views.changes import changed_orders
from dfsp.page.views.retelling import retold
from dfsp.page.views.words import cents, span, total_cost
from dfsp.page.workspace import Workspace
from dfsp.report.plans.chain_text import chain_story
from dfsp.report.plans.explanation import OnTimePlan
from dfsp.report.plans.phrases import briefly, some_jobs
from dfsp.solving.goals.figures import PAUSE, figure_of

_SECONDS_TO_SEEK = 3
_SEEKING = "Looking for the cheapest hours\N{HORIZONTAL ELLIPSIS}"


def explanation(workspace: Workspace, asked: Named) -> dict[str, Any]:
    """Return why an order ends when it does, how it is held, and its operations."""
    plan = workspace.plan
    schedule = schedule_of(workspace.result(plan))
    instance = schedule.instance
    job = row_of(instance.job_names, asked.name, "order")
    factory = place_of(schedule, job)[0]
    headline, rows = chain_story(Chain(schedule, job))
    pinned = (instance.pinned or {}) | {pin.order: pin.site for pin in plan.inputs.of(Pin)}
    due = instance.due[job] if instance.due else None

    def moment(tick: int) -> str:
        return moment_text(instance, int(tick) * instance.time_unit)

    return {
        "name": asked.name,
        "site": instance.factory_names[factory],
        "headline": retold(instance, headline),
        "rows": [(length, retold(instance, cause)) for length, cause in rows],
        "late": job in schedule.delays,
        "begun": has_begun(instance, job),
        "pinned": bool(pinned.get(asked.name)),
        "fixed": any(asked.name in line for line in instance.fixed or ()),
        "due": None if due is None else briefly(instance, due),
        "priority": instance.priorities[job] if instance.priorities else 1,
        "operations": [
            {
                "machine": name,
                "time": f"{float(instance.ticks_in(factory)[job, machine] * instance.time_unit):g}",
                "start": moment(schedule.stated_ticks[0][job, machine]),
                "end": moment(schedule.stated_ticks[1][job, machine]),
            }
            for machine, name in enumerate(instance.machine_names)
        ],
    }


def ways_to_be_on_time(workspace: Workspace, asked: Named) -> dict[str, Any]:
    """Offer the plans that were found with an order on time. Each is held whole, to be taken."""
    if workspace.solver:
        raise InputError("a plan is being made; ask again when it is done")
    result = workspace.result(workspace.plan)
    before = schedule_of(result)
    found = dfsp.explain(result.instance, result, asked.name, time_limit=_SECONDS_TO_SEEK).on_time
    if found is None:
        raise InputError(f"{asked.name} is not late")
    if found.schedule is None:
        return {"text": _why_not(before, asked.name, found), "offers": []}
    ways = {"The best plan found": found.schedule}
    if found.status == "optimal":
        ways = {"The best such plan": found.schedule}
    one_move = found.by_one_move
    if one_move is not None:
        factory, place = place_of(one_move, before.instance.job_names.index(asked.name))
        title = f"Move it to place {place + 1} at {before.instance.factory_names[factory]}"
        if one_move.sequences == before.sequences:
            title = "Start its work sooner"
        ways = {title: one_move} | ({} if one_move == found.schedule else ways)
    offers = []
    for number, (title, after) in enumerate(ways.items()):
        propose(workspace, (asked.name, number), proposed(workspace.plan.goal, result, after))
        cost = total_cost(after, result.late_cost)
        text = [_cost_of(cost - total_cost(before, result.late_cost)), *_effects(before, after)]
        changes = changed_orders(before, after)
        offers.append({"title": title, "cost": cents(cost), "text": text, "orders": changes})
    return {"text": "It can be on time.", "offers": offers}


def _why_not(schedule: Schedule, order: str, found: OnTimePlan) -> str:
    """Say "cannot" only of what is proven."""
    instance = schedule.instance
    soonest = f"At the very soonest it would end at {briefly(instance, found.end_alone)}."
    if found.status == "infeasible":
        return f"{order} cannot be on time: that is proven. {soonest}"
    return (
        f"No plan with it on time was found in {_SECONDS_TO_SEEK} s, but one may exist. {soonest}"
    )


def price_of_move(workspace: Workspace, asked: Move) -> dict[str, Any]:
    """A move `breaks` the rules of the `plant`, or only the planner's own `goal`, or none.

    Under a tariff the new starts take a while. So a `rough` answer starts all work at once, in
    the plan as it is and in the new one.
    """
    result = workspace.result(workspace.plan)
    before = schedule_of(result)
    try:
        lines = moved(before, asked.order, asked.site, asked.place)
        if lines == before.sequences:
            return {"breaks": None, "stays": True, "text": ["It is here now."]}
        proposal = with_lines(workspace, lines, at_once=asked.roughly)
    except InputError as error:
        return {"breaks": "plant", "text": [str(error)]}
    rough = asked.roughly and proposal.problem.waiting_pays
    _, after, missed = proposal
    if rough:
        before = Schedule(before.instance, before.sequences)
    rise = total_cost(after, result.late_cost) - total_cost(before, result.late_cost)
    text = [*missed, _cost_of(rise, "about " if rough else "")]
    if rough:
        text.append(_SEEKING)
    else:
        text += _effects(before, after) + ([] if missed else _newly_late(before, after))
    return {"breaks": "goal" if missed else None, "text": text, "rough": rough}


def _cost_of(rise: Fraction, about: str = "") -> str:
    if not rise:
        return f"Costs {about}the same."
    return f"Costs {about}{cents(rise)} more." if rise > 0 else f"Saves {about}{cents(-rise)}."


def _effects(before: Schedule, after: Schedule) -> list[str]:
    instance = after.instance
    effects = []

    def tell(change: Fraction, sentence: str, more: str, less: str) -> None:
        if change:
            effects.append(
                sentence.format(span(instance, abs(change)), more if change > 0 else less)
            )

    def finish(schedule: Schedule) -> Fraction:
        return max(schedule.span_ticks) * schedule.instance.time_unit

    def pause(schedule: Schedule) -> Fraction:
        return figure_of(Problem(schedule.instance, min_jobs=0), PAUSE, schedule)

    tell(finish(after) - finish(before), "The plan ends {} {}.", "later", "sooner")
    if instance.plant.begun:
        tell(pause(after) - pause(before), "No-idle machines pause {} {}.", "longer", "less")
    delay = sum(after.delays.values(), Fraction(0)) - sum(before.delays.values())
    tell(delay, "In all, {} {} lateness.", "more", "less")
    return effects


def _newly_late(before: Schedule, after: Schedule) -> list[str]:
    names = after.instance.job_names
    kinds = {
        "Newly late": [names[job] for job in after.delays if job not in before.delays],
        "No longer late": [names[job] for job in before.delays if job not in after.delays],
    }
    return [f"{label}: {some_jobs(orders)}." for label, orders in kinds.items() if orders]
