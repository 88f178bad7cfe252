"""The order of a column of positions or of moments, however they are written."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Any, NamedTuple

from dfsp.core.dates import date_text
from dfsp.core.errors import InputError
from dfsp.io.tables.cells.contents import CLOCK, NUMBER, TO_PLAIN
from dfsp.io.tables.cells.dates import DAY_FIRST, MONTH_FIRST, read_moment
from dfsp.io.tables.cells.numbers import hours

Moment = float | datetime
Reading = Callable[[str], Moment | timedelta | None]
"""A `timedelta` gives an order, but no time in the plan: a time of day, say."""

_NEAR = timedelta(days=366)


class Ranked(NamedTuple):
    rank: int
    moment: Moment | None  # if the cell can mean only one


def ranks(
    places: dict[str, str], point_is_decimal: bool, near: datetime | None = None
) -> tuple[dict[str, Ranked], str | None]:
    """Rank cells, given with their places. Every way of reading them all must give one order.

    Dates are read so that they lie `near` the start. If that settled a doubt, a notice is returned.
    """
    readings, notice = _readings(places, point_is_decimal), None
    if near and places and (dates := _dates_near(readings, near)):
        cell = next(c for c in places if any(values[c] != dates[c] for values in readings))
        notice = (
            f"{places[cell]}: {cell!r:.40} was read as {date_text(dates[cell])}, and the others "
            "alike, since that fits the start date"
        )
        readings = [dates]
    rank_of = [
        {value: rank for rank, value in enumerate(sorted(set(values.values())))}
        for values in readings
    ]
    ranked = {}
    for cell, place in places.items():
        meanings = [values[cell] for values in readings]
        rank, *others = {own[meaning] for own, meaning in zip(rank_of, meanings, strict=True)}
        if others:
            raise InputError(
                f"{place}: {cell!r:.40} can be read in two ways, which give different orders; "
                "write numbers like 1250.5, and dates like 2026-03-31 06:00"
            )
        certain = len(set(meanings)) == 1 and not isinstance(meanings[0], timedelta)
        ranked[cell] = Ranked(rank, meanings[0] if certain else None)
    return ranked, notice


def _dates_near(readings: list[dict[str, Any]], near: datetime) -> dict[str, datetime] | None:
    """Settle whether days or months come first, and find a spreadsheet's day numbers."""

    def distance(dates: dict[str, datetime]) -> timedelta:
        return max(abs(date - near) for date in dates.values())

    kinds = {type(value) for values in readings for value in values.values()}
    if kinds == {float}:
        dated = [{c: _date("day numbers", f"{n:f}") for c, n in own.items()} for own in readings]
        whole: list[dict[str, Any]] = [dates for dates in dated if all(dates.values())]
        return next((dates for dates in whole if distance(dates) <= _NEAR), None)
    if kinds == {datetime} and readings[0] != readings[-1]:
        nearest, other = sorted(readings, key=distance)
        return nearest if 2 * distance(nearest) < distance(other) else None
    return None


def _readings(places: dict[str, str], point_is_decimal: bool) -> list[dict[str, Any]]:
    """Return the cells' values under each way of reading that fits them all."""
    with_point, with_comma = partial(_number, "point"), partial(_number, "comma")
    dates = [partial(_date, style) for style in (DAY_FIRST, MONTH_FIRST)]
    beyond_doubt: list[Reading] = [partial(_date, ""), _zoned_date, _clock]
    if point_is_decimal:
        beyond_doubt.insert(0, with_point)
    readings: list[Reading] = [*beyond_doubt, with_point, with_comma, *dates]
    tried = []
    for reading in readings:
        tried.append(_read_while_possible(reading, places))
        if reading in beyond_doubt and len(tried[-1]) == len(places):
            return tried[-1:]
    if whole := [values for values in tried if len(values) == len(places)]:
        return whole
    cell = list(places)[max(map(len, tried))]
    fault = f"{cell!r:.40} is no number or date like the others" if cell else "it is blank"
    raise InputError(f"{places[cell]}: {fault}")


def _read_while_possible(reading: Reading, cells: Iterable[str]) -> dict[str, Any]:
    values = {}
    for cell in cells:
        if (value := reading(cell)) is None:
            break
        values[cell] = value
    return values


def _number(mark: str, cell: str) -> float | None:
    return float(cell.translate(TO_PLAIN[mark])) if NUMBER[mark].fullmatch(cell) else None


def _clock(cell: str) -> timedelta | None:
    return timedelta(hours=float(hours(cell))) if CLOCK.fullmatch(cell) else None


def _zoned_date(cell: str) -> timedelta | None:
    with suppress(InputError):
        if (moment := read_moment(cell)) and moment.at.tzinfo:
            return moment.at - datetime.fromtimestamp(0, UTC)
    return None


def _date(style: str, cell: str) -> datetime | None:
    with suppress(InputError):
        moment = read_moment(cell, style)
        return moment.at if moment and not moment.at.tzinfo else None
    return None
