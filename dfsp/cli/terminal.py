"""The terminal: notices and live progress on stderr, and exit codes."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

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

    def emit(self, record: logging.LogRecord) -> None:
        if self._held is None:
            say(f"note: {record.getMessage()}")
        else:
            self._held.append(record.getMessage())

    def let_go(self) -> None:
        held, self._held = self._held, None
        for notice in held or []:
            say(f"note: {notice}")


held_notices = HeldNotices()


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
