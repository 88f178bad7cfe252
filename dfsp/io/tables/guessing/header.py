"""A table's header: below any titles, perhaps of numbers, perhaps two rows deep."""

from collections import Counter
from typing import NamedTuple

from dfsp.io.draft import Hints
from dfsp.io.tables.cells.contents import Kind, is_time, kind_of, kinds_of, rough
from dfsp.io.tables.cells.sheet import SAMPLE, Row, filled
from dfsp.io.tables.cells.vocabulary import TIMES, counts_up, in_series, meaning
from dfsp.io.tables.guessing.extent import is_wordy

_MOST_TITLE_ROWS = 50


class Top(NamedTuple):
    """The rows before `first` are titles, and those from `body` on are data."""

    first: int
    body: int


def find_top(rows: list[Row], hints: Hints) -> Top:
    lines = [cells for _, cells in rows[:SAMPLE]]
    data = _first_full_row(lines)
    headers = [at for at in range(data) if filled(lines[at]) > 1 and _is_header(lines[at])]
    headers = [at for at in headers if is_wordy(lines[at]) or filled(lines[at]) > 2]
    widest = max((filled(lines[at]) for at in headers), default=0)
    if headers and hints.header is not False and 2 * widest >= filled(lines[data]) - 1:
        # Of rows as wide, the one with a corner such as "Job" is the header, else the first.
        near = [at for at in headers if filled(lines[at]) >= widest - 1]
        near = [at for at in near if not _holds_units(lines[at])] or near
        near = [at for at in near if is_wordy(lines[at]) or _counts(lines[at][1:])] or near
        cornered = [at for at in near if meaning(lines[at][0]).corner]
        at = cornered[-1] if cornered else max(near, key=lambda at: filled(lines[at]))
        if (
            at + 1 in headers
            and is_wordy(lines[at + 1])
            and _is_lower_half(lines[at], lines[at + 1])
        ):
            return Top(at, at + 2)
        if at + 1 < len(lines) and _numbers_the_group(lines[at], lines[at + 1]):
            return Top(at, at + 2)
        above = at > 0 and rows[at - 1][0] == rows[at][0] - 1 and is_wordy(lines[at - 1])
        two_rows = above and _is_upper_half(lines[at - 1], lines[at])
        return Top(at - two_rows, at + 1)
    first = next((at for at in range(data) if not _is_title(lines[at], lines[data])), data)
    if hints.header is not None:
        return Top(first, first + hints.header)
    if len(lines[first]) == 1 and first:  # a single column, and its heading
        return Top(first - 1, first)
    repeated = sum(cells[0] == lines[first][0] for cells in lines) == len(lines) > 2  # "Job 1 .."
    if (_is_header(lines[first]) and not repeated) or _numbers_head(lines[first:], hints):
        return Top(first, first + 1)
    return Top(first, first)


def _first_full_row(lines: list[list[str]]) -> int:
    """Find the first row of data that is about as wide as most are."""
    widths = Counter(filled(cells) for cells in lines if _has_numbers(cells))
    usual = max(widths, key=lambda width: (widths[width] * width, width), default=0)
    for at, cells in enumerate(lines[:_MOST_TITLE_ROWS]):
        following = lines[at + 1 : at + 2]
        if _has_numbers(cells) and filled(cells) >= usual and not _is_header(cells):
            # "Week, 12, Planner, Ann" is as wide as the table, but its header is still to come.
            later = any(meaning(row[0]).heads_jobs and _is_header(row) for row in following)
            if not later or any(meaning(row[0]).heads_jobs for row in lines[:at]):
                return at
    return next((at for at, cells in enumerate(lines) if _has_numbers(cells)), 0)


def _has_numbers(cells: list[str]) -> bool:
    return any(is_time(cell) or kind_of(cell) is Kind.MONEY for cell in cells)


def _is_header(cells: list[str]) -> bool:
    if is_wordy(cells):
        return True
    corner = meaning(cells[0])
    if corner.corner or corner.heads_jobs:
        return len(cells[0]) > 1 or is_wordy(cells[-1:]) or cells[0] == "#"
    if not _has_numbers(cells):  # words, and also dates or the like
        return kinds_of(cells[1:])[Kind.TEXT] > 0
    named = [meaning(cell) for cell in cells[1:] if not cell.isdigit() and not is_time(cell)]
    return 2 * sum(said.names_machine or said.names_job for said in named) > len(cells)


def _counts(cells: list[str]) -> bool:
    """Whether these can be the numbers of stages: 1, 2, 3, 4 or 10, 20, 30."""
    in_steps = any(counts_up(cells, [step], step) for step in (10, 100))
    return (len(cells) > 3 and counts_up(cells)) or (len(cells) > 2 and in_steps)


def _is_title(cells: list[str], data: list[str]) -> bool:
    """Whether a row above a table with no header is a remark, and no job with blank times."""
    if is_wordy(cells):
        return filled(cells) < max(filled(data) - 1, 2)
    first = next(filter(None, cells))
    return not is_time(first) and (first.endswith(":") or is_time(data[0]))


def _holds_units(cells: list[str]) -> bool:
    said = [meaning(cell) for cell in cells[1:] if cell]
    return all(one.only(*TIMES, "quantity", "measure", "cost", "speed") for one in said) and any(
        one.unit and len(one.senses) == 1 for one in said
    )


def _is_lower_half(upper: list[str], lower: list[str]) -> bool:
    corner = meaning(lower[0])
    if _holds_units(lower) and not any(b and not a for a, b in zip(upper, lower, strict=True)):
        return False
    return not lower[0] or lower[0] == upper[0] or corner.only("job", "machine", "id", "step")


def _numbers_the_group(upper: list[str], lower: list[str]) -> bool:
    """Like `Job, Machine` over `, 1, 2, 3`."""
    numbers = list(filter(None, lower))
    return not lower[0] and "" in upper[1:] and (counts_up(numbers) or _counts(numbers))


def _is_upper_half(upper: list[str], lower: list[str]) -> bool:
    """Whether a row goes with the header below it. A title would begin in the first column."""
    if filled(upper) == 1 and meaning(max(upper)).has("unit"):
        return False
    interlocks = any(a and not b for a, b in zip(upper, lower, strict=True))
    grouped = interlocks or upper[0] == lower[0] or any(map(_heads_times, upper[1:]))
    return not upper[0] or (filled(upper) > 1 and grouped)


def _heads_times(label: str) -> bool:
    return meaning(label).only(*TIMES, "machine", "step")


def _numbers_head(lines: list[list[str]], hints: Hints) -> bool:
    """Whether a first row of numbers is a header, as in `Model, 10, 20, 30`."""
    corner, *rest = cells = lines[0]
    below = [cells[0] for cells in lines[1:]]
    if not corner:
        named = bool(below) and all(cell and kind_of(cell) is Kind.TEXT for cell in below)
        heads = counts_up(rest) or counts_up(rest, [10], 10) or named
    elif is_time(corner):
        heads = counts_up(cells) and len(cells) >= (3 if corner == "0" else 5)
    else:
        alike = in_series([corner.rstrip(":"), *(name.rstrip(":") for name in below)])[0]
        # Beside times of 15 and more, a job would hardly have 1, 2, 3.
        largest = max((rough(cell) for cells in lines[1:] for cell in cells[1:]), default=0)
        heads = not alike and (
            _counts(rest) or (len(rest) == 3 and counts_up(rest) and largest > 15)
        )
        if not (heads or alike):
            hints.notices.append(
                f"there is no header, so {corner!r:.40} was read as data; if it heads the table, "
                "use --header"
            )
    return heads
