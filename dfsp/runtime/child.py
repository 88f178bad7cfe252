"""Work done in a child process, which can be ended at any moment and is otherwise kept for more.

`multiprocessing` would import the user's script again, or fork, after which Pyomo can deadlock.
"""

import atexit
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Generator
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path
from typing import Any, NoReturn

from dfsp.runtime import processes

Send = Callable[[Any], None]

_FINISHED = None  # the message that ends the start-up, and each answer
_DIED = object()
_POLL_SECONDS = 0.01


class ChildDiedError(Exception):
    """The child ended in the middle of its work."""


class _Child:
    def __init__(self, module: str) -> None:
        # An empty entry, as in a REPL, stands for the current folder.
        folders = [Path(entry).absolute() for entry in sys.path if isinstance(entry, str | Path)]
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", module, str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, folders))},
            **processes.OWN_GROUP,
        )
        self.busy = True  # with its start-up, or with a request
        self.spared_until = float("inf")
        self._requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
        pipes = self.process.stdin, self.process.stdout
        threading.Thread(target=self._relay, args=pipes, daemon=True).start()

    def _relay(self, to_child: Any, from_child: Any) -> None:
        """Use the pipes, which can block, away from the thread that minds the time."""
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                while (message := pickle.load(from_child)) is not _FINISHED:
                    self._messages.put(message)
                self.spared_until = float("inf")
                self._messages.put(_FINISHED)
                if (request := self._requests.get()) is None:
                    break
                to_child.write(request)
                to_child.flush()
        for pipe in (to_child, from_child):
            with suppress(OSError):
                pipe.close()
        self.process.wait()
        self._messages.put(_DIED)

    def send(self, request: object) -> None:
        self._requests.put(pickle.dumps(request))
        self.busy = True

    def receive(self, give_up: Callable[[], bool]) -> Generator[Any, None, None]:
        """Yield messages for as long as the child is busy, unless we give up on it."""
        while self.busy:
            try:
                message = self._messages.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                if give_up():
                    return
                if self.process.poll() is None:
                    continue
                message = _DIED  # though its own children may be holding the pipe open
            if message is _DIED:
                raise ChildDiedError(f"its process ended with code {self.process.returncode}")
            self.busy = message is not _FINISHED
            if self.busy:
                yield message

    def close(self) -> None:
        if self.process.poll() is None:
            processes.kill_family(self.process.pid)
        elif self.busy:
            processes.kill_group(self.process.pid)
        self._requests.put(None)

    def close_if_overdue(self) -> None:
        if time.monotonic() >= self.spared_until:
            self.close()


_kept: defaultdict[str, list[_Child]] = defaultdict(list)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_kept.clear)


@atexit.register
def close_kept(module: str | None = None) -> None:
    """End the children that wait for work: those of one module, or all."""
    for children in [_kept[module]] if module else list(_kept.values()):
        with suppress(IndexError):
            while True:
                children.pop().close()


def start_early(module: str) -> None:
    """Let a child start up while other work goes on."""
    if not _kept[module]:
        _kept[module].append(_Child(module))


def _take(module: str, give_up: Callable[[], bool]) -> _Child:
    """Return a child that is ready, unless we give up waiting for one."""
    while True:
        try:
            child, fresh = _kept[module].pop(), False
        except IndexError:
            child, fresh = _Child(module), True
        try:
            for _ in child.receive(give_up):
                pass  # the rest of an answer that nobody waited for
            if child.process.poll() is None or fresh:
                return child
        except BaseException as error:
            if fresh or not isinstance(error, ChildDiedError):
                child.close()
                raise
        child.close()


def ask(
    module: str,
    request: object,
    give_up: Callable[[], bool],
    *,
    starting: Callable[[], AbstractContextManager[object]] = nullcontext,
    grace: float = 0,
) -> Generator[Any, None, None]:
    """Yield the messages of a module that calls `serve`, until it finishes or we give up on it.

    The wait for a child is spent inside `starting()`. One that we give up on is kept for the next
    request if it finishes within `grace` seconds.
    """
    with starting():
        child = _take(module, give_up)
    try:
        if not child.busy:
            child.send(request)
            yield from child.receive(give_up)
    finally:
        if child.busy and (not grace or child.process.poll() is not None):
            child.close()
        else:
            if child.busy:
                child.spared_until = time.monotonic() + grace
                reaper = threading.Timer(grace + _POLL_SECONDS, child.close_if_overdue)
                reaper.daemon = True
                reaper.start()
            _kept[module].append(child)


def serve(answer: Callable[[Any, Send], None], warm_up: Callable[[], object] | None = None) -> None:
    """In the child: call `answer(request, send)` for each request, as long as the parent lives."""
    threading.Thread(target=_end_with_parent, args=(int(sys.argv.pop()),), daemon=True).start()
    from_parent, to_parent = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    for standard in (0, 1):  # no stray `print` or `input` may touch the pipes
        os.dup2(nowhere, standard)

    def send(message: object) -> None:
        try:
            to_parent.write(pickle.dumps(message))
            to_parent.flush()
        except OSError:
            _end()

    if warm_up:
        warm_up()
    with suppress(EOFError):
        while True:
            send(_FINISHED)
            answer(pickle.load(from_parent), send)
    _end()


def _end_with_parent(parent: int) -> None:
    processes.wait_for_death(parent)
    _end()


def _end() -> NoReturn:
    processes.kill_family(os.getpid())
    os._exit(0)
