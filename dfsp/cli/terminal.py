"""The terminal: notices and live progress on stderr, and exit codes."""

import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO

import typer

INTERRUPTED = 130


def printable(text: str) -> str:
    """Spell out control characters, so that a name in a file cannot steer the terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


class HeldNotices(logging.Handler):
    """Notices wait until the work begins, so that bad input gets its one line and no more."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._held: list[str] | None = []
        self.lasting: list[str] = []  # those that a result should repeat

    def emit(self, record: logging.LogRecord) -> None:
        if not hasattr(record, "is_passing"):
            self.lasting.append(record.getMessage())
        if self._held is None:
            say(f"note: {record.getMessage()}")
        else:
            self._held.append(record.getMessage())

    def let_go(self) -> None:
        held, self._held = self._held, None
        for notice in held or []:
            say(f"note: {notice}")


held_notices = HeldNotices()


class _SurvivingStream:
    """A standard stream that falls silent when it fails, and keeps the error."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream or _nowhere()
        self.error: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError as error:
            self.error = error
            # What is left in its buffer would fail again as Python exits.
            with _nowhere() as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())
        return len(text)


def _nowhere() -> TextIO:
    return open(os.devnull, "w", encoding="utf-8")  # noqa: PTH123


@contextmanager
def surviving_streams() -> Iterator[None]:
    """Let a command do its work and write its files, even if it cannot print.

    A reader that has had enough, as `head` has, is no error. A full disk is one, told at the end.
    """
    output: Any = _SurvivingStream(sys.stdout)
    messages: Any = _SurvivingStream(sys.stderr)
    with redirect_stdout(output), redirect_stderr(messages):
        try:
            yield
        finally:
            if output.error and not isinstance(output.error, BrokenPipeError):
                say(f"error: cannot print the answer: {output.error.strerror}")
                sys.exit(2)


def say(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def show(lines: list[str]) -> None:
    held_notices.let_go()
    print("\n".join(map(printable, lines)), flush=True)


def finish(*, success: bool, interrupted: bool = False) -> None:
    raise typer.Exit(INTERRUPTED if interrupted else 0 if success else 1)


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """Yield a function that rewrites a line of progress, if there is a terminal to show it."""
    if not sys.stderr.isatty():
        yield lambda _: held_notices.let_go()
        return
    from rich.console import Console

    with Console(stderr=True).status("starting", refresh_per_second=8) as status:

        def update(text: str) -> None:
            held_notices.let_go()
            status.update(text)

        yield update


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    """Yield a function of (done, total) that moves a bar with the time remaining."""
    from rich import progress
    from rich.console import Console

    columns = (
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        "elapsed,",
        progress.TimeRemainingColumn(),
        "remaining",
    )
    bar = progress.Progress(
        *columns,
        console=Console(stderr=True),
        disable=not sys.stderr.isatty(),
        speed_estimate_period=600,
        refresh_per_second=4,
        transient=True,
    )
    held_notices.let_go()
    with bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
