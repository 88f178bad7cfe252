"""A layout: what was decided about a file. It is plain data, which a user may see and correct."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from dfsp.core.errors import InputError
from dfsp.io.questions import Answer, Question
from dfsp.io.tables.cells import dates
from dfsp.io.tables.cells.units import is_unit

PLAIN = "units of time"
"""The unit of numbers that are taken as they stand, with `0:30` as a half."""
LEVELS = "levels"
"""The unit of priorities that count from 0, or that are a yes or a no."""
RANKS = "ranks"
"""The unit of priorities of which the least is the most urgent."""
BOTH_WAYS = "both directions"
"""Stands for a unit after `from`: each setup is the same the other way."""
REST = "*"
"""The heading that stands for every other."""


class Holds(StrEnum):
    TIMES = "times"
    OPERATIONS = "operations"
    FACTORY_TIMES = "times by factory"
    JOBS = "jobs"
    ORDERS = "orders"  # each is a job, with the times of its product
    MACHINES = "machines"
    FACTORIES = "factories"
    SETUPS = "setups"
    SETTINGS = "settings"  # with the calendar
    SHIFTS = "shifts"
    PAUSES = "pauses"  # within the shifts, in every week
    BREAKS = "breaks"
    TARIFFS = "tariffs"
    NOTHING = "ignore"


OF_TIMES = (Holds.TIMES, Holds.OPERATIONS)
ABOUT_JOBS = (*OF_TIMES, Holds.JOBS, Holds.ORDERS)
OF_HOURS = (Holds.SHIFTS, Holds.PAUSES, Holds.BREAKS)
WIDE = (Holds.TIMES, Holds.FACTORY_TIMES)
"""In these a machine's column holds its times. Elsewhere it holds the machines' names."""


class Role(StrEnum):
    # What a row is about.
    JOB = "job"
    PRODUCT = "product"
    MACHINE = "machine"
    FACTORY = "factory"
    FROM = "from"
    TO = "to"
    STEP = "step"
    STATUS = "status"  # a row that is finished, cancelled or not active is left out
    # What it says of that.
    TIME = "time"
    UNIT = "unit"
    QUANTITY = "quantity"
    DONE = "quantity done"
    BATCH_SIZE = "batch size"
    BASE = "base quantity"
    DUE = "due"
    RELEASE = "release"
    START = "start"
    CLOCK = "time of day"
    PRIORITY = "priority"
    FAMILY = "family"
    SETUP = "setup"
    CHANGEOVER = "changeover"  # a setup only where the family changes
    MATRIX = "matrix"  # a setup to or from the one that heads the column
    NO_IDLE = "no-idle"
    MAY_IDLE = "may idle"
    EFFICIENCY = "efficiency"
    POWER = "power"
    STANDBY = "standby power"
    COST = "cost"
    PRICE = "energy price"
    JOB_COST = "job cost"
    PIN = "fixed factory"
    POSITION = "fixed position"  # among the jobs that begin the line
    # Of shifts and breaks.
    DAYS = "weekdays"
    BEGIN = "begin"
    END = "end"
    HOURS = "working hours"  # such as 6:00-14:00, perhaps with its days
    PAUSE = "pause"  # the same within a shift, or with `of begin` and `of end` in two columns
    DATE = "date"  # the one day of a shift
    FIRST = "first date"
    LAST = "last date"
    KIND = "open or closed"
    PATTERN = "shift pattern"  # a name by which machines or factories choose their shifts
    # Of tariffs, which have those too.
    MOMENT = "moment"  # from which a price holds
    MONTHS = "months"
    HOLIDAYS = "holidays"
    PERIOD = "period"
    # Of the whole run.
    ZONE = "time zone"
    OBJECTIVE = "objective"
    LATE_COST = "late cost"
    ON_TIME = "on time"
    DEADLINE = "deadline"
    # A row of any table but one of times.
    ENTRY = "entry"
    # What is left out, and what is refused.
    TOTAL = "total"
    OTHER = "ignore"
    ROUTE = "route"
    PARALLEL = "parallel machines"
    UNCLEAR = "unclear"


OF_SETUPS = (Role.SETUP, Role.CHANGEOVER, Role.MATRIX)
OF_SHIFT_DATES = (Role.DATE, Role.FIRST, Role.LAST)
OF_WEEKS = (Role.MONTHS, Role.DAYS, Role.HOLIDAYS)
OF_PRICE_DATES = (Role.MOMENT, Role.CLOCK, Role.STEP, Role.END, Role.HOLIDAYS)
OF_PRICE_TIMES = (*OF_PRICE_DATES, Role.MONTHS, Role.DAYS, Role.BEGIN, Role.HOURS)
OF_PRICE_HEADINGS = (Role.STEP, Role.BEGIN, Role.HOURS, Role.DAYS, Role.MONTHS)
_MONEY = ("money", "currency")
DIMENSIONS: dict[Role | None, tuple[str, ...]] = {
    **dict.fromkeys((Role.MACHINE, Role.TIME), ("time", "amount")),
    **dict.fromkeys((*OF_SETUPS, Role.DUE, Role.RELEASE, Role.DEADLINE), ("time",)),
    **dict.fromkeys((Role.QUANTITY, Role.DONE, Role.BATCH_SIZE), ("amount",)),
    **dict.fromkeys((Role.POWER, Role.STANDBY), ("power", "energy", "time")),
    Role.COST: (*_MONEY, "time", "energy", "amount"),
    Role.LATE_COST: (*_MONEY, "time"),
    Role.PRICE: (*_MONEY, "energy"),
    Role.JOB_COST: (*_MONEY, "amount"),
}
"""What the unit of each role may state."""

_SYNONYMS = {"due date": "due", "release date": "release", "other": "ignore", "order": "job"}
_SYNONYMS |= {"price": "energy price", "priorities": "priority", "start date": "start"}
_SYNONYMS |= {"no idle": "no-idle", "setups": "setup", "previous": "from", "next": "to"}
_SYNONYMS |= {"standby": "standby power"}
_SYNONYMS |= {"pin": "fixed factory", "pinned": "fixed factory", "position": "fixed position"}


class Entry(NamedTuple):
    """What a row, a column or a sheet is, such as `setup of Paint in min`."""

    role: str = ""
    of: str = ""
    unit: str = ""
    reason: str = ""
    firm: bool = False  # the user said so
    choices: Sequence[str | Answer] = ()  # what it may be, if it is unclear

    def __str__(self) -> str:
        name = f'"{self.of}"' if re.search(r'\b(in|per)\b|"', self.of, re.I) else self.of
        word = "named" if self.role == Role.MACHINE else "of"
        of, unit = f" {word} {name}" if name else "", f" in {self.unit}" if self.unit else ""
        return f"{self.role}{of}{unit}".replace(" in per ", " per ")


def parse_entry(text: str, reason: str, roles: type[Role] | type[Holds] = Role) -> Entry:
    """Read `ROLE`, then perhaps `of NAME`, then perhaps `in UNIT`. A unit may stand alone."""
    words = {**(_SYNONYMS if roles is Role else {}), **{role.value: role.value for role in roles}}
    choices = "|".join(sorted(words, key=len, reverse=True))
    parts = re.fullmatch(
        rf"({choices})(?: (?:of|named) (.+?))?(?: (?:in |(?=per ))([^\"]+))?", text, re.I
    )
    unit = parts[3] or "" if parts else text.removeprefix("in ")
    if parts and parts[2] and unit and not _is_known(unit):  # the machine "Burn in oven"
        return Entry(words[parts[1].lower()], f"{parts[2]} in {unit}", "", reason, True)
    if parts and unit and not _is_known(unit):
        raise InputError(f"{unit!r:.40} is no unit that dfsp knows, such as min or EUR per hour")
    if not (parts or _is_known(unit)):
        known = ", ".join(role for role in roles if role not in (Role.ENTRY, Role.UNCLEAR))
        raise InputError(f"{text!r:.40} is neither a unit nor one of: {known}")
    role, name = (words[parts[1].lower()], parts[2] or "") if parts else ("", "")
    return Entry(role, name[1:-1] if re.fullmatch('".*"', name) else name, unit, reason, True)


def _is_known(unit: str) -> bool:
    return unit in (PLAIN, LEVELS, RANKS, BOTH_WAYS, *dates.STYLES) or is_unit(unit)


@dataclass
class Frame:
    """Where a table stands on its sheet."""

    row: int = 1  # its first, which may move if the headings show where it went
    headers: int = 1  # how many rows of headings it has
    left: int = 1
    right: int | None = None
    until: str | int | None = None  # the first row after it: how that begins, or its number
    turned: bool = False  # the file's columns are its rows
    names: int | None = None  # in a turned table, the column that holds the headings
    under: str = ""  # a title that gave its machine or its unit, and so must still be there
    zone: str = ""  # that of a tariff's moments, if the table names one
    across: str = ""  # in a grid of prices, what their headings are: one of `OF_PRICE_HEADINGS`


@dataclass
class Table:
    sheet: str
    holds: Holds
    frame: Frame
    columns: dict[str, Entry]  # by heading or by place. The machines are in their order
    rows: dict[str, Entry]  # only those that are no job or entry
    factory: str = ""
    machines: list[str] = field(default_factory=list)  # whose setups these are, or their order
    changes: dict[str, str] = field(default_factory=dict)  # as in `Grid`


@dataclass
class Layout:
    tables: list[Table]
    per_piece: bool = False  # times that state no amount are multiplied by the quantities too
    options: dict[str, str] = field(default_factory=dict)  # those that it was read with
    prices: list[str] = field(default_factory=list)  # the options about files of prices
    whole_sheets: bool = False  # as in format 1, the tables on one sheet share its name
    questions: list[Question] = field(default_factory=list)  # about the sheets that it lacks
