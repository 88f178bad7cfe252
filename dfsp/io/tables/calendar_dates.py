"""Calendar dates as people write them."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from fractions import Fraction

from dfsp.core.dates import date_text, read_calendar
from dfsp.core.errors import InputError
from dfsp.io.draft import Hints
from dfsp.io.tables.contents import is_blank

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME = (
    r"(?:,?[ t]+(?P<hour>\d\d?):(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d)(?:\.\d+)?)? ?(?P<half>[ap]m)?)?"
)
_NAME = rf"(?P<name>{'|'.join(_MONTHS)})[a-z]{{0,6}}\.?"
_FORMS = (
    r"(?P<year>\d{4})[-/.年](?P<month>\d\d?)[-/.月](?P<day>\d\d?)日?",
    r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4}|\d\d)",
    r"(?P<first>\d\d?)[-/](?P<next>\d\d?)[-/](?P<year>\d{4}|\d\d)",
    rf"(?P<day>\d\d?)\.?[- /]{_NAME}[- /](?P<year>\d{{4}}|\d\d)",
    rf"{_NAME} (?P<day>\d\d?),? (?P<year>\d{{4}})",
)


def _parts(cell: str) -> dict[str, str]:
    found = (re.fullmatch(form + _TIME, cell.lower(), re.ASCII) for form in _FORMS)
    match = None if cell.isdigit() else next(filter(None, found), None)
    return {name: part for name, part in match.groupdict().items() if part} if match else {}


def is_date(cell: str) -> bool:
    return bool(_parts(cell))


def parse_dates(cells: Sequence[str], place: Callable[[int], str]) -> list[datetime | None]:
    """Read the cells that are dates. Whether 03/04 has the day first, the others must show."""
    every = list(map(_parts, cells))
    pairs = [(int(parts["first"]), int(parts["next"])) for parts in every if "first" in parts]
    day_first, month_first = (any(pair[at] > 12 for pair in pairs) for at in (0, 1))
    dates: list[datetime | None] = []
    for at, parts in enumerate(every):
        if "first" in parts:
            if day_first == month_first and parts["first"] != parts["next"]:
                raise InputError(
                    f"{place(at)}: {cells[at]!r:.40} may have the day or the month first; write "
                    "dates like 2026-03-31"
                )
            order = ("day", "month") if day_first else ("month", "day")
            parts.update(zip(order, (parts["first"], parts["next"]), strict=True))
        try:
            dates.append(_date(parts) if parts else None)
        except (ValueError, OverflowError):
            raise InputError(f"{place(at)}: there is no date {cells[at]!r:.40}") from None
    return dates


def _date(parts: dict[str, str]) -> datetime:
    year = int(parts["year"]) + 2000 * (len(parts["year"]) == 2)
    month = _MONTHS.index(parts["name"]) + 1 if "name" in parts else int(parts["month"])
    hour, minute, second = (int(parts.get(name, 0)) for name in ("hour", "minute", "second"))
    if "half" in parts:
        hour = hour % 12 + 12 * (parts["half"] == "pm")
    day = datetime(year, month, int(parts["day"]))
    if (hour, minute, second) == (24, 0, 0):
        return day + timedelta(days=1)
    return day.replace(hour=hour, minute=minute, second=second)


def as_times(
    cells: Sequence[str], place: Callable[[int], str], what: str, hints: Hints
) -> list[Fraction | None]:
    """Count the dates among the cells from the start date. What is no date is `None`."""
    calendar = read_calendar(hints.start_date, hints.unit)
    dates = parse_dates(cells, place)
    times = [None if date is None else calendar.time_at(date) for date in dates]
    if what == "due dates":
        if any(date and ":" not in cell for date, cell in zip(dates, cells, strict=True)):
            hints.notices.append(
                "a due date with no time of day means 0:00, as that day begins; to allow the day "
                "itself, add a time such as 17:00"
            )
        for at in [at for at, time in enumerate(times) if time and time < 0][:1]:
            assert calendar.start is not None
            hints.notices.append(
                f"{place(at)}: {cells[at]!r:.40} is before the start, {date_text(calendar.start)}, "
                "so such jobs count as due at the start"
            )
    return [time and max(time, Fraction(0)) for time in times]


def dates_of_numbers(cells: Sequence[str]) -> list[str] | None:
    """Spell out a column of dates that are written like 20260331, or as a spreadsheet's 46112."""
    given = [cell for cell in cells if not is_blank(cell)]
    if all(re.fullmatch(r"20\d\d(0[1-9]|1[0-2])[0-3]\d", cell) for cell in given):
        return [cell if is_blank(cell) else f"{cell[:4]}-{cell[4:6]}-{cell[6:]}" for cell in cells]
    if all(re.fullmatch(r"4\d{4}([.,]\d+)?", cell) for cell in given):
        days = {cell: timedelta(float(cell.replace(",", "."))) for cell in given}
        spelt = {cell: datetime(1899, 12, 30, 0, 0, 30) + day for cell, day in days.items()}
        shown = {cell: f"{at:%Y-%m-%d %H:%M}".removesuffix(" 00:00") for cell, at in spelt.items()}
        return [shown.get(cell, cell) for cell in cells]
    return None
