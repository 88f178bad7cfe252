"""Groups of options that several commands share."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, is_dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from dfsp.core.instance import Instance
    from dfsp.io.draft import Hints


def option(metavar: str | None, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


def flag(name: str, text: str) -> Any:
    return typer.Option(name, help=text, show_default=False)


Source = Annotated[
    str,
    typer.Argument(metavar="INSTANCE", help="A file, or ta001..ta120, thesis-3.1 or thesis-4.1."),
]
Json = Annotated[bool, flag("--json", "Print JSON in place of text.")]
Seed = Annotated[int, option("N", "The random seed (default 0).")]
Threads = Annotated[int, option("N", "How many cores a method may use (default 1).")]
Gantt = Annotated[list[str] | None, option("FILE", "Draw the schedule: .png, .svg, .pdf or .html.")]
Floor = Annotated[
    list[str] | None, option("FILE", "Write a list for each machine and day, to print: .html.")
]
Weights = Annotated[
    str | None, option("3,2", "Each factory's cost per unit of time ('0,14;0,2' works too).")
]
Factories = Annotated[int | None, option("N", "The number of factories. Weights imply it.")]
NoIdle = Annotated[
    str | None,
    option("all|none|2,4", "Machines that cannot pause, by number or name."),
]
MinJobs = Annotated[int | None, option("N", "The fewest jobs that a factory may have (default 1).")]
LateCost = Annotated[str | None, option("X", "Add X times the tardiness to the cost.")]
OnTime = Annotated[
    bool | None, flag("--on-time/--no-on-time", "No job may end after its due date.")
]


@dataclass
class Reading:
    weights: Weights = None
    factories: Factories = None
    no_idle: NoIdle = None
    start_date: Annotated[
        str | None, option("DATE", "When time 0 is, such as '2026-03-02 06:00'. Needs --unit.")
    ] = None
    unit: Annotated[
        str | None, option("NAME", "The times' unit: seconds, minutes, hours or days.")
    ] = None
    timezone: Annotated[
        str | None, option("NAME", "Such as Europe/Madrid, so that summer time is right.")
    ] = None
    tariff: Annotated[
        list[str] | None,
        option("[FACTORY=]FILE", "Energy prices by the hour, for all factories or for one."),
    ] = None
    tariff_column: Annotated[
        list[str] | None,
        option("[FACTORY=]HEADING", "That file's column of prices, by heading or number."),
    ] = None
    pick: Annotated[str | None, option("N|NAME", "Which of a file's instances or sheets.")] = None
    rows: Annotated[str | None, option("jobs|machines", "What the file's rows are.")] = None
    columns: Annotated[str | None, option("A,B,C", "The machines to use, in order.")] = None
    ignore: Annotated[list[str] | None, option("A,B", "Columns, rows or sheets to leave out.")] = (
        None
    )
    quantity: Annotated[str | None, option("COLUMN", "Multiply times per piece by it.")] = None
    roles: Annotated[
        list[str] | None,
        option(
            "HEADING=ROLE", "What a heading or a sheet is, or its unit: 'Needed on=due'.", "--as"
        ),
    ] = None
    layout: Annotated[
        str | None,
        option("FILE", "Read by this layout, from dfsp inspect --save, and guess nothing."),
    ] = None
    header: Annotated[bool | None, flag("--header/--no-header", "Row 1 holds labels.")] = None
    ids: Annotated[bool | None, flag("--ids/--no-ids", "Column 1 holds labels.")] = None
    decimal: Annotated[str | None, option("point|comma", "The file's decimal mark.")] = None
    blanks: Annotated[str | None, option("zero", "Read a blank time as 0.")] = None
    encoding: Annotated[str | None, option("NAME", "The file's encoding, such as cp1250.")] = None

    def __post_init__(self) -> None:
        self.answers: list[str] = []  # the options that the user has picked in the terminal
        self.found: Hints  # what the last reading found

    def words(self) -> list[str]:
        """Return the options that were given, as they were typed."""
        words = []
        for name, value in vars(self).items():
            option = "--as" if name == "roles" else f"--{name.replace('_', '-')}"
            if isinstance(value, bool):
                words.append(option if value else f"--no-{name}")
            elif value is not None and name not in ("layout", "answers", "found"):
                for each in value if isinstance(value, list) else [value]:
                    words += [option, str(each)]
        return words

    def hints(self) -> "Hints":
        from dfsp.io.draft import Hints
        from dfsp.io.options import with_options

        hints = with_options(Hints(), [*self.words(), *self.answers])
        if self.layout is None:
            return hints
        from dfsp.io.table_files import with_layout

        return with_layout(hints, Path(self.layout))

    def answered(self, source: str, fallback: Mapping[str, Any] | None = None) -> "Instance":
        """Read the instance. In a terminal, the user is asked what the file leaves open."""
        from dfsp.cli import asking
        from dfsp.io.questions import OpenQuestions
        from dfsp.io.reading import load

        while True:
            self.found = self.hints()
            try:
                return load(source, self.found, fallback=fallback)
            except OpenQuestions as error:
                if not asking.can_ask():
                    raise
                self.answers += asking.ask(error)

    def load(
        self, source: str, min_jobs: int = 0, fallback: Mapping[str, Any] | None = None
    ) -> "Instance":
        """Read the instance, and make sure that it has jobs enough."""
        from dfsp.core.problem import Problem
        from dfsp.io.reading import announce
        from dfsp.io.text import about

        instance = self.answered(source, fallback)
        with about(source):
            Problem(instance, min_jobs=min_jobs)
        announce(source, self.found)
        return instance


@dataclass
class Rules:
    objective: Annotated[
        str | None,
        option("NAME", "cost, makespan, tardiness or flowtime; or in order: tardiness,cost."),
    ] = None
    min_jobs: MinJobs = None
    deadline: Annotated[
        str | None, option("TIME|DATE|none", "The latest that a factory may finish.")
    ] = None
    late_cost: LateCost = None
    on_time: OnTime = None

    def given(self) -> dict[str, Any]:
        """Return the rules as values, with `None` for each that is left to the file."""
        from dfsp.io.typed import typed_moment, typed_number

        lifted = (self.deadline or "").strip().lower() == "none"
        return vars(self) | {
            "min_jobs": 1 if self.min_jobs is None else self.min_jobs,
            "deadline": math.inf if lifted else typed_moment(self.deadline, "--deadline"),
            "late_cost": typed_number(self.late_cost, "--late-cost"),
        }


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each dataclass parameter of a command as the options that are its fields."""
    groups = {}
    parameters: list[inspect.Parameter] = []
    for parameter in inspect.signature(command).parameters.values():
        if isinstance(parameter.annotation, type) and is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
            parameters += inspect.signature(parameter.annotation).parameters.values()
        else:
            parameters.append(parameter)

    @wraps(command)
    def gathering(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field.name: values.pop(field.name) for field in fields(group)})
        command(**values)

    flat = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    gathering.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    gathering.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return gathering
