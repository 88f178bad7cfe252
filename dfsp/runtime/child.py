"""Work done in a child process, which can be ended at any moment and is otherwise kept for more.

`multiprocessing` would import the user's script again, or fork, after which Pyomo can deadlock.

The two talk over pipes of their own, which nothing that prints can reach. The child sends `_READY`
when it has started, and again after the messages that answer a request. One thread at a time
listens to a child: the one that asked, or else the one that `_keep` leaves it with.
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
from contextlib import suppress
from typing import Any

from dfsp.runtime import processes

Send = Callable[[Any], None]

_READY = b""  # any other message is a pickle
_GUARD = "dfsp.runtime.guard"
_POLL_SECONDS = 0.01
_EXIT_SECONDS = 2.0  # for a child that has hung up to end with a code of its own


class ChildDiedError(Exception):
    """The child ended in the middle of its work."""


class _Child:
    def __init__(self, module: str) -> None:
        their_input, to_child = processes.pipe()
        from_child, their_output = processes.pipe()
        try:
            self._process = processes.start(module, ends=(their_input, their_output))
        finally:
            os.close(their_input)
            os.close(their_output)
        self._guard = processes.start(_GUARD, os.getpid(), self._process.pid)
        self.busy = True  # with its start-up, or with a request
        self.reaper: threading.Thread | None = None
        self._closing, self._closed = threading.Lock(), False
        # In both, `None` is the end.
        self._requests: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._messages: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        threading.Thread(target=self._relay, args=(to_child, from_child), daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def _relay(self, to_child: int, from_child: int) -> None:
        """Use the pipes, which can block, away from the thread that minds the time."""
        with (
            suppress(EOFError, OSError, pickle.UnpicklingError),
            os.fdopen(to_child, "wb") as writer,
            os.fdopen(from_child, "rb") as reader,
        ):
            while True:
                message = pickle.load(reader)
                self._messages.put(message)
                if message == _READY:
                    if (request := self._requests.get()) is None:
                        break
                    writer.write(request)
                    writer.flush()
        self._messages.put(None)

    def send(self, request: object) -> None:
        self._requests.put(pickle.dumps(request))
        self.busy = True

    def receive(self, give_up: Callable[[], bool]) -> Generator[Any, None, None]:
        """Yield messages while the child is busy. On giving up, still yield what has arrived."""
        leaving = False
        while self.busy and not leaving:
            leaving = give_up()
            for _ in range(max(self._messages.qsize(), 1)):
                message = self._next_message()
                if message == _READY:
                    self.busy = False
                    return
                if message is not None:
                    yield pickle.loads(message)

    def _next_message(self) -> bytes | None:
        """Wait a moment for a message, which may not come."""
        try:
            if (message := self._messages.get(timeout=_POLL_SECONDS)) is not None:
                return message
        except queue.Empty:
            if self.alive:  # if it is not, its own children may be holding the pipe open
                return None
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_EXIT_SECONDS)
        self.close()
        raise ChildDiedError(f"its process ended with code {self._process.returncode}")

    def skip_to_ready(self, give_up: Callable[[], bool]) -> None:
        for _ in self.receive(give_up):
            pass

    def close(self) -> None:
        with self._closing:
            if self._closed:  # by now its number may be another process's
                return
            self._closed = True
            processes.kill_family(self._process.pid)
            for process in (self._process, self._guard):
                process.kill()
                process.wait()
            self._requests.put(None)


_kept: defaultdict[str, list[_Child]] = defaultdict(list)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_kept.clear)


@atexit.register
def close_kept(module: str | None = None) -> None:
    """End the children that wait for work: those of one module, or all."""
    for name in [module] if module else list(_kept):
        while child := _pop_kept(name):
            child.close()


def start_early(module: str) -> None:
    """Let a child start up while other work goes on."""
    if not _kept[module]:
        _kept[module].append(_Child(module))


def _pop_kept(module: str) -> _Child | None:
    try:
        return _kept[module].pop()
    except IndexError:
        return None


def _keep(module: str, child: _Child, grace: float) -> None:
    """Keep a child for the next request. One that is busy has `grace` seconds to finish."""
    if not child.alive or (child.busy and not grace):
        child.close()
        return
    if child.busy:
        child.reaper = threading.Thread(target=_reap, args=(child, grace), daemon=True)
        child.reaper.start()
    _kept[module].append(child)


def _reap(child: _Child, grace: float) -> None:
    end = time.monotonic() + grace
    with suppress(ChildDiedError):
        child.skip_to_ready(lambda: time.monotonic() >= end)
    if child.busy:
        child.close()


def _take(module: str) -> _Child:
    """Return a child that is ready or is starting up, and that no other thread will touch."""
    while child := _pop_kept(module):
        if child.reaper:
            child.reaper.join()
        if child.alive:
            return child
        child.close()
    return _Child(module)


def ask(
    module: str, request: object, give_up: Callable[[], bool], *, grace: float = 0
) -> Generator[Any, None, None]:
    """Yield the messages of a module that calls `serve`, until it finishes or we give up on it.

    A child that we give up on is kept for the next request if it finishes within `grace` seconds.
    """
    child = _take(module)
    try:
        child.skip_to_ready(give_up)
        if not child.busy:
            child.send(request)
            yield from child.receive(give_up)
    finally:
        _keep(module, child, grace)


def serve(answer: Callable[[Any, Send], None], warm_up: Callable[[], object] | None = None) -> None:
    """In the child: call `answer(request, send)` for each request, until the parent hangs up."""
    from_parent, to_parent = map(processes.adopt, sys.argv[1:])
    del sys.argv[1:]
    reader, writer = os.fdopen(from_parent, "rb"), os.fdopen(to_parent, "wb")

    def write(message: bytes) -> None:
        try:
            writer.write(pickle.dumps(message))  # which only marks where it ends
            writer.flush()
        except OSError:
            os._exit(0)

    if warm_up:
        warm_up()
    while True:
        write(_READY)
        if not reader.peek(1):
            os._exit(0)
        answer(pickle.load(reader), lambda message: write(pickle.dumps(message)))
