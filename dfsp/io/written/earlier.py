"""What a file holds, as far as that decides whether a new result may take its place."""

import json
import zipfile
from pathlib import Path

from dfsp.io import ledger

RESULT = "result"  # the ledger's kind

_TIMETABLE_COLUMNS = ("factory", "job", "machine", "start", "end", "switch_on", "switch_off")
_RESULT_SHEETS = ("Timetable", "Machines", "Factories", "Summary")


def is_result(path: Path) -> bool:
    """Say whether a file began as a result of any release, even if it has been edited since."""
    if ledger.is_recorded(path, RESULT):
        return True
    try:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                workbook = archive.read("xl/workbook.xml").decode()
            return all(f'name="{title}"' in workbook for title in _RESULT_SHEETS)
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            header = file.readline(1000)
    except (OSError, KeyError, ValueError, zipfile.BadZipFile):
        return False
    is_timetable = all(column in header for column in _TIMETABLE_COLUMNS)
    return is_timetable or _document(path).keys() >= {"dfsp", "status", "sequences"}


def holds_a_plan(path: Path) -> bool:
    """Say whether a file is a JSON result with a schedule."""
    return _document(path).get("sequences") is not None


def _document(path: Path) -> dict[str, object]:
    try:
        document = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}
    return document if isinstance(document, dict) else {}
