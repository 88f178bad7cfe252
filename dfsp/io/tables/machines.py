"""Which of the undecided columns are machines: each is compared with the columns around it."""

from dfsp.io.draft import Hints
from dfsp.io.tables import evidence
from dfsp.io.tables.columns import LOOSE_SENSES, ROLE_OF_SENSE, telling_sense
from dfsp.io.tables.contents import is_blank, is_time, rough
from dfsp.io.tables.grid import Grid, Role, mark_series
from dfsp.io.tables.vocabulary import TIMES, words

_SUSPICIOUS_RATIO = 4  # of a column's size to that of the machines, where those have known names
_CONFLICTING_RATIO = 8  # the same, where no name is known


class Comparison:
    """The numbers in the columns of a table, for a sample of its jobs."""

    def __init__(self, grid: Grid, jobs: list[int], hints: Hints) -> None:
        self._grid, self._jobs, self._hints = grid, jobs, hints
        self._values = {
            at: [rough(cell) for cell in grid.column(at, jobs)]
            for at in grid.columns_of(None, Role.MACHINE, Role.TOTAL)
        }

    def settle(self) -> None:
        grid = self._grid
        for judge in (self._as_code, self._as_total, self._by_mixed_heading, self._by_position):
            for at in grid.columns_of(None):
                if grid.columns[at].role is None and (found := judge(at)):
                    grid.columns[at].assign(*found)
        for at in grid.columns_of(None):
            grid.columns[at].assign(Role.MACHINE, "it holds times, and nothing speaks against it")
        self._question_the_last_machine()
        self._question_columns_among_machines()

    def _question_the_last_machine(self) -> None:
        """A heading such as "Machining time" may well be that of a total."""
        *others, last = self._grid.columns_of(Role.MACHINE) or [0]
        column = self._grid.columns[last]
        if column.label and not (column.by_option or column.in_series or column.meaning.numbered):
            enough = evidence.LIKELY if column.meaning.has(*TIMES) else evidence.CERTAIN / 10
            if self._chance_of_sum(last, others) < enough:
                column.assign(Role.TOTAL, "it is the sum of the others")

    def _question_columns_among_machines(self) -> None:
        """A machine may be named by a word that means something else in another language."""
        grid, times = self._grid, self._typical_times(-1)
        for at in grid.columns_of(Role.OTHER, Role.FAMILY):
            column, cells = grid.columns[at], grid.column(at, self._jobs)
            one_word = len(words(column.label)) == 1 and not (column.by_option or column.hidden)
            if one_word and not column.above and self._is_inside(at) and all(map(is_time, cells)):
                if not evidence.is_unlike([rough(cell) for cell in cells], times, 2):
                    reason = "its heading means other data, but it is like the machines around it"
                    column.assign(Role.UNCLEAR, reason)

    def _candidates(self, but: int | None = None) -> list[int]:
        return [at for at in self._grid.columns_of(None, Role.MACHINE) if at != but]

    def _typical_times(self, but: int) -> list[float]:
        """The values of the known machines, or else of the columns that are not unusually large."""
        known = self._grid.columns_of(Role.MACHINE)
        others = [self._values[at] for at in (known or self._candidates(but))[:20]]
        if not known and (sizes := sorted(filter(None, map(evidence.mean, others)))):
            usual = sizes[(len(sizes) - 1) // 2]
            others = [values for values in others if evidence.mean(values) <= 3 * usual]
        return [value for values in others for value in values]

    def _is_inside(self, at: int) -> bool:
        columns = self._grid.columns
        beside = columns[max(at - 1, 0) : at] + columns[at + 1 : at + 2]
        return sum(column.role in (None, Role.MACHINE) for column in beside) == 2

    def _as_code(self, at: int) -> tuple[Role, str] | None:
        grid, values = self._grid, self._values[at]
        if not grid.header and at > 1:
            return None
        others = self._typical_times(at)
        if evidence.are_codes(values, others):
            if grid.header and self._is_inside(at) and grid.columns[at - 1].role:
                return Role.UNCLEAR, "it holds numbers like codes, but stands among the machines"
            if not at and not grid.columns_of(Role.JOB) and self._hints.ids is None:
                for row, name in zip(grid.rows, grid.column(0), strict=True):
                    row.label = name
                mark_series(grid.rows)
                return Role.JOB, "it holds codes, far larger than the times"
            if at or self._hints.ids is None:
                return Role.OTHER, "it holds codes or dates, far larger than the times"
        elif (grid.header or (at and len(values) > 2 and len(set(grid.column(0))) == 1)) and not self._is_inside(at):
            if evidence.chance_of_ranks(values, others) < evidence.CERTAIN and at:
                return Role.OTHER, "it numbers the jobs"
            if not grid.header and values == list(range(1, len(values) + 1)):
                return Role.OTHER, "it numbers the jobs"
        return None

    def _as_total(self, at: int) -> tuple[Role, str] | None:
        grid, values, others = self._grid, self._values[at], self._candidates(at)
        before, after = [c for c in others if c < at], [c for c in others if c > at]
        if not grid.header:
            summed = not after and self._chance_of_sum(at, before) < evidence.CERTAIN
            return (Role.TOTAL, "it is the sum of the others") if summed else None
        if len(before) > 1 and len(after) > 3:
            return None
        hinted = grid.columns[at].meaning.has("total", "subtotal", *TIMES)
        enough = 1 if hinted or not grid.columns[at].label else evidence.LIKELY
        for parts in (before, after):
            if self._chance_of_sum(at, parts) < enough:
                return Role.TOTAL, "it is the sum of the others"
        for skipped in range(1, min(4, len(before) - 1)):
            if self._chance_of_sum(at, before[skipped:]) < evidence.CERTAIN:
                self._leave_out(before[:skipped], Role.OTHER, f"{grid.columns[at]} leaves it out")
                return Role.TOTAL, "it is the sum of the machines before it"
        if len(before) > 2 and self._chance_of_sum(at, before[1:], before[0]) < evidence.CERTAIN:
            self._leave_out(before[:1], Role.QUANTITY, f"{grid.columns[at]} multiplies by it")
            return Role.TOTAL, "it is a quantity times the sum of the others"
        sums = [sum(row) for row in zip(*(self._values[c] for c in before), strict=True)]
        totals = [self._values[c] for c in (*grid.columns_of(Role.TOTAL), *before[-3:])]
        for added in (sums, *totals):
            if added and evidence.chance_of_running_total(values, added) < evidence.LIKELY:
                return Role.TOTAL, "it is a running total"
        return None

    def _chance_of_sum(self, at: int, parts: list[int], factor: int | None = None) -> float:
        if len(parts) < 2:
            return 1
        totals = self._values[at]
        if factor is not None:
            totals = [t / (f or 1) for t, f in zip(totals, self._values[factor], strict=True)]
        rows = list(zip(*(self._values[part] for part in parts), strict=True))
        return evidence.chance_of_sums(totals, rows)

    def _leave_out(self, columns: list[int], role: Role, reason: str) -> None:
        for at in columns:
            if self._grid.columns[at].role is None:
                self._grid.columns[at].assign(role, reason)

    def _by_mixed_heading(self, at: int) -> tuple[Role, str] | None:
        """Judge headings of which only a part is known, such as "Date coding" or "Pallet qty"."""
        column = self._grid.columns[at]
        said, others = column.meaning, self._typical_times(at)
        if (sense := telling_sense(said)) is None or (len(column.label) == 1 and column.label.isascii()):
            return None
        if sense == "job" and said.doubtful:
            return None
        role, unlike = ROLE_OF_SENSE[sense], evidence.is_unlike(self._values[at], others)
        conflict = Role.UNCLEAR, f"its heading may mean {_topic(sense)}, but also a machine"
        if said.doubtful and sense == "end":  # "Finish" is a stage, unless no job could be so slow
            ratio = evidence.size_ratio(self._values[at], others)
            return conflict if ratio >= _SUSPICIOUS_RATIO else (Role.MACHINE, "its numbers are times")
        if sense in LOOSE_SENSES or said.doubtful:
            if said.has("process") and not evidence.is_unlike(self._values[at], others, 6):
                return Role.MACHINE, "its heading names a kind of work"
            if self._is_inside(at) and not unlike:
                return Role.MACHINE, "it stands among the machines, with numbers like theirs"
            if not unlike or said.has("process") or said.doubtful or role is Role.RELEASE:
                return conflict
        elif not unlike and (self._is_inside(at) or said.has("process")):
            # "Saw cost" is no machine where there is a "Saw".
            named = {line.label for line in self._grid.columns if line.role is Role.MACHINE}
            if not any(name in column.label for name in named):
                return conflict
        return role, f"its heading speaks of {_topic(sense)}"

    def _by_position(self, at: int) -> tuple[Role, str] | None:
        """Judge columns whose heading says nothing."""
        grid, column, rivals = self._grid, self._grid.columns[at], self._candidates(at)
        if not grid.header:
            return None
        inside, known = self._is_inside(at), grid.columns_of(Role.MACHINE)
        if not inside and all(map(is_blank, grid.column(at))):
            return Role.OTHER, "it is empty"
        if not column.label:
            return (Role.OTHER, "it has no heading") if at == 0 else None
        if column.meaning.only(*TIMES) and rivals and len(column.label) > 1:
            return Role.UNCLEAR, "its heading may mean a total, or times beside those of machines"
        values, others = self._values[at], self._typical_times(at)
        ratio = evidence.size_ratio(values, others)
        limit = _SUSPICIOUS_RATIO if known else _CONFLICTING_RATIO
        larger = evidence.chance_of_larger(values, others) < evidence.CERTAIN / 10
        among_known = bool(known) and known[0] < at < known[-1]
        if larger and ratio >= limit and (known or len(rivals) > 1) and not among_known:
            return Role.UNCLEAR, f"its numbers are {ratio:.0f} times those of the machines"
        if not among_known and (found := self._outside_the_machines(at, ratio)):
            return found
        if (larger and ratio >= 3) or (ratio <= 1 / 4 and len(values) > 2 and not inside):
            self._doubt(at, "its numbers are unlike the others'")
        elif known and not among_known:
            self._doubt(at, "its heading is not known")
        return None

    def _doubt(self, at: int, cause: str) -> None:
        column = self._grid.columns[at]
        self._hints.notices.append(
            f"{column} was read as a machine, though {cause}; if it is none, use --ignore "
            f"{column.label!r:.40}"
        )

    def _outside_the_machines(self, at: int, ratio: float) -> tuple[Role, str] | None:
        grid = self._grid
        known = grid.columns_of(Role.MACHINE)
        if len(known) < 2:
            return None
        if any(grid.columns[c].role is Role.TOTAL for c in range(known[-1], at)):
            return Role.OTHER, "it stands after the total"
        if all(grid.columns[c].meaning.names_machine for c in known):
            if not 0.4 < ratio < 2.5:
                return Role.OTHER, "the machines are numbered, and its numbers are unlike theirs"
            open_ = grid.columns_of(None)
            if not open_[0] < known[0] < open_[-1]:
                return Role.UNCLEAR, "its numbers are like times, but the machines are numbered"
        gap = range(at + 1, known[0]) if at < known[0] else range(known[-1] + 1, at)
        if any(grid.columns[c].role not in (None, Role.MACHINE, Role.UNCLEAR) for c in gap):
            return Role.UNCLEAR, "other data parts it from the machines"
        return None


def _topic(sense: str) -> str:
    return "other data" if ROLE_OF_SENSE[sense] is Role.OTHER else f"a {ROLE_OF_SENSE[sense]}"
