"""A Gantt chart as a picture."""

import math
import os
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from dfsp.core.dates import weekday_text
from dfsp.report.figures import GREY, RED, StyledFigure, deliver, label, styled
from dfsp.report.plans.gantt_energy import Steps
from dfsp.report.plans.gantt_layout import Chart, Job, Panel

_FONT_SIZE = 7.5
_LETTER_INCHES = 0.66 * _FONT_SIZE / 72
_SMALL = 0.85  # the size of a label that has little room, beside that
_FEWEST_LETTERS = 7  # of a label that is cut short
_MOST_INCHES = 150
_MOST_OUTLINED = 30  # in a longer line, a late job is marked on the last machine alone
_NO_IDLE_BAND = "#fdecc8"
_SETUP: dict[str, Any] = {"facecolor": "#4b5563", "linewidth": 0}
_EDGE: dict[str, Any] = {"edgecolor": "#6b7280", "linewidth": 0.4}
# Plain grey would pass for a job of a grey family.
_HATCHED: dict[str, Any] = {"hatch": "////", "edgecolor": "#b4bbc7", "linewidth": 0}
_CLOSED: dict[str, Any] = {"facecolor": "#e3e6ec", "alpha": 0.8, **_HATCHED}
_NOW: dict[str, Any] = {"color": "#111827", "linewidth": 1.2}
_ENERGY_INCHES = 0.65
_LOAD, _PRICE = "#b7c7dd", "#c2610c"
_DAY = "%a %d %b"
_LATE: dict[str, Any] = {"facecolor": "none", "edgecolor": RED, "linewidth": 1.3}


def draw(chart: Chart, path: str | os.PathLike[str] | None) -> Figure | None:
    rows, panels = len(chart.machines), len(chart.panels)
    width = min(max(10, max(len(panel.jobs) for panel in chart.panels) / 2.5), 24)
    row_inches = max(min(0.3, 12 / (rows * panels)), 0.14)
    heights: list[float] = []
    for panel in chart.panels:
        heights += [rows * row_inches if panel.jobs else 0.3, *[_ENERGY_INCHES] * bool(panel.load)]
    keys = _keys(chart)
    footer = 0.5 * chart.dated + 0.3 * math.ceil(len(keys) / int(width))
    height = min(sum(heights) + 0.45 * panels + 0.8 + footer, _MOST_INCHES)
    with styled():
        figure = StyledFigure(figsize=(width, height))
        figure.suptitle(label(chart.title, 120), x=0.01, ha="left", fontweight="bold")
        grid = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[
            :, 0
        ]
        rest = iter(grid)
        for panel in chart.panels:
            _draw_panel(next(rest), chart, panel, (width - 1.2) / chart.end, row_inches)
            if panel.price and panel.load:
                _draw_energy(next(rest), panel.price, panel.load)
        marked = "" if chart.deadline is None else f" (dashed: the deadline, {chart.deadline})"
        marked += f'; short labels leave out "{label(chart.prefix)}"' if chart.prefix else ""
        unit = f" in {chart.calendar.unit}" if chart.calendar.unit else ""
        grid[-1].set(xlim=(0, chart.end), xlabel=f"Time{unit}{marked}")
        if chart.dated:
            _add_dates(grid[-1], chart, width)
        if keys:
            figure.legend(handles=keys, loc="outside lower right", ncols=min(len(keys), int(width)))
        return deliver(figure, path)


def _keys(chart: Chart) -> list[Artist]:
    marks = (
        ("closed", _CLOSED, chart.has_closed_time),
        ("setup", _SETUP, chart.has_setups),
        ("late job", _LATE, chart.has_late_jobs),
    )
    shades = next(iter(chart.legends.values()))
    keys: list[Artist] = [
        Patch(label=label(name, 16), facecolor=own, **_EDGE) for name, own in shades.items()
    ]
    keys += [Patch(label=name, **style) for name, style, present in marks if present]
    return keys if chart.now is None else [*keys, Line2D([], [], label="now", **_NOW)]


def _add_dates(axes: Axes, chart: Chart, inches: float) -> None:
    """Put a second axis, of dates, under that of times."""
    first, days = date2num(chart.begun), chart.unit_seconds / 86_400  # type: ignore[no-untyped-call]
    below = axes.inset_axes((0, 0, 1, 1), zorder=-1)
    below.set(xlim=(first, first + chart.end * days), yticks=[], facecolor="none")
    below.spines["left"].set_visible(False)
    below.spines["bottom"].set_position(("outward", 34))
    zone = chart.begun.tzinfo
    locator = AutoDateLocator(zone, maxticks=round(inches))  # type: ignore[no-untyped-call]
    # From years down to seconds, and then the same for where the next larger unit begins.
    formats = ["%Y", "%b", _DAY, "%H:%M", "%H:%M", "%H:%M:%S"]
    firsts = ["%Y", "%Y", _DAY, _DAY, "%a %H:%M", "%H:%M:%S"]
    formatter = ConciseDateFormatter(locator, zone, formats, None, firsts, show_offset=False)  # type: ignore[no-untyped-call]
    below.xaxis.set_major_locator(locator)
    below.xaxis.set_major_formatter(formatter)
    place = f" in {zone}" if chart.calendar.zone else ""
    below.set_xlabel(f"Date{place}, from {weekday_text(chart.begun.replace(tzinfo=None))}")


def _box(start: float, end: float, row: int, half: float = 0.42) -> list[tuple[float, float]]:
    return [(start, row - half), (end, row - half), (end, row + half), (start, row + half)]


def _draw_energy(axes: Axes, price: Steps, load: Steps) -> None:
    axes.grid(axis="x")
    axes.stairs(load.values, load.times, fill=True, color=_LOAD)
    axes.set_ylabel("load\n(kW)", size=8)
    beside = axes.twinx()
    beside.stairs(price.values, price.times, baseline=None, color=_PRICE, linewidth=1.2)
    beside.set_ylabel("price of\na kWh", size=8, color=_PRICE)
    low, high = min(*price.values, 0), max(*price.values, 0)
    beside.set_ylim(1.1 * low, 1.1 * high if high > low else 1)
    axes.tick_params(axis="y", labelsize=7)
    beside.tick_params(axis="y", labelsize=7, colors=_PRICE)


def _draw_label(axes: Axes, job: Job, row: int, inches_per_unit: float, row_inches: float) -> None:
    """Write the whole name if it fits, or else its label: in two rows or upright, if need be."""
    left, right = job.label_spans[row]
    room, name, short = (right - left) * inches_per_unit - 0.02, label(job.name), label(job.label)
    letters, halves, small = room / _LETTER_INCHES, short.rsplit(" ", 1), _FONT_SIZE * _SMALL
    style: dict[str, Any] = {"size": small, "va": "center"}
    if len(short) <= letters:
        text = name if len(name) <= letters else short
        style = {"size": _FONT_SIZE, "va": "center_baseline"}
    elif max(map(len, halves)) * _SMALL <= letters and row_inches > 2.5 * small / 72:
        text, style["linespacing"] = "\n".join(halves), 1
    elif room >= 0.9 * small / 72 and len(short) * _LETTER_INCHES * _SMALL <= row_inches:
        text, style["rotation"] = short, 90
    elif letters >= _FEWEST_LETTERS:
        text = label(short, int(letters))
    else:
        return
    axes.text((left + right) / 2, row, text, ha="center", in_layout=False, **style)


def _draw_panel(
    axes: Axes, chart: Chart, panel: Panel, inches_per_unit: float, row_inches: float
) -> None:
    axes.set_title(label(panel.title, 125))
    axes.grid(axis="x")
    axes.tick_params(axis="y", length=0, labelsize=8)
    if chart.deadline is not None:
        axes.axvline(chart.deadline, color=RED, linestyle="--", linewidth=1)
    if chart.now is not None:
        axes.axvline(chart.now, **_NOW)
    if not panel.jobs:
        axes.set_yticks([])
        axes.text(0.5, 0.5, "empty", color=GREY, ha="center", va="center", transform=axes.transAxes)
        return
    boxes, colours, setups, late = [], [], [], []
    for job in panel.jobs:
        for row, (start, end) in enumerate(zip(job.starts, job.ends, strict=True)):
            boxes.append(_box(start, end, row))
            if job.setups[row]:
                setups.append(_box(*job.setup_spans[row], row, 0.2))
            if job.late and (len(panel.jobs) <= _MOST_OUTLINED or row == len(job.ends) - 1):
                late.append(boxes[-1])
            colours.append(next(iter(job.colours.values())))
            _draw_label(axes, job, row, inches_per_unit, row_inches)
    # Among many bars edges would hide the colours, so only those too pale to see have them.
    edged = [len(panel.jobs) <= 120 or min(to_rgb(own)) > 0.8 for own in colours]
    edge: dict[str, Any] = _EDGE | {"linewidth": [_EDGE["linewidth"] * flag for flag in edged]}
    axes.add_collection(PolyCollection(boxes, facecolors=colours, **edge))
    # Closed time lies over the work, which shows faintly where it is interrupted.
    closed = [_box(*span, row, 0.5) for row, spans in enumerate(panel.closed) for span in spans]
    for marks, style in ((setups, _SETUP), (late, _LATE), (closed, _CLOSED)):
        if marks:
            axes.add_collection(PolyCollection(marks, **style))
    names = [label(name, 20) for name in chart.machines]
    for row in (row for row, marked in enumerate(chart.marked) if marked):
        names[row] += " (no-idle)"
        axes.axhspan(row - 0.5, row + 0.5, color=_NO_IDLE_BAND, linewidth=0, zorder=0)
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(chart.machines) - 0.5, -0.5)
