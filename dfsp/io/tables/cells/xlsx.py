"""The cells of an xlsx file, and what a person sees of them: which are merged, and which hidden."""

import io
import re
import warnings
from datetime import datetime
from typing import Any

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.utils import range_boundaries
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from dfsp.core.errors import InputError
from dfsp.io.tables.cells.contents import as_cell, has_time_of_day
from dfsp.io.tables.cells.sheet import Sheet, require_cells
from dfsp.io.tables.cells.units import is_unit
from dfsp.io.tables.cells.vocabulary import says

# Our workbooks state their layout as the document's version. Layout 1 stated none.
LAYOUT_MARK, LAYOUT = "dfsp layout ", 4
DATE_FORMAT = "yyyy-mm-dd hh:mm"

_MOST_COLUMNS = 16_384
_TRUE = ("1", "true")


class _Parser(WorkSheetParser):
    """openpyxl's own parser. Its public streaming mode tells nothing of merged or hidden cells."""

    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell: dict[str, Any] = super().parse_cell(element)
        formula = element.find(FORMULA_TAG)
        # A formula with no saved result looks blank, and must not be taken for that.
        if cell["value"] is None and formula is not None and element.get("t") != "str":
            cell["value"] = f"={formula.text or ''}"
        return cell


def load(data: bytes) -> list[Sheet]:
    """Return every sheet of the workbook."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # they are about styles and extensions
        book: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        _require_known_layout(book.properties.version or "")
        sheets: list[Sheet] = []
        for worksheet in book.worksheets:
            used = sum(len(cells) for sheet in sheets for _, cells in sheet.rows)
            sheets.append(_sheet(book, worksheet, used))
        return sheets


def _require_known_layout(version: str) -> None:
    layout = version.removeprefix(LAYOUT_MARK)
    if layout != version and int(layout) > LAYOUT:
        raise InputError(
            f"its layout is {layout}, and this dfsp reads up to {LAYOUT}; upgrade dfsp"
        )


def _sheet(book: Any, worksheet: Any, cells_so_far: int) -> Sheet:
    sheet = Sheet([], title=worksheet.title, hidden=worksheet.sheet_state != "visible")
    sheet.untouched = worksheet.max_row is None  # spreadsheets state a size, and we do not
    midnights: list[tuple[list[str], dict[str, Any]]] = []
    timed_columns, styles = set(), {}
    with worksheet._get_source() as source:
        parser = _Parser(
            source,
            worksheet._shared_strings,
            data_only=True,
            epoch=book.epoch,
            date_formats=book._date_formats,
            timedelta_formats=book._timedelta_formats,
        )
        for number, found in parser.parse():
            texts = {cell["column"]: text for cell in found if (text := as_cell(cell["value"]))}
            cells_so_far += max(len(found), *texts, 0) + 1
            require_cells(cells_so_far)
            if texts:
                sheet.rows.append((number, [texts.get(at + 1, "") for at in range(max(texts))]))
            for cell in found:
                if has_time_of_day(cell["value"]):
                    timed_columns.add(cell["column"])
                elif isinstance(cell["value"], datetime):
                    midnights.append((sheet.rows[-1][1], cell))
                elif isinstance(cell["value"], int | float):
                    styles[cell["column"], cell["style_id"]] = cell
    shown_in: dict[int, set[str]] = {}
    for (column, _), cell in styles.items():
        literal = re.search(r'"([^"]+)"', ReadOnlyCell(worksheet, **cell).number_format)
        shown_in.setdefault(column, set()).add(literal[1].strip() if literal else "")
    sheet.units = {
        at: max(own) for at, own in shown_in.items() if len(own) == 1 and is_unit(max(own))
    }
    ours = sheet.drop_help()
    for cells, cell in midnights:
        # Programs give bare dates a format with hours too, so that alone shows no time of day.
        shown = ReadOnlyCell(worksheet, **cell).number_format.replace("\\", "").lower()
        timed = cell["column"] in timed_columns or (ours and shown == DATE_FORMAT)
        # A break that starts at a time of day ends at one.
        timed |= says(sheet.title, "breaks") and ":" in "".join(cells[: cell["column"] - 1][-1:])
        cells[cell["column"] - 1] = as_cell(cell["value"], timed=timed and "h" in shown)
    for number, row in parser.row_dimensions.items():
        if row.get("hidden") in _TRUE:
            sheet.hidden_rows.add(int(number))
    for group in parser.column_dimensions.values():
        if group.get("hidden") in _TRUE:
            last = min(int(group.get("max", group["min"])), _MOST_COLUMNS)
            sheet.hidden_columns.update(range(int(group["min"]), last + 1))
    for merged in parser.merged_cells.mergeCell if parser.merged_cells else []:
        left, top, right, bottom = (edge or 1 for edge in range_boundaries(merged.ref))
        sheet.merged.append((top, left, bottom, right))
    return sheet
