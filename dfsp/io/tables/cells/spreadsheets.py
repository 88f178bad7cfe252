"""The cells of xls, xlsb and ods files, through python-calamine."""

import io
import re

from python_calamine import CalamineWorkbook, PasswordError, SheetVisibleEnum

from dfsp.core.errors import InputError
from dfsp.io.tables.cells.contents import as_cell, has_time_of_day
from dfsp.io.tables.cells.sheet import Sheet, require_cells


def load(data: bytes, notices: list[str], *, is_ods: bool) -> list[Sheet]:
    notices.append(
        "in this format dfsp cannot see hidden rows and columns, and a formula's error or a "
        "merged cell may look blank; if there are any, save it as xlsx"
    )
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return [
            _sheet(book, about.name, about.visible != SheetVisibleEnum.Visible, is_ods)
            for about in book.sheets_metadata
        ]
    except (InputError, KeyboardInterrupt):
        raise
    except PasswordError:
        raise InputError("it is protected by a password; save it without one") from None
    except BaseException as error:  # a panic in the library is no `Exception`
        cause = " ".join(str(error).split())[:100]
        raise InputError(f"it is damaged, or not a workbook ({cause})") from None


def _sheet(book: CalamineWorkbook, title: str, hidden: bool, is_ods: bool) -> Sheet:
    # The library knows of no merged cells in ods, and refuses to be asked for them.
    found = book.get_sheet_by_name(title, load_merged_cells=not is_ods)
    sheet = Sheet([], title, hidden)
    require_cells((found.total_height + 1) * (found.total_width + 1))
    values = found.to_python(skip_empty_area=False)
    timed = {at for row in values for at, value in enumerate(row) if has_time_of_day(value)}
    for number, row in enumerate(values, 1):
        cells = [as_cell(_as_clock(value), timed=at in timed) for at, value in enumerate(row)]
        if any(cells):
            sheet.rows.append((number, cells))
    sheet.drop_help()
    for (top, left), (bottom, right) in [] if is_ods else found.merged_cell_ranges:
        sheet.merged.append((top + 1, left + 1, bottom + 1, right + 1))
    return sheet


def _as_clock(value: object) -> object:
    """In ods, a duration of a day or more comes as its ISO text."""
    parts = isinstance(value, str) and re.fullmatch(r"PT(\d+)H(\d\d)M([\d.]+)S", value)
    return ":".join(parts.groups()) if parts else value
