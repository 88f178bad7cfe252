"""What the tables say of each job: its dates, its priority and its cost in each factory."""

from functools import partial
from typing import Any

from dfsp.core.numbers import exact
from dfsp.io.draft import Draft, listed
from dfsp.io.flags import NO_WORDS, YES_WORDS
from dfsp.io.tables.cells.numbers import Value
from dfsp.io.tables.cells.units import Unit
from dfsp.io.tables.cells.vocabulary import folded, says_just
from dfsp.io.tables.layout import LEVELS, OF_TIMES, RANKS, Role
from dfsp.io.tables.reading.book import Book, Reader
from dfsp.io.tables.reading.dates import read_dates
from dfsp.io.tables.reading.fields import Field
from dfsp.io.tables.reading.quantities import Quantities
from dfsp.io.tables.reading.scale import as_it_stands

_WEIGHTS = {"low": 1, "medium": 2, "high": 3, "urgent": 4}


def read_jobs(book: Book, quantities: Quantities, draft: Draft) -> None:
    dates = partial(read_dates, book=book)
    draft.release = _per_job(Role.RELEASE, dates, book)
    draft.due = _per_job(Role.DUE, dates, book)
    # Beside the times, priorities are read only if there are due dates for them to weigh.
    if draft.due or any(
        f.grid.holds not in OF_TIMES or f.line.by_option for f in book.fields(Role.PRIORITY)
    ):
        draft.priorities = _per_job(Role.PRIORITY, partial(_priorities, book=book), book)
    costs: dict[int, list[Field]] = {}
    for field in book.fields(Role.JOB_COST):
        sites = book.factories.positions(field.keys(Role.FACTORY), field.given)
        for site in set(sites.values()):
            costs.setdefault(site, []).append(
                field.without(at for at in sites if sites[at] != site)
            )

    def read_costs(field: Field) -> list[tuple[Value, Unit] | None]:
        pairs = zip(field.numbers(book.hints, book.scale.money), field.units(), strict=True)
        return [(cost, unit or Unit()) if cost else None for cost, unit in pairs]

    if costs:
        stated = zip(
            *(book.per_job(costs.get(site, []), read_costs) for site in range(len(book.factories))),
            strict=True,
        )
        draft.job_costs = [
            [cost and (quantities.whole(job, *cost) if cost[1].amount else cost[0]) for cost in row]
            for job, row in enumerate(stated)
        ]


def _per_job(role: Role, read: Reader[Value], book: Book) -> list[Any] | None:
    values = book.per_job(book.fields(role), read)
    return values if any(value is not None for value in values) else None


def _priorities(field: Field, book: Book) -> list[Value | None]:
    weights = {text: weight for text in dict.fromkeys(field.texts) if (weight := _weight_of(text))}
    worded = [at for at in field.given if field.texts[at] in weights]
    values = field.without(worded).numbers(book.hints, as_it_stands)
    if field.line.unit == RANKS:
        last = max((value for value in values if value is not None), default=0)
        ranked = (exact(last, "a rank") - exact(value or 0, "a rank") + 1 for value in values)
        values = [
            None if value is None else weight for value, weight in zip(values, ranked, strict=True)
        ]
    elif field.line.unit == LEVELS:
        values = [value if value is None else value + 1 for value in values]
        book.hints.notices.append(
            f"1 was added to each {field.line.label!r:.40}, so that no job's lateness is free"
        )
    elif 0 in values:
        book.hints.notices.append(
            f"{field.place(values.index(0))}: a priority of 0 makes that job's lateness free"
        )
    if weights:
        pairs = listed(
            [f"{text} is {weights[text]}" for text in sorted(weights, key=weights.__getitem__)]
        )
        book.hints.notices.append(
            f"{field.line.label!r:.40} weighs lateness: {pairs.replace(chr(39), '')}"
        )
    return [weights.get(text, value) for text, value in zip(field.texts, values, strict=True)]


def _weight_of(text: str) -> int:
    if not text.isdigit() and folded(text) in YES_WORDS | NO_WORDS:
        return 1 + (folded(text) in YES_WORDS)
    return next(
        (
            weight
            for word, weight in _WEIGHTS.items()
            if says_just(text.strip("0123456789 -.:()"), word)
        ),
        0,
    )
