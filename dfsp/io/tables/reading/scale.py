"""The units of the instance, which are one of time and one currency, and each quantity in them."""

from collections.abc import Sequence
from fractions import Fraction

from dfsp.core.dates import SECONDS_IN
from dfsp.core.errors import InputError
from dfsp.io.draft import Hints, unit_question
from dfsp.io.tables.cells.contents import CLOCK
from dfsp.io.tables.cells.numbers import HOURS_NOTICE, Value
from dfsp.io.tables.cells.units import Unit, unit_in
from dfsp.io.tables.reading.fields import Field
from dfsp.io.text import about


class Scale:
    """Each method that takes a unit, and the place that states it, returns that unit's size."""

    def __init__(self, times: Sequence[Field], hints: Hints) -> None:
        self.hints, self.time = hints, hints.unit or ""
        self.assumed = ""  # the unit of times that state none, if another quantity suggests it
        self.rescaled = False  # a cost was converted, so results need the unit
        self._currencies = hints.currencies
        self._settle(times)

    def _settle(self, times: Sequence[Field]) -> None:
        """The unit is that of the times. Only the user can choose among several."""
        found = [(field, field.stated()) for field in times]
        stated = {unit.time: place for _, units in reversed(found) for unit, place in units.items()}
        in_cells = any(unit.time for field, units in found if not field.line.unit for unit in units)
        bare = stated.pop("", None)
        if bare and in_cells:
            stated["no unit"] = bare
        units = sorted(stated)
        if len(units) > 1 and not self.time:
            places = " and ".join(map(stated.__getitem__, units[:2]))
            cause = f"times are in {' and '.join(units[:2])}; which unit should the plan have?"
            offered = [unit for unit in SECONDS_IN if unit in units or "no unit" in units]
            raise unit_question(places, cause, offered)
        speeds = any(unit.speed for _, own in found for unit in own)
        for unit in units if len(units) == 1 else []:
            if self.time not in ("", unit) and unit in SECONDS_IN and not (bare or speeds):
                raise InputError(
                    f"{stated[unit]}: the unit is given as {self.time}, but the file's times are "
                    f"in {unit}; give that one, or correct the heading with --as"
                )
            self.time = self.time or unit
            if bare:
                notice = f"{stated[unit]} is in {unit}; times with no unit were read in {self.time}"
            elif any(CLOCK.fullmatch(field.texts[0]) for field in times) and unit == "hours":
                notice = HOURS_NOTICE
            elif all(unit_in(field.line.heading).time or self.hints.unit for field in times):
                continue
            else:
                notice = f"the times are in {self.time}, and so are deadlines and results"
            self.hints.notices.append(notice)

    def _ratio(self, unit: Unit, place: str, *, rate: bool = False) -> Fraction:
        if unit.time and not self.time and unit.time != self.assumed:
            # Lead times in days are common beside times in hours or minutes.
            stated = f"{place} is {'for' if rate else 'in'} {unit.time}"
            if self.assumed or not (rate or unit.time in ("seconds", "minutes", "hours")):
                raise unit_question("", f"{stated}, and the times name no unit; what is theirs?")
            self.assumed = unit.time
            self.hints.notices.append(
                f"{stated}, so the times are taken to be in {unit.time}; see --unit"
            )
        if unit.time in ("", self.time or self.assumed):
            return Fraction(1)
        with about(place):
            return unit.size("time") / Unit(time=self.time).size("time")

    def duration(self, unit: Unit, place: str) -> Fraction:
        _require_only(unit, place, "time", "time", "amount")
        return self._ratio(unit, place)

    def durations(self, field: Field) -> list[Value | None]:
        stated = {unit.time: place for unit, place in field.stated().items()}
        if "" in stated and len(stated) > 1 and not self.time:
            raise unit_question(
                stated[""], "it has no unit, unlike others; what is that of the times?"
            )
        return field.numbers(self.hints, self.duration)

    def money(self, unit: Unit, place: str) -> Fraction:
        if unit.currency:
            self._currencies.setdefault(unit.currency, f"{place} is in {unit.currency.upper()}")
        if len(self._currencies) > 1:
            places = ", but ".join(self._currencies.values())
            raise InputError(f"the costs are in several currencies: {places}; use one")
        return unit.size("money")

    def cost(self, unit: Unit, place: str) -> Fraction:
        _require_only(unit, place, "cost per unit of time", "money", "currency", "time", "energy")
        period = self._ratio(unit, place, rate=True) * (unit.number or 1)
        if period != 1:
            self.rescaled = True
            self.hints.notices.append(
                f"the costs {unit.keeping('time').text(rate=True)} were converted to {self.time}"
            )
        return self.money(unit, place) / period / unit.size("energy")

    def price(self, unit: Unit, place: str) -> Fraction:
        _require_only(unit, place, "price of energy", "money", "currency", "energy")
        return self.money(unit, place) / unit.size("energy") / (unit.number or 1)

    def power(self, unit: Unit, place: str) -> Fraction:
        _require_only(
            unit, place, "power", *(("energy", "time") if unit.time and unit.energy else ("power",))
        )
        with about(place):
            if unit.energy:
                return unit.size("energy") * SECONDS_IN["hours"] / unit.size("time")
            return unit.size("power")


def as_it_stands(unit: Unit, place: str) -> Fraction:
    _require_only(unit, place, "number", "amount", "money")
    return unit.size("money")  # such as thousands


def _require_only(unit: Unit, place: str, what: str, *dimensions: str) -> None:
    if unit._replace(number=0) != unit.keeping(*dimensions)._replace(number=0):
        raise InputError(
            f"{place} is in {unit}, which is no {what}; correct it, or use --ignore or --as"
        )
