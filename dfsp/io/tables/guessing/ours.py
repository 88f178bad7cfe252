"""Tables of ours, which are taken at their word: their names might mislead a guess."""

import re
from collections.abc import Sequence
from itertools import chain, repeat

from dfsp.core.errors import InputError
from dfsp.io.draft import Hints
from dfsp.io.tables.cells.sheet import Sheet
from dfsp.io.tables.cells.units import unit_in
from dfsp.io.tables.cutting import cut
from dfsp.io.tables.grid import Grid
from dfsp.io.tables.layout import PLAIN, Frame, Holds, Role
from dfsp.io.tables.locating import name_rows
from dfsp.io.tables.our_words import (
    CAPTION,
    COST_IN,
    FACTORIES,
    JOB_HEADINGS,
    MARK,
    NO_IDLE,
    PIN_HEADINGS,
    TARIFF_HEADINGS,
)

# The sheets of our workbooks, and their columns. The last role holds for all further ones.
_SHEETS = {
    "Factories": (Holds.FACTORIES, Role.FACTORY, Role.COST, Role.PRICE),
    "Machines": (Holds.MACHINES, Role.MACHINE, Role.NO_IDLE, Role.POWER, Role.STANDBY),
    "Jobs": (Holds.JOBS, Role.JOB, *JOB_HEADINGS.values(), Role.FAMILY, Role.JOB_COST),
    "Times by factory": (Holds.FACTORY_TIMES, Role.FACTORY, Role.JOB, Role.MACHINE),
    "Setups": (Holds.SETUPS, Role.MACHINE, Role.FROM, Role.MATRIX),
    "Calendar": (Holds.SETTINGS, Role.START, Role.UNIT, Role.ZONE),
    "Shifts": (
        Holds.SHIFTS,
        Role.DAYS,
        Role.BEGIN,
        Role.END,
        Role.FACTORY,
        Role.MACHINE,
        Role.FIRST,
        Role.LAST,
    ),
    "Breaks": (Holds.BREAKS, Role.BEGIN, Role.END, Role.FACTORY, Role.MACHINE),
    "Settings": (Holds.SETTINGS, Role.OBJECTIVE, Role.LATE_COST, Role.ON_TIME, Role.DEADLINE),
    "Tariffs": (Holds.TARIFFS, *TARIFF_HEADINGS.values()),
}
_SHEETS_IN_LAYOUT = (2, 7, 10, 11)
_BLANK_IS_NO_IDLE = "Left blank, no machine may pause."  # the help in layouts 2 and 3
_REASON = "dfsp wrote it so"
_WRITTEN = re.compile(r"\d+(\.\d+)?|\d+:\d\d:\d\d(\.\d+)?")


def has_options(hints: Hints) -> bool:
    options = hints.rows, hints.header, hints.ids, hints.columns, hints.ignore, hints.quantity
    return options.count(None) < len(options) or bool(hints.roles)


def is_marked(sheet: Sheet) -> bool:
    return len(sheet.rows) > 2 and bool(re.fullmatch(MARK.format(r"\d{1,4}"), sheet.rows[0][1][0]))


def may_be_ours(sheet: Sheet) -> bool:
    """Whether a table of times is in the very form that we write."""
    header, *rows = [cells for _, cells in sheet.rows][is_captioned(sheet) :] or [[""]]
    even = all(len(cells) == len(header) > 1 for cells in rows)
    written = (_WRITTEN.fullmatch(cell) for cells in rows for cell in cells[1:] if cell)
    return bool(sheet.untouched and rows and header[0] == "Job" and even and all(written))


def is_all_no_idle(sheet: Sheet) -> bool:
    """Whether dfsp wrote it in a form in which no marks mean that no machine may pause."""
    if not (sheet.is_text and sheet.untouched):
        return _BLANK_IS_NO_IDLE in sheet.help
    header = sheet.rows[is_captioned(sheet)][1] if sheet.rows[1:] else []
    return is_marked(sheet) or (may_be_ours(sheet) and header[-1] in JOB_HEADINGS)


def is_captioned(sheet: Sheet) -> bool:
    return bool(sheet.rows) and sheet.rows[0][1][:2] == ["", CAPTION]


def our_times(sheet: Sheet, hints: Hints) -> Grid:
    top, marked = sheet.rows[0][1], is_marked(sheet)
    grid = cut(sheet, Frame(sheet.rows[marked or is_captioned(sheet)][0]), hints.notices)
    if marked:
        more = grid.columns[int(re.sub(r"\D", "", top[0])) + 1 :]
    elif is_captioned(sheet):  # a second caption ends the first
        more = grid.columns[top.index("Job") :] if "Job" in top else []
    else:
        more = [o for o in grid.columns[2:] if o.label in JOB_HEADINGS and not sheet.title]
    for line in grid.columns:
        if line in more and line.label not in JOB_HEADINGS:
            raise InputError(
                f"{grid.place(None, grid.columns.index(line))}: there are more columns than the "
                "first row announces; correct or remove that row"
            )
        line.assign(JOB_HEADINGS[line.label] if line in more else Role.MACHINE, _REASON)
        line.of, line.unit = "" if line in more else line.label, PLAIN
    grid.columns[0].role, grid.columns[0].of, grid.columns[0].unit = Role.JOB, "", ""
    _with_rows(grid, Role.JOB)
    if grid.rows[-1].label == NO_IDLE and grid.cells[-1][1] in ("yes", "no"):
        grid.rows[-1].assign(Role.NO_IDLE, _REASON)
    return grid


def our_workbook(sheets: Sequence[Sheet], hints: Hints) -> list[Grid] | None:
    """Return the tables of a workbook of ours, if nobody has saved it since."""
    titles = [sheet.title for sheet in sheets]
    if titles not in [["Times", *_SHEETS][:count] for count in _SHEETS_IN_LAYOUT]:
        return None
    untouched = sheets[1].untouched and sheets[1].rows[0][1][0] == FACTORIES[0]
    if not (untouched and (is_marked(sheets[0]) or may_be_ours(sheets[0]))):
        return None
    grids = [our_times(sheets[0], hints)]
    for sheet in sheets[1:]:
        grid = cut(sheet, Frame(sheet.rows[0][0]), hints.notices)
        holds, *roles = _SHEETS[sheet.title]
        grid.holds = Holds(holds)
        for line, role in zip(grid.columns, chain(roles, repeat(roles[-1])), strict=False):
            if holds is Holds.JOBS:  # the pins come after the costs, however many those are
                role = PIN_HEADINGS.get(line.label, role)
            line.assign(Role(role), _REASON)
            named = role in (Role.JOB_COST, Role.MATRIX)  # so that a family "all" is no wildcard
            line.of = line.label.removeprefix(COST_IN * (role is Role.JOB_COST)) * named
            rate = role is Role.COST or (role is Role.PRICE and holds is Holds.TARIFFS)
            line.unit = unit_in(line.label).text(rate=True) if rate else ""
        grids += [_with_rows(grid, Role.ENTRY)] * bool(grid.rows)
    return grids


def _with_rows(grid: Grid, role: Role) -> Grid:
    name_rows(grid)
    for row in grid.rows:
        row.assign(role, _REASON)
    return grid
