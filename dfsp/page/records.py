"""All that the page remembers. Records never change, so undoing is going back to an earlier one.

They are stored as JSON under their fields' names.
"""

from collections.abc import Container
from typing import Annotated, Any, Literal, TypeVar

from msgspec import Meta, Struct

from dfsp.page.given import Given, Key, Upload

Aim = Literal["due", "cost", "charge", "makespan", "flowtime", "settings"]
# The fields of the goal that the planner has set. The others follow the data.
Choices = tuple[tuple[str, str | bool | float], ...]
Kind = TypeVar("Kind")


class Inputs(Struct, frozen=True):
    """The latest workbook, and all that the planner has given for its plant."""

    file: Upload
    given: tuple[Given, ...] = ()

    def of(self, kind: type[Kind]) -> list[Kind]:
        """Return the things of one kind."""
        return [thing for thing in self.given if isinstance(thing, kind)]

    def only(self, kinds: Any) -> "Inputs":
        """Return the same with only the things of a kind, or of a union of kinds."""
        return Inputs(self.file, tuple(self.of(kinds)))

    def find(self, key: Key) -> Given | None:
        """Return the thing with a key, if there is one."""
        return next((thing for thing in self.given if thing.key == key), None)

    def plus(self, *things: Given) -> "Inputs":
        """Return the same with these things, in place of those with their keys."""
        by_key = {thing.key: thing for thing in (*self.given, *things)}
        return Inputs(self.file, tuple(by_key.values()))

    def minus(self, keys: Container[Key]) -> "Inputs":
        """Return the same without the things that have these keys."""
        return Inputs(self.file, tuple(thing for thing in self.given if thing.key not in keys))


class Goal(Struct, frozen=True):
    aim: Aim = "cost"
    late_cost: str = ""  # only for the aim `charge`
    deadline: str = ""
    may_leave_empty: bool = False
    seconds: Annotated[float, Meta(gt=0, le=3600)] = 10


class Replanning(Struct, frozen=True):
    now: str
    freeze: str = ""
    move_cost: str = ""


class Plan(Struct, frozen=True):
    """It has its own copy of the data, so it stays as it is however a workbook is read later."""

    inputs: Inputs  # that it was made for, which may no longer be today's
    instance: str  # the digest of their JSON
    result: str  # the digest of its JSON
    goal: Goal
    replanning: Replanning | None = None
    earlier: str | None = None  # the digest of the result that its run began from
    by_hand: bool = False
    notes: tuple[str, ...] = ()
    before: "Plan | None" = None  # that its changes are counted from, with no `before` of its own


class OtherPlant(Struct, frozen=True):
    """The work on a plant that was left for another, for when one of its workbooks is back."""

    inputs: Inputs
    plan: Plan | None
    choices: Choices


class Desk(Struct, frozen=True):
    """The state of the page after one step."""

    step: str = ""  # what led here, in words
    inputs: Inputs | None = None
    plan: Plan | None = None
    kept: tuple[tuple[str, Plan], ...] = ()
    choices: Choices = ()
    last_read: Inputs | None = None  # the latest inputs that were not refused
    doubts: tuple[Key, ...] = ()  # things from an earlier week, which are yet to be confirmed
    other_plants: tuple[OtherPlant, ...] = ()


class History(Struct, frozen=True):
    past: tuple[Desk, ...] = ()
    present: Desk = Desk()
    undone: tuple[Desk, ...] = ()
    listed: tuple[Plan, ...] = ()  # the last two whose lists were opened, which no undo takes back
