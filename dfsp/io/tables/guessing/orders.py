"""Whether a list of jobs only adds to the table of times, or orders the products in it."""

import re
from collections.abc import Sequence

from dfsp.core.errors import InputError
from dfsp.io.questions import saying
from dfsp.io.tables.cells.dates import is_date
from dfsp.io.tables.cells.vocabulary import folded, mentions, says
from dfsp.io.tables.corrections import Corrections
from dfsp.io.tables.grid import Grid, Line, having
from dfsp.io.tables.guessing.roles.headings import COST_OF
from dfsp.io.tables.layout import ABOUT_JOBS, OF_TIMES, Holds, Role
from dfsp.io.tables.locating import name_rows


def link_jobs(
    grids: Sequence[Grid], products: set[str], factories: list[str], corrections: Corrections
) -> None:
    listing = [grid for grid in grids if grid.holds in (Holds.JOBS, Holds.ORDERS)]
    for grid in listing:
        _find_keys(grid, products, corrections.of_sheet(grid.sheet).firm)
    for grid in (grid for grid in grids if grid.holds in ABOUT_JOBS):
        _find_costs(grid, factories)
    orders = [grid for grid in listing if grid.holds is Holds.ORDERS]
    if not orders:
        return
    # One table makes the jobs. Any other is about those, or about their products.
    best = max(orders, key=lambda g: (bool(g.lines_of(Role.JOB)), bool(g.lines_of(Role.DUE))))
    for grid in orders:
        if grid is not best and not grid.lines_of(Role.JOB):
            grid.holds = Holds.JOBS
    for grid, line in having(grids, Role.JOB):
        if grid.holds in OF_TIMES or (grid.holds is Holds.JOBS and says(line.label, "product")):
            line.assign(Role.PRODUCT, "the orders name it")


def _find_keys(grid: Grid, products: set[str], told: bool) -> None:
    """Find the column that names what has times, and perhaps another that numbers the orders."""
    names = {line: grid.values(line) for line in grid.lines_of(Role.JOB, Role.PRODUCT)}
    if not names:
        raise InputError(grid.sheet.at("no column names the jobs; use --as 'HEADING=job'"))
    known = {line: sum(folded(cell) in products for cell in names[line]) for line in names}
    distinct = [line for line in names if len(set(names[line])) == len(names[line])]
    key = max(names, key=lambda line: (line.role is Role.PRODUCT, known[line]))
    numbers = [line for line in distinct if line is not key and names[line]]
    first = grid.columns[0]
    if (
        not numbers
        and first.role is Role.OTHER
        and not first.by_option
        and _holds_codes(grid, first)
    ):
        numbers = [first]
    signs = key not in distinct, bool(numbers), says(key.label, "product")
    ordered = sum(signs) > 1 or (signs[2] and says(grid.sheet.title, "order"))
    for line in (line for line in numbers if not known.get(line)):
        in_book = line.meaning.only("id") and says(grid.sheet.title, "order")
        ordered |= in_book or says(line.label, "order")
    if key.role is Role.PRODUCT or grid.holds is Holds.ORDERS or (known[key] and ordered):
        grid.holds = Holds.ORDERS
        key.assign(Role.PRODUCT, "it names the rows of the table of times")
    numbers.sort(
        key=lambda line: (not line.by_option, not says(line.label, "order"), known.get(line, 0))
    )
    for line in numbers[:1] if grid.holds is Holds.ORDERS and numbers[:1] == [first] else []:
        line.assign(Role.JOB, "it tells the orders apart")
    for line in names.keys() - {key, *numbers[: grid.holds is Holds.ORDERS]}:
        line.set_aside("another column names the jobs")
    listed_jobs = set(map(folded, names[key]))
    is_order_book = says(grid.sheet.title, "order") and folded(grid.sheet.title) != Holds.JOBS
    if grid.holds is Holds.JOBS and is_order_book and not told and listed_jobs < products:
        title = grid.sheet.title
        only = saying("Plan only those that it lists", title, Holds.ORDERS)
        every = saying("Plan all that have times", title, Holds.JOBS)
        key.ask(f"it lacks {len(products - listed_jobs)} of those that have times", only, every)
    name_rows(grid)


def _holds_codes(grid: Grid, line: Line) -> bool:
    cells = grid.values(line)
    distinct = len(set(cells)) == len(cells) == len(grid.rows_of(Role.ENTRY))
    return distinct and all(re.search(r"\d", cell) and not is_date(cell) for cell in cells)


def _find_costs(grid: Grid, factories: list[str]) -> None:
    for line in grid.lines_of(Role.JOB_COST, Role.OTHER):
        named = [name for name in factories if mentions(line.label, name) and not name.isdigit()]
        costly = says(f"{grid.sheet.title} {line.label}", "shipping") or line.meaning.has("cost")
        if cost_of := line.role is Role.JOB_COST and COST_OF.fullmatch(line.label):
            line.of = line.of or max(named, key=len, default=cost_of[1].strip())
        elif named and costly and not (line.by_option or line.meaning.has("time", "days")):
            line.assign(Role.JOB_COST, "it is a cost in a factory")
            line.of = max(named, key=len)
