"""What the labels of a table mean. The words are data: a file for each language in `words/`.

A line there is `meaning: term, term`. Case, accents, spaces and a plural s do not count. `weld*`
matches a word's beginning and `*menge` its end. `finish?` may also be the name of a machine.
Where two languages share a term, the earlier in `LANGUAGES` decides. `details.txt` has the words
that mean something only where it is asked for, such as "from" or "batch"; one may mean several.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Container, Iterator, Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

LANGUAGES = (
    *("english", "spanish", "portuguese", "french", "german"),
    *("italian", "turkish", "polish", "chinese"),
)
UNITS = frozenset({"hours", "minutes", "seconds", "days"})
TIMES = UNITS | {"time"}

_LONGEST_TERM = 5  # in words, or in Chinese characters
_ACCENT = re.compile("[\u0300-\u036f]")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_WORD = re.compile(r"[0-9]+|[^\W\d_]+|[#%€$£¥₺₹¢∑*↓→]")
_FIRST_IDEOGRAPH = "\u2e80"


class Meaning(NamedTuple):
    """What the vocabulary makes of one label."""

    senses: tuple[str, ...]  # of its known words, in order
    unknown: bool  # it has other words too
    doubtful: bool  # a word of it may also name a machine
    numbered: str | None  # the sense that a number or a letter follows, as in "Machine B"
    unit: str | None

    def has(self, *senses: str) -> bool:
        return any(sense in self.senses for sense in senses)

    def only(self, *senses: str, beside: Sequence[str] | frozenset[str] = ()) -> bool:
        """Whether it says one of `senses`, and nothing else but what may stand `beside` them."""
        rest = set(self.senses).difference(senses, beside)
        return self.has(*senses) and not (rest or self.unknown or self.numbered)

    @property
    def certain(self) -> bool:
        """Whether all of it is known, and none of it can be a machine's name."""
        return not (self.unknown or self.doubtful or self.has("process"))

    @property
    def heads_jobs(self) -> bool:
        """Like "Job" or "Order no."."""
        return self.only("job", "id")

    @property
    def names_job(self) -> bool:
        """Like "J1" or "Trabajo 3"."""
        return self.numbered == "job"

    @property
    def names_machine(self) -> bool:
        """Like "M1", "p_machine2" or "Op 10"."""
        return self.numbered in ("machine", "step")

    @property
    def corner(self) -> str | None:
        """What a corner cell such as "Job" or "Machine / Job" puts in the rows."""
        if not self.only("job", "machine", "step", beside=TIMES | {"id", "description"}):
            return None
        first = next(sense for sense in self.senses if sense in ("job", "machine", "step"))
        return "jobs" if first == "job" else "machines"


def folded(text: str) -> str:
    """Return the text without case or accents, and with single spaces."""
    if not text.isascii():
        text = _ACCENT.sub("", unicodedata.normalize("NFKD", text.replace("º", " ")))
    return " ".join(text.casefold().replace("\u0131", "i").replace("ł", "l").split())


def words(label: str) -> list[str]:
    """Split a label into words and numbers. Each Chinese character is a word."""
    found: list[str] = _WORD.findall(folded(_CAMEL.sub(" ", label[:200])))
    if label.isascii():
        return found
    return [part for word in found for part in (word if max(word) > _FIRST_IDEOGRAPH else [word])]


def _listed_terms(name: str) -> Iterator[tuple[str, str]]:
    text = (Path(__file__).parent / "words" / f"{name}.txt").read_text(encoding="utf-8")
    for line in folded(text.replace("\n", "|")).replace(" ", "").replace("-", "").split("|"):
        if line and not line.startswith("#"):
            sense, _, listed = line.partition(":")
            yield from ((term, sense) for term in listed.split(","))


@cache
def _terms() -> dict[str, str]:
    return {
        term.removesuffix("?"): sense + "?" * term.endswith("?")
        for language in reversed(LANGUAGES)
        for term, sense in _listed_terms(language)
    }


@cache
def _details() -> dict[str, set[str]]:
    senses: dict[str, set[str]] = {}
    for term, sense in _listed_terms("details"):
        senses.setdefault(term, set()).add(sense)
    return senses


def _longest_terms(found: list[str], known: Container[str]) -> Iterator[str]:
    """Join words into known terms, taking the longest first."""
    at = 0
    while at < len(found):
        ends = range(min(len(found), at + _LONGEST_TERM), at, -1)
        joins = (end for end in ends if found[end - 1] != "s")  # "Pack (s)" is no "packs"
        end = next((end for end in joins if "".join(found[at:end]) in known), at + 1)
        yield "".join(found[at:end])
        at = end


@lru_cache(maxsize=4096)
def details(label: str) -> list[tuple[str, set[str]]]:
    """Return each term of a label, with what `details.txt` says that it may mean."""
    known = _details()
    return [(term, known.get(term, set())) for term in _longest_terms(words(label), known)]


def says(label: str, *senses: str) -> bool:
    return any(not meant.isdisjoint(senses) for _, meant in details(label))


def says_just(label: str, *senses: str) -> bool:
    return len(details(label)) == 1 and says(label, *senses)


def mentions(text: str, name: str) -> bool:
    return bool(words(name)) and f" {' '.join(words(name))} " in f" {' '.join(words(text))} "


def _senses_of_word(word: str) -> list[str]:
    """Look up a word that is no term: a plural, a compound, or one with a known stem or ending."""
    terms = _terms()
    if len(word) > 3 and word.endswith("s") and word[:-1] in terms:
        return [terms[word[:-1]]]
    cuts = range(3, min(len(word), 30) - 1)
    for cut in cuts:
        left, right = word[:cut], word[cut:]
        parts = [terms.get(left) or terms.get(left.removesuffix("s"), ""), terms.get(right, "")]
        if all(parts) and not {"filler", "nothing"}.intersection(parts) and len(word) > 5:
            return parts
    patterns = [f"*{word[cut:]}" for cut in range(1, len(word) - 2)]
    patterns += [f"{word[:cut]}*" for cut in range(len(word), 2, -1)]
    return next(([terms[pattern]] for pattern in patterns if pattern in terms), ["unknown"])


def _senses(found: list[str]) -> Iterator[tuple[str, str]]:
    """Yield each term of a label with its sense."""
    terms = _terms()
    for term in _longest_terms([word for word in found if word not in "*↓→"], terms):
        if term in terms or term.isdigit():
            yield term, terms.get(term, "number")
        else:
            yield from ((term, sense) for sense in _senses_of_word(term))


@lru_cache(maxsize=4096)
def meaning(label: str) -> Meaning:
    found = words(label)
    if found == ["of"]:  # alone, it is the French and Spanish for a works order
        return Meaning(("job",), False, True, None, None)
    terms = list(_senses(found))
    senses: list[str] = []
    numbered, per = None, "/" in label
    for at, (term, sense) in enumerate(terms):
        before = senses[-1] if senses else None
        if sense == "number" or (at == len(terms) - 1 > 0 and _is_letter_of(label, term)):
            numbered = numbered if numbered in ("job", "machine") else before or numbered
        elif sense == "measure" and before and terms[at - 1][1] == "number":
            continue  # as in "Drill 8 mm"
        elif sense == "filler":
            per = True
        elif before in UNITS and term in ("each", "ea"):
            continue
        elif per and before in TIMES and sense in ("quantity", "job", "unit", "measure"):
            continue  # as in "min per piece"
        elif per and before == "quantity" and sense in UNITS:
            senses[-1] = "speed"  # as in "pieces per hour"
        else:
            senses.append("unknown" if sense == "nothing" and len(terms) > 1 else sense)
    known = tuple(sense.rstrip("?") for sense in senses if sense != "unknown")
    units = [sense for sense in known if sense in UNITS and numbered != sense]
    doubtful = any(sense.endswith("?") for sense in senses)
    return Meaning(known, "unknown" in senses, doubtful, numbered, units[-1] if units else None)


def _is_letter_of(label: str, term: str) -> bool:
    """Whether a last letter tells one thing from another, as in "Press H", and is no unit."""
    if len(term) > 1 or not "a" <= term <= "z":
        return False
    return label.endswith(f" {term.upper()}") or (label.endswith(f"_{term}") and term not in "hs")


def in_series(labels: Sequence[str]) -> list[bool]:
    """Tell which labels have a like beside them, as S1 has S2, and A has B."""
    stem_of = {label: re.sub(r"\d+", "0", label) for label in set(labels) if label[-1:].isdigit()}
    stems = list(map(stem_of.get, labels))
    uses, every = Counter(stems), set(labels)

    def has_next_letter(label: str) -> bool:
        if not (label[-1:].isascii() and label[-1:].isalpha()) or label[-2:-1].isalpha():
            return False
        return any(label[:-1] + chr(ord(label[-1]) + step) in every for step in (-1, 1))

    return [
        uses[stem] > 1 if stem else has_next_letter(label)
        for label, stem in zip(labels, stems, strict=True)
    ]


def in_number_order(labels: list[str]) -> list[str] | None:
    """Sort labels that differ only in a final number, such as M2 and M10. Others have no order."""
    parts = [words(label) for label in labels]
    if not all(part and is_digits(part[-1]) and part[:-1] == parts[0][:-1] for part in parts):
        return None
    return sorted(labels, key=lambda label: int(words(label)[-1]))


def is_digits(word: str) -> bool:
    return word.isascii() and word.isdigit()


def counts_up(cells: Sequence[str], firsts: Sequence[int] | None = (0, 1), step: int = 1) -> bool:
    """Whether the cells run 1, 2, 3 and so on, from one of `firsts` (from anything if `None`)."""
    if not cells or not all(is_digits(cell) and len(cell) < 19 for cell in cells):
        return False
    first = int(cells[0])
    counted = all(int(cell) == first + step * at for at, cell in enumerate(cells))
    return counted and (firsts is None or first in firsts)
