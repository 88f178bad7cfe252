"""A workbook's sheet of factories and their costs."""

import math
import re

from dfsp.core.errors import InputError
from dfsp.io.draft import Draft, Hints, listed
from dfsp.io.tables.cells import Value, parse_numbers
from dfsp.io.tables.contents import is_time, rough
from dfsp.io.tables.framing import make_grid
from dfsp.io.tables.grid import Grid, Line, Role, Sheet
from dfsp.io.tables.sheets.listing import Listing, find_header, heading_of
from dfsp.io.tables.vocabulary import folded, meaning

HEADINGS = ["Factory", "Cost per unit of time", "Energy price per kWh"]

_COSTS = ("cost", "weight")
_PRICE = re.compile(r"kwh|(energy|electricity) price|strompreis|电价")


def _own_header(sheet: Sheet) -> int | None:
    return find_header(sheet, heading_of("factory"), HEADINGS[1:].__contains__)


def lists_factories(sheet: Sheet) -> bool:
    if _own_header(sheet) is not None:
        return True
    top = [meaning(cell) for _, cells in sheet.rows[:5] for cell in cells[:50] if not is_time(cell)]
    if any(said.corner or said.names_machine for said in top):
        return False
    if any(sum(meaning(c).has("process") for c in cells[1:50]) > 1 for _, cells in sheet.rows[:5]):
        return False
    titled = meaning(sheet.title).has("factory", *_COSTS)
    return bool(top) and (titled or any(said.only("factory", beside=["id"]) for said in top))


def read_factories(sheet: Sheet, draft: Draft, hints: Hints) -> None:
    own = Hints(decimal=hints.decimal, notices=hints.notices)
    header = _own_header(sheet)
    grid = make_grid(sheet, own) if header is None else _as_grid(sheet, Listing(sheet, header))
    if not grid.rows:
        return
    hints.tables.append(grid)
    names = _assign_roles(grid, powered=draft.power is not None, ours=header is not None)
    rows = grid.rows_of(Role.FACTORY)
    if ignored := [grid.columns[at].label for at in grid.columns_of(Role.OTHER)]:
        hints.notices.append(f"ignored, of the factories: {listed(ignored)}")
    for at in grid.rows_of(Role.TOTAL):
        hints.notices.append(f"left out, of the factories: {grid.rows[at]}")
    draft.weights, draft.prices = (
        _costs(grid, role, rows, own) for role in (Role.COST, Role.PRICE)
    )
    if draft.prices and draft.power is None:
        raise InputError(
            f"{grid.columns[grid.columns_of(Role.PRICE)[0]]}: an energy price needs the machines' "
            "power; give that on a sheet Machines, under 'Power (kW)'"
        )
    if draft.weights is None:
        draft.factories = len(rows)
    if names is not None:
        draft.factory_names = grid.column(names, rows)
        for at, name in enumerate(draft.factory_names):
            if name in draft.factory_names[:at]:
                raise InputError(f"{grid.place(rows[at], names)}: {name!r:.40} is listed twice")


def _as_grid(sheet: Sheet, listing: Listing) -> Grid:
    """Under the template's headings nothing needs guessing, and any column may be blank."""
    columns = [Line("column", at, label) for at, label in enumerate(listing.headings, 1)]
    rows = [Line("row", number) for number in listing.numbers]
    return Grid(Line("row", listing.header), columns, rows, listing.rows, sheet)


def _costs(grid: Grid, role: Role, rows: list[int], hints: Hints) -> list[Value] | None:
    column = next(iter(grid.columns_of(role)), None)
    if column is None or not any(cells := grid.column(column, rows)):
        return None
    if len({frozenset(cell).intersection("€$£¥₺") for cell in cells} - {frozenset()}) > 1:
        raise InputError(f"{grid.columns[column]}: the costs are in several currencies; use one")
    numbers = parse_numbers(
        [[cell] for cell in cells],
        lambda at, _: grid.place(rows[at], column),
        hints,
        usual=None,
        affixes=frozenset(_COSTS),
    )
    return [number for (number,) in numbers]


def _ends_with_sums(grid: Grid, names: int) -> bool:
    *rows, last = ([rough(c) for at, c in enumerate(cells) if at != names] for cells in grid.cells)
    sums = map(sum, zip(*rows, strict=True))
    return len(rows) > 1 and all(
        math.isclose(a, b) or not b for a, b in zip(sums, last, strict=True)
    )


def _assign_roles(grid: Grid, *, powered: bool, ours: bool) -> int | None:
    """Return the column of names, if there is one."""
    every = range(len(grid.columns))
    named = [at for at in every if grid.columns[at].meaning.only("factory", beside=["id"])]
    named = named or [at for at in every if not any(map(rough, grid.column(at)))]
    names = named[0] if named else None
    for row, cells in zip(grid.rows, grid.cells, strict=True):
        row.label = cells[names or 0]
        total = len(grid.rows) > 1 and meaning(row.label).only("total", "statistic")
        if total and (not ours or (row is grid.rows[-1] and _ends_with_sums(grid, names or 0))):
            row.assign(Role.TOTAL, "its label says so")
        else:
            row.assign(Role.FACTORY, "it is on the sheet of factories")
    for at, column in enumerate(grid.columns):
        if at == names:
            column.assign(Role.FACTORY, "it holds their names")
        elif column.meaning.has(*_COSTS):
            column.assign(Role.COST, "its heading says so")
        else:
            column.assign(Role.OTHER, "its heading names no cost")
    rest = grid.columns_of(Role.OTHER)
    if len(rest) == 1 and not grid.columns_of(Role.COST):
        column = grid.columns[rest[0]]
        if not column.label or (meaning(grid.sheet.title).has(*_COSTS) and column.meaning.unknown):
            column.assign(Role.COST, "it holds the only numbers")
    costs = grid.columns_of(Role.COST)
    prices = [at for at in costs if _PRICE.search(folded(grid.columns[at].label))]
    # Alone, and with no power to multiply, a price has always been the factory's weight.
    if len(prices) == 1 and (powered or ours or len(costs) > 1):
        grid.columns[prices[0]].assign(Role.PRICE, "its heading says so")
    if not costs or len(grid.columns_of(Role.COST)) > 1:
        raise InputError(
            "it needs one column of costs, headed Cost, beside one headed Factory; it has "
            f"{listed([column.label or column.place for column in grid.columns])}"
        )
    return names
