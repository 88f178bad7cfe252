"""A table cut from its sheet: a rectangle of cells, in which each row and column has a role."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

from dfsp.core.errors import InputError
from dfsp.io.tables.cells import vocabulary
from dfsp.io.tables.cells.contents import evident_mark, is_blank, is_time
from dfsp.io.tables.cells.sheet import Row, Sheet, between, filled, first_text, packed
from dfsp.io.tables.cells.units import without_unit
from dfsp.io.tables.cells.vocabulary import TIMES, meaning
from dfsp.io.tables.layout import OF_TIMES, WIDE, Entry, Frame, Holds, Role

Finding = tuple[Role, str]
"""A role, and the reason for it."""

_BEYOND_THE_PROBLEM = {Role.ROUTE: "routes", Role.PARALLEL: "parallel machines"}


class Cells(NamedTuple):
    texts: list[str]
    place: Callable[[int], str]


@dataclass(slots=True, eq=False)
class Line:
    """A row or a column."""

    word: str  # what the file's user calls it: a line, a row or a column
    number: int
    label: str = ""
    above: str = ""  # the heading over its own, in a header of two rows
    below: str = ""  # what a row of units says of it
    scope: str = ""  # as in `Jobs!column 3`, on any sheet but that of the times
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
        return self.label if usable else f"{self.scope}{self.place}"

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
            f"--ignore {self.name!r}" if one == Role.OTHER else f"--as {f'{self.name}={one}'!r}"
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
        if role not in grouping.get(self.holds, ()) and (
            role is not Role.FACTORY or self.holds in (Holds.FACTORIES, Holds.SHIFTS, Holds.BREAKS)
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
        _mark_series(self.rows)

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
        _mark_series(self.columns)


def having(grids: Iterable[Grid], *roles: Role) -> list[tuple[Grid, Line]]:
    return [(grid, line) for grid in grids for line in grid.lines_of(*roles)]


def cut(sheet: Sheet, frame: Frame, notices: list[str]) -> Grid:
    word, first = sheet.row_word, bisect_left(sheet.rows, frame.row, key=lambda row: row[0])
    rows = between(sheet.rows[first:], frame.left, frame.right)
    ends = (at for at in range(frame.headers, len(rows)) if ends_table(frame.until, rows[at]))
    rows = rows if frame.until is None else rows[: next(ends, None)]
    if len(rows) < max(frame.headers, 1):
        raise InputError(f"there is no table from {word} {frame.row} on")
    rows, numbers = packed(rows)
    header, body = rows[: frame.headers], rows[frame.headers :]
    if header and not all(map(is_time, header[-1][1])):  # it may come again, as on a new page
        body = [row for row in body if row[1] != header[-1][1]]
    grid = Grid(
        Line(word, header[-1][0]) if header else None,
        [Line("column", number, hidden=number in sheet.hidden_columns) for number in numbers],
        [Line(word, number, hidden=number in sheet.hidden_rows) for number, _ in body],
        [list(cells) if sheet.merged else cells for _, cells in body],
        sheet,
        frame,
    )
    if header:
        _label_columns(grid.columns, header, sheet)
    for column in [] if frame.turned else grid.columns:
        column.below = column.below or sheet.units.get(column.number, "")
    _fill_merged(grid, notices)
    if frame.turned:
        grid.turn(numbers.index(frame.names) if frame.names in numbers else None)
    return grid


def ends_table(until: str | int | None, row: Row) -> bool:
    if not isinstance(until, str):
        return until is not None and row[0] >= until
    return alike(first_text(row[1]), until)


def alike(text: str, other: str) -> bool:
    """Whether two remarks are the same but for a date or the like. M1 is not M2, though."""
    if text == other or other.count(" ") < 2:
        return text == other
    return re.sub(r"\d+", "0", text) == re.sub(r"\d+", "0", other)


def uneven_lines(grid: Grid) -> str | None:
    """In text with no blank cells to hold their places, the numbers of a short line have none."""
    count = filled if grid.sheet.spaced else len
    lines = grid.columns if grid.frame.turned else [*filter(None, [grid.header]), *grid.rows]
    wanted = {line.number for line in lines}
    rows = [
        (number, cells)
        for number, cells in grid.sheet.rows
        if number in wanted and (filled(cells) > 1 or is_time(cells[0]))
    ]
    for (before, above), (number, cells) in pairwise(rows):
        if count(cells) != count(above) and filled(cells) != filled(above):
            return f"line {number} has {count(cells)} values, and line {before} has {count(above)}"
    return None


def _letters(column: int) -> str:
    before, last = divmod(column - 1, 26)
    return (_letters(before) if before else "") + chr(ord("A") + last)


def _mark_series(lines: list[Line]) -> None:
    found = vocabulary.in_series([line.label for line in lines])
    for line, in_series in zip(lines, found, strict=True):
        line.in_series = in_series


def _label_columns(columns: list[Line], header: list[Row], sheet: Sheet) -> None:
    """Give each column its heading. In two rows, an upper one reaches over the blanks after it."""
    *uppers, (_, lower) = header
    upper = list(uppers[0][1]) if uppers else [""] * len(lower)
    merges = [merge for merge in sheet.merged if uppers and merge[0] == uppers[0][0]]
    for at in range(1, len(upper)):
        left, right = columns[at - 1].number, columns[at].number
        joined = any(first <= left and right <= last for _, first, _, last in merges)
        if not upper[at] and lower[at] and lower[at - 1] and (joined or not merges):
            upper[at] = upper[at - 1]
    uses_above, uses_below = Counter(upper), Counter(lower)
    for column, above, below in zip(columns, upper, lower, strict=True):
        heads_times = meaning(above).only(*TIMES, "machine", "step")
        if not (above and below) or above == below:
            column.label = below or above
        elif meaning(below).only(*TIMES) and (uses_above[above] == 1 or uses_below[below] > 1):
            column.label, column.below = above, below
        elif below.isdigit():
            column.label = f"{above} {below}"
        elif heads_times or (uses_below[below] == 1 and uses_above[above] > 1):
            column.label, column.above = below, above
        else:
            column.label, column.above = f"{above} {below}", above
    _mark_series(columns)


def _fill_merged(grid: Grid, notices: list[str]) -> None:
    """Give the value of a merged cell to each row and column that it covers."""
    rows, columns = [row.number for row in grid.rows], [line.number for line in grid.columns]
    for top, left, bottom, right in grid.sheet.merged:
        down = range(bisect_left(rows, top), bisect_right(rows, bottom))
        across = range(bisect_left(columns, left), bisect_right(columns, right))
        if not (down and across and rows[down[0]] == top and columns[across[0]] == left):
            continue
        value = grid.cells[down[0]][across[0]]
        if not is_time(value):
            across = across[:1]  # such as "Total", or a subheading
        elif len(down) * len(across) > 1:
            notices.append(
                f"{grid.place(down[0], across[0])} is merged, so each cell that it covers was "
                f"read as {value}"
            )
        for row in down:
            for column in across:
                grid.cells[row][column] = value
        grid.spans.append(([grid.rows[at] for at in down], [grid.columns[at] for at in across]))
