"""What benchmark files put around the matrix of times: due dates, setups, bounds and notes."""

from collections.abc import Callable
from typing import NamedTuple

from dfsp.core.errors import InputError
from dfsp.io.draft import FEATURES, Draft, Hints, not_in_problem, unknown_layout
from dfsp.io.tables.contents import is_number, rough
from dfsp.io.tables.grid import Row
from dfsp.io.tables.vocabulary import meaning, words

_MOST_PARALLEL = 10  # a line of numbers no larger, one for each stage, counts its machines
_MOST_LINES_OF_NOTES = 3


class Section(NamedTuple):
    line: int
    title: str  # empty for numbers that no words introduce
    rows: list[list[str]]

    @property
    def place(self) -> str:
        return f"line {self.line}" + (f" ({self.title!r:.40})" if self.title else "")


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
            sections.append(Section(number, " ".join(line[:titled]), []))
        elif not sections:
            sections.append(Section(number, "", []))
        if line[titled:]:
            sections[-1].rows.append(line[titled:])
    return sections


def _due_dates(section: Section, draft: Draft, hints: Hints) -> None:
    hints.notices.append(f"the due dates from line {section.line} on are ignored")


def _release_and_due(section: Section, draft: Draft, hints: Hints) -> None:
    """Ruiz's `Reldue`: release, due date, earliness weight and tardiness weight; -1 for none."""
    if any(row[0] not in ("-1", "0") for row in section.rows):
        raise not_in_problem(section.place, "release dates")
    hints.notices.append(f"the due dates and weights from line {section.line} on are ignored")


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
    if jobs > 1 and widths == {jobs} and len(rows) in (jobs, jobs * machines):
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
    square = len(line) == count and len(after) >= count  # setups, which are refused by name
    if not (bounds or square):
        raise InputError(f"line {number}: there is more than the {count} {kind}s announced")


_BY_TITLE: dict[str, Reader] = {
    "reldue": _release_and_due,
    "noidle": _no_idle,
    "ssd": _refusing("setup times"),
    "sdst": _refusing("setup times"),
}
_BY_SENSE: dict[str, Reader] = {
    "due": _due_dates,
    **{sense: _refusing(feature) for sense, feature in FEATURES.items()},
}
