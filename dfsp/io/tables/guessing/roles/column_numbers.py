"""The columns of a table as numbers, and the roles that numbers alone show: codes and totals."""

from dfsp.io.draft import Hints
from dfsp.io.tables.cells.contents import rough
from dfsp.io.tables.cells.vocabulary import TIMES
from dfsp.io.tables.grid import Finding, Grid
from dfsp.io.tables.guessing.roles import evidence
from dfsp.io.tables.layout import Role

_COLUMNS_TO_COMPARE = 20
_MOST_BESIDE_A_TOTAL = 3  # columns that a total leaves out, before or after those that it adds


class ColumnNumbers:
    """The values in each column that may hold times, for a sample of the jobs."""

    def __init__(self, grid: Grid, jobs: list[int], hints: Hints) -> None:
        self.grid, self.jobs, self.hints = grid, jobs, hints
        self._unseen = [at for at, line in enumerate(grid.columns) if line.by_option or line.hidden]
        self.values = {
            at: [rough(cell) for cell in grid.column(at, jobs)]
            for at in (*grid.columns_of(None, Role.MACHINE, Role.TOTAL), *self._unseen)
        }

    def machines(self) -> list[int]:
        return self.grid.columns_of(Role.MACHINE)

    def rivals(self, at: int) -> list[int]:
        """The other columns that are machines, or may yet be."""
        return [other for other in self.grid.columns_of(None, Role.MACHINE) if other != at]

    def pooled(self, columns: list[int]) -> list[float]:
        return [value for at in columns[:_COLUMNS_TO_COMPARE] for value in self.values[at]]

    def typical_times(self, at: int) -> list[float]:
        """The values of the known machines, or else of the rivals that are not unusually large."""
        if known := self.machines():
            return self.pooled(known)
        sizes = {c: evidence.mean(self.values[c]) for c in self.rivals(at)[:_COLUMNS_TO_COMPARE]}
        ranked = sorted(filter(None, sizes.values())) or [0]
        return self.pooled([c for c in sizes if sizes[c] <= 3 * ranked[(len(ranked) - 1) // 2]])

    def size_ratio(self, at: int) -> float:
        return evidence.size_ratio(self.values[at], self.typical_times(at))

    def is_larger(self, at: int) -> bool:
        """Whether it is above the times by more than chance."""
        chance = evidence.chance_of_larger(self.values[at], self.typical_times(at))
        return chance < evidence.CERTAIN / 10

    def is_inside(self, at: int) -> bool:
        """Whether both its neighbours are machines, or may yet be."""
        columns = self.grid.columns
        beside = columns[max(at - 1, 0) : at] + columns[at + 1 : at + 2]
        return sum(column.role in (None, Role.MACHINE) for column in beside) == 2

    def is_between_machines(self, at: int) -> bool:
        known = self.machines()
        return bool(known) and known[0] < at < known[-1]

    def chance_of_sum(self, at: int, parts: list[int], times: int | None = None) -> float:
        """Test whether a column is the sum of `parts`, or that sum `times` another column."""
        # A total knows nothing of --ignore, and may add hidden columns too.
        unseen = [c for c in self._unseen if c < at and self.grid.columns[c].role is Role.OTHER]
        choices = [[], *([c] for c in unseen[:_COLUMNS_TO_COMPARE]), *[unseen] * (len(unseen) > 1)]
        return min(self._chance_of_sum(at, parts + more, times) for more in choices)

    def _chance_of_sum(self, at: int, parts: list[int], times: int | None) -> float:
        if len(parts) < 2:
            return 1
        totals = self.values[at]
        if times is not None:
            totals = [t / (f or 1) for t, f in zip(totals, self.values[times], strict=True)]
        if not evidence.may_be_sum(totals[0], [self.values[part][0] for part in parts]):
            return 1
        rows = list(zip(*(self.values[part] for part in parts), strict=True))
        return evidence.chance_of_sums(totals, rows)


def as_codes(table: ColumnNumbers, at: int) -> Finding | None:
    """Find order numbers, dates written as numbers, and ranks."""
    grid, values = table.grid, table.values[at]
    if (not grid.header and at > 1) or (at == 0 and table.hints.ids is False):
        return None
    others = table.typical_times(at)
    if evidence.are_codes(values, others):
        if at == 0 and not grid.columns_of(Role.JOB):
            grid.name_rows(0)
            return Role.JOB, "it holds codes, far larger than the times"
        if table.is_inside(at) and grid.columns[at - 1].role is Role.MACHINE:
            return Role.UNCLEAR, "it holds numbers like codes, but stands among the machines"
        return Role.OTHER, "it holds codes or dates, far larger than the times"
    outside = grid.header and at and not table.is_inside(at)
    if outside and evidence.chance_of_ranks(values, others) < evidence.CERTAIN:
        return Role.OTHER, "it numbers the jobs"
    return None


def as_total(table: ColumnNumbers, at: int) -> Finding | None:
    column, rivals = table.grid.columns[at], table.rivals(at)
    before, after = [c for c in rivals if c < at], [c for c in rivals if c > at]
    sum_of_others = Role.TOTAL, "it is the sum of the others"
    if not table.grid.header:
        last = not after and table.chance_of_sum(at, before) < evidence.CERTAIN
        return sum_of_others if last else None
    if len(before) > 1 and len(after) > _MOST_BESIDE_A_TOTAL:
        return None
    hinted = not column.label or column.meaning.has("total", "subtotal", *TIMES)
    chance = min(table.chance_of_sum(at, before), table.chance_of_sum(at, after))
    if chance < (1 if hinted else evidence.LIKELY):
        return sum_of_others
    return _as_total_of_some(table, at, before) or _as_running_total(table, at, before)


def _as_total_of_some(table: ColumnNumbers, at: int, before: list[int]) -> Finding | None:
    """A total also shows what the columns are that it does not add."""

    def settle(columns: list[int], role: Role, reason: str) -> None:
        for line in (table.grid.columns[c] for c in columns):
            if line.role is None:
                line.assign(role, f"{table.grid.columns[at]} {reason}")

    for skipped in range(1, _MOST_BESIDE_A_TOTAL + 1):
        if table.chance_of_sum(at, before[skipped:]) < evidence.CERTAIN:
            settle(before[:skipped], Role.OTHER, "leaves it out")
            return Role.TOTAL, "it is the sum of the machines before it"
    if before and table.chance_of_sum(at, before[1:], times=before[0]) < evidence.CERTAIN:
        settle(before[:1], Role.QUANTITY, "multiplies by it")
        return Role.TOTAL, "it is a quantity times the sum of the others"
    return None


def _as_running_total(table: ColumnNumbers, at: int, before: list[int]) -> Finding | None:
    sums = [sum(row) for row in zip(*(table.values[c] for c in before), strict=True)]
    columns = (*table.grid.columns_of(Role.TOTAL), *before[-_MOST_BESIDE_A_TOTAL:])
    for added in filter(None, (sums, *(table.values[c] for c in columns))):
        if evidence.chance_of_running_total(table.values[at], added) < evidence.LIKELY:
            return Role.TOTAL, "it is a running total"
    return None
