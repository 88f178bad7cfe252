"""A study's plots. Each takes the runs and returns a figure; call them inside `styled`."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dfsp.report.figures import BLUE, label, spread_seconds
from dfsp.study import statistics

_MARKERS = "os^Dv<>"


def rpd_by_method(runs: pd.DataFrame) -> Figure:
    summary = statistics.summarise(runs).sort_values("rpd")
    figure = Figure(figsize=(9, 1 + 0.26 * len(summary)))
    axes = figure.subplots()
    rows = range(len(summary))
    margins = (summary["ci_high"] - summary["rpd"]).fillna(0)
    bars = axes.barh(
        rows, summary["rpd"].fillna(0), xerr=margins, color=BLUE, alpha=0.75, capsize=2
    )
    axes.bar_label(
        bars, ["" if np.isnan(rpd) else f"{rpd:.2f}" for rpd in summary["rpd"]], padding=4
    )
    axes.set_yticks(rows, [label(method) for method in summary.index])
    axes.set(
        xlabel="Average RPD (%), with its 95% confidence interval", ylim=(len(rows) - 0.4, -0.6)
    )
    axes.margins(x=0.08)
    if not (summary["rpd"] < 0).any():  # as it can be against published values
        axes.set_xlim(left=0)
    axes.grid(axis="x")
    return figure


def rpd_by_size(runs: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(9, _height(runs)))
    panels = figure.subplots(1, len(statistics.SIZES), sharey=True)
    for axes, size in zip(panels, statistics.SIZES, strict=True):
        table = statistics.summarise(runs, size)
        places = range(table.shape[1])
        for at, means in enumerate(table.to_numpy()):
            axes.plot(places, means, linewidth=1, markersize=4, **_look(at))
        step = -(-len(places) // 8)
        axes.set_xticks(places[::step], [str(count) for count in table.columns[::step]])
        axes.set_xlabel(size.capitalize())
        axes.grid(axis="y")
    panels[0].set_ylabel("Average RPD (%)")
    _add_legend(figure, panels[0], runs)
    return figure


def quality_against_time(runs: pd.DataFrame) -> Figure:
    summary = statistics.summarise(runs)
    figure = Figure(figsize=(9, _height(runs)))
    axes = figure.subplots()
    for at, (seconds, rpd) in enumerate(zip(summary["seconds"], summary["rpd"], strict=True)):
        axes.plot(seconds, rpd, markersize=7, **{**_look(at), "linestyle": ""})
    spread_seconds(axes, summary["seconds"].min(), summary["seconds"].max())
    axes.set(xlabel="Average seconds per run", ylabel="Average RPD (%)")
    axes.grid()
    _add_legend(figure, axes, runs)
    return figure


def performance_profiles(runs: pd.DataFrame) -> Figure:
    """After Dolan and Moré (2002). An instance with no schedule is never within any RPD."""
    table = statistics.rpd_by_instance(runs)
    figure = Figure(figsize=(9, _height(runs)))
    axes = figure.subplots()
    widest = max(table.fillna(0).to_numpy().max(), 1) * 1.03
    least = min(table.fillna(0).to_numpy().min(), 0)
    for at, column in enumerate(table.to_numpy().T):
        gaps, counts = np.unique(column[~np.isnan(column)].round(2), return_counts=True)
        shares = [0, *(100 * counts.cumsum() / len(column))]
        look = {**_look(at), "marker": ""}
        axes.step(
            [least, *gaps, widest], [*shares, shares[-1]], where="post", linewidth=1.3, **look
        )
    axes.set(xlabel="RPD (%)", ylabel="Instances within that RPD (%)", ylim=(0, 102))
    axes.grid()
    _add_legend(figure, axes, runs)
    return figure


PLOTS = {
    "RPD by method": rpd_by_method,
    "RPD by size": rpd_by_size,
    "Quality against time": quality_against_time,
    "Performance profiles": performance_profiles,
}


def _height(runs: pd.DataFrame) -> float:
    return max(3.6, 0.2 * runs["method"].nunique() + 0.4)


def _look(at: int) -> dict[str, Any]:
    line = ("-", "--", ":")[at // 10 % 3]
    return {
        "color": colormaps["tab10"](at % 10),
        "marker": _MARKERS[at % len(_MARKERS)],
        "linestyle": line,
    }


def _add_legend(figure: Figure, axes: Axes, runs: pd.DataFrame) -> None:
    # Matplotlib hides a label that begins with an underscore, so each begins with a space.
    names = [f" {label(method, 28)}" for method in runs["method"].unique()]
    figure.legend(axes.lines, names, loc="outside right upper")
