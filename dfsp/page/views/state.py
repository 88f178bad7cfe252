"""All that the page shows at a moment."""

from collections.abc import Container
from functools import partial
from typing import Any

from msgspec import Struct, to_builtins

from dfsp.core.dates import date_text
from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.io.flags import describe_no_idle
from dfsp.io.sentences import read_back
from dfsp.io.text import MAX_FILE_BYTES
from dfsp.page.command import command_for, file_name
from dfsp.page.goals import default_goal
from dfsp.page.reading import Reading
from dfsp.page.records import Inputs, Plan
from dfsp.page.views.plan import plan_view
from dfsp.page.views.retelling import retold, retold_of_files
from dfsp.page.views.tables import HOLDS, ROLES, remedies, tables_view
from dfsp.page.workspace import Workspace

_IGNORED = "ignored: "
_NO_PAUSES = "No machine may pause between two orders; --no-idle changes that"
_LEAST_LATE = (
    "Not every order is on time, so this plan is as little late as could be found, whatever it "
    "costs. To weigh the two, choose the goal with a charge for lateness."
)


class Seen(Struct):
    standing: str = ""  # of the run, when the browser last got its plan


def whole_state(workspace: Workspace) -> dict[str, Any]:
    history, desk = workspace.store.history, workspace.desk
    state = {
        "undo": desk.step if history.past else None,
        "redo": history.undone[-1].step if history.undone else None,
        "largest_file": MAX_FILE_BYTES,
        "data": desk.inputs and _data(workspace, desk.inputs),
        "plan": None,
        "kept": [name for name, _ in desk.kept],
        "solving": workspace.solver and to_builtins(workspace.solver.pursuit.goal),
        "failure": workspace.failure,
    }
    try:
        state["plan"] = desk.plan and _plan(workspace, desk.plan)
    except InputError as error:  # as when a later dfsp reads the workbook otherwise
        state["failure"] = str(error)
    return state


def progress(workspace: Workspace, seen: Seen) -> dict[str, Any] | None:
    """Return `None` once the run is over. The plan is sent only if it is news."""
    if (solver := workspace.solver) is None:
        return None
    standing = repr(solver.standing())
    best = None if standing == seen.standing else solver.best_so_far()
    return {
        "seconds": solver.seconds,
        "compiling": solver.is_compiling,
        "standing": standing,
        "plan": best and plan_view(best),
    }


def _data(workspace: Workspace, inputs: Inputs) -> dict[str, Any]:
    reading, plant, refusal = workspace.reading(inputs.source), None, None
    try:
        plant = _plant(workspace.instance(inputs), reading.hints.stated.get("unit"))
    except InputError as error:
        refusal = str(error)
    source = inputs.source
    files = (source.file, source.layout, *dict(source.prices).values())
    retell = partial(retold_of_files, [file.name for file in files if file])
    notes, warnings = _notes(reading, dict(source.options))
    return {
        **to_builtins(inputs),
        "plant": plant,
        "refusal": refusal and retell(refusal),
        "edits_refused": refusal != reading.refusal,
        "remedies": remedies(refusal or ""),
        "notes": list(map(retell, notes)),
        "warnings": list(map(retell, warnings)),
        "tables": tables_view(inputs.source, reading),
        "price_columns": [c.label for grid in reading.hints.price_tables for c in grid.columns],
        "roles": ROLES,
        "holds": HOLDS,
    }


def _notes(reading: Reading, options: Container[str]) -> tuple[list[str], list[str]]:
    """Return the notes on a reading, and those of them without which its plan would mislead."""
    notes = [note for note in reading.notes if not note.startswith(_IGNORED)]
    lost = [note.removeprefix(_IGNORED) for note in reading.notes if note.startswith(_IGNORED)]
    warnings = [f"Left out: {what}" for what in lost]
    if reading.instance and all(reading.instance.no_idle) and "no_idle" not in options:
        warnings.append(_NO_PAUSES)
    return [*warnings, *notes], warnings


def _plant(instance: Instance, unit_of_times: str | None) -> dict[str, Any]:
    return {
        "orders": instance.job_names,
        "sites": instance.factory_names,
        "machines": instance.machine_names,
        "families": instance.family_names or (),
        "no_idle": describe_no_idle(instance),
        "start": instance.start_date and date_text(instance.start_date),
        "unit": instance.unit,
        "has_due_dates": instance.due is not None,
        "sentences": [retold(instance, text) for text in read_back(instance, unit_of_times)],
        "goal": to_builtins(default_goal(instance)),
    }


def _plan(workspace: Workspace, plan: Plan) -> dict[str, Any]:
    result = workspace.result(plan)
    view, (command, needs) = plan_view(result), command_for(plan, result, workspace.inputs)
    least_late = result.objective == "tardiness" and view["late"] and not plan.by_hand
    notes = [retold(result.instance, note) for note in plan.notes]
    return view | {
        "goal": to_builtins(plan.goal),
        "replanning": to_builtins(plan.replanning),
        "outdated": _news(plan.inputs, workspace.inputs),
        "notes": [*[_LEAST_LATE] * bool(least_late), *notes],
        "by_hand": plan.by_hand,
        "command": command,
        "needs": [[kind, file_name(plan, kind)] for kind in needs],
    }


def _news(then: Inputs, today: Inputs) -> list[str]:
    """Name what a plan does not know of yet."""
    orders = [order.name for order in today.edits.orders if order not in then.edits.orders]
    news = [f"the rush order {name}" for name in orders]
    if new := set(today.edits.breakdowns).difference(then.edits.breakdowns):
        news.append("the breakdown" if len(new) == 1 else f"{len(new)} breakdowns")
    if today.source.file != then.source.file:
        news.append(f"the new workbook, {today.source.file.name}")
    if today.source.prices != then.source.prices:
        news.append("the change of prices")
    elif today.source.file == then.source.file and today.source != then.source:
        news.append("your corrections")
    return news or ["what you removed"] * (today != then)
