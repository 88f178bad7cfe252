"""Columns that say something of each job: its release date, due date, priority or family."""

import re
from dataclasses import replace

from dfsp.core.errors import InputError
from dfsp.io.draft import Draft, Hints, JobColumn
from dfsp.io.tables import calendar_dates
from dfsp.io.tables.cells import Value, parse_numbers
from dfsp.io.tables.contents import CLOCK, Kind, is_blank, kind_of
from dfsp.io.tables.durations import read_durations
from dfsp.io.tables.vocabulary import TIMES, folded, meaning

HEADINGS = {"release": "Release date", "due": "Due date", "priorities": "Priority weight"}
"""What we write, by the instance's keyword."""

_DATE_WORD = re.compile(r"dat[aeu]|fecha|tarih|日")
_WEEK_WORD = re.compile(r"week|woche|\bkw\b|semana|semaine|settimana")
_RANK_WORD = re.compile(r"\bran[kg]|sequence|abc")
_LEAST_RANKED = 6  # so many jobs numbered 1..n, each number once, are in an order and not weighed


def heads_dates(column: JobColumn, sense: str) -> bool:
    """Whether a heading is like "Due date", and unlike "Delivery zone" or "Ship week"."""
    said, label = meaning(column.label), folded(column.label)
    if any(map(calendar_dates.is_date, column.cells)):
        return said.has(sense)
    beside = {*TIMES, "job", *(["other"] if _DATE_WORD.search(label) else [])}
    return said.only(sense, beside=frozenset(beside)) and not _WEEK_WORD.search(label)


def read_dates(
    column: JobColumn, what: str, hints: Hints, usual: str | None = None
) -> list[Value | None] | None:
    """Return the times, or `None` with a notice if they are dates and no start date is known."""
    cells = column.cells
    if hints.start_date is None and any(
        kind_of(cell) is Kind.DATE or calendar_dates.is_date(cell) for cell in cells
    ):
        hints.notices.append(
            f"ignored: the {what} in {column.label!r:.40}, as calendar dates need --start-date "
            "and --unit"
        )
        return None
    dated = list(map(calendar_dates.is_date, cells))
    for at, cell in enumerate(cells):
        if not dated[at] and kind_of(cell) in (Kind.DATE, Kind.TEXT):
            raise InputError(
                f"{column.place(at)}: {cell!r:.40} is neither a number nor a date like "
                "2026-03-31 17:00"
            )
        if hints.start_date is not None and CLOCK.fullmatch(cell):
            raise InputError(f"{column.place(at)}: {cell!r} needs its day, as in 2026-03-31 17:00")
    block = [["" if is_date else cell] for cell, is_date in zip(cells, dated, strict=True)]
    unit = meaning(column.label).unit
    numbers = read_durations(block, lambda at, _: column.place(at), unit, hints, usual)
    times = [number for (number,) in numbers]
    if any(dated):
        counted = calendar_dates.as_times(cells, column.place, what, hints)
        times = [counted[at] if dated[at] else time for at, time in enumerate(times)]
    return times


def read_priorities(
    column: JobColumn, hints: Hints, usual: str | None = None
) -> list[Value | None] | None:
    """Return the weights, or `None` with a notice if the column ranks the jobs instead."""
    cells, heading = column.cells, HEADINGS["priorities"]
    weighs = meaning(column.label).has("weight")
    in_order = len(cells) >= _LEAST_RANKED and set(cells) == {
        str(at + 1) for at in range(len(cells))
    }
    if not weighs and (in_order or _RANK_WORD.search(folded(column.label))):
        hints.notices.append(
            f"ignored: {column.label!r:.40}, as it seems to rank the jobs; if a larger number "
            f"makes lateness count for more, head it {heading!r}"
        )
        return None
    numbers = read_numbers(column, hints, usual=usual)
    if not weighs:
        hints.notices.append(
            f"{column.label!r:.40} was read as weights, so a late job with 3 counts three times as "
            "much as one with 1; if 1 is the most urgent, give those jobs the largest number"
        )
    return numbers


def read_numbers(
    column: JobColumn, hints: Hints, *affixes: str, usual: str | None = None
) -> list[Value | None]:
    numbers = parse_numbers(
        [[cell] for cell in column.cells],
        lambda at, _: column.place(at),
        replace(hints, blanks="zero"),
        usual=usual,
        affixes=frozenset(affixes),
    )
    pairs = zip(column.cells, numbers, strict=True)
    return [None if is_blank(cell) else number for cell, (number,) in pairs]


def read_headed(column: JobColumn, key: str, draft: Draft, hints: Hints) -> None:
    """Read the column as the instance's `release`, `due` or `priorities`."""
    if getattr(draft, key) is not None:
        raise InputError(f"{column.label!r:.40} is given in two places; keep one")
    if key == "priorities":
        draft.priorities = read_priorities(column, hints)
    else:
        setattr(draft, key, read_dates(column, f"{key} dates", hints))
