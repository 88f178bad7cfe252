"""All that the page shows at a moment."""

from typing import Any

from msgspec import Struct, to_builtins

from dfsp.core.errors import InputError
from dfsp.io.text import MAX_FILE_BYTES
from dfsp.page import terms
from dfsp.page.command import command_for, file_name, only_checks
from dfsp.page.moves import schedule_of
from dfsp.page.records import Inputs, Plan
from dfsp.page.running import can_go_on, is_up_to_date, needs_now
from dfsp.page.views.changes import changes_view, lists_to_print
from dfsp.page.views.data import data_view
from dfsp.page.views.given import called
from dfsp.page.views.plan import plan_view
from dfsp.page.views.retelling import retold, retold_of_files
from dfsp.page.views.tables import HOLDS, ROLES
from dfsp.page.workspace import Workspace

_TERMS = {
    "settings": {option: term._asdict() for option, term in terms.SETTINGS.items()},
    "role_names": terms.ROLES,
    "roles": ROLES,
    "holds": HOLDS,
}


class Seen(Struct):
    standing: str = ""  # of the run, when the browser last got its plan


def whole_state(workspace: Workspace) -> dict[str, Any]:
    """Return what every view is drawn from."""
    history = workspace.store.history
    desk = workspace.desk
    state = {
        "undo": desk.step if history.past else None,
        "redo": history.undone[-1].step if history.undone else None,
        "largest_file": MAX_FILE_BYTES,
        "terms": _TERMS,
        "data": desk.inputs and data_view(workspace),
        "plan": None,
        "kept": [name for name, _ in desk.kept],
        "solving": workspace.solver and to_builtins(workspace.solver.goal),
        "failure": workspace.failure and _failure(workspace),
        "other_work": [
            {"number": work.number, "workbook": work.workbook, "saved": f"{work.saved:%d %b %H:%M}"}
            for work in workspace.other_work
        ],
    }
    try:
        state["plan"] = desk.plan and _plan(workspace, desk.plan)
    except InputError as error:  # the store is damaged
        state["failure"] = str(error)
    return state


def _failure(workspace: Workspace) -> str:
    return terms.without_options(retold_of_files((), workspace.failure or ""))


def progress(workspace: Workspace, seen: Seen) -> dict[str, Any] | None:
    """Return `None` once the run is over. The plan is sent only if it is news."""
    solver = workspace.solver
    if solver is None:
        return None
    standing = repr(solver.standing())
    best = None if standing == seen.standing else solver.best_so_far()
    return {
        "seconds": solver.seconds,
        "compiling": solver.is_compiling,
        "standing": standing,
        "plan": best and plan_view(best),
    }


def _plan(workspace: Workspace, plan: Plan) -> dict[str, Any]:
    result = workspace.result(plan)
    today = workspace.inputs
    is_read = workspace.reading(today).instance is not None
    is_current = is_up_to_date(workspace, plan)
    command, needs = command_for(plan, result, own_files=is_current and plan.inputs == today)
    return plan_view(result) | {
        "goal": to_builtins(plan.goal),
        "replanning": to_builtins(plan.replanning),
        "outdated": [] if is_current else _news(workspace, plan.inputs, today),
        "can_go_on": is_read and can_go_on(workspace, plan),
        "needs_now": is_read and needs_now(workspace, plan),
        "notes": [terms.without_options(retold(result.instance, note)) for note in plan.notes],
        "changes": plan.before and changes_view(workspace.result(plan.before), result),
        "print_again": _print_again(workspace, plan),
        "only_checks": only_checks(plan),
        "command": command,
        "needs": [[kind, file_name(plan, kind)] for kind in needs],
    }


def _print_again(workspace: Workspace, plan: Plan) -> dict[str, Any] | None:
    other = workspace.on_the_floor(plan)
    if other is None:
        return None
    lists = lists_to_print(*(schedule_of(workspace.result(own)) for own in (other, plan)))
    was_opened = other in workspace.store.history.listed
    return {
        "since": "the lists that you opened before" if was_opened else "the plan before",
        "lists": lists,
    }


def _news(workspace: Workspace, then: Inputs, today: Inputs) -> list[str]:
    """Name what a plan does not know of yet."""
    misfits = workspace.misfits(today)
    new = [thing for thing in today.given if thing not in then.given and thing.key not in misfits]
    news = list(dict.fromkeys(map(called, new)))
    if today.file.digest != then.file.digest:
        news.append(f"the new workbook {today.file.name}")
    if any(today.find(thing.key) is None for thing in then.given):
        news.append("what you removed")
    return news or ["the workbook was read as it is now"]
