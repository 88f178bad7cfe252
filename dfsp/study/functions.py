"""Users' own functions: loading them, telling when they change, and sending them to workers."""

import hashlib
import inspect
import pickle
import site
import sys
import sysconfig
from collections.abc import Callable, Iterable
from contextlib import suppress
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from dfsp.core.errors import InputError

Function = Callable[..., Any]


class PackedFunction(NamedTuple):
    by_name: bytes | None  # a worker imports its module, as it can on this machine
    with_code: bytes | None  # it carries what it uses of every module that is not installed

    def for_cluster(self) -> "PackedFunction":
        """Another machine may lack the file, or have another of that name."""
        return PackedFunction(None, self.with_code) if self.with_code else self

    def unpack(self) -> Function:
        try:
            function: Function = pickle.loads(self.by_name or self.with_code or b"")
        except (ImportError, AttributeError):
            if not (self.by_name and self.with_code):
                raise
            function = pickle.loads(self.with_code)
        return function


def name_of(function: Function) -> str:
    inner = getattr(function, "func", function)  # see through `functools.partial`
    return getattr(inner, "__name__", type(inner).__name__)


def pack(function: Function) -> PackedFunction:
    try:
        by_name = cloudpickle.dumps(function)
    except Exception as error:
        raise InputError(
            f"function {name_of(function)} cannot be sent to a worker: {error}"
        ) from None
    registered = cloudpickle.list_registry_pickle_by_value()
    modules = [module for module in _users_modules() if module.__name__ not in registered]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        with suppress(Exception):  # it may use an open file or a lock, which only importing makes
            return PackedFunction(by_name, cloudpickle.dumps(function))
        return PackedFunction(by_name, None)
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _users_modules() -> list[ModuleType]:
    libraries = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return [
        module
        for name, module in list(sys.modules.items())
        if type(module) is ModuleType
        and name == module.__name__
        and name.partition(".")[0] not in ("dfsp", "__main__")
        and (file := str(vars(module).get("__file__"))).endswith(".py")
        and not any(Path(file).is_relative_to(folder) for folder in libraries)
    ]


def fingerprint(function: Function) -> str:
    """Return what changes with a function's code and arguments. Studies store it."""
    inner = getattr(function, "func", function)
    cells = [cell.cell_contents for cell in getattr(inner, "__closure__", None) or ()]
    traits = (
        getattr(inner, "__globals__", {}).get("__dfsp_source__"),
        _code_traits(getattr(inner, "__code__", None)),
        getattr(inner, "__defaults__", None),
        getattr(function, "args", None),
        getattr(function, "keywords", None),
        [value for value in cells if isinstance(value, int | float | str)],
    )
    return hashlib.sha256(repr(traits).encode()).hexdigest()[:16]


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
