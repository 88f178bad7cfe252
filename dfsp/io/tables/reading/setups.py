"""Setups: one before each job, or a matrix of changes for each machine."""

from typing import Any

import numpy as np

from dfsp.core.errors import InputError
from dfsp.core.limits import require_setups
from dfsp.io.draft import Draft, listed
from dfsp.io.questions import Answer, OpenQuestions, asking, leaving_out, together
from dfsp.io.tables.cells.vocabulary import meaning, says_just
from dfsp.io.tables.layout import BOTH_WAYS, Holds, Role
from dfsp.io.tables.reading.book import Book
from dfsp.io.tables.reading.families import end_of, read_families
from dfsp.io.tables.reading.faults import read_or_ask
from dfsp.io.tables.reading.fields import Field
from dfsp.io.tables.reading.names import EVERY, Names

_SAME = EVERY - 1
_NONE = np.array(None)


def read_setups(book: Book, draft: Draft) -> None:
    every = book.fields(Role.SETUP, Role.MATRIX, Role.CHANGEOVER)
    changes = [f for f in every if f.grid.holds is Holds.SETUPS or f.line.role is Role.CHANGEOVER]
    before = [field for field in every if field not in changes]
    if before and changes:
        answers = (
            together(
                f"Keep those of {kept[0].grid.sheet.at(kept[0].line)}", map(_leaving_out, others)
            )
            for kept, others in ((changes, before), (before, changes))
        )
        where = before[0].grid.sheet.at(before[0].line)
        raise asking(where, f"there are setups at {changes[0].place(0)} too; keep one", *answers)
    if before:
        _read_setups_before(before, book, draft)
    elif changes:
        kinds = read_families(changes, book, draft)
        require_setups(len(book.machines) * len(kinds) ** 2)
        by_site = any(any(field.keys(Role.FACTORY).texts) for field in changes if field.rows)
        sites = range(len(book.factories) * by_site) or [EVERY]
        tables = [_matrices(changes, kinds, site, book, draft) for site in sites]
        if differing := [site for site in sites if tables[site] != tables[0]]:
            names = listed([book.factories.names[site] for site in (0, *differing)])
            raise InputError(
                f"the setups differ by factory ({names}), which dfsp cannot hold; give one set "
                "for all factories, such as the longest"
            )
        draft.setups = tables[0]


def _leaving_out(field: Field) -> Answer:
    own_sheet = field.grid.holds is Holds.SETUPS
    return leaving_out(field.grid.sheet.title if own_sheet else field.line.name)


def _read_setups_before(fields: list[Field], book: Book, draft: Draft) -> None:
    """Read setups that do not depend on the previous job: a machine's, or a job's on a machine."""
    fixed = [field for field in fields if not field.rows or field.grid.holds is Holds.MACHINES]
    usual, owners = book.per_machine(fixed, book.scale.durations), {}
    for field in (field for field in fields if field not in fixed):
        if len(usual) > 1 and not any(field.keys(Role.MACHINE).texts):
            choices = [f"setup of {name}" for name in ("all", *book.machines.names[:20])]
            cause = "it gives setup times, but not for one machine"
            where = field.grid.sheet.at(field.line)
            raise OpenQuestions([field.line.question(where, cause, [*choices, Role.OTHER])])
        owners[field] = book.machines.positions(field.keys(Role.MACHINE), field.given, wild=True)
    by_machine = []
    for machine, fixed_time in enumerate(usual):
        own = (
            field.without(at for at in field.given if found.get(at) not in (machine, EVERY))
            for field, found in owners.items()
            if {machine, EVERY}.intersection(found.values())
        )
        times = book.per_job(own, book.scale.durations)
        by_machine.append([fixed_time if time is None else time for time in times])
    draft.set_setups_before(list(zip(*by_machine, strict=True)))
    book.hints.notices.append(
        "read as the setup before each job, whichever job it follows, and none before a factory's "
        f"first job: {listed([field.line.label for field in fields])}"
    )


def _matrices(changes: list[Field], kinds: Names, site: int, book: Book, draft: Draft) -> Any:
    """The more specific comes first: a machine's own, then two names, then one. The rest is 0."""
    count, same = len(kinds), np.eye(len(kinds), dtype=bool)
    given = np.full((len(book.machines) + 1, count + 1, count + 2), None)
    for field in changes:
        _enter(field, given, kinds, site, book)
    for field in changes:
        if any(line.unit == BOTH_WAYS for line in field.grid.columns):
            _enter(field, own := np.full(given.shape, None), kinds, site, book)
            named = np.s_[:, :count, :count]
            given[named] = _or_else(given[named], own[named].transpose(0, 2, 1))
    setups = np.full((len(book.machines), count, count), None)
    for table in (given[:EVERY], given[EVERY:]):
        setups = _or_else(setups, table[:, :count, :count])
        leaving, reaching = table[:, :count, EVERY:], table[:, EVERY:, :count]
        clashes = (leaving != _NONE) & (reaching != _NONE) & (leaving != reaching)
        if pair := _first_change(clashes & (setups == _NONE) & ~same, kinds.names):
            cause = "has two times, one from any and one to any; give it a row of its own"
            raise InputError(f"the setup {pair} {cause}")
        setups = _or_else(setups, np.where(same, table[:, :count, _SAME, None], leaving))
        setups = _or_else(setups, np.where(same, _NONE, reaching))
        rest = table[:, EVERY:, _SAME, None], table[:, EVERY:, EVERY:]
        setups = _or_else(setups, np.where(same, *rest))
    absent, used = setups == _NONE, np.isin(range(count), draft.families or range(count))
    gaps = absent[~absent.all(axis=(1, 2))] & ~same & used & used[:, None]
    if pair := _first_change(gaps, kinds.names):
        book.hints.notices.append(f"changes with no setup take no time, such as {pair}")
    return _or_else(setups, 0).tolist()


def _first_change(found: Any, names: list[str]) -> str:
    pairs = np.argwhere(found)[:1]
    return "".join(f"from {names[one]!r:.40} to {names[other]!r:.40}" for _, one, other in pairs)


def _or_else(table: Any, other: Any) -> Any:
    return np.where(table == _NONE, other, table)


def _enter(field: Field, given: Any, kinds: Names, site: int, book: Book) -> None:
    sources, targets = end_of(field, Role.FROM), end_of(field, Role.TO)
    diagonal = (at for at in field.given if sources.texts[at] == targets.texts[at])
    field = field.without(at for at in diagonal if meaning(field.texts[at]).only("nothing"))
    times = read_or_ask(field, book.scale.durations)
    wanted = [at for at in field.given if times[at] is not None]
    if site != EVERY and field.rows:
        sites = book.factories.positions(field.keys(Role.FACTORY), wanted, wild=True)
        wanted = [at for at in wanted if sites[at] in (site, EVERY)]
    same = {
        name for name in set(targets.texts) if says_just(name, "same") and kinds.find(name) is None
    }
    try:
        previous = kinds.positions(sources._replace(line=None), wanted, wild=True)
        changing = (at for at in previous if targets.texts[at] not in same)
        following = kinds.positions(targets._replace(line=None), changing, wild=True)
    except InputError as error:
        advice = "; for setups by family, give each job a Family" * (kinds.kind != "family")
        raise InputError(f"{str(error).removesuffix('?' * bool(advice))}{advice}") from None
    following |= {at: _SAME for at in previous if targets.texts[at] in same}
    keys = field.keys(Role.MACHINE)
    for name in field.grid.machines or [""]:
        named = keys._replace(texts=[text or name for text in keys.texts])
        for at, machine in book.machines.positions(named, following, wild=True).items():
            if given[machine, previous[at], following[at]] not in (None, times[at]):
                raise InputError(
                    f"{field.place(at)}: the setup from {sources.texts[at]!r:.40} to "
                    f"{targets.texts[at]!r:.40} is given twice, differently"
                )
            given[machine, previous[at], following[at]] = times[at]
