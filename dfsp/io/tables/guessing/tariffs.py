"""A table of energy prices, on a sheet or in a file of its own: where it stands, and its prices."""

from dataclasses import replace
from itertools import repeat

from dfsp.io.draft import Hints
from dfsp.io.questions import saying
from dfsp.io.tables.cells.contents import CLOCK, is_number
from dfsp.io.tables.cells.sheet import SAMPLE, Sheet, filled, first_text, packed
from dfsp.io.tables.cells.spans import is_clock, is_dated
from dfsp.io.tables.cells.units import is_amount, is_unit
from dfsp.io.tables.cells.vocabulary import folded, meaning, says
from dfsp.io.tables.corrections import Corrections
from dfsp.io.tables.cutting import cut
from dfsp.io.tables.grid import Grid, Line
from dfsp.io.tables.guessing import extent, owners, price_grids
from dfsp.io.tables.guessing.price_times import (
    assign_times,
    names_money,
    numeric_columns,
    settle_times,
    speaks_of_energy,
    speaks_of_money,
)
from dfsp.io.tables.guessing.roles.headings import role_of
from dfsp.io.tables.layout import OF_PRICE_TIMES, OF_WEEKS, Frame, Holds, Role

_HEADER_WITHIN = 30


def find_tariff(sheet: Sheet) -> Frame | None:
    """It must speak of a tariff or of energy, and have both prices and their times."""
    labels = [cell for _, cells in sheet.rows[:3] for cell in cells[:30] if not is_number(cell)]
    roles = set(map(role_of, labels))
    named = says(sheet.title, "tariff", "energy") and not says(sheet.title, "shipping")
    if not (named or Role.PRICE in roles) or roles & {Role.JOB, Role.MACHINE}:
        return None
    frame = frame_of(sheet)
    grid = cut(replace(sheet, rows=sheet.rows[:SAMPLE]), replace(frame), [])
    price_grids.assign_grid(grid)
    assign_times(grid)
    priced = any(speaks_of_money(line) for line in grid.lines_of(None))
    if says(sheet.title, "tariff", "price"):
        priced |= bool(grid.frame.across or price_columns(grid))
    # A list of factories may have both a flat price and working hours.
    sites = meaning(sheet.title).has("factory") or {Role.COST, Role.PRICE} <= roles
    sites &= not says(sheet.title, "tariff")
    timed = grid.lines_of(*OF_PRICE_TIMES)
    return frame if priced and timed and not sites else None


def frame_of(sheet: Sheet) -> Frame:
    """The header is the widest row of text above the numbers. A day may run across the columns."""
    top = sheet.rows[:_HEADER_WITHIN]
    numeric = (
        at for at, row in enumerate(top) if filled(row[1]) > 1 and any(map(is_amount, row[1]))
    )
    first = next(numeric, len(top))
    for at, (number, cells) in enumerate(top[: first + 1]):
        headings = list(filter(None, cells))
        if not (hours := price_grids.hours_in(headings)):
            continue
        if any(price_grids.names_days(first_text(below)) for _, below in top[at + 1 : at + 2]):
            return Frame(number)
        if hours[0] is Role.STEP:
            return Frame(number, 0, turned=True, names=packed(top)[1][0])
    texts = [
        (filled(cells), not is_unit(cells[-1]), number)
        for number, cells in top[:first]
        if filled(cells) > 1 and not any(is_clock(cell) or is_dated(cell) for cell in cells)
    ]
    return Frame(max(texts)[2]) if texts else Frame(top[first % len(top)][0], 0)


def cut_tariff(
    sheet: Sheet,
    frame: Frame,
    told: Corrections,
    hints: Hints,
    scope: str,
    *,
    has_start: bool = True,
) -> Grid:
    """Give all but the prices their roles. `scope` is how an option names the table."""
    above = [row for row in sheet.rows if row[0] < frame.row]
    body = sheet.rows[len(above) + frame.headers :]
    end = len(body)
    while end > 1 and filled(cells := body[end - 1][1]) == 1 and _is_remark(first_text(cells)):
        end -= 1
    frame.until = extent.until(body, end)
    grid = cut(sheet, frame, hints.notices)
    grid.holds, grid.captions = Holds.TARIFFS, extent.texts([*above, *body[end:]])
    grid.give_scope(f"{scope}!")
    told.apply(grid)
    for row, cells in zip(grid.rows, grid.cells, strict=True):
        label = first_text(cells)
        summary = label[:1].isalpha() and meaning(label).only("total", "statistic", "minutes")
        if summary and row.role is None and not frame.turned:
            row.assign(Role.TOTAL, "its label says so")
        elif row.role is None:
            row.assign(Role.ENTRY, "it is listed")
    price_grids.assign_grid(grid)
    assign_times(grid)
    titles = {cell for _, cells in above for cell in cells if is_dated(cell) and ":" not in cell}
    settle_times(grid, titles, has_start=has_start)
    return grid


def _is_remark(text: str) -> bool:
    return not (is_amount(text) or is_dated(text) or CLOCK.fullmatch(text))


def price_columns(grid: Grid) -> list[Line]:
    """Return those that may hold the prices: they have numbers, and their headings fit best."""
    numeric = numeric_columns(grid)
    priced = list(filter(speaks_of_money, numeric or grid.lines_of(None)))
    sure = [line for line in priced if names_money(line) or not speaks_of_energy(line)]
    return sure or priced or [line for line in numeric if not speaks_of_energy(line)]


def settle_prices(grid: Grid, factories: list[str]) -> None:
    """Take one column of prices, or one for each factory."""
    grid.factory = owners.factory_in([grid.sheet.title], factories)
    found = [] if grid.lines_of(Role.PRICE) else price_columns(grid)
    sites = [owners.factory_in([line.label], factories) for line in found]
    if len(found) == 1 or (all(sites) and len(set(sites)) == len(sites)):
        for line, site in zip(found, sites, strict=True):
            line.assign(Role.PRICE, "it holds the prices")
            line.of = site
    elif found:
        names = [line.label or f"{line}, such as {grid.values(line)[0]}" for line in found]
        choices = map(saying, names, (line.name for line in found), repeat(Role.PRICE))
        found[0].ask("several columns may hold the prices; which does?", *choices)
    known = set(map(folded, factories))
    dated = grid.lines_of(Role.MOMENT, Role.CLOCK, Role.END, Role.STEP, Role.UNCLEAR)
    apart = bool(grid.source)
    is_series = bool(dated) and not any(map(grid.values, grid.lines_of(Role.BEGIN, *OF_WEEKS)))
    marked = price_grids.weekdays_among([line.label for line in grid.lines_of(None)])
    for line in grid.lines_of(None):
        cells = set(map(folded, grid.values(line)))
        if (
            cells
            and cells <= known
            and not (any(map(is_number, cells)) or grid.lines_of(Role.FACTORY))
        ):
            line.assign(Role.FACTORY, "it holds their names")
        elif cells and line.label in marked:
            line.ask("write the days in one column Days, as in Mon-Fri", Role.OTHER)
        else:
            line.assign(Role.OTHER, "dfsp has no use for it")
            line.harmless = is_series or (apart and speaks_of_money(line))  # as of other markets
