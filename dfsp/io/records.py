"""CSV files with fixed headings, such as a suite's list or published values."""

from collections.abc import Sequence
from pathlib import Path

from dfsp.core.errors import InputError
from dfsp.io.tables.cells.text_files import split
from dfsp.io.text import about, read_text


def read_records(path: Path, required: Sequence[str]) -> list[tuple[str, dict[str, str]]]:
    """Read a CSV file with a header. Each record comes with its place, and has lower-case keys."""
    with about(path):
        rows = (
            (number, cells)
            for number, cells in split(read_text(path), required[0])[1]
            if any(cells)
        )
        for _, cells in rows:  # a title may come first
            header = [cell.casefold() for cell in cells]
            if set(required) <= set(header):
                break
        else:
            raise InputError(f"no row has the headings {', '.join(required)}")
        records = []
        for number, cells in rows:
            record = dict(zip(header, cells, strict=False))
            if any(cells[len(header) :]):
                raise InputError(f"row {number}: more cells than headings; quote any with a comma")
            if len(cells) < len(header) - header.count(""):
                raise InputError(f"row {number}: fewer cells than headings; is the file cut short?")
            if blank := [name for name in required if not record.get(name)]:
                raise InputError(f"row {number}: {blank[0]} is blank")
            records.append((f"{path}: row {number}", record))
        return records
