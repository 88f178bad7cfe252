"""The rows of a sheet of setups: one for each change, or a matrix for each machine."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dfsp.core.errors import InputError
from dfsp.io.draft import Hints
from dfsp.io.tables.cells import Value
from dfsp.io.tables.durations import read_durations
from dfsp.io.tables.grid import Sheet
from dfsp.io.tables.sheets.listing import Listing, Names, find_header, heading_of
from dfsp.io.tables.vocabulary import TIMES, folded, meaning

_FROM = re.compile(r"(from|previous|before|von|de|da|desde|od)\b")
_TO = re.compile(r"(to|next|after|nach|a|para|hasta|vers|do)( \w+)?")
_EVERY = ("all", "any", "every", "all machines", "*")


class Changes(NamedTuple):
    """A row of a sheet: the setups from one job or family to some others."""

    listing: Listing
    row: int
    machine: int | None  # `None` for all
    source: int  # the column that names the previous one
    targets: Sequence[str]
    columns: Sequence[int]  # of the times
    times: Sequence[Value | None]
    target: int | None  # the column that names the next one, unless the headings do

    @property
    def previous(self) -> str:
        return self.listing.rows[self.row][self.source]

    def named(self) -> Iterator[tuple[str, str]]:
        """Yield each name, and where it stands."""
        listing = self.listing
        yield self.previous, listing.place(self.row, self.source)
        for name, column in zip(self.targets, self.columns, strict=True):
            at = (None, column) if self.target is None else (self.row, self.target)
            yield name, listing.place(*at)


def _heads_previous(label: str) -> bool:
    return bool(_FROM.match(folded(label)))


def _heads_next(label: str) -> bool:
    return bool(_TO.fullmatch(folded(label)))


def lists_setups(sheet: Sheet) -> bool:
    title = meaning(sheet.title)
    if title.has("setup") and not title.has("cost"):
        return find_header(sheet, _heads_previous) is not None or _is_matrix(sheet)
    return find_header(sheet, _heads_previous, _heads_next, _heads_setups) is not None


def _is_matrix(sheet: Sheet) -> bool:
    """Whether the first row's name heads a column too."""
    (_, headings), *rows = sheet.rows[_header(sheet) :]
    labels = [(at, cell) for _, cells in rows[:1] for at, cell in enumerate(cells[:2]) if cell]
    return any(folded(cell) in map(folded, headings[at + 1 :]) for at, cell in labels)


def _heads_setups(label: str) -> bool:
    return meaning(label).only("setup", beside=TIMES)


def _header(sheet: Sheet) -> int:
    """A bare matrix has no heading "From". Its corner is blank, or says what it holds."""
    header = find_header(sheet, _heads_previous)
    wide = (at for at, (_, cells) in enumerate(sheet.rows) if len(cells) > 1)
    return next(wide, 0) if header is None else header


def has_setups(sheet: Sheet) -> bool:
    return find_header(sheet, _heads_previous) != len(sheet.rows) - 1


def read_changes(sheet: Sheet, machines: Names, hints: Hints) -> list[Changes]:
    listing = Listing(sheet, _header(sheet))
    filled = listing.filled()
    source = next(iter(listing.columns(_heads_previous)), None)
    named = listing.columns(heading_of("machine"))[:1]
    if source is None:
        source = next((at for at in filled if at not in named), 0)
    named = [at for at in named if at < source or _heads_previous(listing.headings[source])]
    rest = [
        at for at in range(source + 1, len(listing.headings)) if at in filled and at not in named
    ]
    target = _column_of_next(listing, source)
    if target is not None:
        timed = listing.columns(lambda label: meaning(label).only("setup", *TIMES))
        if len(timed) != 1:
            raise InputError(
                f"row {listing.header}: beside From and To it needs one column headed Setup time"
            )
        rest = timed
    listing.announce_unused([source, target, *named, *rest], hints)
    stated = listing.headings[source if target is None else rest[0]]
    unit = meaning(stated).unit or meaning(sheet.title).unit
    rows = [
        row
        for row, cells in enumerate(listing.rows)
        if any(cells[at] for at in rest) and cells[source:] != listing.headings[source:]
    ]
    block = [[listing.rows[row][at] for at in rest] for row in rows]
    times = read_durations(block, lambda row, at: listing.place(rows[row], rest[at]), unit, hints)
    owners = _owners(listing, named, rows, machines, hints)
    headings = [listing.headings[at] for at in rest]
    return [
        Changes(
            listing,
            row,
            owners[row],
            source,
            headings if target is None else [listing.rows[row][target]],
            rest,
            values,
            target,
        )
        for row, values in zip(rows, times, strict=True)
        if row in owners
    ]


def _column_of_next(listing: Listing, source: int) -> int | None:
    """Find the column "To". In a matrix, a family called "A" or "Next" heads a column too."""
    previous = {cells[source] for cells in listing.rows}
    found = (at for at in listing.columns(_heads_next) if listing.headings[at] not in previous)
    return next((at for at in found if at != source), None)


def _owners(
    listing: Listing, named: list[int], rows: list[int], machines: Names, hints: Hints
) -> dict[int, int | None]:
    """Return each row's machine. A blank is the one above, and with none above it is all."""
    title = f" {folded(listing.title)} "
    titled = [at for at, name in enumerate(machines.names) if f" {folded(name)} " in title]
    usual = titled[0] if len(titled) == 1 and not named else None
    owners: dict[int, int | None] = {}
    above, wanted = None, set(rows)
    for row, cells in enumerate(listing.rows):
        above = row if named and cells[named[0]] else above
        if row not in wanted:
            continue
        if above is None:
            owners[row] = usual
            if usual is None:
                hints.notices.append(
                    f"sheet {listing.title!r}: setups that name no machine apply to every machine"
                )
            continue
        name = listing.rows[above][named[0]]
        if machines.find(name) is None and folded(name) in _EVERY:
            owners[row] = None
        elif (machine := machines.require(name, listing.place(above, named[0]))) is not None:
            owners[row] = machine
    return owners
