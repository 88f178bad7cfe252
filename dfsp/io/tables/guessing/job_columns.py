"""Which columns about the jobs surely mean priorities, quantities, setups and families."""

from collections.abc import Sequence

from dfsp.io.draft import Hints
from dfsp.io.tables.cells.contents import rough
from dfsp.io.tables.cells.units import unit_in
from dfsp.io.tables.cells.vocabulary import TIMES, folded, meaning, says, says_just, words
from dfsp.io.tables.grid import Grid, Line, having
from dfsp.io.tables.layout import ABOUT_JOBS, LEVELS, OF_TIMES, WIDE, Holds, Role

_LEAST_RANKED = 6  # so many jobs numbered 1..n, each number once, are in an order and not weighed
_MOST_WEIGHT = 10  # a bare "weight" above this is more likely in kilograms


def settle_priorities(grids: Sequence[Grid], hints: Hints) -> None:
    """Keep one column of priorities. Beside the times, they need due dates to weigh."""
    has_due, chosen = bool(having(grids, Role.DUE)), False
    if has_due and not having(grids, Role.PRIORITY):
        _find_bare_weights(grids, hints)
    for grid, line in sorted(having(grids, Role.PRIORITY), key=lambda one: not one[1].by_option):
        cells, weighs = grid.values(line), line.meaning.has("weight")
        ranks = says(line.label, "rank") or "1" in words(line.label)  # as in "1 = highest"
        plain = weighs or ranks or line.meaning.only("priority", beside=["job", "other"])
        counted = {str(number + 1) for number in range(max(len(cells), _LEAST_RANKED))}
        line.announced = True
        if line.by_option or (weighs and cells and not chosen):
            chosen = True
        elif (
            chosen
            or line.hidden
            or not (cells and plain and (has_due or grid.holds not in OF_TIMES))
        ):
            line.role, line.reason, line.announced = Role.OTHER, "it weighs no due date", False
        elif set(cells) == counted or ranks:
            line.assign(Role.OTHER, "it ranks the jobs")
            hints.notices.append(
                f"ignored: {line.label!r:.40}, as it seems to rank the jobs; if a larger number "
                f"makes lateness count for more, use {line.as_one_of(Role.PRIORITY)}"
            )
        elif (chosen := True) and any(rough(cell) > 1 for cell in cells):
            hints.notices.append(
                f"{line.label!r:.40} was read as weights, so a late job with 3 counts three times "
                "as much as one with 1; if 1 is the most urgent, give those jobs the largest number"
            )
        flag = "0" in cells or (set(cells) == {"1"} and len(cells) < len(grid.rows))
        if flag and line.role is Role.PRIORITY and not (weighs or line.unit):
            line.unit = LEVELS


def _find_bare_weights(grids: Sequence[Grid], hints: Hints) -> None:
    for grid, line in having(grids, Role.OTHER):
        if folded(line.label) in ("weight", "w", "wj", "w_j") and not line.by_option:
            heavy = any(rough(cell) > _MOST_WEIGHT for cell in grid.values(line))
            if grid.holds in (Holds.JOBS, Holds.ORDERS) and not heavy:
                line.assign(Role.PRIORITY, "it is a weight beside the due dates")
            else:
                option = line.as_one_of(Role.PRIORITY)
                hints.notices.append(f"if {line} weighs the jobs' lateness, use {option}")


def settle_quantities(grids: Sequence[Grid], per_piece: bool, hints: Hints) -> None:
    times = [
        line for g in grids for line in g.lines_of(Role.MACHINE if g.holds in WIDE else Role.TIME)
    ]
    amounts = {line: unit_in(f"({line.unit})").amount for line in times}
    for _, line in having(grids, Role.QUANTITY):
        rivals = [other for _, other in having(grids, Role.QUANTITY) if other is not line]
        if line.by_option or not rivals:
            continue
        if "batch" in amounts.values() and says(line.label, "batchsize"):
            line.assign(Role.BATCH_SIZE, "its heading says so, and times are per batch")
        elif says_just(line.label, "base"):
            line.assign(Role.BASE, "its heading says so")
            for bare in (one for one in times if not amounts[one]):
                bare.unit, amounts[bare] = f"{bare.unit} per piece".strip(), "piece"
        elif any(other.by_option for other in rivals):
            line.assign(Role.OTHER, "another column was named as the quantity")
    for grid, line in [] if per_piece else having(grids, Role.QUANTITY):
        line.announced = bool(set(amounts.values()) - {"", "order", "batch"})
        line.announced |= line.unit == "batch" and "batch" in amounts.values()
        use = f"use --quantity {line.name!r}"
        for bare in (one for one in times if line.announced and not amounts[one]):
            stated = f"{bare.role} in {bare.unit}" if bare.unit else bare.role
            cause = f"other times are multiplied by {line.label!r:.40}, and this does not say"
            bare.ask(cause, f"{stated} per piece", f"{stated} per order")
        if grid.holds is Holds.ORDERS and not any(amounts.values()):
            cause = "the products' times may be per piece or per order"
            line.assign(Role.UNCLEAR, f"{cause}; {use} or {line.as_one_of(Role.OTHER)}")
        elif not any(amounts.values()):
            notice = f"times are not multiplied by {line.label!r:.40}; if they are per piece, {use}"
            hints.notices.append(notice)


def settle_setups(grids: Sequence[Grid], machines: list[str]) -> None:
    """Find the machine of a column such as "Saw setup", and doubt one setup for all jobs."""
    families = having(grids, Role.FAMILY)
    for grid in (grid for grid in grids if grid.holds is not Holds.SETUPS):
        rows, long = (
            [grid.rows[at] for at in grid.rows_of(Role.SETUP)],
            grid.holds is Holds.OPERATIONS,
        )
        for line in (line for line in (*grid.lines_of(Role.SETUP), *rows) if not line.by_option):
            fixed = line in rows or grid.holds is Holds.MACHINES
            plain = line.meaning.only("setup", beside=TIMES | {"machine", "job", "quantity"})
            if long and fixed:
                line.ask(
                    "it gives setup times as an operation, where they need a column", Role.OTHER
                )
            elif (fixed or long) and (len(rows) > 1 or not plain):
                cause = "it gives setup times, but not plainly one for each machine"
                line.ask(cause, Role.OTHER, Role.SETUP)
            elif fixed and families:
                cause = "it gives setup times, which may come between any two jobs or only where"
                line.ask(
                    f"{cause} {families[0][1]} changes", Role.SETUP, Role.CHANGEOVER, Role.OTHER
                )
            elif not (fixed or long):
                line.of = line.of or _machine_of(line, machines)


def _machine_of(setup: Line, machines: list[str]) -> str:
    """Find the machine that is headed like the setup, but for the words for setups and times."""

    def subject(label: str) -> list[str]:
        found = words(label.split("(")[0])
        return [word for word in found if not meaning(word).only("setup", "step", *TIMES)]

    if wanted := subject(setup.label):
        for fits in (wanted.__eq__, lambda own: wanted[0].isdigit() and own[-1:] == wanted):
            if len(found := [name for name in machines if fits(subject(name))]) == 1:
                return found[0]
    return ""


def settle_families(grids: Sequence[Grid], jobs: set[str]) -> None:
    """Keep the column of families that the setups name most, unless they name the jobs more."""
    named = {folded(line.label) for _, line in having(grids, Role.MATRIX)}
    named |= {folded(c) for g, end in having(grids, Role.FROM, Role.TO) for c in set(g.values(end))}
    if not named and all(
        o.role is not Role.CHANGEOVER for g in grids for o in (*g.columns, *g.rows)
    ):
        return
    ranks, by_job = {}, len(named & jobs)
    for grid, line in having([g for g in grids if g.holds in ABOUT_JOBS], Role.FAMILY, Role.OTHER):
        own = set(map(folded, set(grid.values(line))))
        if line.role is Role.FAMILY:
            fits = own and (line.by_option or own <= named or len(own & named) >= by_job)
            line.assign(Role.OTHER, "the setups do not go by it")
        else:
            fits = len(own) > 1 and own <= named and not (by_job or line.by_option)
        if fits:
            ranks[line] = line.by_option, len(own & named)
    for line in sorted(ranks, key=ranks.__getitem__, reverse=True)[:1]:
        line.assign(Role.FAMILY, "the setups go by it")
        line.announced = True
