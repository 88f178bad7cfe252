"""Tables in HTML, as notebooks show our objects."""

from collections.abc import Iterable, Sequence
from html import escape
from itertools import islice

_MOST_ROWS, _MOST_COLUMNS = 30, 25


def table(caption: str, header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    """Lay out the first rows and columns. Every cell is text, whatever it holds."""
    shown = list(islice(rows, _MOST_ROWS + 1))
    if len(shown) > _MOST_ROWS:
        shown[-1] = ["…"] * len(header)
    lines = "".join([_row(header, "th"), *(_row(cells, "td") for cells in shown)])
    return f"<p><b>{escape(caption)}</b></p><table>{lines}</table>"


def _row(cells: Sequence[object], tag: str) -> str:
    texts = [*map(_text, cells[:_MOST_COLUMNS]), *"…" * (len(cells) > _MOST_COLUMNS)]
    return "<tr>" + "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts) + "</tr>"


def _text(cell: object) -> str:
    if cell is None or cell != cell:  # NaN
        return "-"
    return f"{cell:.12g}" if isinstance(cell, float) else str(cell)
