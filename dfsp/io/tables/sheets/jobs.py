"""A workbook's sheet of jobs: their dates, priorities, families and costs in each factory."""

import re

from dfsp.core.errors import InputError
from dfsp.io.draft import Draft, Hints
from dfsp.io.tables import job_columns
from dfsp.io.tables.cells import Value
from dfsp.io.tables.contents import is_time
from dfsp.io.tables.grid import Sheet
from dfsp.io.tables.roles.headings import telling_sense
from dfsp.io.tables.sheets.listing import Listing, Names, find_header
from dfsp.io.tables.vocabulary import TIMES, meaning

COST_IN = "Cost in "

_COST_OF = re.compile(r"(?:cost|shipping|transport|freight)(?: cost)? (?:in|at|from) (.+)", re.I)


def _heads_jobs(label: str) -> bool:
    return meaning(label).heads_jobs


def _is_known(label: str) -> bool:
    said = meaning(label)
    return said.has("release", "due", "priority", "family") or bool(_COST_OF.match(label))


def _header(sheet: Sheet) -> int | None:
    return find_header(sheet, _heads_jobs, _is_known)


def lists_jobs(sheet: Sheet) -> bool:
    """Whether it says things of jobs, and has no column that may be a machine's times."""
    if (header := _header(sheet)) is None:
        return False
    titled, sample = meaning(sheet.title).only("job"), sheet.rows[header + 1 : header + 50]
    for at, label in enumerate(sheet.rows[header][1]):
        said = meaning(label)
        timed = any(is_time(cell) for _, cells in sample for cell in cells[at : at + 1])
        like_machine = not titled or said.names_machine or said.has("process", *TIMES)
        if timed and like_machine and not (_is_known(label) or telling_sense(said)):
            return False
    return True


def read_jobs(sheet: Sheet, jobs: Names, factories: Names, draft: Draft, hints: Hints) -> None:
    listing = Listing(sheet, _header(sheet) or 0)

    def known_names(column: int) -> int:
        return sum(jobs.find(cells[column]) is not None for cells in listing.rows)

    names = max(listing.columns(_heads_jobs), key=known_names)
    offered = [at for at in listing.filled(listing.columns(_is_known)) if at != names]
    rows = listing.rows_by_name(jobs, names, offered)
    columns = {at: listing.column(at, rows, len(jobs)) for at in offered}
    used = [names]
    costs: dict[int, list[Value | None]] = {}
    for at, column in columns.items():
        said, place = listing.said(at), listing.place(None, at)
        if cost_of := _COST_OF.match(column.label):
            factory = factories.require(cost_of[1], place) or 0
            if factory in costs:
                raise InputError(f"{place}: the costs in {cost_of[1]!r:.40} are given twice")
            costs[factory] = job_columns.read_numbers(column, hints, "cost")
        elif said.has("family") and hints.wants_families:
            draft.family_columns.append(column)
        elif job_columns.heads_dates(column, "release"):
            job_columns.read_headed(column, "release", draft, hints)
        elif job_columns.heads_dates(column, "due"):
            job_columns.read_headed(column, "due", draft, hints)
        elif said.only("priority", beside=["job", "weight"]):
            job_columns.read_headed(column, "priorities", draft, hints)
        else:
            continue
        used.append(at)
    listing.announce_unused(used, hints)
    if costs:
        none = [None] * len(jobs)
        by_factory = [costs.get(factory, none) for factory in range(len(factories))]
        draft.job_costs = list(zip(*by_factory, strict=True))
