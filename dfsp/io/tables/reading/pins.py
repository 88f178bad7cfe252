"""Pins: the factory that must make a job, and its position among the jobs that begin a line."""

from dfsp.core.errors import InputError
from dfsp.io.draft import Draft, listed
from dfsp.io.tables.cells.contents import is_blank
from dfsp.io.tables.cells.numbers import Value
from dfsp.io.tables.grid import Cells
from dfsp.io.tables.layout import Role
from dfsp.io.tables.reading.book import Book
from dfsp.io.tables.reading.fields import Field
from dfsp.io.tables.reading.names import EVERY, Names
from dfsp.io.tables.reading.scale import as_it_stands


def read_pins(book: Book, draft: Draft) -> None:
    pins, positions = book.fields(Role.PIN), book.fields(Role.POSITION)
    if not (pins or positions):
        return
    factories, jobs = book.all_factories(), book.jobs.names

    def place(job: int, some: list[Field]) -> str:
        cells = ((field, *cell) for field in some for cell in book.jobs_of(field).items())
        return next(field.place(at) for field, at, about in cells if job in about)

    homes = book.per_job(pins, lambda field: _factories(field, factories))
    pinned = {job: home for job, home in enumerate(homes) if home is not None}
    by_factory = draft.times[0][0] is None or isinstance(draft.times[0][0], list)
    for job, home in pinned.items():
        if by_factory and draft.times[home][job] is None:
            raise InputError(
                f"{place(job, pins)}: {jobs[job]!r:.40} is pinned to "
                f"{factories.names[home]!r:.40}, which cannot make it"
            )
    lines: list[dict[Value, int]] = [{} for _ in factories.names]
    for job, position in enumerate(book.per_job(positions, lambda field: _positions(field, book))):
        if position is None:
            continue
        if job not in pinned and len(factories) > 1:
            raise InputError(
                f"{place(job, positions)}: {jobs[job]!r:.40} has a position, so it needs its "
                "factory too, under 'Fixed factory'"
            )
        if (other := lines[pinned.get(job, 0)].setdefault(position, job)) != job:
            raise InputError(
                f"{place(job, positions)}: {jobs[job]!r:.40} and {jobs[other]!r:.40} both have "
                f"position {position} in one factory; give each its own"
            )
    for name, line in zip(factories.names, lines, strict=True):
        if line and max(line) != len(line):
            book.hints.notices.append(
                f"the fixed positions in factory {name!r:.40} are {listed(sorted(line))}; those "
                "jobs begin its line in that order, with no other job before or between them"
            )
    draft.pinned = {jobs[job]: factories.names[home] for job, home in pinned.items()} or None
    if any(lines):
        draft.fixed = [[jobs[line[position]] for position in sorted(line)] for line in lines]


def _factories(field: Field, factories: Names) -> list[int | None]:
    """A dash or `any` leaves the job free."""
    named = [at for at in field.given if not is_blank(field.texts[at])]
    found = factories.positions(Cells(field.texts, field.place, field.line), named, wild=True)
    return [None if found.get(at) == EVERY else found.get(at) for at in range(len(field.texts))]


def _positions(field: Field, book: Book) -> list[int | None]:
    numbers = field.numbers(book.hints, as_it_stands)
    for at, number in enumerate(numbers):
        if number is not None and (number < 1 or number != int(number)):
            raise InputError(
                f"{field.place(at)}: a position is a whole number from 1, or a blank, not "
                f"{field.texts[at]!r:.40}"
            )
    return [None if number is None else int(number) for number in numbers]
