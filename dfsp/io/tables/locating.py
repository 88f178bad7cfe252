"""Between tables with roles and their layout, in both directions."""

import re
from collections import Counter
from dataclasses import replace

from dfsp.core.errors import InputError
from dfsp.io.draft import listed
from dfsp.io.tables.cells.sheet import SAMPLE, Sheet, between, filled
from dfsp.io.tables.cells.vocabulary import folded
from dfsp.io.tables.cutting import alike, cut
from dfsp.io.tables.grid import Grid, Line, as_place
from dfsp.io.tables.layout import REST, Entry, Frame, Holds, Role, Table

_NAMING = (Role.JOB, Role.PRODUCT, Role.MACHINE, Role.FACTORY, Role.FROM, Role.TO)
_LAST, _UNNAMED = "the last row", "no name"
TITLE_ROWS = 4


def table_of(grid: Grid) -> Table:
    """Name each line by its label where that is its own, so that next week's file fits too."""
    uses = Counter(folded(line.label) for line in grid.columns)
    columns = {
        line.label
        if _is_key(line.label) and uses[folded(line.label)] == 1
        else line.place: line.entry
        for line in grid.columns
    }
    matrix = {key: entry for key, entry in columns.items() if entry.role == Role.MATRIX}
    if len({str(entry) for entry in matrix.values()}) == 1:  # so that a family may be added
        columns = {key: entry for key, entry in columns.items() if key not in matrix}
        columns[REST] = next(iter(matrix.values()))
    rows, others = {}, [row for row in grid.rows if row.role not in (Role.JOB, Role.ENTRY, None)]
    roles: dict[str, set[Role | None]] = {}
    for row in grid.rows if others else []:
        roles.setdefault(folded(row.label or _UNNAMED), set()).add(row.role)
    for row in others:
        shared = len(roles[folded(row.label or _UNNAMED)]) > 1 or not _is_key(row.label or _UNNAMED)
        place = _LAST if row is grid.rows[-1] and row.role is Role.TOTAL else row.place
        rows[place if shared else row.label or _UNNAMED] = row.entry
    frame = replace(grid.frame)
    about = grid.factory, grid.machines, dict(grid.changes)
    return Table(grid.sheet.title, grid.holds, frame, columns, rows, *about)


def _is_key(label: str) -> bool:
    return not re.fullmatch(rf"|\*|(column|row|line) \d+|{_LAST}", folded(label))


def locate(table: Table, sheets: list[Sheet], notices: list[str]) -> Grid:
    """Cut the table out, and give its lines their roles. A new column is left with none."""
    named = [sheet for sheet in sheets if folded(sheet.title) == folded(table.sheet)]
    if not (named or len(sheets) == 1):
        titles = listed([sheet.title for sheet in sheets])
        raise InputError(f"the layout has a sheet {table.sheet!r:.40}, but there are {titles}")
    sheet = (named or sheets)[0]
    grid = cut(sheet, _moved(table, sheet), notices)
    grid.holds, grid.factory, grid.machines = table.holds, table.factory, table.machines
    grid.changes = dict(table.changes)
    if missing := _missing(table, grid):
        raise InputError(sheet.at(f"the layout has {missing}, which the file does not"))
    keys = _keys(table.columns, grid.columns)
    for line, key in zip(grid.columns, keys, strict=True):
        line.take(table.columns.get(key, Entry()))
    if table.holds is Holds.TIMES:
        order = {key: at for at, key in enumerate(table.columns)}
        ranked = zip((order.get(key, len(order)) for key in keys), range(len(keys)), strict=True)
        put_in_order(
            grid, [at for _, at in sorted(ranked) if grid.columns[at].role is Role.MACHINE]
        )
    name_rows(grid)
    if table.holds is Holds.OPERATIONS:
        carry_down(grid)
    usual = Role.JOB if table.holds is Holds.TIMES else Role.ENTRY
    for row, key in zip(grid.rows, _keys(table.rows, grid.rows), strict=True):
        row.assign(usual, "it has a name and times" if usual is Role.JOB else "it is listed")
        if key in table.rows:
            row.take(table.rows[key])
    return grid


def name_rows(grid: Grid) -> None:
    naming = _NAMING[:2] if grid.holds is Holds.TIMES else _NAMING
    if columns := [at for role in naming for at in grid.columns_of(role)]:
        grid.name_rows(columns[0])


def carry_down(grid: Grid) -> None:
    """Give each operation what only the first row of its job says, such as a date or a status."""
    names = grid.columns_of(Role.JOB, Role.PRODUCT)
    further = [at for at, cells in enumerate(grid.cells) if at and names and not cells[names[0]]]
    keys = grid.columns_of(*_NAMING[:3], Role.TIME, Role.STEP)
    keys += (at for at, line in enumerate(grid.columns) if line.meaning.has("setup"))
    once = [
        c for c in range(len(grid.columns)) if c not in keys and not any(grid.column(c, further))
    ]
    for at in further if once else []:
        above = grid.cells[at - 1]
        grid.cells[at] = [above[c] if c in once else cell for c, cell in enumerate(grid.cells[at])]


def put_in_order(grid: Grid, machines: list[int]) -> None:
    """Let the machines' columns change places with each other."""
    if machines != sorted(machines):
        moved = dict(zip(sorted(machines), machines, strict=True))
        order = [moved.get(at, at) for at in range(len(grid.columns))]
        grid.columns = [grid.columns[at] for at in order]
        grid.cells = [[cells[at] for at in order] for cells in grid.cells]


def _keys(entries: dict[str, Entry], lines: list[Line]) -> list[str]:
    known = {folded(key): key for key in entries}
    if not known:
        return [REST] * len(lines)
    placed = {as_place(key): key for key in entries}
    keys = [
        placed.get(line.place) or known.get(folded(line.label or _UNNAMED), REST) for line in lines
    ]
    return [*keys[:-1], _LAST] if _LAST in entries and lines else keys


def _missing(table: Table, grid: Grid) -> str | None:
    found = {REST, *_keys(table.columns, grid.columns)}
    for key, entry in table.columns.items():
        if key not in found and entry.role not in (Role.OTHER, Role.TOTAL):
            return f"a heading {key!r:.40}"
    if under := table.frame.under:
        above = [cells for number, cells in grid.sheet.rows if number < grid.frame.row]
        if not any(alike(cell, under) for cells in above[-TITLE_ROWS:] for cell in cells):
            return f"the title {under!r:.60} over a table"
    return None


def _moved(table: Table, sheet: Sheet) -> Frame:
    """Find the header by its headings and its title, if rows have come or gone above it."""
    frame = replace(table.frame)
    if frame.turned or not frame.headers:
        return frame
    rows = between(sheet.rows, frame.left, frame.right)
    starts = [at for at, (number, _) in enumerate(rows) if number == frame.row]
    for at in (*starts, *range(min(len(rows) - frame.headers + 1, 10 * SAMPLE))):
        top = replace(sheet, rows=rows[max(at - TITLE_ROWS, 0) : at + SAMPLE * (at in starts) + 2])
        tried = replace(frame, row=rows[at][0])
        headed = at in starts or filled(rows[at + frame.headers - 1][1]) > 1
        if headed and not _missing(table, cut(top, replace(tried), [])):
            return tried
    return frame
