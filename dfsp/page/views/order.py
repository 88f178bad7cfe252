"""One order: why it ends when it does, what moving it costs, and whether it could be on time."""

from fractions import Fraction
from typing import Any

import dfsp
from dfsp.core.chain import Chain
from dfsp.core.errors import InputError
from dfsp.core.schedule import Schedule
from dfsp.io.results.named_plans import NamedPlan
from dfsp.page.moves import has_begun, moved, place_of, row_of, schedule_of
from dfsp.page.planning import Move, Named
from dfsp.page.views.retelling import retold
from dfsp.page.views.words import cents, span, total_cost
from dfsp.page.workspace import Workspace
from dfsp.report.plans.chain_text import chain_story
from dfsp.report.plans.phrases import some_jobs

_SECONDS_TO_SEEK = 3
_SEEKING = "Looking for the cheapest hours\N{HORIZONTAL ELLIPSIS}"


def explanation(workspace: Workspace, asked: Named) -> dict[str, Any]:
    schedule = schedule_of(workspace.result(workspace.plan))
    instance = schedule.instance
    job = row_of(instance.job_names, asked.name, "order")
    headline, rows = chain_story(Chain(schedule, job))
    return {
        "name": asked.name,
        "site": instance.factory_names[place_of(schedule, job)[0]],
        "headline": retold(instance, headline),
        "rows": [(length, retold(instance, cause)) for length, cause in rows],
        "late": job in schedule.delays,
        "begun": has_begun(instance, job),
        "pinned": asked.name in (instance.pinned or {}),
        "fixed": any(asked.name in line for line in instance.fixed or ()),
    }


def way_to_be_on_time(workspace: Workspace, asked: Named) -> dict[str, Any]:
    if workspace.solver:
        raise InputError("a plan is being made; ask again when it is done")
    result = workspace.result(workspace.plan)
    found = dfsp.explain(result.instance, result, asked.name, time_limit=_SECONDS_TO_SEEK)
    if found.on_time is None:
        raise InputError(f"{asked.name} is not late")
    better, answer = found.on_time.schedule, found.text.rpartition("\n\n")[2]
    return {
        "text": [retold(result.instance, line.strip()) for line in answer.splitlines()],
        "lines": better and list(NamedPlan.of(better, "").lines.values()),
    }


def price_of_move(workspace: Workspace, asked: Move) -> dict[str, Any]:
    """A move `breaks` the rules of the `plant`, or only the planner's own `goal`, or none.

    Under a tariff the new starts take a while. So a `rough` answer starts all work at once, in
    the plan as it is and in the new one.
    """
    plan = workspace.plan
    result = workspace.result(plan)
    before = schedule_of(result)
    try:
        lines = moved(before, asked.order, asked.site, asked.place)
    except InputError as error:
        return {"breaks": "plant", "text": [str(error)]}
    if lines == before.sequences:
        return {"breaks": None, "stays": True, "text": ["It is here now."]}
    now = workspace.timed(plan, before.sequences, at_once=True)
    rough = asked.roughly and now.problem.energy is not None
    _, after, missed = workspace.timed(plan, lines, at_once=rough)
    before = now.schedule if rough else before
    rise = total_cost(after, result.late_cost) - total_cost(before, result.late_cost)
    about = "about " * rough
    cost = f"Costs {about}{cents(rise)} more." if rise > 0 else f"Saves {about}{cents(-rise)}."
    text = [*missed.values(), cost if rise else f"Costs {about}the same."]
    text += [_SEEKING] if rough else _effects(before, after, lateness="on_time" not in missed)
    return {"breaks": "goal" if missed else None, "text": text, "rough": rough}


def _effects(before: Schedule, after: Schedule, *, lateness: bool) -> list[str]:
    instance, effects = after.instance, []

    def tell(ticks: int, sentence: str, more: str, less: str) -> None:
        if ticks:
            length = span(instance, abs(ticks) * instance.time_unit)
            effects.append(sentence.format(length, more if ticks > 0 else less))

    def pause(schedule: Schedule) -> int:
        return int((schedule.idle_ticks * instance.no_idle).sum())

    tell(max(after.span_ticks) - max(before.span_ticks), "The plan ends {} {}.", "later", "sooner")
    if instance.plant.begun:
        tell(pause(after) - pause(before), "No-idle machines pause {} {}.", "longer", "less")
    for label, one, other in (("Newly late", after, before), ("No longer late", before, after)):
        jobs = [instance.job_names[job] for job in one.delays if job not in other.delays]
        if jobs and lateness:
            effects.append(f"{label}: {some_jobs(jobs)}.")
    delay = sum(after.delays.values(), Fraction(0)) - sum(before.delays.values())
    if delay and lateness:
        way = "more" if delay > 0 else "less"
        effects.append(f"In all, {span(instance, abs(delay))} {way} lateness.")
    return effects
