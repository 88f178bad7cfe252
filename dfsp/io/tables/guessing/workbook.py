"""The guess for a whole file: each table by itself, and then what only all of them can show."""

from contextlib import nullcontext

from dfsp.io.draft import Hints, listed
from dfsp.io.flags import NO_WORDS, YES_WORDS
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
    leftovers,
    lists,
    orders,
    ours,
    pins,
    setups,
    sheets,
    tariffs,
)
from dfsp.io.tables.guessing.captions import assign_units
from dfsp.io.tables.guessing.times import guess_times
from dfsp.io.tables.layout import (
    ABOUT_JOBS,
    OF_HOURS,
    OF_TIMES,
    PLAIN,
    WIDE,
    Frame,
    Holds,
    Layout,
    Role,
    Table,
)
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
    main = grids[0]
    main.drop_scope(every)
    machines = main.machine_names() if main.holds in WIDE else _names([main], Role.MACHINE)
    products = set(map(folded, _names(grids, Role.JOB)))
    known = set(map(folded, machines))
    for sheet in (s for s in every if s not in sites and sheets.may_be_list(s, told)):
        kind = lists.find_by_names(sheet, known, products)
        listed_as = found[sheet][0] if sheet in found else None
        if kind and (not listed_as or (listed_as, kind[0]) == (Holds.JOBS, Holds.MACHINES)):
            found[sheet] = kind
    for sheet, (holds, frame) in found.items():
        if holds is Holds.TARIFFS:
            grids.append(tariffs.cut_tariff(sheet, frame, told, hints, sheet.title))
        elif holds is not Holds.SETUPS:
            names = known if holds is Holds.MACHINES else products
            lists.guess_list(sheet, holds, frame, told, hints, names)
    factories = _names(grids, Role.FACTORY) or list(filter(None, sites.values()))
    for sheet in (sheet for sheet in found if found[sheet][0] is Holds.SETUPS):
        setups.guess_setups(sheet, machines, factories, told, hints)
    for grid in (grid for grid in grids if grid.holds is Holds.TARIFFS):
        tariffs.settle_prices(grid, factories)
    for grid in (grid for grid in grids if grid.holds not in (Holds.SETUPS, Holds.MACHINES)):
        _mark_status(grid)
    for grid in (grid for grid in grids if grid.holds in OF_HOURS):
        hours.settle_hours(grid, machines, factories, told)
    hours.link_patterns(grids)
    orders.link_jobs(grids, products, factories, told)
    pins.settle_pins(grids, factories, hints)
    dates.settle_dates(grids, hints)
    job_columns.settle_priorities(grids)
    job_columns.settle_setups(grids, machines)
    job_columns.settle_families(grids, products)
    told.require_all_used(grids)
    unused = [sheet for sheet in every if sheet not in (*sites, *found)]
    _settle_units(grids, machines, unused, told)
    job_columns.settle_quantities(grids, told.multiplies, hints)
    _settle_prices(grids)

    names = known | products | set(map(folded, factories + _names(grids, Role.JOB, Holds.ORDERS)))
    leftovers.judge_columns(grids, names)
    for grid in grids:
        leftovers.announce(grid, hints)
    layout = Layout(list(map(table_of, grids)), told.multiplies)
    harmless = []
    for sheet in unused:
        if told.of_sheet(sheet).role != Holds.NOTHING:
            read, picked = [*sites, *found], hints.pick is not None
            if question := leftovers.sheet_question(
                sheet, read, known, names - known, picked=picked
            ):
                layout.questions.append(question)
                continue
            harmless.append(sheet.title)
        layout.tables.append(Table(sheet.title, Holds.NOTHING, Frame(), {}, {}))
    if harmless:
        hints.notices.append(f"ignored sheets: {listed(harmless, 20)}")
    return layout


def _mark_status(grid: Grid) -> None:
    for line in (line for line in grid.lines_of(Role.OTHER) if not line.by_option):
        cells = set(grid.values(line)[:SAMPLE])
        ended = any(says_just(cell, "cancelled") for cell in cells)
        if grid.holds in ABOUT_JOBS:
            headed = says(line.label, "status") and not says(line.label, "product")
            headed |= (
                says(line.label, "finished") and set(map(folded, cells)) <= YES_WORDS | NO_WORDS
            )
            ended |= headed or any(says_just(cell, "finished") for cell in cells)
        if ended or says_just(line.label, "active"):
            line.assign(Role.STATUS, "it says which rows count")


def _names(grids: list[Grid], role: Role, *more: Holds) -> list[str]:
    defining = [grid for grid in grids if grid.holds in (Holds.FACTORIES, *OF_TIMES, *more)]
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
            line.set_aside("it does not run with the time")
    for grid, line in having([g for g in grids if g.holds is Holds.FACTORIES], Role.PRICE):
        if not (powered or line.by_option or grid.lines_of(Role.COST)):
            line.assign(Role.COST, "with no power to multiply, a price is the factory's weight")
