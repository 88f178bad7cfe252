"""What a cell holds: a number, a duration, a date, a sum of money, text or nothing."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from enum import StrEnum
from functools import lru_cache

from dfsp.io.tables.cells import vocabulary

_EXPONENT = r"(?:[eE][+-]?\d{1,3})?"
NUMBER = {
    "point": re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[, ']\d{{3}})+)(?:\.\d*)?|\.\d+){_EXPONENT}", re.ASCII
    ),
    "comma": re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[. ']\d{{3}})+)(?:,\d+)?|,\d+){_EXPONENT}", re.ASCII
    ),
}
TO_PLAIN = {"point": str.maketrans("", "", ", '"), "comma": str.maketrans(",", ".", ". '")}
EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
CLOCK = re.compile(r"(\d{1,11})[:h]([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,9})?))?", re.ASCII)

AFFIXED = re.compile(r"([^0-9]{0,4}?) ?([0-9](?:[0-9.,' ]{0,30}[0-9])?) ?([^0-9]{0,16})")
_DATE = re.compile(r"\d{1,4}([-/.])(\d\d?|[^\W\d]{3,9})\1\d{1,4}([ T].*)?|\d+年\d+月.*")
_GARBLED = re.compile(r"(?:[~<>≈]|ca\.?|approx\.?)? ?[0-9].*")
_ISO = r"(\d+[HMS])+"  # a duration, after "PT"
_ERRORS = ("#REF", "#N/", "#NV", "#DIV", "#VAL", "#NAM", "#NU", "#BEZUG", "#WERT", "#¡", "#¿", "##")
_DASHES = "-\u2010\u2011\u2012\u2013\u2014\u2212/"
_DAY_ZERO = datetime(1899, 12, 31)  # a spreadsheet shows 25:00 as 1:00 on the day after this


class Kind(StrEnum):
    """The values are what messages call a column of them."""

    BLANK = "nothing"
    NUMBER = "numbers"
    DURATION = "durations"
    DATE = "dates"
    MONEY = "money"
    MEASURE = "measures that are no times"
    FAULT = "values that cannot be read"
    TEXT = "text"


class Exact(str):
    """The text of a number that was stored as one: its point is decimal, whatever text has."""

    __slots__ = ()


def is_number(cell: str) -> bool:
    return bool(NUMBER["point"].fullmatch(cell) or NUMBER["comma"].fullmatch(cell))


def evident_mark(numbers: Iterable[str]) -> str | None:
    """Return the decimal mark, if the numbers that can be read only one way agree on it."""
    cells = [number for number in numbers if not isinstance(number, Exact)]
    point, comma = NUMBER["point"].fullmatch, NUMBER["comma"].fullmatch
    for_comma = any("," in cell and not point(cell) and comma(cell) for cell in cells)
    for_point = any("." in cell and not comma(cell) and point(cell) for cell in cells)
    return None if for_point == for_comma else "point" if for_point else "comma"


def is_blank(cell: str) -> bool:
    """Whether it is empty, or the dash that marks a stage that a job skips."""
    return not cell.strip(_DASHES)


def unsigned(cell: str) -> str:
    """Take the minus off a number, also where it stands after a currency's sign."""
    negative = re.fullmatch(r"([€$£]?)[-\u2013\u2212] ?([€$£]? ?[\d.,].*)", cell)
    return type(cell)(negative[1] + negative[2]) if negative else cell


def is_time(cell: str) -> bool:
    return cell.isdigit() or kind_of(cell) in (Kind.NUMBER, Kind.DURATION)


def has_time_of_day(value: object) -> bool:
    return isinstance(value, datetime) and value.time() != time.min


def as_cell(value: object, *, timed: bool = False) -> str:
    """Return a value as a cell. Midnight stands for the whole day, unless the value is `timed`."""
    if isinstance(value, float):
        text = f"{value:.15g}"
        # A trailing zero keeps 1.234 apart from the text "1.234", which may mean 1234.
        return Exact(text + "0" if EITHER_WAY.fullmatch(text) else text)
    if isinstance(value, datetime) and value.year == _DAY_ZERO.year + 1 and not value.tzinfo:
        value -= _DAY_ZERO
    if isinstance(value, time):
        value = datetime.combine(date.min, value, None) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value).total_seconds(), 3), 60)
        clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
        return f"-{clock}" if value.days < 0 else clock
    if isinstance(value, str):
        return " ".join(value.replace("_x000D_", " ").replace("\u200b", "").split())
    return "" if value is None else str(value).removesuffix("" if timed else " 00:00:00")


def split_affix(cell: str) -> tuple[str, str | None]:
    """Part `12 min` or `€0.14` into the number, and the sense of what goes with it."""
    parts = AFFIXED.fullmatch(cell)
    if parts and (parts[1] or parts[3]) and is_number(parts[2]):
        before, after = vocabulary.meaning(parts[1]), vocabulary.meaning(parts[3])
        if before.only("cost") or (not parts[1] and after.only("cost", beside=vocabulary.UNITS)):
            if not parts[3] or after.only("cost", *vocabulary.UNITS, "capacity"):
                return parts[2], "cost"
        elif not parts[1] and len(after.senses) == 1 and not after.unknown:
            return parts[2], after.senses[0]
    return cell, None


@lru_cache(maxsize=1 << 14)
def kind_of(cell: str) -> Kind:
    if is_number(cell):
        return Kind.NUMBER
    if is_blank(cell):
        return Kind.BLANK
    if _DATE.fullmatch(cell):
        return Kind.DATE
    sense = split_affix(cell)[1]
    if CLOCK.fullmatch(cell) or sense in vocabulary.UNITS:
        return Kind.DURATION
    if sense in ("cost", "measure", "quantity", "speed", "capacity"):
        return Kind.MONEY if sense == "cost" else Kind.MEASURE
    if cell.startswith((*_ERRORS, "Err:", "=", "?")) or vocabulary.meaning(cell).only("nothing"):
        return Kind.FAULT
    if is_number(cell.strip("[](){}*;")) or (cell[:2] == "PT" and re.fullmatch(_ISO, cell[2:])):
        return Kind.FAULT
    return Kind.FAULT if _GARBLED.fullmatch(cell) and _is_garbled_time(cell) else Kind.TEXT


def _is_garbled_time(cell: str) -> bool:
    """Like `1h30`, `10-12` or `~5`, and unlike the codes `10A`, `20x30` and `4501-17`."""
    if vocabulary.meaning(cell).has(*vocabulary.UNITS) or not cell[0].isdigit():
        return True
    return bool(re.fullmatch(r"\d{1,3}([.,]\d+)?( ?[-\u2013+/: ] ?\d{1,3})*[?*'\"m½¼¾]?", cell))


def kinds_of(cells: Iterable[str]) -> Counter[Kind]:
    """Count the kinds of the cells that are not blank."""
    kinds = Counter(Kind.NUMBER if cell.isdigit() else kind_of(cell) for cell in cells)
    del kinds[Kind.BLANK]
    return kinds


@lru_cache(maxsize=1 << 14)
def rough(cell: str) -> float:
    """Return a cell's size as evidence, or 0 if it has none. `cells` reads values exactly."""
    if clock := CLOCK.fullmatch(cell):
        return int(clock[1]) + int(clock[2]) / 60 + rough(clock[3] or "") / 3600
    number = cell if is_number(cell) else split_affix(cell)[0]
    for mark in ("comma", "point") if "," in number else ("point", "comma"):
        if NUMBER[mark].fullmatch(number):
            return min(abs(float(number.translate(TO_PLAIN[mark]))), 1e30)
    return 0.0
