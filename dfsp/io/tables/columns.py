"""The role of each column, from its heading and from what its cells hold.

What these two leave open, `machines` settles by comparing the columns with each other.
"""

from collections import Counter
from collections.abc import Sequence

from dfsp.core.errors import InputError
from dfsp.io.draft import Hints, listed
from dfsp.io.tables.contents import Kind, is_blank, is_time, kinds_of, rough
from dfsp.io.tables.grid import Grid, Line, Role
from dfsp.io.tables.vocabulary import TIMES, Meaning, folded, meaning, words

# In order of precedence: a "Setup group" is a family, and a "Total quantity" a quantity.
ROLE_OF_SENSE = {
    "parallel": Role.PARALLEL,
    "route": Role.ROUTE,
    "family": Role.FAMILY,
    "cost": Role.OTHER,
    "setup": Role.SETUP,
    "release": Role.RELEASE,
    "due": Role.DUE,
    "priority": Role.PRIORITY,
    "quantity": Role.QUANTITY,
    **dict.fromkeys(("total", "subtotal", "statistic"), Role.TOTAL),
    **dict.fromkeys(("start", "end", "capacity", "measure", "speed", "weight", "id"), Role.OTHER),
    **dict.fromkeys(("other", "period", "factory", "line", "description", "unit"), Role.OTHER),
    **dict.fromkeys(("job", "machine", "step"), Role.OTHER),
}
# These also turn up in the names of machines: "Date coding", "Batch oven", "Paint line".
LOOSE_SENSES = frozenset(
    {"other", "period", "factory", "line", "description", "unit", "job", "machine", "step"}
    | {"weight", "end", "release", "family"}
)


def telling_sense(said: Meaning) -> str | None:
    """Return the sense by which a heading says that its column is no machine's times."""
    # "Machine 2" and "Line 2" are machines, and so is "Machine time".
    plain = {"machine", "step", "line", "job", "unit"} if said.numbered or said.has(*TIMES) else set()
    if said.unknown or said.has("process"):
        plain |= {"machine", "step", "line"}
    return next((sense for sense in ROLE_OF_SENSE if said.has(sense) and sense not in plain), None)


def find(lines: Sequence[Line], name: object, option: str) -> list[Line]:
    """Return the rows or columns that an option names: by their label, or else by number."""
    wanted = folded(str(name))
    found = [line for line in lines if line.label and line.label == str(name).strip()]
    found = found or [line for line in lines if line.label and folded(line.label) == wanted]
    found = found or [line for line in lines if wanted in (line.place, str(line.number))][:1]
    if not found:
        labels = [line.label for line in lines if line.label]
        known = f"there are {listed(labels, 20)}" if labels else "the table has no header"
        raise InputError(f"{option} names {name!r}, but {known}")
    return found


def find_one(lines: Sequence[Line], name: object, option: str) -> Line:
    first, *others = find(lines, name, option)
    if others:
        raise InputError(
            f"{option} names {name!r}, which heads both {first.place} and {others[0].place}; "
            "rename one"
        )
    return first


def obey_options(grid: Grid, hints: Hints) -> None:
    """Give their roles to the lines that --ignore and --quantity name."""
    for name in hints.ignore or []:
        labelled = any(folded(line.label) == folded(str(name)) for line in grid.columns)
        if not labelled:  # a row goes by its label or its place, never by a bare number
            rows = [r for r in grid.rows if folded(str(name)) in (folded(r.label), r.place)]
        for line in (not labelled and rows) or find(grid.columns, name, "--ignore"):
            line.assign(Role.OTHER, "--ignore names it")
            line.by_option = True
    if hints.quantity is not None:
        column = find_one(grid.columns, hints.quantity, "--quantity")
        column.assign(Role.QUANTITY, "--quantity names it")
        column.by_option = True


def assign_by_heading(grid: Grid, jobs: list[int]) -> None:
    """Settle each column on which its heading and its cells agree."""
    has_start = any(column.meaning.has("start") for column in grid.columns)
    for at, column in enumerate(grid.columns):
        if column.role is None:
            cells = grid.column(at, jobs)
            if found := _by_words(column, cells, has_start) or _by_cells(column, kinds_of(cells)):
                column.assign(*found)
    _mark_routes(grid)


def _by_words(
    column: Line, cells: list[str], has_start: bool
) -> tuple[Role, str] | None:
    said, above = column.meaning, meaning(column.above)
    sense, reason = telling_sense(said), "its heading says so"
    if above.has("setup", "start", "end", "cost") and not (above.unknown or above.has("process")):
        if sense is None:
            said, sense, reason = above, telling_sense(above), f"it stands under {column.above!r:.40}"
    if sense is None:
        return None
    certain = not (said.unknown or said.doubtful or said.has("process"))
    kinds = kinds_of(cells)
    has_times = kinds[Kind.NUMBER] + kinds[Kind.DURATION] > 0
    if sense == "end" and has_start:
        return Role.OTHER, "it ends what another column starts"
    if sense == "speed" and has_times and (said.unknown or said.has("process") or said.numbered):
        return Role.UNCLEAR, "it is a rate, and no time"
    if not (certain or (sense == "setup" and not said.doubtful)) and has_times:
        return None
    role = ROLE_OF_SENSE[sense]
    if role is Role.SETUP and not has_times and not kinds[Kind.FAULT]:
        return Role.FAMILY, "its heading speaks of setups, and it holds no times"
    if role in (Role.SETUP, Role.RELEASE, Role.ROUTE, Role.PARALLEL):
        neutral = 1 if role is Role.PARALLEL else 0
        if all(is_blank(cell) or (is_time(cell) and rough(cell) <= neutral) for cell in cells):
            return Role.OTHER, "it changes nothing"
        if not certain and role is not Role.SETUP:
            return None
    if not certain and (kinds[Kind.FAULT] or (not kinds and said.has("process"))):
        return None
    return role, reason


def _by_cells(
    column: Line, kinds: Counter[Kind]
) -> tuple[Role, str] | None:
    said = column.meaning
    if column.hidden:
        return Role.OTHER, "it is hidden"
    times = kinds[Kind.NUMBER] + kinds[Kind.DURATION] + kinds[Kind.FAULT]
    if kinds and not times and not said.names_machine:
        return Role.OTHER, f"it holds {kinds.most_common(1)[0][0]}"
    if telling_sense(said):
        return None
    if said.names_machine:
        return Role.MACHINE, "its heading numbers a machine"
    if said.has("process"):
        return Role.MACHINE, "its heading names a kind of work"
    if 2 * times < kinds.total():
        return Role.OTHER, f"it mostly holds {kinds.most_common(1)[0][0]}"
    if column.in_series:
        return Role.MACHINE, "its heading is one of a series"
    if said.unknown and said.has(*TIMES):
        return Role.MACHINE, "its heading speaks of time"
    if meaning(column.above).has(*TIMES, "machine", "step") and not said.only(*TIMES):
        return Role.MACHINE, f"it stands under {column.above!r:.40}"
    return None


def _mark_routes(grid: Grid) -> None:
    """In `Machine 1, Time 1, Machine 2, Time 2`, each job names its own machines."""
    timed = {
        words(column.label)[-1]
        for column in grid.columns
        if column.meaning.numbered in TIMES and not column.meaning.has("process")
    }
    for column in grid.columns:
        said = column.meaning
        if said.names_machine and not column.by_option and words(column.label)[-1] in timed:
            column.assign(Role.ROUTE, "a column of times has the same number")
