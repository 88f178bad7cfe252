"""A tariff's weekly periods as the user states them, and the one price that each moment gets."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from dfsp.core import limits
from dfsp.core.arrays import BoolArray, common_unit, is_list, too_many_digits
from dfsp.core.dates import MONTHS, WEEKDAYS, Calendar, parse_date
from dfsp.core.errors import InputError
from dfsp.core.numbers import is_decimal, plain, signed
from dfsp.core.shifts import DAY, clock_text, read_cycle, read_hours, require_known, runs_text
from dfsp.core.tariffs import Holiday, Weekly

WHEN = ("months", "days", "from", "to")
KEYS = ("period", *WHEN, "holidays", "price")

Rate = tuple[str, Fraction]  # a period's name, and its price

_LEAP_YEAR = 2000


class _Row(NamedTuple):
    period: str
    months: tuple[int, ...]
    days: tuple[int, ...]
    begins: int
    ends: int
    holidays: tuple[Holiday, ...]
    price: Fraction | None

    def when(self) -> dict[str, str]:
        """Say what it is limited to."""
        hours = (self.begins, self.ends) != (0, DAY)
        parts = {
            "months": runs_text(self.months, MONTHS) * (len(self.months) < len(MONTHS)),
            "days": runs_text(self.days, WEEKDAYS) * (len(self.days) < len(WEEKDAYS)),
            "from": clock_text(self.begins) * hours,
            "to": clock_text(self.ends) * hours,
            "holidays": ", ".join(map(holiday_text, self.holidays)),
        }
        return {key: text for key, text in parts.items() if text}

    def name(self) -> str:
        if self.holidays:
            return "holidays"
        when = self.when()
        if "to" in when:
            when["from"] += "-" + when.pop("to")
        return " ".join(when.values()) or "other times"

    def stated(self) -> tuple[tuple[str, Any], ...]:
        price = None if self.price is None else plain(self.price)
        parts = {"period": self.period or None, **self.when(), "price": price}
        return tuple((key, value) for key, value in parts.items() if value is not None)

    def covers(self, edges: Sequence[int]) -> BoolArray:
        """[month, weekday, part of the day]. Hours past midnight stay on the row's own days."""
        long = (self.ends - self.begins) % DAY or DAY
        covered = np.zeros((len(MONTHS), len(WEEKDAYS), len(edges)), bool)
        covered[np.ix_(self.months, self.days)] = (np.array(edges) - self.begins) % DAY < long
        return covered


def read_price(given: Any, what: str) -> Fraction:
    price = signed(given, what)
    if not is_decimal(price) or abs(price) >= limits.MAX_PRICE:
        raise InputError(
            f"{what} must be below {limits.MAX_PRICE:,}, with up to {limits.MAX_DECIMALS} "
            f"decimals, not {given!r:.40}"
        )
    return price


def in_one_unit(values: Sequence[Fraction]) -> tuple[tuple[int, ...], Fraction]:
    unit = common_unit(values)
    counts = tuple(value // unit for value in values)
    if max(counts) >= 2**62:
        raise too_many_digits()
    return counts, unit


def read_periods(given: Mapping[str, Mapping[str, Any]], calendar: Calendar) -> Weekly:
    """`given` has each row under the name of its place, with which an error about it begins."""
    if calendar.start is None:
        raise InputError("weekly periods need the date of time 0: give --start-date and --unit")
    if len(given) > limits.MAX_TARIFF_ROWS:
        raise InputError(f"there are more than {limits.MAX_TARIFF_ROWS:,} rows of weekly periods")
    rows = {place: _read_row(fields, place) for place, fields in given.items()}
    rates = _rates(rows)
    weekly = {place: row for place, row in rows.items() if not row.holidays}
    edges = sorted({0, *(edge % DAY for row in weekly.values() for edge in (row.begins, row.ends))})
    week = _rates_in_week(weekly, rates, edges)
    holidays: dict[Holiday, str] = {}
    for place, day in ((place, day) for place, row in rows.items() for day in row.holidays):
        if rates[other := holidays.setdefault(day, place)][1] != rates[place][1]:
            raise InputError(f"{place}: {holiday_text(day)} has another price in {other}")
    used = sorted({*week, *(rates[place] for place in holidays.values())})
    numbers = {rate: number for number, rate in enumerate(used)}
    names = tuple(dict.fromkeys(name for name, _ in used))
    table = np.reshape([numbers[rate] for rate in week], (-1, len(edges)))
    return Weekly(
        tuple(row.stated() for row in rows.values()),
        *in_one_unit([price for _, price in used]),
        names,
        None,
        True,
        tuple(names.index(name) for name, _ in used),
        tuple(edges),
        tuple(map(tuple, table.tolist())),
        tuple(sorted((day, numbers[rates[place]]) for day, place in holidays.items())),
        calendar,
    )


def _rates_in_week(rows: dict[str, _Row], rates: dict[str, Rate], edges: list[int]) -> list[Rate]:
    """A row that lies wholly within another overrides it. Other overlaps must agree."""
    if len(edges) > limits.MAX_PARTS_OF_DAY:
        raise InputError(f"the periods cut a day into more than {limits.MAX_PARTS_OF_DAY} parts")
    places = list(rows)
    covers = np.array([row.covers(edges).ravel() for row in rows.values()])
    sizes = covers.sum(axis=-1)

    def winner(found: list[int], moment: str) -> Rate:
        if not found:
            raise InputError(
                f"no row gives a price for {moment}; add one, or a row with only a price for all "
                "other times"
            )
        innermost: list[int] = []
        for row in sorted(found, key=sizes.__getitem__):
            if not any(sizes[o] < sizes[row] and covers[row, covers[o]].all() for o in innermost):
                innermost.append(row)
        first, *others = (places[row] for row in sorted(innermost))
        if rivals := [other for other in others if rates[other][1] != rates[first][1]]:
            raise InputError(
                f"{rivals[0]}: {moment} has another price in {first}; take it out of one, or give "
                "it a row of its own"
            )
        return rates[first]

    known: dict[bytes, Rate] = {}
    week = []
    for cell, (month, day, edge) in enumerate(product(MONTHS, WEEKDAYS, edges)):
        here = covers[:, cell] if rows else covers
        if (key := here.tobytes()) not in known:
            season = f" in {month}" * any("months" in row.when() for row in rows.values())
            known[key] = winner(np.flatnonzero(here).tolist(), f"{day} {clock_text(edge)}{season}")
        week.append(known[key])
    return week


def _rates(rows: dict[str, _Row]) -> dict[str, Rate]:
    """Rows with no name and the same price are one period, which is called by that price."""
    prices = {place: _price_of(place, rows) for place in rows}
    unnamed = Counter(prices[place] for place, row in rows.items() if not row.period)
    shared = {price: f"{plain(price)} a kWh" for price, count in unnamed.items() if count > 1}
    return {
        place: (row.period or shared.get(prices[place]) or row.name(), prices[place])
        for place, row in rows.items()
    }


def _price_of(place: str, rows: dict[str, _Row]) -> Fraction:
    """A row with no price has that of its period."""
    if (own := rows[place]).price is not None:
        return own.price
    like = (row for row in rows.values() if own.period and row.period == own.period)
    prices = {row.price for row in like if row.price is not None}
    if len(prices) != 1:
        cause = f", and the period {own.period!r:.40} has {'several' if prices else 'none'}"
        raise InputError(f"{place}: the price is missing{cause * bool(own.period)}")
    return prices.pop()


def _read_row(fields: Mapping[str, Any], place: str) -> _Row:
    require_known(fields, KEYS, place)
    period, holidays, price = (fields.get(key) for key in ("period", "holidays", "price"))
    if holidays is not None and any(fields.get(key) is not None for key in WHEN):
        raise InputError(
            f"{place}: holidays have one price all day, so give them a row with no months, days "
            "or hours"
        )
    dates = [] if holidays is None else holidays if is_list(holidays) else str(holidays).split(",")
    days = tuple(sorted({_read_holiday(day, place) for day in dates}))
    if holidays is not None and not days:
        raise InputError(f"{place}: the list of holidays is empty; take the row out")
    return _Row(
        "" if period is None else " ".join(str(period).split()),
        read_cycle(fields.get("months"), MONTHS, place),
        read_cycle(fields.get("days"), WEEKDAYS, place),
        *read_hours(fields, place),
        days,
        None if price is None else read_price(price, f"{place}: the price"),
    )


def _read_holiday(given: Any, place: str) -> Holiday:
    if (day := parse_date(given)) and not (day.hour or day.minute):
        return day.year, day.month, day.day
    if yearly := re.fullmatch(r"([0-9]{1,2}) ([A-Za-z]{3,9})", str(given).strip()):
        with suppress(ValueError):
            (month,) = read_cycle(yearly[2], MONTHS, place)
            return 0, month + 1, date(_LEAP_YEAR, month + 1, int(yearly[1])).day
    raise InputError(
        f"{place}: a holiday is like 2026-04-03, or 25 Dec for every year, not {given!r:.40}"
    )


def holiday_text(holiday: Holiday) -> str:
    year, month, day = holiday
    return date(year, month, day).isoformat() if year else f"{day} {MONTHS[month - 1][:3]}"
