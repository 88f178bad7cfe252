"""Files of tables, taken through the three steps: their cells, a layout, and reading by that."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from dfsp.core.dates import SECONDS_IN
from dfsp.core.errors import InputError
from dfsp.io.atomic import write_text
from dfsp.io.draft import Draft, Hints, listed
from dfsp.io.formats import sized
from dfsp.io.tables import layout_file
from dfsp.io.tables.cells.sheet import Sheet
from dfsp.io.tables.cells.vocabulary import folded
from dfsp.io.tables.corrections import Corrections
from dfsp.io.tables.guessing import ours
from dfsp.io.tables.layout import OF_TIMES, Holds, Layout, Role
from dfsp.io.tables.locating import locate, table_of
from dfsp.io.tables.our_words import JOB_HEADINGS, MARK
from dfsp.io.tables.reading import plant
from dfsp.io.text import about, read_text

_ALWAYS_IN_A_RESULT = {"Timetable", "Machines", "Factories", "Summary"}
_IN_A_RESULT = _ALWAYS_IN_A_RESULT | {"Jobs", "Energy", "Changes", "Past"}
_NO_NAMES = (Role.SETUP, Role.RELEASE, Role.ROUTE, Role.PARALLEL, Role.QUANTITY)
# The first release knew these only in English and Spanish, and took other words for names.
_ALWAYS_KNOWN = re.compile(
    r"set.?up|change|releas|arriv|llegada|liberaci|rout|qty|quantit|cantidad|parallel|machines",
    re.I,
)


def with_layout(hints: Hints, path: Path) -> Hints:
    """Add a saved layout, with the options that it was saved with unless others are given."""
    with about(path):
        layout = layout_file.parse(read_text(path))
        for option in ("pick", "rows", "header", "ids", "columns"):
            if getattr(hints, option) is not None:
                raise InputError(f"a layout says what --{option} would; leave that out, or edit it")
        saved: dict[str, Any] = {
            key: getattr(hints, key) or value for key, value in layout.options.items()
        }
        return replace(hints, layout=layout, **saved)


def save_layout(hints: Hints, path: Path) -> None:
    """Where guessing was refused part of the way, write the tables that it had found."""
    layout = hints.layouts[0] if hints.layouts else Layout(list(map(table_of, hints.tables)))
    write_text(path, layout_file.as_text(layout))


def read_sheets(sheets: list[Sheet], hints: Hints) -> Draft:
    titles = {sheet.title for sheet in sheets}
    is_directed = hints.pick is not None or hints.layout is not None
    if _ALWAYS_IN_A_RESULT <= titles <= _IN_A_RESULT and not is_directed:
        raise InputError("this is a result, not an instance: give the file with the jobs' times")
    pasted = {
        sheet: draft for sheet in sheets if sheet.rows and (draft := sized.read_sheet(sheet, hints))
    }
    if len(sheets) == len(pasted) == 1:
        return hints.choose([*pasted.values()], [sheets[0].title], "instance")
    if pasted:
        hints = replace(hints, rows=None)
    sheets = [_as_table(sheet, pasted[sheet]) if sheet in pasted else sheet for sheet in sheets]
    draft = _read(sheets, hints)
    draft.may_idle = _describes_plant(draft, hints) and not any(map(ours.is_all_no_idle, sheets))
    for sheet, stated in pasted.items():
        if sheet.title == hints.tables[0].sheet.title:
            given = {key: value for key, value in vars(draft).items() if value is not None}
            draft = replace(stated, **given)
    return draft


def _describes_plant(draft: Draft, hints: Hints) -> bool:
    """Whether the tables say more than the thesis's problem needs."""
    dated = any(grid.lines_of(Role.START) and draft.start_date for grid in hints.tables)
    hours = draft.shifts or draft.breaks
    energy = draft.power or draft.standby_power
    return bool(dated or hours or energy or draft.release or draft.due or draft.setups)


def _as_table(sheet: Sheet, draft: Draft) -> Sheet:
    """Lay out the times of a benchmark that was pasted beside other sheets as we would."""
    machines = len(draft.times[0])
    rows = [[MARK.format(machines)], ["Job", *map(str, range(1, machines + 1))]]
    rows += [[str(job), *map(str, times)] for job, times in enumerate(draft.times, 1)]
    return Sheet(list(enumerate(rows, 1)), sheet.title, usual_mark="point")


def _read(sheets: list[Sheet], hints: Hints) -> Draft:
    if hints.layout:
        return _follow(hints.layout, sheets, hints, corrected=True)
    if not ours.has_options(hints) and (own := ours.our_workbook(sheets, hints)):
        return _follow(Layout(list(map(table_of, own))), sheets, hints)
    from dfsp.io.tables.guessing.workbook import guess  # many modules, which ours do not need

    sheet, told = sheets[0] if sheets else Sheet([]), len(hints.notices)
    may_be_ours = len(sheets) == 1 and not ours.has_options(hints) and ours.may_be_ours(sheet)
    try:
        if not (may_be_ours and ours.is_captioned(sheet)):
            return _follow(guess(sheets, hints), sheets, hints)
    except InputError as error:
        # A release may have written what today's guesses doubt, and that must open.
        if not (may_be_ours and _may_be_mere_names(hints)):
            raise
        hints.notices[told:] = [f"it was read word for word, as dfsp writes it, though {error}"]
    return _follow(Layout([table_of(ours.our_times(sheet, hints))]), sheets, hints)


def _may_be_mere_names(hints: Hints) -> bool:
    """No release wrote a bare table whose headings certainly say more than the machines' names."""
    headed = (line for grid in hints.tables for line in (*grid.columns, *grid.rows))
    lines = [o for o in headed if o.word == "column" and o.label not in JOB_HEADINGS]
    units = {line.unit for line in lines if line.unit in SECONDS_IN and len(line.label) > 1}
    certain = any(line.role in _NO_NAMES and _ALWAYS_KNOWN.search(line.label) for line in lines)
    return not (certain or len(units) > 1 or hints.pick or hints.unit or hints.start_date)


def _follow(layout: Layout, sheets: list[Sheet], hints: Hints, *, corrected: bool = False) -> Draft:
    options = {key: value for key in layout_file.OPTIONS if (value := getattr(hints, key))}
    hints.layouts[:] = [layout := replace(layout, options=options)]
    tables = [table for table in layout.tables if table.holds is not Holds.NOTHING]
    tables.sort(key=lambda table: table.holds not in OF_TIMES)
    if not tables or tables[0].holds not in OF_TIMES:
        raise InputError("the layout has no table that holds times or operations")
    hints.tables[:] = [locate(table, sheets, hints.notices) for table in tables]
    if corrected:
        _correct(layout, sheets, hints)
    return plant.read(hints.tables, layout.per_piece, hints)


def _correct(layout: Layout, sheets: list[Sheet], hints: Hints) -> None:
    """Apply --as, --ignore and --quantity to a saved layout."""
    told, grids = Corrections(hints, sheets), hints.tables
    known = {folded(table.sheet) for table in layout.tables}
    new = [sheet.title for sheet in sheets if folded(sheet.title) not in known]
    if new and len(sheets) > 1:
        hints.notices.append(f"ignored sheets, which the layout does not have: {listed(new)}")
    grids[1:] = [grid for grid in grids[1:] if told.of_sheet(grid.sheet).role != Holds.NOTHING]
    for grid in grids:
        told.apply(grid)
    told.require_all_used(grids)
    ignored = [table for table in layout.tables if table.holds is Holds.NOTHING]
    layout.tables = [*map(table_of, grids), *ignored]
    layout.per_piece |= told.multiplies
