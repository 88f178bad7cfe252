"""What benchmark files put around the matrix of times: due dates, setups, bounds and notes."""

from collections.abc import Callable
from typing import NamedTuple

from dfsp.core.errors import InputError
from dfsp.io.draft import (
    FEATURES,
    Draft,
    Hints,
    not_in_problem,
    transposed,
    unknown_layout,
)
from dfsp.io.tables.cells.contents import is_number, rough
from dfsp.io.tables.cells.numbers import Value, parse_numbers
from dfsp.io.tables.cells.sheet import Row
from dfsp.io.tables.cells.vocabulary import meaning, words

_MOST_PARALLEL = 10  # a line of numbers no larger, one for each stage, counts its machines
_MOST_LINES_OF_NOTES = 3
_BESIDE_DATES = ("other", "time", "job")
_EACH_SETUP_ROW = "job's setup times on each machine"


class Section(NamedTuple):
    line: int
    title: str  # empty for numbers that no words introduce
    rows: list[list[str]]
    lines: list[int]  # of the rows
    labels: list[str]  # such as M0, between the rows

    @property
    def place(self) -> str:
        return f"row {self.line}" + (f" ({self.title!r:.40})" if self.title else "")


Reader = Callable[[Section, Draft, Hints], None]


def read_sections(lines: list[Row], draft: Draft, hints: Hints) -> None:
    """Account for each of the lines that stand before or after the times."""
    for section in _split(lines):
        reader = _BY_TITLE.get("".join(words(section.title)))
        said = meaning(section.title)
        by_sense = (_BY_SENSE[sense] for sense in said.senses if sense in _BY_SENSE)
        (reader or next(by_sense, None) or _by_shape)(section, draft, hints)


def _split(lines: list[Row]) -> list[Section]:
    sections: list[Section] = []
    for number, line in lines:
        titled = next((at for at, word in enumerate(line) if is_number(word)), len(line))
        if titled and not (sections and meaning(line[0]).names_machine and len(line) == 1):
            sections.append(Section(number, " ".join(line[:titled]), [], [], []))
        elif not sections:
            sections.append(Section(number, "", [], [], []))
        elif titled:
            sections[-1].labels.append(line[0])
        if line[titled:]:
            sections[-1].rows.append(line[titled:] if titled else line)
            sections[-1].lines.append(number)
    return sections


def _per_job(section: Section, draft: Draft, hints: Hints) -> list[Value]:
    rows, jobs = section.rows, len(draft.times)
    if len(rows) == jobs > 1 and [row[0] for row in rows if len(row) == 2] in (
        [str(first + job) for job in range(jobs)] for first in (0, 1)
    ):
        rows = [row[1:] for row in rows]  # each follows its job's number
    values = [value for row in _numbers(section, rows, hints) for value in row]
    if len(values) != jobs:
        raise InputError(f"{section.place}: expected {jobs} numbers, found {len(values)}")
    return values


def _numbers(section: Section, rows: list[list[str]], hints: Hints) -> list[list[Value]]:
    return parse_numbers(rows, lambda row, at: f"row {section.lines[row]}, value {at + 1}", hints)


def _due_dates(section: Section, draft: Draft, hints: Hints) -> None:
    if draft.due is None and meaning(section.title).only("due", beside=_BESIDE_DATES):
        draft.due = _per_job(section, draft, hints)
        hints.notices.append(f"read the due dates from row {section.line} on")
    else:
        _remark(section, hints)


def _release_dates(section: Section, draft: Draft, hints: Hints) -> None:
    if draft.release is None and meaning(section.title).only("release", beside=_BESIDE_DATES):
        draft.release = _per_job(section, draft, hints)
    else:
        _refusing("release dates")(section, draft, hints)


def _release_and_due(section: Section, draft: Draft, hints: Hints) -> None:
    """Ruiz's `Reldue`: release, due date, earliness weight and tardiness weight; -1 for none."""
    _require_rows(section, len(draft.times), 4, "job")
    zeroed = [["0" if word == "-1" else word for word in row] for row in section.rows]
    rows = [
        [None if word == "-1" else value for word, value in zip(*pair, strict=True)]
        for pair in zip(section.rows, _numbers(section, zeroed, hints), strict=True)
    ]
    draft.release, draft.due, earliness, priorities = transposed(rows)
    hints.notices.append(f"read the due dates and weights from row {section.line} on")
    if set(priorities) != {None}:
        draft.priorities = priorities
    if any(earliness):
        hints.notices.append(f"ignored: the weights of earliness, from {section.place} on")


def _setups(section: Section, draft: Draft, hints: Hints) -> None:
    """A matrix for each machine, with a row for each previous job and a column for each next."""
    jobs, machines = len(draft.times), len(draft.times[0])
    if draft.setups is not None:
        raise InputError(f"{section.place}: there are setup times already")
    if not any(rough(word) for row in section.rows for word in row):
        return _remark(section, hints)
    _require_rows(section, jobs * machines, jobs, _EACH_SETUP_ROW)
    numbered = [int(digits) for label in section.labels if (digits := words(label)[-1]).isdigit()]
    if numbered != sorted(set(numbered)):
        raise InputError(f"{section.place}: the machines' setup times are not in their order")
    rows = _numbers(section, section.rows, hints)
    draft.setups = [rows[first : first + jobs] for first in range(0, len(rows), jobs)]
    return None


def _require_rows(section: Section, count: int, width: int, each: str) -> None:
    for line, row in zip(section.lines, section.rows, strict=True):
        if len(row) != width:
            raise InputError(f"row {line}: expected {width} numbers, found {len(row)}")
    if len(section.rows) != count:
        raise InputError(
            f"{section.place}: expected {count} rows, one for each {each}, "
            f"found {len(section.rows)}"
        )


def _no_idle(section: Section, draft: Draft, hints: Hints) -> None:
    """Pan and Ruiz's `NOIDLE`: a line `1`, and then a flag for each machine."""
    rows = section.rows[1:] if section.rows[:1] == [["1"]] and section.rows[1:] else section.rows
    flags, machines = [word for row in rows for word in row], len(draft.times[0])
    if len(flags) != machines or not set(flags) <= {"0", "1"}:
        raise InputError(
            f"{section.place}: expected a 0 or a 1 for each of the {machines} machines"
        )
    draft.no_idle = [flag == "1" for flag in flags]


def _refusing(feature: str) -> Reader:
    def refuse(section: Section, draft: Draft, hints: Hints) -> None:
        if any(rough(word) for row in section.rows for word in row):
            raise not_in_problem(section.place, feature)
        _remark(section, hints)

    return refuse


def _remark(section: Section, hints: Hints) -> None:
    hints.notices.append(f"ignored, as not times: what begins at {section.place}")


def _by_shape(section: Section, draft: Draft, hints: Hints) -> None:
    jobs, machines = len(draft.times), len(draft.times[0])
    rows, widths = section.rows, {len(row) for row in section.rows}
    square = jobs > 1 and widths == {jobs}
    if square and len(rows) == jobs * machines and _is_bare_setups(section, jobs):
        hints.notices.append(f"read as each machine's setup times: what begins at {section.place}")
        return _setups(section, draft, hints)
    if square and len(rows) > jobs and not section.title and rows[0][0] == "0":
        _require_rows(section, jobs * machines, jobs, _EACH_SETUP_ROW)
    if square and len(rows) in (jobs, jobs * machines):
        raise not_in_problem(f"{section.place}, with a row and a column per job,", "setup times")
    if len(rows) == 1 and widths == {machines} and not section.title:
        counts = set(map(rough, rows[0]))
        if machines > 1 and counts != {1} and counts <= set(range(1, _MOST_PARALLEL + 1)):
            raise not_in_problem(f"{section.place}, with a count per stage,", "parallel machines")
    like_times = len(rows) > 1 and machines > 1 and widths & {machines, 2 * machines}
    if like_times or (len(rows) > _MOST_LINES_OF_NOTES and widths != {1}):
        raise unknown_layout(f"{section.place} begins a second block of numbers")
    if not section.title and sum(map(len, rows)) == jobs > 2:
        hints.notices.append(f"ignored: a number per job, such as a due date, at {section.place}")
    else:
        _remark(section, hints)
    return None


def _is_bare_setups(section: Section, jobs: int) -> bool:
    """Other data may have that shape too, but only setups have 0 from each job to itself."""
    untitled = not section.title or meaning(section.title).names_machine
    return untitled and all(row[at % jobs] == "0" for at, row in enumerate(section.rows))


def counts_machines(line: list[str], matrix: list[Row]) -> bool:
    """Whether a line before the times is too small to be one of them."""
    largest = max(rough(word) for _, row in matrix[:200] for word in row)
    return max(map(rough, line)) <= min(_MOST_PARALLEL, largest / 3)


def require_no_more_times(after: list[Row], matrix: list[Row], count: int, kind: str) -> None:
    """Refuse a line that goes on like the matrix. Bounds stand apart, and are above every time."""
    if not after or len(after[0][1]) != len(matrix[0][1]) or not is_number(after[0][1][0]):
        return
    number, line = after[0]
    largest = max(rough(word) for _, row in matrix[:200] for word in row)
    bounds = number > matrix[-1][0] + 1 and len(line) <= 2 and min(map(rough, line)) > largest
    square = len(line) == count and len(after) >= count  # setups
    if not (bounds or square):
        raise InputError(f"row {number}: there is more than the {count} {kind}s announced")


_BY_TITLE: dict[str, Reader] = {
    "reldue": _release_and_due,
    "noidle": _no_idle,
    "ssd": _setups,
    "sdst": _setups,
}
_BY_SENSE: dict[str, Reader] = {
    "due": _due_dates,
    **{sense: _refusing(feature) for sense, feature in FEATURES.items()},
    "release": _release_dates,
    "setup": _setups,
}
