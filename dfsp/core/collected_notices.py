"""Keeping the notices of one call, so that its result can repeat them."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from dfsp.core.errors import notices

PASSING = {"is_passing": True}  # as a notice's `extra`: it says nothing about the plan


class _Collected(NamedTuple):
    lasting: list[str]
    seen: set[str]


_collected: ContextVar[_Collected] = ContextVar("collected")


@contextmanager
def collecting() -> Iterator[list[str]]:
    """Yield a list that gets each notice once. Calls in other threads have their own."""
    collected = _Collected([], set())
    token = _collected.set(collected)
    try:
        yield collected.lasting
    finally:
        _collected.reset(token)


def _collect(record: logging.LogRecord) -> bool:
    """Note a record, and return whether it is new."""
    collected, message = _collected.get(None), record.getMessage()
    if collected is None:
        return True
    if message in collected.seen:
        return False
    collected.seen.add(message)
    if not hasattr(record, "is_passing"):
        collected.lasting.append(message)
    return True


notices.addFilter(_collect)
