"""Tables of ours that are taken at their word, because their names would mislead the reader."""

import re

from dfsp.core.errors import InputError
from dfsp.io.draft import Draft, Hints, JobColumn
from dfsp.io.tables import job_columns
from dfsp.io.tables.cells import parse_numbers
from dfsp.io.tables.grid import Row, Sheet
from dfsp.io.tables.vocabulary import UNITS

_MARK = re.compile(r"#dfsp: a row for each job and then (\d{1,4}) columns of times")


def mark(machines: int) -> str:
    return f"#dfsp: a row for each job and then {machines} columns of times"


def read_marked(sheet: Sheet, hints: Hints) -> Draft | None:
    marked = len(sheet.rows) > 2 and _MARK.fullmatch(sheet.rows[0][1][0])
    if not marked:
        return None
    if has_options(hints):
        del sheet.rows[0]
        return None
    return read_verbatim(sheet.rows[1:], int(marked[1]), sheet.row_word, hints)


def has_options(hints: Hints) -> bool:
    options = hints.rows, hints.header, hints.ids, hints.columns, hints.ignore, hints.quantity
    return options.count(None) < len(options)


def read_verbatim(rows: list[Row], machines: int, word: str, hints: Hints) -> Draft:
    width = max(machines + 1, *(len(cells) for _, cells in rows))
    header, *jobs = (cells + [""] * (width - len(cells)) for _, cells in rows)

    def place(job: int, column: int) -> str:
        return f"{word} {rows[job + 1][0]}, column {column + 1}"

    block = [cells[1 : machines + 1] for cells in jobs]
    times = parse_numbers(block, lambda job, at: place(job, at + 1), hints, affixes=UNITS)
    draft = Draft(times, job_names=[c[0] for c in jobs], machine_names=header[1 : machines + 1])
    keys = {heading: key for key, heading in job_columns.HEADINGS.items()}
    for at, heading in enumerate(header[machines + 1 :], machines + 1):
        if heading not in keys:
            raise InputError(
                f"{word} {rows[0][0]}, column {at + 1}: there are more than the {machines} columns "
                f"of times that the first {word} announces; correct or remove that {word}"
            )
        column = JobColumn(heading, [c[at] for c in jobs], lambda job, at=at: place(job, at))  # type: ignore[misc]
        job_columns.read_headed(column, keys[heading], draft, hints)
    return draft
