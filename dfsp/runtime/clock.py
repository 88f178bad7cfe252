"""The clock behind all budgets. It stands still while kernels are compiled or loaded."""

import threading
import time

_lock = threading.Lock()
_pauses = 0
_paused_at = 0.0
_seconds_paused = 0.0


def now() -> float:
    with _lock:
        return (_paused_at if _pauses else time.perf_counter()) - _seconds_paused


def pause() -> None:
    global _pauses, _paused_at
    with _lock:
        if not _pauses:
            _paused_at = time.perf_counter()
        _pauses += 1


def resume() -> None:
    global _pauses, _seconds_paused
    with _lock:
        if _pauses == 1:
            _seconds_paused += time.perf_counter() - _paused_at
        _pauses = max(_pauses - 1, 0)
