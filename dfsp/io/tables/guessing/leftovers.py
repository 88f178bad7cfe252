"""What no role was found for: it is known to be harmless, or else it is a question."""

from collections.abc import Sequence

from dfsp.io.draft import Hints, listed
from dfsp.io.flags import NO_WORDS, YES_WORDS
from dfsp.io.questions import Answer, Question, leaving_out, saying, together
from dfsp.io.tables.cells.contents import Kind, is_time, kind_of, kinds_of, rough
from dfsp.io.tables.cells.dates import is_date
from dfsp.io.tables.cells.sheet import SAMPLE, Sheet, filled
from dfsp.io.tables.cells.units import unit_in
from dfsp.io.tables.cells.vocabulary import TIMES, folded, meaning, says, says_just
from dfsp.io.tables.corrections import Corrections
from dfsp.io.tables.grid import Grid, Line, having
from dfsp.io.tables.guessing import hours, lists, setup_frames
from dfsp.io.tables.guessing.sheets import heads_times, is_harmless_title
from dfsp.io.tables.layout import ABOUT_JOBS, OF_TIMES, RANKS, WIDE, Holds, Role

_HARMLESS = ("id", "description", "measure", "cost", "weight", "other", "family", "total", "unit")
_BEARING = ("capacity", "speed", "parallel", "route", "setup", "release", "due", "priority")
_PLACES = ("factory", "line", "machine")
_FEW_KINDS = 4
_MOST_NAMED = 60

Choices = list[str | Answer]


def judge_columns(grids: Sequence[Grid], names: set[str]) -> None:
    """`names` are those of the jobs, machines and factories, to which a column may refer."""
    for grid, line in having(grids, Role.OTHER):
        cells = grid.values(line)[:SAMPLE]
        if not (line.by_option or line.harmless or _is_harmless(grid, line, cells, names)):
            _ask(grid, line, cells, grids)


def _is_harmless(grid: Grid, line: Line, cells: list[str], names: set[str]) -> bool:
    said, distinct = line.meaning, set(map(folded, cells))
    if all(is_time(cell) and not rough(cell) for cell in distinct):
        return True
    if grid.holds in ABOUT_JOBS and any(says(cell, "held", "cancelled") for cell in distinct):
        return False
    if line.hidden and grid.holds in WIDE and said.has("process"):
        return False
    if len(distinct) == 1 and len(cells) >= len(grid.rows_of(Role.JOB, Role.ENTRY)):
        usual = distinct <= {"1", "100", "100%"} or says_just(cells[0], "open", "active")
        coded = not (_has_bearing(line) or is_time(cells[0]) or distinct <= YES_WORDS | names)
        if (
            usual
            or (coded and not is_date(cells[0]) and grid.holds in ABOUT_JOBS)
            or said.only(*_PLACES, "unit", "period", beside=["id", "description"])
        ):
            return True
    if _has_bearing(line) or (distinct <= names and not any(map(is_time, distinct))):
        return _copies_key(grid, line)
    if any(map(is_date, cells[:5])):
        return says(line.label, "recorded")
    if says(line.label, "harmless", "recorded"):
        return True
    if grid.holds is Holds.MACHINES and said.only("step") and cells == sorted(cells, key=rough):
        return all(map(is_time, cells))
    if distinct <= YES_WORDS | NO_WORDS or said.has(*_PLACES):
        return False
    if grid.holds in (Holds.TARIFFS, Holds.SHIFTS, Holds.PAUSES):  # any word may say when
        return said.only("id", "description", "cost") or _is_prose(cells)
    if said.only(*_HARMLESS, "job", beside=["step", "period"]) or said.only("cost", beside=TIMES):
        return not (says(line.label, "kind") and grid.holds in ABOUT_JOBS and len(distinct) > 1)
    # Free text and codes name things. A few words that come again and again are categories.
    worded = 2 * kinds_of(cells)[Kind.TEXT] > len(cells)
    return worded and (len(distinct) > min(_FEW_KINDS * 2, len(cells) - 1) or _is_prose(cells))


def _has_bearing(line: Line) -> bool:
    if says(line.label, "harmless") and not says(line.label, "bearing"):
        return line.meaning.has("priority", "due", "release", "setup")
    money = unit_in(line.heading).currency and not line.meaning.has("priority")
    return not money and (says(line.label, "bearing") or line.meaning.has(*_BEARING))


def _copies_key(grid: Grid, line: Line) -> bool:
    keys = grid.lines_of(Role.JOB, Role.PRODUCT, Role.MACHINE, Role.FACTORY)
    return any(grid.values(key) == grid.values(line) for key in keys)


def _is_prose(cells: list[str]) -> bool:
    return sum(cell.count(" ") for cell in cells) >= 2 * len(cells)


def _ask(grid: Grid, line: Line, cells: list[str], grids: Sequence[Grid]) -> None:
    shown = listed(list(dict.fromkeys(cells)), 3, 24)
    state = "is hidden" if line.hidden else "is not read"
    cause = f"it {state}, and holds {shown}"
    if grid.holds in ABOUT_JOBS and any(map(is_date, cells[:5])):
        early = line.meaning.has("start", "release")
        roles = [Role.RELEASE, Role.DUE] if early else [Role.DUE, Role.RELEASE]
        if having(grids, roles[0]) or not (early or not having(grids, Role.DUE)):
            line.ask(cause, Role.OTHER, *roles)
        else:
            line.ask(f"what are these dates, such as {cells[0]!r:.40}?", *roles, Role.OTHER)
    else:
        line.ask(cause, Role.OTHER, *_other_roles(grid, line, cells, grids))


def _other_roles(grid: Grid, line: Line, cells: list[str], grids: Sequence[Grid]) -> Choices:
    """Return what a column may be, by its kind of cells. Those that do not work are not offered."""
    said, distinct = line.meaning, list(dict.fromkeys(cells))
    numeric = all(is_time(cell.rstrip("% ")) for cell in distinct)
    flags = set(map(folded, distinct)) <= YES_WORDS | NO_WORDS
    unknown = (said.unknown or not said.senses) and not (_has_bearing(line) or said.has(*_PLACES))
    roles: Choices = []
    if grid.holds is Holds.MACHINES:
        if (
            flags
            and not having(grids, Role.NO_IDLE, Role.MAY_IDLE)
            and not says(line.label, "bearing")
        ):
            roles += [Role.NO_IDLE, Role.MAY_IDLE]
        elif numeric and (says(line.label, "share") or "%" in line.label + distinct[0]):
            roles.append(Role.EFFICIENCY)
        elif numeric and unknown:
            roles += [Role.POWER, Role.SETUP, Role.EFFICIENCY]
    elif grid.holds is Holds.FACTORIES and numeric and unknown:
        roles += [Role.COST, Role.PRICE]
    elif grid.holds in ABOUT_JOBS:
        if said.has(*_PLACES):
            roles.append(Role.PIN)
        if numeric and grid.holds in WIDE and not flags and (line.hidden or said.has(*TIMES)):
            roles.append(Role.MACHINE)
        if having(grids, Role.DUE) and (said.has("priority", "weight") or (unknown and numeric)):
            roles += [Role.PRIORITY, *([] if flags else [f"priority in {RANKS}"])]
        if numeric and (unknown or said.has("quantity")):
            roles.append(Role.QUANTITY)
        if numeric and not says(line.label, "weeknumber"):
            roles += [role for role in (Role.DUE, Role.RELEASE) if said.has(role)]
        timed = [grid.columns[at + 1 : at + 2] for at in grid.columns_of(Role.TIME)]
        if [line] in timed and not numeric:
            roles.append(Role.UNIT)
        sorting = says(line.label, "kind", "bearing")
        if held := [text for text in distinct if says(text, "held", "cancelled")]:
            roles.append(_without_rows(line, *held))
        elif len(distinct) <= _FEW_KINDS and (flags or (sorting and not numeric)):
            roles += (
                _without_rows(line, text) for text in distinct if folded(text) not in NO_WORDS
            )
    return roles


def _without_rows(line: Line, *texts: str) -> Answer:
    names = *map(line.cell, texts), line.name
    return together(f"Leave out the rows with {listed(texts)}", map(leaving_out, names))


def sheet_question(
    sheet: Sheet, read: Sequence[Sheet], machines: set[str], jobs: set[str], *, picked: bool
) -> Question | None:
    """Ask about a sheet that is not read, unless it is harmless. `read` are the others."""
    title = sheet.title
    top = [cell for _, cells in sheet.rows[:SAMPLE] for cell in cells[:30] if cell]
    of_hours = hours.speaks_of_hours(title) or says(title, "calendar")
    bearing = of_hours or says(title, "bearing") or meaning(title).has(*_BEARING)
    headers = [cells for other in read for _, cells in other.rows[:3] if filled(cells) > 1]
    is_alike = any(cells in headers for _, cells in sheet.rows[:3])
    passed_over = (sheet.hidden and is_alike) or (picked and (is_alike or heads_times(sheet)))
    if passed_over or (is_harmless_title(title) and not of_hours):
        return None
    tabular = [cell for _, cells in sheet.rows[:SAMPLE] if filled(cells) > 1 for cell in cells]
    figures = any(kind_of(cell) not in (Kind.TEXT, Kind.BLANK) for cell in tabular)
    flags = any(folded(cell) in YES_WORDS | NO_WORDS for cell in tabular)
    words = {folded(cell) for cell in tabular if not (is_time(cell) and len(cell) < 4)}
    named = bool(words & (machines | jobs))
    timed = hours.shows_hours(sheet)
    if not (bearing or figures or flags or named or timed):
        return None
    roles: list[Holds] = []
    if found := hours.find_hours(sheet) or lists.find_list(sheet, Corrections(Hints(), [])):
        roles.append(found[0])
    elif timed or of_hours:
        roles += [Holds.SHIFTS, Holds.PAUSES, Holds.BREAKS]
    elif any(map(is_date, top)) and not named:
        roles.append(Holds.BREAKS)
    if (setup_frames.has_table(sheet) and not timed) or setup_frames.speaks_of_setups(title):
        roles.append(Holds.SETUPS)
    elif named and not is_alike:
        roles += [Holds.ORDERS, Holds.JOBS] if words & jobs else [Holds.MACHINES]
    if timed and not named and any(says(cell, "price", "tariff") for cell in (title, *top[:30])):
        roles.append(Holds.TARIFFS)
    answers = [saying(f"Read it as the {holds}", title, holds) for holds in dict.fromkeys(roles)]
    state = "is hidden" if sheet.hidden else "is not read"
    cause = f"it {state}, and begins with {listed(top, 4, 24)}"
    likely = 0 if sheet.hidden and of_hours else len(answers)
    return Question(sheet.place, cause, (*answers, leaving_out(title)), likely)


def announce(grid: Grid, hints: Hints) -> None:
    """Name what was left out as harmless, and the jobs that are kept though they are hidden."""
    sheet = "" if grid.holds in OF_TIMES else f", on sheet {grid.sheet.title!r}"
    spare = (Role.OTHER, Role.TOTAL)
    columns = [o for o in grid.lines_of(*spare) if not o.by_option and grid.values(o)]
    if columns:
        labels = [line.label or line.place for line in columns]
        hints.notices.append(f"ignored{sheet}: {listed(labels, _MOST_NAMED)}")
    rows = [row for row in grid.rows if row.role in spare and not row.by_option]
    if rows and grid.holds is not Holds.SETTINGS:
        hints.notices.append(f"left out{sheet}: {listed([r.label or r.place for r in rows], 12)}")
    hidden = [row.label or row.place for row in grid.rows if row.hidden and row.role not in spare]
    if hidden:
        hints.notices.append(f"read, though hidden{sheet}: {listed(hidden)}; see --ignore")
