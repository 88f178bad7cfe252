"""Getting machine code: from the cache, or else from compilers on all cores."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from dfsp.core.errors import notices
from dfsp.runtime import child
from dfsp.runtime.compiling.kernels import Need, Unit, object_files
from dfsp.runtime.cores import cores

_COMPILER = "dfsp.runtime.compiling.compiler"
_UNITS_PER_COMPILER = 2  # with fewer, its start-up would be most of its work
_POLL_SECONDS = 0.05

_lock = threading.RLock()
_under_way: dict[Unit, threading.Event] = {}
_failed: dict[Unit, str] = {}


def _forget_other_threads() -> None:
    """A fork has none of them, so they will never release the lock or finish their units."""
    global _lock
    _lock = threading.RLock()
    _under_way.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_other_threads)


def is_disabled() -> bool:
    return os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")


class Build:
    """Loads what is cached at once, and compiles the rest in the background, first things first.

    Whatever fails stays interpreted, with a notice.
    """

    def __init__(self, needs: Iterable[Need]) -> None:
        distinct = {(need.kernel, need.cls, *need.variant.items()): need for need in needs}
        self._needs = [] if is_disabled() else list(distinct.values())
        units = (unit for need in self._needs for unit in need.kernel.units(need.cls, need.variant))
        self.units = list(dict.fromkeys(units))
        self.folder: Path | None = None  # where the last unit was saved
        self.unsaved = False
        self._waiting: deque[Unit] = deque()
        with _lock:
            for unit in self.units:
                settled = unit in object_files or unit in _failed or unit in _under_way
                if not (settled or self._load_cached(unit)):
                    _under_way[unit] = threading.Event()
                    self._waiting.append(unit)
            self._events = [_under_way[unit] for unit in self.units if unit in _under_way]
        self.compiled = len(self._waiting)
        self._compilers = min(cores(), -(-self.compiled // _UNITS_PER_COMPILER))
        for _ in range(self._compilers):
            threading.Thread(target=self._compile_some, daemon=True).start()

    @property
    def remaining(self) -> int:
        return sum(not event.is_set() for event in self._events)

    @property
    def failure(self) -> str | None:
        return next((_failed[unit] for unit in self.units if unit in _failed), None)

    def wait(self, give_up: Callable[[], bool] = lambda: False) -> None:
        """Wait until all units are settled, and link them, so that no first call has to."""
        for event in self._events:
            while not event.wait(_POLL_SECONDS):
                if give_up():
                    return
        for need in self._needs:
            need.kernel.link(need.cls, need.variant)

    def _load_cached(self, unit: Unit) -> bool:
        with suppress(Exception):  # compiling will mend the fault, or else report it
            from dfsp.runtime.compiling import cache

            if code := cache.read(unit):
                object_files[unit] = code
        return unit in object_files

    def _compile_some(self) -> None:
        with suppress(IndexError):
            while unit := self._waiting.popleft():
                try:
                    self._compile(unit)
                except Exception as error:
                    self._fail(unit, str(error))
                with _lock:
                    _under_way.pop(unit).set()
        with _lock:
            self._compilers -= 1
            if not self._compilers:
                child.close_kept(_COMPILER)

    def _compile(self, unit: Unit) -> None:
        if failure := self.failure:
            raise RuntimeError(failure)
        (answer,) = child.ask(_COMPILER, unit, give_up=lambda: False)
        if isinstance(answer, str):
            raise RuntimeError(answer)
        with _lock:
            object_files[unit], self.folder = answer
            if self.folder is None and not self.unsaved:
                self.unsaved = True
                notices.warning(
                    "the compiled kernels could not be saved, so the next run will compile "
                    "again; set NUMBA_CACHE_DIR to a folder that can be written"
                )

    def _fail(self, unit: Unit, cause: str) -> None:
        with _lock:
            if not self.failure:
                notices.warning(
                    "compiling failed, so kernels are interpreted, which is far slower (%.200s)",
                    " ".join(cause.split()),
                )
            _failed[unit] = cause
