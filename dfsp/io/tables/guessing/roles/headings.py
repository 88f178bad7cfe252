"""The role of each column, from its heading and from what its cells hold.

What these two leave open, `columns` settles by comparing the columns with each other.
"""

import re

from dfsp.io.tables.cells.contents import Kind, is_blank, is_time, kinds_of, rough
from dfsp.io.tables.cells.units import is_unit, unit_in
from dfsp.io.tables.cells.vocabulary import TIMES, Meaning, meaning, says, says_just, words
from dfsp.io.tables.grid import Finding, Grid, Line
from dfsp.io.tables.layout import Role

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
COST_OF = re.compile(
    r"(?:cost|shipping|transport|freight)(?: cost)? (?:in|at|from) ([^(]+).*", re.I
)


def telling_sense(said: Meaning) -> str | None:
    """Return the sense by which a heading says that its column is no machine's times."""
    # "Machine 2" and "Line 2" are machines, and so is "Machine time".
    plain: set[str] = set()
    if said.numbered or said.has(*TIMES):
        plain |= {"machine", "step", "line", "job", "unit"}
    if said.unknown or said.has("process"):
        plain |= {"machine", "step", "line"}
    return next((sense for sense in ROLE_OF_SENSE if said.has(sense) and sense not in plain), None)


def _pin_role(label: str) -> Role | None:
    """Know "Locked to plant" and "Fixed sequence" from "Fixed cost in plant 1"."""
    said = meaning(label)
    if not says(label, "fixed", "pinned", "madein") or said.has("cost", "time") or said.numbered:
        return None
    if says(label, "position"):
        return Role.POSITION
    return Role.PIN if said.has("factory") or says(label, "place", "madein") else None


def role_of(label: str) -> Role:
    """What a heading says in a list, where no machine's name can stand in its place."""
    said, unit = meaning(label), unit_in(label)
    for role in (Role.FACTORY, Role.MACHINE, Role.JOB):
        if said.only(role, beside=["id", "description"]) or (
            role is Role.FACTORY and says_just(label, "place")
        ):
            return role
    if pin := _pin_role(label):
        return pin
    bare = label.split("(")[0]
    priced = says(label, "price") or bool(unit.currency or unit.money)
    drawn = bool(unit.power or (unit.energy and unit.time))
    drawn |= says(label, "power") and not said.has("cost")
    rules = {
        Role.JOB: said.heads_jobs,
        Role.JOB_COST: (named := COST_OF.fullmatch(label)) and not is_unit(named[1]),
        Role.UNIT: said.only("unit", beside=["time"]),
        Role.NO_IDLE: said.only("noidle") or says(bare, "noidle"),
        Role.MAY_IDLE: says(bare, "mayidle"),
        Role.STANDBY: not (priced or said.has("cost") or "%" in label)
        and (says(label, "standbypower") or (says(label, "standby") and drawn)),
        Role.EFFICIENCY: says(label, "efficiency") and not says(label, "energy"),
        Role.OTHER: says(label, "standby", "factor"),
        Role.PRICE: not unit.time
        and bool(
            (unit.energy and (priced or said.has("cost")))
            or (says(label, "energy") and says(label, "price"))
        ),
        Role.POWER: drawn and not priced,
        Role.START: says(label, "start")
        and not said.has("release", "period", "setup")
        and not says(label, "shifts"),
        Role.PRIORITY: said.has("priority"),
        Role.COST: said.has("cost", "weight")
        or priced
        or says(label, "hourly") > says(label, "shiftplan"),
    }
    found = next((role for role, holds in rules.items() if holds), None)
    return found or ROLE_OF_SENSE.get(telling_sense(said) or "", Role.OTHER)


def heads_times(label: str) -> bool:
    """Whether the upper heading of a header is like "Processing time" or "Machines"."""
    return meaning(label).has(*TIMES, "machine", "step")


def assign_by_heading(grid: Grid, jobs: list[int]) -> None:
    """Settle each column on which its heading and its cells agree."""
    for at, column in enumerate(grid.columns):
        if column.role is None:
            cells = grid.column(at, jobs)
            if column.meaning.has("end") and _has_start(grid, at, jobs):
                column.assign(Role.OTHER, "it ends what another column starts")
            elif _is_limit(column):
                column.assign(Role.OTHER, "its heading speaks of a wait, a limit or the like")
            elif found := _by_words(column, cells) or _by_cells(column, cells):
                column.assign(*found)
    _mark_routes(grid)


def _is_limit(column: Line) -> bool:
    """Like "Max wait (h)", which is no machine for all its unit."""
    said = column.meaning
    has_role = said.has("setup", "due", "release", "priority", "quantity", "parallel", "total")
    return says(column.label, "bearing") and not (has_role or unit_in(column.heading).speed)


def _has_start(grid: Grid, end: int, jobs: list[int]) -> bool:
    """Whether "Finish" is the partner of an earlier "Start", and so no stage of the work."""
    subject = set(grid.columns[end].meaning.senses) - {"end", *TIMES}
    for start, column in enumerate(grid.columns):
        if set(column.meaning.senses) - TIMES == subject | {"start"}:
            pairs = zip(grid.column(start, jobs), grid.column(end, jobs), strict=True)
            if start == end - 1 or all(rough(first) <= rough(last) for first, last in pairs):
                return True
    return False


def _by_words(column: Line, cells: list[str]) -> Finding | None:
    said, reason = column.meaning, "its heading says so"
    if pin := _pin_role(column.label):
        return pin, reason
    above = meaning(column.above)
    inherits = not telling_sense(said) or column.label.startswith(column.above)
    if inherits and above.certain and above.has("setup", "start", "end", "cost"):
        said, reason = above, f"it stands under {column.above!r:.40}"
    elif (unit := meaning(column.below)).only("quantity", "measure", "cost") and said.unknown:
        said, reason = unit, f"its unit is {column.below!r:.40}"
    if said.has("process") and re.search(r"(?<![^ (])(x ?[2-9]|[2-9] ?x)(?![^ )])", column.label):
        return Role.PARALLEL, "its heading counts machines"
    stated = unit_in(column.heading)
    if stated.speed and (said.has("process", "line") or said.unknown or said.numbered):
        return Role.MACHINE, "its heading gives a speed"
    if (
        (stated.energy or stated.power)
        and not stated.currency
        and not said.has("process", "machine", "line")
    ):
        return Role.OTHER, "its unit is one of energy or power"
    if (sense := telling_sense(said)) is None:
        return None
    role, kinds = ROLE_OF_SENSE[sense], kinds_of(cells)
    has_times = kinds[Kind.NUMBER] + kinds[Kind.DURATION] + kinds[Kind.FAULT] > 0
    if role is Role.SETUP and kinds and not has_times:
        return Role.FAMILY, "its heading speaks of setups, and it holds no times"
    changes_problem = role in (Role.SETUP, Role.RELEASE, Role.ROUTE, Role.PARALLEL)
    if changes_problem and _is_neutral(cells, 1 if role is Role.PARALLEL else 0):
        column.harmless = True
        return Role.OTHER, "it changes nothing"
    if said.certain or (role is Role.SETUP and not said.doubtful):
        return role, reason
    may_be_machine = has_times or (not kinds and said.has("process"))
    return None if may_be_machine or changes_problem else (role, reason)


def _is_neutral(cells: list[str], most: int) -> bool:
    return all(is_blank(cell) or (is_time(cell) and rough(cell) <= most) for cell in cells)


def _by_cells(column: Line, cells: list[str]) -> Finding | None:
    said, kinds = column.meaning, kinds_of(cells)
    if column.hidden:
        return Role.OTHER, "it is hidden"
    times = kinds[Kind.NUMBER] + kinds[Kind.DURATION] + kinds[Kind.FAULT]
    if kinds and not times and not said.names_machine:
        if said.only("process", beside=TIMES):
            return Role.UNCLEAR, "it is named like a machine, but its numbers cannot be read"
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
    return None


def _mark_routes(grid: Grid) -> None:
    """In `Machine 1, Time 1, Machine 2, Time 2`, each job names its own machines."""
    numbered = [(line, words(line.label)[-1]) for line in grid.columns if words(line.label)]
    timed = {
        number
        for column, number in numbered
        if column.meaning.numbered in TIMES and not column.meaning.has("process")
    }
    for column, number in numbered:
        if column.meaning.names_machine and not column.by_option and number in timed:
            column.assign(Role.ROUTE, "a column of times has the same number")
