"""Calendar dates as people write them. Words are left to the library dateparser."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import cache, lru_cache
from typing import Any, NamedTuple

from dfsp.core.errors import InputError
from dfsp.io.tables.cells.zones import zone_in, zone_named

DAY_FIRST, MONTH_FIRST = "day/month", "month/day"
_DIGITS = {"yyyymmdd": "%Y%m%d", "ddmmyyyy": "%d%m%Y", "yymmdd": "%y%m%d", "ddmmyy": "%d%m%y"}
NUMBER_STYLES = (*_DIGITS, "day.month", "day numbers", "unix time")
STYLES = (DAY_FIRST, MONTH_FIRST, *NUMBER_STYLES)
"""How a column writes its dates, where they do not show it themselves."""

LANGUAGES = ("en", "es", "pt", "fr", "de", "it", "tr", "pl", "zh")
_MORE_LANGUAGES = ("nl", "sv", "da", "nb", "fi", "cs", "sk", "hu", "ro", "ru", "uk", "el", "ja")
_TIME = re.compile(
    r"(?:^|(?<=\d)t|[, ]+(?:(?:at|um|à|às|a las|alle|ore|godz\.?|-) )?|(?<=日))"
    r"(?P<part>上午|下午)? ?"
    r"(?P<hour>\d\d?)(?:(?:[:h]|(?P<point>\.))(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d)(?:[.,]\d+)?)?|(?= ?(?:h|uhr|[ap]\.? ?m)))"
    r" ?(?P<word>(?P<half>[ap])\.? ?m\.?|uhr|hrs?|h)?"
    r" ?\(?(?P<zone>z|[a-z]{1,3}[tcz](?:[+-][\d:]+)?|(?<=[\d ])[+-]\d\d:?\d\d)?\)?$"
)
_NUMERIC = re.compile(
    r"(?<![\d.,/-])(?:(?P<year>\d{4})(?:[-/年]|\. ?)(?P<month>\d\d?)(?:[-/月]|\. ?)(?P<day>\d\d?)"
    r"|(?P<first>\d\d?)(?P<mark>[-/]|\. ?)(?P<next>\d\d?)(?:(?P=mark)(?P<last>\d{4}|\d\d)?)?)"
    r"[.日]?(?![\d,/-])"
)
_DAY_ZERO = datetime(1899, 12, 30)  # of a spreadsheet's day numbers


class DayOrMonth(InputError):
    """A date such as 03/04 can be read in two ways."""


class Moment(NamedTuple):
    at: datetime  # with a zone, if one is written
    whole_day: bool  # no time of day is written

    @property
    def end(self) -> datetime:
        return self.at + timedelta(days=self.whole_day)


def split_time(text: str) -> tuple[str, timedelta | None, tzinfo | None]:
    """Part a text into what comes before its time of day, that time, and its zone."""
    text = text.lower().strip()
    if not (found := _TIME.search(text)):
        return text, None, None
    day = text[: found.start()].strip()
    hour, minute, second = (int(found[name] or 0) for name in ("hour", "minute", "second"))
    if half := found["half"] or found["part"]:
        hour = hour % 12 + 12 * (half in ("p", "下午"))
    clock = timedelta(hours=hour, minutes=minute, seconds=second)
    zone = _zone(found["zone"]) if found["zone"] else None
    # Alone or after a weekday, 17.00 is a number, or 17.03 a date.
    is_number = found["point"] and not (found["word"] or re.search(r"\d", day))
    unknown_zone = found["zone"] and not zone
    if is_number or unknown_zone or max(minute, second) > 59 or clock > timedelta(days=1):
        return text, None, None
    return day, clock, zone


def _zone(written: str) -> tzinfo | None:
    name = "UTC" + written.removeprefix("z") if written[0] in "z+-" else written.upper()
    return zone_named(name) if zone_in(name) == name else None


@cache
def _parser(languages: tuple[str, ...]) -> Any:
    from dateparser.date import DateDataParser

    settings = {"PARSERS": ["absolute-time"], "REQUIRE_PARTS": ["day", "month"]}
    # A leap year that no plan has, so that a date with no year shows itself.
    others = {"DATE_ORDER": "DMY", "RELATIVE_BASE": datetime(1904, 1, 1)}
    return DateDataParser(list(languages), use_given_order=True, settings=settings | others)


def _in_words(text: str) -> datetime | None:
    if len(text) > 60 or not re.search(r"\d", text) or not re.search(r"[^\W\d_]{2}|[月周]", text):
        return None
    tried = (_parser(some).get_date_data(text).date_obj for some in (LANGUAGES, _MORE_LANGUAGES))
    return next(filter(None, tried), None)


class _Day(NamedTuple):
    year: int  # 0 if none is written
    month: int
    day: int
    either_way: bool = False  # the day and the month may be the other way round
    timed: datetime | None = None  # where the library found a time of day among the words


@lru_cache(maxsize=1 << 14)
def _parts(day: str, timed: bool) -> _Day | None:
    if chinese := re.fullmatch(r"(\d\d?)月(\d\d?)[日号]?", day):
        return _Day(0, int(chinese[1]), int(chinese[2]))
    found = _NUMERIC.search(day)
    if found is None or re.search(r"\d", rest := day.replace(found[0], "")):
        return _day_in_words(day, timed)
    with_weekday = (day.replace(found[0], known) for known in (" 13 jan 2001 ", " 13.01.2001 "))
    named = next(filter(None, map(_in_words, with_weekday)), None) if rest.strip(" ,") else None
    if rest.strip(" ,") and not named:
        return None
    noon = named if named and named.hour else None
    if found["year"]:
        return _Day(int(found["year"]), int(found["month"]), int(found["day"]), False, noon)
    year = found["last"] or ""
    if not (year or timed or rest or found[0].endswith(".") or found["mark"] == "/"):
        return None  # 3.03 is a number, and 10-12 a range
    year_number = int(year or 0) + 2000 * (len(year) == 2)
    return _Day(
        year_number, int(found["next"]), int(found["first"]), "." not in found["mark"], noon
    )


def _day_in_words(text: str, timed: bool) -> _Day | None:
    """A number that the library passes over may be a time of day, so then it is no date."""
    if not (named := _in_words(text)):
        return None
    has_year = named.year != 1904
    has_time = named.time() != time.min or ":" in text
    spare_numbers = len(re.findall(r"\d+", text)) > 1 + has_year
    if (has_time and timed) or (spare_numbers and not has_time):
        return None
    return _Day(named.year * has_year, named.month, named.day, False, named if has_time else None)


def _parts_of(text: str) -> _Day | None:
    day, clock, _ = ("", None, None) if text.isdigit() else split_time(text)
    return _parts(day, clock is not None) if day else None


def is_date(text: str) -> bool:
    return _parts_of(text) is not None


def dates_in(text: str) -> list[str]:
    """Return the one date of a cell, or the two of `3.8.2026 - 14.8.2026`."""
    parts = re.split(r" (?:[-\u2013]|to|bis|al?|au|do) |[\u2013~至]", text)
    return parts if len(parts) == 2 and all(map(is_date, parts)) else [text] * is_date(text)


def evident_order(texts: Iterable[str]) -> str:
    """Say whether 03/04 has the day first, if the dates that can be read only one way agree."""
    open_ones = [parts for parts in map(_parts_of, set(texts)) if parts and parts[3]]
    day_first = any(parts.day > 12 for parts in open_ones)
    month_first = any(parts.month > 12 for parts in open_ones)
    return "" if day_first == month_first else DAY_FIRST if day_first else MONTH_FIRST


def spelt_out(text: str, style: str) -> str:
    """Rewrite a date that looks like a number, if it is one in this style."""
    number = text.replace(",", ".")
    try:
        if style in _DIGITS and text.isdigit() and len(text.zfill(len(style))) == len(style):
            padded = text.zfill(len(text) + (style[0] == "d"))[-len(style) :]
            if len(padded) == len(style):
                return f"{datetime.strptime(padded, _DIGITS[style]):%Y-%m-%d}"
        if style == "day numbers" and re.fullmatch(r"[45]\d{4}(\.\d+)?", number):
            moment = _DAY_ZERO + timedelta(minutes=round(float(number) * 1440))
            return f"{moment:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
        if style == "unix time" and re.fullmatch(r"[12]\d{9}(\d{3})?", text):
            return datetime.fromtimestamp(int(text[:10]), UTC).isoformat()
    except ValueError:
        return text
    is_day = style == "day.month" and re.fullmatch(r"[0-3]?\d\.(0[1-9]|1[0-2]?)", number)
    return number.ljust(number.find(".") + 3, "0") + "." if is_day else text


def read_moment(text: str, style: str = "", near: datetime | None = None) -> Moment | None:
    """Return `None` for what is no date. A date with no year is the one nearest to `near`."""
    if (parts := _parts_of(text := spelt_out(text, style))) is None:
        return None
    year, month, day, either_way, timed = parts
    if either_way and style not in (DAY_FIRST, MONTH_FIRST) and day != month:
        style = evident_order([text])
        if not style and max(day, month) <= 12:
            raise DayOrMonth(f"{text!r:.40} may have the day or the month first")
    if either_way and style == MONTH_FIRST:
        month, day = day, month
    if not (year or near):
        raise InputError(f"{text!r:.40} needs its year")
    if near and not year:
        year = near.year + round((near.month - month) / 12)
    _, clock, zone = split_time(text)
    if timed:
        clock = timedelta(hours=timed.hour, minutes=timed.minute, seconds=timed.second)
        zone = timed.tzinfo
    try:
        midnight = datetime.combine(date(year, month, day), time.min, zone)
        moment = Moment(midnight + (clock or timedelta(0)), clock is None)
        return moment if moment.end else None
    except (ValueError, OverflowError):
        raise InputError(f"there is no date {text!r:.40}") from None
