"""CSV and its kin: commas, semicolons, tabs, bars or spaces."""

import csv
import io
import re
from collections.abc import Iterator

from dfsp.core.errors import InputError
from dfsp.io.tables.cells.contents import is_time
from dfsp.io.tables.cells.sheet import MOST_CELLS, Row, Sheet, require_cells
from dfsp.io.tables.cells.vocabulary import in_series

FORMULA = re.compile(r"'*[\s]*[=+\-@]")

_LONG_WORD = re.compile(r"(\w{30})\w+")
_DECLARED = re.compile(r'\s*"?sep=(.)"?[^\w\n]*\n', re.IGNORECASE)
_SEPARATORS = ";\t|,"
_SAMPLE_LINES = 40


def load(text: str, notices: list[str], *, untouched: bool = False) -> Sheet:
    separator, rows = split(text)
    _require_size(text, separator)
    # Where commas part the cells, a point is a decimal point. Elsewhere it may mark thousands.
    usual = None if separator in ";\t" else "point"
    sheet = Sheet([], is_text=True, usual_mark=usual, spaced=separator == " ")
    sheet.untouched = untouched and separator == ","
    _take_rows([row for row in rows if _has_content(row[1])], sheet, notices)
    return sheet


def _has_content(cells: list[str]) -> bool:
    """Whether a line is more than blank, or a rule of dashes under the header."""
    return bool("".join(cells).strip("-=+:"))


def _require_size(text: str, separator: str) -> None:
    """Count the cells before making them, which would take many seconds in a file too large."""
    if text.count(separator) + 2 * text.count("\n") > MOST_CELLS:
        if '"' in text:
            text = "x".join(text.split('"')[::2])
        while separator == " " and "  " in text:
            text = text.replace("    ", " ").replace("  ", " ")
        require_cells(text.count(separator) + 2 * text.count("\n"))


def _take_rows(rows: list[Row], sheet: Sheet, notices: list[str]) -> None:
    """Set aside the lines that begin with `# `, but not a header as NumPy writes it: `# M1,M2`."""
    comments = []
    for at, (number, cells) in enumerate(rows):
        marked = cells[0] == "#" if sheet.spaced else cells[0].startswith("# ")
        if marked and not sheet.rows and (below := rows[at + 1 : at + 2]):
            short = all(cell.count(" ") < 3 for cell in cells)
            labels = all(in_series(cells[2:])) if sheet.spaced else short
            marked = not (labels and len(cells) == len(below[0][1]) and is_time(below[0][1][-1]))
        if marked and (
            sheet.spaced
            or len(cells) == 1
            or not all(map(is_time, filter(None, cells[1:])))
            or not cells[1]
        ):
            comments.append(number)
            sheet.comments.append(" ".join(cells))
        else:
            sheet.rows.append((number, cells))
    if comments:
        more = f" and {len(comments) - 1} more" if len(comments) > 1 else ""
        notices.append(f"skipped as comments: row {comments[0]}{more}")


def split(text: str, heading: str | None = None) -> tuple[str, Iterator[Row]]:
    """Find the separator, beside a known heading if there is one, and return it with the rows."""
    if declared := _DECLARED.match(text):
        rest = "\n" * declared[0].count("\n") + text[declared.end() :]
        return declared[1], _rows(rest, declared[1])
    from clevercsv import Detector

    lines = [line for line in text[:200_000].split("\n") if not line.startswith("# ")]
    if heading:
        lines = [line for line in lines if heading in line.casefold()][:1]
    sample = "\n".join([line for line in lines if line.strip()][:_SAMPLE_LINES])
    sample = _LONG_WORD.sub(r"\1", sample)  # the detector takes quadratic time in a word's length
    dialect = Detector().detect(sample, list(_SEPARATORS))
    separator = (dialect and dialect.delimiter) or ("," if heading else " ")
    return separator, _rows(text, separator)


def _rows(text: str, separator: str) -> Iterator[Row]:
    if separator in '"\n':
        raise InputError(f"row 1: {separator!r} cannot separate cells")
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            yield (
                reader.line_num,
                [_unguarded(cell) if "'" in cell else cell.strip() for cell in cells],
            )
    except csv.Error as error:
        raise InputError(f"row {reader.line_num}: {error}; is a quote left open?") from None


def _unguarded(cell: str) -> str:
    cell = cell.strip()
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell
