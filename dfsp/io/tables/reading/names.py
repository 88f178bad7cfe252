"""The names of the jobs, machines, factories and families, by which the tables refer to them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from dfsp.core.errors import InputError
from dfsp.io.draft import listed
from dfsp.io.questions import OpenQuestions, Question, leaving_out, saying, together
from dfsp.io.tables.cells.contents import as_cell
from dfsp.io.tables.cells.units import without_unit
from dfsp.io.tables.cells.vocabulary import folded, is_digits, says_just
from dfsp.io.tables.grid import Cells

EVERY = -1
"""The position of a blank or a wildcard, which stands for all of them."""


class Names:
    """Finds a name whatever its case or accents."""

    def __init__(self, kind: str, names: Sequence[str], left_out: Iterable[str] = ()) -> None:
        self.kind, self.names = kind, list(names)
        self._places = {folded(name): at for at, name in enumerate(self.names)}
        self._places |= {as_cell(name): at for at, name in enumerate(self.names)}
        self._left_out = {folded(without_unit(name)) for name in set(left_out) if name}

    def __len__(self) -> int:
        return len(self.names)

    def find(self, name: str) -> int | None:
        found = self._places.get(name, self._places.get(folded(name)))
        if found is None and self.kind == "machine":
            found = self._places.get(folded(without_unit(name)))
        if found is not None or not is_digits(
            number := folded(name).removeprefix(self.kind).strip()
        ):
            return found
        # The template's headings number the factories, and stay when those get names.
        if self.kind == "factory" and not any(map(str.isdigit, "".join(self.names))):
            return int(number) - 1 if len(number) < 5 and 0 < int(number) <= len(self) else None
        return self._places.get(number)

    def positions(
        self, keys: Cells, wanted: Iterable[int], *, wild: bool = False
    ) -> dict[int, int]:
        """Look up these cells. What the user had left out of the times is passed over."""
        found, unknown = {}, dict[str, int]()
        known = {name: self.find(name) for name in set(keys.texts)}
        for at in wanted:
            if (position := known[name := keys.texts[at]]) is not None:
                found[at] = position
            elif wild and (
                says_just(name, "every") or not (name or self.kind in ("job", "family"))
            ):
                found[at] = EVERY
            elif folded(without_unit(name)) not in self._left_out:
                unknown.setdefault(name, at)
        if unknown:
            raise self._unknown(keys, unknown)
        return found

    def _unknown(self, keys: Cells, unknown: dict[str, int]) -> InputError:
        """Offer to read a name as one that is spelt like it, or to leave out its rows."""
        name, at = next(iter(unknown.items()))
        if not (keys.line and self.names):
            return InputError(f"{keys.place(at)}: {self._fault(name)}")
        near = get_close_matches(name, self.names[:5000], 2)
        answers = [
            saying(f"{name!r:.40} is {one!r:.40}", keys.line.cell(name), one) for one in near
        ]
        rows = (leaving_out(keys.line.cell(text)) for text in unknown)
        answers.append(together(f"Leave out the rows of {listed(list(unknown))}", rows))
        return OpenQuestions(
            [Question(keys.place(at), self._fault(name), tuple(answers), len(near))]
        )

    def _fault(self, name: str) -> str:
        if not name:
            return f"the {self.kind}'s name is missing"
        near = get_close_matches(name, self.names[:5000], 1)
        advice = f"is it {near[0]!r:.40}?" if near else f"there are {listed(self.names)}"
        advice = advice if self.names else "list them on a sheet Factories"
        return f"{name!r:.40} is no {self.kind}; {advice}"


def numbered(count: int) -> list[str]:
    return list(map(str, range(1, count + 1)))


def told_apart(keys: Cells, notices: list[str]) -> list[str]:
    """Return the jobs' names. A product that is made twice is two jobs, told apart by a number."""
    names, taken, uses = list(keys.texts), set(keys.texts), Counter[str]()
    if "" in taken:
        raise InputError(f"{keys.place(names.index(''))}: the job has no name")
    for at, name in enumerate(keys.texts):
        uses[name] += 1
        while uses[name] > 1 and f"{name} ({uses[name]})" in taken:
            uses[name] += 1
        names[at] = name if uses[name] == 1 else f"{name} ({uses[name]})"
    if repeated := [name for name, count in uses.items() if count > 1]:
        notices.append(f"each row is a job of its own, though names repeat: {listed(repeated)}")
    return names


def require_once(keys: Cells, meant: Iterable[tuple[int, object]], why: str = "") -> None:
    """Refuse two cells that mean the same."""
    seen: dict[object, int] = {}
    for at, thing in meant:
        if keys.texts[at] and seen.setdefault(thing, at) != at:
            raise InputError(f"{keys.place(at)}: {keys.texts[at]!r:.40} is listed twice{why}")
