"""Marking functions as kernels, and calling them: as machine code once that is at hand."""

import ctypes
import inspect
import time
from collections.abc import Callable, Iterator
from functools import cache, cached_property, wraps
from typing import Any, Generic, NamedTuple, ParamSpec, TypeVar

from dfsp.runtime.compiling.records import (
    Array,
    Record,
    Variant,
    array_slots,
    kind_of,
    layout,
    variables,
)

Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")
Function = TypeVar("Function", bound=Callable[..., Any])

_C_TYPES = {int: ctypes.c_int64, bool: ctypes.c_int64, float: ctypes.c_double, None: None}


class Unit(NamedTuple):
    """One variant of one kernel, which is compiled and cached on its own."""

    module: str
    name: str
    variant: tuple[tuple[str, str | int], ...]
    arguments: tuple[str, ...]  # their layouts in this process, whatever the source now says


object_files: dict[Unit, bytes] = {}  # the machine code that this process has
kernels: dict[tuple[str, str], "Kernel[..., Any]"] = {}  # by module and name
subkernels: set[Callable[..., Any]] = set()
# What kernels call in other units: its kernel for each class of the calling kernel's first record.
externals: dict[Callable[..., Any], dict[type, "Kernel[..., Any]"]] = {}


class Interpreter:
    seconds = 0.0  # that this process has spent on kernels for want of their machine code


def symbol_of(function: Callable[..., Any]) -> str:
    return f"{function.__module__}.{function.__name__}".replace(".", "_")


class Kernel(Generic[Parameters, Returned]):
    """A function that Python calls. It takes numbers, arrays and records, and returns a number."""

    def __init__(self, function: Callable[Parameters, Returned], symbol: str = "") -> None:
        self.function, self.symbol = function, symbol or symbol_of(function)
        self.returns = function.__annotations__["return"]
        self._linked: dict[tuple[Unit, ...], Any] = {}
        self._called: dict[tuple[Any, ...], Any] = {}  # the same, by a key that is quick to make
        kernels[function.__module__, function.__name__] = self

    @cached_property
    def kinds(self) -> list[Any]:
        parameters = inspect.signature(self.function).parameters.values()
        return [kind_of(parameter.annotation) for parameter in parameters]

    @cached_property
    def externals(self) -> list[Callable[..., Any]]:
        return [callee for callee in _callees(self.function, set()) if callee in externals]

    @cached_property
    def variables(self) -> list[str]:
        return sorted(frozenset().union(*map(variables, self.kinds)))

    def unit(self, variant: Variant) -> Unit:
        chosen = tuple((name, variant[name]) for name in self.variables)
        arguments = tuple(map(layout, self.kinds))
        return Unit(self.function.__module__, self.function.__name__, chosen, arguments)

    def units(self, cls: type, variant: Variant) -> list[Unit]:
        """Return its own unit and all that it calls, for a first argument of this class."""
        return [callee.unit(variant) for callee in _linked_together(self, cls)]

    def __call__(self, *args: Parameters.args, **keywords: Parameters.kwargs) -> Returned:
        variant: Variant = {}
        passed: list[Any] = list(args)
        for at, (kind, value) in enumerate(zip(self.kinds, passed, strict=True)):
            if isinstance(value, Record):
                variant |= value.variant
                passed[at] = ctypes.byref(value)
            elif isinstance(kind, Array):
                passed[at] = ctypes.byref(array_slots(value, kind, variant))
        key = (type(args[0]), *variant.items())
        if machine_code := self._called.get(key) or self.link(type(args[0]), variant):
            self._called[key] = machine_code
            answer: Returned = machine_code(*passed)  # which lets other threads run meanwhile
            return answer
        started = time.perf_counter()
        try:
            return self.function(*args, **keywords)
        finally:
            Interpreter.seconds += time.perf_counter() - started

    def link(self, cls: type, variant: Variant) -> Any:
        """Return the machine code as a function, or `None` if a part of it is missing."""
        units = tuple(self.units(cls, variant)) if object_files else ()
        if units and units not in self._linked and all(unit in object_files for unit in units):
            from dfsp.runtime.compiling.target import link

            address = link([object_files[unit] for unit in units], self.symbol)
            arguments = [_C_TYPES.get(kind) or ctypes.c_void_p for kind in self.kinds]
            self._linked[units] = ctypes.CFUNCTYPE(_C_TYPES[self.returns], *arguments)(address)
        return self._linked.get(units)


class Need(NamedTuple):
    """A kernel as a run will call it."""

    kernel: Kernel[..., Any]
    cls: type = object  # of its first argument, where that chooses among operations
    variant: Variant = {}  # noqa: RUF012 - it is never changed


def kernel(function: Callable[Parameters, Returned]) -> Kernel[Parameters, Returned]:
    return Kernel(function)


def subkernel(function: Function) -> Function:
    """Mark a function that kernels call by its bare name. It is compiled as a part of them."""
    subkernels.add(function)
    return function


def separate(function: Function) -> Function:
    """Like `subkernel`, but a unit of its own, so that it is compiled once and on another core."""
    externals[function] = {object: Kernel(function)}
    return function


def operation(declaration: Function) -> Function:
    """Declare what each subclass of a record does in its own way, given that record first.

    Kernels are linked to an implementation only when they run, so they are compiled once for all.
    """

    @wraps(declaration)
    def dispatch(record: Record, *args: Any) -> Any:
        return _implementation(dispatch, type(record)).function(record, *args)

    externals[dispatch] = {}
    return dispatch  # type: ignore[return-value]


def implements(
    declared: Callable[..., Any],
) -> Callable[[Callable[Parameters, Returned]], Kernel[Parameters, Returned]]:
    """Make a function the operation for the class of record that it takes first."""

    def register(function: Callable[Parameters, Returned]) -> Kernel[Parameters, Returned]:
        implementation = Kernel(function, symbol_of(declared))
        externals[declared][implementation.kinds[0]] = implementation
        return implementation

    return register


def offers(
    declared: Callable[..., Any],
) -> Callable[[Callable[Parameters, Returned]], Kernel[Parameters, Returned]]:
    """Make a function one way to do an operation. No record has it until `choose` says so."""
    return lambda function: Kernel(function, symbol_of(declared))


def choose(cls: type, offered: list[Kernel[..., Any]]) -> None:
    """Give a class of record the operations that these kernels offer."""
    by_symbol = {symbol_of(declared): declared for declared in externals}
    for implementation in offered:
        externals[by_symbol[implementation.symbol]][cls] = implementation


@cache
def _implementation(external: Callable[..., Any], cls: type) -> Kernel[..., Any]:
    known = externals[external]
    return next(known[base] for base in cls.__mro__ if base in known)


@cache
def _linked_together(first: Kernel[..., Any], cls: type) -> list[Kernel[..., Any]]:
    """Return a kernel and those that it calls, callers first, since they tend to be larger."""
    found = [first]
    for caller in found:
        callees = (_implementation(external, cls) for external in caller.externals)
        found += [callee for callee in callees if callee not in found]
    return found


def _callees(function: Any, seen: set[Any]) -> Iterator[Any]:
    for name in function.__code__.co_names:
        callee = function.__globals__.get(name)
        if inspect.isfunction(callee) and callee not in seen:
            seen.add(callee)
            yield callee
            if callee in subkernels:
                yield from _callees(callee, seen)
