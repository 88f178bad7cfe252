"""A table's cells, freed of what surrounds them: blank lines, titles and footnotes."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from dfsp.core import limits
from dfsp.core.errors import InputError
from dfsp.io.draft import Hints, transposed
from dfsp.io.tables import vocabulary
from dfsp.io.tables.cells import is_count, is_number

Row = tuple[int, list[str]]
"""A line's number in the file, and its cells."""

MOST_CELLS = 2 * limits.MAX_OPERATIONS


@dataclass
class Grid:
    """A rectangle of cells. `row_places` and `column_places` say where each was in the file."""

    header: list[str] | None
    body: list[list[str]]
    row_places: list[str]
    column_places: list[str]
    header_place: str = ""

    def place(self, row: int, column: int) -> str:
        label = f" ({self.header[column]!r:.40})" if self.header and self.header[column] else ""
        return f"{self.row_places[row]}, {self.column_places[column]}{label}"

    def column(self, column: int) -> list[str]:
        return [cells[column] for cells in self.body]

    def drop_row(self, row: int) -> None:
        del self.body[row], self.row_places[row]

    def flipped(self, labelled: bool) -> "Grid":
        """Swap rows and columns. If the first column is `labelled`, it becomes the header."""
        rows = transposed([self.header, *self.body] if self.header else self.body)
        columns = [self.header_place, *self.row_places] if self.header else self.row_places
        if labelled:
            return Grid(rows[0], rows[1:], self.column_places[1:], columns, self.column_places[0])
        return Grid(None, rows, self.column_places, columns)


def make_grid(lines: Iterable[Row], hints: Hints, line_word: str) -> Grid:
    rows, cells = [], 0
    for number, line in lines:
        cells += len(line) + 1
        if cells > MOST_CELLS:
            raise InputError(f"the table is above the limit of {MOST_CELLS:,} cells")
        if any(line):
            rows.append((number, line))
    if not any(is_number(cell) for _, line in rows for cell in line):
        raise InputError("there are no numbers in it")
    width = Counter(_filled(line) for _, line in rows if _filled(line) > 1).most_common(1)
    if width:
        rows = _without_titles(rows, width[0][0], hints, line_word)
        rows = _without_footnotes(rows, hints, line_word)
    if len(rows) * max(len(line) for _, line in rows) > MOST_CELLS:
        raise InputError(f"the table is above the limit of {MOST_CELLS:,} cells")

    columns = list(zip_longest(*(line for _, line in rows), fillvalue=""))
    used = [at for at, column in enumerate(columns) if any(column)]
    body = transposed([columns[at] for at in used])
    places = [f"{line_word} {number}" for number, _ in rows]
    grid = Grid(None, body, places, [f"column {at + 1}" for at in used])
    if _is_header(body[0], hints) if hints.header is None else hints.header:
        grid.header, grid.header_place = body.pop(0), places.pop(0)
        for row in reversed(range(len(body))):
            if body[row] == grid.header and not all(map(is_number, grid.header)):
                grid.drop_row(row)  # the header again, as on a new page
    elif gaps := sorted(set(range(used[0], used[-1])) - set(used)):
        hints.notices.append(f"column {gaps[0] + 1} is blank, and was skipped")
    if not body:
        raise InputError(f"{grid.header_place}: there are no times below this header")
    return grid


def counts_up(cells: Sequence[str], firsts: Sequence[int] | None = (0, 1)) -> bool:
    """Whether the cells run 1, 2, 3 and so on, from one of `firsts` (from anything if `None`)."""
    if not cells or not is_count(cells[0]) or (firsts and int(cells[0]) not in firsts):
        return False
    return all(cell == str(number) for number, cell in enumerate(cells, int(cells[0])))


def _filled(line: list[str]) -> int:
    return len(line) - line.count("")


def _is_remark(line: list[str]) -> bool:
    return _filled(line) == 1 and not is_number(max(line))


def _without_titles(rows: list[Row], width: int, hints: Hints, line_word: str) -> list[Row]:
    """Start at the header, which is the last full line of words before the numbers begin."""
    start = 0
    for at, (_, line) in enumerate(rows[:50]):
        first = next(cell for cell in line if cell)
        if not any(map(is_number, line)) or vocabulary.corner_rows(first):
            if _filled(line) >= max(width - 1, 2) or (at == start and not _is_remark(line)):
                start = at
            elif at == start and _is_remark(line):
                start = at + 1
            if _filled(line) >= width > 2:
                break
        elif _filled(line) >= width or is_number(first):
            break
    if start == len(rows):
        raise InputError("there is no table in it")
    if start:
        hints.notices.append(
            f"what stands above {line_word} {rows[start][0]} was skipped as a title"
        )
    return rows[start:]


def _without_footnotes(rows: list[Row], hints: Hints, line_word: str) -> list[Row]:
    """Drop comments, and closing remarks that cannot be mistaken for a job with no times."""
    end = len(rows)
    while end > 1 and _is_remark(rows[end - 1][1]):
        end -= 1
    kept, apart = [], False
    for at, (number, line) in enumerate(rows):
        apart = at >= end and (apart or number > rows[at - 1][0] + 1)
        prose = at >= end and max(line).count(" ") >= 2
        if apart or prose or (_is_remark(line) and max(line).startswith("# ")):
            hints.notices.append(f"{line_word} {number} was skipped as a remark")
        else:
            kept.append((number, line))
    return kept


def _is_header(line: list[str], hints: Hints) -> bool:
    corner, rest = line[0], line[1:]
    numbers = sum(map(is_number, line))
    if not numbers or vocabulary.corner_rows(corner) or vocabulary.heads_jobs(corner):
        return True
    if any(vocabulary.names_machine(cell) or vocabulary.names_job(cell) for cell in rest[1:]):
        return True
    if not corner and counts_up(rest):
        return True
    if counts_up(line) and len(line) >= (3 if corner == "0" else 5):
        hints.notices.append(
            "the first row counts up, so it was read as a header; if it is times, use --no-header"
        )
        return True
    return False
