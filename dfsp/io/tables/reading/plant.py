"""From the tables to an instance, with what they say of the machines and the factories."""

from collections.abc import Sequence
from typing import Any

from dfsp.core.dates import SECONDS_IN
from dfsp.core.errors import InputError
from dfsp.io.draft import Draft, Hints, listed
from dfsp.io.flags import NO_WORDS, marked_flags
from dfsp.io.tables.cells.numbers import Value
from dfsp.io.tables.cells.vocabulary import folded, says
from dfsp.io.tables.grid import Grid
from dfsp.io.tables.layout import Holds, Role
from dfsp.io.tables.reading import breaks, jobs, pins, settings, setups, shifts, times
from dfsp.io.tables.reading.book import Book
from dfsp.io.tables.reading.fields import Factor, fields
from dfsp.io.tables.reading.names import EVERY, require_once
from dfsp.io.tables.reading.opening import open_book
from dfsp.io.tables.reading.quantities import Quantities


def read(grids: list[Grid], per_piece: bool, hints: Hints) -> Draft:
    """The first grid is a table of times."""
    for grid in grids:
        if doubt := grid.doubt():
            raise InputError(grid.sheet.at(doubt))
        _leave_out_cancelled(grid, hints)
    hints = settings.with_calendar(grids, hints)
    book = open_book(grids, hints)
    settings.require_unit(book)
    quantities = Quantities(book, per_piece)
    draft = Draft(times.read_times(book, quantities), start_date=hints.start_date, unit=hints.unit)
    draft.job_names, draft.machine_names = book.jobs.names, book.machines.names
    draft.timezone, draft.settings = hints.timezone, settings.read_settings(book)
    draft.shifts, draft.breaks = shifts.read_shifts(book), breaks.read_breaks(book)
    draft.factory_names = book.factories.names or None
    setups.read_setups(book, draft)
    jobs.read_jobs(book, quantities, draft)
    pins.read_pins(book, draft)
    _require_single_machines(book)
    draft.no_idle, draft.power = _no_idle(book), _power(Role.POWER, book)
    standby = _power(Role.STANDBY, book)
    draft.standby_power = standby if any(standby or ()) else None
    powered = bool(draft.power or draft.standby_power)
    draft.tariffs = _tariffs(book, powered)
    draft.weights = _per_factory(Role.COST, book.scale.cost, book)
    draft.prices = _per_factory(Role.PRICE, book.scale.price, book, draft.tariffs)
    draft.factories = None if draft.weights else len(book.factories) or None
    if draft.prices and not powered:
        raise book.fields(Role.PRICE)[0].fault(
            "an energy price needs the machines' power; give that on a sheet Machines, under "
            "'Power (kW)'"
        )
    if (unit := book.scale.time or book.scale.assumed) in SECONDS_IN:
        draft.unit_of_times = unit
        draft.unit = unit if book.scale.rescaled else draft.unit
    elif unit and powered:
        raise InputError(f"energy needs times in another unit than {unit}; choose it with --unit")
    return draft


def _leave_out_cancelled(grid: Grid, hints: Hints) -> None:
    for column in grid.columns_of(Role.STATUS):
        off = NO_WORDS if says(grid.columns[column].label, "active") else ()
        cells = zip(grid.rows, grid.column(column), strict=True)
        if rows := [row for row, cell in cells if folded(cell) in off or says(cell, "cancelled")]:
            names = listed([row.label or row.place for row in rows])
            hints.notices.append(
                grid.sheet.at(f"left out, as {grid.columns[column]} says: {names}")
            )
        for row in rows:
            row.assign(Role.OTHER, "its status says so")


def _require_single_machines(book: Book) -> None:
    for field in fields([g for g in book.grids if g.holds is Holds.MACHINES], Role.MACHINE):
        pairs = enumerate(zip(field.texts, field.keys(Role.FACTORY).texts, strict=True))
        why = "; parallel machines are not part of this problem"
        require_once(field.keys(Role.MACHINE), pairs, why)


def _no_idle(book: Book) -> list[bool] | None:
    found = None
    for field in book.fields(Role.NO_IDLE, Role.MAY_IDLE):
        cells = [cell or "" for cell in book.per_machine([field], lambda field: field.texts)]
        rows = list(map(book.machines.find, field.keys(Role.MACHINE).texts))
        places = [
            field.place(rows.index(at)) if at in rows else f"machine {name!r:.40} has no row"
            for at, name in enumerate(book.machines.names)
        ]
        reverse = field.line.role is Role.MAY_IDLE
        flags = marked_flags(cells, places, book.hints.notices, reverse=reverse)
        if found not in (None, flags):
            raise field.fault("the no-idle machines are given twice; keep one")
        found = flags
    return found


def _tariffs(book: Book, powered: bool) -> list[list[Any] | None] | None:
    """They are left out if no machine has a power, or if one file replaces them all."""
    grids = [grid for grid in book.grids if grid.holds is Holds.TARIFFS and grid.rows]
    if not grids or any(not factory for factory, _ in book.hints.tariffs):
        return None
    if not powered:
        book.hints.notices.append(grids[0].sheet.at("ignored, as no machine has a power"))
        return None
    from dfsp.io.tables.reading import tariffs  # which most workbooks do not need

    factories = book.all_factories()
    try:
        found = tariffs.read_tariffs(grids, factories, book.scale)
    except tariffs.NoStartDate as error:
        book.hints.notices.append(f"ignored {error}")
        return None
    if others := [grid.sheet.title for grid in grids if folded(grid.sheet.title) != grid.holds]:
        book.hints.notices.append(f"the tariffs were read from sheet {listed(others)}")
    return [found.get(at, found.get(EVERY)) for at in range(len(factories))] if found else None


def _power(role: Role, book: Book) -> list[Value] | None:
    if not (given := book.fields(role)):
        return None
    power = book.per_machine(given, lambda field: field.numbers(book.hints, book.scale.power))
    blank = [name for name, kw in zip(book.machines.names, power, strict=True) if kw is None]
    if blank and role is Role.POWER:
        book.hints.notices.append(f"no power is given, so it is 0, for {listed(blank)}")
    return [kw or 0 for kw in power]


def _per_factory(
    role: Role, factor: Factor, book: Book, tariffs: Sequence[object] | None = None
) -> list[Value] | None:
    """A factory that has a tariff needs no flat price."""
    if not (found := [f for f in book.fields(role) if f.grid.holds is Holds.FACTORIES]):
        return None
    if len(found) > 1:
        option = found[1].line.as_one_of(Role.OTHER)
        raise found[1].fault(
            f"it needs one column of costs, and has {found[0].line} too; use {option}"
        )
    values = found[0].numbers(book.hints, factor)
    spared = {at for at, own in enumerate(tariffs or ()) if own}
    missing = [at for at, value in enumerate(values) if value is None and at not in spared]
    if missing and not (role is Role.PRICE and book.hints.tariffs):
        raise InputError(f"{found[0].place(missing[0])}: the value is missing")
    return [value or 0 for value in values]
