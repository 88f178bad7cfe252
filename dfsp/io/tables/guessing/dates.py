"""Which columns hold release and due dates, and in what style they are written."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import pairwise

from dfsp.core.errors import InputError
from dfsp.io.draft import Hints
from dfsp.io.starts import days_in
from dfsp.io.tables.cells import dates
from dfsp.io.tables.cells.contents import is_number, rough
from dfsp.io.tables.cells.sheet import SAMPLE
from dfsp.io.tables.cells.units import unit_in
from dfsp.io.tables.cells.vocabulary import TIMES, says
from dfsp.io.tables.grid import Grid, Line, having
from dfsp.io.tables.layout import OF_SHIFT_DATES, PLAIN, Holds, Role

_DATED = (Role.RELEASE, Role.DUE, Role.START)
_SURELY_DATED = (Role.DEADLINE, Role.BEGIN, Role.END)
_NEAR = timedelta(days=366)
_PLAIN_STYLES = ("yyyymmdd", "unix time", "day.month")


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
    dated |= {line: grid.values(line) for grid, line in having(grids, *OF_SHIFT_DATES)}
    texts = {cell for cells in dated.values() for cell in cells}
    order = dates.evident_order(part for text in texts for part in dates.dates_in(text))
    units = (unit_in(line.heading).time for line in grids[0].lines_of(Role.MACHINE, Role.TIME))
    unit = hints.unit or next(filter(None, units), "")
    for line, cells in dated.items():
        numbers = [cell for cell in dict.fromkeys(cells) if is_number(cell) and rough(cell)]
        if numbers and not (line.unit or unit_in(line.heading).time):
            _settle_style(line, numbers, start if unit in ("hours", "days") else None)
        shown = re.search(r"(mm)[-/.](?:dd|tt)|(?:dd|tt|jj|gg)[-/.]mm", line.label.lower())
        own = (dates.MONTH_FIRST if shown[1] else dates.DAY_FIRST) if shown else order
        line.unit = line.unit or own * _has_dates(cells)


def _choose(grid: Grid, role: Role) -> Line | None:
    """Keep one column with this role: the user's, or else the first that is plainly so."""
    chosen = None
    for line in sorted(grid.lines_of(role), key=lambda line: not line.by_option):
        cells = grid.values(line)
        if line.by_option or (not (chosen or line.hidden) and _heads_dates(line, cells)):
            chosen = line
        elif chosen and chosen.by_option:
            line.set_aside(f"another column has the {role} dates")
        else:
            line.assign(Role.OTHER, f"it is not plainly the {role} date")
    return chosen


def _heads_dates(line: Line, cells: list[str]) -> bool:
    """Whether a heading is like "Due date", and unlike "Delivery zone" or "Ship week"."""
    beside = TIMES | {"job", *["other"] * says(line.label, "date")}
    plain = line.meaning.only(line.role or "", beside=beside) and not says(line.label, "weeknumber")
    return plain or line.role is Role.START or _has_dates(cells)


def _settle_style(line: Line, numbers: list[str], start: datetime | None) -> None:
    """Numbers may be dates. 20260331 is one, and so is 46112 near the start of a plan in hours."""
    padded = any(re.match(r"0\d", cell) for cell in numbers)
    found = {}
    for style in (one for one in dates.NUMBER_STYLES if padded or one != "day.month"):
        days = [day for day in days_in(numbers, style) if 2000 <= day.year < 2100]
        if len(days) == len(numbers):
            found[style] = start and max(abs(day - start) for day in days) < _NEAR
    plain = [style for style in found if found[style] or style in _PLAIN_STYLES]
    if len(plain) == 1 and (len(found) == 1 or plain[0] in _PLAIN_STYLES):
        line.unit = plain[0]
    elif found:
        line.ask("its numbers look like dates", *(f"{line.role} in {s}" for s in (*found, PLAIN)))
