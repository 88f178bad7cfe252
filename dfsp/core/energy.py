"""Energy whose cost depends on when it is drawn. docs/tariffs.md has the rules.

To the solvers, a job's energy at its factory's *least* price is a cost of making it there. The
rest is a *surcharge* that is never negative, so every bound that ignores it still holds.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from dfsp.core.arrays import Scaled, common_unit
from dfsp.core.begun import NO_STANDBY
from dfsp.core.hours import MachineHours
from dfsp.core.instance import Instance
from dfsp.core.numbers import IntArray
from dfsp.core.tariffs import Steps


def is_priced_by_time(instance: Instance) -> bool:
    plant = instance.plant
    paid = plant.prices is not None and bool(plant.prices.counts.any())
    return plant.tariffs is not None or (plant.standby is not None and paid)


def price_steps(instance: Instance, factory: int, until: int) -> Steps:
    """Return a factory's prices at least up to a tick. A flat price is one step."""
    plant, zero = instance.plant, np.zeros(1, np.int64)
    if plant.tariffs and (tariff := plant.tariffs[factory]):
        return tariff.steps(instance.time_unit, until)
    if plant.prices is None:
        return Steps(zero, zero, Fraction(1), zero)
    return Steps(zero, plant.prices.counts[factory : factory + 1], plant.prices.unit, zero)


def standby_starts(instance: Instance, factory: int, starts: IntArray, ends: IntArray) -> IntArray:
    """Return since when its machine stands by for each operation of a line, a row per position."""
    since = np.vstack((starts[:1], ends[:-1]))
    if begun := instance.plant.begun:
        table = begun.standby_from[factory][: len(since)]
        settled = (np.c_[: len(table)] <= begun.counts[factory]) & (table != NO_STANDBY)
        since[: len(table)][settled] = table[settled]
    return since


class Curve(NamedTuple):
    """The running total of the price over one machine's open time."""

    begins: IntArray  # in open time; a step that lies in a closed period has no length
    prices: IntArray
    totals: IntArray  # at each beginning

    @staticmethod
    def of(begins: IntArray, prices: IntArray, hours: MachineHours) -> "Curve":
        own = hours.open_time(begins)
        lasting = np.append(np.diff(own) > 0, True)
        return Curve.through(own[lasting], prices[lasting])

    @staticmethod
    def through(begins: IntArray, prices: IntArray) -> "Curve":
        return Curve(begins, prices, np.append(0, np.cumsum(np.diff(begins) * prices[:-1])))

    def total(self, open_time: Any) -> Any:
        step = np.searchsorted(self.begins, open_time, "right") - 1
        return self.totals[step] + self.prices[step] * (open_time - self.begins[step])


class Rates(NamedTuple):
    """The machines' draws, and the factories' prices, as whole numbers of common units."""

    power: IntArray
    standby: IntArray
    least: IntArray  # [factory]: its lowest price, ever
    most: IntArray
    price_unit: Fraction
    unit: Fraction  # of a draw times a price times a tick

    @staticmethod
    def of(instance: Instance) -> "Rates":
        plant, none = instance.plant, Scaled(0 * instance.ticks[0], Fraction(0))
        draws = plant.power or none, plant.standby or none
        draw_unit = common_unit(draw.unit for draw in draws)
        ranges = []
        for factory in range(instance.n_factories):
            own = plant.tariffs and plant.tariffs[factory]
            _, prices, unit, _ = price_steps(instance, factory, 0)
            ranges.append(Scaled(np.array(own.prices) if own else prices, unit))
        unit = common_unit(prices.unit for prices in ranges if prices.counts.any())
        known = [prices.in_units_of(unit) for prices in ranges]
        return Rates(
            draws[0].in_units_of(draw_unit),
            draws[1].in_units_of(draw_unit),
            np.array([prices.min() for prices in known]),
            np.array([prices.max() for prices in known]),
            unit,
            unit * draw_unit * instance.time_unit,
        )

    def at_least_price(self, instance: Instance) -> Scaled:
        """Return what each job's energy would cost in each factory at that price."""
        tables = (instance.ticks_in(factory) for factory in range(instance.n_factories))
        used = np.array([table.astype(object) @ self.power.astype(object) for table in tables])
        costs = used.T * self.least.astype(object)
        Scaled.of(abs(costs), self.unit)  # which refuses too many digits
        return Scaled(costs.astype(np.int64), self.unit)

    def widest_surcharge(self, factory: int) -> int:
        """Return how far the cost of one tick of a line can vary. A machine that is off pays 0."""
        spread = max(int(self.most[factory]), 0) - min(int(self.least[factory]), 0)
        return sum(np.maximum(self.power, self.standby).tolist()) * spread

    def standby_gain(self, factory: int) -> int:
        """Return the most that a line's idle machines can earn in a tick."""
        return sum(self.standby.tolist()) * max(-int(self.least[factory]), 0)


def shifted(costs: IntArray) -> IntArray:
    """Raise each job's costs alike, until none is negative."""
    raised: IntArray = costs - np.minimum(costs.min(axis=1, keepdims=True), 0)
    return raised


@dataclass(frozen=True, eq=False)
class Energy:
    """The surcharge of a problem, in the unit of its values."""

    instance: Instance
    rates: Rates
    scale: int  # the values in a unit of the rates
    horizon: int

    @cached_property
    def power(self) -> IntArray:
        return self.rates.power * self.scale

    @cached_property
    def standby(self) -> IntArray:
        return self.rates.standby * self.scale

    @cached_property
    def prepaid(self) -> IntArray:
        """[job, factory]: the part of its energy that the costs of making it hold."""
        return self.rates.at_least_price(self.instance).counts * self.scale

    @cached_property
    def gains(self) -> list[int]:
        return [self.rates.standby_gain(f) * self.scale for f in range(self.instance.n_factories)]

    @cached_property
    def bases(self) -> list[int]:
        """What each line's surcharge starts from, so that no idling can make it negative."""
        return [gain * self.horizon for gain in self.gains]

    @cached_property
    def offset(self) -> int:
        """What to add to a value, for the true cost. Only negative prices make it other than 0."""
        return self.offset_of(range(self.instance.n_jobs))

    def offset_of(self, jobs: Sequence[int]) -> int:
        """The same, for a schedule with only some of the jobs."""
        raised = np.minimum(self.prepaid[list(jobs)].min(axis=1), 0)
        return sum(raised.tolist()) - sum(self.bases)

    @cached_property
    def steps(self) -> list[tuple[IntArray, IntArray]]:
        """Each factory's ticks and prices. Those with one tariff share them."""
        instance, known = self.instance, {}
        tariffs = instance.plant.tariffs or (None,) * instance.n_factories
        keys = [tariff or int(flat) for tariff, flat in zip(tariffs, self.rates.least, strict=True)]
        for factory, key in enumerate(keys):
            if key not in known:
                begins, prices, unit, _ = price_steps(instance, factory, instance.longest)
                known[key] = begins, Scaled(prices, unit).in_units_of(self.rates.price_unit)
        return [known[key] for key in keys]

    @cached_property
    def curves(self) -> list[list[Curve]]:
        """[factory][machine]. Those with the same prices and hours are one object."""
        known: dict[tuple[int, MachineHours], Curve] = {}

        def curve(steps: tuple[IntArray, IntArray], hours: MachineHours) -> Curve:
            if (key := (id(steps), hours)) not in known:
                known[key] = Curve.of(*steps, hours)
            return known[key]

        machines = range(self.instance.n_machines)
        return [
            [curve(steps, self.instance.hours_of(factory, machine)) for machine in machines]
            for factory, steps in enumerate(self.steps)
        ]

    def surcharge(self, factory: int, jobs: Sequence[int], starts: IntArray, ends: IntArray) -> int:
        """Return a line's, given its timetable with a row for each position."""
        times = self.instance.ticks_in(factory)[list(jobs)]
        cost = self.bases[factory] - int(self.prepaid[list(jobs), factory].sum())
        since = standby_starts(self.instance, factory, starts, ends)
        for machine, curve in enumerate(self.curves[factory]):
            open_time = self.instance.hours_of(factory, machine).open_time
            begun = open_time(starts[:, machine])
            before = curve.total(begun)
            cost += int(
                self.power[machine] * (curve.total(begun + times[:, machine]) - before).sum()
            )
            if self.standby[machine]:
                gaps = before - curve.total(open_time(since[:, machine]))
                cost += int(self.standby[machine] * gaps.sum())
        return cost
