"""From a time or a cost per piece, per 100, per kg or per batch to that of the whole job."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache

from dfsp.core.errors import InputError
from dfsp.core.numbers import SECONDS_PER_HOUR, exact, is_decimal
from dfsp.io.tables.cells.numbers import Value
from dfsp.io.tables.cells.units import Unit
from dfsp.io.tables.layout import Role
from dfsp.io.tables.reading.book import Book
from dfsp.io.tables.reading.fields import Field
from dfsp.io.tables.reading.scale import as_it_stands

Amount = tuple[Fraction, Unit]


class Quantities:
    def __init__(self, book: Book, per_piece: bool) -> None:
        self.book, self.per_piece = book, per_piece
        self._of_jobs = cache(self._read)  # a column that nothing needs may hold anything
        self._count = cache(self._times_over)

    def times(self, job: int, values: list[Value], units: Sequence[Unit | None]) -> list[Value]:
        if not (self.per_piece or any(unit.amount for unit in set(units) if unit)):
            return values
        return [self.whole(job, v, unit or Unit()) for v, unit in zip(values, units, strict=True)]

    def whole(self, job: int, value: Value, unit: Unit) -> Value:
        if unit.speed and not self._of_jobs(Role.QUANTITY):
            raise InputError(f"a speed such as {unit} needs a column of quantities")
        each = value if isinstance(value, Fraction) else exact(value, "a time")
        return rounded(each * self._count(job, unit.amount, unit.number))

    def _amounts(self, field: Field) -> list[Amount | None]:
        pairs = zip(field.numbers(self.book.hints, as_it_stands), field.units(), strict=True)
        return [None if n is None else (exact(n, "a quantity"), u or Unit()) for n, u in pairs]

    def _read(self, role: Role) -> list[Amount | None] | None:
        found = self.book.fields(role)
        return self.book.per_job(found, self._amounts) if found else None

    def _of(self, role: Role, job: int) -> Amount | None:
        if not (amounts := self._of_jobs(role)):
            return None
        if not (amount := amounts[job]) or not (amount[0] or role is Role.QUANTITY):
            place = self.book.place_of(job, self.book.fields(role)[0])
            raise InputError(f"{place}: the {role} of {self.book.jobs.names[job]!r:.40} is missing")
        return amount

    def _times_over(self, job: int, per: str, number: int) -> Fraction:
        """Return how many times a job takes what is stated `per` so many pieces or the like."""
        notices, stated = self.book.hints.notices, Unit(amount=per, number=number)
        if per == "order" or not (per or self.per_piece):
            return Fraction(1)
        if not (ordered := self._of(Role.QUANTITY, job)):
            notices.append(f"what is stated {stated} counts once, as no column gives quantities")
            return Fraction(1)
        (quantity, unit), lot = ordered, Fraction(number)
        if (done := self._of_jobs(Role.DONE)) and (made := done[job]):
            quantity -= made[0]
        if not lot and (size := self._of(Role.BATCH_SIZE if per == "batch" else Role.BASE, job)):
            lot = size[0] * _ratio(size[1].amount, unit.amount)
        if per == unit.amount == "batch":
            return quantity
        if per == "batch":
            notices.append(f"what is stated per batch counts once for each {per if lot else 'job'}")
            return Fraction(math.ceil(quantity / lot) if lot else 1)
        if not self.per_piece:
            label = self.book.fields(Role.QUANTITY)[0].line.label
            notices.append(f"what is stated {stated} was multiplied by {label!r:.40}")
        return quantity * _ratio(unit.amount, per) / (lot or 1)


def rounded(time: Fraction) -> Value:
    """A quotient such as 1000/700 is rounded to a 3600th, which is a second in an hour."""
    if not is_decimal(time * SECONDS_PER_HOUR):
        time = Fraction(round(time * SECONDS_PER_HOUR), SECONDS_PER_HOUR)
    return int(time) if time.denominator == 1 else time


def _ratio(amount: str, other: str) -> Fraction:
    """An amount that names no unit is in that of the other."""
    if not (amount and other) or amount == other:
        return Fraction(1)
    if {amount, other} != {"kg", "t"}:
        raise InputError(f"the amounts are in both {amount} and {other}; use one, or --as")
    return Unit(amount=amount).size("amount") / Unit(amount=other).size("amount")
