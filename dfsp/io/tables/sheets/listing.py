"""What the optional sheets share: a row of headings, rows below it, and names to look up."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches

from openpyxl.utils import get_column_letter

from dfsp.core.errors import InputError
from dfsp.io.draft import Hints, JobColumn, listed
from dfsp.io.tables.contents import as_cell
from dfsp.io.tables.grid import Sheet, require_cells
from dfsp.io.tables.vocabulary import Meaning, folded, meaning

HELP = "Help: "

_HEADER_WITHIN = 6  # rows
_MOST_HEADINGS = 60  # that are looked at for what a sheet is


def drop_help(sheet: Sheet) -> None:
    if sheet.rows and len(sheet.rows[0][1]) == 1 and sheet.rows[0][1][0].startswith(HELP):
        del sheet.rows[0]


def find_header(sheet: Sheet, *tests: Callable[[str], bool]) -> int | None:
    """Find the row near the top in which each test holds for some cell."""
    for at, (_, cells) in enumerate(sheet.rows[:_HEADER_WITHIN]):
        if all(any(map(test, cells[:_MOST_HEADINGS])) for test in tests):
            return at
    return None


def heading_of(sense: str) -> Callable[[str], bool]:
    """Return the test for a heading such as "Machine" or "Machine no."."""
    return lambda label: meaning(label).only(sense, beside=["id"])


class Listing:
    """The rows below a sheet's headings, with merged cells filled in."""

    def __init__(self, sheet: Sheet, header: int) -> None:
        rows = sheet.rows[header:]
        width = max(len(cells) for _, cells in rows)
        require_cells(width * len(rows))
        self.title = sheet.title
        self.headings, *self.rows = (cells + [""] * (width - len(cells)) for _, cells in rows)
        self.header, *self.numbers = (number for number, _ in rows)
        for top, left, bottom, right in sheet.merged:
            down = self.rows[bisect_left(self.numbers, top) : bisect_right(self.numbers, bottom)]
            for cells in down if top in self.numbers and left <= width else ():
                cells[left - 1 : right] = [down[0][left - 1]] * (min(right, width) - left + 1)

    def place(self, row: int | None, column: int) -> str:
        """Name a cell as a spreadsheet does. The row `None` is that of the headings."""
        number = self.header if row is None else self.numbers[row]
        return f"cell {get_column_letter(column + 1)}{number}"

    def said(self, column: int) -> Meaning:
        return meaning(self.headings[column])

    def columns(self, test: Callable[[str], bool]) -> list[int]:
        return [at for at, heading in enumerate(self.headings) if test(heading)]

    def filled(self, columns: Iterable[int] | None = None) -> list[int]:
        """Return those of the columns that hold anything."""
        columns = range(len(self.headings)) if columns is None else columns
        return [at for at in columns if any(cells[at] for cells in self.rows)]

    def only_filled(self, test: Callable[[str], bool]) -> int | None:
        found = self.filled(self.columns(test))
        for other in found[1:]:
            raise InputError(
                f"{self.place(None, other)}: {self.headings[other]!r:.40} says the same as "
                f"{self.headings[found[0]]!r:.40}; keep one"
            )
        return found[0] if found else None

    def rows_by_name(self, names: "Names", column: int, used: Sequence[int]) -> dict[int, int]:
        """Return each thing's row. A row that says nothing is passed over, whatever it names."""
        found: dict[int, int] = {}
        for row, cells in enumerate(self.rows):
            if any(cells[at] for at in used):
                place = self.place(row, column)
                if (at := names.require(cells[column], place)) in found:
                    raise InputError(f"{place}: {cells[column]!r:.40} is listed twice")
                if at is not None:
                    found[at] = row
        return found

    def column(self, column: int, rows: dict[int, int], count: int) -> JobColumn:
        """Put a column into the order of the table of times."""
        cells = [self.rows[rows[at]][column] if at in rows else "" for at in range(count)]

        def place(at: int) -> str:
            return self.place(rows.get(at), column)

        return JobColumn(self.headings[column], cells, place, self.title)

    def announce_unused(self, used: Iterable[int | None], hints: Hints) -> None:
        unused = self.filled(sorted(set(range(len(self.headings))) - set(used)))
        if labels := [self.headings[at] or f"column {get_column_letter(at + 1)}" for at in unused]:
            hints.notices.append(f"ignored, on sheet {self.title!r}: {listed(labels)}")


class Names:
    """The jobs, the machines or the factories, found by name whatever its case or accents."""

    def __init__(
        self, kind: str, names: Sequence[str] | None, count: int, left_out: Iterable[str] = ()
    ) -> None:
        self.kind = kind
        self.names = list(names or map(str, range(1, count + 1)))
        self._places = {folded(name): at for at, name in enumerate(self.names)}
        self._places |= {as_cell(name): at for at, name in enumerate(self.names)}
        self._left_out = set(map(folded, left_out))

    def __len__(self) -> int:
        return len(self.names)

    def find(self, name: str) -> int | None:
        found = self._places.get(name, self._places.get(folded(name)))
        number = folded(name).removeprefix(self.kind).strip()
        if found is None and self.kind == "factory" and number.isascii() and number.isdigit():
            # The template's headings number the factories, and stay when those get names.
            numbered = any(map(str.isdigit, "".join(self.names)))
            if not numbered and len(number) < 5 and 1 <= int(number) <= len(self):
                return int(number) - 1
        return self._places.get(number) if found is None and number.isdigit() else found

    def require(self, name: str, place: str) -> int | None:
        """Return its position, or `None` if the user had it left out of the table of times."""
        if (found := self.find(name)) is not None or (name and folded(name) in self._left_out):
            return found
        if not name:
            raise InputError(f"{place}: the {self.kind}'s name is missing")
        near = get_close_matches(name, self.names[:5000], 1)
        advice = f"is it {near[0]!r:.40}?" if near else f"there are {listed(self.names)}"
        if not self.names:
            advice = "list them on a sheet Factories"
        raise InputError(f"{place}: {name!r:.40} is no {self.kind}; {advice}")
