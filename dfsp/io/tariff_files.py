"""Files of energy prices that are given beside an instance, with --tariff."""

import re
from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from pathlib import Path
from typing import Any

from dfsp.core.arrays import as_list
from dfsp.core.dates import Calendar
from dfsp.core.errors import InputError
from dfsp.core.shifts import shown_moment
from dfsp.io.draft import PRICES, Draft, Hints, listed
from dfsp.io.tables.cells import dates, text_files
from dfsp.io.tables.cells.sheet import Sheet
from dfsp.io.tables.cells.spans import with_whole_dates
from dfsp.io.tables.cells.units import is_unit
from dfsp.io.tables.cells.vocabulary import folded, says
from dfsp.io.tables.cells.workbooks import is_workbook, load_workbook
from dfsp.io.tables.cells.zones import zone_in
from dfsp.io.tables.corrections import Corrections
from dfsp.io.tables.doubts import require_settled
from dfsp.io.tables.grid import Cells, Grid, Line
from dfsp.io.tables.guessing import tariffs
from dfsp.io.tables.guessing.captions import assign_units
from dfsp.io.tables.guessing.leftovers import judge_columns
from dfsp.io.tables.layout import OF_PRICE_DATES, OF_PRICE_TIMES, Role
from dfsp.io.tables.reading.entries import apply_changes
from dfsp.io.tables.reading.names import EVERY, Names
from dfsp.io.tables.reading.scale import Scale
from dfsp.io.tables.reading.tariffs import Tariffs, read_tariffs
from dfsp.io.text import about, decode, read_bytes


def parted(hints: Hints) -> tuple[Hints, list[tuple[str, str]]]:
    """Take out what --as says of the files of prices, which the instance's tables do not have."""
    theirs = [pair for pair in hints.roles if hints.is_about_prices(pair[0])]
    return replace(hints, roles=[pair for pair in hints.roles if pair not in theirs]), theirs


def read_files(draft: Draft, roles: list[tuple[str, str]], hints: Hints) -> list[Any]:
    """Return each factory's tariff: its own file's, that of the file for all, or the draft's."""
    stated = None if draft.tariffs is None else as_list(draft.tariffs, "tariffs")
    instance = draft.instance(tariffs=stated and [None] * len(stated), prices=None)
    if instance.plant.power is None and instance.plant.standby is None:
        raise InputError(
            "--tariff needs the machines' power; give that on a sheet Machines or in a row of the "
            "times, as 'Power (kW)'"
        )
    factories, calendar = Names("factory", instance.factory_names), instance.calendar
    files = _by_factory(hints.tariffs, factories, "--tariff")
    columns = _by_factory(hints.tariff_columns, factories, "--tariff-column")
    found, read = stated or [None] * len(factories), dict[tuple[str, str | None], Tariffs]()
    hints = replace(
        hints, start_date=calendar.start, unit=calendar.unit, timezone=instance.timezone
    )
    for at in range(len(factories)):
        if path := files.get(at, files.get(EVERY)):
            key = path, columns.get(at, columns.get(EVERY))
            if key not in read:
                own = replace(hints, notices=[], roles=roles, ignore=None, quantity=None)
                with about(path):
                    read[key] = _read_file(
                        Path(path), key[1], factories, replace(own, encoding=None)
                    )
                    for tariff in read[key].values():
                        _require_start(tariff, calendar)
                hints.notices += (f"{path}: {notice}" for notice in own.notices)
            found[at] = read[key].get(at) or read[key].get(EVERY) or found[at]
            if at in files and not read[key].keys() & {at, EVERY}:
                raise InputError(f"{path}: it has no prices for {factories.names[at]!r:.40}")
    return found


def _by_factory(given: Any, factories: Names, option: str) -> dict[int, str]:
    found: dict[int, str] = {}
    for name, value in given:
        for at in factories.positions(Cells([name], lambda _: option), [0], wild=True).values():
            if found.setdefault(at, value) != value:
                raise InputError(
                    f"{option} is given twice for {name or 'all factories'}; write each as "
                    f"{option} FACTORY={value}"
                )
    return found


def _read_file(path: Path, column: str | None, factories: Names, hints: Hints) -> Tariffs:
    sheet, own = _sheet(read_bytes(path), hints), (PRICES, folded(path.name))
    scoped = ((*name.partition("!")[::2], said) for name, said in hints.roles)
    mine = [(heading, said) for scope, heading, said in scoped if folded(scope) in own]
    told = Corrections(replace(hints, roles=[pair for pair in mine if pair[0]]), [])
    frame, has_start = tariffs.frame_of(sheet), bool(hints.start_date)
    grid = tariffs.cut_tariff(sheet, frame, told, hints, path.name, has_start=has_start)
    grid.source = str(path)
    hints.price_tables.append(grid)
    told.require_all_used([grid])
    if column is not None:
        _column(grid, column).assign(Role.PRICE, "--tariff-column names it")
    tariffs.settle_prices(grid, factories.names)
    for said in (part.strip() for name, text in mine if not name for part in text.split(",")):
        _take(said, grid)
    assign_units(grid)
    judge_columns([grid], set())
    require_settled([grid])
    apply_changes(grid)
    timed = grid.lines_of(*OF_PRICE_TIMES)
    if not (timed and (found := read_tariffs([grid], factories, Scale([], hints), own_file=True))):
        raise InputError("it needs a column of moments or of hours, and one of prices")
    return found


def _sheet(data: bytes, hints: Hints) -> Sheet:
    if not is_workbook(data):
        if (text := decode(data, hints)).lstrip().startswith(("{", "[", "<")):
            raise InputError("prices are read from a table, as CSV or a workbook, and this is none")
        sheets = [text_files.load(text, hints.notices)]
    else:
        sheets = load_workbook(data)
    sheets = [sheet for sheet in sheets if sheet.rows and not sheet.hidden]
    if len(sheets) > 1:
        named = [sheet for sheet in sheets if says(sheet.title, "tariff")]
        sheets = named or list(filter(tariffs.find_tariff, sheets)) or sheets
    if len(sheets) != 1:
        titles = f" of {listed([sheet.title for sheet in sheets])}" * bool(sheets)
        raise InputError(f"it needs one table of prices; name one sheet{titles} Tariffs")
    return with_whole_dates(sheets[0])


def _column(grid: Grid, name: str) -> Line:
    """Find it by its heading, by its number, or by a part of its heading that no other has."""
    wanted, likely = folded(name), tariffs.price_columns(grid)
    number = re.sub(r"^(column|line|row) |(?<=\d)(st|nd|rd|th)$", "", wanted)
    found = [line for line in grid.columns if folded(line.label) == wanted]
    found = found or [line for line in grid.columns if str(line.number) == number]
    found = found or [line for line in likely if wanted in folded(line.label)]
    if len(found) != 1:
        names = listed(
            [line.label or line.place for line in found or likely or grid.columns], 40, 80
        )
        raise InputError(f"--tariff-column {name!r:.60} must name one of {names}")
    if grid.frame.across:
        raise InputError("its headings say when each price holds, so leave out --tariff-column")
    if found[0].role is not None:
        raise InputError(f"--tariff-column names {found[0]}, which holds no prices")
    return found[0]


def _take(said: str, grid: Grid) -> None:
    """What is said of a whole file is its prices' unit, or its dates' zone or order."""
    if said in dates.STYLES:
        for line in grid.lines_of(*OF_PRICE_DATES):
            line.unit = said
    elif said and zone_in(said) == said:
        grid.frame.zone = said
    elif is_unit(said):
        for line in grid.lines_of(Role.PRICE):
            line.unit = said
    else:
        raise InputError(
            f"--as {PRICES}: {said!r:.40} is no unit such as EUR/MWh, no time zone such as UTC, "
            f"and neither {dates.DAY_FIRST} nor {dates.MONTH_FIRST}"
        )


def _require_start(tariff: list[Any], calendar: Calendar) -> None:
    """A file for other dates is a mistake, though the last price would hold."""
    if isinstance(tariff[0], dict):
        return
    (first, _), (last, price) = tariff[0], tariff[-1]
    begin, end = (calendar.time_at(at) if isinstance(at, datetime) else at for at in (first, last))
    if begin > 0 or (price is None and end <= 0):
        start = calendar.start if isinstance(first, datetime) else None
        raise InputError(
            f"its prices are from {shown_moment(first)} to {shown_moment(last)}, but the plan "
            f"starts at {shown_moment(start or Fraction(0))}; give prices that cover the start, or "
            "another --start-date"
        )
