"""A table as a rectangle of cells, in which each row and column has a role and a reason for it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from dfsp.core import limits
from dfsp.core.errors import InputError
from dfsp.io.tables import vocabulary

Row = tuple[int, list[str]]
"""A line's number in the file, and its cells."""

MOST_CELLS = 2 * limits.MAX_OPERATIONS
SAMPLE = 200
"""How many rows are evidence enough for the role of a column."""


class Role(StrEnum):
    JOB = "job"
    MACHINE = "machine"
    TOTAL = "total"
    QUANTITY = "quantity"
    DUE = "due date"
    RELEASE = "release"
    PRIORITY = "priority"
    SETUP = "setup"
    FAMILY = "family"
    ROUTE = "route"
    PARALLEL = "parallel machines"
    OTHER = "other"
    UNCLEAR = "unclear"  # the evidence conflicts
    # These four belong to tables with a row per operation.
    OPERATION = "operation"
    STEP = "step"
    TIME = "time"
    UNIT = "unit"
    # And these two to a sheet of factories.
    FACTORY = "factory"
    COST = "cost"


Finding = tuple[Role, str]
"""A role, and the reason for it."""


@dataclass(eq=False)
class Sheet:
    """The cells of a file, a worksheet or a DataFrame. Rows and columns count from 1."""

    rows: list[Row]
    title: str = ""
    hidden: bool = False
    streamed: bool = False  # it states no size, as we write it and no spreadsheet saves it
    row_word: str = "row"
    usual_mark: str | None = None  # the decimal mark that the format itself implies
    spaced: bool = False  # spaces part the cells, so that a blank one cannot be seen
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)  # top left, bottom right
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)


@dataclass(slots=True, eq=False)
class Line:
    """A row or a column."""

    word: str  # what the file's user calls it: a line, a row or a column
    number: int
    label: str = ""
    above: str = ""  # the heading over its own, in a header of two rows
    unit: str = ""  # what a row of units says of it
    hidden: bool = False
    in_series: bool = False  # it has a like beside it, as S1 has S2
    role: Role | None = None
    reason: str = ""
    by_option: bool = False  # the user gave the role

    def __str__(self) -> str:
        return f"{self.place} ({self.label!r:.40})" if self.label else self.place

    @property
    def place(self) -> str:
        return f"{self.word} {self.number}"

    @property
    def meaning(self) -> vocabulary.Meaning:
        label = (
            "" if self.in_series and len(self.label) == 1 else self.label
        )  # H is no hour in G, H
        return vocabulary.meaning(f"{label} ({self.unit})" if self.unit else label)

    def assign(self, role: Role, reason: str) -> None:
        self.role, self.reason = role, reason


@dataclass
class Grid:
    """The cells below the header. The headings are the labels of `columns`."""

    header: Line | None
    columns: list[Line]
    rows: list[Line]
    cells: list[list[str]]
    sheet: Sheet
    flipped: bool = False  # the file has these rows as its columns
    # The file's rows and columns that each merged cell covers.
    spans: list[tuple[list[Line], list[Line]]] = field(default_factory=list)

    def place(self, row: int, column: int) -> str:
        return f"{self.rows[row].place}, {self.columns[column]}"

    def column(self, column: int, rows: Iterable[int] | None = None) -> list[str]:
        if rows is None:
            return [cells[column] for cells in self.cells]
        return [self.cells[row][column] for row in rows]

    def rows_of(self, *roles: Role | None) -> list[int]:
        return [at for at, row in enumerate(self.rows) if row.role in roles]

    def columns_of(self, *roles: Role | None) -> list[int]:
        return [at for at, column in enumerate(self.columns) if column.role in roles]

    def name_rows(self, column: int) -> None:
        for row, cells in zip(self.rows, self.cells, strict=True):
            row.label = cells[column]
        mark_series(self.rows)

    def flip(self, names: int | None) -> None:
        """Swap rows and columns. The column of `names`, if there is one, becomes the header."""
        columns, rows, cells = self.rows, self.columns, self.cells
        if self.header:
            columns = [self.header, *columns]
            cells = [[column.label for column in self.columns], *cells]
        turned = [list(line) for line in zip(*cells, strict=True)]
        self.header = None if names is None else rows.pop(names)
        if names is not None:
            for column, label in zip(columns, turned.pop(names), strict=True):
                column.label = label
        self.columns, self.rows, self.cells, self.flipped = columns, rows, turned, True
        mark_series(self.columns)


def mark_series(lines: list[Line]) -> None:
    for line, found in zip(
        lines, vocabulary.in_series([line.label for line in lines]), strict=True
    ):
        line.in_series = found


def counts_up(cells: Sequence[str], firsts: Sequence[int] | None = (0, 1), step: int = 1) -> bool:
    """Whether the cells run 1, 2, 3 and so on, from one of `firsts` (from anything if `None`)."""
    if not cells or not all(vocabulary.is_digits(cell) and len(cell) < 19 for cell in cells):
        return False
    first = int(cells[0])
    counted = all(int(cell) == first + step * at for at, cell in enumerate(cells))
    return counted and (firsts is None or first in firsts)


def require_cells(count: int) -> None:
    if count > MOST_CELLS:
        raise InputError(f"the table is above the limit of {MOST_CELLS:,} cells")
