"""The roles that the user gives, with --columns, --ignore and --quantity."""

from collections.abc import Sequence

from dfsp.core.errors import InputError
from dfsp.io.draft import Hints, listed
from dfsp.io.tables.grid import Grid, Line, Role
from dfsp.io.tables.vocabulary import folded


def apply_ignore_and_quantity(grid: Grid, hints: Hints) -> None:
    for name in hints.ignore or []:
        lines = _named(grid.columns, name) or _named(grid.rows, name)
        for line in lines or [_column(grid, name, "--ignore")]:
            _give(line, Role.OTHER, "--ignore")
    if hints.quantity is not None:
        _give(_column(grid, hints.quantity, "--quantity"), Role.QUANTITY, "--quantity")


def apply_columns(grid: Grid, hints: Hints) -> list[int]:
    """Return the machines that --columns names, in its order."""
    chosen = [_column(grid, name, "--columns") for name in hints.columns or []]
    for column in chosen:
        _give(column, Role.MACHINE, "--columns")
    return [grid.columns.index(column) for column in chosen]


def _give(line: Line, role: Role, option: str) -> None:
    if line.by_option and (line.role, role) != (Role.OTHER, Role.OTHER):
        raise InputError(f"{option} names {line}, but {line.reason} too")
    line.assign(role, f"{option} names it")
    line.by_option = True


def _named(lines: Sequence[Line], name: object) -> list[Line]:
    """Find lines by their label, or by their place, such as "column 3"."""
    exact, loose = str(name).strip(), folded(str(name))
    found = [line for line in lines if exact and line.label == exact]
    return found or [line for line in lines if loose and loose in (folded(line.label), line.place)]


def _column(grid: Grid, name: object, option: str) -> Line:
    found = _named(grid.columns, name)
    if not found and not grid.header:
        found = [column for column in grid.columns if str(column.number) == str(name).strip()]
    if not found:
        labels = [column.label or column.place for column in grid.columns]
        raise InputError(f"{option} names {name!r}, but there are {listed(labels, 20)}")
    if len(found) > 1:
        raise InputError(
            f"{option} names {name!r}, which heads both {found[0].place} and {found[1].place}; "
            "rename one"
        )
    return found[0]
