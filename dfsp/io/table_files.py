"""Files of tables, taken through the three steps: their cells, a layout, and reading by that."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from dfsp.core.dates import SECONDS_IN, date_text
from dfsp.core.errors import InputError
from dfsp.io.atomic import write_text
from dfsp.io.draft import Draft, Hints
from dfsp.io.formats import sized
from dfsp.io.options import with_options
from dfsp.io.questions import Question, leaving_out
from dfsp.io.tables import layout_file
from dfsp.io.tables.cells.sheet import Sheet
from dfsp.io.tables.cells.vocabulary import folded
from dfsp.io.tables.corrections import Corrections
from dfsp.io.tables.doubts import require_settled
from dfsp.io.tables.guessing import ours
from dfsp.io.tables.layout import OF_TIMES, Frame, Holds, Layout, Role, Table
from dfsp.io.tables.locating import locate, table_of
from dfsp.io.tables.our_words import JOB_HEADINGS, MARK
from dfsp.io.tables.reading import plant
from dfsp.io.tables.reading.notes import require_no_rules
from dfsp.io.text import about, read_text

_CHECKED_ROWS = 2000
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
        for option in ("pick", "rows", "header", "ids"):
            if getattr(hints, option) is not None:
                raise InputError(f"a layout says what --{option} would; leave that out, or edit it")
        saved = with_options(Hints(), _as_words(layout.options) + layout.prices)
        changes: dict[str, Any] = {
            key: getattr(saved, key) for key in layout_file.OPTIONS if getattr(hints, key) is None
        }
        if hints.weights is not None or hints.factories is not None:
            changes |= {"weights": hints.weights, "factories": hints.factories}
        if hints.tariffs:
            changes["roles"] = [*_about_prices(saved.roles, hints), *hints.roles]
            changes["tariff_columns"] = hints.tariff_columns or saved.tariff_columns
        return replace(hints, layout=layout, **changes)


def _as_words(options: dict[str, str]) -> list[str]:
    given = (key for key in layout_file.OPTIONS if key in options)
    return [word for key in given for word in (f"--{key.replace('_', '-')}", options[key])]


def _about_prices(roles: Sequence[tuple[str, str]], hints: Hints) -> list[tuple[str, str]]:
    return [pair for pair in roles if hints.is_about_prices(pair[0])]


def save_layout(hints: Hints, path: Path) -> None:
    """Write the layout with every answer. If guessing was refused, write what it had found."""
    layout = hints.layouts[0] if hints.layouts else Layout(list(map(table_of, hints.tables)))
    options = {}
    for key in layout_file.OPTIONS:
        if (value := getattr(hints, key)) is not None:
            options[key] = ",".join(map(str, value)) if isinstance(value, list) else str(value)
    if hints.start_date:
        options[layout_file.START] = date_text(hints.start_date)
        options[layout_file.START_OF] = hints.stated["checksum"] or ""
    prices = []
    for name, role in _about_prices(hints.roles, hints):
        prices += ["--as", f"{name}={role}"]
    for factory, column in hints.tariff_columns:
        prices += ["--tariff-column", f"{factory}={column}" if factory else column]
    write_text(path, layout_file.as_text(replace(layout, options=options, prices=prices)))


def _with_saved_start(sheets: list[Sheet], hints: Hints) -> Hints:
    """A start date belongs to one week's file, so a layout gives it only to that."""
    checksum = hashlib.sha256(repr([sheet.rows[:_CHECKED_ROWS] for sheet in sheets]).encode())
    hints.stated["checksum"] = checksum.hexdigest()[:16]
    saved = hints.layout.options if hints.layout else {}
    if hints.start_date is None and saved.get(layout_file.START_OF) == hints.stated["checksum"]:
        return replace(hints, start_date=saved.get(layout_file.START))
    return hints


def read_sheets(sheets: list[Sheet], hints: Hints) -> Draft:
    titles = {sheet.title for sheet in sheets}
    is_directed = hints.pick is not None or hints.layout is not None
    if _ALWAYS_IN_A_RESULT <= titles <= _IN_A_RESULT and not is_directed:
        raise InputError("this is a result, not an instance: give the file with the jobs' times")
    hints = _with_saved_start(sheets, hints)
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
        from dfsp.io.tables.guessing.blocks import apart

        sheets = sheets if hints.layout.whole_sheets else apart(sheets)
        return _follow(hints.layout, sheets, hints, corrected=True)
    if not ours.has_options(hints) and (own := ours.our_workbook(sheets, hints)):
        return _follow(Layout(list(map(table_of, own))), sheets, hints)
    from dfsp.io.tables.guessing.blocks import apart
    from dfsp.io.tables.guessing.workbook import guess  # many modules, which ours do not need

    sheet, told = sheets[0] if sheets else Sheet([]), len(hints.notices)
    may_be_ours = len(sheets) == 1 and not ours.has_options(hints) and ours.may_be_ours(sheet)
    try:
        if not (may_be_ours and ours.is_captioned(sheet)):
            tables = apart(sheets)
            return _follow(guess(tables, hints), tables, hints)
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
    layout = replace(layout)
    hints.layouts[:] = [layout]
    tables = [table for table in layout.tables if table.holds is not Holds.NOTHING]
    tables.sort(key=lambda table: table.holds not in OF_TIMES)
    if not tables or tables[0].holds not in OF_TIMES:
        raise InputError("the layout has no table that holds times or operations")
    hints.tables[:] = [locate(table, sheets, hints.notices) for table in tables]
    if corrected:
        _correct(layout, sheets, hints)
    hints.tables[0].drop_scope(sheets)
    require_settled(hints.tables, layout.questions)
    draft = plant.read(hints.tables, layout.per_piece, hints)
    if draft.no_idle is None and hints.no_idle is None and not (corrected or hints.fallback):
        require_no_rules([sheet for sheet in sheets if not sheet.help], draft.machine_names or ())
    return draft


def _correct(layout: Layout, sheets: list[Sheet], hints: Hints) -> None:
    """Apply --as, --ignore and --quantity to a saved layout."""
    told, grids = Corrections(hints, sheets), hints.tables
    known = {folded(table.sheet) for table in layout.tables}
    new = [sheet for sheet in sheets if folded(sheet.title) not in known] if sheets[1:] else []
    cause = "it is not in the layout; to have it read, save a new one"
    layout.questions = [
        Question(sheet.place, cause, (leaving_out(sheet.title),))
        for sheet in new
        if not told.of_sheet(sheet).firm
    ]
    if hints.columns:
        if grids[0].holds is not Holds.OPERATIONS:
            raise InputError("a layout says what --columns would; leave that out, or edit it")
        grids[0].machines = list(hints.columns)
    grids[1:] = [grid for grid in grids[1:] if told.of_sheet(grid.sheet).role != Holds.NOTHING]
    for grid in grids:
        told.apply(grid)
    told.require_all_used(grids)
    ignored = [table for table in layout.tables if table.holds is Holds.NOTHING]
    ignored += (
        Table(sheet.title, Holds.NOTHING, Frame(), {}, {})
        for sheet in sheets
        if told.of_sheet(sheet).role == Holds.NOTHING
    )
    layout.tables = [*map(table_of, grids), *ignored]
    layout.per_piece |= told.multiplies
