"""Which columns about the jobs surely mean priorities, quantities, setups and families."""

import re
from collections.abc import Sequence
from operator import mul
from statistics import median

from dfsp.core.dates import SECONDS_IN
from dfsp.io.draft import Hints
from dfsp.io.questions import together
from dfsp.io.tables.cells.contents import is_time, rough
from dfsp.io.tables.cells.sheet import SAMPLE
from dfsp.io.tables.cells.units import unit_in
from dfsp.io.tables.cells.vocabulary import TIMES, folded, meaning, says, says_just, words
from dfsp.io.tables.grid import Grid, Line, having
from dfsp.io.tables.guessing.owners import named_in
from dfsp.io.tables.layout import ABOUT_JOBS, LEVELS, OF_TIMES, RANKS, WIDE, Holds, Role

_MOST_WEIGHT = 10  # a bare "weight" above this is more likely in kilograms
_LONGEST_OPERATION = 7 * SECONDS_IN["days"]


def settle_priorities(grids: Sequence[Grid]) -> None:
    """Keep one column of priorities, and ask which end of its numbers is the urgent one."""
    has_due, chosen = bool(having(grids, Role.DUE)), False
    if has_due and not having(grids, Role.PRIORITY):
        _find_bare_weights(grids)
    for grid, line in sorted(having(grids, Role.PRIORITY), key=lambda one: not one[1].by_option):
        cells, weighs = grid.values(line), line.meaning.has("weight")
        numbers = {rough(cell) for cell in cells if is_time(cell)}
        if not (cells and (line.by_option or weighs or has_due or grid.holds not in OF_TIMES)):
            line.set_aside("it weighs no due date")
        elif not line.by_option and (chosen or line.hidden):
            line.assign(Role.OTHER, "it is hidden, or another column gives the priorities")
        else:
            chosen = True
            is_flag = numbers <= {0, 1} and (0 in numbers or len(cells) < len(grid.rows))
            if not (line.by_option or line.unit) and _puts_one_first(line, grid):
                line.unit = RANKS
            directed = line.by_option or line.unit or weighs or line.meaning.has("cost")
            if has_due and len(numbers) > 1 and not (directed or is_flag):
                cause = "which end of its numbers is the urgent one?"
                line.ask(cause, f"priority in {RANKS}", Role.PRIORITY, Role.OTHER)
            elif numbers and (is_flag or 0 in numbers) and not (weighs or line.unit):
                line.unit = LEVELS


def _puts_one_first(line: Line, grid: Grid) -> bool:
    """Whether its heading or a note says so, as in "1 = highest"."""
    texts = line.label, *grid.captions
    legends = (found for text in texts for found in re.findall(r"\b1 ?= ?([^,;=\d]+)", text))
    return any(says(text, "urgent", "high") and not says(text, "low", "least") for text in legends)


def _find_bare_weights(grids: Sequence[Grid]) -> None:
    for grid, line in having(grids, Role.OTHER):
        if folded(line.label) in ("weight", "w", "wj", "w_j") and not line.by_option:
            if any(rough(cell) > _MOST_WEIGHT for cell in grid.values(line)):
                continue
            if grid.holds in OF_TIMES:
                line.ask("it may weigh the jobs' lateness", Role.PRIORITY, Role.OTHER)
            else:
                line.assign(Role.PRIORITY, "it is a weight beside the due dates")


def settle_quantities(grids: Sequence[Grid], per_piece: bool, hints: Hints) -> None:
    """Choose the quantity that counts, and see that it is known whether it multiplies the times."""
    times = [o for g in grids for o in g.lines_of(Role.MACHINE if g.holds in WIDE else Role.TIME)]
    for grid, line in having([grid for grid in grids if grid.holds in ABOUT_JOBS], Role.OTHER):
        named = says_just(line.label, "remaining", "base") and not line.by_option
        if named and all(map(is_time, grid.values(line))):
            line.assign(Role.QUANTITY, "its heading says so")
    counts = having(grids, Role.QUANTITY)
    for _, line in counts:
        if not line.by_option:
            _as_other_amount(line, times, alone=len(counts) == 1)
    counts = sorted(having(grids, Role.QUANTITY), key=_rank_of_quantity)
    if not counts:
        return
    grid, line = counts[0]
    amounts = {time: unit_in(f"({time.unit})").amount for time in times}
    stated = set(amounts.values()) - {""}
    multiplies = per_piece or stated - {"order", "batch"}
    remaining = says(line.label, "remaining")
    for _, rival in (pair for pair in counts[1:] if not pair[1].by_option):
        if multiplies and not (remaining or line.by_option or says(line.label, "order")):
            cause = f"it may be the quantity, in place of {line.label!r:.40}"
            rival.ask(cause, Role.OTHER, Role.QUANTITY, Role.DONE, Role.BATCH_SIZE, Role.BASE)
        else:
            rival.set_aside("another column is the quantity")
    for _, done in having(grids, Role.DONE) if remaining else []:
        done.set_aside("another column has what remains")
    for bare in (time for time in times if multiplies and not (per_piece or amounts[time])):
        unit = f"{bare.role} in {bare.unit}" if bare.unit else bare.role
        cause = f"other times are multiplied by {line.label!r:.40}, and this does not say"
        bare.ask(cause, f"{unit} per piece", f"{unit} per order")
    if not (multiplies or stated):
        whole = together("They are for the whole order", (o.answer(Role.OTHER) for _, o in counts))
        if _may_be_per_piece(grid, line, hints):
            line.ask("are the times per piece?", Role.QUANTITY, whole)
        else:
            use = f"if they are per piece, use --quantity {line.label or line.place!r}"
            hints.notices.append(f"times are not multiplied by {line.label!r:.40}; {use}")


def _as_other_amount(line: Line, times: list[Line], alone: bool) -> None:
    by_batch = any(unit_in(f"({time.unit})").amount == "batch" for time in times)
    if says_just(line.label, "base"):
        line.assign(Role.BASE, "its heading says so")
        for bare in (time for time in times if not unit_in(f"({time.unit})").amount):
            bare.unit = f"{bare.unit} per piece".strip()
    elif by_batch and says(line.label, "batchsize") and not alone:
        line.assign(Role.BATCH_SIZE, "its heading says so, and times are per batch")
    elif says(line.label, "done") and not alone:
        line.assign(Role.DONE, "its heading says so")


def _rank_of_quantity(found: tuple[Grid, Line]) -> tuple[bool, ...]:
    grid, line = found
    signs = line.by_option, says(line.label, "remaining"), grid.holds is Holds.ORDERS
    return tuple(not sign for sign in (*signs, says(line.label, "order")))


def _may_be_per_piece(grid: Grid, line: Line, hints: Hints) -> bool:
    """Times in an order's own row are that order's, unless they would suit one piece too."""
    if grid.holds is not Holds.TIMES:
        return True
    rows, machines = grid.rows_of(Role.JOB)[:SAMPLE], grid.columns_of(Role.MACHINE)
    unit = hints.unit or (machines and unit_in(f"({grid.columns[machines[0]].unit})").time)
    if not (rows and unit in tuple(SECONDS_IN)):
        return False
    quantities = map(rough, grid.column(grid.columns.index(line), rows))
    longest = (max(rough(grid.cells[row][at]) for at in machines) for row in rows)
    whole: float = median(map(mul, quantities, longest))
    return whole * SECONDS_IN[str(unit)] < _LONGEST_OPERATION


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
                line.ask(cause, Role.SETUP, Role.OTHER)
            elif fixed and families:
                cause = "it gives setup times, which may come between any two jobs or only where"
                line.ask(
                    f"{cause} {families[0][1]} changes", Role.SETUP, Role.CHANGEOVER, Role.OTHER
                )
            elif not (fixed or long):
                line.of = (
                    line.of
                    or _machine_of(line, machines)
                    or "".join(named_in(line.label, machines)[:1])
                )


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
        for _, line in having(grids, Role.FAMILY):
            if not line.by_option:
                line.assign(Role.OTHER, "no setups go by it")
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
