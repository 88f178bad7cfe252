"""The starts that a table states, and whether they are those of the timetable worked out."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from dfsp.core.dates import date_text
from dfsp.core.numbers import plain
from dfsp.core.schedule import Schedule
from dfsp.io.results.ranks import Moment

ROUNDING = timedelta(minutes=1)  # spreadsheets drop the seconds


class Start(NamedTuple):
    """An operation's start. A timetable may state it twice: as a number, and as a date."""

    job: int
    machine: int
    moment: Moment | None  # `None` if it only gives an order
    place: str


def unconfirmed(starts: Sequence[Start], schedule: Schedule) -> str | None:
    """Say why the stated starts cannot be taken for the schedule's, if they cannot."""
    instance, ticks = schedule.instance, schedule.start_ticks.tolist()
    tick, compared = float(instance.time_unit), False
    for job, machine, moment, place in starts:
        count = ticks[job][machine]
        if isinstance(moment, float):
            compared = True
            if math.isclose(moment, count * tick, rel_tol=1e-12, abs_tol=tick / 1000):
                continue
            own = str(plain(count * instance.time_unit))
        elif isinstance(moment, datetime) and (date := instance.calendar.date_at(count * tick)):
            compared = True
            if abs(moment - date) < ROUNDING:
                continue
            own = date_text(date)
        else:
            continue
        return (
            f"{place} is not the earliest start of job {instance.job_names[job]!r:.40} "
            f"on machine {instance.machine_names[machine]!r:.40}, which is {own}"
        )
    return "its starts cannot be placed in time" if starts and not compared else None
