"""A table cut from its sheet: a rectangle of cells, in which each row and column has a role."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from dfsp.io.questions import Answer, Question, saying
from dfsp.io.tables.cells import vocabulary
from dfsp.io.tables.cells.contents import evident_mark, is_blank
from dfsp.io.tables.cells.dates import DAY_FIRST, MONTH_FIRST
from dfsp.io.tables.cells.sheet import Sheet
from dfsp.io.tables.cells.units import without_unit
from dfsp.io.tables.cells.vocabulary import meaning
from dfsp.io.tables.layout import OF_HOURS, OF_TIMES, RANKS, Entry, Frame, Holds, Role

Finding = tuple[Role, str]
"""A role, and the reason for it."""

_ANSWERS = {
    Role.OTHER: "Leave it out",
    Role.JOB: "It is a job",
    Role.MACHINE: "It is a machine",
    Role.TOTAL: "It is a total",
    Role.DUE: "It holds the due dates",
    Role.RELEASE: "It holds the earliest starts",
    Role.PRIORITY: "A larger number is more urgent",
    f"priority in {RANKS}": "The least number is the most urgent",
    Role.QUANTITY: "It is the quantity, and times are per piece",
    Role.DONE: "It is what has been made already",
    Role.UNIT: "It gives the unit of each time",
    Role.PIN: "Each job must be made in the factory that it names",
    Role.NO_IDLE: "A yes marks a machine that may not pause once it has started",
    Role.MAY_IDLE: "A yes marks a machine that may pause between jobs",
    Role.EFFICIENCY: "It is an efficiency: at 50% the work takes twice as long",
    Role.SETUP: "It is a setup before every job",
    Role.CHANGEOVER: "It is a setup only where the family changes",
    Role.FROM: "Each row is the previous one",
    Role.TO: "Each row is the next one",
    DAY_FIRST: "The day comes first",
    MONTH_FIRST: "The month comes first",
}


def as_place(name: str) -> str:
    """Return a place as `Line` spells it. Options and layouts may also call row 5 "line 5"."""
    return re.sub(r"^line(?= \d+$)", "row", vocabulary.folded(name))


class Cells(NamedTuple):
    texts: list[str]
    place: Callable[[int], str]
    line: "Line | None" = None  # the column that they stand in


@dataclass(slots=True, eq=False)
class Line:
    """A row or a column."""

    word: str  # "row" or "column"
    number: int
    label: str = ""
    above: str = ""  # the heading over its own, in a header of two rows
    below: str = ""  # what a row of units says of it
    scope: str = ""  # as in `Jobs!column 3`, on any sheet but that of the times
    twin: bool = False  # another has the same label
    hidden: bool = False
    in_series: bool = False  # it has a like beside it, as S1 has S2
    role: Role | None = None
    of: str = ""
    unit: str = ""
    reason: str = ""
    by_option: bool = False  # the user gave the role
    harmless: bool = False  # it is left out, and known to have no bearing on a plan
    choices: Sequence[str | Answer] = ()  # what it may be, if it is unclear

    def __str__(self) -> str:
        return f"{self.place} ({self.label[:60]!r})" if self.label else self.place

    @property
    def place(self) -> str:
        return f"{self.word} {self.number}"

    @property
    def name(self) -> str:
        """What an option may call it."""
        return self.scope + (self.label if self.label and not self.twin else self.place)

    @property
    def heading(self) -> str:
        label = "" if self.in_series and len(self.label) == 1 else self.label  # no hour in G, H
        return f"{label} ({self.below})" if self.below else label

    @property
    def meaning(self) -> vocabulary.Meaning:
        return meaning(self.heading)

    @property
    def entry(self) -> Entry:
        role = self.role or Role.UNCLEAR
        return Entry(role, self.of, self.unit, self.reason, self.by_option, self.choices)

    def assign(self, role: Role, reason: str) -> None:
        self.role, self.reason = role, reason

    def take(self, entry: Entry) -> None:
        self.of, self.unit = entry.of or self.of, entry.unit or self.unit
        if entry.role:
            self.role, self.reason, self.by_option = Role(entry.role), entry.reason, entry.firm
            self.choices = entry.choices

    def set_aside(self, reason: str) -> None:
        """Leave it out with no question."""
        self.assign(Role.OTHER, reason)
        self.harmless = True

    def ask(self, cause: str, *choices: str | Answer) -> None:
        """Leave its role to the user. The likeliest choice comes first."""
        self.assign(Role.UNCLEAR, cause)
        self.choices = choices

    def answer(self, choice: str | Answer) -> Answer:
        """Return the answer that gives it a role or a unit."""
        if isinstance(choice, Answer):
            return choice
        return saying(_ANSWERS.get(choice, f"Read it as: {choice}"), self.name, choice)

    def cell(self, text: str) -> str:
        """What an option calls its cells with this text."""
        return f"{self.name}[{' '.join(text.split())}]"

    def question(self, where: str, cause: str, choices: Sequence[str | Answer]) -> Question:
        """The likeliest choice is given first, and leaving it out is offered last."""
        ordered = sorted(choices, key=lambda choice: choice == Role.OTHER)
        return Question(where, cause, tuple(map(self.answer, ordered)), ordered.index(choices[0]))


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
    # What the user says of some cells, as `Status[On hold]`: `ignore` for the row, or a new text.
    changes: dict[str, str] = field(default_factory=dict)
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
        def place(at: int) -> str:
            return self.sheet.at(self.place(rows[at], column))

        return Cells(self.column(column, rows), place, self.columns[column])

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
        ungrouped = Holds.FACTORIES, Holds.TARIFFS, *OF_HOURS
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

    def cells_named(self, name: str) -> tuple[Line, str] | None:
        """Part `Status[On hold]` into its column and its text."""
        for line in self.columns if name.endswith("]") else ():
            for label in filter(None, (line.label, line.place)):
                if name.casefold().startswith(f"{label.casefold()}["):
                    return line, name[len(label) + 1 : -1]
        return None

    def drop_scope(self, sheets: Iterable[Sheet]) -> None:
        """Name the lines of the times without their sheet, which may be renamed next week."""
        titles = {vocabulary.folded(sheet.title) for sheet in sheets}
        for line in (*self.columns, *self.rows):
            if vocabulary.folded(line.label) not in titles:
                line.scope = ""

    def give_scope(self, scope: str) -> None:
        for line in (*self.columns, *self.rows):
            line.scope = scope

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
    uses = Counter(line.label for line in lines)
    found = vocabulary.in_series([line.label for line in lines])
    for line, in_series in zip(lines, found, strict=True):
        line.in_series = in_series
        line.twin = uses[line.label] > 1
