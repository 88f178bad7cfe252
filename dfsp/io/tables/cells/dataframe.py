"""pandas DataFrames, read as the table that they would be on a sheet."""

from dataclasses import replace

import pandas as pd

from dfsp.io.draft import Hints
from dfsp.io.tables.cells.contents import as_cell, has_time_of_day
from dfsp.io.tables.cells.sheet import Row, Sheet, require_cells


def load(frame: pd.DataFrame, hints: Hints) -> tuple[Sheet, Hints]:
    """Return the cells, and the hints with what the frame knows of its own labels."""
    require_cells(frame.size)
    labelled = any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index)
    headed = not frame.columns.equals(pd.RangeIndex(frame.shape[1]))
    narrow = {name: str for name, kind in frame.dtypes.items() if kind in ("float32", "float16")}
    cells = frame.astype(narrow).astype(object).where(frame.notna(), None).to_numpy().tolist()
    if labelled:
        index = frame.index.to_frame().astype(object)
        names = index.where(index.notna(), None).to_numpy().tolist()
        cells = [[*name, *line] for name, line in zip(names, cells, strict=True)]
    timed = {at for line in cells for at, value in enumerate(line) if has_time_of_day(value)}
    rows = [
        (number, [as_cell(value, timed=at in timed) for at, value in enumerate(line)])
        for number, line in enumerate(cells, 1)
    ]
    header = _header(frame, labelled) if headed or labelled else []
    # Blank headings mean that pandas took a title or a group's heading for the header.
    plain = len(header) < 2 and not (header and "" in header[0][1][1:])
    if hints.header is None and plain:
        hints = replace(hints, header=bool(header) or (False if _numeric(frame) else None))
    if hints.ids is None and labelled:
        hints = replace(hints, ids=True)
    return Sheet([row for row in (*header, *rows) if any(row[1])]), hints


def _header(frame: pd.DataFrame, labelled: bool) -> list[Row]:
    rows: list[Row] = []
    for level in range(frame.columns.nlevels):
        names = frame.columns.get_level_values(level)
        labels = ["" if str(name).startswith("Unnamed: ") else as_cell(name) for name in names]
        if labelled:
            last = level == frame.columns.nlevels - 1
            labels = [as_cell(name) if last else "" for name in frame.index.names] + labels
        rows.append((level + 1 - frame.columns.nlevels, labels))
    return rows


def _numeric(frame: pd.DataFrame) -> bool:
    return all(pd.api.types.is_numeric_dtype(kind) for kind in frame.dtypes)
