"""The guess for a whole file: each table by itself, and then what only all of them can show."""

from contextlib import nullcontext

from dfsp.io.draft import Hints, listed
from dfsp.io.tables.cells.sheet import SAMPLE, Sheet
from dfsp.io.tables.cells.units import unit_in, without_unit
from dfsp.io.tables.cells.vocabulary import folded, meaning, says, says_just
from dfsp.io.tables.corrections import Corrections
from dfsp.io.tables.grid import Grid, having
from dfsp.io.tables.guessing import (
    dates,
    extent,
    hours,
    job_columns,
    lists,
    orders,
    ours,
    pins,
    setups,
    sheets,
    tariffs,
)
from dfsp.io.tables.guessing.captions import assign_units
from dfsp.io.tables.guessing.notices import announce_roles
from dfsp.io.tables.guessing.times import guess_times
from dfsp.io.tables.layout import OF_TIMES, PLAIN, WIDE, Frame, Holds, Layout, Role, Table
from dfsp.io.tables.locating import table_of
from dfsp.io.text import about


def guess(every: list[Sheet], hints: Hints) -> Layout:
    """Each table goes to `hints.tables` when it is found, to be shown if a later step fails."""
    grids = hints.tables
    told = Corrections(hints, every)
    sites, found = sheets.sort(every, told, hints)
    for sheet, factory in sites.items():
        with about(f"sheet {sheet.title!r}") if sheet.title else nullcontext():
            if ours.is_marked(sheet) and not ours.has_options(hints):
                grids.append(ours.our_times(sheet, hints))
            else:
                guess_times(sheet, told, hints).factory = factory
    for sheet, (holds, frame) in found.items():
        if holds is Holds.TARIFFS:
            grids.append(tariffs.cut_tariff(sheet, frame, told, hints, sheet.title))
        elif holds is not Holds.SETUPS:
            lists.guess_list(sheet, holds, frame, told, hints)
    main = grids[0]
    machines = main.machine_names() if main.holds in WIDE else _names([main], Role.MACHINE)
    factories = _names(grids, Role.FACTORY) or list(filter(None, sites.values()))
    for sheet in (sheet for sheet in found if found[sheet][0] is Holds.SETUPS):
        setups.guess_setups(sheet, machines, factories, told, hints)
    for grid in (grid for grid in grids if grid.holds is Holds.TARIFFS):
        tariffs.settle_prices(grid, factories)
    for grid in (grid for grid in grids if grid.holds not in (Holds.SETUPS, Holds.MACHINES)):
        _mark_status(grid)
    for grid in (grid for grid in grids if grid.holds in (Holds.SHIFTS, Holds.BREAKS)):
        hours.settle_hours(grid, machines, factories, told, hints)
    told.require_all_used(grids)

    products = set(map(folded, _names(grids, Role.JOB)))
    orders.link_jobs(grids, products, factories)
    pins.settle_pins(grids, factories, hints)
    dates.settle_dates(grids, hints)
    job_columns.settle_priorities(grids, hints)
    job_columns.settle_setups(grids, machines)
    job_columns.settle_families(grids, products)
    unused = [sheet for sheet in every if sheet not in (*sites, *found)]
    _settle_units(grids, machines, unused, told)
    job_columns.settle_quantities(grids, told.multiplies, hints)
    _settle_prices(grids)

    for grid in grids:
        announce_roles(grid, hints)
    if titles := [sheet.title for sheet in unused if not told.of_sheet(sheet).firm]:
        hints.notices.append(f"ignored sheets: {listed(titles, 20)}")
    if unread := list(filter(hours.speaks_of_hours, titles)):
        hints.notices.append(
            f"no machine closes for {listed(unread)}, which dfsp cannot read as shifts or breaks; "
            "dfsp generate template.xlsx shows how to write those"
        )
    ignored = (Table(sheet.title, Holds.NOTHING, Frame(), {}, {}) for sheet in unused)
    return Layout([*map(table_of, grids), *ignored], told.multiplies)


def _mark_status(grid: Grid) -> None:
    for line in (line for line in grid.lines_of(Role.OTHER) if not line.by_option):
        cancelled = (says_just(cell, "cancelled") for cell in set(grid.values(line)[:SAMPLE]))
        if says_just(line.label, "active") or any(cancelled):
            line.assign(Role.STATUS, "it says which rows count")


def _names(grids: list[Grid], role: Role) -> list[str]:
    defining = [grid for grid in grids if grid.holds in (Holds.FACTORIES, *OF_TIMES)]
    return list(
        dict.fromkeys(cell for g, line in having(defining, role) for cell in g.values(line))
    )


def _settle_units(
    grids: list[Grid], machines: list[str], unused: list[Sheet], told: Corrections
) -> None:
    """A sheet of notes may state a unit too. Times by factory are as the other times are."""
    notes = (sheet.rows[:30] for sheet in unused if not sheets.has_numbers(sheet))
    remarks = [text for rows in notes for text in extent.texts(rows) if meaning(text).has("time")]
    for grid in grids:
        elsewhere = [*grids[0].captions, *remarks]
        if grid.holds is Holds.SETUPS:
            elsewhere = [text for text in elsewhere if meaning(text).has("setup")]
        if unit := told.of_sheet(grid.sheet).unit:
            grid.captions = [f"{'prices' if grid.holds is Holds.TARIFFS else 'times'} ({unit})"]
        assign_units(grid, elsewhere)
    usual = dict(zip(map(folded, machines), grids[0].lines_of(Role.MACHINE), strict=False))
    for grid, line in having(grids, Role.MACHINE):
        like = usual.get(folded(without_unit(line.label)))
        if grid.holds is Holds.FACTORY_TIMES and like and like.unit != PLAIN:
            line.unit = line.unit or like.unit


def _settle_prices(grids: list[Grid]) -> None:
    roles = {line.role for grid in grids for line in (*grid.columns, *grid.rows)}
    powered = roles & {Role.POWER, Role.STANDBY}
    rates = [line for _, line in having(grids, Role.COST) if unit_in(f"({line.unit})").time]
    for _, line in having(grids, Role.COST) if len(rates) == 1 else []:
        if line not in rates and not line.by_option and says(line.label, "fixed"):
            line.assign(Role.OTHER, "it does not run with the time")
    for grid, line in having([g for g in grids if g.holds is not Holds.TARIFFS], Role.PRICE):
        if not (powered or line.by_option or grid.lines_of(Role.COST)):
            line.assign(Role.COST, "with no power to multiply, a price is the factory's weight")
