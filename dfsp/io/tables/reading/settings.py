"""What a file says once: its start date, unit and time zone, and the rules of its run."""

from collections.abc import Callable
from typing import Any

from dfsp.core.dates import SECONDS_IN, read_start_date, read_timezone, read_unit
from dfsp.core.errors import InputError
from dfsp.core.objective import OBJECTIVES
from dfsp.io.draft import NEEDS_UNIT, Hints, unit_question
from dfsp.io.flags import NO_WORDS, YES_WORDS
from dfsp.io.tables.cells.units import unit_in
from dfsp.io.tables.cells.vocabulary import details, folded
from dfsp.io.tables.grid import Grid
from dfsp.io.tables.layout import Holds, Role
from dfsp.io.tables.reading.book import Book
from dfsp.io.tables.reading.dates import moment_at
from dfsp.io.tables.reading.fields import Field, fields
from dfsp.io.text import about


def _columns(grids: list[Grid], role: Role) -> list[Field]:
    return list(fields([grid for grid in grids if grid.holds is Holds.SETTINGS], role))


def _cell(grids: list[Grid], role: Role) -> tuple[Field, int] | None:
    found = [(field, at) for field in _columns(grids, role) for at in field.given]
    if len(found) > 1:
        raise InputError(f"{found[1][0].place(found[1][1])}: the {role} is given twice; keep one")
    return found[0] if found else None


def _text(grids: list[Grid], role: Role, read: Callable[[str], Any]) -> Any:
    if not (cell := _cell(grids, role)):
        return None
    with about(cell[0].place(cell[1])):
        return read(cell[0].texts[cell[1]])


def with_calendar(grids: list[Grid], hints: Hints) -> Hints:
    moment = (cell := _cell(grids, Role.START)) and moment_at(*cell, None)
    start = _text(
        grids,
        Role.START,
        lambda t: read_start_date(moment.at.replace(tzinfo=None) if moment else t),
    )
    unit = _text(grids, Role.UNIT, lambda text: read_unit(unit_in(f"({text})").time or text))
    return hints.with_calendar(
        start, unit, _text(grids, Role.ZONE, lambda t: str(read_timezone(t)))
    )


def require_unit(book: Book) -> None:
    if book.hints.start_date and book.scale.time not in SECONDS_IN:
        places = [field.place(0) for field in _columns(book.grids, Role.UNIT)]
        raise unit_question(places[0] if places else book.grids[0].sheet.place, NEEDS_UNIT)


def read_settings(book: Book) -> dict[str, Any]:
    grids, hints = book.grids, book.hints
    found = {"objective": _text(grids, Role.OBJECTIVE, _objective)}
    found["on_time"] = _text(grids, Role.ON_TIME, _yes_or_no)
    if cell := _cell(grids, Role.LATE_COST):
        found["late_cost"] = cell[0].numbers(hints, book.scale.cost)[cell[1]]
    if cell := _cell(grids, Role.DEADLINE):
        moment = moment_at(*cell, hints.start_date)
        if moment and moment.whole_day:
            hints.notices.append("a deadline with no time of day means the end of that day")
        found["deadline"] = moment.end if moment else book.scale.durations(cell[0])[cell[1]]
    return found


def _objective(text: str) -> str:
    named = [name for _, senses in details(text) for name in OBJECTIVES if name in senses]
    if not named:
        raise InputError(f"the objective is one of {', '.join(OBJECTIVES)}, not {text!r:.40}")
    return ",".join(dict.fromkeys(named))


def _yes_or_no(text: str) -> bool:
    if folded(text) not in YES_WORDS | NO_WORDS:
        raise InputError(f"write yes or no, not {text!r:.40}")
    return folded(text) in YES_WORDS
