"""A Gantt chart as a picture."""

import os

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from dfsp.report.figures import GREY, RED, label, save, styled
from dfsp.report.plans.gantt_layout import Chart, Panel

_FONT_SIZE = 7.5
_LETTER_INCHES = 0.66 * _FONT_SIZE / 72
_MOST_INCHES = 150
_NO_IDLE_BAND = "#fdecc8"


def draw(chart: Chart, path: str | os.PathLike[str]) -> None:
    rows, panels = len(chart.machines), len(chart.panels)
    width = min(max(10, max(len(panel.jobs) for panel in chart.panels) / 7), 24)
    row_inches = max(min(0.3, 12 / (rows * panels)), 0.14)
    heights = [rows * row_inches if panel.jobs else 0.3 for panel in chart.panels]
    height = min(sum(heights) + 0.45 * panels + 0.8, _MOST_INCHES)
    with styled():
        figure = Figure(figsize=(width, height))
        figure.suptitle(label(chart.title, 100), x=0.01, ha="left", fontweight="bold")
        grid = figure.subplots(panels, sharex=True, squeeze=False, height_ratios=heights)[:, 0]
        for axes, panel in zip(grid, chart.panels, strict=True):
            _draw_panel(axes, chart, panel, (width - 1.2) / chart.end)
        marked = "" if chart.deadline is None else f" (dashed: the deadline, {chart.deadline})"
        grid[-1].set(xlim=(0, chart.end), xlabel="Time" + marked)
        save(figure, path)


def _draw_panel(axes: Axes, chart: Chart, panel: Panel, inches_per_unit: float) -> None:
    axes.set_title(label(panel.title, 110))
    axes.grid(axis="x")
    axes.tick_params(axis="y", length=0, labelsize=8)
    if chart.deadline is not None:
        axes.axvline(chart.deadline, color=RED, linestyle="--", linewidth=1)
    if not panel.jobs:
        axes.set_yticks([])
        axes.text(0.5, 0.5, "empty", color=GREY, ha="center", va="center", transform=axes.transAxes)
        return
    boxes, colours = [], []
    for job in panel.jobs:
        name = label(job.name)
        for row, (start, end) in enumerate(zip(job.starts, job.ends, strict=True)):
            boxes.append(
                [(start, row - 0.42), (end, row - 0.42), (end, row + 0.42), (start, row + 0.42)]
            )
            colours.append(job.colour)
            if (end - start) * inches_per_unit >= len(name) * _LETTER_INCHES + 0.02:
                middle = (start + end) / 2
                axes.text(
                    middle,
                    row,
                    name,
                    size=_FONT_SIZE,
                    ha="center",
                    va="center_baseline",
                    in_layout=False,
                )
    outline = 0.5 if len(panel.jobs) <= 120 else 0  # more outlines would hide the colours
    axes.add_collection(
        PolyCollection(boxes, facecolors=colours, edgecolors="white", linewidths=outline)
    )
    names = [label(name, 20) for name in chart.machines]
    for row in (row for row, marked in enumerate(chart.marked) if marked):
        names[row] += " (no-idle)"
        axes.axhspan(row - 0.5, row + 0.5, color=_NO_IDLE_BAND, linewidth=0, zorder=0)
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(chart.machines) - 0.5, -0.5)
