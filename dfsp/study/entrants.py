"""The methods of a study: ours by their short spelling, and users' own functions."""

import hashlib
import inspect
import json
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from dfsp.core.errors import InputError
from dfsp.io.text import about
from dfsp.solving.methods import find_method
from dfsp.solving.options import seconds

Function = Callable[..., Any]

THESIS = tuple(
    f"{method}:{order}"
    for method in ("r1", "r2", "neh1", "neh2", "ig:neh1", "ig:neh2", "ea:neh1", "ea:neh2")
    for order in ("spt", "lpt")
)


class Entrant(NamedTuple):
    label: str
    definition: str  # it changes whenever the runs would, so that a study can refuse to mix them
    seeded: bool
    method: str | None = None
    options: dict[str, Any] | None = None
    function: bytes | None = None  # pickled with its code, for workers that lack the file


def labels(spellings: str) -> list[str]:
    names = [name.strip() for name in spellings.split(",") if name.strip()]
    return [label for name in names for label in (THESIS if name == "thesis" else [name])]


def parse(methods: Iterable[str | Function]) -> list[Entrant]:
    entrants: dict[str, Entrant] = {}
    for method in methods:
        if not (isinstance(method, str) or callable(method)):
            raise InputError(f"a method is a name or a function, not {method!r:.40}")
        for entrant in map(_ours, labels(method)) if isinstance(method, str) else [_own(method)]:
            if entrants.setdefault(entrant.label, entrant).definition != entrant.definition:
                raise InputError(f"two different methods are both called {entrant.label!r}")
    return list(entrants.values())


def _ours(label: str) -> Entrant:
    """Read a spelling such as `ea:neh2:lpt` or `search:iterations=500`."""
    name, *parts = label.split(":")
    method = find_method(name)
    options: dict[str, Any] = {}
    with about(label):
        for part in parts:
            option, equals, text = part.partition("=")
            if equals:
                options[option.replace("-", "_")] = _literal(text)
            elif part in ("spt", "lpt"):
                options["order"] = part
            elif method.starts:
                options["warm_start" if "warm_start" in method.options else "start"] = part
            else:
                raise InputError(f"{part!r} is neither an order (spt, lpt) nor option=value")
        limit = {"time_limit": options.pop("time_limit")} if "time_limit" in options else {}
        if limit:
            seconds(limit["time_limit"], "time_limit")
        definition = json.dumps({**method.settings(options), **limit}, sort_keys=True)
    return Entrant(label, definition, method.seeded, name, options | limit)


def _literal(text: str) -> object:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text


def _own(function: Function) -> Entrant:
    inner = getattr(function, "func", function)  # see through `functools.partial`
    label = getattr(inner, "__name__", type(inner).__name__)
    try:
        pickled = cloudpickle.dumps(function)
    except Exception as error:
        raise InputError(f"function {label} cannot be sent to a worker: {error}") from None
    cells = [cell.cell_contents for cell in getattr(inner, "__closure__", None) or ()]
    traits = (
        getattr(inner, "__globals__", {}).get("__dfsp_source__"),
        _code_traits(getattr(inner, "__code__", None)),
        getattr(inner, "__defaults__", None),
        getattr(function, "args", None),
        getattr(function, "keywords", None),
        [value for value in cells if isinstance(value, int | float | str)],
    )
    definition = hashlib.sha256(repr(traits).encode()).hexdigest()[:16]
    return Entrant(label, definition, "seed" in accepted(function, ["seed"]), function=pickled)


def _code_traits(code: object) -> object:
    if isinstance(code, frozenset):
        return sorted(map(repr, code))  # its own order differs between processes
    if not isinstance(code, CodeType):
        return code
    return code.co_code, code.co_names, [_code_traits(constant) for constant in code.co_consts]


def accepted(function: Function, keywords: Iterable[str]) -> list[str]:
    """Return those of the keywords that a function takes."""
    parameters = inspect.signature(function).parameters
    takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    return [keyword for keyword in keywords if takes_any or keyword in parameters]


def load_function(spelling: str) -> Function:
    """Load `FILE.py:NAME`. The module stays unregistered, so that its code is pickled with it."""
    file, _, name = spelling.rpartition(":")
    path = Path(file)
    if not path.is_file():
        raise InputError(f"--function {spelling}: expected FILE.py:NAME, with a file that exists")
    sys.path.append(str(path.resolve().parent))
    module = ModuleType(f"dfsp_user_{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses look their module up as they are made
    try:
        SourceFileLoader(module.__name__, str(path)).exec_module(module)
    except Exception as error:
        raise InputError(f"{path}: it fails to load: {type(error).__name__}: {error}") from None
    finally:
        del sys.modules[module.__name__]
    vars(module)["__dfsp_source__"] = hashlib.sha256(path.read_bytes()).hexdigest()
    function: Function | None = getattr(module, name, None)
    if not callable(function):
        raise InputError(f"{path}: it has no function {name!r}")
    return function
