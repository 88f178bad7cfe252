"""Which columns pin jobs though their headings do not say so, as a plain Factory may."""

from collections.abc import Sequence

from dfsp.io.draft import Hints
from dfsp.io.tables.cells.vocabulary import folded, says, says_just
from dfsp.io.tables.grid import Grid, Line, having
from dfsp.io.tables.guessing.roles.headings import role_of
from dfsp.io.tables.layout import ABOUT_JOBS, Holds, Role


def settle_pins(grids: Sequence[Grid], factories: list[str], hints: Hints) -> None:
    known = set(map(folded, factories))
    for grid, line in having([grid for grid in grids if grid.holds in ABOUT_JOBS], Role.OTHER):
        if line.by_option or line.hidden:
            continue
        titled = grid.holds is Holds.JOBS and says(grid.sheet.title, "pinned", "fixed")
        sited = role_of(line.label) is Role.FACTORY
        if titled and (sited or says_just(line.label, "position")):
            line.assign(Role.PIN if sited else Role.POSITION, "the sheet's name says so")
        elif (sited or says(line.label, "pinned", "fixed")) and not having(grids, Role.PIN):
            _by_cells(grid, line, known, hints)


def _by_cells(grid: Grid, line: Line, factories: set[str], hints: Hints) -> None:
    cells = set(map(folded, grid.values(line)))
    flags = role_of(line.label) is not Role.FACTORY and all(map(str.isdigit, cells))
    if flags or cells.isdisjoint(factories):
        return
    rows = zip(grid.rows, grid.column(grid.columns.index(line)), strict=True)
    pairs = {(row.label, folded(cell)) for row, cell in rows if cell}
    if cells <= factories and len(dict(pairs)) == len(pairs):
        line.assign(Role.PIN, "it names a factory for each job")
        notice = f"{line} pins each job to the factory that it names; to leave the choice to dfsp, "
        hints.notices.append(grid.sheet.at(f"{notice}use --ignore {line.label!r}"))
