"""Asking when a plan starts, with the moments that its file makes likely."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime, timedelta

from dfsp.core.dates import date_text, weekday_text
from dfsp.core.errors import InputError
from dfsp.io.questions import Answer, OpenQuestions, asking
from dfsp.io.tables.cells import dates

_USUAL_BEGIN = timedelta(hours=6)
_WEEK = timedelta(days=7)
_MOST_TEXTS = 500


def days_in(texts: Iterable[str], style: str = "") -> list[datetime]:
    """Return the dates among these texts. In doubt, the order that keeps them closest counts."""
    distinct = list(dict.fromkeys(texts))[:_MOST_TEXTS]
    readings = []
    for order in [style] if style else [dates.DAY_FIRST, dates.MONTH_FIRST]:
        found = []
        for text in distinct:
            with suppress(InputError):
                if moment := dates.read_moment(text, order, datetime.now()):
                    found.append(moment.at.replace(tzinfo=None))
        readings.append(sorted(day for day in found if 1950 < day.year < 2200))
    return min(readings, key=lambda days: (-len(days), days and days[-1] - days[0]))


def start_question(
    where: str,
    days: Sequence[datetime],
    stated: Sequence[datetime] = (),
    begin: timedelta | None = None,
    leave_out: Answer | None = None,
) -> OpenQuestions:
    """`days` are the dates of the work, `stated` what may be the start, and `begin` a shift's."""
    today = _midnight(datetime.now())
    first = _midnight(min(days, default=today + _WEEK))
    monday = first - timedelta(days=first.weekday())
    likely = [*stated, monday, monday - _WEEK, monday + _WEEK] if days else [*stated, monday]
    likely.insert(len(stated) if timedelta(0) <= first - today < 3 * _WEEK else len(likely), today)
    clock = _USUAL_BEGIN if begin is None else begin
    moments = [day + clock if day == _midnight(day) else day for day in likely]
    if begin is None:
        moments.insert(1, _midnight(likely[0]))
    answers = [
        Answer(weekday_text(moment), ("--start-date", date_text(moment)))
        for moment in dict.fromkeys(moments)
    ]
    question = "it goes by the calendar, so when does the plan start? Any other moment will do too"
    return asking(where, question, *answers, *filter(None, [leave_out]))


def _midnight(moment: datetime) -> datetime:
    return datetime(moment.year, moment.month, moment.day)
