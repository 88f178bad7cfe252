"""The cells of an ods file, from its XML. The libraries either hide or unfold what is blank."""

import re
from collections.abc import Iterator
from datetime import datetime
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from dfsp.io.tables.cells.sheet import Sheet, require_cells

_URN = "{urn:oasis:names:tc:opendocument:xmlns:"
_OFFICE, _TABLE, _TEXT, _STYLE = (f"{_URN}{n}:1.0}}" for n in ("office", "table", "text", "style"))
_MOST_LINES = 1 << 20  # a sheet's last rows or columns may be hidden all at once


def load(content: bytes) -> list[Sheet]:
    """Return every sheet in the workbook's `content.xml`."""
    root = ElementTree.fromstring(content)
    unseen = {
        style.get(f"{_STYLE}name")
        for style in root.iter(f"{_STYLE}style")
        if any(part.get(f"{_TABLE}display") == "false" for part in style)
    }
    sheets = []
    for table in root.iter(f"{_TABLE}table"):
        hidden = table.get(f"{_TABLE}style-name", "") in unseen
        sheets.append(Sheet([], table.get(f"{_TABLE}name", ""), hidden))
        _fill(sheets[-1], table)
    return sheets


def _fill(sheet: Sheet, table: Element) -> None:
    for numbers, column in _numbered(table.iter(f"{_TABLE}table-column"), "columns"):
        if _is_hidden(column):
            sheet.hidden_columns.update(numbers[:_MOST_LINES])
    rows: dict[int, list[object]] = {}
    count = 0
    for numbers, row in _numbered(table.iter(f"{_TABLE}table-row"), "rows"):
        values = _values(row, numbers[0], sheet)
        if not values:
            continue
        count += len(values) * len(numbers)
        require_cells(count)
        rows |= dict.fromkeys(numbers, values)
        if _is_hidden(row):
            sheet.hidden_rows.update(numbers)
    sheet.fill(rows)


def _numbered(elements: Iterator[Element], kind: str) -> Iterator[tuple[range, Element]]:
    """One element may stand for many rows, columns or cells."""
    first = 1
    for element in elements:
        count = int(element.get(f"{_TABLE}number-{kind}-repeated", 1))
        yield range(first, first + count), element
        first += count


def _is_hidden(line: Element) -> bool:
    return line.get(f"{_TABLE}visibility", "visible") != "visible"


def _values(row: Element, number: int, sheet: Sheet) -> list[object]:
    values: list[object] = []
    for columns, cell in _numbered(iter(row), "columns"):
        value = _value(cell)
        if value == "":
            continue
        require_cells(columns[-1])
        values += [None] * (columns[0] - 1 - len(values)) + [value] * len(columns)
        down = int(cell.get(f"{_TABLE}number-rows-spanned", 1))
        across = int(cell.get(f"{_TABLE}number-columns-spanned", 1))
        if down * across > 1:
            sheet.merged.append((number, columns[0], number + down - 1, columns[0] + across - 1))
    return values


def _value(cell: Element) -> object:
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " "
    text = " ".join("".join(line.itertext()) for line in cell.findall(f"{_TEXT}p"))
    if text.startswith(("#", "Err:")):  # an error, whose value is 0
        return text
    if number := cell.get(f"{_OFFICE}value"):
        return float(number)
    if date := cell.get(f"{_OFFICE}date-value"):
        return datetime.fromisoformat(date)
    if clock := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", cell.get(f"{_OFFICE}time-value", "")):
        return f"{int(clock[1])}:{clock[2]:0>2}:{clock[3]:0>2}"
    formula = cell.get(f"{_TABLE}formula")
    if formula and cell.get(f"{_OFFICE}value-type") is None and cell.find(f"{_TEXT}p") is None:
        return "=" + formula.partition("=")[2]
    return cell.get(f"{_OFFICE}boolean-value") or text or cell.get(f"{_OFFICE}string-value", "")
