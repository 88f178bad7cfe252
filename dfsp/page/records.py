"""All that the page remembers. Records never change, so undoing is going back to an earlier one.

They are stored as JSON under their fields' names. Numbers and moments stay as they were typed.
"""

from typing import Annotated, Literal

from msgspec import Meta, Struct

Option = Literal[
    "start_date",
    "unit",
    "timezone",
    "weights",
    "factories",
    "no_idle",
    "tariff_column",
    "pick",
    "rows",
    "columns",
    "quantity",
    "header",
    "ids",
    "decimal",
    "blanks",
    "encoding",
]
"""Options of reading, named as on the command line."""

Aim = Literal["due", "cost", "charge", "makespan", "flowtime"]


class Upload(Struct, frozen=True):
    name: str  # only ever shown, and never a path
    digest: str  # under which the store has its content


class RushOrder(Struct, frozen=True):
    name: str
    like: str = ""  # the order that gives it what is not typed, its sites and its costs
    size: str = ""  # as a multiple of that order's
    release: str = ""
    due: str = ""
    priority: str = ""
    times: tuple[tuple[str, str], ...] = ()  # each after its machine; they hold at every site
    family: str = ""


class Breakdown(Struct, frozen=True):
    start: str
    end: str
    site: str = ""  # a blank means all
    machine: str = ""


class Source(Struct, frozen=True):
    """The planner's files, and how to read them."""

    file: Upload
    layout: Upload | None = None
    prices: tuple[tuple[str, Upload], ...] = ()  # each after its site, or a blank for all
    roles: tuple[tuple[str, str], ...] = ()  # as for --as
    options: tuple[tuple[Option, str], ...] = ()


class Edits(Struct, frozen=True):
    """What was changed on the page. Pins replace the workbook's for the same order or site."""

    orders: tuple[RushOrder, ...] = ()
    breakdowns: tuple[Breakdown, ...] = ()
    pinned: tuple[tuple[str, str | None], ...] = ()
    fixed: tuple[tuple[str, tuple[str, ...]], ...] = ()


class Inputs(Struct, frozen=True):
    source: Source
    edits: Edits = Edits()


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
    inputs: Inputs  # that it was made for, which may no longer be today's
    result: str  # the digest of its JSON
    goal: Goal
    replanning: Replanning | None = None
    earlier: str | None = None  # the digest of the result that its run began from
    by_hand: bool = False
    notes: tuple[str, ...] = ()


class Desk(Struct, frozen=True):
    """The state of the page after one step."""

    step: str = ""  # what led here, in words
    inputs: Inputs | None = None
    plan: Plan | None = None
    kept: tuple[tuple[str, Plan], ...] = ()


class History(Struct, frozen=True):
    past: tuple[Desk, ...] = ()
    present: Desk = Desk()
    undone: tuple[Desk, ...] = ()
