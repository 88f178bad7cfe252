"""The plot of a run's best value and lower bound against time."""

import os

from matplotlib.figure import Figure

from dfsp.core.errors import InputError
from dfsp.core.result import Result
from dfsp.report.figures import BLUE, RED, StyledFigure, deliver, label, spread_seconds, styled
from dfsp.report.plans.wording import percent


def plot_convergence(result: Result, path: str | os.PathLike[str] | None = None) -> Figure | None:
    """Plot the best value and the bound against time, and save that, or with no path return it."""
    if not isinstance(result, Result) or result.schedule is None:
        raise InputError("there is no result with a schedule to plot")
    with styled():
        figure = StyledFigure(figsize=(7, 4))
        axes = figure.subplots()
        for field, name, colour in (
            ("value", "Best schedule", BLUE),
            ("lower_bound", "Lower bound", RED),
        ):
            points = [point for point in result.trace if getattr(point, field) is not None]
            seconds = [point.seconds for point in points]
            values = [getattr(point, field) for point in points]
            axes.step(seconds, values, where="post", color=colour, label=f"{name}: {values[-1]}")
        spread_seconds(axes, result.trace[0].seconds, result.seconds)
        title = f"{label(result.instance.name)}: {result.method}, gap {percent(result.gap)}"
        axes.set(title=title, xlabel="Seconds", ylabel=result.goal.capitalize())
        axes.grid()
        axes.legend()
        return deliver(figure, path)
