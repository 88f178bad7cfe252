"""The cells that say when a price holds: a moment, a span of two, or a part of a day by number."""

import re
from collections.abc import Iterable
from datetime import timedelta
from typing import NamedTuple

from dfsp.io.tables.cells import dates
from dfsp.io.tables.cells.contents import is_number
from dfsp.io.tables.cells.zones import zone_in

_AFTER_CLOCK = re.compile(r" ?\([^()]*\)|(?<=:\d\d) [A-Z]{3,4}(?= |$)")
_THROUGH = re.compile(r"(?<=[\dmMZ]) (?:[-\u2013]|to|bis) (?=\d)|(?<=^\d\d:\d\d)-|(?<=^\d:\d\d)-")
_PART = re.compile(r"h?([0-9]{1,3})(?:q([1-4]))?", re.I)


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
