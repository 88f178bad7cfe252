"""What a reader is told, and what it hands back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

from dfsp.core.dates import date_text, read_start_date, read_unit
from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.limits import require_setups
from dfsp.io.flags import NoIdle
from dfsp.io.tables.grid import Grid

Item = TypeVar("Item")

FEATURES = {
    "setup": "setup times",
    "release": "release dates",
    "route": "routes",
    "parallel": "parallel machines",
}
"""What would change the problem, by the sense of the words for it. None is left out unasked."""

DUE_DATES_COUNT = "they only break ties without --objective tardiness, --late-cost or --on-time"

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
    wants_families: bool = False  # a sheet of setups is still to be read
    notices: list[str] = field(default_factory=list)
    tables: list[Grid] = field(default_factory=list)  # with their roles, for `dfsp inspect`

    def __post_init__(self) -> None:
        for option, choices in _CHOICES.items():
            if (value := getattr(self, option)) not in (None, *choices):
                raise InputError(f"--{option} must be {' or '.join(choices)}, not {value!r}")
        self.start_date, self.unit = read_start_date(self.start_date), read_unit(self.unit)

    def with_calendar(self, start_date: Any, unit: Any) -> "Hints":
        """Add what a file states. The user's start date overrules it, but no unit can."""
        start_date, unit = read_start_date(start_date), read_unit(unit)
        if unit and self.unit not in (None, unit):
            raise InputError(
                f"the unit is given as {self.unit}, but the file's times are in {unit}"
            )
        if start_date and self.start_date not in (None, start_date):
            self.notices.append(
                f"the start date replaces the file's, {date_text(start_date)}; release and due "
                "dates that are numbers count from the new one"
            )
        return replace(self, start_date=self.start_date or start_date, unit=self.unit or unit)

    def with_unit_of(self, draft: "Draft") -> "Hints":
        return self.with_calendar(None, draft.unit_of_times)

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


class JobColumn(NamedTuple):
    """A cell for each job, as yet unread."""

    label: str
    cells: list[str]
    place: Callable[[int], str]
    sheet: str = ""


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
    # These two are for the readers, and are no keywords of an instance.
    unit_of_times: str | None = None  # as their headings or cells state it
    family_columns: list[JobColumn] = field(default_factory=list)

    def set_setups_before(self, before: Sequence[Sequence[Any]]) -> None:
        """Take the setup before each job on each machine. Jobs with the same ones are a family."""
        rows = [tuple(time or 0 for time in times) for times in before]
        kinds = {row: at for at, row in enumerate(dict.fromkeys(rows))}
        require_setups(len(rows[0]) * len(kinds) ** 2)
        self.families = [kinds[row] for row in rows]
        self.setups = [[list(times)] * len(kinds) for times in zip(*kinds, strict=True)]

    def instance(self, **changes: Any) -> Instance:
        keywords = vars(self) | changes
        del keywords["unit_of_times"], keywords["family_columns"]
        return Instance(**keywords)


def not_in_problem(place: object, feature: str, remedy: str = "") -> InputError:
    if feature in (FEATURES["setup"], FEATURES["release"]):
        remedy = remedy or "; dfsp generate template.xlsx writes a workbook with a place for them"
        return InputError(f"{place} gives {feature} in a layout that dfsp does not read{remedy}")
    return InputError(f"{place} gives {feature}, which this problem does not have{remedy}")


def unknown_layout(cause: str) -> InputError:
    return InputError(
        f"{cause}, so this is a layout that dfsp does not know. One that it knows is a line of "
        "headings, 'Job,Cut,Weld', and then a line per job, 'Door,5,2.5'"
    )


def transposed(rows: Sequence[Sequence[Item]]) -> list[list[Item]]:
    return [list(column) for column in zip(*rows, strict=True)]


def listed(names: Sequence[object], most: int = 8) -> str:
    shown = ", ".join(f"{name!r:.40}" for name in names[:most])
    return shown + (f" and {len(names) - most} more" if len(names) > most else "")
