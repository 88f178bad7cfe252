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
from contextlib import suppress
from typing import Any

Send = Callable[[Any], None]

_FINISHED = None  # the message that ends each answer
_DIED = object()


class ChildDiedError(Exception):
    """The child ended in the middle of its work."""


class _Child:
    def __init__(self, module: str) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            start_new_session=True,  # Ctrl-C is the parent's to handle
        )
        self.requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
        pipes = self.process.stdin, self.process.stdout
        threading.Thread(target=self._relay, args=pipes, daemon=True).start()

    def _relay(self, to_child: Any, from_child: Any) -> None:
        """Use the pipes, which can block, away from the thread that minds the time."""
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while request := self.requests.get():
                to_child.write(request)
                to_child.flush()
                while (message := pickle.load(from_child)) is not _FINISHED:
                    self.messages.put(message)
                self.messages.put(_FINISHED)
        for pipe in (to_child, from_child):
            with suppress(OSError):
                pipe.close()
        self.process.wait()
        self.messages.put(_DIED)

    def close(self) -> None:
        self.process.kill()
        self.requests.put(None)


_idle: defaultdict[str, list[_Child]] = defaultdict(list)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


@atexit.register
def close_idle() -> None:
    for children in list(_idle.values()):
        while children:
            children.pop().close()


def _take(module: str) -> _Child:
    with suppress(IndexError):
        while (child := _idle[module].pop()).process.poll() is not None:
            child.close()
        return child
    return _Child(module)


def ask(module: str, request: object, give_up: Callable[[], bool]) -> Generator[Any, None, None]:
    """Yield the messages of a module that calls `serve`, until it finishes or we give up on it."""
    child, finished = _take(module), False
    try:
        child.requests.put(pickle.dumps(request))
        while not finished:
            try:
                message = child.messages.get(timeout=0.01)
            except queue.Empty:
                if give_up():
                    return
                continue
            if message is _DIED:
                raise ChildDiedError(f"its process ended with code {child.process.returncode}")
            if not (finished := message is _FINISHED):
                yield message
    finally:
        if finished:
            _idle[module].append(child)
        else:
            child.close()


def serve(answer: Callable[[Any, Send], None]) -> None:
    """In the child: call `answer(request, send)` for each request, as long as the parent lives."""
    threading.Thread(target=_end_with_parent, args=(os.getppid(),), daemon=True).start()
    from_parent, to_parent = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    for standard in (0, 1):  # no stray `print` or `input` may touch the pipes
        os.dup2(nowhere, standard)

    def send(message: object) -> None:
        try:
            to_parent.write(pickle.dumps(message))
            to_parent.flush()
        except OSError:
            os._exit(0)

    with suppress(EOFError):
        while True:
            answer(pickle.load(from_parent), send)
            send(_FINISHED)


def _end_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.25)
    os._exit(0)
