"""The roles and units that the user gives, with --as, --ignore, --quantity and --columns."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from dfsp.core.errors import InputError
from dfsp.io.draft import Hints, listed
from dfsp.io.tables.cells.sheet import Sheet
from dfsp.io.tables.cells.units import without_unit
from dfsp.io.tables.cells.vocabulary import folded
from dfsp.io.tables.grid import Grid, Line, as_place
from dfsp.io.tables.layout import OF_TIMES, Entry, Holds, Role, parse_entry


class _Correction(NamedTuple):
    option: str
    sheet: str  # as in `Jobs!Needed on`; folded, and empty for any
    name: str
    entry: Entry
    text: str  # as it was given


class Corrections:
    def __init__(self, hints: Hints, sheets: Sequence[Sheet]) -> None:
        given = [("--as", name, text) for name, text in hints.roles]
        given += [("--ignore", str(name), Role.OTHER.value) for name in hints.ignore or []]
        if hints.quantity is not None:
            given.append(("--quantity", str(hints.quantity), Role.QUANTITY.value))
        titles = {folded(sheet.title) for sheet in sheets if sheet.title}
        self._unused = hints.unused
        self._sheets: dict[str, Entry] = {}
        self._lines: list[_Correction] = []
        self._used: dict[_Correction, bool] = {}  # whether a table of times has it
        for option, name, text in given:
            name, reason = name.strip(), f"{option} names it"
            if folded(name) in titles and (len(titles) > 1 or option == "--as"):
                with suppress(InputError):
                    spelt = f"times of {name}" if text == Role.FACTORY else text
                    self._sheets[folded(name)] = parse_entry(spelt, reason, Holds)
                    if option == "--as":
                        continue
            scope = next((own for own in titles if folded(name).startswith(f"{own}!")), "")
            name = name.split("!", scope.count("!") + 1)[-1] if scope else name
            try:
                entry = parse_entry(text, reason)
            except InputError as error:
                if not name.endswith("]"):  # which may give some cells a new text
                    raise InputError(f"{option} {name!r:.40}: {error}") from None
                entry = Entry()
            self._lines.append(_Correction(option, scope, name, entry, text))

    @property
    def multiplies(self) -> bool:
        return any(one.entry.role == Role.QUANTITY for one in self._lines)

    def of_sheet(self, sheet: Sheet) -> Entry:
        return self._sheets.get(folded(sheet.title), Entry())

    def of_heading(self, sheet: Sheet, label: str) -> Role | None:
        """The role that --as gives a heading, before its table is known."""
        for option, scope, name, entry, _ in self._lines:
            here = option == "--as" and scope in ("", folded(sheet.title))
            if here and entry.role and folded(name) == folded(label):
                return Role(entry.role)
        return None

    def names_jobs(self, grid: Grid) -> bool:
        self.apply(grid, Role.JOB)
        return bool(grid.columns_of(Role.JOB))

    def apply(self, grid: Grid, *roles: Role) -> None:
        """Apply those that give these roles, or all. A name in the times means only that line."""
        main, given = grid.holds in OF_TIMES, dict[Line, str]()
        for one in self._lines:
            meant = (
                one.sheet == folded(grid.sheet.title)
                if one.sheet
                else main or not self._used.get(one)
            )
            if not meant or (roles and one.entry.role not in roles):
                continue
            lines = _named(grid.columns, one.name, by_number=not grid.header)
            if not lines and grid.cells_named(one.name):
                grid.changes[one.name] = one.text
                self._used[one] = main or self._used.get(one, False)
            elif lines and not any(one.entry[:3]):
                parse_entry(one.text, "")  # it names a column, and so this raises its fault
            elif not lines and one.option != "--quantity":
                lines = _named(grid.rows, one.name)
            elif len(lines) > 1 and one.entry.role != Role.OTHER:
                _require_one(lines, one.option, one.name)
            for line in lines:
                if one.option == "--as" and _yields(one.entry.role, given.get(line)):
                    continue
                if _yields(given.get(line), one.entry.role) and line.reason.startswith("--as"):
                    del given[line]
                if one.entry.role and given.setdefault(line, one.entry.role) != one.entry.role:
                    raise InputError(f"{one.option} names {line}, but {line.reason} too")
                line.take(one.entry)
                self._used[one] = main or self._used.get(one, False)

    def require_all_used(self, grids: Sequence[Grid]) -> None:
        for one in self._lines:
            left_out = self._sheets.get(one.sheet, Entry()).role == Holds.NOTHING
            if one in self._used or folded(one.name) in self._sheets or left_out:
                continue
            if self._unused is None:
                raise _not_found(one.option, one.name, grids)
            self._unused.append(one.name)


def _yields(role: str | None, other: str | None) -> bool:
    """Answers add up, so one that leaves out several lines yields to one that gives a role."""
    return role == Role.OTHER and other not in (None, "", Role.OTHER)


def chosen_machines(grid: Grid, names: Sequence[str]) -> list[int]:
    """Return the machines that --columns names, in its order."""
    chosen = []
    for name in map(str, names):
        if not (found := _named(grid.columns, name, by_number=not grid.header)):
            raise _not_found("--columns", name, [grid])
        line = _require_one(found, "--columns", name)
        if line.by_option and (line.role is not Role.MACHINE or line in chosen):
            raise InputError(f"--columns names {line}, but {line.reason} too")
        line.take(Entry(Role.MACHINE, reason="--columns names it", firm=True))
        chosen.append(line)
    return list(map(grid.columns.index, chosen))


def _named(lines: Sequence[Line], name: str, *, by_number: bool = False) -> list[Line]:
    """Find lines by their label, or by their place, such as "column 3"."""
    exact, loose = name.strip(), folded(name)
    found = [line for line in lines if exact and line.label == exact]
    place = as_place(name)
    found = found or [
        line for line in lines if loose and (loose == folded(line.label) or place == line.place)
    ]
    found = found or [line for line in lines if by_number and str(line.number) == exact]
    return found or [
        line for line in lines[:1000] if loose == folded(without_unit(line.label)) != ""
    ]


def _require_one(found: list[Line], option: str, name: str) -> Line:
    if len(found) > 1:
        raise InputError(
            f"{option} names {name!r}, which heads both {found[0].place} and {found[1].place}; "
            "rename one"
        )
    return found[0]


def _not_found(option: str, name: str, grids: Sequence[Grid]) -> InputError:
    labels = dict.fromkeys(line.label or line.place for grid in grids for line in grid.columns)
    return InputError(f"{option} names {name!r}, but there are {listed(list(labels), 20)}")
