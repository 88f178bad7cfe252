"""A plant whose machines each have one speed, and whose orders have only their quantities."""

from dataclasses import replace

from dfsp.io.tables.cells.sheet import Sheet, filled
from dfsp.io.tables.cells.units import unit_in
from dfsp.io.tables.cells.vocabulary import meaning
from dfsp.io.tables.guessing.roles.headings import role_of
from dfsp.io.tables.guessing.sheets import heads_times
from dfsp.io.tables.layout import Role


def with_speeds_beside_orders(sheets: list[Sheet]) -> list[Sheet]:
    """Where no sheet has times, give the orders a column for each machine, with its speed."""
    speeds = [(sheet, found) for sheet in sheets if (found := _speeds(sheet))]
    rest = [sheet for sheet in sheets if not (speeds and sheet is speeds[0][0])]
    orders = [(sheet, at) for sheet in rest if (at := _header_of_orders(sheet)) is not None]
    if len(speeds) != 1 or len(orders) != 1 or any(map(heads_times, rest)):
        return sheets
    (machines, (top, name, speed)), (listing, header) = speeds[0], orders[0]
    unit = unit_in(machines.rows[top][1][speed])
    given = [cells for _, cells in machines.rows[top + 1 :] if len(cells) > max(name, speed)]
    width = max(len(cells) for _, cells in listing.rows)
    rows = listing.rows[:header]
    for at, (number, cells) in enumerate(listing.rows[header:]):
        added = [own[speed] if at else f"{own[name]} ({unit})" for own in given]
        padded = cells + [""] * (width - len(cells))
        is_order = filled(cells) > 1 and not meaning(cells[0]).only("total")
        rows.append((number, padded + added if is_order else cells))
    without = [(n, ["" if at == speed else c for at, c in enumerate(r)]) for n, r in machines.rows]
    changed = {listing: replace(listing, rows=rows), machines: replace(machines, rows=without)}
    return [changed.get(sheet, sheet) for sheet in sheets]


def _speeds(sheet: Sheet) -> tuple[int, int, int] | None:
    """Find the header, the column of machines, and that of their speeds or times per piece."""
    for at, (_, cells) in enumerate(sheet.rows[:8]):
        roles = list(map(role_of, cells[:60]))
        units = list(map(unit_in, cells[:60]))
        timed = [
            c for c, unit in enumerate(units) if unit.time and unit.amount not in ("", "order")
        ]
        if Role.MACHINE in roles and len(timed) == 1:
            column = roles.index(Role.MACHINE)
            names = [row[column] for _, row in sheet.rows[at:] if row[column:] and row[column]]
            once = len(set(names)) == len(names) and Role.JOB not in roles
            return (at, column, timed[0]) if once else None
    return None


def _header_of_orders(sheet: Sheet) -> int | None:
    headed = (at for at, row in enumerate(sheet.rows[:8]) if filled(row[1]) > 1)
    at = next(headed, None)
    cells = [] if at is None or sheet.hidden else sheet.rows[at][1][:60]
    return at if any(meaning(cell).only("job", beside=["id"]) for cell in cells) else None
