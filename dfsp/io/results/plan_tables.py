"""A plan as a table: one of our timetables, or a row for each job with its factory."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from functools import cached_property
from itertools import chain, pairwise, product
from typing import Any

from dfsp.core.errors import InputError, notices
from dfsp.core.instance import Instance
from dfsp.core.schedule import STATUSES
from dfsp.io.results.matching import rows_by_name
from dfsp.io.results.named_plans import NamedPlan, NamedStart
from dfsp.io.results.plan_cells import Cells, role_of
from dfsp.io.results.ranks import Moment, Ranked, ranks
from dfsp.io.results.stated_times import StatedTimes
from dfsp.io.results.table_times import Row, times_in_table
from dfsp.io.text import about

Lines = dict[str, list[str]]

_MOST_ROWS_ABOVE = 30
_OUR_NUMBERS = ("setup", "setup_start", "closed", "late")


class PlanTable:
    """The rows below the headings of one sheet. Columns and rows are given by their indices."""

    def __init__(self, sheet: Cells, header: int) -> None:
        self.title, self._point_is_decimal = sheet.title, sheet.point_is_decimal
        self._headings = sheet.rows[header][1]
        self._roles = ["other" if h in _OUR_NUMBERS else role_of(h) for h in self._headings]
        self._exact = ("start", "end") if "start_date" in self._headings else ()
        below = [row for row in sheet.rows[header + 1 :] if row[1] != self._headings]
        self._rows = [(number, cells) for number, cells in below if any(cells)]
        self._ranked: dict[int, dict[int, Ranked]] = {}
        self._rows_of: dict[str, list[int]] = {}  # each job
        self._start: datetime | None = None  # the instance's
        self.notices: list[str] = []

    def _with_role(self, *roles: str | None) -> list[int]:
        """Our `start` and `end` come before their dates, in which an hour may repeat."""
        columns = range(len(self._roles))
        trusted = sorted(columns, key=lambda at: self._headings[at] not in self._exact)
        return [at for role in roles for at in trusted if self._roles[at] == role]

    def _cell(self, row: int, column: int) -> str:
        cells = self._rows[row][1]
        return cells[column] if column < len(cells) else ""

    def _place(self, row: int, column: int | None = None) -> str:
        number = self._rows[row][0]
        place = f"row {number}" if self.title is None else f"sheet {self.title!r}, row {number}"
        return place if column is None else f"{place}, column {self._headings[column]!r:.40}"

    def _column(self, column: int) -> list[str]:
        return [self._cell(row, column) for row in range(len(self._rows))]

    def known_jobs(self, names: Sequence[str]) -> dict[int, int]:
        """Count the instance's jobs in each column that may hold them, such as Order or Product."""
        return {
            column: len(rows_by_name(list(dict.fromkeys(self._column(column))), names))
            for column in self._with_role("job", "name")
        }

    def lines(self, instance: Instance) -> Lines:
        self._start = instance.start_date
        job_column = self._job_column(instance.job_names)
        factories = self._factories(instance.factory_names)
        self._rows_of = self._rows_of_jobs(job_column, factories)
        lines: Lines = {}
        for job, rows in self._rows_of.items():
            lines.setdefault(factories[rows[0]], []).append(job)
        columns = self._ordering_columns(job_column, lines)
        if not columns:
            if len(list(filter(None, self._headings))) > 2:
                self.notices.append("it has no position or start, so jobs go in the rows' order")
            return lines
        ordered = self._ordered(lines, columns[0])
        for other in columns[1:]:
            with suppress(InputError):
                if self._ordered(ordered, other) != ordered:
                    used, unused = self._headings[columns[0]], self._headings[other]
                    self.notices.append(f"jobs go by {used!r}; {unused!r} gives another order")
        return ordered

    def starts(self) -> list[NamedStart]:
        """Return what each column of starts says of the jobs that `lines` found."""
        found = []
        for column in self._with_role("start"):
            with suppress(InputError):  # `lines` has raised it, if the order rests on that column
                ranked = self._ranks(column)
                found += [
                    NamedStart(job, self._machine(r), ranked[r].moment, self._place(r, column))
                    for job, rows in self._rows_of.items()
                    for r in rows
                ]
        return found

    @cached_property
    def is_replanned(self) -> bool:
        statuses = (
            self._column(self._headings.index("status")) if "status" in self._headings else []
        )
        return "machine" in self._roles and bool(statuses) and set(statuses) <= {*STATUSES, ""}

    def timed_rows(self) -> list[Row]:
        """Return what each row says of its operation's times. A blank cell says nothing."""
        moments = {
            role: [self._moments(column) for column in self._with_role(role)]
            for role in ("start", "end")
        }
        self._require_every_start(moments["start"])
        ours = {key: self._headings.index(key) for key in _OUR_NUMBERS if key in self._headings}
        numbers = {key: self._moments(column) for key, column in ours.items()}
        status = self._headings.index("status") if self.is_replanned else len(self._headings)
        return [
            Row(
                *(job, self._machine(row), self._place(row)),
                {role: [own.get(row) for own in columns] for role, columns in moments.items()},
                {key: n for key, own in numbers.items() if isinstance(n := own.get(row), float)},
                self._cell(row, status) or STATUSES[0] * self.is_replanned,
            )
            for job, rows in self._rows_of.items()
            for row in rows
        ]

    def _require_every_start(self, columns: list[dict[int, Moment | None]]) -> None:
        """Where some starts are moments, one that only gives an order would pass for missing."""
        known = {row for own in columns for row, moment in own.items() if moment is not None}
        for column, own in zip(self._with_role("start"), columns, strict=True):
            if known and (doubtful := own.keys() - known):
                raise InputError(
                    f"{self._place(min(doubtful), column)}: "
                    f"{self._cell(min(doubtful), column)!r:.40} can be read in two ways; write "
                    "numbers like 1250.5, and dates like 2026-03-31 06:00"
                )

    def first_difference(self, summary: "PlanTable") -> str | None:
        """Say where a table with a row per job departs from this one, with a row per operation."""
        if "job" not in self._headings or "job" not in summary._headings:
            return None
        rows_of: dict[str, list[int]] = {}
        for row, job in enumerate(self._column(self._headings.index("job"))):
            rows_of.setdefault(job, []).append(row)
        jobs = summary._column(summary._headings.index("job"))
        for (row, job), (column, heading) in product(enumerate(jobs), enumerate(summary._headings)):
            if job not in rows_of:
                return f"{summary._place(row)} has job {job!r:.40}, unlike sheet {self.title!r}"
            if summary._cell(row, column) not in self._cells_for_job(rows_of[job], heading):
                return f"{summary._place(row, column)} differs from sheet {self.title!r}"
        if lacking := rows_of.keys() - {"", *jobs}:
            return f"sheet {summary.title!r} lacks job {min(lacking)!r:.40}, unlike {self.title!r}"
        return None

    def _cells_for_job(self, rows: list[int], heading: str) -> set[str]:
        """Return what one row for the whole job may have: its first start, its last end."""
        if heading not in self._headings:
            return {""}
        column = self._headings.index(heading)
        if self._roles[column] in ("start", "end"):
            with suppress(InputError, KeyError):
                ranked = self._ranks(column)
                pick = min if self._roles[column] == "start" else max
                rows = [pick(rows, key=lambda row: ranked[row].rank)]
        return {self._cell(row, column) for row in rows}

    def _moments(self, column: int) -> dict[int, Moment | None]:
        rows = [row for rows in self._rows_of.values() for row in rows if self._cell(row, column)]
        places = {self._cell(row, column): self._place(row, column) for row in reversed(rows)}
        ranked, _ = ranks(places, self._point_is_decimal, self._near(column))
        return {row: ranked[self._cell(row, column)].moment for row in rows}

    def _near(self, column: int) -> datetime | None:
        """Our own `start` and `end` are never dates, and other ends only beside dated starts."""
        heading, role = self._headings[column], self._roles[column]
        if heading in self._exact or (
            heading in ("start", "end") and "switch_on" in self._headings
        ):
            return None
        starts = (self._ranked.get(at, {}).values() for at in self._with_role("start"))
        dated = (isinstance(one.moment, datetime) for one in chain.from_iterable(starts))
        return self._start if role == "start" or (role == "end" and any(dated)) else None

    def _job_column(self, names: Sequence[str]) -> int:
        known = self.known_jobs(names)
        best, *equals = [column for column in known if known[column] == max(known.values())]
        for other in equals:
            alike = self._roles[other] == self._roles[best]
            if alike and known[best] and self._column(other) != self._column(best):
                raise InputError(
                    f"columns {self._headings[best]!r:.40} and {self._headings[other]!r:.40} may "
                    "each name the jobs; remove one, or head it Position"
                )
        return best

    def _factories(self, names: Sequence[str]) -> list[str]:
        """Return each row's factory, spelt as the instance has it."""
        cells = self._column(self._with_role("factory", "line")[0])
        rows = {cell: rows_by_name([cell], names).get(cell) for cell in set(cells)}
        return [cell if (row := rows[cell]) is None else names[row] for cell in cells]

    def _rows_of_jobs(self, job_column: int, factories: list[str]) -> dict[str, list[int]]:
        """Gather each job's rows: one, or in a timetable one for each machine."""
        rows_of: dict[str, list[int]] = {}
        seen: dict[tuple[str, str], int] = {}
        jobs = self._column(job_column)
        for row, job in enumerate(jobs):
            if not job:
                continue
            if not (factory := factories[row]):
                raise InputError(f"{self._place(row)}: job {job!r:.40} has no factory")
            rows = rows_of.setdefault(job, [])
            if rows and factory != (first := factories[rows[0]]):
                raise InputError(
                    f"{self._place(row)}: job {job!r:.40} is in factory {factory!r:.40}, but "
                    f"{self._place(rows[0])} has it in {first!r:.40}"
                )
            if (earlier := seen.setdefault((job, self._machine(row)), row)) != row:
                raise InputError(
                    f"{self._place(row)}: job {job!r:.40} is repeated from {self._place(earlier)}"
                )
            rows.append(row)
        if not rows_of:
            raise InputError("there are no jobs below its headings")
        if "" in jobs:
            self.notices.append(f"rows with no job were skipped, as {self._place(jobs.index(''))}")
        return rows_of

    def _machine(self, row: int) -> str:
        return self._cell(row, self._roles.index("machine")) if "machine" in self._roles else ""

    def _ordering_columns(self, job_column: int, lines: Lines) -> list[int]:
        """Return the columns that say in which order the jobs go, from the most trusted."""

        def is_by_job(column: int) -> bool:  # and so does not count each job's operations
            return all(
                len({self._cell(r, column) for r in rows}) == 1 for rows in self._rows_of.values()
            )

        def counts_each_line(column: int) -> bool:
            return all(
                {self._cell(self._rows_of[job][0], column) for job in jobs}
                == {str(position + 1) for position in range(len(jobs))}
                for jobs in lines.values()
            )

        headed = [*filter(is_by_job, self._with_role("position")), *self._with_role("start")]
        if filled := [column for column in headed if any(self._column(column))]:
            return filled
        # Headings such as Order, No. and Rank mean a position only if the numbers show it.
        for column in self._with_role("job", "name", "priority", None):
            if column != job_column and is_by_job(column) and counts_each_line(column):
                self.notices.append(f"column {self._headings[column]!r} was read as the position")
                return [column]
        return []

    def _ordered(self, lines: Lines, column: int) -> Lines:
        starts = self._ranks(column)
        ends = starts
        if self._roles[column] == "start" and "end" in self._roles:
            with suppress(InputError):  # they only tell which of two jobs takes no time
                ends = self._ranks(self._with_role("end")[0])

        def moments(job: str) -> tuple[list[int], list[int]]:
            rows = self._rows_of[job]
            return sorted(starts[r].rank for r in rows), sorted(ends[r].rank for r in rows)

        ordered = {factory: sorted(jobs, key=moments) for factory, jobs in lines.items()}
        for first, second in chain.from_iterable(map(pairwise, ordered.values())):
            row_on = {self._machine(row): row for row in self._rows_of[first]}
            for row in self._rows_of[second]:
                if (above := row_on.get(self._machine(row))) is None:
                    continue
                if starts[row].rank < starts[above].rank:
                    raise InputError(
                        f"{self._place(row)}: job {second!r:.40} starts before {first!r:.40} "
                        f"({self._place(above)}), but after it on another machine; all of a "
                        "factory's machines take its jobs in one order"
                    )
                if starts[row].rank == starts[above].rank and self._roles[column] != "start":
                    raise InputError(
                        f"{self._place(row, column)}: job {second!r:.40} has the same position "
                        f"as {first!r:.40} ({self._place(above)})"
                    )
        return ordered

    def _ranks(self, column: int) -> dict[int, Ranked]:
        if column in self._ranked:
            return self._ranked[column]
        rows = sorted(chain.from_iterable(self._rows_of.values()))
        places: dict[str, str] = {}
        for row in rows:
            if (cell := self._cell(row, column)) not in places:
                places[cell] = self._place(row, column)
        rank_of, notice = ranks(places, self._point_is_decimal, self._near(column))
        if notice and self._roles[column] == "start":
            self.notices.append(notice)
        self._ranked[column] = {row: rank_of[self._cell(row, column)] for row in rows}
        return self._ranked[column]


def plan_tables(sheets: list[Cells]) -> Iterator[PlanTable]:
    """Yield the sheets that have headings for the factory and the job."""
    for sheet in sheets:
        for header, (_, cells) in enumerate(sheet.rows[:_MOST_ROWS_ABOVE]):
            roles = set(map(role_of, cells))
            if roles & {"factory", "line"} and roles & {"job", "name"}:
                yield PlanTable(sheet, header)
                break


def read_tables(
    source: str, tables: list[PlanTable], stated: Mapping[str, Any], instance: Instance
) -> NamedPlan:
    """Read the first of the tables that hold most of the jobs."""
    known = [max(table.known_jobs(instance.job_names).values()) for table in tables]
    chosen, *others = [table for at, table in enumerate(tables) if known[at] == max(known)]
    with about(source):
        lines = chosen.lines(instance)
    rivals = [other for other in others if max(known) > 1 and _differs(other, lines, instance)]
    for other in rivals:
        chosen.notices.append(
            f"sheet {chosen.title!r} was read; sheet {other.title!r} has another plan"
        )
    if not rivals and (notice := _unread_edit(chosen, tables)):
        chosen.notices.append(notice)
    for notice in chosen.notices:
        notices.warning("%s: %s", source, notice)

    def times(instance: Instance) -> StatedTimes | None:
        return times_in_table(source, chosen.timed_rows(), lines, stated, instance)

    return NamedPlan(source, lines, None, chosen.starts(), None, times, chosen.is_replanned)


def _differs(table: PlanTable, lines: Lines, instance: Instance) -> bool:
    with suppress(InputError):
        return table.lines(instance) != lines
    return False


def _unread_edit(chosen: PlanTable, tables: list[PlanTable]) -> str | None:
    """Our workbook's sheet Jobs sums up its Timetable, and planners take it for the plan."""
    titled = {table.title: table for table in tables}
    if not titled.keys() >= {"Timetable", "Jobs"}:
        return None
    if chosen is titled["Jobs"]:
        return "sheet 'Jobs' was read, and not sheet 'Timetable'"
    if chosen is titled["Timetable"] and (difference := chosen.first_difference(titled["Jobs"])):
        return (
            f"{difference}; only 'Timetable' is read, so correct times there, and change orders "
            "and due dates in the instance"
        )
    return None
