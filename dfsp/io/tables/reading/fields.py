"""A row or a column of values: what each of them is about, and its number in its unit."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from dfsp.core.errors import InputError
from dfsp.core.numbers import exact
from dfsp.io.draft import Hints
from dfsp.io.questions import asking, saying
from dfsp.io.tables.cells.contents import CLOCK, evident_mark, is_blank, rough, unsigned
from dfsp.io.tables.cells.dates import STYLES
from dfsp.io.tables.cells.numbers import Value, hours, parse_numbers
from dfsp.io.tables.cells.units import Unit, split_unit, unit_in
from dfsp.io.tables.cells.vocabulary import folded
from dfsp.io.tables.grid import Cells, Grid, Line
from dfsp.io.tables.layout import DIMENSIONS, LEVELS, PLAIN, RANKS, WIDE, Holds, Role
from dfsp.io.text import about

Factor = Callable[[Unit, str], Fraction]
"""The size of a unit, which a given place states, in the units of the instance."""

_USUAL_UNITS = (
    *("minutes", "hours", "seconds", "minutes per piece", "hours per piece", "seconds per piece"),
    *("pieces per hour", "pieces per minute"),
)
_OWNER = {Role.JOB_COST: Role.FACTORY, Role.SETUP: Role.MACHINE, Role.CHANGEOVER: Role.MACHINE}
_OWNER[Role.PRICE] = Role.FACTORY


@dataclass(eq=False)
class Field:
    grid: Grid
    line: Line
    rows: list[int]  # none, if the field is itself a row: then it is about the machines
    texts: list[str]
    place: Callable[[int], str]

    @property
    def given(self) -> list[int]:
        return [at for at, text in enumerate(self.texts) if text]

    def without(self, skipped: Iterable[int]) -> "Field":
        texts = list(self.texts)
        for at in skipped:
            texts[at] = ""
        return replace(self, texts=texts)

    def keys(self, role: Role) -> Cells:
        """Return the job, the machine or the like that each value is about, or else blanks."""
        grid, line, name = self.grid, self.line, ""
        if not self.rows:
            return Cells(grid.machine_names(), self.place)
        if role is Role.MACHINE and line.role is role and grid.holds in WIDE:
            name = line.of or line.label
        elif _OWNER.get(line.role or role) is role and line.of:
            name = line.of
        elif grid.columns_of(role) and not (role is Role.MACHINE and grid.holds in WIDE):
            return grid.keys(role, self.rows)
        elif line.role is Role.MATRIX and role in (Role.FROM, Role.TO):
            name = line.label
        elif role is Role.FACTORY:
            name = grid.factory
        heading = grid.sheet.at(grid.place(None, grid.columns.index(line)))
        return Cells([name] * len(self.rows), lambda _: heading)

    def names(self) -> Cells:
        return self.keys(Role.JOB if self.grid.columns_of(Role.JOB) else Role.PRODUCT)

    def fault(self, cause: str) -> InputError:
        return InputError(self.grid.sheet.at(f"{self.line}: {cause}"))

    @cached_property
    def _written(self) -> Sequence[Hashable]:
        """Each cell, with what its row's columns of units say."""
        grid, line = self.grid, self.line
        owners = [folded(line.label), *[""] * (line.role not in (Role.DUE, Role.RELEASE))]
        own = [at for at in grid.columns_of(Role.UNIT) if folded(grid.columns[at].of) in owners]
        if not (own and self.rows) or grid.holds is Holds.SETTINGS:
            return self.texts
        beside = zip(*(grid.column(at, self.rows) for at in own), strict=True)
        return list(zip(self.texts, map(" ".join, beside), strict=True))

    def _unit_beside(self, text: str, at: int) -> Unit:
        """One column of units may be for the times, and another for the quantities."""
        unit, dimensions = unit_in(f"({text})"), DIMENSIONS.get(self.line.role, ())
        if text.strip() and not unit and "time" in dimensions:
            column = self.grid.lines_of(Role.UNIT)[0]
            answers = (saying(unit.capitalize(), column.cell(text), unit) for unit in _USUAL_UNITS)
            raise asking(self.place(at), f"{text!r:.40} is no unit that dfsp knows", *answers)
        timed = dimensions[:1] == ("time",)
        other = bool(unit.time) != timed and (timed or dimensions == ("amount",))
        return Unit() if other else unit.keeping(*dimensions)

    @cached_property
    def _parted(self) -> dict[Hashable, tuple[int, str, Unit]]:
        """Where each different cell first stands, its number and its unit."""
        plain = self.line.unit in (PLAIN, LEVELS, RANKS, *STYLES)
        heading, parted = Unit() if plain else unit_in(f"({self.line.unit})"), {}
        firsts = dict(zip(self._written[::-1], reversed(range(len(self.texts))), strict=True))
        for at in sorted(firsts.values()):
            text, written = self.texts[at], self._written[at]
            beside = written[1] if isinstance(written, tuple) else ""
            if is_blank(text):
                continue
            number, own = (text, Unit()) if text.isdigit() else split_unit(text)
            unit = own.over(self._unit_beside(beside, at), heading) if own or beside else heading
            if CLOCK.fullmatch(text) and self.line.unit != PLAIN:
                unit = unit._replace(time=self._clock_unit(at, unit.time))
            if unit.time == "mmss":
                unit = unit._replace(time="minutes")
            parted[written] = at, number, unit
        return parted

    def _clock_unit(self, at: int, stated: str) -> str:
        """A spreadsheet takes a typed 6:00 for hours, and keeps it as 6:00:00."""
        text, long = self.texts[at], self.texts[at].count(":") == 2
        if stated == "mmss":
            unclear = long and rough(text) >= 1 and text.endswith(":00")
        else:
            unclear = not long and stated not in ("", "hours") and rough(text) > 0
        if unclear:
            answers = map(self.line.answer, ("h:mm" if long else "mm:ss", "hours"))
            cause = f"{text!r} is in hours, but the heading says {self.line.unit}"
            raise asking(self.place(at), cause, *answers)
        return stated if stated == "mmss" and not long else "hours"

    def stated(self) -> dict[Unit, str]:
        """Return each unit, and a cell that is in it. A 0 is the same in any."""
        firsts = {unit: at for at, number, unit in reversed(self._parted.values()) if rough(number)}
        return {unit: self.place(at) for unit, at in reversed(firsts.items())}

    def units(self) -> list[Unit | None]:
        units = {written: unit for written, (_, _, unit) in self._parted.items()}
        return list(map(units.get, self._written))

    def numbers(self, hints: Hints, factor: Factor) -> list[Value | None]:
        """Return the values in the units of the instance, exactly. A blank is `None`."""
        parted = list(self._parted.values())
        texts = ["0" if CLOCK.fullmatch(number) else number for _, number, _ in parted]
        mark = hints.decimal or evident_mark(texts)
        if not (mark or all(map(str.isdigit, texts))):
            mark = self.grid.decimal_mark
        (numbers,) = parse_numbers(
            [texts],
            lambda _, at: self.place(parted[at][0]),
            replace(hints, decimal=mark),
            usual=self.grid.sheet.usual_mark,
        )
        sizes = {unit: factor(unit, place) for unit, place in self.stated().items()}
        values: dict[Hashable, Value] = {}
        for written, (at, text, unit), number in zip(self._parted, parted, numbers, strict=True):
            values[written] = hours(text) if CLOCK.fullmatch(text) else number
            if sizes.get(unit, 1) != 1 or (unit.speed and number):
                with about(self.place(at)):
                    value = exact(values[written], "the value")
                values[written] = (1 / value if unit.speed else value) * sizes[unit]
        return list(map(values.get, self._written))

    def signed(self, read: Callable[["Field"], list[Value | None]]) -> list[Fraction | None]:
        """Read values that may be negative, by a function for those that are not."""
        plain = replace(self, texts=list(map(unsigned, self.texts)))
        values: list[Fraction | None] = []
        for at, value in enumerate(read(plain)):
            size = Fraction(str(value)) if value is not None else None
            values.append(size and (size if plain.texts[at] == self.texts[at] else -size))
        return values


Columns = dict[Role | None, Field]


def fields(grids: Sequence[Grid], *roles: Role) -> Iterator[Field]:
    """Yield the columns with these roles, and such rows under a table of times."""
    for grid in grids:
        rows = grid.rows_of(Role.JOB, Role.ENTRY)
        for at in grid.columns_of(*roles) if rows else []:
            yield Field(grid, grid.columns[at], rows, *grid.down(at, rows)[:2])
        for row in grid.rows_of(*roles) if grid.holds in WIDE else []:
            texts, place, _ = grid.across(row, grid.columns_of(Role.MACHINE))
            yield Field(grid, grid.rows[row], [], texts, place)
