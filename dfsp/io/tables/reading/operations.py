"""Tables with one row per operation: its job's name, and the order of the machines."""

from difflib import SequenceMatcher
from itertools import combinations, pairwise
from typing import Any

import numpy as np

from dfsp.core.errors import InputError
from dfsp.io.draft import Hints, listed
from dfsp.io.tables.cells.numbers import is_count
from dfsp.io.tables.cells.vocabulary import folded, in_number_order, in_series
from dfsp.io.tables.grid import Cells
from dfsp.io.tables.layout import Role
from dfsp.io.tables.reading.book import Book
from dfsp.io.tables.reading.fields import Field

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
    steps = _steps(field, names) if grid.columns_of(Role.STEP) else {}
    if grid.machines:
        known = {folded(name): name for name in seen} | {name: name for name in seen}
        if absent := [name for name in grid.machines if folded(name) not in known]:
            raise InputError(f"--columns names {absent[0]!r}, but there are {listed(seen)}")
        order = [known.get(name) or known[folded(name)] for name in grid.machines]
        if unused := [name for name in seen if name not in order]:
            hints.notices.append(f"ignored, as --columns does not name them: {listed(unused)}")
        return order
    if steps and all(map(is_count, steps.values())):
        return sorted(seen, key=lambda name: int(steps[name]))
    routes: dict[tuple[str, str], dict[str, None]] = {}
    jobs = job_names(field, hints)
    for job, site, name in zip(jobs, field.keys(Role.FACTORY).texts, names, strict=True):
        routes.setdefault((job, site), {})[name] = None
    order = _common_order({tuple(route) for route in routes.values()}, seen)
    if in_number_order(order) not in (None, order):
        raise InputError(
            f"the machines are listed as {listed(order)}, which is not the order of their "
            "numbers; give their order with --columns"
        )
    return order


def _common_order(routes: set[tuple[str, ...]], names: list[str]) -> list[str]:
    earlier: dict[str, set[str]] = {name: set() for name in names}
    for before, name in (pair for route in routes for pair in pairwise(route)):
        earlier[name].add(before)
    order: list[str] = []
    while earlier:
        ready = [name for name, before in earlier.items() if before.isdisjoint(earlier)]
        if not ready:
            raise InputError(
                "the jobs list the machines in different orders; routes are not part of this "
                "problem. If the rows are only shuffled, give the machines' order with --columns"
            )
        if len(ready) > 1 and any(len(route) > 1 for route in routes):
            raise InputError(
                f"no job visits both {ready[0]!r} and {ready[1]!r}; parallel machines are not part "
                "of this problem. If they follow each other, give their order with --columns"
            )
        order.append(ready[0])
        del earlier[ready[0]]
    return order


def _steps(field: Field, names: list[str]) -> dict[str, str]:
    """Return each machine's step, which must be its own and the same for every job."""
    steps, owners, keys = dict[str, str](), dict[str, str](), field.keys(Role.STEP)
    for at, (name, step) in enumerate(zip(names, keys.texts, strict=True)):
        if steps.setdefault(name, step) != step or owners.setdefault(step, name) != name:
            raise InputError(
                f"{keys.place(at)}: steps and machines do not pair up as in earlier rows; routes "
                "and parallel machines are not part of this problem"
            )
    return steps


def require_all_visits(times: Any, book: Book) -> None:
    """Give the machines that a job skips a time of 0, if the user allows that."""
    visited = times != np.array(None)
    gaps, names = ~visited & visited.any(axis=2, keepdims=True), book.products.names
    if not (short := np.flatnonzero(gaps.any(axis=(0, 2))).tolist()):
        return
    if len(names) > 1 and visited.sum(axis=2).max() == 1 and not book.grids[0].machines:
        raise InputError(
            "no job visits more than one machine; parallel machines are not part of this problem"
        )
    for one, other in combinations(short[:_MOST_COMPARED], 2):
        pair = names[one], names[other]
        parts = not in_series(pair)[0] and not (visited[:, one] & visited[:, other]).any()
        if parts and SequenceMatcher(None, folded(pair[0]), folded(pair[1])).ratio() > 0.8:
            raise InputError(
                f"jobs {pair[0]!r} and {pair[1]!r} look like parts of one job; spell them alike, "
                "or give each a time on every machine"
            )
    if book.hints.blanks != "zero":
        absent = book.machines.names[gaps[:, short[0]].any(axis=0).argmax()]
        raise InputError(
            f"job {names[short[0]]!r} has no time on machine {absent!r}; add it or check the "
            "spelling, or if jobs skip the machines where they have no time, use --blanks zero"
        )
    book.hints.notices.append(
        f"these jobs skip some machines: {listed([names[at] for at in short])}"
    )
    times[gaps] = 0
