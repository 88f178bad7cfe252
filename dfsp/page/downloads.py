"""The files that the page hands out. The browser names one by its kind, and never by a path."""

from functools import partial

import dfsp
from dfsp.core.errors import InputError
from dfsp.io.table_files import save_layout
from dfsp.page.command import file_name
from dfsp.page.moves import schedule_of
from dfsp.page.reading import stem_of
from dfsp.page.scratch import written
from dfsp.page.views.plan import chart_of
from dfsp.page.workspace import Workspace
from dfsp.report.plans.floor import write_floor_lists
from dfsp.report.plans.gantt import draw_chart

_TEMPLATE_SIZE = 10, 4, 2  # orders, machines and sites, as from `dfsp generate`


def download(workspace: Workspace, kind: str) -> tuple[str, bytes]:
    """Return a name to save it under, and the content."""
    if kind == "template.xlsx":
        return kind, written(kind, partial(dfsp.write, dfsp.generate(*_TEMPLATE_SIZE)))
    if kind in ("layout.toml", "changed.xlsx"):
        return f"{stem_of(workspace.inputs.file)}-{kind}", _of_inputs(workspace, kind)
    return file_name(workspace.plan, kind), _of_plan(workspace, kind)


def _of_inputs(workspace: Workspace, kind: str) -> bytes:
    if kind == "changed.xlsx":
        return written(kind, partial(dfsp.write, workspace.instance(workspace.inputs)))
    hints = workspace.reading(workspace.inputs).hints
    if not hints.tables:
        raise InputError("only tables have a layout to save, and this is none")
    return written(kind, partial(save_layout, hints))


def _of_plan(workspace: Workspace, kind: str) -> bytes:
    plan = workspace.plan
    result = workspace.result(plan)
    if kind in ("plan.xlsx", "plan.csv", "plan.json"):
        return written(kind, partial(dfsp.write, result))
    if kind in ("chart.html", "chart.pdf", "chart.png"):
        return written(kind, partial(draw_chart, chart_of(result)))
    if kind == "floor.html":
        other = workspace.on_the_floor(plan)
        before = schedule_of(workspace.result(other)) if other else None
        workspace.note_listed(plan)
        return written(kind, partial(write_floor_lists, schedule_of(result), before=before))
    if kind == "data.xlsx":
        return written(kind, partial(dfsp.write, result.instance))
    if kind == "earlier.json" and plan.earlier:
        return workspace.store.content(plan.earlier)
    raise InputError(f"there is no download {kind!r:.40}")
