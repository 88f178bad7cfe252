"""What the setups go by: the jobs' families, their products, or the jobs themselves."""

from collections import Counter

from dfsp.core.errors import InputError
from dfsp.io.draft import Draft, listed
from dfsp.io.tables.cells.contents import is_blank
from dfsp.io.tables.cells.vocabulary import folded, says_just
from dfsp.io.tables.grid import Cells
from dfsp.io.tables.layout import Role
from dfsp.io.tables.reading.book import Book
from dfsp.io.tables.reading.fields import Field
from dfsp.io.tables.reading.names import Names


def end_of(field: Field, role: Role) -> Cells:
    """Return the previous or the next one of each change. What no column names is any."""
    named = field.rows and (field.grid.columns_of(role) or field.line.role is Role.MATRIX)
    return field.keys(role) if named else Cells(["*"] * len(field.texts), field.place)


def read_families(changes: list[Field], book: Book, draft: Draft) -> Names:
    if not (columns := book.fields(Role.FAMILY)):
        if book.orders:
            draft.families, draft.family_names = book.product_of, book.products.names
        return book.products
    # A dash is no family, unless the setups name one so.
    stated = {text for field in changes for text in end_of(field, Role.TO).texts if text}
    own = book.per_job(
        columns, lambda field: [None if is_blank(t) and t not in stated else t for t in field.texts]
    )
    families, draft.families = _named(changes, list(filter(None, own))), (found := [])
    for job, name in enumerate(own):
        if name is None or (family := families.find(name)) is None:
            cause = f"{book.jobs.names[job]!r:.40} has no family, and the setups go by family"
            if name is not None:
                cause = f"no setup is from or to {name!r:.40}, only {listed(families.names)}; "
                cause += "check the spelling, or add a setup of 0"
            raise InputError(f"{book.place_of(job, columns[0])}: {cause}")
        found.append(family)
    draft.family_names = families.names
    if unused := [name for at, name in enumerate(families.names) if at not in found]:
        book.hints.notices.append(f"the setups name families that no job has: {listed(unused)}")
    return families


def _named(changes: list[Field], own: list[str]) -> Names:
    """Return the families that the setups name. A wildcard names those of all the jobs."""
    ends = [
        (end_of(field, role).texts, field) for role in (Role.FROM, Role.TO) for field in changes
    ]
    names = dict.fromkeys(texts[at] for texts, field in ends for at in field.given if texts[at])
    held = set(map(folded, (*own, *(f.line.of for f in changes if f.line.role is Role.MATRIX))))
    wild = {name for name in names if says_just(name, "every", "same") and folded(name) not in held}
    # Red and red are one family, unless a matrix has a column for each.
    headed = Counter(map(folded, {f.line.label for f in changes if f.line.role is Role.MATRIX}))
    first: dict[str, str] = {}
    for name in (name for name in (*names, *(own if wild else ())) if name not in wild):
        first.setdefault(name if headed[folded(name)] > 1 else folded(name), name)
    return Names("family", list(first.values()))
