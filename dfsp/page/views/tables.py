"""How the files were read: each table with its roles, and the cell that a refusal is about."""

import re
from collections import Counter
from typing import Annotated, Any

from msgspec import Meta, Struct
from openpyxl.utils import column_index_from_string

from dfsp.core.errors import InputError
from dfsp.io.tables.grid import Grid, Line
from dfsp.io.tables.layout import Holds, Role
from dfsp.page.reading import Reading
from dfsp.page.records import Inputs
from dfsp.page.terms import without_options
from dfsp.page.views.retelling import retold_of_files
from dfsp.page.workspace import Workspace

ROLES = [role for role in Role if role not in (Role.ENTRY, Role.UNCLEAR, Role.ROUTE, Role.PARALLEL)]
HOLDS = list(Holds)

_FIRST_ROWS = 5
_MOST_ROWS = 40
_MOST_COLUMNS = 80
_LONGEST_CELL = 60
_PLAIN_ROWS = (Role.JOB, Role.ENTRY, None)
_QUOTED = r"""('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""

View = dict[str, Any]


class Shown(Struct):
    table: Annotated[int, Meta(ge=0)]
    rows: Annotated[int, Meta(ge=0)]  # how many of its first


def tables_view(inputs: Inputs, reading: Reading) -> list[View]:
    """Return each table with its first rows, and with those that are not like the others."""
    count = len(reading.hints.tables) + len(reading.hints.price_tables)
    return [_table_view(inputs, reading, Shown(table, _FIRST_ROWS)) for table in range(count)]


def more_rows(workspace: Workspace, asked: Shown) -> View:
    """Return one table with more of its rows."""
    return _table_view(workspace.inputs, workspace.reading(workspace.inputs), asked)


def _table_view(inputs: Inputs, reading: Reading, shown: Shown) -> View:
    hints = reading.hints
    grids = [*hints.tables, *hints.price_tables]
    if shown.table >= len(grids):
        raise InputError("there is no such table now")
    grid = grids[shown.table]
    spots = []
    for text in filter(None, (reading.refusal, *(asked.where for asked in reading.questions))):
        place = text
        # A file may be called "Line 2", which is no place in it.
        for file in (inputs.file, *(own.file for own in reading.prices.values())):
            place = place.replace(f"{file.name}: ", "")
        if _table_named(text, reading) is grid:
            spots.append(_blamed(grid, place))
    if grid in hints.price_tables:
        own = reading.prices_in(grid)
        facts = {"title": f"{own.file.name}, for {own.site or 'all sites'}", "sheet": ""}
        return _table(grid, "", spots, shown.rows) | facts | {"prices_of": own.site}
    title = grid.sheet.title
    # The sheet of the times may have another name next week, and a heading alone means that one.
    scope = f"{title}!" if title and grid is not grids[0] else ""
    table = _table(grid, scope, spots, shown.rows)
    return table | {"title": title or inputs.file.name, "sheet": title, "prices_of": None}


def _table_named(text: str, reading: Reading) -> Grid | None:
    """Find the table that a refusal or a question is about."""
    hints = reading.hints
    if any(f"{own.file.name}: " in text for own in reading.prices.values()):
        return hints.price_tables[-1] if hints.price_tables else None  # reading stopped there
    named = re.search(f"sheet {_QUOTED}", text)
    return next((g for g in hints.tables if not named or named[1] == repr(g.sheet.title)), None)


def _table(grid: Grid, scope: str, spots: list[list[Line]], first_rows: int) -> View:
    """Each of the `spots` is a row, a column, or both for one cell."""
    blamed = {line for spot in spots for line in spot}
    near = [at for at, row in enumerate(grid.rows) if row in blamed]
    shown = {*range(min(first_rows, len(grid.rows)))}
    shown.update(at + step for at in near for step in (-1, 0, 1))
    shown.update([at for at, r in enumerate(grid.rows) if r.role not in _PLAIN_ROWS][:_MOST_ROWS])
    rows = sorted(at for at in shown if 0 <= at < len(grid.rows))
    columns = [at for at, line in enumerate(grid.columns) if at < _MOST_COLUMNS or line in blamed]
    uses = Counter(line.label for line in (*grid.columns, *grid.rows))

    def described(line: Line) -> View:
        """A correction goes by a line's own name where it has one, so that it fits next week."""
        is_named = line.label and uses[line.label] == 1
        return {
            "heading": scope + (line.label if is_named else line.place),
            "label": line.label,
            "place": retold_of_files((), line.place),
            "role": line.role or Role.UNCLEAR,
            "of": line.of,
            "unit": line.unit,
            "reason": "you said so" if line.by_option else _worded(line.reason),
            "blamed": line in blamed,
        }

    def row_view(at: int) -> View:
        row = grid.rows[at]
        cells = [grid.cells[at][column][:_LONGEST_CELL] for column in columns]
        faults = [[row] in spots or [row, grid.columns[column]] in spots for column in columns]
        return described(row) | {"cells": cells, "faults": faults}

    return {
        "holds": grid.holds,
        "columns": [described(grid.columns[at]) for at in columns],
        "rows": list(map(row_view, rows)),
        "more_rows": len(grid.rows) - len(rows),
    }


def _worded(reason: str) -> str:
    return without_options(retold_of_files((), reason))


def _blamed(grid: Grid, refusal: str) -> list[Line]:
    """Find the first row and the first column that a refusal names, in the words of `Grid`."""
    if cell := re.search(r"\bcell ([A-Z]{1,3})(\d+)", refusal):
        refusal = f"row {cell[2]}, column {column_index_from_string(cell[1])}"
    places = re.findall(r"\b(?:row|line|column) \d+", refusal)
    by_place = ({line.place: line for line in lines} for lines in (grid.rows, grid.columns))
    found = (next((own[place] for place in places if place in own), None) for own in by_place)
    return [line for line in found if line]
