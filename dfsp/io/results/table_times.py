"""The times in a timetable that a planner may have corrected. docs/replanning.md has the rules.

Ours give each moment twice, as a number and as a date. Where the two differ, one is a correction.
"""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from dfsp.core.arrays import BoolArray
from dfsp.core.dates import SECONDS_IN
from dfsp.core.errors import InputError, notices
from dfsp.core.evaluation import end_times, start_times
from dfsp.core.instance import Instance
from dfsp.core.numbers import exact
from dfsp.core.schedule import STATUSES
from dfsp.io.results.matching import rows_by_name
from dfsp.io.results.ranks import Moment
from dfsp.io.results.stated_times import (
    Moments,
    StatedSpan,
    StatedTimes,
    homes_before,
    machine_columns,
    moment_text,
    shift_of,
)

_ROUNDING = 59.5  # seconds, which spreadsheets drop from a date


class Row(NamedTuple):
    job: str
    machine: str  # blank if the row is for the whole job
    place: str
    moments: Mapping[str, Sequence[Moment | None]]  # under `start` and `end`, from each column
    numbers: Mapping[str, float]  # under our own headings, such as `setup`
    status: str


def times_in_table(
    source: str,
    rows: Sequence[Row],
    lines: Mapping[str, Sequence[str]],
    stated: Mapping[str, Any],
    instance: Instance,
) -> StatedTimes | None:
    """`stated` is what the workbook's summary says."""
    if not any(moment is not None for row in rows for moment in row.moments["start"]):
        return None
    table = _Table(rows, lines, instance, float(shift_of(stated, instance)))
    starts, ends, corrected = table.settled(source)
    setup_starts = table.numbers("setup_start") + table.shift + starts - table.as_number["start"]
    setup_starts = np.where(np.isnan(setup_starts), starts - table.numbers("setup"), setup_starts)
    late, stages = table.numbers("late"), table.stages()
    now = float(stated.get("now", 0)) + table.shift
    if stages is not None and "now" not in stated:  # the earliest that fits the statuses
        now = np.where(stages > 2, ends, starts + float(instance.time_unit))[stages > 1].max(
            initial=0
        )
    order = machine_columns(stated["machine_names"], instance) if stated.get("deleted") else []
    unpaid, shift = stated.get("unpaid"), table.shift
    return StatedTimes(
        *(table.jobs, instance.machine_names, instance.calendar, starts, ends, setup_starts),
        corrected=corrected,
        late=None if np.isnan(late).all() else frozenset(np.array(table.jobs)[late[:, 0] > 0]),
        reorders=bool((starts != table.as_number["start"]).any()),
        places={at: row.place for at, row in table.cells.items()},
        kept=None if stages is None else stages > 0,
        now=now,
        move_cost=exact(stated.get("move_cost", 0), "move_cost"),
        homes=homes_before(stated.get("changes", {})),
        families=stated.get("families", {}),
        deleted=[
            own._replace(machine=order.index(own.machine), end=own.end + shift)
            for own in stated.get("deleted", ())
        ],
        unpaid=unpaid and [StatedSpan(f, start + shift, end + shift) for f, start, end in unpaid],
    )


class _Table:
    def __init__(
        self,
        rows: Sequence[Row],
        lines: Mapping[str, Sequence[str]],
        instance: Instance,
        shift: float,
    ) -> None:
        self._instance, self._lines, self.shift = instance, lines, shift
        self.jobs = list(dict.fromkeys(row.job for row in rows))
        self._row_of = {job: at for at, job in enumerate(self.jobs)}
        machines, columns = list(dict.fromkeys(row.machine for row in rows)), {"": 0}
        if by_operation := machines != [""]:
            columns = {machines[at]: i for i, at in enumerate(machine_columns(machines, instance))}
        self.cells = {(self._row_of[row.job], columns[row.machine]): row for row in rows}
        self._shape = len(self.jobs), instance.n_machines
        self._slack = _ROUNDING / SECONDS_IN[instance.unit] if instance.unit else 0.0
        self.as_number, self._as_date = (
            {key: self._moments(key, kind) for key in ("start", "end")}
            for kind in (float, datetime)
        )
        for key, dates in self._as_date.items():
            self._take_second_pass(dates, self.as_number[key])
        if not by_operation:  # such a row's end is on another machine than its start
            self.as_number["end"][:] = self._as_date["end"][:] = np.nan
        first = self._as_date["start"] - self.as_number["start"]
        if (known := first[~np.isnan(first)]).size and abs(np.median(known)) > self._slack:
            self._count_from_dates(float(np.median(known)), known)

    def _take_second_pass(self, dates: Moments, numbers: Moments) -> None:
        """The clocks show one hour twice in autumn, and only its number says which is meant."""
        calendar = self._instance.calendar
        for at in map(tuple, np.argwhere(numbers > dates) if calendar.zone else ()):
            if shown := calendar.date_at(float(numbers[at])):
                first_pass = float(calendar.time_at(shown.replace(fold=0)))
                if abs(first_pass - dates[at]) <= self._slack:
                    dates[at] += numbers[at] - first_pass

    def _count_from_dates(self, offset: float, offsets: Moments) -> None:
        """If nearly all dates are off alike, the table was made with another start date."""
        if (abs(offsets - offset) <= self._slack).mean() > 0.5 and len(offsets) > 2:
            self.shift += offset
            self.as_number = {key: table + offset for key, table in self.as_number.items()}

    def _moments(self, key: str, kind: type) -> Moments:
        table, calendar = np.full(self._shape, np.nan), self._instance.calendar
        for at, row in self.cells.items():
            moment = next((own for own in row.moments[key] if isinstance(own, kind)), None)
            if isinstance(moment, float):
                table[at] = moment + self.shift
            elif moment and calendar.start:
                table[at] = calendar.time_at(moment)
        return table

    def numbers(self, heading: str) -> Moments:
        table = np.full(self._shape, np.nan)
        for at, row in self.cells.items():
            table[at] = row.numbers.get(heading, np.nan)
        return table

    def stages(self) -> np.ndarray | None:
        """Return each operation's place in `STATUSES`, if this is the timetable of a replan."""
        if not all(row.status in STATUSES for row in self.cells.values()):
            return None
        stages = np.zeros(self._shape, np.int64)
        for at, row in self.cells.items():
            stages[at] = STATUSES.index(row.status)
        return stages

    def settled(self, source: str) -> tuple[Moments, Moments, BoolArray]:
        """Return the starts, the ends, and which of the ends were corrected."""
        times, earliest = self._earliest()
        length = times + np.nan_to_num(self.numbers("closed"))
        pairs = {
            key: (_either(number, self._as_date[key]), _either(self._as_date[key], number))
            for key, number in self.as_number.items()
        }
        twice = {key: ~self._agree(*pair) & ~np.isnan(pair[0]) for key, pair in pairs.items()}
        # What the plan said at first: by the operation's other end, or else by the earliest times.
        start, end = (np.where(twice[key], np.nan, pairs[key][0]) for key in ("start", "end"))
        clues = {"start": (end - length, earliest[0]), "end": (start + length, earliest[1])}
        starts, ends = (
            self._corrections(source, key, *pairs[key], twice[key], clues[key]) for key in clues
        )
        odd = ~np.isnan(ends - length) & ~self._agree(ends - starts, length, 0.0)
        as_planned = self._agree(ends, earliest[1], 0.0) & ~self._agree(starts, earliest[0], 0.0)
        # Where only the start was corrected, the end follows it.
        stale = ~twice["end"] & (twice["start"] | (odd & as_planned))
        return starts, np.where(stale, np.nan, ends), (odd | twice["end"]) & ~stale

    def _agree(self, one: Moments, other: Moments, slack: float | None = None) -> BoolArray:
        least = float(self._instance.time_unit) * 1e-6
        return np.isclose(one, other, 1e-12, max(self._slack if slack is None else slack, least))

    def _corrections(
        self,
        source: str,
        key: str,
        number: Moments,
        date: Moments,
        twice: BoolArray,
        clues: Sequence[Moments],
    ) -> Moments:
        chosen, calendar = np.where(twice, np.nan, number), self._instance.calendar
        for clue in clues:
            for old, new in ((number, date), (date, number)):
                chosen = np.where(np.isnan(chosen) & self._agree(old, clue), new, chosen)
        for job, machine in np.argwhere(twice).tolist():
            at = job, machine
            if np.isnan(chosen[at]):
                raise InputError(
                    f"{self.cells[at].place}: the {key} is {number[at] - self.shift:.12g}, "
                    f"which is {moment_text(calendar, number[at])}, but its date is "
                    f"{moment_text(calendar, date[at])}; correct both, or delete one column"
                )
        if twice.any():
            job, machine = np.argwhere(twice)[0].tolist()
            notices.warning(
                "%s: %s: the %s and its date differ, and %s was taken for the correction%s",
                *(source, self.cells[job, machine].place, key),
                moment_text(calendar, chosen[job, machine]),
                f"; likewise in {twice.sum() - 1:,} more" * bool(twice.sum() > 1),
            )
        return chosen

    def _earliest(self) -> tuple[Moments, Moments]:
        """Return today's times, and the earliest starts and ends of the lines with those."""
        instance, tables = self._instance, np.full((3, *self._shape), np.nan)
        jobs = rows_by_name(self.jobs, instance.job_names)
        for name, factory in rows_by_name(list(self._lines), instance.factory_names).items():
            known = [job for job in self._lines[name] if job in jobs]
            if line := [jobs[job] for job in known]:
                timed = (timing(instance, line, factory) for timing in (start_times, end_times))
                ticks = instance.ticks_in(factory)[line], *timed
                tables[:, [self._row_of[job] for job in known]] = ticks
        tables *= float(instance.time_unit)
        return tables[0], tables[1:]


def _either(first: Moments, second: Moments) -> Moments:
    return np.where(np.isnan(first), second, first)
