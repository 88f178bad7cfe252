"""The rules and weights that one of our timetable workbooks was made under."""

import math
import re
from contextlib import suppress
from fractions import Fraction
from itertools import zip_longest
from typing import Any

from dfsp.core.dates import read_calendar
from dfsp.core.errors import InputError
from dfsp.core.numbers import SECONDS_PER_HOUR, Number, exact, plain, whole
from dfsp.core.objective import read_goals
from dfsp.io.flags import no_idle_flags
from dfsp.io.results.plan_cells import Cells
from dfsp.io.results.stated_times import StatedDeletion, StatedSpan
from dfsp.io.results.timetable import PAST_HEADINGS
from dfsp.io.text import about

_NUMBERS = ("deadline", "late_cost", "now", "move_cost")
_MOVE = re.compile(r"from (.*), place \d+, to .*, place \d+")


def stated_in(sheets: list[Cells]) -> dict[str, Any]:
    """Return them as a JSON result has them. Its figures are left out: people edit timetables."""
    rows = {sheet.title: [cells for _, cells in sheet.rows if any(cells)] for sheet in sheets}
    facts = {cells[0]: cells[1] for cells in rows.get("Summary", []) if any(cells[1:2])}
    if not facts.keys() >= {"method", "objective", "status"}:  # the instance may have no name
        return {}
    timetable = rows.get("Timetable", [])
    machines = list(dict.fromkeys(_column(rows.get("Machines", []), "machine")))
    with about("sheet 'Summary'"):
        stated = _rules(facts, machines)
    if "Past" in rows:
        with about("sheet 'Past'"):
            stated |= _past(rows["Past"], machines)
    stated["changes"] = _changes(rows.get("Changes", []))
    stated["families"] = dict(
        zip(_column(timetable, "job"), _column(timetable, "family"), strict=False)
    )
    if weights := _column(rows.get("Factories", []), "weight"):
        stated["weights"] = [_number(cell, "sheet 'Factories': a weight") for cell in weights]
        stated["factory_names"] = _column(rows["Factories"], "factory")
    return stated


def _changes(rows: list[list[str]]) -> dict[str, Any]:
    """Return where the jobs came from, which is what the move cost is charged by."""
    changes: dict[str, Any] = {"moved": [], "added": []}
    for what, job, detail, *_ in ([*cells, "", ""] for cells in rows):
        if what == "added":
            changes["added"].append(job)
        elif what == "moved" and (move := _MOVE.fullmatch(detail)):
            changes["moved"].append({"job": job, "from_factory": move[1]})
    return changes


def _rules(facts: dict[str, str], machines: list[str]) -> dict[str, Any]:
    read_goals(facts["objective"])
    read_calendar(facts.get("start_date"), facts.get("unit"))
    texts = facts.keys() & {"objective", "start_date", "unit", "timezone"}
    rules: dict[str, Any] = {key: facts[key] for key in texts}
    rules |= {key: _number(facts[key], key) for key in _NUMBERS if key in facts}
    if "min_jobs" in facts:
        rules["min_jobs"] = whole(_number(facts["min_jobs"], "min_jobs"), "min_jobs", 0)
    if "on_time" in facts:
        if (word := facts["on_time"].casefold()) not in ("true", "false"):
            raise InputError(f"on_time must be TRUE or FALSE, not {facts['on_time']!r:.40}")
        rules["on_time"] = word == "true"
    if "tariffs" in facts:
        rules["tariffs"] = True
    if "cost_of_energy" in facts:
        rules["cost_breakdown"] = {"energy": facts["cost_of_energy"] != "0"}
    if machines:
        rules["no_idle"] = _flags(facts.get("no_idle", "all"), machines)
    return rules


def _past(rows: list[list[str]], machines: list[str]) -> dict[str, Any]:
    """Return the spans with no work, and the operations of deleted jobs."""
    unpaid, deleted = [], []
    for cells in rows[1:]:
        row = dict(zip_longest(PAST_HEADINGS, cells, fillvalue=""))
        if not row["machine"]:
            unpaid.append(StatedSpan(row["factory"], _moment(row["start"]), _moment(row["end"])))
        elif row["machine"] in machines:
            place = whole(_number(row["place"], "a place"), "a place", 0)
            at = row["factory"], machines.index(row["machine"]), place
            deleted.append(StatedDeletion(*at, _moment(row["end"]), row["family"] or None))
    return {"unpaid": unpaid, "deleted": deleted, "machine_names": machines}


def _moment(cell: str) -> float:
    """A deleted job may have ended before the instance's start."""
    sign = -1 if cell.startswith("-") else 1
    return sign * float(_number(cell.removeprefix("-"), "a moment"))


def _column(rows: list[list[str]], heading: str) -> list[str]:
    for top, headings in enumerate(rows):
        if heading in headings:
            at = headings.index(heading)
            return [cells[at] if at < len(cells) else "" for cells in rows[top + 1 :]]
    return []


def _number(cell: str, what: str) -> Number:
    with suppress(ValueError, OverflowError):  # a cell keeps only 15 digits of a time like 0:35
        hours = Fraction(round(float(cell) * SECONDS_PER_HOUR), SECONDS_PER_HOUR)
        if math.isclose(hours, float(cell), rel_tol=1e-14):
            return plain(exact(hours, what))
    return plain(exact(cell, what))


def _flags(listed: str, machines: list[str]) -> list[bool]:
    flags = [f", {name}, " in f", {listed}, " for name in machines]
    if ", ".join(name for name, flag in zip(machines, flags, strict=True) if flag) == listed:
        return flags  # as it was written, even if a name has a comma
    return list(no_idle_flags(listed, machines, "no_idle"))
