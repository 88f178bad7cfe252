"""Our own JSON for instances, and strict loading for all of our JSON."""

import json
import re
from datetime import datetime
from difflib import get_close_matches
from fractions import Fraction
from types import NoneType
from typing import Any

import numpy as np

from dfsp.core import data
from dfsp.core.arrays import Scaled
from dfsp.core.dates import date_text
from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.numbers import is_decimal, whole
from dfsp.io.draft import (
    FEATURES,
    NEEDS_UNIT,
    Draft,
    Hints,
    listed,
    not_in_problem,
    transposed,
    unit_question,
)
from dfsp.io.starts import days_in, start_question
from dfsp.io.tables.cells.contents import CLOCK
from dfsp.io.tables.cells.dates import evident_order, is_date, read_moment
from dfsp.io.tables.cells.numbers import HOURS_NOTICE, hours
from dfsp.io.tables.cells.vocabulary import meaning
from dfsp.io.text import about
from dfsp.io.written.numbers import as_written

# An instance is written in the earliest format that has all its data.
FORMAT = 4

_NAMES = ("job_names", "machine_names", "factory_names")
_ADDED = tuple(datum.key for datum in data.DATA)
_FIELDS = ("times", "weights", "factories", "name", *_ADDED, *_NAMES)
_OPENING = re.compile(r"\s*(//.*\n\s*|/\*[^*]*\*/\s*)*(\{|\[\s*[\[{])")
_EXAMPLE = 'it needs "times", with a row per job: {"times": [[5, 2], [1, 4]]}'


def recognises(text: str) -> bool:
    return bool(_OPENING.match(text))


def _parse(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cut = "; is the file cut short?" if error.pos >= len(text.rstrip()) else ""
        if text.startswith(("//", "/*", "#"), error.pos):
            cut = "; JSON has no comments, so remove this one"
        place = f"line {error.lineno} of the text, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {error.msg}{cut}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("not valid JSON: it nests too deeply, or a number is too long") from None


def load(text: str, newest: int) -> dict[str, Any]:
    """Parse a JSON object whose `format`, if it states one, is no later than `newest`."""
    document = _parse(text)
    if not isinstance(document, dict):
        raise InputError("it must hold a JSON object")
    version = document.get("format", 1)
    if isinstance(version, float) and version.is_integer():
        version = document["format"] = int(version)
    if whole(version, '"format"', 1) > newest:
        raise InputError(
            f"its format is {version}, and this dfsp reads up to {newest}; upgrade dfsp"
        )
    return document


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document: dict[str, Any] = {}
    for key, value in pairs:
        if key in document:
            raise InputError(f"the key {key!r:.40} appears twice")
        document[key] = value
    return document


def read(text: str, hints: Hints) -> Draft:
    if text.lstrip().startswith("["):
        if not _is_matrix(times := _parse(text)):
            raise InputError(f"this JSON is a list, but not of rows of times; {_EXAMPLE}")
        return Draft(_by_job(times, {}, hints))
    document = load(text, FORMAT)
    if "times" not in document:
        document["times"] = _by_job(document.pop(_key_of_times(document, hints)), document, hints)
    if unknown := [key for key in document if key not in ("format", *_FIELDS)]:
        near = [near for key in unknown for near in get_close_matches(key[:40], _ADDED, 1, 0.5)]
        guess = f"; dfsp knows {listed(near)}" if near else ""
        hints.notices.append(f"ignored keys: {listed(unknown)}{guess}")
    draft = Draft(**{key: document[key] for key in _FIELDS if key in document})
    hints = hints.with_calendar(draft.start_date, draft.unit, draft.timezone)
    draft.start_date, draft.unit, draft.timezone = hints.start_date, hints.unit, hints.timezone
    for key in ("release", "due"):
        setattr(draft, key, _dates(getattr(draft, key), key, hints))
    for key in ("times", "release", "due", "setups", "breaks"):
        if _replace_clocks(getattr(draft, key)) and draft.unit is None:
            hints.notices.append(HOURS_NOTICE)
    if draft.families is not None and draft.setups is None:
        hints.notices.append('ignored: "families", as there are no "setups"')
    return draft


def _replace_clocks(values: Any, depth: int = 3) -> bool:
    """Read each text such as "0:35:00" in nested lists, and say whether there was any."""
    items: list[tuple[Any, Any]] = []
    if isinstance(values, dict):  # a break
        items = [(key, values.get(key)) for key in ("start", "end")]
    elif depth and isinstance(values, list) and {str, list, dict} & set(map(type, values)):
        items = list(enumerate(values))
    found = False
    for at, value in items:
        if isinstance(value, str) and CLOCK.fullmatch(value):
            values[at], found = hours(value), True
        else:
            found |= _replace_clocks(value, depth - 1)
    return found


def _dates(values: Any, key: str, hints: Hints) -> Any:
    """Count the calendar dates among the values from the start date."""
    texts = [v if isinstance(v, str) else "" for v in values] if isinstance(values, list) else []
    if not any(map(is_date, texts)):
        return values
    if hints.start_date is None:
        raise start_question(f'"{key}"', days_in(texts))
    if hints.unit is None:
        raise unit_question(f'"{key}"', NEEDS_UNIT)
    times, order = list(values), evident_order(texts)
    for at, text in enumerate(texts):
        with about(place := f"{key} of job {at + 1}"):
            moment = read_moment(text, order, hints.start_date)
        if moment:
            times[at] = hints.since_start(moment.at, hints.unit, place * (key == "due"))
        if moment and moment.whole_day and key == "due":
            hints.notices.append(
                "in JSON, a due date with no time of day means 0:00, as that day begins; to allow "
                "the day itself, add a time such as 17:00"
            )
    return times


def is_by_factory(times: Any) -> bool:
    first = times[0] if isinstance(times, list) and times else None
    return isinstance(first, list) and any(isinstance(row, list | NoneType) for row in first[:1])


def _is_matrix(value: object) -> bool:
    if not isinstance(value, list) or not all(isinstance(row, list) and row for row in value):
        return False
    return bool(value) and not isinstance(value[0][0], list | dict)


def _key_of_times(document: dict[str, Any], hints: Hints) -> str:
    """Find the times in another program's JSON: they are its only matrix."""
    if "sequences" in document:
        raise InputError('there is no "times": this is a result, not an instance')
    for key, value in document.items():
        for sense in meaning(key).senses:
            # A "number of machines" that is one number is the size.
            if sense in FEATURES and (sense != "parallel" or isinstance(value, list)):
                raise not_in_problem(f"the key {key!r:.40}", FEATURES[sense])
    keys = [key for key, value in document.items() if _is_matrix(value)]
    if len(keys) != 1 or meaning(keys[0]).has("cost", "due", "weight", "start", "end"):
        raise InputError(f"this JSON is in a layout that dfsp does not know; {_EXAMPLE}")
    hints.notices.append(f"the times were read from {keys[0]!r:.40}")
    return keys[0]


def _by_job(rows: list[list[Any]], document: dict[str, Any], hints: Hints) -> list[list[Any]]:
    """Turn another program's matrix if its rows are machines, by the sizes that it states."""
    stated = {
        "jobs" if meaning(key).has("job") else "machines": len(v) if isinstance(v, list) else v
        for key, v in document.items()
        if meaning(key).has("job", "machine", "parallel") and isinstance(v, int | list)
    }
    fitting = [kind for kind, count in stated.items() if count == len(rows) != len(rows[0])]
    if not fitting and len(rows) != len(rows[0]):
        other = {"jobs": "machines", "machines": "jobs"}
        fitting = [other[kind] for kind, count in stated.items() if count == len(rows[0])]
    if not (hints.rows or fitting):
        hints.notices.append(
            "each row was read as a job; if rows are machines, use --rows machines"
        )
    if (hints.rows or next(iter(fitting), "jobs")) == "jobs":
        return rows
    if len(set(map(len, rows))) > 1:
        raise InputError("the rows of times differ in length")
    return transposed(rows)


def write(instance: Instance) -> str:
    present = data.present(instance)
    weights = Scaled(np.array(instance.rates), instance.rate_unit)
    fields = {
        "format": data.format_of(instance),
        "name": instance.name,
        "times": data.times_of(instance),
        # A float such as that of 1/3 is read back exactly.
        "weights": data.Numbers(weights) if is_decimal(weights.unit) else instance.weights,
        **{datum.key: value for datum, value in present.items()},
        **{key: names for key in _NAMES if has_own(names := getattr(instance, key))},
    }
    if not instance.has_weights:
        del fields["weights"]
        if instance.n_factories > 1:
            fields["factories"] = instance.n_factories
    texts = {key: (_tariffs if key == "tariffs" else _text)(own) for key, own in fields.items()}
    return "{\n" + ",\n".join(f'  "{key}": {text}' for key, text in texts.items()) + "\n}\n"


def _tariffs(tariffs: Any) -> str:
    def line(row: Any) -> str:
        return _text(row) if isinstance(row, dict) else _laid_out(list(map(_text, row)))

    return _laid_out([list(map(line, own)) if own else "null" for own in tariffs], 2)


def _text(value: Any) -> str:
    if isinstance(value, data.Numbers):
        cells = value.with_blanks(_numbers(value.scaled), "null")
        return _laid_out(cells, value.scaled.counts.ndim - 1)
    if isinstance(value, Fraction):
        return _text(data.Numbers(Scaled(np.ones(1, np.int64), value)))[1:-1]
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_dumped(key)}: {_text(v)}" for key, v in value.items()) + "}"
    if isinstance(value, list) and isinstance(value[0], dict):
        return _laid_out(list(map(_text, value)), 1)
    return _dumped(date_text(value) if isinstance(value, datetime) else value)


def _numbers(numbers: Scaled) -> Any:
    """Hours that are no decimals go as text, "0:35:00", which earlier versions refuse to read.

    So does a decimal with more digits than a float has.
    """

    def token(text: str) -> str:
        return f'"{text}"' if ":" in text or ("." in text and len(text) > 16) else text

    return as_written(numbers, token)


def _laid_out(items: Any, depth: int = 0, indent: str = "  ") -> str:
    """Write nested lists of texts, with each innermost list on a line."""
    if isinstance(items, str):
        return items
    if not depth:
        return f"[{', '.join(items)}]"
    lines = (f"{indent}  {_laid_out(item, depth - 1, indent + '  ')}" for item in items)
    return "[\n" + ",\n".join(lines) + f"\n{indent}]"


def _dumped(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def has_own(names: tuple[str, ...]) -> bool:
    """Whether these are names that the user gave, and not the default numbers."""
    return any(name != str(number) for number, name in enumerate(names, 1))
