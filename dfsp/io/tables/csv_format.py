"""CSV and its kin: commas, semicolons, tabs, bars or spaces."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.io.draft import Draft, Hints
from dfsp.io.tables.cells import written
from dfsp.io.tables.contents import is_time
from dfsp.io.tables.grid import MOST_CELLS, Row, Sheet, require_cells
from dfsp.io.tables.table import PastedReader, read_table
from dfsp.io.tables.vocabulary import in_series
from dfsp.io.text import about, read_text

_DECLARED = re.compile(r'\s*"?sep=(.)"?[^\w\n]*\n', re.IGNORECASE)
_SEPARATORS = ";\t|,"  # where several are common, the comma is more likely a decimal mark
_FORMULA = re.compile(r"'*[\s]*[=+\-@]")


def read(text: str, hints: Hints, read_pasted: PastedReader) -> Draft:
    separator, rows = split(text)
    _require_size(text, separator)
    sheet = Sheet(
        _without_comments([row for row in rows if _has_content(row[1])], separator, hints),
        row_word="line",
        # Where commas part the cells, a point is a decimal point. Elsewhere it may mark thousands.
        usual_mark=None if separator in ";\t" else "point",
        spaced=separator == " ",
    )
    return read_pasted(sheet, hints) or read_table(sheet, hints)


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


def _without_comments(rows: list[Row], separator: str, hints: Hints) -> list[Row]:
    """Drop the lines that begin with `# `, but not a header such as NumPy writes, `# M1,M2`."""
    kept: list[Row] = []
    comments = []
    for at, (number, cells) in enumerate(rows):
        marked = cells[0] == "#" if separator == " " else cells[0].startswith("# ")
        if marked and not kept and (below := rows[at + 1 : at + 2]):
            short = all(cell.count(" ") < 3 for cell in cells)
            labels = all(in_series(cells[2:])) if separator == " " else short
            marked = not (labels and len(cells) == len(below[0][1]) and is_time(below[0][1][-1]))
        if marked and (separator == " " or len(cells) == 1 or not all(map(is_time, cells[1:]))):
            comments.append(number)
        else:
            kept.append((number, cells))
    if comments:
        more = f" and {len(comments) - 1} more" if len(comments) > 1 else ""
        hints.notices.append(f"skipped as comments: line {comments[0]}{more}")
    return kept


def split(text: str, heading: str | None = None) -> tuple[str, Iterator[Row]]:
    """Find the separator, beside a known heading if there is one, and return it with the rows."""
    if declared := _DECLARED.match(text):
        rest = "\n" * declared[0].count("\n") + text[declared.end() :]
        return declared[1], _rows(rest, declared[1])
    sample = [line for line in text[:200_000].split("\n") if line.strip()]
    sample = [line for line in sample if not line.startswith("# ")] or sample
    if heading:
        sample = [line for line in sample if heading in line.casefold() and _marks(line)][:1]
    found = [_marks(line) for line in sample]
    common = [
        mark for mark in _SEPARATORS if 2 * sum(mark in marks for marks in found) > len(found)
    ]
    last = [mark for mark in _SEPARATORS if any(mark in marks for marks in found[-2:])]
    separator = next(iter(common or last), "," if heading else " ")
    return separator, _rows(text, separator)


def _marks(line: str) -> set[str]:
    """Return the separators in a line, apart from those in quotes and tabs that only pad."""
    bare = re.sub(r'"[^"]*"', "x", line.strip(" "))
    if "," in bare:
        bare = bare.strip().replace(",\t", ",").replace("\t,", ",")
    return set(bare) & set(_SEPARATORS)


def read_records(path: Path, required: Sequence[str]) -> list[tuple[str, dict[str, str]]]:
    """Read a CSV file with a header. Each record comes with its place, and has lower-case keys."""
    with about(path):
        rows = (
            (number, cells)
            for number, cells in split(read_text(path), required[0])[1]
            if any(cells)
        )
        for _, cells in rows:  # a title may come first
            header = [cell.casefold() for cell in cells]
            if set(required) <= set(header):
                break
        else:
            raise InputError(f"no line has the headings {', '.join(required)}")
        records = []
        for number, cells in rows:
            record = dict(zip(header, cells, strict=False))
            if any(cells[len(header) :]):
                raise InputError(f"line {number}: more cells than headings; quote any with a comma")
            if len(cells) < len(header) - header.count(""):
                raise InputError(
                    f"line {number}: fewer cells than headings; is the file cut short?"
                )
            if blank := [name for name in required if not record.get(name)]:
                raise InputError(f"line {number}: {blank[0]} is blank")
            records.append((f"{path}: line {number}", record))
        return records


def _rows(text: str, separator: str) -> Iterator[Row]:
    if separator in '"\n':
        raise InputError(f"line 1: {separator!r} cannot separate cells")
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            yield (
                reader.line_num,
                [_unguarded(cell) if "'" in cell else cell.strip() for cell in cells],
            )
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}; is a quote left open?") from None


def _unguarded(cell: str) -> str:
    cell = cell.strip()
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def to_csv(rows: Iterable[Sequence[object]]) -> str:
    """Write rows. Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    out = io.StringIO()
    csv.writer(out).writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row]
        for row in rows
    )
    text = out.getvalue()
    return text if text.isascii() else "\ufeff" + text  # or Excel would not take it for UTF-8


def header_rows(instance: Instance, captioned: bool) -> list[list[str]]:
    """Return the header. A caption over the machines leaves no doubt that they hold times."""
    names = [f"Machine {name}" if name.isdigit() else name for name in instance.machine_names]
    caption = ["", "Processing time", *[""] * (len(names) - 1)]
    return [caption, ["Job", *names]] if captioned else [["Job", *names]]


def write(instance: Instance, captioned: bool = False) -> str:
    rows = zip(instance.job_names, instance.ticks.tolist(), strict=True)
    body = [[name, *written(ticks, instance.time_unit)] for name, ticks in rows]
    return to_csv([*header_rows(instance, captioned), *body])
