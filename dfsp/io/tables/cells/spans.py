"""The cells that say when a price holds: a moment, a span of two, or a part of a day by number."""

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

from dfsp.io.tables.cells import dates
from dfsp.io.tables.cells.contents import is_number
from dfsp.io.tables.cells.sheet import Sheet
from dfsp.io.tables.cells.vocabulary import says_just
from dfsp.io.tables.cells.zones import zone_in

_AFTER_CLOCK = re.compile(r" ?\([^()]*\)|(?<=:\d\d) [A-Z]{3,4}(?= |$)")
_THROUGH = re.compile(r"(?<=[\dmMZ]) (?:[-\u2013]|to|bis) (?=\d)|(?<=^\d\d:\d\d)-|(?<=^\d:\d\d)-")
_HEADER_WITHIN = 12
_PART = re.compile(r"h?([0-9]{1,3})(?:q([1-4])|[ab])?", re.I)


class Span(NamedTuple):
    begin: str
    end: str  # blank if the cell has only one moment
    zone: str


def span_in(text: str) -> Span:
    """Part a cell such as `26.10.2025 02:45 (CEST) - 26.10.2025 02:00 (CET)`."""
    if zone := zone_in(" ".join(_AFTER_CLOCK.findall(text))):
        text = _AFTER_CLOCK.sub("", text)
    begin, *end = _THROUGH.split(text, 1)
    return Span(begin, "".join(end), zone)


def is_dated(text: str) -> bool:
    return not is_number(text) and dates.is_date(span_in(text).begin)


def clock_in(text: str) -> timedelta | None:
    return dates.split_time(span_in(text).begin)[1]


def is_clock(text: str) -> bool:
    return bool(text) and not dates.split_time(span_in(text).begin)[0]


def with_whole_dates(sheet: Sheet) -> Sheet:
    """Join three columns for the year, the month and the day, in any order that headings show."""
    top = sheet.rows[:_HEADER_WITHIN]
    for at, (_, cells) in enumerate(top):
        if parts := _date_parts(cells, headed=False) or _date_parts(cells, headed=True):
            rows = [(number, _joined(row, parts)) for number, row in sheet.rows[at:]]
            return replace(sheet, rows=[*sheet.rows[:at], *rows])
    return sheet


def _date_parts(cells: list[str], headed: bool) -> list[int] | None:
    if headed:
        senses = ("year", "months", "days")
        found = [[at for at, cell in enumerate(cells) if says_just(cell, s)] for s in senses]
        return [places[0] for places in found] if all(found) else None
    is_date = re.fullmatch(r"20\d\d (0?[1-9]|1[0-2]) [0-3]?\d", " ".join(cells[:3]))
    return [0, 1, 2] if is_date and len(cells) > 4 else None


def _joined(cells: list[str], parts: list[int]) -> list[str]:
    if len(cells) <= max(parts):
        return cells
    joined = ["" if at in parts else cell for at, cell in enumerate(cells)]
    year, month, day = (cells[at] for at in parts)
    joined[min(parts)] = f"{year}-{month:0>2}-{day:0>2}" if year.isdigit() else year and "Date"
    return joined


def part_number(text: str) -> int:
    """Which part of its day `7` or `H2Q3` is, from 1. 0 if the text is no such number."""
    if not (found := _PART.fullmatch(text)):
        return 0
    return 4 * (int(found[1]) - 1) + int(found[2]) if found[2] else int(found[1])


def part_length(texts: Iterable[str]) -> timedelta | None:
    """If these number the hours, half hours or quarters of whole days, return their length."""
    numbers = set(map(part_number, set(texts)))
    for in_hour in (1, 2, 4):
        if numbers in ({*range(1, hours * in_hour + 1)} for hours in (23, 24, 25)):
            return timedelta(hours=1) / in_hour
    return None
