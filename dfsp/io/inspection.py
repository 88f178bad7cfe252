"""A table as it was understood: its cells, and the role of each row and column with the reason."""

from itertools import compress, groupby, islice
from typing import Any
from unicodedata import east_asian_width

import numpy as np

from dfsp.core.dates import date_text
from dfsp.core.instance import Instance
from dfsp.io.draft import listed
from dfsp.io.tables.grid import Grid, Line
from dfsp.io.tables.layout import Holds, Role

_ROWS_AT_EACH_END = 6
_MOST_COLUMNS = 16
_CELL_WIDTH = 18
_PLAIN_ROWS = (Role.JOB, Role.ENTRY, None)


def describe(grid: Grid) -> list[str]:
    owners = f" on {', '.join(grid.machines)}" * (
        grid.holds is Holds.SETUPS and bool(grid.machines)
    )
    holds = f"{grid.holds}{owners}" + f" in {grid.factory}" * bool(grid.factory)
    title = [f"sheet {grid.sheet.title!r}: {holds}"] if grid.sheet.title else []
    if grid.frame.turned:
        rows = "machines" if grid.holds is Holds.TIMES else "headings"
        title.append(f"The file's rows are {rows}, so the table is shown turned.")
    reasons = [*_reasons(grid.columns), *_reasons(grid.rows)]
    return [*title, *_aligned(_cells(grid)), "", *_aligned(reasons), ""]


def describe_plant(instance: Instance) -> list[str]:
    """Say in a line each what the instance has beside its names, flags and weights."""
    totals = np.nansum(instance.times, axis=(-2, -1)).reshape(-1)
    facts = {"total time": ", ".join(f"{total:.10g}" for total in totals)}
    if instance.plant.factory_ticks is not None:
        facts["total time"] += ", by factory"
    if (eligible := instance.plant.eligible) is not None:
        barred = np.argwhere(~eligible).tolist()
        names = [f"{instance.job_names[j]} in {instance.factory_names[f]}" for j, f in barred]
        facts["impossible"] = listed(names)
    if instance.unit:
        start = f" from {date_text(instance.start_date)}" if instance.start_date else ""
        facts["times"] = f"in {instance.unit}{start}"
    for name in ("release", "due", "priorities", "power", "standby_power", "prices"):
        values = getattr(instance, name)
        if values and not (name == "prices" and all(instance.plant.tariffs or [None])):
            facts[name.removesuffix("_power")] = listed(
                [value and round(value, 4) for value in values]
            ).replace("None", "-")
    if (setups := instance.setups) is not None:
        machines = listed(list(compress(instance.machine_names, map(np.any, setups))))
        kind = "job" if instance.family_names is None else "family"
        facts["setups"] = f"by {kind}, up to {setups.max():.10g}, on {machines}"
    if instance.family_names:
        facts["families"] = f"{len(instance.family_names)}: {listed(instance.family_names)}"
    if (costs := instance.job_costs) is not None:
        facts["job costs"] = f"from {costs.min():.10g} to {costs.max():.10g}"
    if tariffs := instance.tariffs:
        kinds = (
            f"{f}: {_kind_of(own)}" for f, own in zip(instance.factory_names, tariffs, strict=True)
        )
        facts["tariffs"] = "; ".join(islice(kinds, _MOST_COLUMNS))
    if pinned := instance.pinned:
        facts["pinned"] = f"{len(pinned)}: " + listed([f"{j} in {f}" for j, f in pinned.items()])
    if fixed := instance.fixed:
        lines = zip(instance.factory_names, fixed, strict=True)
        facts["fixed"] = "; ".join(f"{listed(line)} first in {f}" for f, line in lines if line)
    return [f"{name:10} {fact}" for name, fact in facts.items()]


def _kind_of(tariff: list[Any] | None) -> str:
    if tariff is None or isinstance(tariff[0], dict):
        return "weekly periods" if tariff else "a flat price"
    return f"a series of {sum(price is not None for _, price in tariff)}"


def _cells(grid: Grid) -> list[list[str]]:
    """Show the first and the last rows, and whichever between them are no jobs."""
    last = len(grid.rows) - _ROWS_AT_EACH_END
    table = [["", "", *(_role(column) for column in grid.columns)]]
    if grid.header:
        table.append([grid.header.place, "header", *(column.label for column in grid.columns)])
    for at, (row, cells) in enumerate(zip(grid.rows, grid.cells, strict=True)):
        if not _ROWS_AT_EACH_END <= at < last or row.role not in _PLAIN_ROWS:
            table.append([row.place, _role(row), *cells])
        elif table[-1] != ["..."]:
            table.append(["..."])
    wide = 2 + _MOST_COLUMNS
    return [[_short(cell) for cell in line[:wide]] + ["..."] * (len(line) > wide) for line in table]


def _reasons(lines: list[Line]) -> list[list[str]]:
    """List each line, but a run of like rows, or of like columns with no headings, as one."""
    table = []
    for (role, reason), alike in groupby(lines, lambda line: (_in_full(line), line.reason)):
        run = list(alike)
        like_rows = run[0].role in (*_PLAIN_ROWS, Role.MATRIX) or not run[0].label
        if len(run) > 1 and (like_rows or len(run) > _MOST_COLUMNS):
            table.append([f"{run[0].word}s {run[0].number} to {run[-1].number}", "", role, reason])
        else:
            table += [[line.place, line.label[:40], role, reason] for line in run]
    return table


def _role(line: Line) -> str:
    return line.role or "undecided"


def _in_full(line: Line) -> str:
    return str(line.entry) if line.role else _role(line)


def _short(cell: str) -> str:
    return cell if len(cell) <= _CELL_WIDTH else cell[: _CELL_WIDTH - 2] + ".."


def _aligned(table: list[list[str]]) -> list[str]:
    count = max(map(len, table))
    widths = [max(_width(line[at]) for line in table if at < len(line)) for at in range(count)]
    return ["  ".join(map(_padded, line, widths)).rstrip() for line in table]


def _width(text: str) -> int:
    """A Chinese character takes two places on a terminal."""
    return sum(1 + (east_asian_width(character) in "WF") for character in text)


def _padded(text: str, width: int) -> str:
    return text + " " * (width - _width(text))
