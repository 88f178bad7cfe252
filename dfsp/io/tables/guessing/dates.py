"""Which columns hold release and due dates, and in what style they are written."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from itertools import pairwise

from dfsp.core.errors import InputError
from dfsp.io.draft import Hints
from dfsp.io.tables.cells import dates
from dfsp.io.tables.cells.contents import is_number, rough
from dfsp.io.tables.cells.sheet import SAMPLE
from dfsp.io.tables.cells.units import unit_in
from dfsp.io.tables.cells.vocabulary import TIMES, says
from dfsp.io.tables.grid import Grid, Line, having
from dfsp.io.tables.layout import ABOUT_JOBS, OF_TIMES, PLAIN, WIDE, Holds, Role

_DATED = (Role.RELEASE, Role.DUE, Role.START)
_SURELY_DATED = (Role.DEADLINE, Role.BEGIN, Role.END)
_NEAR_DAYS = 366


def _has_dates(cells: list[str]) -> bool:
    return any(map(dates.dates_in, cells[:SAMPLE]))


def mark_clocks(grid: Grid) -> None:
    """Find a column of times of day after one of dates, as in `Due date, Due time`."""
    for before, line in pairwise(grid.columns):
        role = next(
            (role for role in _DATED if before.role is role or before.meaning.has(role)), ""
        )
        named = not line.label or says(line.label, "clock") or line.meaning.has(role)
        if role and named and not (line.by_option or line.meaning.has("process", "machine")):
            clocks = [not dates.split_time(cell)[0] for cell in grid.values(line)[:SAMPLE]]
            if 2 * sum(clocks) > len(clocks) and _has_dates(grid.values(before)):
                line.assign(Role.CLOCK, f"it holds times of day, after {before.label!r:.40}")
                line.of = role


def _start(grids: Sequence[Grid]) -> datetime | None:
    for cell in (cell for grid, line in having(grids, Role.START) for cell in grid.values(line)):
        with suppress(InputError):
            moment = dates.read_moment(cell, dates.evident_order([cell]) or dates.DAY_FIRST)
            return moment and moment.at
    return None


def settle_dates(grids: Sequence[Grid], hints: Hints) -> None:
    """The first grid has the times. One column may show the order of day and month for all."""
    start = hints.start_date or _start(grids)
    chosen = [(grid, _choose(grid, role)) for grid in grids for role in _DATED]
    dated = {line: grid.values(line) for grid, line in chosen if line}
    unshifted = (grid for grid in grids if grid.holds in (Holds.BREAKS, Holds.SETTINGS))
    dated |= {line: grid.values(line) for grid, line in having(unshifted, *_SURELY_DATED)}
    texts = {cell for cells in dated.values() for cell in cells}
    order = dates.evident_order(part for text in texts for part in dates.dates_in(text))
    times = grids[0].columns_of(Role.MACHINE if grids[0].holds in WIDE else Role.TIME)
    for line, cells in dated.items():
        numbers = [cell for cell in dict.fromkeys(cells) if is_number(cell) and rough(cell)]
        if numbers and not (line.unit or unit_in(line.heading).time):
            work = sum(rough(row[at]) for row in grids[0].cells for at in times)
            # With no start date, what is within reach of the work may be times that we wrote.
            ours = grids[0].sheet.untouched and not start and rough(numbers[0]) <= 4 * work
            if not ours:
                _settle_style(line, numbers, start, 0 if line.role is Role.START else work)
        shown = re.search(r"(mm)[-/.](?:dd|tt)|(?:dd|tt|jj|gg)[-/.]mm", line.label.lower())
        own = (dates.MONTH_FIRST if shown[1] else dates.DAY_FIRST) if shown else order
        line.unit = line.unit or own * _has_dates(cells)
    if start and not any(line.role is Role.DUE for line in dated):
        for grid in (grid for grid in grids if grid.holds in ABOUT_JOBS):
            hints.notices += (
                f"if {line} holds the due dates, use {line.as_one_of(Role.DUE)}"
                for line in grid.lines_of(Role.OTHER)
                if not line.by_option and _has_dates(grid.values(line)[:3])
            )


def _choose(grid: Grid, role: Role) -> Line | None:
    """Keep one column with this role: the user's, or else the first that is plainly so."""
    chosen = None
    for line in sorted(grid.lines_of(role), key=lambda line: not line.by_option):
        cells = grid.values(line)
        beside_times = bool(cells) and grid.holds in OF_TIMES and not line.by_option
        if line.by_option or (not (chosen or line.hidden) and _heads_dates(line, cells)):
            chosen = line
        elif role is Role.RELEASE and beside_times:
            line.ask("it may give release dates, but that is not certain", Role.OTHER, role)
        else:
            line.assign(Role.OTHER, f"it is not plainly the {role} date")
    return chosen


def _heads_dates(line: Line, cells: list[str]) -> bool:
    """Whether a heading is like "Due date", and unlike "Delivery zone" or "Ship week"."""
    beside = TIMES | {"job", *["other"] * says(line.label, "date")}
    plain = line.meaning.only(line.role or "", beside=beside) and not says(line.label, "weeknumber")
    return plain or line.role is Role.START or _has_dates(cells)


def _days_from(start: datetime | None, numbers: list[str], style: str) -> int | None:
    """If all the numbers are dates in this style, say how far from the start they reach."""
    with suppress(InputError):
        found = [dates.read_moment(cell, style, start or datetime(2000, 1, 1)) for cell in numbers]
        days = [one.at.date() for one in found if one and 2000 <= one.at.year < 2100]
        if len(days) == len(numbers):
            return max(abs((day - start.date()).days) for day in days) if start else _NEAR_DAYS
    return None


def _settle_style(line: Line, numbers: list[str], start: datetime | None, work: float) -> None:
    """Numbers may be dates if they are near the start, far beyond the work, or oddly alike."""
    found = {style: _days_from(start, numbers, style) for style in dates.NUMBER_STYLES}
    reach = {style: days for style, days in found.items() if days is not None}
    style, sizes = min(reach, key=reach.__getitem__, default=""), list(map(rough, numbers))
    if style == "day.month":
        padded = any(re.match(r"0\d", cell) for cell in numbers)
        months = sum(bool(re.search(r"[.,](0[1-9]|1[12])$", cell)) for cell in numbers)
        line.unit = style * (padded or (months > 1 and reach[style] < _NEAR_DAYS / 4))
    elif style:
        beyond, near = min(sizes) > 4 * work, reach[style] < _NEAR_DAYS
        alike = len(sizes) > 2 and max(sizes) < 1.01 * min(sizes)
        rivals = sorted(reach, key=reach.__getitem__)
        if start and (near or alike or beyond) and (not beyond or len(rivals) > 1):
            line.ask(
                "its numbers look like dates", *(f"{line.role} in {s}" for s in (*rivals, PLAIN))
            )
        elif near or alike or beyond:
            line.unit = style
    elif start and len(sizes) > 2 and max(4 * work, 10**4, max(sizes) / 1.01) < min(sizes):
        cause = "its numbers look like dates in a code that dfsp does not know"
        line.ask(cause, f"{line.role} in {PLAIN}", Role.OTHER)
