"""Tariffs as the user states them: a series of prices here, and weekly periods in `periods`."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from datetime import datetime
from fractions import Fraction
from itertools import groupby, pairwise
from typing import Any

from dfsp.core.arrays import Axis, as_list, flattened, is_blank, is_list
from dfsp.core.dates import Calendar
from dfsp.core.errors import InputError
from dfsp.core.numbers import plain, signed
from dfsp.core.periods import in_one_unit, read_periods, read_price
from dfsp.core.shifts import Moment, read_moment, shown_moment
from dfsp.core.tariffs import Series, Tariff

_FINEST_MEAN = 10_000  # steps in the highest price; with more, the values would need more digits


def read_tariffs(
    given: Any, factories: Sequence[str], calendar: Calendar
) -> tuple[Tariff | None, ...] | None:
    if given is None:
        return None
    tariffs: list[Tariff | None] = []
    stated = flattened(given, "tariffs", [Axis(len(factories), "factory")])
    for at, (name, own) in enumerate(zip(factories, stated, strict=True)):
        if at and own is stated[at - 1]:  # one long series often serves them all
            tariffs.append(tariffs[-1])
        else:
            place = f"the tariff of factory {name!r:.40}"
            tariffs.append(None if own is None else _read_tariff(own, place, calendar))
    return tuple(tariffs) if any(tariffs) else None


def with_last_price_held(tariff: Tariff | None, calendar: Calendar) -> Tariff | None:
    """Return a tariff as studies up to format 2 have it: the last known price holds for ever."""
    if not isinstance(tariff, Series):
        return tariff
    return _read_series(tariff.stated(), "the tariff", calendar, then_mean=False)


def _read_tariff(given: Any, place: str, calendar: Calendar) -> Tariff:
    if isinstance(given, Tariff):
        return given
    if not (rows := as_list(given, place)):
        raise InputError(f"{place} is empty; write null for the factory's flat price")
    if all(isinstance(row, Mapping) for row in rows):
        numbered = {f"row {number}": row for number, row in enumerate(rows, 1)}
        try:
            return read_periods(numbered, calendar)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    pairs = [list(row) if is_list(row) else [] for row in rows]
    if faulty := [row for row, pair in zip(rows, pairs, strict=True) if len(pair) != 2]:
        raise InputError(
            f"{place} must be a list of [moment, price], or else of weekly periods, but it has "
            f"{faulty[0]!r:.40}"
        )
    return _read_series(pairs, place, calendar)


def _mean(edges: list[Fraction], prices: list[Fraction]) -> Fraction:
    """Weigh the prices by how long they hold. Round to their own step, or to a ten-thousandth."""
    counts, unit = in_one_unit(prices)
    paid = sum(
        count * (end - start) for count, (start, end) in zip(counts, pairwise(edges), strict=True)
    )
    parts = max(_FINEST_MEAN // max(*map(abs, counts), 1), 1)
    return (paid / (edges[-1] - edges[0])).limit_denominator(parts) * unit


def _read_series(
    pairs: list[list[Any]], place: str, calendar: Calendar, then_mean: bool = True
) -> Series:
    """A last pair with no price says where the known prices end. After that, their mean holds."""
    closed = len(pairs) > 1 and is_blank(pairs[-1][1])
    moments: list[Moment] = []
    times: list[Fraction] = []
    prices: list[Fraction] = []
    for number, (given, price) in enumerate(pairs, 1):
        what = f"{place}, pair {number}"
        moments.append(moment := read_moment(given, f"{what}: its moment", calendar, signed))
        times.append(calendar.time_at(moment) if isinstance(moment, datetime) else moment)
        if number > 1 and times[-1] <= times[-2]:
            raise InputError(
                f"{what}: {shown_moment(moment)} is not after {shown_moment(moments[-2])}; list "
                "each moment once, in order"
            )
        if number < len(pairs) or not closed:
            prices.append(read_price(price, f"{what}: its price"))
    if times[0] > 0:
        start = shown_moment(calendar.start or Fraction(0))
        raise InputError(
            f"{place} begins at {shown_moment(moments[0])}, after the start, {start}; add a price "
            "for the time before, or start later with --start-date"
        )
    end = None if len(times) == 1 else times[-1] if closed else 2 * times[-1] - times[-2]
    stated = (at if isinstance(at, datetime) else plain(at) for at in moments)
    rows = tuple(zip(stated, [*map(plain, prices), None], strict=False))
    times = times[: len(prices)]
    if end is not None and then_mean:
        times.append(end)
        prices.append(_mean(times, prices))
    first = bisect_right(times, 0) - 1
    ahead = zip([Fraction(0), *times[first + 1 :]], prices[first:], strict=True)
    begins, levels = zip(*(next(run) for _, run in groupby(ahead, lambda p: p[1])), strict=True)
    return Series(
        rows,
        *in_one_unit(levels),
        (),
        None if end is None else max(end, Fraction(0)),
        False,
        *in_one_unit(begins),
    )
