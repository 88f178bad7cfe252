"""The role of each row: a job, or something about the machines. `totals` finds the totals."""

from dfsp.io.draft import Hints
from dfsp.io.tables.cells.contents import Kind, is_blank, is_time, kind_of, kinds_of, rough
from dfsp.io.tables.cells.sheet import SAMPLE
from dfsp.io.tables.cells.units import is_unit, unit_in
from dfsp.io.tables.cells.vocabulary import TIMES, UNITS, meaning, says
from dfsp.io.tables.grid import Grid, Line
from dfsp.io.tables.guessing.roles.headings import role_of
from dfsp.io.tables.guessing.roles.totals import (
    QUALIFIERS,
    TOTALS,
    assign_totals,
    label_meaning,
    size_ratio,
)
from dfsp.io.tables.layout import Role

_ABOUT_MACHINES = ("capacity", "cost", "speed", "weight", "due", "priority")
_NO_JOB = (*TOTALS, "statistic", "setup", "parallel", *_ABOUT_MACHINES)
_EDGE = 12  # how many rows about the machines may stand above or below the jobs
_MOST_PARALLEL = 20
_FAR = 8  # a ratio of sizes


def take_units(grid: Grid) -> None:
    """Hand a row of units, among the first rows, to the columns that it is about."""
    names = grid.columns_of(Role.JOB)
    for row, cells in zip(grid.rows[:3], grid.cells, strict=False):
        unnamed = not row.label or meaning(row.label).only("unit", "id", *TIMES)
        said = (meaning(cell) for at, cell in enumerate(cells) if at not in names)
        if unnamed and not any(map(is_time, cells)) and any(s.has(*UNITS, "speed") for s in said):
            row.set_aside("it gives the units")
            for column, cell in zip(grid.columns, cells, strict=True):
                column.below = cell if column.role is None else ""


def take_machine_facts(grid: Grid) -> None:
    """Find the rows of flags, power and efficiency."""
    for row in (*grid.rows[:_EDGE], *grid.rows[-_EDGE:]):
        role = role_of(row.label) if row.role is None else None
        drawn = role in (Role.POWER, Role.STANDBY) and unit_in(row.label).power
        flags = role in (Role.NO_IDLE, Role.MAY_IDLE, Role.EFFICIENCY)
        if role and (flags or (drawn and not row.meaning.numbered)):
            row.assign(role, "its label says so")


def likely_jobs(grid: Grid) -> list[int]:
    """Return a sample of the rows that hold numbers and are not named like anything but a job."""
    free, names = grid.rows_of(None)[:SAMPLE], grid.columns_of(Role.JOB)
    full = [
        at
        for at in free
        if any(is_time(cell) for column, cell in enumerate(grid.cells[at]) if column not in names)
    ]
    named = [at for at in full if grid.rows[at].label and not label_meaning(grid, at).has(*_NO_JOB)]
    return named or full or free


def assign_rows(grid: Grid, machines: list[int], hints: Hints) -> None:
    """Give every row its role. `machines` are the columns of times."""
    _set_aside_rows_without_times(grid, machines, hints)
    free = grid.rows_of(None)
    sample = likely_jobs(grid)[:30]
    # Rows about the machines stand above or below the jobs, so go inwards as far as a job.
    for edge in (free[:_EDGE], free[: -_EDGE - 1 : -1]):
        for at in (at for at in edge if grid.rows[at].role is None):
            row = grid.rows[at]
            if row.in_series or len(row.label) == 1 or len(grid.rows_of(None)) == 1:
                break
            others = [grid.cells[other][c] for other in sample if other != at for c in machines]
            _judge_edge(grid, at, [grid.cells[at][column] for column in machines], others)
            if row.role is None and not label_meaning(grid, at).has(*TOTALS, "statistic"):
                break
    for at in grid.rows_of(None):  # setups may stand anywhere
        if grid.rows[at].meaning.has("setup", "parallel"):
            _as_feature(grid.rows[at], [rough(grid.cells[at][column]) for column in machines])
    assign_totals(grid, machines)
    reason = "it has a name and times" if grid.columns_of(Role.JOB) else "it has times"
    for at in grid.rows_of(None):
        grid.rows[at].assign(Role.JOB, reason)


def _set_aside_rows_without_times(grid: Grid, machines: list[int], hints: Hints) -> None:
    free = grid.rows_of(None)
    empty = [at for at in free if all(is_blank(grid.cells[at][column]) for column in machines)]
    in_sections = len(empty) > 1 and empty[0] == free[0]
    merged = {rows[0] for rows, _ in grid.spans if len(rows) == 1}
    for at in empty:
        row, said = grid.rows[at], label_meaning(grid, at)
        alone = sum(map(bool, grid.cells[at])) == 1
        like_a_title = (
            row in merged
            or row.label.endswith(":")
            or kind_of(row.label) in (Kind.DATE, Kind.BLANK)
            or said.has("period", "family", "other", "factory", "line")
        )
        if alone and (like_a_title or (in_sections and at != free[-1])):
            row.set_aside("it is a subheading")
        elif hints.blanks or said.has(*_NO_JOB) or (grid.columns_of(Role.JOB) and not row.label):
            row.set_aside("it has no times")
        else:
            row.ask("its times are missing", Role.OTHER)


def _judge_edge(grid: Grid, at: int, cells: list[str], others: list[str]) -> None:
    row, said, kinds = grid.rows[at], label_meaning(grid, at), kinds_of(cells)
    values = list(map(rough, cells))
    if kinds and not (kinds[Kind.NUMBER] or kinds[Kind.DURATION] or kinds[Kind.FAULT]):
        # Words beside an unknown name may be a job's mistyped times, which are asked about later.
        if not row.label or (said.senses and not said.unknown) or not kinds[Kind.TEXT]:
            _leave_out(row, f"it holds {kinds.most_common(1)[0][0]}")
        return
    _as_feature(row, values)
    if row.role or not row.label or said.has(*TOTALS, "statistic", "process") or is_unit(row.label):
        return
    # Bare, these may name a product or a rush order.
    bare = said.only("weight") or says(row.label, "urgent")
    about_machines = said.certain and said.only(*_ABOUT_MACHINES, beside=QUALIFIERS) and not bare
    ratio = size_ratio(values, list(map(rough, others)))
    unlike = len(others) > 2 * len(values) > 2 and not 1 / _FAR < ratio < _FAR
    if said.only("capacity", beside=QUALIFIERS) and says(row.label, "workload"):
        row.assign(Role.TOTAL, "its label says so")
    elif (
        about_machines
        or said.only("machine", "step", "id")
        or says(row.label, "bearing")
        or (said.certain and said.senses and grid.frame.turned and not said.has("job"))
    ):
        _leave_out(row, "its label says that it is about the machines")
    elif (
        unlike and (said.senses or len(set(values)) == 1 or max(values) < 1) and not said.has("job")
    ):
        row.ask("its numbers are unlike those of the jobs", Role.OTHER, Role.JOB)


def _leave_out(row: Line, reason: str) -> None:
    said = row.meaning
    plain = said.only("cost", "id", "machine", "step", "description", beside=QUALIFIERS)
    if (plain or says(row.label, "harmless")) and not says(row.label, "bearing"):
        row.set_aside(reason)
    else:
        row.ask(f"{reason}, and dfsp does not read that", Role.OTHER, Role.JOB)


def _as_feature(row: Line, values: list[float]) -> None:
    """Find rows that would change the problem: counts of machines, setups and routes."""
    said = row.meaning
    counts = all(value == round(value) and value < _MOST_PARALLEL for value in values)
    numbered = len(values) > 2 and values == list(range(1, len(values) + 1))
    counted = said.only("machine", "quantity") and counts and not numbered
    if said.certain and (said.has("parallel") or counted):
        if max(values) <= 1:
            row.set_aside("it gives each stage one machine")
        else:
            row.assign(Role.PARALLEL, "its label says so")
    elif said.has("setup") and not said.has("cost"):
        if not any(values):
            row.set_aside("it changes nothing")
        elif said.certain:
            row.assign(Role.SETUP, "its label says so")
        else:
            row.ask("its label may mean setup times", Role.SETUP, Role.JOB, Role.OTHER)
    elif said.only("step", beside=["id", "machine"]) and values != sorted(values):
        row.ask("it may put the machines in another order than the table's", Role.OTHER, Role.JOB)
