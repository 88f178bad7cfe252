"""The plot of a trade-off: cost against finish."""

import os

import numpy as np
from matplotlib.figure import Figure

from dfsp.core.errors import InputError
from dfsp.core.result import Front
from dfsp.report.figures import BLUE, GREY, StyledFigure, deliver, label, styled
from dfsp.report.plans.wording import lateness_rules

_LABEL_SPACING = 0.06  # of the plot's size


def plot_tradeoff(front: Front, path: str | os.PathLike[str] | None = None) -> Figure | None:
    """Plot each plan's cost against its finish, and save that, or with no path return it."""
    if not isinstance(front, Front) or not front.points:
        raise InputError("there are no plans from dfsp.tradeoff to plot")
    points = np.array([(point.deadline, point.value) for point in front.points], dtype=float)
    scaled = points / np.maximum(np.ptp(points, axis=0), 1e-12)
    with styled():
        figure = StyledFigure(figsize=(7, 4.2))
        axes = figure.subplots()
        axes.step(*points.T, where="post", color=BLUE, linewidth=1, marker="o", markersize=4)
        last = None
        for at, point in enumerate(points):
            if last is None or np.hypot(*(scaled[at] - scaled[last])) > _LABEL_SPACING:
                axes.annotate(str(at + 1), point, (4, 4), textcoords="offset points", color=GREY)
                last = at
        kind = "every plan worth choosing (proven)" if front.proven else "the best plans found"
        title = f"{label(front.points[0].instance.name)}: {kind}"
        if rules := lateness_rules(front.points[0]):
            title += f"\n{rules}"
        axes.set(title=title, xlabel="Finish", ylabel="Cost")
        axes.grid()
        return deliver(figure, path)
