"""What a reader is told, and what it hands back."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from dfsp.core.errors import InputError
from dfsp.io.flags import NoIdle
from dfsp.io.tables.grid import Grid

Item = TypeVar("Item")

FEATURES = {
    "setup": "setup times",
    "release": "release dates",
    "route": "routes",
    "parallel": "parallel machines",
}
"""What would change the problem, by the sense of the words for it. Files with these are refused."""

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
    notices: list[str] = field(default_factory=list)
    tables: list[Grid] = field(default_factory=list)  # with their roles, for `dfsp inspect`

    def __post_init__(self) -> None:
        for option, choices in _CHOICES.items():
            if (value := getattr(self, option)) not in (None, *choices):
                raise InputError(f"--{option} must be {' or '.join(choices)}, not {value!r}")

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


def not_in_problem(place: object, feature: str, remedy: str = "") -> InputError:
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
