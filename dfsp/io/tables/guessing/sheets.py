"""What each sheet of a workbook holds: the times, a list of something, or nothing that we use."""

from dfsp.core.errors import InputError
from dfsp.io.draft import Hints, listed
from dfsp.io.questions import asking, leaving_out, saying, together
from dfsp.io.tables.cells.contents import is_time
from dfsp.io.tables.cells.sheet import Sheet, filled
from dfsp.io.tables.cells.units import unit_in, without_unit
from dfsp.io.tables.cells.vocabulary import TIMES, folded, meaning, mentions, says
from dfsp.io.tables.corrections import Corrections
from dfsp.io.tables.guessing import hours, lists, setup_frames, tariffs
from dfsp.io.tables.guessing.extent import is_wordy
from dfsp.io.tables.guessing.roles.operations import heads_operations
from dfsp.io.tables.layout import OF_HOURS, OF_TIMES, Frame, Holds, Role

Lists = dict[Sheet, tuple[Holds, Frame]]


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
        if role in OF_HOURS:
            return hours.find_hours(sheet, Holds(role))
        return None if role in (*OF_TIMES, Holds.NOTHING) else lists.find_list(sheet, told)
    if title in ("times", folded(str(hints.pick))) or setup_frames.holds_costs_of_changes(sheet):
        return None
    if sheet.hidden or says(title, "past") or _has_operations(sheet):
        return None
    if frame := tariffs.find_tariff(sheet):
        return Holds.TARIFFS, frame
    kind = (Holds.SETUPS, Frame()) if setup_frames.holds_setups(sheet) else None
    if hours.speaks_of_hours(sheet.title):
        kind = kind or hours.find_hours(sheet)
    return kind or lists.find_list(sheet, told) or hours.find_hours(sheet)


def is_harmless_title(title: str) -> bool:
    """Like "Customers" or "Shipped orders", and unlike "Customer orders"."""
    about_plant = meaning(title).has("job", "machine", "factory", "setup", *TIMES)
    return says(title, "past") or (says(title, "harmless") and not about_plant)


def may_be_list(sheet: Sheet, told: Corrections) -> bool:
    """Whether a sheet that was not recognised may still say more about the jobs or the machines."""
    other = sheet.hidden or is_harmless_title(sheet.title) or hours.speaks_of_hours(sheet.title)
    return not (other or told.of_sheet(sheet).firm or heads_times(sheet))


def _has_operations(sheet: Sheet) -> bool:
    other = hours.speaks_of_hours(sheet.title) or setup_frames.holds_setups(sheet)
    return not other and any(heads_operations(cells[:60]) for _, cells in sheet.rows[:8])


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
    likely = [
        s
        for s in rest
        if folded(s.title) == picked or not (s.hidden or (_is_other(s) and not heads_times(s)))
    ]
    # The times may also stand beside the machines' flags, or beside the jobs' dates.
    kinds = Holds.MACHINES, Holds.JOBS, Holds.FACTORY_TIMES
    beside = ([s for s in numeric if s in found and found[s][0] is holds] for holds in kinds)
    if offered := next(
        filter(None, (likely, [s for s in rest if not s.hidden], rest, *beside)), []
    ):
        return offered
    raise InputError("no sheet holds times (formulas count only once a spreadsheet has saved them)")


def heads_times(sheet: Sheet) -> bool:
    """Whether a row of it is headed with the names of machines, or like a table of operations."""

    def count(cells: list[str]) -> int:
        said = ((meaning(cell), unit_in(cell)) for cell in cells[1:60])
        return sum(
            one.names_machine or one.has("process") or bool(unit.time and one.unknown)
            for one, unit in said
        )

    named = meaning(sheet.title).only(*TIMES, beside=["step", "machine"])
    of_changes = setup_frames.speaks_of_setups(sheet.title) or setup_frames.has_table(sheet)
    headers = (cells for _, cells in sheet.rows[:8] if is_wordy(cells))
    worked = any(count(cells) > 1 for cells in headers) and not of_changes
    speeds = any(filled(cells) == 1 and unit_in(max(cells)).speed for _, cells in sheet.rows[:8])
    return named or worked or speeds or _has_operations(sheet)


def _is_other(sheet: Sheet) -> bool:
    """Whether its name says that it is about shifts, tariffs, costs or the like."""
    title, named = sheet.title, meaning(sheet.title)
    other = named.only("cost", "capacity", "measure") or hours.speaks_of_hours(title)
    other |= says(title, "tariff", "calendar", "past", "people", "distance")
    return (other and not named.has("setup", *TIMES)) or setup_frames.holds_costs_of_changes(sheet)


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
    rivals = alike or any(heads_times(s) or meaning(s.title).has("route") for s in others)
    if rivals or len(set(sites.values())) < len(sites) or len(usual) > 1:
        return {}
    return dict.fromkeys(usual, "") | sites if usual or len(sites) > 1 else {}


def _picked(offered: list[Sheet], hints: Hints) -> Sheet:
    likely = list(filter(heads_times, offered)) or offered
    if hints.pick is None and len(likely) > 1:
        answers = [saying(f"{one.title!r}", one.title, Holds.TIMES) for one in likely if one.title]
        sites = (saying("", one.title, Role.FACTORY) for one in likely)
        answers.append(together("Each has the times of the factory of its name", sites))
        titles = listed([sheet.title for sheet in likely])
        raise asking(f"sheets {titles}", "which holds the times? --pick chooses too", *answers)
    offered = offered if hints.pick is not None else likely
    sheet = hints.choose(offered, [sheet.title for sheet in offered], "sheets of numbers")
    if len(offered) > 1 and meaning(sheet.title).only("setup", beside=["time"]):
        raise InputError(f"sheet {sheet.title!r} gives setup times; pick another")
    return sheet


def _announced(found: Lists, hints: Hints) -> Lists:
    for sheet, (holds, _) in found.items():
        titles = [other.title for other in found if found[other][0] is holds]
        if len(titles) > 1 and holds is Holds.FACTORIES:
            answers = [leaving_out(title, f"Leave out {title!r}") for title in titles[::-1]]
            raise asking(f"sheets {listed(titles)}", f"more than one lists {holds}", *answers)
        # Tariffs may yet be left out, so their reader says what became of them.
        usual = folded(sheet.title) in (holds, "calendar") or holds is Holds.TARIFFS
        if not usual:
            hints.notices.append(f"the {holds} were read from sheet {sheet.title!r}")
    return found
