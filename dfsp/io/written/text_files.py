"""Tables and instances as CSV."""

import csv
import io
from collections.abc import Iterable, Sequence

from dfsp.core.arrays import Scaled
from dfsp.core.instance import Instance
from dfsp.io.tables.cells.text_files import FORMULA
from dfsp.io.tables.our_words import CAPTION, JOB_HEADINGS, MARK, NO_IDLE
from dfsp.io.written.numbers import as_written

TOPS = ("nothing", "caption", "mark")
"""What may stand above a table of ours. Each leaves the reader less doubt than the one before."""


def to_csv(rows: Iterable[Sequence[object]]) -> str:
    """Write rows. Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    out = io.StringIO()
    csv.writer(out).writerows(
        [f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) else cell for cell in row]
        for row in rows
    )
    text = out.getvalue()
    return text if text.isascii() else "\ufeff" + text  # or Excel would not take it for UTF-8


def machine_headings(instance: Instance) -> list[str]:
    return [f"Machine {name}" if name.isdigit() else name for name in instance.machine_names]


def header_rows(instance: Instance, top: str, more: Sequence[str] = ()) -> list[list[str]]:
    """Return the header, under one of `TOPS`."""
    header = ["Job", *machine_headings(instance), *more]
    if top == "caption":  # a second one ends the first
        rest = ["Job", *[""] * (len(more) - 1)] if more else []
        return [["", CAPTION, *[""] * (instance.n_machines - 1), *rest], header]
    if top == "mark":
        return [[MARK.format(instance.n_machines), *[""] * (len(header) - 1)], header]
    return [header]


def write(instance: Instance, top: str = "nothing") -> str:
    plant, more = instance.plant, {}
    release, due, priority = JOB_HEADINGS
    if plant.release is not None:
        more[release] = as_written(Scaled(plant.release, instance.time_unit))
    if plant.due and plant.has_due is not None:
        dates = zip(as_written(plant.due), plant.has_due, strict=True)
        more[due] = [date if has else "" for date, has in dates]
    if plant.priorities:
        more[priority] = as_written(plant.priorities)
    times = as_written(Scaled(instance.ticks, instance.time_unit))
    rows = zip(instance.job_names, times, *more.values(), strict=True)
    body = [[name, *row, *rest] for name, row, *rest in rows]
    if not all(instance.no_idle):
        flags = ["yes" if flag else "no" for flag in instance.no_idle]
        body.append([NO_IDLE, *flags, *("" for _ in more)])
    return to_csv([*header_rows(instance, top, list(more)), *body])
