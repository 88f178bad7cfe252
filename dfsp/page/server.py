"""Starting the page's server on this computer alone, and ending it."""

import logging
import secrets
import signal
import socket
import threading
import webbrowser
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import uvicorn

from dfsp.core.errors import InputError, notices
from dfsp.io.text import about, read_bytes
from dfsp.page import loading
from dfsp.page.app import make_app
from dfsp.page.guard import LOOPBACK, Guard
from dfsp.page.store import PRIVATE, Store, first_free_store
from dfsp.page.workspace import Workspace

_HIGHEST_PORT = 65_535
_REDIRECT = """<!doctype html>
<meta charset="utf-8">
<meta http-equiv="refresh" content="0; url={0}">
<title>dfsp</title>
<p><a href="{0}">Open the page</a></p>
"""


def serve(file: Path | None, port: int, say: Callable[[str], None], *, open_browser: bool) -> None:
    """Print the address, and answer there until Ctrl-C. A run's best plan so far is then saved."""
    with about(file):
        content = None if file is None else read_bytes(file)
    notices.addHandler(logging.NullHandler())
    _end_on_signals()
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        listener = stack.enter_context(_listen(port))
        workspace = stack.enter_context(closing(Workspace(first_free_store())))
        store = workspace.store
        if file is not None and content is not None:
            with workspace.lock:
                loading.open_file(workspace, loading.as_upload(workspace, file.name, content))
        secret = secrets.token_urlsafe(24)
        port = listener.getsockname()[1]
        address = f"http://{LOOPBACK}:{port}/{secret}/"
        print(address, flush=True)
        if store.number > 1:
            say("note: another dfsp serve is running, so this one keeps its work apart")
        say(f"The page is at that address. Ctrl-C ends it. Your work is kept in {store.path}.")
        if open_browser:
            link = stack.enter_context(_private_link(address, store))
            threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()
        _answer(Guard(make_app(workspace, secret), port, secret), listener)


def _end_on_signals() -> None:
    """A terminal that closes ends it as Ctrl-C does, unless it was started to outlast that."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signal.signal(signal.SIGHUP, _hang_up)


def _hang_up(*_: object) -> None:
    # The shell and the terminal may each send one, and a second must not cut the saving short.
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    signal.raise_signal(signal.SIGTERM)


@contextmanager
def _private_link(address: str, store: Store) -> Iterator[str]:
    """Other users can see a browser's arguments, so it is given a file that leads on."""
    path = store.path.with_suffix(".html")
    try:
        path.unlink(missing_ok=True)
        path.touch(PRIVATE, exist_ok=False)
        path.write_text(_REDIRECT.format(address), encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror}; try --no-browser") from None
    try:
        yield path.resolve().as_uri()
    finally:
        path.unlink(missing_ok=True)


def _listen(port: int) -> socket.socket:
    if not 0 <= port <= _HIGHEST_PORT:
        raise InputError(f"--port must be from 0 to {_HIGHEST_PORT}, not {port}")
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(f"--port {port}: {error.strerror}; leave it out for a free one") from None
    # Otherwise an answer's body waits 40 ms for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _answer(app: Guard, listener: socket.socket) -> None:
    config = uvicorn.Config(
        app,
        http="h11",
        ws="none",
        loop="asyncio",
        lifespan="off",
        log_level="error",
        access_log=False,  # every path has the secret
        proxy_headers=False,
        server_header=False,
    )
    uvicorn.Server(config).run([listener])
