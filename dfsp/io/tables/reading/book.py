"""The tables of one file, and what they have to agree on: its names and its units."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from dfsp.io.draft import Hints
from dfsp.io.questions import asking, leaving_out
from dfsp.io.tables.cells.vocabulary import folded
from dfsp.io.tables.grid import Grid
from dfsp.io.tables.layout import Role
from dfsp.io.tables.reading.faults import read_or_ask
from dfsp.io.tables.reading.fields import Field, fields
from dfsp.io.tables.reading.names import Names, numbered, require_once
from dfsp.io.tables.reading.scale import Scale

Fact = TypeVar("Fact")
Reader = Callable[[Field], Sequence[Fact | None]]


@dataclass
class Book:
    grids: list[Grid]
    hints: Hints
    scale: Scale
    machines: Names
    factories: Names
    products: Names  # what has times. They are the jobs, unless a table of orders names them
    products_in: dict[Grid, list[int]]  # that of each row in the tables of times
    orders: Grid | None = None

    def __post_init__(self) -> None:
        self.jobs, self.product_of = self.products, list(range(len(self.products)))

    def fields(self, *roles: Role) -> list[Field]:
        return [field for field in fields(self.grids, *roles) if any(field.texts)]

    def all_factories(self) -> Names:
        """Those that the file lists, or else as many numbers as the options make them."""
        count = self.hints.factories or len(self.factories) or 1
        return self.factories if len(self.factories) == count else Names("factory", numbered(count))

    def jobs_of(self, field: Field) -> dict[int, list[int]]:
        """Return the jobs that each filled cell is about."""
        if field.grid is self.orders:
            return {at: [at] for at in field.given}
        if field.grid.columns_of(Role.JOB) and field.grid not in self.products_in:
            found = self.jobs.positions(keys := field.keys(Role.JOB), field.given)
            require_once(keys, found.items())
            return {at: [job] for at, job in found.items()}
        made: list[list[int]] = [[] for _ in self.products.names]
        for job, product in enumerate(self.product_of):
            made[product].append(job)
        return {at: made[product] for at, product in self.products_of(field).items()}

    def place_of(self, job: int, field: Field) -> str:
        """Name the cell that is about a job, filled or not, or else the column."""
        rows = self.products_in.get(field.grid)
        names = field.names().texts
        own = map(folded, (self.jobs.names[job], self.products.names[self.product_of[job]]))
        found = [rows.index(self.product_of[job])] if rows and self.product_of[job] in rows else []
        found += (at for name in own for at, text in enumerate(names) if folded(text) == name)
        return field.place(found[0]) if found else field.grid.sheet.at(field.line)

    def products_of(self, field: Field) -> dict[int, int]:
        if known := self.products_in.get(field.grid):
            return dict(enumerate(known))
        role = Role.PRODUCT if field.grid.columns_of(Role.PRODUCT) else Role.JOB
        return self.products.positions(field.keys(role), field.given)

    def per_job(self, some: Iterable[Field], read: Reader[Fact]) -> list[Fact | None]:
        return _gather(self.jobs, some, read, self.jobs_of)

    def per_machine(self, some: Iterable[Field], read: Reader[Fact]) -> list[Fact | None]:
        def owners(field: Field) -> dict[int, list[int]]:
            if not field.rows and field.grid is self.grids[0]:
                return {at: [at] for at in field.given}
            found = self.machines.positions(field.keys(Role.MACHINE), field.given)
            return {at: [machine] for at, machine in found.items()}

        return _gather(self.machines, some, read, owners)


def _gather(
    names: Names,
    some: Iterable[Field],
    read: Reader[Fact],
    owners: Callable[[Field], dict[int, list[int]]],
) -> list[Fact | None]:
    """Put the values into the order of the names. What is said twice must agree."""
    facts: list[Fact | None] = [None] * len(names)
    sources: dict[int, tuple[Field, int]] = {}
    for field in some:
        found = owners(field)
        values = read_or_ask(field, read)
        pairs = ((at, owner) for at, some in found.items() for owner in some)
        for at, owner in (pair for pair in pairs if values[pair[0]] is not None):
            other, first = sources.setdefault(owner, (field, at))
            if facts[owner] not in (None, values[at]):
                cause = f"{names.names[owner]!r:.40} is listed twice, and it is not as in "
                lines = dict.fromkeys((other.line, field.line))
                without = (leaving_out(line.name, f"Leave out {line}") for line in lines)
                raise asking(field.place(at), f"{cause}{other.place(first)}; keep one", *without)
            facts[owner] = values[at]
    return facts
