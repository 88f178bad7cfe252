"""Telling a workbook by its first bytes, and loading it with the library for its format."""

import io
import zipfile
from contextlib import suppress

from dfsp.io.tables.cells.sheet import Sheet

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OFFICE))


def load_workbook(data: bytes, notices: list[str]) -> list[Sheet]:
    """Return the sheets of an xlsx, xls, xlsb or ods file that are not empty."""
    names: list[str] = []
    with suppress(Exception), zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()  # if it is damaged, its reader will say so
    if data.startswith(_OLD_OFFICE) or {"content.xml", "xl/workbook.bin"}.intersection(names):
        from dfsp.io.tables.cells import spreadsheets

        sheets = spreadsheets.load(data, notices, is_ods="content.xml" in names)
    else:
        from dfsp.io.tables.cells import xlsx

        sheets = xlsx.load(data)
    return [sheet for sheet in sheets if sheet.rows]
