"""What a table holds beside its times: dates, priorities, families, setups and no-idle flags.

Each is read where its meaning is certain. Otherwise it is refused if it would change the timetable,
and left out with a notice if it would not.
"""

from collections.abc import Sequence

from dfsp.core.errors import InputError
from dfsp.io.draft import DUE_DATES_COUNT, Draft, Hints, JobColumn, listed
from dfsp.io.flags import marked_flags
from dfsp.io.tables import calendar_dates, job_columns
from dfsp.io.tables.cells import Value
from dfsp.io.tables.contents import is_blank, rough
from dfsp.io.tables.durations import read_durations
from dfsp.io.tables.grid import Grid, Line, Role
from dfsp.io.tables.roles.verdict import option_name
from dfsp.io.tables.vocabulary import TIMES, folded, meaning, words

RowsOfJobs = Sequence[Sequence[int]]
"""For each job, its rows: one, or one for each operation."""

_WEIGHT_HEADINGS = ("weight", "w", "wj")  # which may as well mean kilograms
_NO_SETUP_FIRST = "and none before a factory's first job"


def read_job_columns(grid: Grid, jobs: RowsOfJobs, draft: Draft, hints: Hints) -> None:
    for at in _changing_the_timetable(grid, Role.RELEASE, hints):
        line = grid.columns[at]
        try:
            column = _job_column(grid, at, jobs)
            if draft.release is not None or not job_columns.heads_dates(column, "release"):
                raise InputError(f"{line} may give release dates, but that is not certain")
            draft.release = _dates(line, column, "release dates", grid, draft, hints)
        except InputError as error:
            raise _refusal(line, str(error)) from None
        if draft.release:
            hints.notices.append(f"{line} was read as the release dates")
    for role, read in ((Role.DUE, _read_due), (Role.PRIORITY, _read_priorities)):
        for at in grid.columns_of(role):
            line = grid.columns[at]
            try:
                if not line.hidden:
                    read(line, _job_column(grid, at, jobs), grid, draft, hints)
            except InputError as error:
                if role is Role.DUE and hints.start_date:  # which asks for the dates
                    raise _refusal(line, str(error)) from None
                line.announced = True
                hints.notices.append(f"ignored a column, because of {error}")
    if draft.due and not draft.priorities:
        for line in (line for line in grid.columns if folded(line.label) in _WEIGHT_HEADINGS):
            heading = job_columns.HEADINGS["priorities"]
            hints.notices.append(f"if {line} weighs the jobs' lateness, head it {heading!r}")
    for at in grid.columns_of(Role.FAMILY) if hints.wants_families else ():
        grid.columns[at].announced = True
        draft.family_columns.append(_job_column(grid, at, jobs))


def _changing_the_timetable(grid: Grid, role: Role, hints: Hints) -> list[int]:
    """--columns has always been a way to plan without release dates and setups."""
    found = grid.columns_of(role)
    if found and hints.columns:
        labels = listed([grid.columns[at].label for at in found])
        hints.notices.append(f"--columns leaves out {labels}; without that option it is read")
    return [] if hints.columns else found


def _read_due(line: Line, column: JobColumn, grid: Grid, draft: Draft, hints: Hints) -> None:
    if draft.due is None and job_columns.heads_dates(column, "due"):
        draft.due = _dates(line, column, "due dates", grid, draft, hints)
        if draft.due:
            hints.notices.append(f"{line} was read as the due dates; {DUE_DATES_COUNT}")


def _read_priorities(line: Line, column: JobColumn, grid: Grid, draft: Draft, hints: Hints) -> None:
    """Without due dates, priorities would count for nothing."""
    plain = line.meaning.only("priority", beside=["job", "weight"])
    if plain and draft.due and draft.priorities is None and any(column.cells):
        line.announced = True
        draft.priorities = job_columns.read_priorities(column, hints, grid.sheet.usual_mark)


def _job_column(grid: Grid, column: int, jobs: RowsOfJobs) -> JobColumn:
    line, giving = grid.columns[column], []
    for rows in jobs:
        first, *others = [row for row in rows if grid.cells[row][column]] or rows
        for row in (row for row in others if grid.cells[row][column] != grid.cells[first][column]):
            raise InputError(
                f"{grid.place(row, column)}: it is not as in the job's {grid.rows[first].place}"
            )
        giving.append(first)
    label = f"{line.label} ({line.unit})" if line.unit else line.label
    return JobColumn(
        label,
        grid.column(column, giving),
        lambda job: grid.place(giving[job], column),
        grid.sheet.title,
    )


def _dates(
    line: Line, column: JobColumn, what: str, grid: Grid, draft: Draft, hints: Hints
) -> list[Value | None] | None:
    if all(map(is_blank, column.cells)):
        return None
    if spelt := calendar_dates.dates_of_numbers(column.cells):
        # Only far beyond the end of any schedule is such a number surely a date.
        work = sum(float(time) for times in draft.times for time in times)
        if max(map(rough, column.cells)) > 4 * work:
            column = column._replace(cells=spelt)
    line.announced = True
    return job_columns.read_dates(column, what, hints, grid.sheet.usual_mark)


def _refusal(line: Line, cause: str) -> InputError:
    return InputError(f"{cause}; to plan without them, use --ignore {option_name(line)}")


def read_machine_rows(grid: Grid, machines: list[int], draft: Draft, hints: Hints) -> None:
    for row in grid.rows_of(Role.NO_IDLE):
        if draft.no_idle is not None:
            raise InputError(f"{grid.rows[row]}: the no-idle machines are given twice; keep one")
        places = [grid.place(row, at) for at in machines]
        draft.no_idle = marked_flags(
            [grid.cells[row][at] for at in machines], places, hints.notices
        )
        grid.rows[row].announced = True
    for row in grid.rows_of(Role.SETUP):
        _read_setup_row(grid, row, machines, draft, hints)


def _read_setup_row(grid: Grid, row: int, machines: list[int], draft: Draft, hints: Hints) -> None:
    line = grid.rows[row]
    if len(grid.rows_of(Role.SETUP)) > 1 or not meaning(line.label).only(
        "setup", beside=TIMES | {"machine", "job"}
    ):
        raise _refusal(line, f"{line} gives setup times, but not plainly one for each machine")
    for at in grid.columns_of(Role.FAMILY):
        raise _refusal(
            line,
            f"{line} gives setup times, which may come between any two jobs or only where "
            f"{grid.columns[at]} changes; for the first, use --ignore "
            f"{option_name(grid.columns[at])}, and for the second, a workbook's sheet of setups",
        )
    cells = [[grid.cells[row][at] for at in machines]]
    unit = meaning(line.label).unit
    (times,) = read_durations(
        cells, lambda _, at: grid.place(row, machines[at]), unit, hints, grid.sheet.usual_mark
    )
    draft.set_setups_before([times] * len(draft.times))
    line.announced = True
    hints.notices.append(
        f"{line} was read as each machine's setup between any two jobs, {_NO_SETUP_FIRST}"
    )


def read_setup_columns(
    grid: Grid, jobs: list[int], machines: list[int], draft: Draft, hints: Hints
) -> None:
    """Read columns such as "Saw setup" beside "Saw": the setup that each job needs there."""
    columns = _changing_the_timetable(grid, Role.SETUP, hints)
    owners = [_machine_of(grid.columns[at], [grid.columns[m] for m in machines]) for at in columns]
    for at, owner in zip(columns, owners, strict=True):
        if owner is None or owners.count(owner) > 1 or draft.setups is not None:
            line, example = grid.columns[at], f"{grid.columns[machines[0]].label} setup"
            cause = f"{line} gives setup times, but not for one machine, as {example!r:.50} would"
            raise _refusal(line, cause)
    before: list[list[Value | None]] = [[None] * len(machines) for _ in jobs]
    for at, owner in zip(columns, owners, strict=True):
        for times, time in zip(before, _setups_in(grid, at, jobs, hints), strict=True):
            times[owner or 0] = time
    if columns:
        _take_setups(before, [grid.columns[at] for at in columns], draft, hints)


def read_operation_setups(
    grid: Grid, rows: Sequence[Sequence[int | None]], draft: Draft, hints: Hints
) -> None:
    """Read the setups of a table with a row per operation, given each job's row on each machine."""
    for row in grid.rows_of(Role.SETUP):
        line = grid.rows[row]
        cause = f"{line} gives setup times as an operation, where they need a column"
        raise _refusal(line, cause)
    for at in _changing_the_timetable(grid, Role.SETUP, hints):
        line = grid.columns[at]
        if draft.setups is not None or not line.meaning.only("setup", beside=TIMES):
            raise _refusal(line, f"{line} may give setup times, but that is not certain")
        used = [row for job in rows for row in job if row is not None]
        times: dict[int | None, Value | None] = {}
        times.update(zip(used, _setups_in(grid, at, used, hints), strict=True))
        _take_setups([list(map(times.get, job)) for job in rows], [line], draft, hints)


def _setups_in(grid: Grid, column: int, rows: list[int], hints: Hints) -> list[Value | None]:
    line, block = grid.columns[column], [[cell] for cell in grid.column(column, rows)]
    unit = line.meaning.unit or meaning(line.above).unit
    times = read_durations(
        block, lambda row, _: grid.place(rows[row], column), unit, hints, grid.sheet.usual_mark
    )
    return [time for (time,) in times]


def _take_setups(
    before: list[list[Value | None]], lines: list[Line], draft: Draft, hints: Hints
) -> None:
    draft.set_setups_before(before)
    for line in lines:
        line.announced = True
    hints.notices.append(
        f"read as the setup before each job, whichever job it follows, {_NO_SETUP_FIRST}: "
        + listed([line.label for line in lines])
    )


def _machine_of(setup: Line, machines: list[Line]) -> int | None:
    """Find the machine whose heading is the setup's, apart from the words for setups and times."""

    def subject(label: str) -> list[str]:
        label = label.split("(")[0]
        return [word for word in words(label) if not meaning(word).only("setup", "step", *TIMES)]

    wanted = subject(setup.label)
    if not wanted:
        return 0 if len(machines) == 1 else None
    for fits in (wanted.__eq__, lambda own: wanted[0].isdigit() and own[-1:] == wanted):
        if len(found := [at for at, line in enumerate(machines) if fits(subject(line.label))]) == 1:
            return found[0]
    return None
