"""Whose a table is: the machines and the factory that its titles, notes or name speak of."""

import re
from collections.abc import Iterable

from dfsp.io.draft import listed
from dfsp.io.questions import leaving_out, saying
from dfsp.io.tables.cells.vocabulary import details, meaning, mentions, says
from dfsp.io.tables.grid import Grid, Line


def sentences(texts: Iterable[str]) -> list[str]:
    return [part.replace("_", " ") for text in texts for part in re.split(r"[.;] ", text)]


def named_in(text: str, names: list[str]) -> list[str]:
    """Return the names in a text, but not Paint for "Paint 2", nor Wash for "Wash Paint"."""
    found = [name for name in names if mentions(text, name)]
    found = [name for name in found if sum(mentions(other, name) for other in found) == 1]
    return [name for name in found if not says(name, "cleaning")] or found


def factory_in(near: list[str], factories: list[str]) -> str:
    named = [name for name in factories if not name.isdigit()]
    return next((name for text in near for name in named_in(text, named)), "")


def assign_machines(grid: Grid, key: Line, near: list[str], machines: list[str]) -> None:
    """The nearest text that names any counts. If it is not plain, the column `key` is unclear."""
    for text in near:
        named, negative = named_in(text, machines), says(text, "except")
        rest = [name for name in machines if name not in named]
        if named and (not negative or (rest and says(text, "every"))):
            grid.machines = rest if negative else named
            return
        said = meaning(" ".join(term for term, senses in details(text) if "cleaning" not in senses))
        work = (said.has("process") or said.names_machine) and not said.has("line", "factory")
        if named or work:
            cause = f"{text!r:.40} names machines, but not plainly which of {listed(machines)}"
            ask_for_machines(grid, key, cause, machines)
            return


def ask_for_machines(grid: Grid, key: Line, cause: str, machines: list[str]) -> None:
    """Ask, at the column `key`, which machines a table is for."""
    title = grid.sheet.title
    every = saying("It is for every machine", title, f"{grid.holds} of all")
    each = (saying(f"Only for {name}", title, f"{grid.holds} of {name}") for name in machines[:20])
    key.ask(cause, every, *each, leaving_out(title))


def told_machines(given: str, machines: list[str]) -> list[str]:
    return [given] if given in machines else re.split(r"\s*,\s*", given)
