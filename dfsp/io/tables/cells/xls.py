"""The cells of an xls file, through xlrd, which shows errors and what is hidden."""

import io
from datetime import timedelta
from typing import Any

import xlrd

from dfsp.io.tables.cells.sheet import Sheet, require_cells


def load(data: bytes) -> list[Sheet]:
    """Return every sheet of the workbook."""
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return [_sheet(book, found) for found in book.sheets()]


def _sheet(book: Any, found: Any) -> Sheet:
    require_cells(sum(map(found.row_len, range(found.nrows))))
    sheet = Sheet([], found.name, hidden=bool(found.visibility))
    sheet.fill({at + 1: [_value(book, c) for c in found.row(at)] for at in range(found.nrows)})
    sheet.hidden_rows = {at + 1 for at, row in found.rowinfo_map.items() if row.hidden}
    sheet.hidden_columns = {at + 1 for at, column in found.colinfo_map.items() if column.hidden}
    for top, bottom, left, right in found.merged_cells:
        sheet.merged.append((top + 1, left + 1, bottom, right))
    return sheet


def _value(book: Any, cell: Any) -> object:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#N/A")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype != xlrd.XL_CELL_DATE:
        return cell.value
    shown = book.format_map[book.xf_list[cell.xf_index].format_key].format_str.lower()
    if "y" in shown or "d" in shown.replace("[red]", ""):
        return xlrd.xldate_as_datetime(cell.value, book.datemode)
    return timedelta(days=cell.value)
