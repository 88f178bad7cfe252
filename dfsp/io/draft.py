"""What a reader is told, and what it hands back."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from dfsp.core.errors import InputError

Item = TypeVar("Item")

_CHOICES = {"rows": ("jobs", "machines"), "decimal": ("point", "comma"), "blanks": ("zero",)}


@dataclass
class Hints:
    """The user's word on what a file leaves open, and the notices that reading it has raised."""

    pick: int | str | None = None
    rows: str | None = None
    decimal: str | None = None
    blanks: str | None = None
    encoding: str | None = None
    header: bool | None = None
    ids: bool | None = None
    columns: Sequence[str] | None = None
    notices: list[str] = field(default_factory=list)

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


def transposed(rows: Sequence[Sequence[Item]]) -> list[list[Item]]:
    return [list(column) for column in zip(*rows, strict=True)]


def listed(names: Sequence[object], most: int = 8) -> str:
    shown = ", ".join(f"{name!r:.40}" for name in names[:most])
    return shown + (f" and {len(names) - most} more" if len(names) > most else "")
