"""What each sheet of a workbook holds: the times, a list of something, or nothing that we use."""

from dfsp.core.errors import InputError
from dfsp.io.draft import Hints, listed
from dfsp.io.tables.cells.contents import is_time
from dfsp.io.tables.cells.sheet import Sheet
from dfsp.io.tables.cells.units import without_unit
from dfsp.io.tables.cells.vocabulary import TIMES, Meaning, folded, meaning, mentions, says
from dfsp.io.tables.corrections import Corrections
from dfsp.io.tables.guessing import hours, lists, setup_frames, tariffs
from dfsp.io.tables.layout import OF_TIMES, Frame, Holds

Lists = dict[Sheet, tuple[Holds, Frame]]

_MAY_REPEAT = (Holds.SETUPS, Holds.JOBS, Holds.ORDERS)


def has_numbers(sheet: Sheet) -> bool:
    return any(is_time(cell) for _, cells in sheet.rows for cell in cells)


def sort(sheets: list[Sheet], told: Corrections, hints: Hints) -> tuple[dict[Sheet, str], Lists]:
    """Return the sheets of times, each with its factory if it is one factory's, and the lists."""
    if len(sheets) == 1 and not sheets[0].title:
        return {hints.choose(sheets, [""], "instance"): ""}, {}
    found = {one: kind for one in sheets if sheets[1:] and (kind := _as_list(one, told, hints))}
    for sheet in (sheet for sheet in sheets if sheet not in found and hints.pick is None):
        if not told.of_sheet(sheet).role and _has_setups_by_machine(sheet, sheets):
            found[sheet] = Holds.SETUPS, Frame()
    numeric = [s for s in sheets if told.of_sheet(s).role != Holds.NOTHING and has_numbers(s)]
    # A sheet of times that has no numbers yet leaves no room for another.
    blank = [s for s in sheets if s not in (*numeric, *found) and meaning(s.title).only(*TIMES)]
    offered = _may_hold_times([s for s in numeric if not (blank and s in found)], found, hints)
    chosen = {s: told.of_sheet(s).of for s in numeric if told.of_sheet(s).role in OF_TIMES}
    if hints.pick is None and len(offered) > 1:
        chosen = _by_site(offered, found) | chosen if all(chosen.values()) else chosen
        for sheet in (sheet for sheet in offered if sheet not in chosen):
            table = setup_frames.has_table(sheet) and not hours.speaks_of_hours(sheet.title)
            if setup_frames.speaks_of_setups(title := sheet.title) or table:
                raise InputError(
                    f"sheet {title!r} may give setups, which are read under the headings Machine, "
                    f"From, To and Setup time; use --as {f'{title}=setups'!r} or --ignore {title!r}"
                )
    chosen = chosen or {_picked(offered, hints): ""}
    in_order = sorted(chosen, key=lambda sheet: (bool(chosen[sheet]), sheets.index(sheet)))
    found = {sheet: kind for sheet, kind in found.items() if sheet not in chosen}
    return {sheet: chosen[sheet] for sheet in in_order}, _announced(found, hints)


def _as_list(sheet: Sheet, told: Corrections, hints: Hints) -> tuple[Holds, Frame] | None:
    role, title = told.of_sheet(sheet).role, folded(sheet.title)
    if role:
        if role == Holds.SETUPS:
            return Holds.SETUPS, Frame()
        if role == Holds.TARIFFS:
            return (Holds.TARIFFS, tariffs.frame_of(sheet)) if sheet.rows else None
        if role in (Holds.SHIFTS, Holds.BREAKS):
            return hours.find_hours(sheet, Holds(role))
        return None if role in (*OF_TIMES, Holds.NOTHING) else lists.find_list(sheet, told)
    if title in ("times", folded(str(hints.pick))) or setup_frames.holds_costs_of_changes(sheet):
        return None
    if says(title, "past"):
        return None
    if not sheet.hidden and (frame := tariffs.find_tariff(sheet)):
        return Holds.TARIFFS, frame
    kind = (Holds.SETUPS, Frame()) if setup_frames.holds_setups(sheet) else None
    if not (kind := kind or lists.find_list(sheet, told) or hours.find_hours(sheet)):
        return None
    # Among several sheets of numbers, --pick leaves out those that are not the template's.
    passed_over = hints.pick is not None and kind[0] in _MAY_REPEAT and title != kind[0]
    return None if passed_over or (sheet.hidden and kind[0] is not Holds.FACTORIES) else kind


def _has_setups_by_machine(sheet: Sheet, sheets: list[Sheet]) -> bool:
    """Whether it is called Setups or the like, and is headed like the times."""

    def work(one: Sheet) -> set[str]:
        cells = (without_unit(cell) for _, row in one.rows[:3] for cell in row[1:30])
        return {
            cell for cell in cells if meaning(cell).has("process") or meaning(cell).names_machine
        }

    named = meaning(sheet.title).only("setup", beside=TIMES)
    return named and any(work(sheet) & work(other) for other in sheets if other is not sheet)


def _may_hold_times(numeric: list[Sheet], found: Lists, hints: Hints) -> list[Sheet]:
    rest, picked = [sheet for sheet in numeric if sheet not in found], folded(str(hints.pick))
    likely = [s for s in rest if folded(s.title) == picked or not (s.hidden or _is_other(s))]
    # The times may also stand beside the machines' flags, or beside the jobs' dates.
    kinds = Holds.MACHINES, Holds.JOBS, Holds.FACTORY_TIMES
    beside = ([s for s in numeric if s in found and found[s][0] is holds] for holds in kinds)
    if offered := next(
        filter(None, (likely, [s for s in rest if not s.hidden], rest, *beside)), []
    ):
        return offered
    raise InputError("no sheet holds times (formulas count only once a spreadsheet has saved them)")


def _labels(sheet: Sheet) -> list[Meaning]:
    return [meaning(cell) for _, cells in sheet.rows[:3] for cell in cells[:30]]


def _names_work(sheet: Sheet) -> bool:
    return sum(said.names_machine or said.has("process") for said in _labels(sheet)) > 1


def _is_other(sheet: Sheet) -> bool:
    """Whether it is plainly about shifts, tariffs, costs or the like."""
    title, named = sheet.title, meaning(sheet.title)
    if setup_frames.holds_costs_of_changes(sheet) or says(
        title, "tariff", "calendar", "holiday", "past"
    ):
        return True
    about_jobs = _names_work(sheet) or any(said.heads_jobs for said in _labels(sheet))
    other = named.has("cost", "other", "capacity", "measure") and not (about_jobs and named.unknown)
    other = other or says(title, "people", "distance") or hours.speaks_of_hours(title)
    return other and not named.has("setup", *TIMES)


def _by_site(offered: list[Sheet], found: Lists) -> dict[Sheet, str]:
    """A sheet for each factory is named after it. One that is called Times is for all."""
    rows = (row for s in found if found[s][0] is Holds.FACTORIES for _, row in s.rows)
    cells = (cell for row in rows for cell in row if cell and not is_time(cell))
    names = [cell for cell in cells if not meaning(cell).only("factory", "cost", *TIMES)]
    sites = {}
    for sheet in offered:
        named = meaning(sheet.title)
        own = [sheet.title] * (named.has("factory") and bool(named.unknown or named.numbered))
        if fitting := [name for name in names or own if mentions(sheet.title, name)]:
            sites[sheet] = max(fitting, key=len)
    usual = [s for s in offered if meaning(s.title).only(*TIMES, beside=["step", "machine"])]
    others = [sheet for sheet in offered if sheet not in (*usual, *sites)]
    headers = [cells for sheet in usual for _, cells in sheet.rows[:3]]
    alike = any(cells in headers for sheet in others for _, cells in sheet.rows[:3])
    rivals = alike or any(_names_work(s) or meaning(s.title).has("route") for s in others)
    if rivals or len(set(sites.values())) < len(sites) or len(usual) > 1:
        return {}
    return dict.fromkeys(usual, "") | sites if usual or len(sites) > 1 else {}


def _picked(offered: list[Sheet], hints: Hints) -> Sheet:
    try:
        sheet = hints.choose(offered, [sheet.title for sheet in offered], "sheets of numbers")
    except InputError as error:
        option = f"--as {f'{offered[0].title}=factory'!r}"
        raise InputError(f"{error}, or if each is a factory's, say so as in {option}") from None
    if len(offered) > 1 and meaning(sheet.title).only("setup", beside=["time"]):
        raise InputError(f"sheet {sheet.title!r} gives setup times; pick another")
    return sheet


def _announced(found: Lists, hints: Hints) -> Lists:
    """A hidden sheet counts only if no other lists the same."""
    shown = {holds for sheet, (holds, _) in found.items() if not sheet.hidden}
    found = {s: kind for s, kind in found.items() if not (s.hidden and kind[0] in shown)}
    for sheet, (holds, _) in found.items():
        titles = [other.title for other in found if found[other][0] is holds]
        if len(titles) > 1 and holds is Holds.FACTORIES:
            raise InputError(f"more than one sheet lists {holds}: {listed(titles)}; use --ignore")
        # Tariffs may yet be left out, so their reader says what became of them.
        usual = folded(sheet.title) in (holds, "calendar") or holds is Holds.TARIFFS
        if sheet.hidden or not usual:
            hidden = ", which is hidden" * sheet.hidden
            hints.notices.append(f"the {holds} were read from sheet {sheet.title!r}{hidden}")
    return found
