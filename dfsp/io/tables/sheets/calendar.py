"""A workbook's sheet of the start date and the unit of time."""

from dfsp.core.dates import read_start_date, read_unit
from dfsp.core.errors import InputError
from dfsp.io.tables.calendar_dates import parse_dates
from dfsp.io.tables.grid import Sheet
from dfsp.io.tables.sheets.listing import Listing, find_header
from dfsp.io.tables.vocabulary import folded, meaning
from dfsp.io.text import about

HEADINGS = ("Start date", "Unit of time")


def _heads_start(label: str) -> bool:
    return folded(label) == folded(HEADINGS[0])


def _heads_unit(label: str) -> bool:
    return meaning(label).only("unit", beside=["time"])


def _header(sheet: Sheet) -> int | None:
    header = find_header(sheet, _heads_start, _heads_unit)
    return header if header is not None and sum(map(bool, sheet.rows[header][1])) == 2 else None


def is_calendar(sheet: Sheet) -> bool:
    return _header(sheet) is not None


def read_calendar_sheet(sheet: Sheet, typed_unit: str | None) -> tuple[object, str | None]:
    """Return the start date and the unit, either of which may be blank."""
    listing = Listing(sheet, _header(sheet) or 0)
    start, unit = (listing.columns(test)[0] for test in (_heads_start, _heads_unit))
    if not listing.rows:
        return None, None
    if len(listing.rows) > 1:
        raise InputError(f"{listing.place(1, start)}: there is one start date and one unit")
    cells = listing.rows[0]
    (date,) = parse_dates([cells[start]], lambda _: listing.place(0, start))
    with about(listing.place(0, start)):
        start_date = read_start_date(date or cells[start] or None)
    with about(listing.place(0, unit)):
        if start_date and not (cells[unit] or typed_unit):
            raise InputError("a start date needs the unit of the times too, such as hours")
        return start_date, read_unit(meaning(cells[unit]).unit or cells[unit] or None)
