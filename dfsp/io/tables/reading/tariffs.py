"""Tables of tariffs: whose each row is, and its price of a kWh."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from fractions import Fraction
from typing import Any

from dfsp.core.dates import read_calendar
from dfsp.core.errors import InputError
from dfsp.core.limits import MAX_DECIMALS
from dfsp.core.periods import read_periods
from dfsp.io.questions import asking, leaving_out, saying
from dfsp.io.tables.cells.spans import part_length
from dfsp.io.tables.cells.units import Unit
from dfsp.io.tables.cells.vocabulary import says_just
from dfsp.io.tables.cells.zones import keep_same_time
from dfsp.io.tables.grid import Grid
from dfsp.io.tables.layout import OF_PRICE_TIMES, OF_WEEKS, Role
from dfsp.io.tables.reading import price_grids, price_periods, price_series
from dfsp.io.tables.reading.calendar import start_of
from dfsp.io.tables.reading.fields import Columns, Field, fields
from dfsp.io.tables.reading.names import EVERY, Names
from dfsp.io.tables.reading.scale import Scale

Tariffs = dict[int, list[Any]]
"""By factory. `EVERY` is for those that have none of their own."""

_PARTS_OF_DAY: dict[timedelta | None, str] = {
    timedelta(minutes=30): "half hours",
    timedelta(minutes=15): "quarter hours",
}


def read_tariffs(
    grids: Sequence[Grid], factories: Names, scale: Scale, *, own_file: bool = False
) -> Tariffs:
    found: Tariffs = {}
    for grid in grids:
        column = _columns(grid)
        if not (priced := list(fields([grid], Role.PRICE))) and grid.rows_of(Role.ENTRY):
            raise InputError(grid.sheet.at("no column holds prices, such as 'Price per kWh'"))
        if priced and grid.frame.across:
            priced[0], column = price_grids.unfolded(priced, column)
            del priced[1:]
        numbered = Role.MOMENT in column and not price_series.dated_rows(column[Role.MOMENT])
        for field in priced:
            values = _prices(field, scale, numbered, own_file)
            for factory, prices in _by_factory(field, column, factories, values).items():
                if factory in found:
                    raise field.fault("it is a second tariff for the same factory; keep one")
                found[factory] = _tariff(field, column, prices, scale, own_file)
    return found


def _columns(grid: Grid) -> Columns:
    """Return those that say when a price holds."""
    column: Columns = {}
    for field in (one for one in fields([grid], *OF_PRICE_TIMES, Role.PERIOD) if any(one.texts)):
        role = field.line.role
        if (first := column.setdefault(role, field)) is not field and role is not Role.PERIOD:
            cause = (
                f"it is read as {role}, and so is {first.line}; write a range such as Jun-Aug in "
            )
            cause += "one cell, or give each case a row"
            raise asking(grid.sheet.at(field.line), cause, field.line.answer(Role.OTHER))
    return column


def _by_factory(
    field: Field, column: Columns, factories: Names, prices: list[Any]
) -> dict[int, dict[int, Any]]:
    """Return each factory's prices by row. Holidays that name no factory are those of all."""
    rows = sorted({at for one in (field, *column.values()) for at in one.given})
    found: dict[int, dict[int, Any]] = {}
    for at, factory in factories.positions(field.keys(Role.FACTORY), rows, wild=True).items():
        found.setdefault(factory, {})[at] = prices[at]
    if holidays := column.get(Role.HOLIDAYS):
        shared = {at: price for at, price in found.get(EVERY, {}).items() if holidays.texts[at]}
        for own in found.values():  # one that has only holidays of its own has the common week
            if all(holidays.texts[at] for at in own):
                own |= found.get(EVERY, {})
        if len(found) > 1 and shared == found.get(EVERY):
            del found[EVERY]
        moments = column[Role.MOMENT].given if Role.MOMENT in column else []
        for own in (own for own in found.values() if own.keys().isdisjoint(moments)):
            own |= shared
    return found


def _prices(field: Field, scale: Scale, numbered: bool, own_file: bool) -> list[Any]:
    """Downloads have noise such as 285.799988 EUR/MWh, which would swell the exact values."""
    unknown = {text for text in set(field.texts) if says_just(text, "unpublished")}
    field = field.without(at for at, text in enumerate(field.texts) if text in unknown)
    decimals = [6 if own_file else MAX_DECIMALS]

    def size(unit: Unit, place: str) -> Fraction:
        unit = unit if unit.energy else _per_kwh(unit, field, numbered)
        if unit.energy != "kwh":
            decimals.append(6 if unit.money else 5)
        return scale.price(unit, place)

    values = field.signed(lambda plain: plain.numbers(scale.hints, size))
    return [None if value is None else round(value, min(decimals)) for value in values]


def _per_kwh(unit: Unit, field: Field, numbered: bool) -> Unit:
    """Prices whose unit has no energy in it. Those at numbered moments are made up."""
    if unit.money or (numbered and not unit.currency):
        return unit._replace(energy="kwh")
    currency = unit.currency.upper()
    units = f"{currency} per MWh", f"{currency} per kWh", f"{currency} cents per kWh"
    for_all = field.grid.frame.across or field.grid.source
    name = field.line.scope.removesuffix("!") if for_all else field.line.name
    answers = [saying(f"They are {text}", name, text) for text in map(str.strip, units)]
    cause = f"its prices, such as {next(filter(None, field.texts))}, name no unit of energy"
    raise asking(field.grid.sheet.at(field.line), cause, *answers)


def _tariff(
    field: Field, column: Columns, prices: dict[int, Any], scale: Scale, own_file: bool
) -> list[Any]:
    hints, sheet = scale.hints, field.grid.sheet
    column = {role: one for role, one in column.items() if any(one.texts[at] for at in prices)}
    series = price_series.dates_column(column)
    if hints.start_date is None and (not series or price_series.dated_rows(series)):
        without = None if own_file else leaving_out(sheet.title, "Plan without this tariff")
        raise start_of(sheet.place, [field.grid], without)
    if series:
        if weekly := [
            column[role] for role in (*OF_WEEKS, Role.BEGIN, Role.HOURS) if role in column
        ]:
            place = weekly[0].place(min(prices.keys() & weekly[0].given))
            raise InputError(f"{place}: a tariff has weekly periods or moments, but not both")
        return price_series.read_series(series, column, prices, scale, own_file)
    hints.notices += _assumed_of_weeks(field, column, hints.timezone)
    rows = price_periods.read_rows(column | {Role.PRICE: field}, prices)
    try:
        return read_periods(rows, read_calendar(hints.start_date, scale.time)).stated()
    except InputError as error:
        raise InputError(sheet.at(error)) from None


def _assumed_of_weeks(field: Field, column: Columns, timezone: str | None) -> Iterator[str]:
    grid, daily = field.grid, column.keys().isdisjoint(OF_WEEKS)
    hours = column.get(Role.BEGIN) or column.get(Role.STEP)
    if hours and daily and "".join(hours.texts).isdigit() and not hours.line.by_option:
        long = part_length(hours.texts) if hours.line.role is Role.STEP else None
        parts = _PARTS_OF_DAY.get(long, "hours")
        if hours.line in grid.columns and (not long or parts != "hours"):
            remedy = f"if they count from the start, use {hours.line.answer(Role.MOMENT).typed}"
            yield str(hours.fault(f"its numbers were read as {parts} of the day; {remedy}"))
    if grid.frame.across and Role.DAYS not in column:
        yield grid.sheet.at("the prices name no weekdays, so they hold at weekends too")
    if grid.frame.zone and not (timezone and keep_same_time(grid.frame.zone, timezone)):
        yield grid.sheet.at(
            f"weekly periods are read on the plant's own clocks, and not in {grid.frame.zone}"
        )
