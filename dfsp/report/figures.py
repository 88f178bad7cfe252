"""What all charts share: their style, and how they are saved."""

import io
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from dfsp.core.errors import notices
from dfsp.io.atomic import replacing
from dfsp.io.writing import choose_format
from dfsp.report.formats import IMAGE_FORMATS

BLUE, RED, GREY = "#1f5fa8", "#c23b22", "#6b7280"

_USERS_CHOICES = ("backend", "interactive", "font.family", "font.sans-serif", "font.serif")
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a name with dollar signs is text
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e5e7eb",
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 130,
    "svg.fonttype": "none",
    "svg.hashsalt": "dfsp",
}


@contextmanager
def styled() -> Iterator[None]:
    """Charts are drawn and saved inside this, which leaves the user's own settings alone.

    Of those settings, only the choice of fonts applies: it may be what shows the user's script.
    """
    defaults = {
        key: value for key, value in matplotlib.rcParamsDefault.items() if key not in _USERS_CHOICES
    }
    with matplotlib.rc_context(defaults | _STYLE), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    if any("missing from" in str(warning.message) for warning in caught):
        notices.warning("the chart's font lacks some letters of the names; SVG and HTML show them")


def label(text: str, most: int = 40) -> str:
    """Make a user's text fit a chart."""
    text = "".join(c if c.isprintable() else " " for c in text)
    return text if len(text) <= most else text[: most - 1] + "…"


def spread_seconds(axes: Axes, least: float, most: float) -> None:
    """Use a logarithmic time axis where the times differ too much for a plain one."""
    if most > 20 * least > 0:
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if most < 1000 * least else (1,)))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter(NullFormatter())


class StyledFigure(Figure):
    """A figure that keeps our style wherever it is drawn, and that a notebook shows by itself."""

    def draw(self, renderer: Any) -> None:
        with styled():
            super().draw(renderer)

    def _repr_png_(self) -> bytes:
        self.savefig(out := io.BytesIO(), format="png", dpi=100)
        return out.getvalue()


def deliver(figure: Figure, path: str | os.PathLike[str] | None) -> Figure | None:
    """Save a figure, or with no path return it."""
    if path is None:
        return figure
    file_format = choose_format(path, IMAGE_FORMATS)
    # Drawn in memory, since the PDF writer answers a full disk with an error of its own.
    image = io.BytesIO()
    figure.savefig(image, format=file_format)
    with replacing(path) as scratch:
        scratch.write_bytes(image.getvalue())
    return None


def as_svg(figure: Figure) -> bytes:
    out = io.BytesIO()
    figure.savefig(out, format="svg", metadata={"Date": None})
    return out.getvalue()
