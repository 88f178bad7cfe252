"""The rows of a table as numbers, and what each calls itself."""

from collections.abc import Iterator

from dfsp.io.draft import Hints
from dfsp.io.tables.cells.contents import is_time, rough
from dfsp.io.tables.cells.sheet import SAMPLE
from dfsp.io.tables.cells.vocabulary import TIMES, Meaning, meaning
from dfsp.io.tables.grid import Grid
from dfsp.io.tables.layout import Role

TOTALS = ("total", "subtotal")
ABOUT_MACHINES = ("capacity", "cost", "speed", "weight", "due", "priority")
NO_JOB = (*TOTALS, "statistic", "setup", "parallel", *ABOUT_MACHINES)
QUALIFIERS = TIMES | {"machine", "job", "step", "period", "measure", "id", "quantity", "unit"}
"""What may go with those senses, as in "Total hours per machine"."""

_ROWS_TO_COMPARE = 30


class RowNumbers:
    """The values of each row on the machines."""

    def __init__(self, grid: Grid, machines: list[int], hints: Hints) -> None:
        self.grid, self.machines, self.hints = grid, machines, hints
        self.named = bool(grid.columns_of(Role.JOB))
        self.said = [label_meaning(grid, row) for row in range(len(grid.rows))]
        self._sample = likely_jobs(grid)[:_ROWS_TO_COMPARE]

    def cells(self, row: int) -> list[str]:
        return [self.grid.cells[row][at] for at in self.machines]

    def values(self, row: int) -> list[float]:
        return [rough(cell) for cell in self.cells(row)]

    def by_machine(self, rows: list[int]) -> Iterator[list[float]]:
        """Yield a machine's values at a time, since most tests fail on the first."""
        return ([rough(cell) for cell in self.grid.column(at, rows)] for at in self.machines)

    def typical_times(self, but: int, before: int | None = None) -> list[float]:
        rows = [at for at in self._sample if at != but and self.grid.rows[at].role is None]
        return [value for at in rows if before is None or at < before for value in self.values(at)]


def label_meaning(grid: Grid, row: int) -> Meaning:
    """What a row calls itself. "Total" may stand beside the column of names."""
    label, first = grid.rows[row].label, grid.cells[row][:3]
    return meaning(label or next((cell for cell in first if cell and not is_time(cell)), ""))


def likely_jobs(grid: Grid) -> list[int]:
    """Return a sample of the rows that hold numbers and are not named like anything but a job."""
    free, names = grid.rows_of(None)[:SAMPLE], grid.columns_of(Role.JOB)
    full = [
        at
        for at in free
        if any(is_time(cell) for column, cell in enumerate(grid.cells[at]) if column not in names)
    ]
    named = [at for at in full if grid.rows[at].label and not label_meaning(grid, at).has(*NO_JOB)]
    rows = named or full or free
    # Of the last three rows, those with more gaps than any before them are likely totals.
    sure = max(len(rows) - 3, 2)
    usual = max((grid.cells[at].count("") for at in rows[:sure]), default=0)
    while len(rows) > sure and grid.cells[rows[-1]].count("") > usual:
        rows.pop()
    return rows
