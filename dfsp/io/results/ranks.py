"""The order of a column of positions or of moments, however they are written."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import datetime
from functools import partial

from dfsp.core.errors import InputError

Reading = Callable[[str], float | None]

_CLOCK = re.compile(r"(\d{1,9}):(\d\d)(?::(\d\d(?:\.\d+)?))?", re.ASCII)
_DAYS = ("%Y-%m-%d", "%d-%m-%Y", "%m-%d-%Y", "%d-%m-%y", "%m-%d-%y")
_DAYS_BY_NAME = ("%d-%b-%Y", "%d-%b-%y", "%b-%d-%Y", "%d-%B-%Y", "%B-%d-%Y")
_HOURS = ("-%H:%M:%S", "-%H:%M", "", "-%I:%M:%S-%p", "-%I:%M-%p")
_BETWEEN_PARTS = re.compile(r"[-/., ]+|(?<=\d)T(?=\d)")


def ranks(places: dict[str, str], point_is_decimal: bool) -> dict[str, int]:
    """Rank cells, given with their places. Every way of reading them all must give one order."""
    with_point, with_comma = partial(_number, ".", ","), partial(_number, ",", ".")
    dates = [partial(_date, day) for day in (*_DAYS, *_DAYS_BY_NAME)]
    found: list[dict[str, int]] = []
    most_read = 0
    readings: list[Reading] = [with_point, with_comma, _clock, *dates]
    for reading in readings:
        values = _read_while_possible(reading, places)
        most_read = max(most_read, len(values))
        if len(values) == len(places):
            rank_of = {value: rank for rank, value in enumerate(sorted(set(values.values())))}
            found.append({cell: rank_of[value] for cell, value in values.items()})
            if reading is with_point and point_is_decimal:
                break
    if not found:
        cell = list(places)[most_read]
        fault = f"{cell!r:.40} is no number or date like the others" if cell else "it is blank"
        raise InputError(f"{places[cell]}: {fault}")
    if doubtful := [cell for cell in places if len({ranked[cell] for ranked in found}) > 1]:
        raise InputError(
            f"{places[doubtful[0]]}: {doubtful[0]!r:.40} can be read in two ways, which give "
            "different orders; write numbers like 1250.5, and dates like 2026-03-31 06:00"
        )
    return found[0]


def _read_while_possible(reading: Reading, cells: Iterable[str]) -> dict[str, float]:
    values = {}
    for cell in cells:
        if (value := reading(cell)) is None:
            break
        values[cell] = value
    return values


def _number(mark: str, thousands: str, cell: str) -> float | None:
    grouping = f"[{thousands} ']"
    whole = rf"\d+|[1-9]\d{{0,2}}({grouping}\d{{3}})+"
    if not re.fullmatch(rf"[+-]?(({whole})([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?", cell):
        return None
    return float(re.sub(grouping, "", cell).replace(mark, "."))


def _clock(cell: str) -> float | None:
    parts = _CLOCK.fullmatch(cell)
    return parts and int(parts[1]) * 3600 + int(parts[2]) * 60 + float(parts[3] or 0)


def _date(day: str, cell: str) -> float | None:
    for hour in _HOURS:
        with suppress(ValueError):
            moment = datetime.strptime(_BETWEEN_PARTS.sub("-", cell), day + hour)
            return (moment - datetime.min).total_seconds()
    return None
