"""What a reader is told, and what it hands back."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeVar

from dfsp.core.dates import date_text, read_calendar, read_start_date, read_timezone, read_unit
from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.limits import require_setups
from dfsp.io.flags import NoIdle
from dfsp.io.questions import Answer, OpenQuestions, asking
from dfsp.io.tables.cells import zones
from dfsp.io.tables.cells.dates import read_moment
from dfsp.io.tables.cells.vocabulary import folded
from dfsp.io.tables.grid import Grid
from dfsp.io.tables.layout import Layout

Item = TypeVar("Item")

FEATURES = {
    "setup": "setup times",
    "release": "release dates",
    "route": "routes",
    "parallel": "parallel machines",
}
"""What would change the problem, by the sense of the words for it. None is left out unasked."""

NEEDS_UNIT = "a start date needs the unit of the times too; what is it?"
PRICES = "tariff"  # what --as calls every file of prices
_UNITS = ("hours", "minutes", "seconds", "days")
_PASSED = "so such jobs count as due at the start"
_CHOICES = {"rows": ("jobs", "machines"), "decimal": ("point", "comma"), "blanks": ("zero",)}


@dataclass
class Hints:
    """The user's word on what a file leaves open, and what reading it has found."""

    pick: int | str | None = None
    rows: str | None = None
    decimal: str | None = None
    blanks: str | None = None
    encoding: str | None = None
    header: bool | None = None
    ids: bool | None = None
    columns: Sequence[str] | None = None
    ignore: Sequence[str] | None = None
    quantity: str | None = None
    no_idle: NoIdle | None = None
    start_date: Any = None
    unit: str | None = None
    roles: Sequence[tuple[str, str]] = ()  # a heading, and what --as says that it is
    timezone: str | None = None
    layout: Layout | None = None
    weights: Sequence[Any] | None = None
    factories: int | None = None  # how many the options make them
    # Files of prices and their columns, each after its factory's name, or a blank for all.
    tariffs: Sequence[tuple[str, str]] = ()
    tariff_columns: Sequence[tuple[str, str]] = ()
    fallback: Mapping[str, Any] = field(default_factory=dict)  # what a stored plan states
    currencies: dict[str, str] = field(default_factory=dict)  # and where each was first stated
    notices: list[str] = field(default_factory=list)
    # If this is a list, it takes the names in --as and --ignore that the file does not have.
    unused: list[str] | None = None
    # For `dfsp inspect`: the tables with their roles, and their layout once that is whole.
    tables: list[Grid] = field(default_factory=list)
    price_tables: list[Grid] = field(default_factory=list)
    layouts: list[Layout] = field(default_factory=list)
    stated: dict[str, str | None] = field(default_factory=dict)  # and the unit of their times

    loaded: dict[str, Any] = field(default_factory=dict)  # files, while answers are tried

    def __post_init__(self) -> None:
        for option, choices in _CHOICES.items():
            if (value := getattr(self, option)) not in (None, *choices):
                raise InputError(f"--{option} must be {' or '.join(choices)}, not {value!r}")
        self.start_date, self.unit = _start_of(self.start_date), read_unit(self.unit)
        read_timezone(self.timezone)

    def fresh(self) -> "Hints":
        """Return the user's word alone, for another reading."""
        unused: list[str] | None = None if self.unused is None else []
        found: dict[str, Any] = {"notices": [], "tables": [], "price_tables": [], "layouts": []}
        return replace(self, **found, stated={}, unused=unused)

    def is_about_prices(self, name: str) -> bool:
        """Whether a name in --as is that of a file of prices, or of a column in one."""
        scopes = {PRICES, *(folded(Path(path).name) for _, path in self.tariffs)}
        return bool(self.tariffs) and folded(name.partition("!")[0]) in scopes

    def with_calendar(self, start_date: Any, unit: Any, timezone: Any = None) -> "Hints":
        """Add what a file states. The user's start date and zone overrule it, but no unit can."""
        start_date, unit = _start_of(start_date), read_unit(unit)
        if unit and self.unit not in (None, unit):
            raise InputError(
                f"the unit is given as {self.unit}, but the file's times are in {unit}"
            )
        if start_date and self.start_date not in (None, start_date):
            self.notices.append(
                f"the start date replaces the file's, {date_text(start_date)}; release and due "
                "dates that are numbers count from the new one"
            )
        return replace(
            self,
            start_date=self.start_date or start_date or self.fallback.get("start_date"),
            unit=self.unit or unit or self.fallback.get("unit"),
            timezone=self.timezone or timezone or self.fallback.get("timezone"),
        )

    def since_start(self, moment: datetime, unit: str | None, due_at: str) -> Fraction:
        """`due_at` names the place of a due date, for a notice if it has passed."""
        if moment.tzinfo and not self.timezone:
            if moment.tzinfo.utcoffset(None) == timedelta(0):
                raise zone_question(due_at or "the dates", "its dates are in UTC")
            self.notices.append(
                "dates with a time zone were read as the clock times that they show; see --timezone"
            )
        time = read_calendar(self.start_date, unit, self.timezone).time_at(moment)
        if time < 0 and due_at and not any(notice.endswith(_PASSED) for notice in self.notices):
            start = date_text(self.start_date)
            self.notices.append(
                f"{due_at}: {date_text(moment)} is before the start, {start}, {_PASSED}"
            )
        return max(time, Fraction(0))

    def choose(self, items: Sequence[Item], names: Sequence[str], kind: str = "instances") -> Item:
        """Return the one item, or the one that was picked by name or by number from 1."""
        if self.pick is None and len(items) == 1:
            return items[0]
        wanted = str(self.pick).strip().casefold()
        for labels in (names, [str(number) for number in range(1, len(items) + 1)]):
            for item, label in zip(items, labels, strict=True):
                if self.pick is not None and label.strip().casefold() == wanted:
                    return item
        named = f" or by name ({listed(names)})" if any(names) else ""
        found = "" if self.pick is None else f"there is no {self.pick!r}: "
        raise InputError(
            f"{found}it holds {len(items)} {kind}; choose one with --pick 1..{len(items)}{named}"
        )


def zone_question(where: str, cause: str) -> OpenQuestions:
    """Ask for the plant's time zone. This computer's is offered first."""
    from tzlocal import get_localzone_name

    own = [name for name in [get_localzone_name()] if name and not name.endswith("UTC")]
    names = dict.fromkeys([*own, *zones.COMMON, "UTC"])
    answers = [Answer(f"That of {name}", ("--timezone", name)) for name in names]
    return asking(where, f"{cause}; which time zone is the plant in?", *answers)


def unit_question(where: str, cause: str, units: Iterable[str] = _UNITS) -> OpenQuestions:
    """Ask for the unit of the times."""
    answers = [Answer(unit.capitalize(), ("--unit", unit)) for unit in units]
    return asking(where, cause, *answers)


def _start_of(given: Any) -> datetime | None:
    """A start date may be spelt in any way that a cell may."""
    try:
        return read_start_date(given)
    except InputError:
        if not isinstance(given, str) or not (moment := read_moment(given)):
            raise
    return read_start_date(moment.at)


@dataclass
class Draft:
    """An instance as a file states it. What the file leaves out is `None`."""

    times: Sequence[Sequence[Any]]
    weights: Sequence[Any] | None = None
    factories: int | None = None
    name: str | None = None
    job_names: Sequence[str] | None = None
    machine_names: Sequence[str] | None = None
    factory_names: Sequence[str] | None = None
    no_idle: Sequence[bool] | None = None
    release: Sequence[Any] | None = None
    due: Sequence[Any] | None = None
    priorities: Sequence[Any] | None = None
    setups: Sequence[Any] | None = None
    families: Sequence[int] | None = None
    family_names: Sequence[str] | None = None
    power: Sequence[Any] | None = None
    prices: Sequence[Any] | None = None
    job_costs: Sequence[Any] | None = None
    start_date: Any = None
    unit: str | None = None
    timezone: str | None = None
    shifts: Sequence[Mapping[str, Any]] | None = None
    breaks: Sequence[Mapping[str, Any]] | None = None
    settings: Mapping[str, Any] | None = None
    pinned: Mapping[str, str] | None = None
    fixed: Sequence[Sequence[str] | None] | None = None
    standby_power: Sequence[Any] | None = None
    tariffs: Sequence[Sequence[Any] | None] | None = None
    # These two are no keywords of an instance.
    unit_of_times: str | None = None  # as the table states it
    may_idle: bool = False  # no machine is no-idle unless it is marked

    def set_setups_before(self, before: Sequence[Sequence[Any]]) -> None:
        """Take the setup before each job on each machine. Jobs with the same ones are a family."""
        rows = [tuple(time or 0 for time in times) for times in before]
        kinds = {row: at for at, row in enumerate(dict.fromkeys(rows))}
        require_setups(len(rows[0]) * len(kinds) ** 2)
        self.families = [kinds[row] for row in rows]
        self.setups = [[list(times)] * len(kinds) for times in zip(*kinds, strict=True)]

    def instance(self, **changes: Any) -> Instance:
        keywords = vars(self) | changes
        del keywords["unit_of_times"]
        if keywords.pop("may_idle") and keywords["no_idle"] is None:
            keywords["no_idle"] = [False] * len(self.machine_names or ())
        return Instance(**keywords)


def not_in_problem(place: object, feature: str, remedy: str = "") -> InputError:
    if feature in (FEATURES["setup"], FEATURES["release"]):
        remedy = remedy or "; dfsp generate template.xlsx writes a workbook with a place for them"
        return InputError(f"{place} gives {feature} in a layout that dfsp does not read{remedy}")
    return InputError(f"{place} gives {feature}, which this problem does not have{remedy}")


def unknown_layout(cause: str) -> InputError:
    return InputError(
        f"{cause}, so this is a layout that dfsp does not know. One that it knows is a row of "
        "headings, 'Job,Cut,Weld', and then a row per job, 'Door,5,2.5'"
    )


def transposed(rows: Sequence[Sequence[Item]]) -> list[list[Item]]:
    return [list(column) for column in zip(*rows, strict=True)]


def listed(names: Sequence[object], most: int = 8, long: int = 40) -> str:
    shown = ", ".join(f"{name!r:.{long}}" for name in names[:most])
    return shown + (f" and {len(names) - most} more" if len(names) > most else "")
