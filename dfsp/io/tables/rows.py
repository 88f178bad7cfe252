"""The role of each row: a job, or something about the jobs or the machines."""

from dfsp.io.draft import Hints
from dfsp.io.tables import evidence
from dfsp.io.tables.contents import Kind, is_blank, is_time, kinds_of, rough
from dfsp.io.tables.grid import SAMPLE, Grid, Line, Role
from dfsp.io.tables.vocabulary import TIMES, UNITS, Meaning, meaning

_TOTALS = ("total", "subtotal")
_ABOUT_MACHINES = ("capacity", "cost", "speed", "weight", "due", "priority")
_BESIDE = TIMES | {"machine", "job", "step", "period", "measure", "id", "line", "quantity", "unit"}
_NO_JOB = (*_TOTALS, "statistic", "setup", "parallel", *_ABOUT_MACHINES)
_EDGE = 12  # how many rows about the machines may stand above or below the jobs


def take_units(grid: Grid) -> None:
    """Hand a row of units, among the first rows, to the columns that it is about."""
    names = grid.columns_of(Role.JOB)
    for row, cells in zip(grid.rows[:3], grid.cells, strict=False):
        said = [meaning(cell) for at, cell in enumerate(cells) if cell and at not in names]
        unnamed = not row.label or meaning(row.label).only("unit", "id", *TIMES)
        if unnamed and not any(map(is_time, cells)) and any(o.has(*UNITS, "speed") for o in said):
            row.assign(Role.OTHER, "it gives the units")
            for column, cell in zip(grid.columns, cells, strict=True):
                column.unit = cell if column.role is None else ""


def likely_jobs(grid: Grid) -> list[int]:
    """Return a sample of the rows that hold numbers and are not named like anything but a job."""
    free = grid.rows_of(None)[:SAMPLE]
    names = grid.columns_of(Role.JOB)
    full = [
        at
        for at in free
        if any(is_time(cell) for column, cell in enumerate(grid.cells[at]) if column not in names)
    ]
    named = [at for at in full if grid.rows[at].label and not _said(grid, at).has(*_NO_JOB)]
    named = named or full or free
    # A closing row with more gaps than the others is a total, in whatever language.
    gaps = [grid.cells[at].count("") for at in named]
    while len(gaps) > 2 and gaps[-1] > max(gaps[: max(len(gaps) - 3, 2)]) and len(named) < len(gaps) + 3:
        gaps.pop()
    return named[: len(gaps)]


def _said(grid: Grid, row: int) -> Meaning:
    """What a row calls itself. "Total" may stand beside the column of names."""
    label, first = grid.rows[row].label, grid.cells[row][:3]
    return meaning(label or next((cell for cell in first if cell and not is_time(cell)), ""))


class Rows:
    """Decides the rows' roles, once the machines are known."""

    def __init__(self, grid: Grid, machines: list[int], hints: Hints) -> None:
        self._grid, self._machines, self._hints = grid, machines, hints
        self._named = bool(grid.columns_of(Role.JOB))

    def settle(self) -> None:
        self._set_aside_rows_without_times()
        self._judge_the_edges()
        self._find_totals()
        self._judge_rows_after_the_total()
        for at in self._grid.rows_of(None):
            reason = "it has a name and times" if self._named else "it has times"
            self._grid.rows[at].assign(Role.JOB, reason)

    def _values(self, row: int) -> list[float]:
        return [rough(self._grid.cells[row][at]) for at in self._machines]

    def _parts(self, rows: list[int]) -> list[list[float]]:
        return [[rough(cell) for cell in self._grid.column(at, rows)] for at in self._machines]

    def _typical_times(self, but: int) -> list[float]:
        rows = [at for at in likely_jobs(self._grid)[:30] if at != but]
        return [value for at in rows for value in self._values(at)]

    def _set_aside_rows_without_times(self) -> None:
        grid, free = self._grid, self._grid.rows_of(None)
        empty = [at for at in free if all(not grid.cells[at][c] for c in self._machines)]
        sectioned = bool(empty) and empty[0] == free[0] and len(empty) > 1
        merged = {rows[0] for rows, _ in grid.spans if len(rows) == 1}
        for at in empty:
            row, said = grid.rows[at], _said(grid, at)
            alone = len(grid.cells[at]) - grid.cells[at].count("") == 1
            titled = row in merged or row.label.endswith(":") or not row.label
            titled |= said.has("period", "family", "other", "factory", "line")
            titled |= kinds_of([row.label])[Kind.DATE] > 0
            if alone and (titled or (sectioned and at != free[-1])):
                row.assign(Role.OTHER, "it is a subheading")
            elif self._hints.blanks or said.has(*_NO_JOB) or not (row.label or not self._named):
                row.assign(Role.OTHER, "it has no times")
            else:
                row.assign(Role.UNCLEAR, "its times are missing")

    def _judge_the_edges(self) -> None:
        """Rows about the machines stand above or below the jobs. Setups may stand anywhere."""
        grid, free = self._grid, self._grid.rows_of(None)
        for edge in (free[:_EDGE], free[: -_EDGE - 1 : -1]):
            for at in edge:
                if grid.rows[at].role is None and len(grid.rows_of(None)) > 1:
                    if found := self._about_machines(at):
                        grid.rows[at].assign(*found)
                    elif not _said(grid, at).has(*_TOTALS, "statistic"):
                        break
        for at in grid.rows_of(None):
            if not self._grid.rows[at].in_series and _said(grid, at).has("setup", "parallel"):
                if found := self._about_machines(at):
                    grid.rows[at].assign(*found)

    def _about_machines(self, at: int) -> tuple[Role, str] | None:
        grid, said, values = self._grid, _said(self._grid, at), self._values(at)
        label, kinds = grid.rows[at].label, kinds_of(grid.cells[at][c] for c in self._machines)
        if len(label) == 1 or (self._grid.rows[at].in_series and not said.has("setup")):
            return None
        if kinds and not (kinds[Kind.NUMBER] or kinds[Kind.DURATION] or kinds[Kind.FAULT]):
            known = said.senses and not said.unknown
            if known or (not kinds[Kind.TEXT] or not label):
                return Role.OTHER, f"it holds {kinds.most_common(1)[0][0]}"
        certain = not (said.unknown or said.doubtful or said.has("process"))
        counted = all(value == round(value) and value < 20 for value in values)
        if said.has("parallel") or (said.only("machine", "quantity") and counted):
            numbered = len(values) > 2 and values == list(range(1, len(values) + 1))
            if max(values) <= 1:
                return Role.OTHER, "it gives each stage one machine"
            if certain and (said.has("parallel") or not numbered):
                return Role.PARALLEL, "its label says so"
        if said.has("setup") and not said.has("cost"):
            if not any(values):
                return Role.OTHER, "it changes nothing"
            return (Role.SETUP, "its label says so") if certain else (Role.UNCLEAR, "it may be setups")
        if said.only("step", beside=["id", "machine"]) and values != sorted(values):
            return Role.UNCLEAR, "it may put the machines in another order than the table's"
        if said.only("machine", "step", "id") or said.only(*_ABOUT_MACHINES, beside=_BESIDE):
            return Role.OTHER, "its label says that it is about the machines"
        if said.senses and not said.has(*_TOTALS, "statistic", "process", "job"):
            unlike = evidence.is_unlike(values, self._typical_times(at))
            if (certain and (unlike or grid.flipped)) or (unlike and said.has(*_ABOUT_MACHINES)):
                return Role.OTHER, "its label says that it is about the machines"
            if said.has(*_ABOUT_MACHINES):
                self._doubt(grid.rows[at], "its name has another meaning too")
        return None

    def _find_totals(self) -> None:
        grid, first, free = self._grid, self._machines[0], self._grid.rows_of(None)
        jobs: list[int] = []
        section, running, overall = 0, 0.0, 0.0  # sums on the first machine, as a quick test
        for at in free:
            said, value = _said(grid, at), rough(grid.cells[at][first])
            slack = 0.01 * len(jobs) + 1e-6 * overall
            near = any(abs(v - s) <= slack for v in (value, 1000 * value) for s in (running, overall))
            if near or at in (free[0], free[-1]) or said.has(*_TOTALS, "statistic", "minutes"):
                below = [row for row in free if row > at] if not jobs else []
                below = [row for row in below if not _said(grid, row).has(*_TOTALS, "statistic")]
                if found := self._as_total(at, said, [jobs[section:], jobs, below], at == free[-1]):
                    grid.rows[at].assign(*found)
                    section, running = len(jobs), 0
                    continue
            jobs.append(at)
            running, overall = running + value, overall + value

    def _as_total(
        self, at: int, said: Meaning, groups: list[list[int]], last: bool
    ) -> tuple[Role, str] | None:
        row, values = self._grid.rows[at], self._values(at)
        hinted = said.has(*_TOTALS) or said.only(*TIMES) or (self._named and not row.label)
        statistic = said.has("statistic") or said.only("minutes")
        if not any(groups) or (self._grid.rows[at].in_series and not said.has(*_TOTALS)):
            return None
        if not self._named and not (last and groups[1]):
            return None
        enough = 1 if hinted else evidence.LIKELY if self._named else evidence.CERTAIN
        chance = 1.0
        for rows in filter(None, groups):
            parts = self._parts(rows)
            chance = min(chance, evidence.chance_of_sums(values, parts))
            if chance < enough and (len(rows) > 1 or said.has(*_TOTALS)):
                return Role.TOTAL, "it is the sum of the jobs"
            if statistic and evidence.is_statistic(values, parts):
                return Role.TOTAL, "it sums up the jobs"
            if self._named and evidence.chance_of_means(values, parts) < evidence.CERTAIN:
                return Role.TOTAL, "it is the mean of the jobs"
        # A total may be out of date, or count quantities. Even so it is above every job.
        above = all(value >= max(some) for value, some in zip(values, parts, strict=True) if value)
        unread = not all(is_time(self._grid.cells[at][c]) for c in self._machines)
        if said.only(*_TOTALS, "statistic", beside=_BESIDE | {"capacity", "cost"}):
            qualified = said.has("subtotal") or (said.has("total") and len(said.senses) > 1)
            if above or unread or qualified:
                return Role.TOTAL, "its label says so"
            if groups[1] or said.has("total"):
                return Role.UNCLEAR, "it is named like a total, but its numbers are none"
            self._doubt(row, "its name has another meaning too")
        if said.has(*_TOTALS) and above:
            return Role.UNCLEAR, "it is named like a total, but is not the sum of the jobs"
        if chance < 0.01:
            self._doubt(row, "it is the sum of other rows")
        elif self._named and len(values) > 1 and (groups[0] or not groups[1]):
            others = self._typical_times(at)
            if evidence.is_unlike(values, others, 5) and len(others) > 2 * len(values):
                if len(set(values)) == 1 and evidence.size_ratio(values, others) > 1:
                    return Role.UNCLEAR, "it has one large number throughout, like a capacity"
                self._doubt(row, "its numbers are unlike the others'")
        return None

    def _judge_rows_after_the_total(self) -> None:
        grid, free = self._grid, self._grid.rows_of(None)
        totals = [at for at in grid.rows_of(Role.TOTAL) if free and at > free[0]]
        after = [at for at in free if totals and at > totals[-1]]
        if not after or len(after) > _EDGE:
            return
        said = _said(grid, totals[-1])
        if said.has("subtotal") or said.numbered or (said.has("total") and said.unknown):
            return
        for at in after:
            if self._grid.rows[at].in_series:
                continue
            values = self._values(at)
            blank = any(is_blank(grid.cells[at][c]) for c in self._machines)
            before = [value for row in free[:30] if row < totals[-1] for value in self._values(row)]
            if blank or _said(grid, at).has(*_NO_JOB) or evidence.is_unlike(values, before):
                grid.rows[at].assign(Role.OTHER, "it stands after the total, and is unlike a job")
            else:
                grid.rows[at].assign(Role.UNCLEAR, "it is like a job, but stands after the total")

    def _doubt(self, row: Line, cause: str) -> None:
        self._hints.notices.append(
            f"{row} was read as a job, though {cause}; if it is none, use --ignore "
            f"{row.label or row.place!r:.40}"
        )
