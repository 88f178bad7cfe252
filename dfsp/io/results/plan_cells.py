"""All that the reader of plans takes from `dfsp.io.tables`: cells, and what a heading means."""

from typing import NamedTuple

from dfsp.io.draft import Hints
from dfsp.io.tables.cells import text_files, vocabulary
from dfsp.io.tables.cells.workbooks import is_workbook, load_workbook
from dfsp.io.text import decode

_POSITION_STEMS = ("posicion", "posicao", "posizione", "pozycja", "pozisyon", "位置")


class Cells(NamedTuple):
    title: str | None  # a worksheet's
    rows: list[tuple[int, list[str]]]  # each with its number in the file
    point_is_decimal: bool  # so that 1.250 cannot have thousands


def read_sheets(data: bytes) -> list[Cells]:
    """Return a workbook's visible sheets, or the one table of a text."""
    if is_workbook(data):
        sheets = load_workbook(data)
        return [Cells(one.title, one.rows, True) for one in sheets if not one.hidden]
    text = decode(data, Hints())
    # In our own timetable the header shows the separator, whatever marks the cells have.
    separator, rows = text_files.split(text, "factory" if text.startswith("factory,") else None)
    return [Cells(None, list(rows), separator not in ";\t")]


def role_of(heading: str) -> str | None:
    """Name a column's role in a plan. `other` has none there, and `None` is an unknown word."""
    said = vocabulary.meaning(heading)
    for role in ("start", "end"):
        if said.only(role, beside=vocabulary.TIMES | {"other", "job"}):
            return role
    if said.only("step", beside=("id", "job", "line", "factory")):
        return "position"
    if vocabulary.folded(heading).startswith(_POSITION_STEMS):
        return "position"
    for role in ("factory", "job", "machine", "line", "priority"):
        if said.only(role, beside=("id", "description")):
            return role
    if said.only("id", "description"):
        return "name"
    return "other" if said.senses else None
