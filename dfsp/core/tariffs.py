"""A factory's price of a kWh at each moment. docs/tariffs.md has the rules."""

import math
from abc import ABC, abstractmethod
from bisect import bisect_left
from dataclasses import dataclass, field
from datetime import datetime
from fractions import Fraction
from functools import lru_cache
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np

from dfsp.core import limits
from dfsp.core.arrays import Scaled
from dfsp.core.dates import SECONDS_IN, Calendar
from dfsp.core.errors import InputError
from dfsp.core.numbers import IntArray
from dfsp.core.shifts import DAY

Holiday = tuple[int, int, int]  # the year, or 0 for every year; the month; the day

_EPOCH = 1970  # NumPy counts months from this year
_YEAR = 366 * DAY
_YEARS_SAMPLED = 50  # for the moments at which a zone's clocks change
_STEADY = 14 * DAY  # no clocks change twice within this


class Steps(NamedTuple):
    """Each price holds from its tick until the next."""

    begins: IntArray  # rising from 0
    prices: IntArray  # signed multiples of `unit`
    unit: Fraction  # money per kWh
    periods: IntArray  # into `period_names`; zeros for a series


@dataclass(frozen=True)
class Tariff(ABC):
    rows: tuple[Any, ...] = field(compare=False, repr=False)  # as the user stated them
    prices: tuple[int, ...]
    price_unit: Fraction
    period_names: tuple[str, ...]
    known_until: Fraction | None  # in the instance's unit; `None` is for ever
    repeats: bool

    def stated(self) -> list[Any]:
        return [dict(row) if self.repeats else list(row) for row in self.rows]

    @abstractmethod
    def grain(self) -> Fraction:
        """Return a time of which each moment of a change is a multiple. 0 if there is none."""

    @abstractmethod
    def steps(self, tick: Fraction, until: int) -> Steps:
        """Work out the prices at least as far as a tick. The tick must divide `grain`."""

    @abstractmethod
    def facts(self) -> tuple[object, ...]:
        """Return all that the prices depend on, as plain values. Studies store a digest of it."""


@dataclass(frozen=True)
class Series(Tariff):
    begins: tuple[int, ...]  # for each price, in multiples of `time_unit`
    time_unit: Fraction

    def grain(self) -> Fraction:
        return self.time_unit * (len(self.begins) > 1)

    def steps(self, tick: Fraction, until: int) -> Steps:
        begins = Scaled(np.array(self.begins, np.int64), self.time_unit).in_units_of(tick)
        prices = np.array(self.prices, np.int64)
        return Steps(begins, prices, self.price_unit, np.zeros_like(begins))

    def facts(self) -> tuple[object, ...]:
        units = self.time_unit, self.price_unit, self.known_until
        return self.begins, self.prices, *map(str, units)


@dataclass(frozen=True)
class Weekly(Tariff):
    """A *rate* is an index into `prices` and `periods`, since a period's price may vary."""

    periods: tuple[int, ...]
    edges: tuple[int, ...]  # the seconds after midnight at which the parts of a day begin
    rates: tuple[tuple[int, ...], ...]  # [7 * month + weekday][part of the day], both from 0
    holidays: tuple[tuple[Holiday, int], ...]  # with their rates; those of every year come first
    calendar: Calendar

    @property
    def _start(self) -> datetime:
        assert self.calendar.start is not None
        return self.calendar.start

    @property
    def _midnight(self) -> int:
        """The seconds on the clock from the start back to the beginning of its day."""
        return -(self._start.hour * 3600 + self._start.minute * 60 + self._start.second)

    def grain(self) -> Fraction:
        if len(self.prices) == 1:
            return Fraction(0)
        changes = _clock_changes(self.calendar, _YEARS_SAMPLED * _YEAR)
        moments = (*(self._midnight + edge for edge in self.edges), *np.ravel(changes).tolist())
        return Fraction(math.gcd(DAY, *moments), SECONDS_IN[str(self.calendar.unit)])

    def steps(self, tick: Fraction, until: int) -> Steps:
        seconds = tick * SECONDS_IN[str(self.calendar.unit)]
        end = math.floor(max(until, 0) * seconds) + 1
        days = end // DAY + 4  # from the day before the start, as clocks may go back
        if end > limits.MAX_TARIFF_YEARS * _YEAR or days * len(self.edges) > limits.MAX_PRICE_STEPS:
            raise InputError(
                f"the tariff's periods would be needed for {end // _YEAR + 1:,} years, which is "
                f"too long to plan; are the times really in {self.calendar.unit}?"
            )
        clocks = (self._midnight + DAY * np.arange(-1, days - 1)[:, None] + self.edges).ravel()
        begins, parts = [], []
        for (first, ahead), (last, _) in pairwise([*_clock_changes(self.calendar, end), (end, 0)]):
            shown = np.arange(
                np.searchsorted(clocks, first + ahead, "right") - 1,
                np.searchsorted(clocks, last + ahead, "left"),
            )
            begins.append(np.maximum(clocks[shown] - ahead, first))
            parts.append(shown)
        rates = self._rates_by_day(days).ravel()[np.concatenate(parts)]
        changed = np.diff(rates, prepend=-1) != 0
        ticks = Scaled(np.concatenate(begins)[changed] // seconds.numerator, Fraction(1))
        prices, periods = np.array([self.prices, self.periods], np.int64)[:, rates[changed]]
        return Steps(
            ticks.in_units_of(Fraction(1, seconds.denominator)), prices, self.price_unit, periods
        )

    def _rates_by_day(self, count: int) -> IntArray:
        steps = np.arange(-1, count - 1)
        days = np.datetime64(self._start.date()) + steps
        firsts = days.astype("datetime64[M]")
        years, months = np.divmod(firsts.astype(np.int64), 12)
        rates: IntArray = np.array(self.rates)[7 * months + (self._start.weekday() + steps) % 7]
        in_month = (days - firsts).astype(np.int64) + 1
        for (year, month, day), rate in self.holidays:
            in_year = years + _EPOCH == year if year else True
            rates[in_year & (months + 1 == month) & (in_month == day)] = rate
        return rates

    def facts(self) -> tuple[object, ...]:
        def changes(rates: tuple[int, ...]) -> tuple[tuple[int, int], ...]:
            priced = zip(self.edges, map(self.prices.__getitem__, rates), strict=True)
            return tuple(next(run) for _, run in groupby(priced, lambda pair: pair[1]))

        holidays = tuple((day, self.prices[rate]) for day, rate in self.holidays)
        units = self.price_unit, *self.calendar
        return tuple(map(changes, self.rates)), holidays, *map(str, units)


@lru_cache(8)
def _clock_changes(calendar: Calendar, end: int) -> tuple[tuple[int, int], ...]:
    """From the start and each later change before `end`, say how far the clocks have gone ahead.

    All are in seconds.
    """
    start, in_seconds = calendar.start, calendar._replace(unit="seconds")
    assert start is not None

    def ahead(second: int) -> int:
        shown = in_seconds.date_at(second)
        return 0 if shown is None else round((shown - start).total_seconds()) - second

    changes = [(0, ahead(0))]
    for first in range(0, end if calendar.zone else 0, _STEADY):
        span = range(first, min(first + _STEADY + 1, end))
        if (now := ahead(span[-1])) != changes[-1][1]:
            changes.append((span[bisect_left(span, True, key=lambda at: ahead(at) == now)], now))
    return tuple(changes)
