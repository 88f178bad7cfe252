"""Calendar dates as people write them. Words are left to the library dateparser."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, timezone
from functools import cache, lru_cache
from typing import Any, NamedTuple

from dfsp.core.errors import InputError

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
    r"(?P<hour>\d\d?)(?:(?:[:h]|\.(?=\d\d ?(?:uhr|h|[ap]m)))(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d)(?:[.,]\d+)?)?|(?= ?(?:h|uhr|[ap]\.? ?m)))"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|uhr|hrs?|h)? ?(?P<zone>z|utc|gmt|(?<=[\d ])[+-]\d\d:?\d\d)?$"
)
_NUMERIC = re.compile(
    r"(?<![\d.,/-])(?:(?P<year>\d{4})(?:[-/年]|\. ?)(?P<month>\d\d?)(?:[-/月]|\. ?)(?P<day>\d\d?)"
    r"|(?P<first>\d\d?)(?P<mark>[-/]|\. ?)(?P<next>\d\d?)(?:(?P=mark)(?P<last>\d{4}|\d\d)?)?)"
    r"[.日]?(?![\d,/-])"
)
_DAY_ZERO = datetime(1899, 12, 30)  # of a spreadsheet's day numbers


class Moment(NamedTuple):
    at: datetime  # with a zone, if one is written
    whole_day: bool  # no time of day is written

    @property
    def end(self) -> datetime:
        return self.at + timedelta(days=self.whole_day)


def split_time(text: str) -> tuple[str, timedelta | None, timezone | None]:
    """Part a text into what comes before its time of day, that time, and its zone."""
    if not (found := _TIME.search(text := text.lower().strip())):
        return text, None, None
    hour, minute, second = (int(found[name] or 0) for name in ("hour", "minute", "second"))
    if half := found["half"] or found["part"]:
        hour = hour % 12 + 12 * (half in ("p", "下午"))
    clock = timedelta(hours=hour, minutes=minute, seconds=second)
    if max(minute, second) > 59 or clock > timedelta(days=1):
        return text, None, None
    zone = None
    if offset := found["zone"]:
        ahead = timedelta(0) if offset.isalpha() else timedelta(hours=int(offset[1:3]) % 24)
        ahead += timedelta(minutes=0 if offset.isalpha() else int(offset[-2:]) % 60)
        zone = timezone(-ahead if offset[0] == "-" else ahead)
    return text[: found.start()].strip(), clock, zone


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


@lru_cache(maxsize=1 << 14)
def _parts(day: str, timed: bool) -> tuple[int, int, int, bool] | None:
    """Return the year or 0, the month, the day, and whether the last two may be the other way."""
    if chinese := re.fullmatch(r"(\d\d?)月(\d\d?)[日号]?", day):
        return 0, int(chinese[1]), int(chinese[2]), False
    found = _NUMERIC.search(day)
    if found is None or re.search(r"\d", rest := day.replace(found[0], "")):
        named = _in_words(day)
        return (named.year * (named.year != 1904), named.month, named.day, False) if named else None
    with_weekday = (day.replace(found[0], known) for known in (" 13 jan 2001 ", " 13.01.2001 "))
    if rest.strip(" ,") and not any(map(_in_words, with_weekday)):
        return None
    if found["year"]:
        return int(found["year"]), int(found["month"]), int(found["day"]), False
    dotted, year = "." in found["mark"], found["last"] or ""
    if not (year or timed or rest or found[0].endswith(".") or found["mark"] == "/"):
        return None  # 3.03 is a number, and 10-12 a range
    year_number = int(year or 0) + 2000 * (len(year) == 2)
    return year_number, int(found["next"]), int(found["first"]), not dotted


def _parts_of(text: str) -> tuple[int, int, int, bool] | None:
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
    day_first, month_first = (any(parts[at] > 12 for parts in open_ones) for at in (2, 1))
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
    year, month, day, either_way = parts
    if either_way and style not in (DAY_FIRST, MONTH_FIRST) and day != month:
        style = evident_order([text])
        if not style and max(day, month) <= 12:
            raise InputError(f"{text!r:.40} may have the day or the month first")
    if either_way and style == MONTH_FIRST:
        month, day = day, month
    if not (year or near):
        raise InputError(f"{text!r:.40} needs its year")
    if near and not year:
        year = near.year + round((near.month - month) / 12)
    _, clock, zone = split_time(text)
    try:
        midnight = datetime.combine(date(year, month, day), time.min, zone)
        moment = Moment(midnight + (clock or timedelta(0)), clock is None)
        return moment if moment.end else None
    except (ValueError, OverflowError):
        raise InputError(f"there is no date {text!r:.40}") from None
