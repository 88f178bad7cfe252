"""Excel workbooks: the times on one sheet, and the rest of the plant on optional ones."""

from collections.abc import Callable
from dataclasses import replace

from dfsp.core.errors import InputError
from dfsp.io.draft import Draft, Hints, listed
from dfsp.io.tables import verbatim, xlsx
from dfsp.io.tables.contents import is_time
from dfsp.io.tables.grid import Role, Sheet
from dfsp.io.tables.sheets import (
    calendar,
    changes,
    factories,
    factory_times,
    jobs,
    machines,
    setups,
)
from dfsp.io.tables.sheets.listing import Names, drop_help
from dfsp.io.tables.table import PastedReader, read_table
from dfsp.io.tables.vocabulary import folded, meaning
from dfsp.io.text import about

# The first test that holds says what a sheet is.
_KINDS: dict[str, Callable[[Sheet], bool]] = {
    "the calendar": calendar.is_calendar,
    "times by factory": factory_times.lists_factory_times,
    "setups": changes.lists_setups,
    "machines": machines.lists_machines,
    "jobs": jobs.lists_jobs,
    "factories": factories.lists_factories,
}
_MAY_REPEAT = ("setups", "jobs")

Lists = dict[str, list[Sheet]]


def read(data: bytes, hints: Hints, read_pasted: PastedReader) -> Draft:
    every = xlsx.load(data)
    for sheet in every:
        drop_help(sheet)
    sheets, hints = _without_ignored([sheet for sheet in every if sheet.rows], hints)
    chosen, lists = _sort(sheets, hints)
    start_date, unit = None, None
    for sheet in lists["the calendar"]:
        with about(f"sheet {sheet.title!r}"):
            start_date, unit = calendar.read_calendar_sheet(sheet, hints.unit)
    lists["setups"] = list(filter(changes.has_setups, lists["setups"]))
    hints = replace(hints.with_calendar(start_date, unit), wants_families=bool(lists["setups"]))
    with about(f"sheet {chosen.title!r}"):
        draft = _of_layout_1(sheets, hints) or read_pasted(chosen, hints)
        draft = draft or read_table(chosen, hints)
    draft.start_date, draft.unit = hints.start_date, hints.unit
    try:
        _read_lists(lists, draft, hints.with_unit_of(draft))
    except InputError as error:  # whoever picks a sheet may not expect the others to count
        remedy = "; --ignore leaves out a sheet by its name" * (hints.pick is not None)
        raise InputError(f"{error}{remedy}") from None
    return draft


def _without_ignored(sheets: list[Sheet], hints: Hints) -> tuple[list[Sheet], Hints]:
    """--ignore may name sheets, beside the rows and columns of the times."""
    named = {folded(str(name)) for name in hints.ignore or []}
    if not (skipped := named & {folded(sheet.title) for sheet in sheets}) or len(sheets) == 1:
        return sheets, hints
    kept = [sheet for sheet in sheets if folded(sheet.title) not in skipped]
    labels = {folded(cell) for sheet in kept[:1] for _, cells in sheet.rows for cell in cells}
    rest = [name for name in hints.ignore or [] if folded(str(name)) not in skipped - labels]
    return kept, replace(hints, ignore=rest or None)


def _sort(sheets: list[Sheet], hints: Hints) -> tuple[Sheet, Lists]:
    """Return the sheet of times, and the optional sheets by what they list."""
    kinds = {
        sheet: next((k for k, test in _KINDS.items() if test(sheet)), None) for sheet in sheets
    }
    for sheet, kind in kinds.items():
        title, picked = folded(sheet.title), folded(str(hints.pick))
        # Among several sheets of numbers, --pick leaves out those that are not the template's.
        passed_over = hints.pick is not None and kind in _MAY_REPEAT and title != kind
        if title == "times" or passed_over or (kind in ("machines", "jobs") and title == picked):
            kinds[sheet] = None
    numeric = list(filter(_has_numbers, sheets))
    candidates = [sheet for sheet in numeric if kinds[sheet] is None]
    if not candidates and all(folded(sheet.title) != "times" for sheet in sheets):
        # The times may stand beside the machines' flags, or beside the jobs' dates.
        for kind in ("machines", "jobs", "times by factory", "setups")[: 2 if sheets[1:] else 4]:
            candidates = candidates or [sheet for sheet in numeric if kinds[sheet] == kind]
    chosen = _sheet_of_times(candidates, hints)
    lists: Lists = {}
    for kind in _KINDS:
        found = [sheet for sheet in sheets if kinds[sheet] == kind and sheet is not chosen]
        shown = [sheet for sheet in found if not sheet.hidden]
        lists[kind] = shown or found[: len(found) * (kind == "factories")]
        if len(lists[kind]) > 1 and kind not in _MAY_REPEAT:
            titles = listed([sheet.title for sheet in lists[kind]])
            raise InputError(f"more than one sheet lists {kind}: {titles}; keep one")
    used = [chosen, *(sheet for some in lists.values() for sheet in some)]
    if unused := [sheet.title for sheet in sheets if sheet not in used]:
        hints.notices.append(f"ignored sheets: {listed(unused, 20)}")
    for kind, some in lists.items():
        for sheet in some:
            if sheet.hidden or folded(sheet.title) != kind.removeprefix("the "):
                hidden = ", which is hidden" * sheet.hidden
                subject = f"{kind} was" if kind == "the calendar" else f"the {kind} were"
                hints.notices.append(f"{subject} read from sheet {sheet.title!r}{hidden}")
    return chosen, lists


def _has_numbers(sheet: Sheet) -> bool:
    return any(is_time(cell) for _, cells in sheet.rows for cell in cells)


def _sheet_of_times(numeric: list[Sheet], hints: Hints) -> Sheet:
    if not numeric:
        raise InputError(
            "no sheet holds times (formulas count only once a spreadsheet has saved them)"
        )
    picked = folded(str(hints.pick))
    offered = [s for s in numeric if not s.hidden or folded(s.title) == picked] or numeric
    of_setups = [s for s in offered if meaning(s.title).only("setup", beside=["time"])]
    try:
        chosen = hints.choose(offered, [sheet.title for sheet in offered], "sheets of numbers")
    except InputError as error:
        advice = "; setups are read under the headings Machine, From, To and Setup time"
        raise InputError(f"{error}{advice * bool(of_setups)}") from None
    if len(offered) > 1 and chosen in of_setups:
        raise InputError(f"sheet {chosen.title!r} gives setup times; pick another")
    return chosen


def _of_layout_1(sheets: list[Sheet], hints: Hints) -> Draft | None:
    """Take a workbook of layout 1 at its word, whatever its names, if nobody has saved it since."""
    times, costs = sheets[0], sheets[-1]
    ours = [sheet.title for sheet in sheets] == ["Times", "Factories"] and times.streamed
    if not ours or costs.rows[0][1] != factories.HEADINGS[:2] or verbatim.has_options(hints):
        return None
    header = times.rows[0][1]
    if header[0] != "Job" or any(len(cells) != len(header) for _, cells in times.rows):
        return None
    return verbatim.read_verbatim(times.rows, len(header) - 1, "row", hints)


def _read_lists(lists: Lists, draft: Draft, hints: Hints) -> None:
    def left_out(kind: str) -> list[str]:
        lines = [line for grid in hints.tables[:1] for line in getattr(grid, kind)]
        return [line.label for line in lines if line.role not in (Role.JOB, Role.MACHINE)]

    job_names = Names("job", draft.job_names, len(draft.times), left_out("rows"))
    machine_names = Names("machine", draft.machine_names, len(draft.times[0]), left_out("columns"))
    for sheet in lists["machines"]:
        with about(f"sheet {sheet.title!r}"):
            machines.read_machines(sheet, machine_names, draft, hints)
    for sheet in lists["factories"]:
        with about(f"sheet {sheet.title!r}"):
            factories.read_factories(sheet, draft, hints)
    count = len(draft.weights) if draft.weights else draft.factories or 0
    factory_names = Names("factory", draft.factory_names, count)
    for sheet in lists["jobs"]:
        with about(f"sheet {sheet.title!r}"):
            jobs.read_jobs(sheet, job_names, factory_names, draft, hints)
    setups.read_setups(lists["setups"], job_names, machine_names, draft, hints)
    for sheet in lists["times by factory"]:
        with about(f"sheet {sheet.title!r}"):
            names = job_names, machine_names, factory_names
            factory_times.read_factory_times(sheet, *names, draft, hints)
