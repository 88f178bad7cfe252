"""Telling a workbook by its first bytes, and loading it in its format."""

import io
import zipfile

from dfsp.core.errors import InputError
from dfsp.io.tables.cells.sheet import Sheet

MAX_UNPACKED_BYTES = 256 << 20

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


def is_workbook(data: bytes) -> bool:
    """Whether these are the bytes of a workbook, and not of a text."""
    return data.startswith((_ZIP, _OLD_OFFICE))


def load_workbook(data: bytes) -> list[Sheet]:
    """Return the sheets of an xlsx, xls or ods file that are not empty."""
    try:
        return [sheet for sheet in _load(data) if sheet.rows]
    except InputError:
        raise
    except Exception as error:  # the libraries let through whatever their parsers raise
        cause = " ".join(str(error).split())[:100]
        if _ENCRYPTED in data or "encrypted" in cause:
            raise InputError("it is protected by a password; save it without one") from None
        raise InputError(f"it is damaged, or not a workbook ({cause})") from None


def _load(data: bytes) -> list[Sheet]:
    if data.startswith(_OLD_OFFICE):
        from dfsp.io.tables.cells import xls

        return xls.load(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MB")
        if "xl/workbook.bin" in archive.namelist():
            raise InputError("dfsp does not read xlsb; save it as xlsx")
        if "content.xml" in archive.namelist():
            from dfsp.io.tables.cells import ods

            return ods.load(archive.read("content.xml"))
    from dfsp.io.tables.cells import xlsx

    return xlsx.load(data)
