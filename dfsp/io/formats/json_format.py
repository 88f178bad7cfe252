"""Our own JSON for instances, and strict loading for all of our JSON."""

import json
from typing import Any

from dfsp.core.errors import InputError
from dfsp.core.instance import Instance
from dfsp.core.numbers import whole
from dfsp.io.draft import Draft, Hints, listed
from dfsp.io.tables.cells import written

FORMAT = 1

_NAMES = ("job_names", "machine_names", "factory_names")
_FIELDS = ("times", "weights", "factories", "name", *_NAMES)


def recognises(text: str) -> bool:
    return text.lstrip().startswith("{")


def load(text: str, newest: int) -> dict[str, Any]:
    """Parse a JSON object whose `format`, if it states one, is no later than `newest`."""
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cut = "; is the file cut short?" if error.pos >= len(text.rstrip()) else ""
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}{cut}"
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("not valid JSON: it nests too deeply, or a number is too long") from None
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
    document = load(text, FORMAT)
    if "times" not in document:
        hint = ": this is a result, not an instance" if "sequences" in document else ""
        raise InputError(f'there is no "times"{hint}')
    if unknown := [key for key in document if key not in ("format", *_FIELDS)]:
        hints.notices.append(f"ignored keys: {listed(unknown)}")
    return Draft(**{key: document[key] for key in _FIELDS if key in document})


def write(instance: Instance) -> str:
    rows = (", ".join(written(ticks, instance.time_unit)) for ticks in instance.ticks.tolist())
    fields = {
        "format": str(FORMAT),
        "name": json.dumps(instance.name, ensure_ascii=False),
        "times": "[\n" + ",\n".join(f"    [{row}]" for row in rows) + "\n  ]",
        "weights": f"[{', '.join(written(instance.rates, instance.rate_unit))}]",
    }
    for key in _NAMES:
        if has_own(names := getattr(instance, key)):
            fields[key] = json.dumps(names, ensure_ascii=False)
    return "{\n" + ",\n".join(f'  "{key}": {value}' for key, value in fields.items()) + "\n}\n"


def has_own(names: tuple[str, ...]) -> bool:
    """Whether these are names that the user gave, and not the default numbers."""
    return any(name != str(number) for number, name in enumerate(names, 1))
