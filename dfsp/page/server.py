"""Starting the page's server on this computer alone, and ending it."""

import logging
import secrets
import signal
import socket
import threading
import webbrowser
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

import uvicorn

from dfsp.core.errors import InputError, notices
from dfsp.io.text import about, read_bytes
from dfsp.page import loading
from dfsp.page.app import make_app
from dfsp.page.guard import LOOPBACK, Guard
from dfsp.page.store import Store
from dfsp.page.workspace import Workspace

_HIGHEST_PORT = 65_535


def serve(file: Path | None, port: int, say: Callable[[str], None], *, open_browser: bool) -> None:
    """Print the address, and answer there until Ctrl-C. A run's best plan so far is then saved."""
    with about(file):
        content = None if file is None else read_bytes(file)
    notices.addHandler(logging.NullHandler())
    with _listen(port) as listener, closing(Store()) as store, suppress(KeyboardInterrupt):
        workspace, secret = Workspace(store), secrets.token_urlsafe(24)
        port = listener.getsockname()[1]
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            if file is not None and content is not None:
                with workspace.lock:
                    loading.open_file(workspace, loading.as_upload(workspace, file.name, content))
            address = f"http://{LOOPBACK}:{port}/{secret}/"
            print(address, flush=True)
            if not store.is_first:
                say("note: another dfsp serve is running, so this one keeps its work apart")
            say(f"The page is at that address. Ctrl-C ends it. Your work is kept in {store.path}.")
            if open_browser:
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            _answer(Guard(make_app(workspace, secret), port, secret), listener)
        finally:
            workspace.stop()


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
