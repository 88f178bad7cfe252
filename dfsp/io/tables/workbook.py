"""Excel workbooks: the times on one sheet, and perhaps the factories and their costs on another."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.io.draft import Draft, Hints, listed
from dfsp.io.tables import vocabulary
from dfsp.io.tables.cells import as_cell, is_number, parse_numbers
from dfsp.io.tables.csv_format import machine_headings
from dfsp.io.tables.grid import MOST_CELLS, Row, make_grid
from dfsp.io.tables.table import read_table
from dfsp.io.text import about

MAX_UNPACKED_BYTES = 256 << 20
MAX_SHEET_ROWS = 1_048_576

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def read(data: bytes, hints: Hints) -> Draft:
    sheets = _load(data, data_only=True)
    # A formula with no saved result looks blank. It must not become a zero, or be called missing.
    if hints.blanks is None:
        with suppress(InputError):
            return _read(sheets, hints)
    for title, rows in _load(data, data_only=False).items():
        _restore_formulas(sheets[title], rows)
    return _read(sheets, hints)


def _read(sheets: dict[str, list[Row]], hints: Hints) -> Draft:
    costs = [title for title, rows in sheets.items() if _lists_factories(title, rows)]
    tables = [title for title, rows in sheets.items() if title not in costs and _has_times(rows)]
    if not tables:
        raise InputError(
            "no sheet holds times (formulas count only once a spreadsheet has saved them)"
        )
    if len(costs) > 1:
        raise InputError(f"more than one sheet lists factories: {listed(costs)}; keep one")
    title = hints.choose(tables, tables, "sheets of numbers")
    if unused := [name for name, rows in sheets.items() if rows and name not in (*tables, *costs)]:
        hints.notices.append(f"ignored sheets: {listed(unused)}")
    with about(f"sheet {title!r}"):
        draft = read_table(make_grid(sheets[title], hints, "row"), hints, None)
    if costs:
        with about(f"sheet {costs[0]!r}"):
            _read_factories(sheets[costs[0]], draft, hints)
    return draft


def _load(data: bytes, data_only: bool) -> dict[str, list[Row]]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MB"
                )
        return _sheets(data, data_only)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        cause = " ".join(str(error).split())[:100]
        raise InputError(f"it is damaged, or not an xlsx workbook ({cause})") from None


def _sheets(data: bytes, data_only: bool) -> dict[str, list[Row]]:
    sheets: dict[str, list[Row]] = {}
    cells = 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # they are about styles and extensions
        book: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
            rows = sheets[sheet.title] = []
            for number, values in enumerate(sheet.values, 1):
                cells += len(values) + 1
                if cells > MOST_CELLS:
                    raise InputError(f"it is above the limit of {MOST_CELLS:,} cells")
                if any(line := [as_cell(value) for value in values]):
                    rows.append((number, line))
    return sheets


def _restore_formulas(values: list[Row], formulas: list[Row]) -> None:
    lines = dict(values)
    for number, line in formulas:
        saved = lines.get(number, [])
        saved[:] = [value or formula for value, formula in zip(saved, line, strict=False)]


def _has_times(rows: list[Row]) -> bool:
    return any(is_number(cell) for _, line in rows for cell in line)


def _lists_factories(title: str, rows: list[Row]) -> bool:
    top = [cell for _, line in rows[:5] for cell in line]
    if any(map(vocabulary.corner_rows, top)) or any(map(vocabulary.names_machine, top)):
        return False
    named = vocabulary.mentions_factories(title) or vocabulary.mentions_cost(title)
    return bool(rows) and (named or any(map(vocabulary.heads_factories, top)))


def _read_factories(rows: list[Row], draft: Draft, hints: Hints) -> None:
    own = Hints(decimal=hints.decimal, notices=hints.notices)
    grid = make_grid(rows, own, "row")
    if len(grid.body) > 1 and vocabulary.is_summary(grid.body[-1][0]):
        grid.drop_row(-1)
    columns = range(len(grid.column_places))
    header = grid.header or [""] * len(columns)
    named = [at for at in columns if vocabulary.heads_factories(header[at])]
    named = named or [at for at in columns if not any(map(is_number, grid.column(at)))]
    rest = [at for at in columns if at not in named[:1]]
    priced = [at for at in rest if vocabulary.mentions_cost(header[at])] or rest
    if len(priced) != 1:
        raise InputError("it needs one column of costs, headed Cost, beside one headed Factory")
    if ignored := [header[at] for at in rest if at not in priced]:
        hints.notices.append(f"ignored, of the factories: {listed(ignored)}")
    cells = [[cell] for cell in grid.column(priced[0])]
    weights = parse_numbers(cells, lambda row, _: grid.place(row, priced[0]), own, usual=None)
    draft.weights = [weight for (weight,) in weights]
    draft.factory_names = grid.column(named[0]) if named else None


def write_sheets(path: Path, sheets: Mapping[str, Sequence[Sequence[object]]]) -> None:
    """Write tables whose first row is a header. Text stays text, even if it begins with `=`."""
    if any(len(rows) > MAX_SHEET_ROWS for rows in sheets.values()):
        raise InputError(f"a sheet cannot hold more than {MAX_SHEET_ROWS:,} rows; write CSV")
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet: Any = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for at, column in enumerate(zip(*rows[:200], strict=True), 1):
            longest = max(len(f"{v:.6g}" if isinstance(v, float) else str(v)) for v in column)
            sheet.column_dimensions[get_column_letter(at)].width = min(max(longest, 7) + 3, 50)
        for at, row in enumerate(rows):
            sheet.append(_cells(sheet, row, bold=at == 0))
    book.save(path)


def _cells(sheet: Any, row: Iterable[object], bold: bool) -> list[object]:
    cells: list[object] = []
    for value in row:
        if isinstance(value, str):
            cell = WriteOnlyCell(sheet, _NOT_XML.sub("\ufffd", value))
            cell.data_type = "s"
            if bold:
                cell.font = Font(bold=True)
            value = cell
        cells.append(value)
    return cells


def write(instance: Instance, path: Path) -> None:
    jobs = zip(instance.job_names, instance.times.tolist(), strict=True)
    times = [["Job", *machine_headings(instance)], *([name, *row] for name, row in jobs)]
    factories = zip(instance.factory_names, instance.weights, strict=True)
    write_sheets(
        path, {"Times": times, "Factories": [("Factory", "Cost per unit of time"), *factories]}
    )
