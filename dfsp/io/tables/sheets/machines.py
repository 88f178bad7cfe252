"""A workbook's sheet of machines: which are no-idle, and their power."""

import re

from dfsp.core.errors import InputError
from dfsp.io.draft import Draft, Hints, listed
from dfsp.io.flags import marked_flags
from dfsp.io.tables.grid import Sheet
from dfsp.io.tables.job_columns import read_numbers
from dfsp.io.tables.sheets.listing import Listing, Names, find_header, heading_of
from dfsp.io.tables.vocabulary import folded, meaning

_POWER = re.compile(r"\b(kw|power|potencia|potenza|puissance|leistung|moc|guc)\b|功率")
_OTHER_UNIT = re.compile(r"\b(w|watts?|mw|hp|kva|kwh|factor|cost|price)\b")


def _heads_flags(label: str) -> bool:
    return meaning(label).only("noidle")


def _heads_power(label: str) -> bool:
    return bool(_POWER.search(folded(label)))


def _header(sheet: Sheet) -> int | None:
    return find_header(sheet, heading_of("machine"), lambda c: _heads_flags(c) or _heads_power(c))


def lists_machines(sheet: Sheet) -> bool:
    return _header(sheet) is not None


def read_machines(sheet: Sheet, machines: Names, draft: Draft, hints: Hints) -> None:
    listing = Listing(sheet, _header(sheet) or 0)
    names = listing.columns(heading_of("machine"))[0]
    flags, power = listing.only_filled(_heads_flags), listing.only_filled(_heads_power)
    rows = listing.rows_by_name(machines, names, [at for at in (flags, power) if at is not None])
    listing.announce_unused((names, flags, power), hints)
    for row, cells in enumerate(listing.rows):  # so that a blank cell can be named too
        if (machine := machines.find(cells[names])) is not None:
            rows.setdefault(machine, row)
    if flags is not None:
        if draft.no_idle is not None:
            raise InputError("the table of times says which machines are no-idle too; keep one")
        column = listing.column(flags, rows, len(machines))
        places = [
            column.place(at) if at in rows else f"machine {name!r:.40} has no row"
            for at, name in enumerate(machines.names)
        ]
        draft.no_idle = marked_flags(column.cells, places, hints.notices)
    if power is not None:
        column = listing.column(power, rows, len(machines))
        if _OTHER_UNIT.search(folded(column.label)):
            raise InputError(f"{listing.place(None, power)}: give the power in kW, as 'Power (kW)'")
        numbers = read_numbers(column, hints, "capacity")
        if blank := [name for name, kw in zip(machines.names, numbers, strict=True) if kw is None]:
            hints.notices.append(f"no power is given, so it is 0, for {listed(blank)}")
        draft.power = [kw or 0 for kw in numbers]
