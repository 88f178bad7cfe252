"""The role of each row: a job, or something about the machines. `totals` finds the totals."""

from dfsp.io.draft import Hints
from dfsp.io.tables.cells.contents import Kind, is_blank, is_time, kind_of, kinds_of
from dfsp.io.tables.cells.units import unit_in
from dfsp.io.tables.cells.vocabulary import TIMES, UNITS, meaning, says
from dfsp.io.tables.grid import Finding, Grid
from dfsp.io.tables.guessing.notices import doubt
from dfsp.io.tables.guessing.roles import evidence, totals
from dfsp.io.tables.guessing.roles.headings import role_of
from dfsp.io.tables.guessing.roles.row_numbers import (
    ABOUT_MACHINES,
    NO_JOB,
    QUALIFIERS,
    TOTALS,
    RowNumbers,
)
from dfsp.io.tables.layout import Role

_EDGE = 12  # how many rows about the machines may stand above or below the jobs
_MOST_PARALLEL = 20


def take_units(grid: Grid) -> None:
    """Hand a row of units, among the first rows, to the columns that it is about."""
    names = grid.columns_of(Role.JOB)
    for row, cells in zip(grid.rows[:3], grid.cells, strict=False):
        unnamed = not row.label or meaning(row.label).only("unit", "id", *TIMES)
        said = (meaning(cell) for at, cell in enumerate(cells) if at not in names)
        if unnamed and not any(map(is_time, cells)) and any(s.has(*UNITS, "speed") for s in said):
            row.assign(Role.OTHER, "it gives the units")
            for column, cell in zip(grid.columns, cells, strict=True):
                column.below = cell if column.role is None else ""


def take_machine_facts(grid: Grid) -> None:
    for row in (*grid.rows[:_EDGE], *grid.rows[-_EDGE:]):
        role = role_of(row.label) if row.role is None else None
        if role in (Role.NO_IDLE, Role.MAY_IDLE) or (
            role in (Role.POWER, Role.STANDBY)
            and unit_in(row.label).power
            and not row.meaning.numbered
        ):
            row.assign(role, "its label says so")


def assign_rows(grid: Grid, machines: list[int], hints: Hints) -> None:
    table = RowNumbers(grid, machines, hints)
    _set_aside_rows_without_times(table)
    _judge_the_edges(table)
    for at in grid.rows_of(None):  # setups may stand anywhere
        if table.said[at].has("setup", "parallel") and (found := _as_feature(table, at)):
            grid.rows[at].assign(*found)
    totals.assign_totals(table)
    for at in grid.rows_of(None):
        row = grid.rows[at]
        row.assign(Role.JOB, "it has a name and times" if table.named else "it has times")
        said = table.said[at]
        if not row.in_series and said.has(*ABOUT_MACHINES) and len(row.label) > 1:
            doubt(row, Role.JOB, "its name has another meaning too", hints)


def _set_aside_rows_without_times(table: RowNumbers) -> None:
    grid, free = table.grid, table.grid.rows_of(None)
    first = table.machines[0]
    empty = [at for at in free if is_blank(grid.cells[at][first])]
    empty = [at for at in empty if all(map(is_blank, table.cells(at)))]
    in_sections = len(empty) > 1 and empty[0] == free[0]
    merged = {rows[0] for rows, _ in grid.spans if len(rows) == 1}
    for at in empty:
        row, said = grid.rows[at], table.said[at]
        alone = sum(map(bool, grid.cells[at])) == 1
        like_a_title = (
            row in merged
            or row.label.endswith(":")
            or kind_of(row.label) in (Kind.DATE, Kind.BLANK)
            or said.has("period", "family", "other", "factory", "line")
        )
        if alone and (like_a_title or (in_sections and at != free[-1])):
            row.assign(Role.OTHER, "it is a subheading")
        elif table.hints.blanks or said.has(*NO_JOB) or (table.named and not row.label):
            row.assign(Role.OTHER, "it has no times")
        else:
            row.assign(Role.UNCLEAR, "its times are missing")


def _judge_the_edges(table: RowNumbers) -> None:
    """Rows about the machines stand above or below the jobs, so go inwards as far as a job."""
    grid, free = table.grid, table.grid.rows_of(None)
    for edge in (free[:_EDGE], free[: -_EDGE - 1 : -1]):
        for at in edge:
            row = grid.rows[at]
            if row.in_series or len(row.label) == 1 or len(grid.rows_of(None)) == 1:
                break
            if found := row.role is None and (
                _by_contents(table, at) or _as_feature(table, at) or _by_label(table, at)
            ):
                row.assign(*found)
            elif not table.said[at].has(*TOTALS, "statistic"):
                break


def _by_contents(table: RowNumbers, at: int) -> Finding | None:
    said, kinds = table.said[at], kinds_of(table.cells(at))
    if kinds and not (kinds[Kind.NUMBER] or kinds[Kind.DURATION] or kinds[Kind.FAULT]):
        # Words beside an unknown name may be a job's mistyped times, which must be refused.
        known = not table.grid.rows[at].label or (said.senses and not said.unknown)
        if known or not kinds[Kind.TEXT]:
            return Role.OTHER, f"it holds {kinds.most_common(1)[0][0]}"
    if table.named and evidence.are_codes(table.values(at), table.typical_times(at)):
        return Role.OTHER, "it holds codes, far larger than the times"
    return None


def _as_feature(table: RowNumbers, at: int) -> Finding | None:
    """Find rows that would change the problem: counts of machines, setups and routes."""
    said, values = table.said[at], table.values(at)
    counts = all(value == round(value) and value < _MOST_PARALLEL for value in values)
    numbered = len(values) > 2 and values == list(range(1, len(values) + 1))
    counted = said.only("machine", "quantity") and counts and not numbered
    if said.certain and (said.has("parallel") or counted):
        if max(values) <= 1:
            return Role.OTHER, "it gives each stage one machine"
        return Role.PARALLEL, "its label says so"
    if said.has("setup") and not said.has("cost"):
        if not any(values):
            return Role.OTHER, "it changes nothing"
        if said.certain:
            return Role.SETUP, "its label says so"
        return Role.UNCLEAR, "its label may mean setup times"
    if said.only("step", beside=["id", "machine"]) and values != sorted(values):
        return Role.UNCLEAR, "it may put the machines in another order than the table's"
    return None


def _by_label(table: RowNumbers, at: int) -> Finding | None:
    said = table.said[at]
    about_machines = Role.OTHER, "its label says that it is about the machines"
    # Bare, these may name a product or a rush order, so the numbers below must agree.
    bare = said.only("weight") or says(table.grid.rows[at].label, "urgent")
    if said.certain and said.only(*ABOUT_MACHINES, beside=QUALIFIERS) and not bare:
        return about_machines
    if said.only("machine", "step", "id"):
        return about_machines
    if not said.senses or said.has(*TOTALS, "statistic", "process", "job"):
        return None
    # A product may be called "Gauge" or "Power pack", so here the numbers must agree.
    if said.certain and table.grid.frame.turned:
        return about_machines
    unlike = evidence.is_unlike(table.values(at), table.typical_times(at))
    return about_machines if unlike and (said.certain or said.has(*ABOUT_MACHINES)) else None
