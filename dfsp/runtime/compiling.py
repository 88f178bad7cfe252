"""Compiling kernels with Numba: where they are cached, and keeping the wait off the clock."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import cgutils, event
from numba.extending import intrinsic

from dfsp.core.errors import notices
from dfsp.runtime import clock
from dfsp.runtime.by_reference import by_reference, by_value

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they can do without reference counting, which is slow in loops.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

# In a kernel `int` keeps a narrow type, for which every callee would be compiled once more.
widened = cast(Callable[[Any], int], np.int64)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk where that can be done."""
    folder = _cache_folder(Path(function.__code__.co_filename).parent)
    users_choice = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)  # read once, as the function is decorated
    try:
        return _compiled(function, by_value, cache=folder is not None)
    finally:
        numba.config.CACHE_DIR = users_choice


def subkernel(function: Function) -> Function:
    """Compile a function that only kernels call. It is cached as a part of them."""
    return _compiled(function, by_reference, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """Like `subkernel`, for an inner loop or a part of one, whose arrays must stay in registers."""
    return _compiled(function, by_value, no_cpython_wrapper=True, forceinline=True)


def spliced(function: Function) -> Function:
    """Mark a function that is tiny or has one caller, to be compiled only as a part of that."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


def _compiled(function: Function, passing: Callable[[Any], Any], **options: bool) -> Function:
    dispatcher = numba.njit(**_OPTIONS, **options)(function)
    template = dispatcher.get_call_template
    # Left alone, Numba compiles a function afresh for every constant that it is called with.
    dispatcher.get_call_template = lambda args, keywords: template(
        tuple(passing(numba.types.unliteral(kind)) for kind in args), keywords
    )
    return cast(Function, dispatcher)


def primitive(definition: Callable[..., Any]) -> Callable[..., Any]:
    """Define an operation for kernels by the LLVM instructions that it stands for."""
    return cast(Callable[..., Any], intrinsic(prefer_literal=True)(definition))


@primitive
def is_raised(_: Any, flag: Any) -> Any:
    """Read a timer's flag afresh: another thread sets it."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(flag)(context, builder, args[0]).data
        return cgutils.is_not_null(builder, builder.load_atomic(data, "monotonic", 1))

    return numba.boolean(flag), emit


@primitive
def lowest_bit(_: Any, bits: Any) -> Any:
    """Return the index of the lowest bit that is set."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], cgutils.false_bit)

    return bits(bits), emit


@cache
def _cache_folder(package: Path) -> Path | None:
    # Numba overlooks edits to a callee in another file, so the folder is named for all sources.
    sources = sorted({*package.glob("*.py"), *Path(__file__).parent.glob("*.py")})
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources if path.is_file()))
    for root in _cache_roots(package):
        folder = root / f"kernels-{digest.hexdigest()[:16]}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _cache_roots(package: Path) -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR)
    yield package / "__pycache__"
    try:
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "dfsp"
    except RuntimeError:
        notices.debug("there is no home folder to keep kernels in")
    try:
        private = Path(tempfile.gettempdir()) / f"dfsp-{os.getuid()}"
        private.mkdir(mode=0o700, exist_ok=True)
        status = private.lstat()
    except (OSError, AttributeError):
        return
    # The cache holds code, so a folder that another user could write to must not be trusted.
    if status.st_uid == os.getuid() and not status.st_mode & 0o077:
        yield private


class _OffTheClock(event.Listener):  # type: ignore[misc]
    """Numba holds its compiler lock both while it compiles and while it loads from the cache."""

    def on_start(self, _: Any) -> None:
        clock.pause()

    def on_end(self, _: Any) -> None:
        clock.resume()


class _Announcer(event.Listener):  # type: ignore[misc]
    announced = False

    def on_start(self, compilation: Any) -> None:
        ours = compilation.data["dispatcher"].py_func.__module__.startswith("dfsp.")
        if ours and not self.announced:
            self.announced = True
            notices.warning(
                "compiling for this machine, which can take half a minute; later runs skip it"
            )

    def on_end(self, _: Any) -> None:
        """The end needs no notice."""


event.register("numba:compiler_lock", _OffTheClock())
event.register("numba:compile", _Announcer())
