"""A study's plots. Beyond a few methods, each family of them gets a panel or a colour."""

import os
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure

from dfsp.core.errors import InputError
from dfsp.report.figures import BLUE, StyledFigure, deliver, label, spread_seconds, styled
from dfsp.study import statistics

_MARKERS = "os^Dv<>"
_MOST_IN_A_PANEL = 7
_FAINT = "#d1d5db"


def plot_study(
    runs: pd.DataFrame, kind: str = "methods", path: str | os.PathLike[str] | None = None
) -> Figure | None:
    """Plot a study's runs, and save the chart, or with no path return it.

    `kind` is `methods` (average RPD), `sizes` (RPD by jobs, machines and factories), `time`
    (RPD against seconds) or `profiles` (how many instances are within each RPD).
    """
    if kind not in PLOTS:
        raise InputError(f"unknown plot {kind!r:.40}; choose {', '.join(PLOTS)}")
    if not isinstance(runs, pd.DataFrame) or "rpd" not in runs or runs.empty:
        raise InputError("expected the runs of a study, from dfsp.bench or dfsp.read_study")
    with styled():
        return deliver(PLOTS[kind][1](runs), path)


def families(runs: pd.DataFrame) -> list[list[str]]:
    """Group the methods by name, so that `neh1:spt` is with `neh2:lpt`. Lone ones go together."""
    methods = list(runs["method"].unique())
    if len(methods) <= _MOST_IN_A_PANEL:
        return [methods]
    by_name: dict[str, list[str]] = {}
    for method in methods:
        by_name.setdefault(method.partition(":")[0].rstrip("0123456789"), []).append(method)
    groups = [group for group in by_name.values() if len(group) > 1]
    groups.append([group[0] for group in by_name.values() if len(group) == 1])
    step = _MOST_IN_A_PANEL
    return [group[at : at + step] for group in groups for at in range(0, len(group), step)]


def rpd_by_method(runs: pd.DataFrame) -> Figure:
    summary = statistics.ranked(runs)
    figure = StyledFigure(figsize=(9, 1 + 0.26 * len(summary)))
    axes = figure.subplots()
    rows = range(len(summary))
    margins = (summary["ci_high"] - summary["rpd"]).fillna(0)
    bars = axes.barh(
        rows, summary["rpd"].fillna(0), xerr=margins, color=BLUE, alpha=0.75, capsize=2
    )
    means = ["" if np.isnan(rpd) else f"{rpd:.2f}" for rpd in summary["rpd"]]
    texts = [
        mean + _caveat(summary, method) for mean, method in zip(means, summary.index, strict=True)
    ]
    axes.bar_label(bars, texts, padding=4)
    axes.set_yticks(rows, [label(method) for method in summary.index])
    axes.set(
        xlabel="Average RPD (%), with its 95% confidence interval", ylim=(len(rows) - 0.4, -0.6)
    )
    axes.margins(x=0.08)
    if not (summary["rpd"] < 0).any():  # as it can be against published values
        axes.set_xlim(left=0)
    axes.grid(axis="x")
    return figure


def _caveat(summary: pd.DataFrame, method: str) -> str:
    """Say on how many instances a method did worse than its RPD shows."""
    counts = summary.loc[method].filter(["failed_on", "behind_on"])
    said = [
        f"{str(name).replace('_', ' ')} {count:,.0f}" for name, count in counts.items() if count
    ]
    return f" ({', '.join(said)})" if said else ""


def rpd_by_size(runs: pd.DataFrame) -> Figure:
    groups = families(runs)
    figure = StyledFigure(figsize=(9, 1.7 + 1.6 * len(groups)))
    grid = figure.subplots(len(groups), 3, sharex="col", sharey="row", squeeze=False)
    for column, size in zip(grid.T, statistics.SIZES, strict=True):
        table = statistics.summarise(runs, size)
        places = range(table.shape[1])
        for axes, group in zip(column, groups, strict=True):
            for at, method in enumerate(group):
                axes.plot(places, table.loc[method], linewidth=1, **_look(method, at, at))
            axes.grid(axis="y")
        step = -(-len(places) // 8)
        column[-1].set_xticks(places[::step], [str(count) for count in table.columns[::step]])
        column[-1].set_xlabel(size.capitalize())
    for row in grid:
        row[0].set_ylabel("Average RPD (%)")
        row[-1].legend(loc="upper left", bbox_to_anchor=(1, 1), borderpad=0)
    return figure


def quality_against_time(runs: pd.DataFrame) -> Figure:
    summary, groups = statistics.summarise(runs), families(runs)
    figure = StyledFigure(figsize=(9, max(3.6, 0.2 * len(summary) + 0.4)))
    axes = figure.subplots()
    for family, group in enumerate(groups):
        for at, method in enumerate(group):
            look = _look(method, at if len(groups) == 1 else family, at)
            look["markersize"] = 7
            if caveat := _caveat(summary, method):
                look["label"] += caveat
                look["fillstyle"] = "none"
            axes.plot(summary["seconds"][method], summary["rpd"][method], linestyle="", **look)
    spread_seconds(axes, summary["seconds"].min(), summary["seconds"].max())
    axes.set(xlabel="Average seconds per run", ylabel="Average RPD (%)")
    axes.grid()
    figure.legend(loc="outside right upper")
    return figure


def performance_profiles(runs: pd.DataFrame) -> Figure:
    """After Dolan and Moré (2002). An instance with no schedule is never within any RPD."""
    table, groups = statistics.rpd_by_instance(runs), families(runs)
    known = table.fillna(0).to_numpy()
    least, widest = min(known.min(), 0), max(known.max(), 1) * 1.03
    curves = {}
    for method, column in zip(table.columns, table.to_numpy().T, strict=True):
        gaps, counts = np.unique(column[~np.isnan(column)].round(2), return_counts=True)
        shares = [0, *(100 * counts.cumsum() / len(column))]
        curves[method] = [least, *gaps, widest], [*shares, shares[-1]]

    columns = min(len(groups), 2)
    rows = -(-len(groups) // columns)
    figure = StyledFigure(figsize=(9, 1.2 + 2.4 * rows))
    panels = figure.subplots(rows, columns, sharey=True, squeeze=False).ravel()
    for axes, group in zip(panels, groups, strict=False):
        for method in (method for method in curves if method not in group):
            axes.step(*curves[method], where="post", linewidth=0.7, color=_FAINT)
        for at, method in enumerate(group):
            look = _look(method, at, at) | {"marker": ""}
            axes.step(*curves[method], where="post", linewidth=1.5, **look)
        axes.set(xlabel="RPD (%)", ylim=(0, 102))
        axes.legend(loc="lower right", frameon=True, edgecolor="none")
    for axes in panels[len(groups) :]:
        axes.remove()
    figure.supylabel("Instances within that RPD (%)", fontsize="medium")
    return figure


PLOTS = {
    "methods": ("RPD by method", rpd_by_method),
    "sizes": ("RPD by size", rpd_by_size),
    "time": ("Quality against time", quality_against_time),
    "profiles": ("Performance profiles", performance_profiles),
}


def _look(method: str, colour: int, marker: int) -> dict[str, Any]:
    return {
        "label": f" {label(method, 28)}",  # Matplotlib hides one that begins with an underscore
        "color": colormaps["tab10"](colour % 10),
        "marker": _MARKERS[marker],
        "markersize": 4,
    }
