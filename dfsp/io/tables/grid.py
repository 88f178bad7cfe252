"""A table cut from its sheet: a rectangle of cells, in which each row and column has a role."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, chain
from typing import NamedTuple

from dfsp.io.tables.cells import vocabulary
from dfsp.io.tables.cells.contents import evident_mark, is_blank
from dfsp.io.tables.cells.sheet import Sheet
from dfsp.io.tables.cells.units import without_unit
from dfsp.io.tables.cells.vocabulary import meaning
from dfsp.io.tables.layout import OF_TIMES, WIDE, Entry, Frame, Holds, Role

Finding = tuple[Role, str]
"""A role, and the reason for it."""

_BEYOND_THE_PROBLEM = {Role.ROUTE: "routes", Role.PARALLEL: "parallel machines"}


def as_place(name: str) -> str:
    """Return a place as `Line` spells it. Options and layouts may also call row 5 "line 5"."""
    return re.sub(r"^line(?= \d+$)", "row", vocabulary.folded(name))


class Cells(NamedTuple):
    texts: list[str]
    place: Callable[[int], str]


@dataclass(slots=True, eq=False)
class Line:
    """A row or a column."""

    word: str  # "row" or "column"
    number: int
    label: str = ""
    above: str = ""  # the heading over its own, in a header of two rows
    below: str = ""  # what a row of units says of it
    scope: str = ""  # as in `Jobs!column 3`, on any sheet but that of the times
    apart: bool = False  # it is in another file than the times, so an option always needs its scope
    hidden: bool = False
    in_series: bool = False  # it has a like beside it, as S1 has S2
    role: Role | None = None
    of: str = ""
    unit: str = ""
    reason: str = ""
    by_option: bool = False  # the user gave the role
    announced: bool = False  # it has a notice of its own

    def __str__(self) -> str:
        return f"{self.place} ({self.label!r:.40})" if self.label else self.place

    @property
    def place(self) -> str:
        return f"{self.word} {self.number}"

    @property
    def name(self) -> str:
        """What an option may call it."""
        usable = 0 < len(self.label) < 60 and "," not in self.label
        return self.scope * self.apart + self.label if usable else f"{self.scope}{self.place}"

    @property
    def heading(self) -> str:
        label = "" if self.in_series and len(self.label) == 1 else self.label  # no hour in G, H
        return f"{label} ({self.below})" if self.below else label

    @property
    def meaning(self) -> vocabulary.Meaning:
        return meaning(self.heading)

    @property
    def entry(self) -> Entry:
        return Entry(self.role or Role.UNCLEAR, self.of, self.unit, self.reason, self.by_option)

    def assign(self, role: Role, reason: str) -> None:
        self.role, self.reason = role, reason

    def take(self, entry: Entry) -> None:
        self.of, self.unit = entry.of or self.of, entry.unit or self.unit
        if entry.role:
            self.role, self.reason, self.by_option = Role(entry.role), entry.reason, entry.firm

    def as_one_of(self, *choices: str) -> str:
        """Name the options that would give it each of these roles or units."""
        return " or ".join(
            f"--ignore {self.name!r}"
            if one == Role.OTHER and not self.apart
            else f"--as {f'{self.name}={one}'!r}"
            for one in choices
        )

    def ask(self, cause: str, *choices: str) -> None:
        self.assign(Role.UNCLEAR, f"{cause}; use {self.as_one_of(*choices)}")


@dataclass(eq=False)
class Grid:
    """The cells below the header. The headings are the labels of `columns`."""

    header: Line | None
    columns: list[Line]
    rows: list[Line]
    cells: list[list[str]]
    sheet: Sheet
    frame: Frame
    holds: Holds = Holds.TIMES
    source: str = ""  # the path of its file, if that is a file of prices
    factory: str = ""
    machines: list[str] = field(default_factory=list)
    captions: list[str] = field(default_factory=list)  # its titles and footnotes
    # The file's rows and columns that each merged cell covers.
    spans: list[tuple[list[Line], list[Line]]] = field(default_factory=list)

    def place(self, row: int | None, column: int) -> str:
        """Name a cell. The row `None` is that of the headings."""
        line, across = self.header if row is None else self.rows[row], self.columns[column]
        if line is None or (row is None and self.holds in OF_TIMES):
            return str(across)
        if self.holds in OF_TIMES or not self.sheet.title:
            return f"{line.place}, {across}"
        down, across = (across, line) if self.frame.turned else (line, across)
        return f"cell {_letters(across.number)}{down.number}"

    def column(self, column: int, rows: Iterable[int] | None = None) -> list[str]:
        if rows is None:
            return [cells[column] for cells in self.cells]
        return [self.cells[row][column] for row in rows]

    def values(self, line: Line) -> list[str]:
        """Return what a column holds in the rows that count, but for blanks."""
        cells = self.column(self.columns.index(line), self.rows_of(Role.JOB, Role.ENTRY, None))
        return [cell for cell in cells if not is_blank(cell)]

    def down(self, column: int, rows: list[int]) -> Cells:
        return Cells(
            self.column(column, rows), lambda at: self.sheet.at(self.place(rows[at], column))
        )

    def across(self, row: int, columns: list[int]) -> Cells:
        texts = [self.cells[row][at] for at in columns]
        return Cells(texts, lambda at: self.sheet.at(self.place(row, columns[at])))

    def keys(self, role: Role, rows: list[int]) -> Cells:
        """Return a column of names. One that heads a group of rows need be written only once."""
        column = self.columns_of(role)[0]
        grouping = {
            Holds.OPERATIONS: (Role.JOB, Role.PRODUCT),
            Holds.SETUPS: (Role.MACHINE, Role.FROM),
        }
        ungrouped = Holds.FACTORIES, Holds.SHIFTS, Holds.BREAKS, Holds.TARIFFS
        if role not in grouping.get(self.holds, ()) and (
            role is not Role.FACTORY or self.holds in ungrouped
        ):
            return self.down(column, rows)
        named = list(
            accumulate((at * bool(cells[column]) for at, cells in enumerate(self.cells)), max)
        )
        return self.down(column, [named[row] for row in rows])

    def machine_names(self) -> list[str]:
        """In a wide table. `Cut (h)` is the machine Cut."""
        lines = self.lines_of(Role.MACHINE)
        names = [line.of or without_unit(line.label).removesuffix(":") for line in lines]
        return names if len(set(names)) == len(names) else [line.of or line.label for line in lines]

    @cached_property
    def decimal_mark(self) -> str | None:
        return evident_mark(cell for cell in set().union(*self.cells) if not cell.isdigit())

    def doubt(self) -> str:
        """Name the first line that would change the problem, or that has no role."""
        beyond = self.lines_of(*_BEYOND_THE_PROBLEM)
        rows = (self.rows[at] for at in self.rows_of(Role.UNCLEAR, *_BEYOND_THE_PROBLEM))
        return next(map(self._refusal, chain(beyond, self.lines_of(Role.UNCLEAR, None), rows)), "")

    def _refusal(self, line: Line) -> str:
        role, ignore = (
            Role.MACHINE if line in self.columns else Role.JOB,
            line.as_one_of(Role.OTHER),
        )
        rest = ", or name the machines with --columns" * (
            self.holds in WIDE and role is Role.MACHINE
        )
        if line.role in _BEYOND_THE_PROBLEM:
            feature = f"{_BEYOND_THE_PROBLEM[line.role]}, which this problem does not have"
            return f"{line} gives {feature}; to plan without them, use {ignore}{rest}"
        if line.role is None:
            return f"{line} is not in the layout; add it there, or use {ignore} or --as"
        remedy = (
            f"; if it is no {role}, use {ignore}, and if it is one, {line.as_one_of(role)}{rest}"
        )
        return f"{line}: {line.reason}" + remedy * (" --" not in line.reason)

    def rows_of(self, *roles: Role | None) -> list[int]:
        return [at for at, row in enumerate(self.rows) if row.role in roles]

    def columns_of(self, *roles: Role | None) -> list[int]:
        return [at for at, column in enumerate(self.columns) if column.role in roles]

    def lines_of(self, *roles: Role | None) -> list[Line]:
        return [column for column in self.columns if column.role in roles]

    def name_rows(self, column: int) -> None:
        for row, cells in zip(self.rows, self.cells, strict=True):
            row.label = cells[column]
        mark_series(self.rows)

    def turn(self, names: int | None) -> None:
        """Swap rows and columns. The column of `names`, if there is one, becomes the header."""
        self.frame.turned = True
        self.frame.names = None if names is None else self.columns[names].number
        columns, rows, cells = self.rows, self.columns, self.cells
        if self.header:
            columns = [self.header, *columns]
            cells = [[column.label for column in self.columns], *cells]
        turned = [list(line) for line in zip(*cells, strict=True)]
        self.header = None if names is None else rows.pop(names)
        if names is not None:
            for column, label in zip(columns, turned.pop(names), strict=True):
                column.label = label
        self.columns, self.rows, self.cells = columns, rows, turned
        mark_series(self.columns)


def having(grids: Iterable[Grid], *roles: Role) -> list[tuple[Grid, Line]]:
    return [(grid, line) for grid in grids for line in grid.lines_of(*roles)]


def _letters(column: int) -> str:
    before, last = divmod(column - 1, 26)
    return (_letters(before) if before else "") + chr(ord("A") + last)


def mark_series(lines: list[Line]) -> None:
    found = vocabulary.in_series([line.label for line in lines])
    for line, in_series in zip(lines, found, strict=True):
        line.in_series = in_series
