"""The cells of a file, a worksheet or a DataFrame."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from dfsp.core import limits
from dfsp.core.errors import InputError
from dfsp.io.tables.cells.contents import as_cell, has_time_of_day

Row = tuple[int, list[str]]
"""A line's number in the file, and its cells."""

HELP = "Help: "
MOST_CELLS = 2 * limits.MAX_OPERATIONS
SAMPLE = 200
"""How many rows are evidence enough for the role of a column."""


@dataclass(eq=False)
class Sheet:
    """Rows and columns count from 1. Blank rows are left out."""

    rows: list[Row]
    title: str = ""
    hidden: bool = False
    untouched: bool = False  # it is in the very form that we write, so it may be ours
    is_text: bool = False
    usual_mark: str | None = None  # the decimal mark that the format itself implies
    spaced: bool = False  # spaces part the cells, so that a blank one cannot be seen
    help: str = ""  # the line that our template has at the top
    comments: list[str] = field(default_factory=list)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)  # top left, bottom right
    units: dict[int, str] = field(default_factory=dict)  # that a column's format shows
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)

    def fill(self, values: Mapping[int, Sequence[object]]) -> None:
        """Take a worksheet's values by row. Midnight is a time only in a column that has others."""
        timed = {at for row in values.values() for at, v in enumerate(row) if has_time_of_day(v)}
        for number, row in values.items():
            cells = [as_cell(value, timed=at in timed) for at, value in enumerate(row)]
            if any(cells):
                self.rows.append((number, cells))
        self.drop_help()

    def drop_help(self) -> bool:
        """Remove the line of help that our template has, and say whether there was one."""
        first = self.rows[0][1] if self.rows else []
        found = filled(first) == 1 and first[0].startswith(HELP)
        if found:
            self.help = self.rows.pop(0)[1][0]
        return found

    @property
    def place(self) -> str:
        return f"sheet {self.title!r}" if self.title else "the table"

    def at(self, place: object) -> str:
        return f"sheet {self.title!r}: {place}" if self.title else str(place)


def filled(cells: Sequence[str]) -> int:
    return len(cells) - cells.count("")


def first_text(cells: Sequence[str]) -> str:
    return next(filter(None, cells), "")


def between(rows: list[Row], left: int, right: int | None) -> list[Row]:
    """Blank what stands outside these columns."""
    if left == 1 and right is None:
        return rows
    kept = ((number, [""] * (left - 1) + cells[left - 1 : right]) for number, cells in rows)
    return [row for row in kept if any(row[1])]


def packed(rows: list[Row]) -> tuple[list[Row], list[int]]:
    """Return the rows as a rectangle with no blank column, and the numbers of its columns."""
    width = max(len(cells) for _, cells in rows)
    require_cells(len(rows) * width)
    rows = [r if len(r[1]) == width else (r[0], r[1] + [""] * (width - len(r[1]))) for r in rows]
    used = [at for at in range(width) if any(cells[at] for _, cells in rows)]
    if len(used) < width:
        rows = [(number, [cells[at] for at in used]) for number, cells in rows]
    return rows, [at + 1 for at in used]


def require_cells(count: int) -> None:
    if count > MOST_CELLS:
        raise InputError(f"the table is above the limit of {MOST_CELLS:,} cells")
