"""Weekdays, months and working hours as people write them. Their names are dateparser's."""

import re
from collections.abc import Iterator
from datetime import timedelta
from functools import cache, lru_cache

from dfsp.core.dates import MONTHS, WEEKDAYS
from dfsp.core.errors import InputError
from dfsp.io.tables.cells.contents import Exact
from dfsp.io.tables.cells.dates import LANGUAGES, split_time
from dfsp.io.tables.cells.vocabulary import folded, says, says_just

Hours = tuple[timedelta, timedelta]

WHOLE_DAY = timedelta(0), timedelta(days=1)

_GROUPS = {"everyday": range(7), "every": range(7), "weekdays": range(5), "weekend": range(5, 7)}
_DASH = "[-\u2010-\u2015~至到]"
_TIME = r"\d{1,4}(?:[:.h]\d\d){0,2} ?(?:[ap]\.?m\.?|h|uhr)?"
_RANGE = re.compile(
    rf"({_TIME}) ?(?:{_DASH}|to|bis|a las|alle|[aà]s?|do) ?(?:次日)?({_TIME})", re.I
)
_TOKEN = re.compile(rf"{_DASH}|(?:周|星期|礼拜).|[^\W\d_]+|\d")


@cache
def _names(language: str) -> list[list[str]]:
    """Return the spellings of each weekday, from Monday on."""
    if language == "en":
        return [[day.lower()] for day in WEEKDAYS]
    from dateparser.languages.loader import default_loader

    info = default_loader.get_locale(language).info
    names = [[folded(name).strip(".") for name in info[day.lower()]] for day in WEEKDAYS]
    letters = "lmxjvsd" if language == "es" else [""] * len(names)
    return [[*own, letter] for own, letter in zip(names, letters, strict=True)]


def _weekday(word: str, language: str) -> int | None:
    if word in tuple("1234567"):
        return int(word) - 1
    for fits in (word.__eq__, lambda name: name.startswith(word.removesuffix("s") or word)):
        if len(days := [at for at, own in enumerate(_names(language)) if any(map(fits, own))]) == 1:
            return days[0]
    return None


def _days_in(tokens: list[str], language: str) -> frozenset[int] | None:
    days: list[int] = []
    running = False
    for token in tokens:
        day = _weekday(token, language)
        if day is None and days and (re.fullmatch(_DASH, token) or says(token, "through")):
            running = True
        elif day is not None:
            first = days[-1] if running else day
            days += ((first + step) % 7 for step in range((day - first) % 7 + 1))
            running = False
        elif not says(token, "joining"):
            return None
    return frozenset(days) if days and not running else None


@lru_cache(maxsize=1024)
def weekdays(text: str) -> frozenset[int] | None:
    """Read `Mon-Fri`, `Sa, So` or `lunes a viernes`, with Monday as 0. `None` if it is no days."""
    if group := next((days for sense, days in _GROUPS.items() if says_just(text, sense)), None):
        return frozenset(group)
    text = re.sub(r"([2-6])ª", lambda ordinal: str(int(ordinal[1]) - 1), text)  # 2ª is Monday
    tokens = _TOKEN.findall(re.sub(r"-feira|\d\d+", lambda m: "?x" * m[0].isdigit(), folded(text)))
    if not 0 < len(tokens) < 20:
        return None
    if min(map(len, filter(str.isalpha, tokens)), default=2) > 1 and (
        days := _days_in(tokens, "en")
    ):
        return days
    found = {_days_in(tokens, language) for language in LANGUAGES} - {None}
    return found.pop() if len(found) == 1 else None


def months(text: str) -> str | None:
    """Rewrite `Nov-Feb` or `junio a agosto` with the months' numbers. `None` is all of them."""
    if says_just(text, "every", "allyear"):
        return None
    parts = []
    for token in re.findall(rf"{_DASH}|\d+|[^\W\d_]+", folded(text).replace("月", " ")):
        if re.fullmatch(_DASH, token) or says(token, "through"):
            parts.append("-")
        elif not says(token, "joining"):
            parts.append(token if token.isdigit() else _month(token))
    return " ".join(parts)


def _month(word: str) -> str:
    def spellings() -> Iterator[list[list[str]]]:
        yield [[month.lower()] for month in MONTHS]
        from dateparser.languages.loader import default_loader

        for info in (default_loader.get_locale(language).info for language in LANGUAGES):
            yield [list(map(folded, info[month.lower()])) for month in MONTHS]

    for names in spellings() if len(word) > 2 else ():
        fitting = [at for at, own in enumerate(names, 1) if any(n.startswith(word) for n in own)]
        if len(fitting) == 1:
            return str(fitting[0])
    raise InputError(f"{word!r:.40} is no month; write months like Nov-Feb or 6, 8")


def clock(text: str) -> timedelta:
    """Read a time of day: `6`, `6:30`, `6.30`, `0630`, `6h30`, `h06` or `6am`."""
    spelt = re.sub(r"^(次日|[hH](?=\d\d?$))", "", text.strip())
    spelt = re.sub(r"^(\d\d?)[.,]?(\d\d)$", r"\1:\2", spelt)
    spelt = f"{spelt}:00" if spelt.isdigit() else spelt
    rest, time, _ = split_time(spelt)
    if rest or time is None or (isinstance(text, Exact) and not text.isdigit()):
        raise InputError(f"{text!r:.40} is no time of day, such as 6:00 or 22:30")
    return time


def span(begin: str, end: str) -> Hours:
    if begin.isdigit() and end.isdigit() and 0 < int(end) < int(begin) <= 12:
        raise InputError(
            f"{begin} to {end} may end in the afternoon or at night; write it like 17:00"
        )
    return clock(begin), clock(end)


def has_hours(text: str) -> bool:
    """Whether it has a range of times, which `1-5` may not be."""
    return "24/7" in text or any(len(found[0]) > 3 for found in _RANGE.finditer(text))


def working_hours(text: str) -> list[tuple[str, Hours]]:
    """Read `Mon-Fri 6:00-12:00, 13:00-18:00; Sat 6-14`: each range, with the days before it."""
    if says_just(text, "allday") or text == "24/7":
        return [("daily" * ("/" in text), WHOLE_DAY)]
    if says_just(text, "closed") or text in ("0", "-"):
        return []
    *parts, rest = _RANGE.split(text)
    if not parts or any(map(str.isalnum, rest)):
        raise InputError(f"{text!r:.40} is no working hours, such as 6:00-14:00")
    found, days = [], ""
    for before, begin, end in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        before = before.strip(" ,;:/&+")
        days = days if not before or says_just(before, "joining") else before
        found.append((days, span(begin.strip(), end.strip())))
    return found


def kind_of_hours(text: str) -> str:
    """Return `open` for a text such as "Working day", `closed` for "Lunch", and else a blank."""
    closes = says(text, "breaks", "holiday", "resting", "cleaning") or says_just(text, "closed")
    opens = says(text, "working", "shifts")
    if closes and opens:  # as in "Shift break", or "Overtime for the holiday"
        return "open" if says(text, "overtime") else "closed"
    return "closed" if closes else "open" if opens else ""


def pattern_names(text: str) -> list[str]:
    """Part a list of shifts' names, such as `Early, Late`."""
    return [folded(name) for name in re.split(r"[,;+&]", text) if name.strip()]
