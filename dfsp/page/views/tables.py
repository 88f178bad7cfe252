"""How the files were read: each table with its roles, and the cell that a refusal is about."""

import ast
import re
from typing import Any

from openpyxl.utils import column_index_from_string

from dfsp.io.tables.grid import Grid, Line
from dfsp.io.tables.layout import Holds, Role
from dfsp.page.reading import Reading
from dfsp.page.records import Source
from dfsp.page.views.retelling import retold_of_files

ROLES = [role for role in Role if role not in (Role.ENTRY, Role.UNCLEAR, Role.ROUTE, Role.PARALLEL)]
HOLDS = list(Holds)

_FIRST_ROWS = 5
_MOST_ROWS = 40
_MOST_COLUMNS = 80
_LONGEST_CELL = 60
_PLAIN_ROWS = (Role.JOB, Role.ENTRY, None)
_QUOTED = r"""('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""


def tables_view(source: Source, reading: Reading) -> list[dict[str, Any]]:
    refusal, hints = reading.refusal or "", reading.hints
    # A file of prices is read last, so a refusal that comes after its table is about that.
    last_prices = hints.price_tables[-1:]
    about_prices = any(f": {upload.name}: " in refusal for _, upload in source.prices)
    # A file may be called "Line 2", which is no place in it.
    for upload in (source.file, *dict(source.prices).values()):
        refusal = refusal.replace(f"{upload.name}: ", "")
    tables = []
    for grid in hints.tables:
        title = grid.sheet.title
        named = re.search(f"sheet {_QUOTED}", refusal)
        blamed = named[1] == repr(title) if named else grid is hints.tables[0]
        table = _table(grid, f"{title}!" if title else "", refusal * (blamed and not about_prices))
        tables.append(table | {"title": title or source.file.name, "sheet": title})
    for grid in hints.price_tables:
        table = _table(grid, "tariff!", refusal * (about_prices and grid in last_prices))
        tables.append(table | {"title": "Prices", "sheet": ""})
    return tables


def remedies(refusal: str) -> list[tuple[str, str]]:
    """Return the corrections that a refusal names, each as a heading and what to say of it."""
    found = []
    for option, quoted in re.findall(f"--(as|ignore) {_QUOTED}", refusal):
        try:
            text = str(ast.literal_eval(quoted))
        except (SyntaxError, ValueError):
            continue
        heading, _, said = text.rpartition("=") if option == "as" else (text, "", Role.OTHER.value)
        if heading:
            found.append((heading, said))
    return list(dict.fromkeys(found))


def _table(grid: Grid, scope: str, refusal: str) -> dict[str, Any]:
    blamed = _blamed(grid, refusal)
    near = [at for at, row in enumerate(grid.rows) if row in blamed]
    shown = {*range(_FIRST_ROWS), *(at + step for at in near for step in (-1, 0, 1))}
    shown.update([at for at, r in enumerate(grid.rows) if r.role not in _PLAIN_ROWS][:_MOST_ROWS])
    rows = sorted(at for at in shown if 0 <= at < len(grid.rows))
    columns = [at for at, line in enumerate(grid.columns) if at < _MOST_COLUMNS or line in blamed]

    def described(line: Line, peers: list[Line]) -> dict[str, Any]:
        is_unique = line.label and [peer.label for peer in peers].count(line.label) == 1
        return {
            "heading": scope + (line.label if is_unique else line.place),  # as --as calls it
            "label": line.label,
            "place": retold_of_files((), line.place),
            "role": line.role or Role.UNCLEAR,
            "of": line.of,
            "unit": line.unit,
            "reason": retold_of_files((), line.reason),
            "blamed": line in blamed,
        }

    return {
        "holds": grid.holds,
        "columns": [described(grid.columns[at], grid.columns) for at in columns],
        "rows": [
            described(grid.rows[row], [])
            | {"cells": [grid.cells[row][at][:_LONGEST_CELL] for at in columns]}
            for row in rows
        ],
        "more_rows": len(grid.rows) - len(rows),
    }


def _blamed(grid: Grid, refusal: str) -> list[Line]:
    """Find the first row and the first column that a refusal names, in the words of `Grid`."""
    if cell := re.search(r"\bcell ([A-Z]{1,3})(\d+)", refusal):
        refusal = f"row {cell[2]}, column {column_index_from_string(cell[1])}"
    places = re.findall(r"\b(?:row|line|column) \d+", refusal)
    by_place = ({line.place: line for line in lines} for lines in (grid.rows, grid.columns))
    found = (next((own[place] for place in places if place in own), None) for own in by_place)
    return [line for line in found if line]
