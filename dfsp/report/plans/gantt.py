"""Gantt charts, as a picture or as a page."""

import os
from typing import TYPE_CHECKING

from dfsp.core.errors import InputError
from dfsp.core.numbers import Number
from dfsp.core.result import Result
from dfsp.core.schedule import Schedule
from dfsp.io.atomic import write_text
from dfsp.io.writing import choose_format
from dfsp.report.formats import GANTT_FORMATS
from dfsp.report.plans.gantt_layout import Chart, lay_out

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def gantt(
    plan: Result | Schedule,
    path: str | os.PathLike[str] | None = None,
    *,
    deadline: Number | None = None,
) -> "Figure | None":
    """Draw a schedule as PNG, SVG, PDF or a self-contained HTML page, by the path's suffix.

    With no path, return it as a Matplotlib figure.
    """
    schedule = plan.schedule if isinstance(plan, Result) else plan
    if not isinstance(schedule, Schedule):
        raise InputError(f"{path or 'gantt'}: there is no schedule to draw")
    if isinstance(plan, Result):
        deadline = plan.deadline if deadline is None else deadline
        return draw_schedule(schedule, path, deadline, plan.objective, plan.late_cost)
    return draw_schedule(schedule, path, deadline)


def draw_schedule(
    schedule: Schedule,
    path: str | os.PathLike[str] | None,
    deadline: Number | None,
    objective: str = "cost",
    late_cost: Number = 0,
) -> "Figure | None":
    return draw_chart(lay_out(schedule, deadline, objective, late_cost), path)


def draw_chart(chart: Chart, path: str | os.PathLike[str] | None) -> "Figure | None":
    if path is not None and choose_format(path, GANTT_FORMATS) == "html":
        from dfsp.report.pages import render

        write_text(path, render("plans/gantt.html.jinja", chart=chart))
        return None
    from dfsp.report.plans.gantt_image import draw

    return draw(chart, path)
