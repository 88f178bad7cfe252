"""Excel workbooks: the times on one sheet, and perhaps the factories and the machines on others."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.numbers import is_decimal
from dfsp.io.draft import Draft, Hints, listed, not_in_problem
from dfsp.io.tables import xlsx
from dfsp.io.tables.cells import parse_numbers, written
from dfsp.io.tables.contents import is_time
from dfsp.io.tables.csv_format import header_rows
from dfsp.io.tables.factories import lists_factories, read_factories
from dfsp.io.tables.grid import Sheet
from dfsp.io.tables.machines import lists_machines, read_machines
from dfsp.io.tables.table import PastedReader, read_table
from dfsp.io.tables.vocabulary import folded, meaning
from dfsp.io.text import about

MAX_SHEET_ROWS = 1_048_576

_FACTORY_HEADINGS = ["Factory", "Cost per unit of time"]
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def read(data: bytes, hints: Hints, read_pasted: PastedReader) -> Draft:
    sheets = [sheet for sheet in xlsx.load(data) if sheet.rows]
    flags = [sheet for sheet in sheets if lists_machines(sheet)]
    costs = [sheet for sheet in sheets if sheet not in flags and lists_factories(sheet)]
    others = [sheet for sheet in sheets if sheet not in (*flags, *costs)]
    if flags and not others:  # the times have a row per machine, with its flag
        flags, others = [], flags
    chosen = _sheet_of_times(others, hints)
    costs = [sheet for sheet in costs if not sheet.hidden] or costs
    for kind, lists in (("factories", costs), ("machines", flags)):
        if len(lists) > 1:
            titles = listed([sheet.title for sheet in lists])
            raise InputError(f"more than one sheet lists {kind}: {titles}; keep one")
    if unused := [sheet.title for sheet in sheets if sheet not in (chosen, *costs, *flags)]:
        hints.notices.append(f"ignored sheets: {listed(unused, 20)}")
    with about(f"sheet {chosen.title!r}"):
        draft = (
            _as_written(sheets, hints) or read_pasted(chosen, hints) or read_table(chosen, hints)
        )
    for sheet in costs:
        with about(f"sheet {sheet.title!r}"):
            read_factories(sheet, draft, hints)
        if sheet.hidden or sheet.title != "Factories":
            hidden = ", which is hidden" * sheet.hidden
            hints.notices.append(f"the factories were read from sheet {sheet.title!r}{hidden}")
    for sheet in flags:
        with about(f"sheet {sheet.title!r}"):
            read_machines(sheet, draft, hints)
    return draft


def _as_written(sheets: list[Sheet], hints: Hints) -> Draft | None:
    """Take a workbook of layout 1 at its word, whatever its names, if nobody has saved it since."""
    times, factories = sheets[0], sheets[-1]
    ours = [sheet.title for sheet in sheets] == ["Times", "Factories"] and times.streamed
    options = hints.rows, hints.header, hints.ids, hints.columns, hints.ignore, hints.quantity
    if not ours or factories.rows[0][1] != _FACTORY_HEADINGS or options.count(None) < len(options):
        return None
    (corner, *machines), *jobs = (cells for _, cells in times.rows)
    if corner != "Job" or any(len(cells) != len(machines) + 1 for cells in jobs):
        return None
    rows = [cells[1:] for cells in jobs]
    values = parse_numbers(rows, lambda row, at: f"row {row + 2}, column {at + 2}", hints)
    return Draft(values, job_names=[cells[0] for cells in jobs], machine_names=machines)


def _sheet_of_times(sheets: list[Sheet], hints: Hints) -> Sheet:
    numeric = [s for s in sheets if any(is_time(cell) for _, cells in s.rows for cell in cells)]
    if not numeric:
        raise InputError(
            "no sheet holds times (formulas count only once a spreadsheet has saved them)"
        )
    offered = [s for s in numeric if not s.hidden or folded(s.title) == folded(str(hints.pick))]
    offered = offered or numeric
    chosen = hints.choose(offered, [sheet.title for sheet in offered], "sheets of numbers")
    if len(offered) > 1 and meaning(chosen.title).only("setup", beside=["time"]):
        raise not_in_problem(f"sheet {chosen.title!r}", "setup times", "; pick another")
    return chosen


def write_sheets(path: Path, sheets: Mapping[str, Sequence[Sequence[object]]]) -> None:
    """Write tables whose first row is a header. Text stays text, even if it begins with `=`."""
    if any(len(rows) > MAX_SHEET_ROWS for rows in sheets.values()):
        raise InputError(f"a sheet cannot hold more than {MAX_SHEET_ROWS:,} rows; write CSV")
    book = openpyxl.Workbook(write_only=True)
    book.properties.version = f"{xlsx.LAYOUT_MARK}{xlsx.LAYOUT}"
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


def write(instance: Instance, path: Path, captioned: bool = False) -> None:
    rows = instance.times.tolist()
    if not is_decimal(instance.time_unit):
        rows = [written(ticks, instance.time_unit) for ticks in instance.ticks.tolist()]
    jobs = zip(instance.job_names, rows, strict=True)
    times = [*header_rows(instance, captioned), *([name, *row] for name, row in jobs)]
    factories = zip(instance.factory_names, instance.weights, strict=True)
    flags = ("yes" if flag else "no" for flag in instance.no_idle)
    sheets: dict[str, Sequence[Sequence[object]]] = {
        "Times": times,
        "Factories": [_FACTORY_HEADINGS, *factories],
        "Machines": [
            ("Machine", "No-idle"),
            *zip(header_rows(instance, False)[0][1:], flags, strict=True),
        ],
    }
    write_sheets(path, sheets)
