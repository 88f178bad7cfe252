"""The times of each job: from one table or several, for every factory or for one."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from dfsp.core.errors import InputError
from dfsp.core.limits import require_size
from dfsp.core.numbers import exact
from dfsp.io.draft import listed
from dfsp.io.flags import NO_WORDS
from dfsp.io.questions import asking
from dfsp.io.tables.cells.contents import is_blank
from dfsp.io.tables.cells.numbers import Value
from dfsp.io.tables.cells.vocabulary import folded
from dfsp.io.tables.layout import OF_TIMES, WIDE, Holds, Role
from dfsp.io.tables.our_words import CANNOT
from dfsp.io.tables.reading import operations
from dfsp.io.tables.reading.book import Book
from dfsp.io.tables.reading.faults import read_or_ask
from dfsp.io.tables.reading.fields import Field
from dfsp.io.tables.reading.names import EVERY
from dfsp.io.tables.reading.opening import time_fields
from dfsp.io.tables.reading.quantities import Quantities, rounded
from dfsp.io.tables.reading.scale import as_it_stands

_SKIPPED = ("n/a", "n.a.", "skip", "none")  # like a blank
_MOST_SHARE = 2  # a larger efficiency is in percent
_CANNOT = (NO_WORDS - {"0"}) | {"cannot", "can't", "n/a", "impossible", "not possible"}


def read_times(book: Book, quantities: Quantities) -> list[Any]:
    """Return a row for each job, or such a table for each factory."""
    grids = [grid for grid in book.grids if grid.holds in (*OF_TIMES, *WIDE)]
    tables = [own for grid in grids if (own := time_fields([grid]))]
    sites = len(book.factories) * any(any(own[0].keys(Role.FACTORY).texts) for own in tables)
    require_size(len(book.jobs), len(book.machines), max(sites, 1))
    stated = _Stated(book, sites)
    for own in tables:
        stated.enter(own)
    if book.grids[0].holds not in WIDE:
        operations.require_all_visits(stated.times, book)
    rows = [stated.rows(site, quantities) for site in range(sites) or [EVERY]]
    if shares := _efficiencies(book):
        rows = [[row and list(map(_slowed, row, shares)) for row in table] for table in rows]
    for job, product in enumerate(book.product_of):
        if not any(table[job] for table in rows):
            places = [f"{place}: " for (_, of), place in stated.barred.items() if of == product]
            raise InputError(
                f"{''.join(places[-1:])}no factory can make {book.jobs.names[job]!r:.40}; allow it "
                "in one, or take it out of the workbook"
            )
    return rows if sites else rows[0]


def _efficiencies(book: Book) -> list[Fraction]:
    """Return each machine's, as a share. A spreadsheet keeps 85% as 0.85."""

    def read(field: Field) -> list[Fraction | None]:
        bare = [type(text)(text.removesuffix("%").strip()) for text in field.texts]
        numbers = replace(field, texts=bare).numbers(book.hints, as_it_stands)
        if 0 in numbers:
            raise InputError(f"{field.place(numbers.index(0))}: an efficiency cannot be 0")
        shares: list[Fraction | None] = []
        for number, text in zip(numbers, field.texts, strict=True):
            share = None if number is None else exact(number, "an efficiency")
            shares.append(share / 100 if share and (share > _MOST_SHARE or "%" in text) else share)
        return shares

    fields = book.fields(Role.EFFICIENCY)
    shares = [share or Fraction(1) for share in book.per_machine(fields, read)]
    if set(shares) == {1}:
        return []
    book.hints.notices.append(f"the times were divided by {fields[0].line.label!r:.40}")
    return shares


def _slowed(time: Value, efficiency: Fraction) -> Value:
    return rounded(exact(time, "a time") / efficiency)


class _Stated:
    """What the tables say, by factory, product and machine. The last factory stands for every."""

    def __init__(self, book: Book, sites: int) -> None:
        shape = sites + 1, len(book.products), len(book.machines)
        self.book = book
        self.times, self.units = np.full(shape, None), np.full(shape, None)
        self.barred: dict[tuple[int, int], str] = {}  # a factory and a product, and the cell

    def enter(self, own: list[Field]) -> None:
        """Take the columns of times of one table."""
        book, grid, rows = self.book, own[0].grid, range(len(own[0].rows))
        sites = book.factories.positions(own[0].keys(Role.FACTORY), rows, wild=True)
        refusals = _refusals(own) if len(self.times) > 1 and grid.holds in WIDE else {}
        for number, field in enumerate(own):
            products = book.products_of(field)
            for at in (at for at in refusals if at in products and refusals[at] is field):
                self.barred[sites[at], products[at]] = field.place(at)
            skips = {text for text in set(field.texts) if text.casefold() in _SKIPPED}
            skipped = [at for at in rows if field.texts[at] in skips] if skips else []
            field = field.without([*refusals, *skipped]) if refusals or skipped else field
            times, units = read_or_ask(field, book.scale.durations), field.units()
            if None in times and grid.holds is not Holds.FACTORY_TIMES:
                for at in (at for at in rows if times[at] is None and at not in refusals):
                    times[at] = self._blank(field, at)
            machines = self._machines(field, number, times)
            kept = [at for at in machines if at in products]
            spots = [list(map(found.__getitem__, kept)) for found in (sites, products, machines)]
            flat = np.ravel_multi_index(np.array(spots, dtype=int), self.times.shape, mode="wrap")
            self._require_new(flat, field, kept)
            for table, values in ((self.times, times), (self.units, units)):
                table.flat[flat] = np.fromiter(map(values.__getitem__, kept), object)

    def _require_new(self, flat: Any, field: Field, rows: list[int]) -> None:
        again = np.ones(len(flat), dtype=bool)
        again[np.unique(flat, return_index=True)[1]] = False
        if (again := again | (self.times.flat[flat] != np.array(None))).any():
            _, product, machine = np.unravel_index(flat[again.argmax()], self.times.shape)
            job, name = self.book.products.names[product], self.book.machines.names[machine]
            raise InputError(
                f"{field.place(rows[again.argmax()])}: job {job!r:.40} visits {name!r:.40} a "
                "second time; repeated visits and parallel machines are not part of this problem"
            )

    def _blank(self, field: Field, at: int) -> int:
        if self.book.hints.blanks is None:
            raise asking(
                field.place(at), "the time is missing; does the job skip this?", operations.SKIPS
            )
        return 0

    def _machines(self, field: Field, number: int, times: list[Any]) -> dict[int, int]:
        book, given = self.book, [at for at, time in enumerate(times) if time is not None]
        if field.grid.holds not in WIDE:
            return book.machines.positions(operations.machine_names(field, book.hints), given)
        if field.grid is book.grids[0]:  # whose headings may be blank
            return dict.fromkeys(given, number)
        return book.machines.positions(field.keys(Role.MACHINE), given)

    def rows(self, site: int, quantities: Quantities) -> list[Any]:
        """Return each job's times in a factory, or `None` if it cannot make the job."""
        book, absent = self.book, np.equal(self.times[site], np.array(None))
        times, units = (
            np.where(absent, t[EVERY], t[site]).tolist() for t in (self.times, self.units)
        )
        rows, lacking = [], []
        for job, (name, product) in enumerate(zip(book.jobs.names, book.product_of, strict=True)):
            row, barred = times[product], (site, product) in self.barred
            if not barred and 0 < row.count(None) < len(row):
                machine, factory = book.machines.names[row.index(None)], book.factories.names[site]
                raise InputError(f"{name!r:.40} has no time on {machine!r:.40} in {factory!r:.40}")
            if None in row and not barred:
                lacking.append(name)
            rows.append(
                None if barred or None in row else quantities.times(job, row, units[product])
            )
        if lacking and site != EVERY:
            notice = f"has no times for {listed(lacking)}, so it cannot make them"
            book.hints.notices.append(f"{book.factories.names[site]!r:.40} {notice}")
        return rows


def _refusals(own: list[Field]) -> dict[int, Field]:
    """Find the rows that say that a factory cannot make a job, and the column that does so."""
    found: dict[int, Field] = {}
    for at in range(len(own[0].rows)):
        given = {field: field.texts[at] for field in own if field.texts[at]}
        words = {field: folded(cell) for field, cell in given.items() if not cell.isdigit()}
        for field, word in words.items():
            if field.grid.holds is Holds.FACTORY_TIMES and (is_blank(word) or word == "x"):
                raise InputError(
                    f"{field.place(at)}: write 0 if the job skips the machine, or {CANNOT} if the "
                    f"factory cannot make it, not {word!r}"
                )
            if word in _CANNOT and sum(word in _CANNOT for word in words.values()) < len(given):
                raise InputError(
                    f"{field.place(at)}: it says that the factory cannot make the job, but the "
                    "row has times too; clear them, or write 0 if the job only skips this machine"
                )
            if word in _CANNOT:
                found.setdefault(at, field)
    return found
