"""Writing tables as the sheets of an xlsx file."""

import io
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from dfsp.core.errors import InputError
from dfsp.io.tables.cells import xlsx
from dfsp.io.written.numbers import Money

MAX_SHEET_ROWS = 1_048_576

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_HELP_WIDTH = 110  # in characters
_LINE_HEIGHT = 15  # in points
_DEFAULT_WIDTH = 9
_FILTER_WIDTH = 5  # what a heading needs beside its text, for the button


def write_sheets(
    path: Path,
    sheets: Mapping[str, Sequence[Sequence[object]]],
    help_lines: Mapping[str, str] | None = None,
    filtered: Collection[str] = (),
) -> None:
    """Write tables whose first row is a header. Text stays text, even if it begins with `=`."""
    if any(len(rows) >= MAX_SHEET_ROWS for rows in sheets.values()):
        raise InputError(f"a sheet cannot hold more than {MAX_SHEET_ROWS:,} rows; write CSV")
    book = openpyxl.Workbook(write_only=True)
    book.properties.version = f"{xlsx.LAYOUT_MARK}{xlsx.LAYOUT}"
    # On a full disk, whatever openpyxl left open would print a traceback as it is collected.
    content = io.BytesIO()
    try:
        for title, rows in sheets.items():
            sheet: Any = book.create_sheet(title)
            _fill(sheet, rows, (help_lines or {}).get(title), filtered=title in filtered)
        book.save(content)
    except OSError:
        with suppress(Exception):
            sheet.close()
        raise
    path.write_bytes(content.getvalue())


def _fill(sheet: Any, rows: Sequence[Sequence[object]], text: str | None, filtered: bool) -> None:
    sheet.freeze_panes = "A3" if text else "A2"
    widths = [_width(column) for column in zip(*rows[:200], strict=True)]
    if filtered:
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(widths))}{len(rows)}"
        widths = [max(w, len(str(h)) + _FILTER_WIDTH) for w, h in zip(widths, rows[0], strict=True)]
    for at, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(at)].width = width
    if text:
        _add_help(sheet, text, widths)
    for at, row in enumerate(rows):
        sheet.append(_cells(sheet, row, bold=at == 0))
    sheet.close()


def _width(column: Sequence[object]) -> int:
    longest = max(len(_as_shown(value)) for value in column)
    # A date that does not fit shows as ####.
    return min(
        max(
            longest,
            15 if str(column[0]).endswith((" date", "Start", "End", "Deadline", "Moment")) else 7,
        )
        + 3,
        50,
    )


def _as_shown(value: object) -> str:
    if isinstance(value, Money):
        return f"{value:,.2f}"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _add_help(sheet: Any, text: str, widths: list[int]) -> None:
    """Wrap the help in one cell, merged over as many columns as a screen shows."""
    across, columns = 0, 0
    while across < _HELP_WIDTH:
        across += widths[columns] if columns < len(widths) else _DEFAULT_WIDTH
        columns += 1
    sheet.merged_cells.add(f"A1:{get_column_letter(columns)}1")
    sheet.row_dimensions[1].height = _LINE_HEIGHT * (len(text) // _HELP_WIDTH + 1) + 6
    cell = WriteOnlyCell(sheet, text)
    cell.font = Font(italic=True, color="555555")
    cell.alignment = Alignment(wrap_text=True, vertical="top")
    sheet.append([cell])


def _cells(sheet: Any, row: Iterable[object], bold: bool) -> list[object]:
    cells: list[object] = []
    for value in row:
        if isinstance(value, str):
            cell = WriteOnlyCell(sheet, _NOT_XML.sub("\ufffd", value))
            cell.data_type = "s"
            if bold:
                cell.font = Font(bold=True)
            value = cell
        elif isinstance(value, datetime):
            cell = WriteOnlyCell(sheet, value)
            cell.number_format = "yyyy-mm-dd hh:mm" + ":ss" * bool(value.second)
            value = cell
        elif isinstance(value, Money):
            cell = WriteOnlyCell(sheet, float(value))
            cell.number_format = "#,##0.00"
            value = cell
        cells.append(value)
    return cells
