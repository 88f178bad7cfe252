"""What comes first: the names of the machines, products, jobs and factories, and the unit."""

from collections.abc import Sequence

from dfsp.core.errors import InputError
from dfsp.core.limits import require_size
from dfsp.io.draft import Hints
from dfsp.io.tables.cells.vocabulary import says_just
from dfsp.io.tables.grid import Grid, having
from dfsp.io.tables.layout import OF_TIMES, WIDE, Holds, Role
from dfsp.io.tables.reading import operations
from dfsp.io.tables.reading.book import Book
from dfsp.io.tables.reading.fields import Field, fields
from dfsp.io.tables.reading.names import Names, numbered, require_once, told_apart
from dfsp.io.tables.reading.scale import Scale

_READ = (Role.JOB, Role.ENTRY)


def time_fields(grids: Sequence[Grid]) -> list[Field]:
    return [f for g in grids for f in fields([g], Role.MACHINE if g.holds in WIDE else Role.TIME)]


def open_book(grids: list[Grid], hints: Hints) -> Book:
    """The first grid is a table of times."""
    main, tables = grids[0], [grid for grid in grids if grid.holds in OF_TIMES]
    if not (times := time_fields(tables)) or times[0].grid is not main:
        raise InputError(main.sheet.at("it has no job with times"))
    firsts = {field.grid: field for field in times}
    sites = [name for field in firsts.values() for name in field.keys(Role.FACTORY).texts if name]
    places: dict[str, int] = {}
    rows = {
        grid: [places.setdefault(name, len(places)) for name in _products(field, sites, hints)]
        for grid, field in firsts.items()
    }
    unread = (row.label for grid in tables for row in grid.rows if row.role not in _READ)
    products = Names("job", list(places), unread)
    factories = Names(
        "factory", _factories(grids) or list(dict.fromkeys(sites)) or _pinned_to(grids, hints)
    )
    machines, scale = _machines(times[0], tables, hints), Scale(times, hints)
    book = Book(grids, hints, scale, machines, factories, products, rows)
    for orders in (grid for grid in grids if grid.holds is Holds.ORDERS):
        _take_orders(orders, book)
    require_size(len(book.jobs), len(book.machines))
    return book


def _machines(first: Field, tables: list[Grid], hints: Hints) -> Names:
    if first.grid.holds not in WIDE:
        return Names("machine", operations.machines(first, hints), first.keys(Role.MACHINE).texts)
    names = first.grid.machine_names()
    unread = (line.label for g in tables for line in g.columns if line.role is not Role.MACHINE)
    return Names("machine", names if all(names) else numbered(len(names)), unread)


def _products(field: Field, sites: list[str], hints: Hints) -> list[str]:
    if not field.grid.columns_of(Role.JOB, Role.PRODUCT):
        return numbered(len(field.rows))
    if field.grid.holds not in WIDE:
        return operations.job_names(field, hints)
    keys = field.names()
    if "" in keys.texts or not (sites or field.grid.columns_of(Role.PRODUCT)):
        return told_apart(keys, hints.notices)
    require_once(keys, enumerate(zip(keys.texts, field.keys(Role.FACTORY).texts, strict=True)))
    return keys.texts


def _factories(grids: list[Grid]) -> list[str]:
    for grid in (grid for grid in grids if grid.holds is Holds.FACTORIES):
        rows = grid.rows_of(Role.ENTRY)
        if not grid.columns_of(Role.FACTORY):
            return numbered(len(rows))
        keys = grid.keys(Role.FACTORY, rows)
        require_once(keys, enumerate(keys.texts))
        return keys.texts
    return []


def _pinned_to(grids: list[Grid], hints: Hints) -> list[str]:
    """With no list of factories, they are those to which the jobs are pinned."""
    named = (cell for grid, line in having(grids, Role.PIN) for cell in grid.values(line))
    names = sorted({cell for cell in named if not says_just(cell, "every")})
    return [] if hints.factories or all(map(str.isdigit, names)) else names


def _take_orders(grid: Grid, book: Book) -> None:
    made = next(fields([grid], Role.PRODUCT), None)
    if book.orders or not made:
        cause = "there can be one table of orders, with a product in each row; use --ignore or --as"
        raise InputError(grid.sheet.at(cause))
    products = Names("product", book.products.names)
    found = products.positions(made.keys(Role.PRODUCT), range(len(made.rows)))
    unread = (row.label for row in grid.rows if row.role is not Role.ENTRY)
    book.jobs = Names("job", told_apart(made.names(), book.hints.notices), unread)
    book.product_of, book.orders = list(found.values()), grid
