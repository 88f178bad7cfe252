"""A timetable's energy and its cost, by factory, machine and tariff period."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from dfsp.core.energy import Curve, price_steps, standby_starts
from dfsp.core.instance import Instance
from dfsp.core.numbers import IntArray
from dfsp.core.tariffs import Series

_MOST_NAMED_PRICES = 12  # a series with more is told by the day
ALL_THE_TIME = "all"


class Draw(NamedTuple):
    kwh: Fraction = Fraction(0)
    cost: Fraction = Fraction(0)
    earned: Fraction = Fraction(0)  # at negative prices; `cost` is net of it

    def plus(self, other: "Draw") -> "Draw":
        return Draw(*(one + more for one, more in zip(self, other, strict=True)))


class Item(NamedTuple):
    factory: int
    machine: int
    period: str
    work: Draw
    standby: Draw


def total(draws: Sequence[Draw]) -> Draw:
    return Draw(*(sum(parts, Fraction(0)) for parts in zip(Draw(), *draws, strict=True)))


def line_items(
    instance: Instance, factory: int, jobs: list[int], starts: IntArray, ends: IntArray
) -> Iterator[Item]:
    """Yield what a line draws, given its timetable with a row for each position."""
    plant, times = instance.plant, instance.ticks_in(factory)[jobs]
    if not jobs or not (plant.power or plant.standby):
        return
    last = int(ends.max())
    if plant.begun:  # whose work is charged for its whole time, even if it ended sooner
        for machine, work in enumerate(times.T):
            hours = instance.hours_of(factory, machine)
            last = max(last, int(hours.after(starts[:, machine], work).max()))
    begins, prices, unit, _ = steps = price_steps(instance, factory, last)
    used = begins <= last
    begins, prices = begins[used], prices[used]
    names = _period_names(
        instance, factory, begins, prices.astype(object) * unit, steps.periods[used]
    )
    periods = {name: np.array(names) == name for name in dict.fromkeys(names)}
    since = standby_starts(instance, factory, starts, ends)
    for machine in range(instance.n_machines):
        open_time = instance.hours_of(factory, machine).open_time
        edges, begun = np.append(open_time(begins), 2**62), open_time(starts[:, machine])
        spans = (begun, begun + times[:, machine]), (open_time(since[:, machine]), begun)
        ticks = [np.diff(covered_before(edges, *span)).astype(object) for span in spans]
        per_tick = [
            int(draw.counts[machine]) * draw.unit * instance.time_unit if draw else Fraction(0)
            for draw in (plant.power, plant.standby)
        ]
        for name, own in periods.items():
            work, standby = (
                Draw(
                    kwh * sum(counts[own]),
                    kwh * unit * (counts[own] @ prices[own]),
                    kwh * unit * (counts[own] @ np.maximum(-prices[own], 0)),
                )
                for kwh, counts in zip(per_tick, ticks, strict=True)
            )
            if work.kwh or standby.kwh:
                yield Item(factory, machine, name, work, standby)


def covered_before(moments: IntArray, starts: IntArray, ends: IntArray) -> IntArray:
    """Return how much of some spans lies before each moment."""
    moments = np.minimum(moments, ends.max(initial=0))

    def past(marks: IntArray) -> IntArray:
        marks = np.sort(np.append(marks, 0))
        since: IntArray = Curve.through(marks, np.arange(len(marks))).total(moments)
        return since

    return past(starts) - past(ends)


def _period_names(
    instance: Instance, factory: int, begins: IntArray, prices: IntArray, periods: IntArray
) -> list[str]:
    tariff = instance.plant.tariffs and instance.plant.tariffs[factory]
    if not tariff:
        return [ALL_THE_TIME]
    if tariff.repeats:
        return [tariff.period_names[period] for period in periods.tolist()]
    if len(set(tariff.prices)) <= _MOST_NAMED_PRICES:
        return [f"at {float(price):.9g}" for price in prices]
    dates = (instance.calendar.date_at(tick * instance.time_unit) for tick in begins.tolist())
    return [ALL_THE_TIME if date is None else str(date.date()) for date in dates]


def past_known_prices(instance: Instance, spans: Sequence[int]) -> dict[int, Series]:
    """Return the tariff of each factory whose line goes on after its known prices end."""
    return {
        factory: tariff
        for factory, tariff in enumerate(instance.plant.tariffs or ())
        if isinstance(tariff, Series) and tariff.known_until is not None
        if spans[factory] * instance.time_unit > tariff.known_until
    }
