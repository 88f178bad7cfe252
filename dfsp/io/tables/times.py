"""The times of a table, in one unit, and multiplied by quantities where the user asks for that."""

from collections.abc import Callable
from fractions import Fraction

from dfsp.core.errors import InputError
from dfsp.core.numbers import exact
from dfsp.io.draft import Hints
from dfsp.io.tables.cells import HOURS_NOTICE, Value, parse_numbers
from dfsp.io.tables.contents import CLOCK, is_blank, is_time, rough, split_affix
from dfsp.io.tables.grid import Grid, Line, Role
from dfsp.io.tables.vocabulary import UNITS, meaning


def read_times(
    grid: Grid, rows: list[int], columns: list[int], hints: Hints
) -> tuple[list[list[Value]], str | None]:
    """Return the times, and their unit if the table states it."""
    block = [[cells[at] for at in columns] for cells in map(grid.cells.__getitem__, rows)]

    def place(row: int, column: int) -> str:
        return grid.place(rows[row], columns[column])

    distinct = set().union(*block)
    _require_times(block, distinct, place, hints)
    stated = [_unit_of(grid.columns[at]) for at in columns]
    _require_one_unit([grid.columns[at] for at in columns], stated, hints)
    unit = next(filter(None, stated), None)
    if not all(cell[-1:].isdigit() and ":" not in cell for cell in distinct if cell):
        unit = _require_cells_in_one_unit(block, stated, place, hints) or unit
    times = parse_numbers(block, place, hints, usual=grid.sheet.usual_mark, affixes=UNITS)
    return times if hints.quantity is None else _multiplied(times, grid, rows, hints), unit


def _require_times(
    block: list[list[str]], distinct: set[str], place: Callable[[int, int], str], hints: Hints
) -> None:
    if hints.blanks is None and (blanks := set(filter(is_blank, distinct))):
        row, column = next(
            (row, column)
            for row, cells in enumerate(block)
            for column, cell in enumerate(cells)
            if cell in blanks
        )
        raise InputError(
            f"{place(row, column)}: the time is missing; fill it in, or if jobs skip the machines "
            "where they have no time, use --blanks zero"
        )


def _unit_of(column: Line) -> str | None:
    return column.meaning.unit or meaning(column.above).unit


def _require_one_unit(columns: list[Line], stated: list[str | None], hints: Hints) -> None:
    examples = {unit: column for column, unit in zip(columns, stated, strict=True) if unit}
    if len(examples) > 1:
        places = " and ".join(str(examples[unit]) for unit in sorted(examples))
        raise InputError(f"{places}: times are in {' and '.join(sorted(examples))}; use one unit")
    for unit, column in examples.items():
        if None in stated:
            hints.notices.append(
                f"{column} is in {unit}, so the machines that name no unit were read in {unit} too"
            )


def _require_cells_in_one_unit(
    block: list[list[str]], stated: list[str | None], place: Callable[[int, int], str], hints: Hints
) -> str | None:
    """Check cells such as `12 min` and `1:30` against each other, and against their headings."""
    examples: dict[str | None, str] = {}
    clock = False
    for at, heading in enumerate(stated):
        cells = [line[at] for line in block]
        for cell in dict.fromkeys(cells):
            if is_time(cell) and rough(cell):
                clock |= ":" in cell
                unit = "hours" if CLOCK.fullmatch(cell) else split_affix(cell)[1]
                if unit and heading not in (None, unit) and cell.count(":") < 2:
                    raise InputError(
                        f"{place(cells.index(cell), at)}: {cell!r} is in {unit}, but the heading "
                        f"says {heading}; use one unit, or write durations as h:mm:ss"
                    )
                if (unit := unit or heading) not in examples:
                    examples[unit] = f"{place(cells.index(cell), at)} has {cell!r:.40}"
    if len(examples) > 1:
        raise InputError(
            f"{', but '.join(list(examples.values())[:2])}; use one unit for all times"
        )
    if clock:
        hints.notices.append(HOURS_NOTICE)
    elif unit := next(iter(examples), None):
        hints.notices.append(f"the times are in {unit}, and so are deadlines and results")
    return next(iter(examples), None)


def _multiplied(
    times: list[list[Value]], grid: Grid, rows: list[int], hints: Hints
) -> list[list[Value]]:
    (column,) = (at for at in grid.columns_of(Role.QUANTITY) if grid.columns[at].by_option)
    quantities = parse_numbers(
        [[cell] for cell in grid.column(column, rows)],
        lambda row, _: grid.place(rows[row], column),
        Hints(decimal=hints.decimal, notices=hints.notices),  # a blank quantity is never a zero
        usual=grid.sheet.usual_mark,
        affixes=frozenset({"quantity"}),
    )
    products: dict[tuple[Value, Value], Value] = {}
    for line, (quantity,) in zip(times, quantities, strict=True):
        for time in line:
            if (time, quantity) not in products:
                product: Fraction = exact(time, "a time") * exact(quantity, "a quantity")
                products[time, quantity] = int(product) if product.denominator == 1 else product
    return [[products[t, q] for t in line] for line, (q,) in zip(times, quantities, strict=True)]
