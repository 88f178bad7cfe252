"""A workbook's sheet of factories and their costs."""

from dfsp.core.errors import InputError
from dfsp.io.draft import Draft, Hints, listed
from dfsp.io.tables.cells import parse_numbers
from dfsp.io.tables.contents import is_time, rough
from dfsp.io.tables.framing import make_grid
from dfsp.io.tables.grid import Grid, Role, Sheet
from dfsp.io.tables.vocabulary import meaning

_COSTS = ("cost", "weight")


def lists_factories(sheet: Sheet) -> bool:
    top = [meaning(cell) for _, cells in sheet.rows[:5] for cell in cells[:50] if not is_time(cell)]
    if any(said.corner or said.names_machine for said in top):
        return False
    if any(sum(meaning(c).has("process") for c in cells[1:50]) > 1 for _, cells in sheet.rows[:5]):
        return False
    titled = meaning(sheet.title).has("factory", *_COSTS)
    return bool(top) and (titled or any(said.only("factory", beside=["id"]) for said in top))


def read_factories(sheet: Sheet, draft: Draft, hints: Hints) -> None:
    own = Hints(decimal=hints.decimal, notices=hints.notices)
    grid = make_grid(sheet, own)
    hints.tables.append(grid)
    names, costs = _assign_roles(grid)
    rows = grid.rows_of(Role.FACTORY)
    if ignored := [grid.columns[at].label for at in grid.columns_of(Role.OTHER)]:
        hints.notices.append(f"ignored, of the factories: {listed(ignored)}")
    for at in grid.rows_of(Role.TOTAL):
        hints.notices.append(f"left out, of the factories: {grid.rows[at]}")
    cells = [[cell] for cell in grid.column(costs, rows)]
    weights = parse_numbers(
        cells, lambda at, _: grid.place(rows[at], costs), own, usual=None, affixes=frozenset(_COSTS)
    )
    if len({frozenset(cell).intersection("€$£¥₺") for (cell,) in cells} - {frozenset()}) > 1:
        raise InputError(f"{grid.columns[costs]}: the costs are in several currencies; use one")
    draft.weights = [weight for (weight,) in weights]
    draft.factory_names = None if names is None else grid.column(names, rows)


def _assign_roles(grid: Grid) -> tuple[int | None, int]:
    """Return the column of names, if there is one, and the column of costs."""
    every = range(len(grid.columns))
    named = [at for at in every if grid.columns[at].meaning.only("factory", beside=["id"])]
    named = named or [at for at in every if not any(map(rough, grid.column(at)))]
    names = named[0] if named else None
    for row, cells in zip(grid.rows, grid.cells, strict=True):
        row.label = cells[names or 0]
        if len(grid.rows) > 1 and meaning(row.label).only("total", "statistic"):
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
    if len(costs := grid.columns_of(Role.COST)) != 1:
        raise InputError(
            "it needs one column of costs, headed Cost, beside one headed Factory; it has "
            f"{listed([column.label or column.place for column in grid.columns])}"
        )
    return names, costs[0]
