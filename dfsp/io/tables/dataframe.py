"""pandas DataFrames, read as the table that they would be on a sheet."""

from dataclasses import replace

import pandas as pd

from dfsp.core.errors import InputError
from dfsp.io.draft import Draft, Hints
from dfsp.io.tables.cells import as_cell
from dfsp.io.tables.grid import make_grid
from dfsp.io.tables.table import read_table


def read(frame: pd.DataFrame, hints: Hints) -> Draft:
    if frame.columns.nlevels > 1:
        raise InputError("its columns have several levels; keep the one that names the machines")
    labelled = any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index)
    headed = not frame.columns.equals(pd.RangeIndex(frame.shape[1]))
    labels = ["" if str(name).startswith("Unnamed: ") else as_cell(name) for name in frame.columns]
    narrow = {name: str for name, kind in frame.dtypes.items() if kind in ("float32", "float16")}
    cells = frame.astype(narrow).astype(object).where(frame.notna(), None).to_numpy().tolist()
    if labelled:
        labels = [*map(as_cell, frame.index.names), *labels]
        index = frame.index.to_frame().to_numpy().tolist()
        cells = [[*names, *line] for names, line in zip(index, cells, strict=True)]
    rows = [(number, [as_cell(value) for value in line]) for number, line in enumerate(cells, 1)]
    if headed or labelled:
        rows.insert(0, (0, labels))
    if hints.header is None and not (headed and "" in labels[1:]):  # else a title is in the way
        hints = replace(hints, header=headed or labelled or (False if _numeric(frame) else None))
    return read_table(make_grid(rows, hints, "row"), hints, None)


def _numeric(frame: pd.DataFrame) -> bool:
    return all(pd.api.types.is_numeric_dtype(kind) for kind in frame.dtypes)
