"""Tables in HTML, as notebooks show our objects."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from itertools import islice
from typing import Any

_MOST_ROWS, _MOST_COLUMNS, _MOST_TABLES = 30, 25, 8


def table(caption: str, header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    """Lay out the first rows and columns. Every cell is text, whatever it holds."""
    shown = list(islice(rows, _MOST_ROWS + 1))
    if len(shown) > _MOST_ROWS:
        shown[-1] = ["…"] * len(header)
    lines = "".join([_row(header, "th"), *(_row(cells, "td") for cells in shown)])
    return f"<p><b>{escape(caption)}</b></p><table>{lines}</table>"


def instance_tables(
    name: str,
    times: Mapping[str, Any],
    jobs: Mapping[str, Sequence[object] | None],
    no_idle: Mapping[str, bool],
    weights: Mapping[str, object],
) -> str:
    """Show each table of times, by its factory's name if it has one, and then the factories."""
    columns = {heading: cells for heading, cells in jobs.items() if cells is not None}
    mixed = not all(no_idle.values())
    machines = [machine + " (no-idle)" * (flag and mixed) for machine, flag in no_idle.items()]
    tables = [
        table(
            f"{name}: times of {len(rows):,} jobs" + f" in factory {factory}" * bool(factory),
            [*columns, *machines],
            ([*about, *row] for *about, row in zip(*columns.values(), rows, strict=True)),
        )
        for factory, rows in islice(times.items(), _MOST_TABLES)
    ]
    return "".join(tables) + table("Factories", ["factory", "weight"], weights.items())


def _row(cells: Sequence[object], tag: str) -> str:
    texts = [*map(_text, cells[:_MOST_COLUMNS]), *"…" * (len(cells) > _MOST_COLUMNS)]
    return "<tr>" + "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts) + "</tr>"


def _text(cell: object) -> str:
    if cell is None or cell != cell:  # NaN
        return "-"
    return f"{cell:.12g}" if isinstance(cell, float) else str(cell)
