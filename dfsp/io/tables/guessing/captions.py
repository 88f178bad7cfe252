"""The unit of each row and column: from its heading, or else a corner, title, footnote or name."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from dfsp.io.tables.cells.sheet import SAMPLE
from dfsp.io.tables.cells.units import Unit, is_unit, unit_in, without_unit
from dfsp.io.tables.cells.vocabulary import UNITS, meaning, mentions, says, words
from dfsp.io.tables.grid import Grid, Line
from dfsp.io.tables.layout import DIMENSIONS, OF_SETUPS, WIDE, Holds, Role
from dfsp.io.tables.locating import TITLE_ROWS

Clause = tuple[str, Unit, list[Role]]

_NAMING = (Role.JOB, Role.PRODUCT, Role.MACHINE, Role.FACTORY, Role.FROM)
_CLAUSES = re.compile(r"[;.,] |[;；，。]")  # noqa: RUF001
# The s of "Ann's plan", the week of "KW 10" and the hours of "8 h a day" are no units of a table.
_NO_UNIT = re.compile(
    r"['\u2019]s\b|\bkw ?\d+|"
    r"(?<!per )(?<!pro )(?<![/\d])\d+([.,]\d+)?[ -]?(h|s|days?|hours?|min\w*)\b",
    re.I,
)


def assign_units(grid: Grid, elsewhere: Sequence[str] = ()) -> None:
    """What stands nearest to a number counts first, and what the user said before all."""
    if grid.holds not in (Holds.SETTINGS, Holds.SHIFTS, Holds.PAUSES):
        _mark_unit_lines(grid)
    corners = [line.heading for line in grid.lines_of(Role.JOB, Role.PRODUCT, Role.FROM, Role.TO)]
    texts = corners, grid.captions, [grid.sheet.title.replace("_", " ")], elsewhere
    tiers = [[found for text in tier for found in _clauses(text, grid.holds)] for tier in texts]
    machines = grid.machine_names() if grid.holds in WIDE else []
    for line in (*grid.columns, *grid.rows):
        role, dimensions = line.role, DIMENSIONS.get(line.role)
        if dimensions and not line.unit and (role is not Role.MACHINE or grid.holds in WIDE):
            unit = _unit_of(line, tiers, machines).keeping(*dimensions)
            rate = role in (Role.COST, Role.PRICE, Role.LATE_COST)
            line.unit = unit.text(rate=rate)
            if dimensions == ("amount",):
                line.unit = f"{unit_in(line.heading).money} {unit.amount}".strip()
    above = [cells for number, cells in grid.sheet.rows if number < grid.frame.row]
    titles = (cell for cells in above[-TITLE_ROWS:] for cell in cells if cell in grid.captions)
    if not (grid.frame.under or grid.frame.turned):
        grid.frame.under = next((cell for cell in titles if any(_clauses(cell, grid.holds))), "")


def _mark_unit_lines(grid: Grid) -> None:
    """Find a first row of units, and columns of them. Such a column is for the one before it."""
    first = [cell for cell in grid.cells[0] if cell] if grid.holds not in WIDE and grid.rows else []
    # A row that has a name is an entry, however like a unit that name is.
    named = grid.rows and any(grid.cells[0][at] for at in grid.columns_of(*_NAMING))
    if first and not named and all(is_unit(cell) and not cell[0].isdigit() for cell in first):
        grid.rows[0].set_aside("it gives the units")
        for line, cell in zip(grid.columns, grid.cells[0], strict=True):
            line.below = cell
    for line in grid.lines_of(Role.OTHER, Role.UNIT, Role.QUANTITY, Role.FAMILY):
        cells = set() if line.by_option else set(grid.values(line)[:SAMPLE])
        units = [unit_in(f"({cell})") for cell in cells if is_unit(cell) and not cell[0].isdigit()]
        headed = line.meaning.has("unit") or says(line.label, "unitword")
        timed = len(units) == len(cells) and all(meaning(c).only(*UNITS) for c in cells - {"s"})
        if units and (headed or (timed and len(cells - {"S", "H"}) == len(cells))):
            line.assign(Role.UNIT, "it holds units")
    found, listing = (
        grid.lines_of(Role.UNIT),
        grid.holds not in (*WIDE, Holds.OPERATIONS, Holds.SETUPS),
    )
    for before, line in pairwise(grid.columns):
        if line in found and (listing or len(found) > 1) and not line.by_option:
            money = all(unit_in(cell).currency == cell.lower() for cell in grid.values(line))
            line.of = "" if money or before in found else before.label


def _unit_of(line: Line, tiers: list[list[Clause]], machines: list[str]) -> Unit:
    if line.role is Role.QUANTITY and not says(line.label, "batchsize"):
        counted = (amount for amount in ("batch", "kg", "t") if says(line.label, amount))
        return unit_in(line.heading).over(Unit(amount=next(counted, "")))
    unit = unit_in(line.heading).over(unit_in(line.above))
    if unit.speed:
        return unit
    if line.role is Role.MATRIX:
        unit = Unit()
    for tier in filter(None, tiers):
        about = {text: said for text, said, roles in tier if line.role in roles}
        own = [about[text] for text in about if mentions(text, without_unit(line.label))]
        rest = [about[text] for text in about if not any(mentions(text, m) for m in machines)]
        if len(times := sorted({said.time for said in own or rest} - {""})) > 1 and not unit.time:
            choices = [f"{line.role} in {time}" for time in times]
            line.ask(f"the notes around it say both {' and '.join(times)}", *choices)
        unit = unit.over(*own, *rest)
    return unit


def _clauses(text: str, holds: Holds) -> Iterator[Clause]:
    """Yield each part of a caption that states a unit, and the roles that it speaks of."""
    for clause in _CLAUSES.split(_NO_UNIT.sub(" ", text[:400])):
        said, unit = meaning(clause), unit_in(clause)
        if not says(clause.replace("/", " per "), "per", "each"):
            unit = unit._replace(amount="", number=0)
        roles = [*OF_SETUPS] if holds is Holds.SETUPS else [Role.MACHINE, Role.TIME]
        if unit.power or unit.energy:
            roles = [Role.POWER, Role.STANDBY] if unit.power else [Role.PRICE]
        elif (said.has("cost") and not said.doubtful) or unit.currency:
            roles = [Role.COST, Role.JOB_COST, *[Role.PRICE] * (not unit.time)]
        elif said.has("due", "release") and not said.has("process"):
            roles = [role for role in (Role.DUE, Role.RELEASE) if said.has(role)]
        elif said.has("setup"):
            also = said.senses.count("time") > 1 or says(clause, "every", "including")
            roles = [*OF_SETUPS, *roles * also]
        elif not (unit.speed or _is_about_times(clause, unit)):
            unit = unit._replace(time="")
        if unit:
            yield clause, unit, roles


def _is_about_times(clause: str, unit: Unit) -> bool:
    """Like "Times in minutes" or "Machine hours", and unlike "Opening hours" or "Hall H"."""
    said, marked = meaning(clause), says(re.sub(r"[(\[:]", " in ", clause), "in")
    if marked and said.has("time") and not says(clause, "opening"):
        return True
    spelt = any(len(word) > 1 and meaning(word).unit for word in words(clause))
    short = unit.time in ("seconds", "minutes", "hours", "mmss")
    other = said.has("capacity") or says(clause, "shifts", "opening", "start")
    return not other and ((short and (marked or spelt)) or (marked and unit.time == "days"))
