"""Finding a plan's names among an instance's."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

_MOST_LISTED = 20
_NUMBER = re.compile(r"\d{1,30}([.,]\d{1,30})?", re.ASCII)


def rows_by_name(own: Sequence[str], names: Sequence[str]) -> dict[str, int]:
    """Match equal names, and then those that can only be each other's respelling."""
    free = {name: row for row, name in enumerate(names)}
    rows = {name: free.pop(name) for name in own if name in free}
    left = [name for name in own if name not in rows]
    candidates = {_spelling(name): row for name, row in free.items()}
    own_uses, uses = Counter(map(_spelling, left)), Counter(map(_spelling, free))
    for name in left:
        if own_uses[_spelling(name)] == uses[_spelling(name)] == 1:
            rows[name] = candidates[_spelling(name)]
    return rows


def _spelling(name: str) -> str | Decimal:
    """Return what is left of a name that is retyped, or that a spreadsheet takes for a number."""
    text = " ".join(unicodedata.normalize("NFKC", name).casefold().split()).lstrip("' ")
    return Decimal(text.replace(",", ".")) if _NUMBER.fullmatch(text) else text


def row_numbers(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]


def quoted(names: Sequence[str], most: int = _MOST_LISTED) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(f"{name!r:.60}" for name in names[:most]) + more
