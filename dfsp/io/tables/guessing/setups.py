"""The roles in a table of setups, with its direction and its machines."""

from dfsp.io.draft import Hints
from dfsp.io.flags import YES_WORDS
from dfsp.io.tables.cells.contents import is_time
from dfsp.io.tables.cells.sheet import SAMPLE, Row, Sheet
from dfsp.io.tables.cells.units import unit_in
from dfsp.io.tables.cells.vocabulary import TIMES, details, folded, meaning, says
from dfsp.io.tables.corrections import Corrections
from dfsp.io.tables.cutting import cut
from dfsp.io.tables.grid import Grid, Line
from dfsp.io.tables.guessing import owners
from dfsp.io.tables.guessing import setup_frames as frames
from dfsp.io.tables.guessing.extent import texts
from dfsp.io.tables.guessing.owners import named_in
from dfsp.io.tables.guessing.roles.headings import role_of
from dfsp.io.tables.guessing.setup_frames import OPPOSITE, end_of, speaks_of_setups
from dfsp.io.tables.layout import BOTH_WAYS, Holds, Role

_KEYS = (Role.MACHINE, Role.FACTORY, Role.UNIT)
_BY_HEADING = "its heading says so"


def guess_setups(
    sheet: Sheet, machines: list[str], factories: list[str], told: Corrections, hints: Hints
) -> None:
    for frame, titles, notes in frames.blocks(sheet):
        grid, own = cut(sheet, frame, hints.notices), texts(titles)[::-1]
        grid.holds = Holds.SETUPS
        grid.captions = own if any(unit_in(text).time for text in own) else own + texts(notes)
        hints.tables.append(grid)
        for line in grid.columns:
            line.assign(Role.OTHER, "dfsp has no use for it")
        listing = frames.is_list([line.label for line in grid.columns], grid.cells[:SAMPLE])
        key = _assign_list(grid, machines) if listing else _assign_matrix(grid, machines)
        told.apply(grid)
        if listing and not grid.lines_of(Role.SETUP):
            _ask_for_times(grid)
        elif grid.lines_of(Role.SETUP) and not (listing or key.by_option):
            key.assign(Role.TO, "the setups beside it come before these")
        elif not (listing or key.by_option):
            _assign_direction(grid, key, titles, own + texts(notes), hints)
        for at in grid.rows_of(None):
            grid.rows[at].assign(Role.ENTRY, "it is listed")
        # The nearest text that names machines, or a factory, says whose setups these are.
        near = owners.sentences((*own, key.label, sheet.title, *texts(notes)))
        _assign_both_ways(grid, key, near)
        grid.factory = owners.factory_in(near, factories)
        if given := told.of_sheet(sheet).of:
            grid.machines = owners.told_machines(given, machines)
        elif grid.rows and not _names_own_machines(grid) and not _says_every_machine(near):
            owners.assign_machines(grid, key, near, machines)
            if not (grid.machines or sheet.help or len(machines) == 1 or key.role is Role.UNCLEAR):
                owners.ask_for_machines(grid, key, "which machines have these setups?", machines)
        naming = (cell for _, cells in titles[::-1][:3] for cell in cells)
        frame.under = next((c for c in naming if named_in(c, [*machines, *factories])), "")


def _assign_both_ways(grid: Grid, key: Line, near: list[str]) -> None:
    symmetric = any(says(text, "both") for text in near)
    for line in grid.lines_of(Role.OTHER):
        marks = [folded(cell) in YES_WORDS for cell in grid.column(grid.columns.index(line))]
        if says(line.label, "both") and any(marks) and not line.by_option:
            symmetric = line.harmless = True
            if not all(marks):
                line.ask("only some changes hold both ways; give each way a row", Role.OTHER)
    key.unit = key.unit or BOTH_WAYS * symmetric


def _assign_list(grid: Grid, machines: list[str]) -> Line:
    """Return the column From."""
    by_machine = not any(role_of(line.label) is Role.MACHINE for line in grid.columns)
    for line in grid.columns:
        owner = named_in(line.label, machines) if by_machine else []
        timed = owner or speaks_of_setups(line.label) or line.meaning.only(*TIMES)
        if (role := role_of(line.label)) in _KEYS:
            line.assign(role, _BY_HEADING)
        elif (end := end_of(line.label)) and not grid.lines_of(end):
            line.assign(end, _BY_HEADING)
        elif timed and not frames.is_money(line.label):
            line.assign(Role.SETUP, _BY_HEADING)
            line.of = next(iter(owner), "")
    return next(iter(grid.lines_of(Role.FROM)), grid.columns[0])


def _ask_for_times(grid: Grid) -> None:
    for line in grid.lines_of(Role.OTHER):
        if not line.by_option and any(map(is_time, grid.values(line))):
            cause = "beside From and To it needs one column headed Setup time"
            line.ask(cause, Role.SETUP, Role.OTHER)


def _assign_matrix(grid: Grid, machines: list[str]) -> Line:
    """Return the column that names the rows."""
    labels = [line.label for line in grid.columns]
    if (key := frames.names_column(labels, grid.cells[:SAMPLE])) is None:
        key = next((at for at, label in enumerate(labels) if role_of(label) not in _KEYS), 0)
    names = set(map(folded, grid.column(key)))
    by_machine = not names.intersection(map(folded, labels[key + 1 :]))
    for at, line in enumerate(grid.columns):
        role, remark = role_of(line.label), line.meaning.only("other", "description", "total")
        if at > key and by_machine and (owner := named_in(line.label, machines)):
            line.assign(Role.SETUP, "it is headed like a machine")
            line.of = owner[0]
        elif (
            at > key
            and line.label
            and (folded(line.label) in names or not (role in _KEYS or remark))
        ):
            line.assign(Role.MATRIX, "it stands after the names")
        elif at != key and role in _KEYS:
            line.assign(role, _BY_HEADING)
        elif at < key and all(named_in(cell, machines) for cell in set(grid.values(line)) or [""]):
            line.assign(Role.MACHINE, "it holds the names of machines")
    return grid.columns[key]


def _assign_direction(
    grid: Grid, key: Line, titles: list[Row], notes: list[str], hints: Hints
) -> None:
    """Ask the corner, the notes, and the banners over and beside the names, what the rows are."""
    claims = {_rows_are(key.label), *(_rows_are(n) for n in notes if says(n, "row", "column"))}
    for _, banner in titles[-1:]:
        ends = ((number, end_of(cell)) for number, cell in enumerate(banner, 1))
        claims.update(OPPOSITE[end] if number > key.number else end for number, end in ends if end)
    for line in grid.lines_of(Role.OTHER):
        if line.number < key.number and len(side := set(grid.values(line))) == 1:
            claims.add(end := end_of(side.pop()))
            line.harmless = bool(end)
    if len(stated := list(filter(None, claims))) > 1:
        key.ask("its labels disagree on whether the rows are the previous or the next", *OPPOSITE)
    elif stated:
        key.assign(stated[0], "its labels say so")
    else:
        key.assign(Role.FROM, "nothing says otherwise")
        notice = "each row was read as the previous one, and each column as the next; if not, use"
        hints.notices.append(grid.sheet.at(f"{notice} {key.answer(Role.TO).typed}"))


def _rows_are(text: str) -> Role | None:
    """`To / From`, `Next ↓ Previous →` and `columns: from` all have the next one in the rows."""
    if not (ends := frames.directions(text)):
        return None
    axes = [axis for _, senses in details(text) for axis in ("row", "column") if axis in senses]
    return OPPOSITE[ends[0]] if len(axes) >= len(ends) and axes[0] == "column" else ends[0]


def _says_every_machine(near: list[str]) -> bool:
    every = (text for text in near if says(text, "every") and not says(text, "except"))
    return any(meaning(text).has("machine") for text in every)


def _names_own_machines(grid: Grid) -> bool:
    first = any(grid.cells[0][at] for at in grid.columns_of(Role.MACHINE))
    return first or any(line.of for line in grid.columns)
