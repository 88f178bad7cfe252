"""Reading the planner's files as the command line would, and keeping what was found on the way."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from dataclasses import replace as with_fields
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.problem import Problem
from dfsp.io.draft import Hints
from dfsp.io.options import with_options
from dfsp.io.questions import OpenQuestions, Question
from dfsp.io.reading import load
from dfsp.io.table_files import with_layout
from dfsp.io.tables.grid import Grid
from dfsp.io.tables.layout import Entry, Role, parse_entry
from dfsp.page.given import Correction, Given, Key, LayoutFile, Prices, Setting, Upload
from dfsp.page.records import Inputs
from dfsp.page.scratch import scratch_folder
from dfsp.page.terms import SWITCHES

_ROW = re.compile(r"(?:^|!)(?:row|line) \d+$")


class Asked(NamedTuple):
    """A question of the reader. Each answer has its text, and what the planner gives by it."""

    where: str
    question: str
    answers: list[tuple[str, list[Given]]]


@dataclass
class Reading:
    """It has an instance, questions or a refusal. `hints` has the tables as far as they got."""

    hints: Hints
    instance: Instance | None = None
    refusal: str | None = None
    questions: list[Asked] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    misfits: dict[Key, str] = field(default_factory=dict)  # corrections of what is not there
    prices: dict[str, Prices] = field(default_factory=dict)  # by the names that they had on disk

    def prices_in(self, grid: Grid) -> Prices:
        """Return the price file that a table came from."""
        return self.prices[Path(grid.source).name]

    def price_columns(self, prices: Prices) -> list[str]:
        """Return the headings among which a file's column of prices can be chosen."""
        grids = [grid for grid in self.hints.price_tables if self.prices_in(grid) == prices]
        roles = (None, Role.PRICE, Role.UNCLEAR, Role.OTHER)
        lines = [line for grid in grids[:1] for line in grid.columns if line.role in roles]
        return [line.label for line in lines if line.label]


def read_files(inputs: Inputs, content_of: Callable[[str], bytes]) -> Reading:
    """Read the workbook with its layout, its prices, the corrections and the settings."""
    prices = {f"prices{at}.upload": own for at, own in enumerate(inputs.of(Prices))}
    files = {name: own.file for name, own in prices.items()} | {"workbook.upload": inputs.file}
    for layout in inputs.of(LayoutFile):
        files["layout.upload"] = layout.file
    reading = Reading(Hints(), prices=prices)

    with scratch_folder() as folder:

        def as_named(message: str) -> str:
            for name, upload in files.items():
                message = message.replace(str(folder / name), name).replace(name, upload.name)
            return message

        try:
            for name, upload in files.items():
                (folder / name).write_bytes(content_of(upload.digest))
            reading.hints = _hints(inputs, prices, folder)
            instance = load(folder / "workbook.upload", reading.hints)
            Problem.of(instance, min_jobs=0)  # which refuses a site with no price, say
            notices = tuple(map(as_named, instance.notices))
            reading.instance = instance.varied(name=stem_of(inputs.file), notices=notices)
        except OpenQuestions as error:
            reading.questions = [_asked(one, inputs, prices, as_named) for one in error.questions]
        except InputError as error:
            reading.refusal = as_named(str(error))
    reading.notes = [as_named(note) for note in dict.fromkeys(reading.hints.notices)]
    reading.misfits = _misfits(inputs, reading.hints.unused or [])
    return reading


def stem_of(upload: Upload) -> str:
    """Return a file's name without its ending."""
    return upload.name.rpartition(".")[0] or upload.name


def _hints(inputs: Inputs, prices: Mapping[str, Prices], folder: Path) -> Hints:
    words = option_words(inputs, [(name, own) for name, own in prices.items()])
    tariffs = [(own.site, str(folder / name)) for name, own in prices.items()]
    hints = with_fields(with_options(Hints(), words), tariffs=tariffs, unused=[])
    return with_layout(hints, folder / "layout.upload") if inputs.of(LayoutFile) else hints


def option_words(inputs: Inputs, prices: Sequence[tuple[str, Prices]]) -> list[str]:
    """Return the settings and corrections as on a command line, with each price file so named."""
    words = []
    for setting in inputs.of(Setting):
        if setting.option not in SWITCHES:
            words += [f"--{setting.option}", setting.value]
        else:
            words.append(f"--{'' if setting.value == 'yes' else 'no-'}{setting.option}")
    for one in inputs.of(Correction):
        if one.prices_of is None and one.workbook in ("", inputs.file.digest):
            words += ["--as", f"{one.heading}={one.said}"]
    for name, own in prices:
        for one in inputs.of(Correction):
            is_overruled = (one.heading, one.said) == (own.column, "ignore")
            if one.prices_of == own.site and not is_overruled:
                words += ["--as", f"{name}!{one.heading}".removesuffix("!") + f"={one.said}"]
        if own.column and own.site:
            words += ["--tariff-column", f"{own.site}={own.column}"]
        elif own.column and all(other.column for _, other in prices):
            words += ["--tariff-column", own.column]
        elif own.column:  # that option would hold for the other sites' files too
            words += ["--as", f"{name}!{own.column}=price"]
    return words


def counts_rows(heading: str) -> bool:
    """Whether a correction names a row by its number, which in another file is another order."""
    return bool(_ROW.search(heading))


def added_up(inputs: Inputs, new: Correction) -> Correction:
    """Return a correction as it is kept. A unit alone keeps the role that was given before it."""
    if not (new.heading.strip() or new.prices_of is not None) or not new.said.strip():
        raise InputError("a correction needs a heading, and what that is")
    if counts_rows(new.heading) and new.prices_of is None:
        new = replace(new, workbook=inputs.file.digest)
    old = inputs.find(new.key)
    if not isinstance(old, Correction):
        return new
    if not new.heading:  # what is said of a whole price file is a list
        said = dict.fromkeys(part.strip() for part in f"{old.said},{new.said}".split(","))
        return replace(new, said=", ".join(said))
    with suppress(InputError):  # the reader knows more words, and refuses what it does not
        first = parse_entry(old.said, "")
        second = parse_entry(new.said, "")
        if first.role and not second.role:
            return replace(new, said=str(Entry(first.role, first.of, second.unit)))
        if second.role and not (first.role or second.unit):
            return replace(new, said=str(Entry(second.role, second.of, first.unit)))
    return new


def _misfits(inputs: Inputs, unused: Sequence[str]) -> dict[Key, str]:
    misfits = {}
    for one in inputs.of(Correction):
        if one.workbook not in ("", inputs.file.digest):
            misfits[one.key] = "it counts the rows of an earlier workbook"
        elif one.prices_of is None and {one.heading, one.heading.partition("!")[2]} & set(unused):
            misfits[one.key] = "this workbook has nothing of that name"
    return misfits


def _asked(
    question: Question, inputs: Inputs, prices: Mapping[str, Prices], as_named: Callable[[str], str]
) -> Asked:
    answers = [
        (as_named(answer.text), given_by(answer.options, inputs, prices))
        for answer in question.answers
    ]
    return Asked(as_named(question.where), as_named(question.question), answers)


def given_by(words: Sequence[str], inputs: Inputs, prices: Mapping[str, Prices]) -> list[Given]:
    """Return what the planner gives by an answer's options. `prices` go by name."""
    things: list[Given] = []
    rest = iter(words)
    for flag in rest:
        option = flag.removeprefix("--")
        if option.removeprefix("no-") in SWITCHES:
            switch = option.removeprefix("no-")
            things.append(Setting(switch, "yes" if switch == option else "no"))
        elif option == "ignore":
            things += [
                _correction(name, "ignore", inputs, prices) for name in next(rest).split(",")
            ]
        elif option == "as":
            heading, _, said = next(rest).rpartition("=")
            things.append(_correction(heading, said, inputs, prices))
        else:
            things.append(Setting(option, next(rest)))
    return things


def _correction(heading: str, said: str, inputs: Inputs, prices: Mapping[str, Prices]) -> Given:
    scope, _, rest = heading.partition("!")
    for name, own in prices.items():
        if scope in (name, "tariff") and said == Role.PRICE:
            return replace(own, column=rest)
        if scope in (name, "tariff"):
            return Correction(rest, said, prices_of=own.site)
    return Correction(heading, said, workbook=inputs.file.digest if counts_rows(heading) else "")
