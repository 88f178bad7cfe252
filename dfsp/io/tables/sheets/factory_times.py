"""A workbook's sheet of the times that differ by factory, and of the jobs that one cannot make."""

from dfsp.core.errors import InputError
from dfsp.core.limits import require_size
from dfsp.io.draft import Draft, Hints
from dfsp.io.flags import NO_WORDS
from dfsp.io.tables.cells import Value
from dfsp.io.tables.contents import is_blank
from dfsp.io.tables.durations import read_durations
from dfsp.io.tables.grid import Sheet
from dfsp.io.tables.sheets.listing import Listing, Names, find_header, heading_of
from dfsp.io.tables.vocabulary import TIMES, folded, meaning

CANNOT = "no"

_CANNOT = (NO_WORDS - {"0"}) | {"cannot", "can't", "n/a", "impossible", "not possible"}


def _header(sheet: Sheet) -> int | None:
    return find_header(sheet, heading_of("factory"), heading_of("job"))


def lists_factory_times(sheet: Sheet) -> bool:
    title = meaning(sheet.title)
    return title.has("factory") and title.has(*TIMES) and _header(sheet) is not None


def read_factory_times(
    sheet: Sheet, jobs: Names, machines: Names, factories: Names, draft: Draft, hints: Hints
) -> None:
    listing = Listing(sheet, _header(sheet) or 0)
    labels = [listing.columns(heading_of(kind))[0] for kind in ("factory", "job")]
    columns = _machine_columns(listing, labels, machines, hints)
    rows = _rows(listing, labels, list(columns), jobs, factories)
    if not rows:
        return
    require_size(len(jobs), len(machines), len(factories))
    tables: list[list[list[object] | None]] = [
        list(map(list, draft.times)) for _ in factories.names
    ]
    barred = {pair: row for pair, row in rows.items() if _cannot_make(listing, row, list(columns))}
    timed = {pair: row for pair, row in rows.items() if pair not in barred}
    for column, machine in columns.items():
        times = _times_in(listing, column, list(timed.values()), hints)
        for (factory, job), time in zip(timed, times, strict=True):
            if time is not None and (own := tables[factory][job]):
                own[machine] = time
    for (factory, job), row in barred.items():
        tables[factory][job] = None
        if all(table[job] is None for table in tables):
            column = next(at for at in columns if listing.rows[row][at])
            raise InputError(
                f"{listing.place(row, column)}: no factory can make {jobs.names[job]!r:.40}; "
                "allow it in one, or take it out of the workbook"
            )
    draft.times = tables


def _times_in(listing: Listing, column: int, rows: list[int], hints: Hints) -> list[Value | None]:
    block = [[listing.rows[row][column]] for row in rows]
    unit = listing.said(column).unit if "(" in listing.headings[column] else None
    times = read_durations(block, lambda at, _: listing.place(rows[at], column), unit, hints)
    return [time for (time,) in times]


def _machine_columns(
    listing: Listing, labels: list[int], machines: Names, hints: Hints
) -> dict[int, int]:
    found: dict[int, int] = {}
    for at in listing.filled(at for at in range(len(listing.headings)) if at not in labels):
        heading, place = listing.headings[at], listing.place(None, at)
        if machines.find(heading) is None and listing.said(at).only(
            "other", "description", "total"
        ):
            continue
        if (machine := machines.require(heading, place)) in found.values():
            raise InputError(f"{place}: {heading!r:.40} heads two columns")
        if machine is not None:
            found[at] = machine
    listing.announce_unused([*labels, *found], hints)
    return found


def _rows(
    listing: Listing, labels: list[int], columns: list[int], jobs: Names, factories: Names
) -> dict[tuple[int, int], int]:
    """Return the row of each factory and job. A blank factory is the one above."""
    found: dict[tuple[int, int], int] = {}
    named = 0
    for row, cells in enumerate(listing.rows):
        named = row if cells[labels[0]] else named
        if any(cells[at] for at in columns):
            name, place = listing.rows[named][labels[0]], listing.place(row, labels[1])
            factory = factories.require(name, listing.place(named, labels[0])) or 0
            if (job := jobs.require(cells[labels[1]], place)) is None:
                continue
            if found.setdefault((factory, job), row) != row:
                raise InputError(
                    f"{place}: {jobs.names[job]!r:.40} is listed twice for {name!r:.40}"
                )
    return found


def _cannot_make(listing: Listing, row: int, columns: list[int]) -> bool:
    given = {at: listing.rows[row][at] for at in columns if listing.rows[row][at]}
    for at in (at for at, cell in given.items() if is_blank(cell) or folded(cell) == "x"):
        raise InputError(
            f"{listing.place(row, at)}: write 0 if the job skips the machine, or {CANNOT} if the "
            f"factory cannot make it, not {given[at]!r}"
        )
    refusals = [at for at, cell in given.items() if not cell.isdigit() and folded(cell) in _CANNOT]
    if 0 < len(refusals) < len(given):
        raise InputError(
            f"{listing.place(row, refusals[0])}: it says that the factory cannot make the job, but "
            "the row has times too; clear them, or write 0 if the job only skips this machine"
        )
    return bool(refusals)
