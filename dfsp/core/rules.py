"""The rules of a run, as options, a stored plan or an instance's own settings give them."""

import math
from collections.abc import Mapping
from datetime import date, datetime, timedelta
from typing import Any

from dfsp.core.dates import Calendar, date_text, parse_date
from dfsp.core.errors import InputError
from dfsp.core.numbers import exact, plain

# In the order of `Problem`'s arguments.
DEFAULTS = {"objective": None, "min_jobs": 1, "deadline": None, "late_cost": None, "on_time": False}
GOAL = ("objective", "late_cost", "on_time")
SETTINGS = (*GOAL, "deadline")


def settled(given: Mapping[str, Any], stated: Mapping[str, Any]) -> dict[str, Any]:
    """Return each rule as it is given, else as it is stated, else by default.

    The objective and the late cost are `None` if nothing sets them.
    """
    if "cost" not in str(given.get("objective") or "cost"):  # only the cost has a late cost
        stated = {**stated, "late_cost": None}
    if given.get("late_cost"):
        stated = {**stated, "objective": None}
    return {
        rule: stated.get(rule, default) if given.get(rule) is None else given[rule]
        for rule, default in DEFAULTS.items()
    }


def read_settings(given: Any) -> dict[str, Any]:
    """Return those that are set, as plain values. A `Problem` sees whether they go together."""
    if not isinstance(given or {}, Mapping) or not set(given or {}) <= set(SETTINGS):
        raise InputError(f"the settings may have the keys {', '.join(SETTINGS)}, not {given!r:.60}")
    found = {rule: given[rule] for rule in SETTINGS if given and given.get(rule) is not None}
    if "late_cost" in found:
        found["late_cost"] = plain(exact(found["late_cost"], "the late cost"))
    if (deadline := found.get("deadline")) is not None:
        moment = "-" in str(deadline) and parse_date(deadline)
        bare = moment and ":" not in str(deadline)
        found["deadline"] = (
            _end_of(moment) if moment and bare else moment or plain(exact(deadline, "the deadline"))
        )
    return found


def _end_of(day: date) -> datetime:
    return datetime(min(day.year, 9998), day.month, day.day) + timedelta(days=1)


def describe(settings: Mapping[str, Any]) -> str:
    shown = {key: date_text(v) if isinstance(v, datetime) else v for key, v in settings.items()}
    parts = [f"the {key.replace('_', ' ')} is {shown[key]}" for key in shown if key != "on_time"]
    return (
        ", ".join(parts + ["no job may be late"] * bool(shown.get("on_time"))) or "jobs may be late"
    )


def deadline_in(calendar: Calendar, deadline: Any) -> Any:
    """Count a date from the start. One with no time of day is the end of that day.

    Infinity is no deadline, whatever the settings say.
    """
    if not isinstance(deadline, date):
        return None if isinstance(deadline, float) and deadline == math.inf else deadline
    if calendar.start is None:
        raise InputError(
            "a deadline that is a date needs a start date; give --start-date and --unit"
        )
    if not isinstance(deadline, datetime):
        deadline = _end_of(deadline)
    if (time := calendar.time_at(deadline)) < 0:
        raise InputError(
            f"the deadline, {date_text(deadline)}, is before the start, {date_text(calendar.start)}"
        )
    return time
