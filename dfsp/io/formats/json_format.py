"""Our own JSON for instances, and strict loading for all of our JSON."""

import json
import re
from typing import Any

from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.numbers import is_decimal, whole
from dfsp.io.draft import FEATURES, Draft, Hints, listed, not_in_problem, transposed
from dfsp.io.tables.cells import HOURS_NOTICE, hours, written
from dfsp.io.tables.contents import CLOCK
from dfsp.io.tables.vocabulary import meaning

FORMAT = 2  # it adds `no_idle`; an instance that has no use for that is still written as format 1

_NAMES = ("job_names", "machine_names", "factory_names")
_FIELDS = ("times", "weights", "factories", "name", "no_idle", *_NAMES)
_OPENING = re.compile(r"\s*(\{|\[\s*[\[{])")
_EXAMPLE = 'it needs "times", with a row per job: {"times": [[5, 2], [1, 4]]}'


def recognises(text: str) -> bool:
    return bool(_OPENING.match(text))


def _parse(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cut = "; is the file cut short?" if error.pos >= len(text.rstrip()) else ""
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}{cut}"
        ) from None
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
        hints.notices.append(f"ignored keys: {listed(unknown)}")
    if _is_matrix(times := document["times"]) and isinstance(times[0][0], str):
        document["times"] = [[_hours(time) for time in row] for row in times]
        if document["times"] != times:
            hints.notices.append(HOURS_NOTICE)
    return Draft(**{key: document[key] for key in _FIELDS if key in document})


def _hours(time: object) -> object:
    return hours(time) if isinstance(time, str) and CLOCK.fullmatch(time) else time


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
    # Hours that are no decimals go as text, "0:35:00", which earlier versions refuse to read.
    quote = "" if is_decimal(instance.time_unit) else '"'
    texts = (written(ticks, instance.time_unit) for ticks in instance.ticks.tolist())
    rows = (", ".join(f"{quote}{time}{quote}" for time in row) for row in texts)
    fields = {
        "format": "1" if all(instance.no_idle) else str(FORMAT),
        "name": json.dumps(instance.name, ensure_ascii=False),
        "times": "[\n" + ",\n".join(f"    [{row}]" for row in rows) + "\n  ]",
        "weights": f"[{', '.join(written(instance.rates, instance.rate_unit))}]",
    }
    if not all(instance.no_idle):
        fields["no_idle"] = json.dumps(instance.no_idle)
    for key in _NAMES:
        if has_own(names := getattr(instance, key)):
            fields[key] = json.dumps(names, ensure_ascii=False)
    return "{\n" + ",\n".join(f'  "{key}": {value}' for key, value in fields.items()) + "\n}\n"


def has_own(names: tuple[str, ...]) -> bool:
    """Whether these are names that the user gave, and not the default numbers."""
    return any(name != str(number) for number, name in enumerate(names, 1))
