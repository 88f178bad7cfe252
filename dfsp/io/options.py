"""The options of reading as words, which is how answers carry them."""

import os
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from dfsp.core.errors import InputError
from dfsp.core.numbers import whole
from dfsp.io.draft import Hints
from dfsp.io.typed import typed_number, typed_numbers

_FLAGS = {
    "--header": {"header": True},
    "--no-header": {"header": False},
    "--ids": {"ids": True},
    "--no-ids": {"ids": False},
}
_AS_TYPED = (
    *("--pick", "--rows", "--decimal", "--blanks", "--encoding", "--quantity"),
    *("--no-idle", "--start-date", "--unit", "--timezone"),
)


def with_options(hints: Hints, words: Iterable[str]) -> Hints:
    """Add options such as `["--as", "Wanted=due"]`. Those that may be repeated add up."""
    rest = iter(words)
    for option in rest:
        changes: dict[str, Any] = _FLAGS.get(option) or _changes(hints, option, next(rest, None))
        hints = replace(hints, **changes)
    return hints


def _changes(hints: Hints, option: str, value: str | None) -> dict[str, Any]:
    if value is None:
        raise InputError(f"{option!r:.40} is no option of reading, or it lacks its value")
    if option in _AS_TYPED:
        return {option.removeprefix("--").replace("-", "_"): value}
    match option:
        case "--as":
            return {"roles": [*hints.roles, _heading_and_role(value)]}
        case "--ignore":
            return {"ignore": [*(hints.ignore or ()), *value.split(",")]}
        case "--columns":
            return {"columns": value.split(",")}
        case "--tariff":
            return {"tariffs": [*hints.tariffs, _for_factory(value)]}
        case "--tariff-column":
            return {"tariff_columns": [*hints.tariff_columns, _for_factory(value)]}
        case "--weights":
            return {"weights": typed_numbers(value, option)}
        case "--factories":
            return {"factories": whole(typed_number(value, option), option, 1)}
    raise InputError(f"{option!r:.40} is no option of reading")


def _heading_and_role(text: str) -> tuple[str, str]:
    heading, _, role = text.rpartition("=")
    if not (heading.strip() and role.strip()):
        given = text.strip("=")
        raise InputError(
            f"--as needs a heading and its role, as in 'Needed on=due', not {given!r:.60}"
        )
    return heading, role.strip()


def _for_factory(text: str) -> tuple[str, str]:
    """Part `North=prices.csv`. A file's own name may have that sign too."""
    factory, _, value = text.partition("=")
    return (factory.strip(), value) if value and not os.path.lexists(text) else ("", text)
