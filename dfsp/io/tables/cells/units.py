"""Units of time, power, energy, money and amount, wherever they are written, and their sizes."""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from dfsp.core.dates import SECONDS_IN
from dfsp.core.errors import InputError
from dfsp.io.tables.cells.contents import AFFIXED, CLOCK, is_number, unsigned
from dfsp.io.tables.cells.vocabulary import UNITS, details, meaning, says

# In seconds, kW, kWh, whole money and kg. A size of 0 is none that we could know.
_VAGUE = dict.fromkeys(("shifts", "workdays", "months", "years"), 0)
_SIZES: dict[str, dict[str, int | str]] = {
    "time": {"ms": "0.001", **SECONDS_IN, "mmss": 60, "weeks": 604_800, **_VAGUE},
    "power": {"w": "0.001", "kw": 1, "mw": 1000, "hp": 0, "kva": 0},
    "energy": {"wh": "0.001", "kwh": 1, "mwh": 1000, "gj": "2500/9"},
    "money": {"cents": "0.01", "thousands": 1000, "myriads": 10_000},
    "currency": dict.fromkeys(("eur", "usd", "gbp", "pln", "try", "cny", "currency"), 1),
    "amount": {"piece": 1, "batch": 1, "order": 1, "kg": 1, "t": 1000, "measure": 1},
}
_EVERY = {"hourly": "hours", "daily": "days", "weekly": "weeks"}
_EVERY |= {"monthly": "months", "yearly": "years", "secondly": "seconds"}
# These are units wherever they stand. Others are only after "in", "per", a bracket or a currency.
_PLAIN = {"mmss", "kw", "mw", "kwh", "mwh", "workdays", *_SIZES["currency"]}
_SPELT = {"mmss": "mm:ss", "w": "W", "kw": "kW", "mw": "MW", "wh": "Wh", "kwh": "kWh", "mwh": "MWh"}
_SPELT |= {"gj": "GJ", "ms": "msec", "workdays": "working days"}
_SLASHED_DATE = re.compile(r"(?<![\w.,])(?!1/10+\b)\d+(/\d+)+")  # week 12/2026 is no rate
_BRACKETED = re.compile(r"\s*[(\[\uff08\u3010][^()\[\]\uff08\u3010]*[)\]\uff09\u3011]$")


class Unit(NamedTuple):
    """What is stated of each dimension. A quantity's role says how they combine."""

    money: str = ""
    currency: str = ""
    power: str = ""
    energy: str = ""
    time: str = ""
    amount: str = ""
    number: int = 0  # as in "per 100" and "per batch of 50"
    speed: bool = False  # it is an amount per time, as in "pieces an hour"

    def __bool__(self) -> bool:
        return any(self)

    def __str__(self) -> str:
        return self.text()

    def text(self, *, rate: bool = False) -> str:
        """Such as `minutes per 100 pieces`. A `rate` is money per the rest, even in no currency."""
        if self.speed:
            return f"{self.amount} per {self.time.removesuffix('s')}"
        money = " ".join(filter(None, (self.money, self.currency.upper())))
        parts = [_SPELT.get(part, part) for part in (self.power, self.energy, self.time) if part]
        first = money or ("" if rate or not parts else parts.pop(0))
        per = [part.removesuffix("s") for part in (*parts, self.amount) if part]
        if self.number and per:
            many = f"{self.number} {per[-1]}" + "s" * (per[-1] in ("piece", "hour", "day"))
            per[-1] = f"batch of {self.number}" if self.amount == "batch" else many
        return " per ".join([first, *per]).strip()

    def over(self, *others: "Unit") -> "Unit":
        """Fill in what this leaves open from the others, the first first."""
        return Unit._make(
            next(filter(None, said), said[0]) for said in zip(self, *others, strict=True)
        )

    def keeping(self, *dimensions: str) -> "Unit":
        kept = Unit(**{dimension: getattr(self, dimension) for dimension in dimensions})
        number = self.number if kept.amount or not self.amount else 0
        return kept._replace(number=number, speed=self.speed and bool(kept.time and kept.amount))

    def size(self, dimension: str) -> Fraction:
        name = getattr(self, dimension)
        if not (size := Fraction(_SIZES[dimension].get(name, 1))):
            remedy = "kW" if dimension == "power" else "hours, or dates as calendar dates"
            raise InputError(f"dfsp cannot know how much one of its {name} is; give it in {remedy}")
        return size


@lru_cache(maxsize=4096)
def unit_in(label: str) -> Unit:
    """Find the unit in a heading such as `Cut (min/100 pcs)`, `Hourly rate` or `ct/kWh`."""
    label = re.sub(r"\bm[23]\b", "m", unicodedata.normalize("NFKC", label))
    spelt = re.sub(r"[(\[:](?!\w\w\b)|[(\[]", " in ", _SLASHED_DATE.sub(" ", label))
    terms = details(spelt.replace("/", " per "))
    if speed := _speed_in(terms, meaning(label).has("cost", "weight") or "/" not in label):
        return speed
    found: dict[str, str] = {"time": meaning(label).unit or ""}
    # Italy's hours are spelt like Sweden's cents, and Germany's seconds like its crowns.
    priced = says(label, "kwh", "mwh") or bool(re.search(r"SEK ?(/|per)", label))
    twofold = {
        term for term, senses in terms if senses & {"cents", "currency"} and meaning(term).unit
    }
    if twofold and priced:
        found["time"] = (
            meaning(" ".join(term for term, _ in terms if term not in twofold)).unit or ""
        )
    terms = [(term, senses) for term, senses in terms if priced or term not in twofold]
    number, before, after_number = 0, set[str](), False
    for at, (term, senses) in enumerate(terms):
        rate = "per" in before
        if term.isdigit() and len(term) < 10 and (rate or found.get("amount") == "batch"):
            number = number * 1000 + int(term)  # per 1,000
            found.setdefault("amount", "piece")
            continue
        following = terms[at + 1][1] if at + 1 < len(terms) else set()
        announced = not {"in", "per", *_SIZES["currency"]}.isdisjoint(before | following - {"in"})
        for dimension, sizes in _SIZES.items():
            for name in sorted(senses & sizes.keys()):
                if dimension == "amount":
                    counts = rate or ("in" in before and not found["time"])
                else:
                    counts = (name in _PLAIN and not after_number) or announced
                if counts and (dimension != "time" or name in _PLAIN or not found["time"]):
                    found[dimension] = term if name in ("currency", "measure") else name
        if rate and number and not senses & _SIZES["amount"].keys() and meaning(term).unit:
            del found["amount"]  # per 8 hours
        found["time"] = found["time"] or next((_EVERY[s] for s in senses if s in _EVERY), "")
        if "each" in senses or (term in ("each", "ea") and found["time"] and not following):
            found.setdefault("amount", "piece")
        before, after_number = senses, term.isdigit()
    if number:  # which does not count the unit before it, as in "min/100"
        found["time"] = found["time"] or meaning(re.sub(r"\d+", " ", label)).unit or ""
    if found.get("energy") and found.get("amount") == "piece" and number:
        del found["amount"]  # per 100 kWh
    return Unit(**found, number=number, speed=False)


def _speed_in(terms: list[tuple[str, set[str]]], priced: bool) -> Unit | None:
    for (counted, senses), (_, joining), (period, _) in zip(
        terms, terms[1:], terms[2:], strict=False
    ):
        time = meaning(period).unit
        if "per" not in joining or time not in ("hours", "minutes", "seconds"):
            continue
        amounts = sorted(senses & _SIZES["amount"].keys() - {"order"})
        unknown = not (senses or meaning(counted).senses or counted.isdigit())
        if amounts or meaning(counted).only("quantity") or (unknown and not priced):
            amount = amounts[0] if amounts else "piece"
            return Unit(time=time, amount=counted if amount == "measure" else amount, speed=True)
    return None


def is_unit(text: str) -> bool:
    """Whether a text is a unit and nothing more."""
    if not text.strip("0123456789/:.- "):  # the date 3/4 is not 3 per 4 pieces
        return False
    if unit_in(text).speed:
        return len(details(text.replace("/", " per "))) == 3
    known = {"per", "in", "hours", *_EVERY, *(name for sizes in _SIZES.values() for name in sizes)}
    return bool(unit_in(f"({text})")) and (
        meaning(text).only(*UNITS)
        or all(
            senses & known or term.isdigit() or term == "of" or meaning(term).only(*UNITS)
            for term, senses in details(text)
        )
    )


def split_unit(cell: str) -> tuple[str, Unit]:
    """Part `12 min` or `€0.14/kWh` into the number and its unit."""
    parts = None if cell[-1:].isdigit() and cell[0].isdigit() else AFFIXED.fullmatch(cell)
    if parts and is_number(parts[2]) and not CLOCK.fullmatch(cell):
        before, affix = parts[1], f"{parts[1]} {parts[3]}"
        if is_unit(affix) and (not before or unit_in(before).currency):
            return parts[2], unit_in(f"({affix})")
    return cell, Unit()


def is_amount(cell: str) -> bool:
    """Whether it is a number, perhaps with a minus and a unit."""
    return bool(cell) and is_number(split_unit(unsigned(cell))[0])


def without_unit(label: str) -> str:
    """`Cut (h)`, `Cut [min/pc]` and `Cut_min` are the machine Cut."""
    for ending in (_BRACKETED.search(label), re.search(r"(,? (in )?|_)[a-z./]{1,12}$", label)):
        if ending and ending.start() and is_unit(ending[0]) and unit_in(label).time:
            return label[: ending.start()]
    return label
