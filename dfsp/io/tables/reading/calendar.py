"""Asking for the start and the unit, where something in the tables goes by the calendar."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import timedelta

from dfsp.core.errors import InputError
from dfsp.io.questions import Answer, OpenQuestions, leaving_out, together
from dfsp.io.starts import days_in, start_question
from dfsp.io.tables.cells import dates, weeks
from dfsp.io.tables.cells.sheet import SAMPLE
from dfsp.io.tables.grid import Grid, Line, having
from dfsp.io.tables.layout import OF_HOURS, OF_SHIFT_DATES, Holds, Role

_OF_JOBS = (Role.RELEASE, Role.DUE)
_WEEKLY = (Role.BEGIN, Role.HOURS)
_DATE_IN_TITLE = re.compile(
    r"(?:\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}|\d\d?\.? (?:de )?[^\W\d]{3,10}\.? (?:de )?\d{4}"
    r"|[^\W\d]{3,10} \d\d?, \d{4}|\d{4}年\d\d?月\d\d?日)(?:,? (?:at |um )?\d\d?:\d\d)?"
)


def require_start(grids: Sequence[Grid]) -> None:
    """Ask for the start date if dates, shifts or breaks need one."""
    places: dict[str, Answer] = {}
    for grid, line in having(grids, *_OF_JOBS, *_WEEKLY, Role.DEADLINE):
        weekly = line.role in _WEEKLY and grid.holds is not Holds.BREAKS
        if grid.holds is Holds.TARIFFS or not grid.values(line):
            continue
        if weekly or any(map(dates.dates_in, _spelt(grid, line))):
            if grid.holds in OF_HOURS:
                places[grid.sheet.place] = leaving_out(grid.sheet.title)
            else:
                places[grid.sheet.at(line)] = leaving_out(line.name)
    if places:
        without = together("Plan without these", places.values())
        raise start_of(", ".join(places), grids, without)


def start_of(where: str, grids: Sequence[Grid], leave_out: Answer | None) -> OpenQuestions:
    """Return the question, with the starts that titles, dates and shifts make likely."""
    work = [cell for grid, line in having(grids, *_OF_JOBS) for cell in _spelt(grid, line)]
    others = having(grids, Role.MOMENT, Role.BEGIN, *OF_SHIFT_DATES)
    rest = [cell.split(" - ")[0] for grid, line in others for cell in _spelt(grid, line)]
    above = (cells for grid in grids for at, cells in grid.sheet.rows[:8] if at < grid.frame.row)
    titles = [*map(" ".join, above), *(grid.sheet.title for grid in grids)]
    stated = days_in(found for text in titles for found in _DATE_IN_TITLE.findall(text))[:3]
    prices = [c.split(" - ")[0] for g, line in having(grids, Role.MOMENT) for c in _spelt(g, line)]
    releases = [c for g, line in having(grids, Role.RELEASE) for c in _spelt(g, line)]
    stated += days_in(releases)[:1] + days_in(prices)[:1]
    begin = min(_begins(grids), default=None)
    return start_question(where, days_in(work) or days_in(rest), stated, begin, leave_out)


def _spelt(grid: Grid, line: Line) -> list[str]:
    return [dates.spelt_out(cell, line.unit) for cell in dict.fromkeys(grid.values(line))]


def _begins(grids: Sequence[Grid]) -> Iterator[timedelta]:
    """Yield when the shifts begin, but for those at midnight."""
    weekly = [grid for grid in grids if grid.holds not in (Holds.BREAKS, Holds.TARIFFS)]
    for grid, line in having(weekly, *_WEEKLY):
        for cell in grid.values(line)[:SAMPLE]:
            with suppress(InputError):
                ranges = weeks.working_hours(cell) if weeks.has_hours(cell) else []
                if begin := ranges[0][1][0] if ranges else weeks.clock(cell):
                    yield begin
