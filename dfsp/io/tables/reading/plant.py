"""From the tables to an instance, with what they say of the machines and the factories."""

from collections.abc import Sequence
from typing import Any

from dfsp.core.dates import SECONDS_IN
from dfsp.core.errors import InputError
from dfsp.io.draft import Draft, Hints, listed, unit_question
from dfsp.io.flags import NO_WORDS, YES_WORDS, marked_flags
from dfsp.io.questions import OpenQuestions, asking, leaving_out, saying, together
from dfsp.io.tables.cells.numbers import Value
from dfsp.io.tables.cells.vocabulary import folded
from dfsp.io.tables.grid import Grid
from dfsp.io.tables.layout import Holds, Role
from dfsp.io.tables.reading import breaks, jobs, pins, settings, setups, shifts, times
from dfsp.io.tables.reading.book import Book
from dfsp.io.tables.reading.calendar import require_start
from dfsp.io.tables.reading.entries import settle_entries
from dfsp.io.tables.reading.faults import dispensable
from dfsp.io.tables.reading.fields import Factor, Field, fields
from dfsp.io.tables.reading.names import EVERY, require_once
from dfsp.io.tables.reading.opening import open_book
from dfsp.io.tables.reading.quantities import Quantities

_NEEDS_POWER = "needs the machines' power; give that on a sheet Machines, under 'Power (kW)'"


def read(grids: list[Grid], per_piece: bool, hints: Hints) -> Draft:
    """The first grid is a table of times."""
    settle_entries(grids, hints)
    hints = settings.with_calendar(grids, hints)
    if hints.start_date is None:
        require_start(grids)
    book = open_book(grids, hints)
    settings.require_unit(book)
    quantities = Quantities(book, per_piece)
    draft = Draft(times.read_times(book, quantities), start_date=hints.start_date, unit=hints.unit)
    draft.job_names, draft.machine_names = book.jobs.names, book.machines.names
    draft.timezone, draft.settings = hints.timezone, settings.read_settings(book)
    closures, worked_days = breaks.read_breaks(book)
    hours, days_off = shifts.read_shifts(book, worked_days)
    draft.shifts = hours or None
    draft.breaks = closures + days_off or None
    draft.factory_names = book.factories.names or None
    with dispensable([grid for grid in grids if grid.holds is Holds.SETUPS]):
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
        field = book.fields(Role.PRICE)[0]
        cause = f"an energy price {_NEEDS_POWER}"
        raise asking(field.grid.sheet.at(field.line), cause, leaving_out(field.line.name))
    if (unit := book.scale.time or book.scale.assumed) in SECONDS_IN:
        draft.unit_of_times = unit
        draft.unit = unit if book.scale.rescaled else draft.unit
    elif unit and powered:
        raise unit_question("", f"energy needs times in another unit than {unit}")
    elif powered and (draft.prices or draft.tariffs) and not any(grid.sheet.help for grid in grids):
        raise unit_question("", "energy is power times time, so what is the unit of the times?")
    return draft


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
        try:
            flags = marked_flags(cells, places, book.hints.notices, reverse=reverse)
        except InputError as error:
            raise _unclear_flags(field, cells, str(error)) from None
        if found not in (None, flags):
            raise field.fault("the no-idle machines are given twice; keep one")
        found = flags
    return found


def _unclear_flags(field: Field, cells: list[str], fault: str) -> OpenQuestions:
    unknown = [cell for cell in cells if folded(cell) not in YES_WORDS | NO_WORDS]
    cell = field.line.cell(unknown[0])
    answers = [saying(f"{unknown[0]!r:.40} means {word}", cell, word) for word in ("no", "yes")]
    return asking("", fault, *answers, leaving_out(field.line.name))


def _tariffs(book: Book, powered: bool) -> list[list[Any] | None] | None:
    """They are left out if no machine has a power, or if one file replaces them all."""
    grids = [grid for grid in book.grids if grid.holds is Holds.TARIFFS and grid.rows]
    if not grids or any(not factory for factory, _ in book.hints.tariffs):
        return None
    if not powered:
        without = together("Leave it out", (leaving_out(grid.sheet.title) for grid in grids))
        raise asking(grids[0].sheet.place, f"a tariff {_NEEDS_POWER}", without)
    from dfsp.io.tables.reading import tariffs  # which most workbooks do not need

    factories = book.all_factories()
    with dispensable(grids):
        found = tariffs.read_tariffs(grids, factories, book.scale)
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
) -> list[Value | None] | None:
    """A factory that has a tariff needs no flat price."""
    stating = (Holds.FACTORIES, Holds.SETTINGS)
    if not (found := [field for field in book.fields(role) if field.grid.holds in stating]):
        return None
    if len(found) > 1:
        answers = [leaving_out(one.line.name, f"Leave out {one.line}") for one in found]
        where = found[1].grid.sheet.at(found[1].line)
        raise asking(where, f"it needs one column of costs, and has {found[0].line} too", *answers)
    values = found[0].numbers(book.hints, factor)
    if found[0].grid.holds is Holds.SETTINGS:
        return [values[0] for _ in book.all_factories().names]
    spared = {at for at, own in enumerate(tariffs or ()) if own}
    missing = [at for at, value in enumerate(values) if value is None and at not in spared]
    if missing and not (role is Role.PRICE and book.hints.tariffs):
        raise InputError(f"{found[0].place(missing[0])}: the value is missing")
    return values
