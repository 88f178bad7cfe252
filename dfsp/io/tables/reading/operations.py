"""Tables with one row per operation: its job's name, and the order of the machines."""

from difflib import SequenceMatcher
from itertools import combinations, pairwise
from typing import Any

import numpy as np

from dfsp.core.errors import InputError
from dfsp.io.draft import Hints, listed
from dfsp.io.questions import Answer, OpenQuestions, asking, leaving_out
from dfsp.io.tables.cells.numbers import is_count
from dfsp.io.tables.cells.vocabulary import folded, in_number_order, in_series
from dfsp.io.tables.grid import Cells
from dfsp.io.tables.layout import Role
from dfsp.io.tables.reading.book import Book
from dfsp.io.tables.reading.fields import Field

SKIPS = Answer("Yes: give it a time of 0 there, in its turn", ("--blanks", "zero"))

_MOST_COMPARED = 200


def job_names(field: Field, hints: Hints) -> list[str]:
    grid, keys = field.grid, field.names()
    if keys.texts != grid.column(grid.columns_of(Role.JOB, Role.PRODUCT)[0], field.rows):
        hints.notices.append("rows with no job's name were read as part of the job above them")
    ignored = {row.label for row in grid.rows if row.by_option and row.role is Role.OTHER}
    if left := ignored.intersection(keys.texts):
        raise InputError(f"--ignore leaves a part of job {min(left)!r:.40}; name it in every row")
    return _in_one_spelling(keys, field.keys(Role.MACHINE).texts, hints)


def machine_names(field: Field, hints: Hints) -> Cells:
    keys, jobs = field.keys(Role.MACHINE), field.names().texts
    return keys._replace(texts=_in_one_spelling(keys, jobs, hints))


def _in_one_spelling(keys: Cells, partners: list[str], hints: Hints) -> list[str]:
    """Join names that differ only in case, accents or stops, unless an operation then repeats."""
    names, first = keys.texts, dict[str, str]()
    if "" in names:
        raise InputError(f"{keys.place(names.index(''))}: it is blank")
    spellings = {name: folded(name).strip(".*").replace(" ", "") for name in dict.fromkeys(names)}
    usual = {name: first.setdefault(spelling, name) for name, spelling in spellings.items()}
    joined = [usual[name] for name in names]
    if len(first) == len(usual) or len(set(zip(joined, partners, strict=True))) < len(names):
        return names
    varied = [name for name in usual if usual[name] != name]
    hints.notices.append(f"read as other spellings of earlier names: {listed(varied)}")
    return joined


def machines(field: Field, hints: Hints) -> list[str]:
    """Return the machines in their order: as the layout, the steps or every job's rows have it."""
    grid = field.grid
    names = machine_names(field, hints).texts
    seen = list(dict.fromkeys(names))
    if grid.machines:
        known = {folded(name): name for name in seen} | {name: name for name in seen}
        if absent := [name for name in grid.machines if folded(name) not in known]:
            raise InputError(f"--columns names {absent[0]!r}, but there are {listed(seen)}")
        given = [known.get(name) or known[folded(name)] for name in grid.machines]
        if unused := [name for name in seen if name not in given]:
            hints.notices.append(f"ignored, as --columns does not name them: {listed(unused)}")
        return given
    routes = _routes(field, names, hints)
    order = _common_order(routes, seen)
    if order is None:
        longest = max(routes, key=len)
        order = [*longest, *(name for name in seen if name not in longest)]
        cause = "the jobs visit the machines in different orders, and dfsp has no routes"
        raise asking(grid.sheet.place, cause, _in_order(order))
    numbered = in_number_order(order)
    if numbered and numbered != order and not grid.columns_of(Role.STEP):
        cause = "the machines are not listed in the order of their numbers"
        raise asking(grid.sheet.place, cause, _in_order(order), _in_order(numbered))
    return order


def _in_order(machines: list[str]) -> Answer:
    text = f"Every job goes through {', '.join(machines)}"
    return Answer(text, ("--columns", ",".join(machines)))


def _routes(field: Field, names: list[str], hints: Hints) -> list[tuple[str, ...]]:
    """Return the different routes. Each job may number its steps in its own way."""
    steps = field.keys(Role.STEP).texts
    numbered = all(map(is_count, steps))
    visits: dict[tuple[str, str], dict[int, int]] = {}
    jobs = zip(job_names(field, hints), field.keys(Role.FACTORY).texts, strict=True)
    for at, job in enumerate(jobs):
        first = visits.setdefault(job, {}).setdefault(int(steps[at]) if numbered else at, at)
        if names[first] != names[at]:
            raise _alternatives(field, at, [names[first], names[at]])
    routes = (
        tuple(dict.fromkeys(names[own[step]] for step in sorted(own))) for own in visits.values()
    )
    return list(dict.fromkeys(routes))


def _alternatives(field: Field, at: int, pair: list[str]) -> OpenQuestions:
    line = field.grid.lines_of(Role.MACHINE)[0]
    answers = [leaving_out(line.cell(name), f"Plan without {name!r:.40}") for name in pair[::-1]]
    cause = f"one step has {listed(pair)}, and parallel machines are not part of this problem"
    return asking(field.place(at), cause, *answers)


def _common_order(routes: list[tuple[str, ...]], names: list[str]) -> list[str] | None:
    earlier: dict[str, set[str]] = {name: set() for name in names}
    for before, name in (pair for route in routes for pair in pairwise(route)):
        earlier[name].add(before)
    order: list[str] = []
    while earlier:
        ready = [name for name, before in earlier.items() if before.isdisjoint(earlier)]
        if not ready:
            return None
        order.append(ready[0])
        del earlier[ready[0]]
    return order


def require_all_visits(times: Any, book: Book) -> None:
    """Give the machines that a job skips a time of 0, if the user allows that."""
    visited = times != np.array(None)
    gaps, names = ~visited & visited.any(axis=2, keepdims=True), book.products.names
    times[gaps] = 0
    ordered = set(book.product_of)
    if not (short := [at for at in np.flatnonzero(gaps.any(axis=(0, 2))) if at in ordered]):
        return
    if len(names) > 1 and visited.sum(axis=2).max() == 1 and not book.grids[0].machines:
        raise InputError(
            "no job visits more than one machine; parallel machines are not part of this problem"
        )
    for one, other in combinations(short[:_MOST_COMPARED], 2):
        pair = names[one], names[other]
        parts = (
            not book.orders
            and not in_series(pair)[0]
            and not (visited[:, one] & visited[:, other]).any()
        )
        if parts and SequenceMatcher(None, folded(pair[0]), folded(pair[1])).ratio() > 0.8:
            raise InputError(
                f"jobs {pair[0]!r} and {pair[1]!r} look like parts of one job; spell them alike, "
                "or give each a time on every machine"
            )
    if book.hints.blanks != "zero":
        absent = book.machines.names[gaps[:, short[0]].any(axis=0).argmax()]
        cause = f"job {names[short[0]]!r} has no time on machine {absent!r}; does it skip that?"
        raise asking(book.grids[0].sheet.place, cause, SKIPS)
    skipping = listed([names[at] for at in short])
    book.hints.notices.append(f"these jobs skip some machines: {skipping}")
