"""The step that makes a plan: what its run begins from, and what becomes of its result."""

from contextlib import suppress

from msgspec import Struct
from msgspec.structs import replace

from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.result import Result
from dfsp.page.given import Actual, Event
from dfsp.page.goals import aims_for, choices_in, default_goal, run_for
from dfsp.page.moves import schedule_of
from dfsp.page.records import Goal, Inputs, Plan, Replanning
from dfsp.page.solver import Solver
from dfsp.page.typed import time_of
from dfsp.page.views.words import why_no_plan
from dfsp.page.workspace import Workspace
from dfsp.report.plans.phrases import briefly

_MOST_RECALLED = 4  # earlier results, for their bounds


class Solving(Struct):
    goal: Goal
    replanning: Replanning | None = None
    afresh: bool = False


def goal_of(workspace: Workspace) -> Goal:
    """Return the goal that the data call for, with what the planner has chosen otherwise."""
    instance = workspace.instance(workspace.inputs)
    default = default_goal(instance)
    goal = replace(default, **dict(workspace.desk.choices))
    return goal if goal.aim in aims_for(instance) else replace(goal, aim=default.aim)


def can_go_on(workspace: Workspace, plan: Plan | None) -> bool:
    """Whether a plan has today's machines and unit, and some of today's orders and sites."""
    if plan is None:
        return False
    try:
        old = workspace.result(plan).instance
    except InputError:  # damage in the store must not keep a new plan from being made
        return False
    new = workspace.instance(workspace.inputs)
    listed = workspace.reading(workspace.inputs).instance or new
    return (
        set(old.machine_names) == set(new.machine_names)
        and (old.unit == new.unit or None in (old.unit, new.unit))
        and not set(old.job_names).isdisjoint(listed.job_names)
        and not set(old.factory_names).isdisjoint(new.factory_names)
    )


def is_up_to_date(workspace: Workspace, plan: Plan) -> bool:
    """Whether a plan was made for today's data, by whatever files they came."""
    today = workspace.inputs
    if workspace.reading(today).instance is None:
        return False
    same_past = set(_actuals(workspace, today)) <= set(plan.inputs.given)
    return same_past and _are_same(workspace.result(plan).instance, workspace.instance(today))


def needs_now(workspace: Workspace, plan: Plan) -> bool:
    """Whether something has happened since a plan was made, so that time may have passed."""
    today = workspace.inputs
    events = set(today.only(Event).given) ^ set(plan.inputs.only(Event).given)
    if not can_go_on(workspace, plan):
        return False
    starts = {workspace.result(plan).instance.start_date, workspace.instance(today).start_date}
    has_other_start = len(starts - {None}) > 1
    has_news = bool(events) or has_other_start or today.file.digest != plan.inputs.file.digest
    return has_news and not is_up_to_date(workspace, plan)


def _are_same(one: Instance, other: Instance) -> bool:
    facts = ("job_names", "machine_names", "factory_names", "family_names", "calendar")
    return one == other and all(getattr(one, fact) == getattr(other, fact) for fact in facts)


def _actuals(workspace: Workspace, inputs: Inputs) -> list[Actual]:
    misfits = workspace.misfits(inputs)
    return [actual for actual in inputs.of(Actual) if actual.key not in misfits]


def solve(workspace: Workspace, asked: Solving) -> None:
    """Start a run. Once a plan has a past, solving again keeps it."""
    inputs = workspace.inputs
    instance = workspace.instance(inputs)
    if workspace.desk.doubts:
        raise InputError("answer the questions above the plan first")
    shown = workspace.desk.plan if can_go_on(workspace, workspace.desk.plan) else None
    earlier = None if asked.afresh else shown
    replanning = asked.replanning
    if earlier and replanning and earlier.replanning:
        _refuse_going_back(instance, earlier.replanning.now, replanning.now)
    if earlier and not replanning:
        if needs_now(workspace, earlier):
            raise InputError("say when now is and replan, or plan from the start")
        replanning = earlier.replanning
    start = workspace.result(earlier) if earlier else None
    if start and not (replanning or asked.goal.may_leave_empty):
        # A plan with an empty site is no start for one that may have none.
        start = start if all(schedule_of(start).sequences) else None
    run = run_for(instance, asked.goal, start, replanning, _actuals(workspace, inputs))
    draft = Plan(
        inputs=inputs,
        instance="",
        result="",
        goal=asked.goal,
        replanning=replanning,
        earlier=earlier.result if earlier and start else None,
        before=_counted_from(shown, replanning),
    )

    def finish(outcome: Result | str) -> None:
        with workspace.lock:
            workspace.solver = None
            try:
                _take(workspace, draft, outcome)
            except InputError as error:
                workspace.failure = str(error)

    workspace.failure = None
    workspace.solver = Solver(asked.goal, run, _last_like(workspace, asked.goal), finish)


def _take(workspace: Workspace, draft: Plan, result: Result | str) -> None:
    if isinstance(result, str) or result.schedule is None:
        workspace.failure = result if isinstance(result, str) else why_no_plan(result)
        return
    notes = tuple(note for note in result.notices if note not in result.instance.notices)
    plan = workspace.with_result(draft, result, notes=notes)
    step = "Replan" if draft.replanning else "Solve"
    workspace.take_step(step, plan=plan, choices=choices_in(draft.goal, result.instance))


def _counted_from(shown: Plan | None, replanning: Replanning | None) -> Plan | None:
    """All that is tried at one moment is set against the plan that the floor had until then."""
    if shown is None:
        return None
    if replanning and shown.replanning and shown.replanning.now == replanning.now:
        return shown.before
    return replace(shown, before=None)


def _last_like(workspace: Workspace, goal: Goal) -> list[Result]:
    """Find the latest results for the same data and goal, whose bounds may still hold."""
    desks = (workspace.desk, *reversed(workspace.store.history.past))
    plans = {
        desk.plan.result: desk.plan
        for desk in desks
        if desk.plan
        and (desk.plan.inputs == workspace.inputs or desk is workspace.desk)
        and replace(desk.plan.goal, seconds=goal.seconds) == goal
    }
    results = []
    for plan in list(plans.values())[:_MOST_RECALLED]:
        with suppress(InputError):  # it is damaged in the store
            results.append(workspace.result(plan))
    today = workspace.instance(workspace.inputs)
    return [result for result in results if _are_same(result.instance, today)]


def _refuse_going_back(instance: Instance, last: str, now: str) -> None:
    """A slip in the date would otherwise move work that has begun."""
    then = time_of(instance, last, "the moment of the last replan")
    if time_of(instance, now, "now") < then:
        raise InputError(
            f"now is before the last replan, at {briefly(instance, then)}. "
            "To go back, undo that replan, or plan from the start"
        )
