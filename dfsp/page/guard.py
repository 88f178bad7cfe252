"""What every request must pass before the page sees it, and the headers of every answer."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from dfsp.io.text import MAX_FILE_BYTES

LOOPBACK = "127.0.0.1"
MAX_STEP_BYTES = 8 << 20  # of any request that is no upload

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """The secret begins every path. A cookie would also go to this computer's other ports."""

    def __init__(self, app: ASGIApp, port: int, secret: str) -> None:
        self._app, self._secret = app, secret.encode()
        names = LOOPBACK, "localhost"
        self._hosts = {f"{name}:{port}" for name in names} | set(names if port == 80 else ())

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        answer = self._app
        if refusal := self._refusal(scope):
            answer = PlainTextResponse(refusal[1], refusal[0], {"Connection": "close"})
        await answer(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> tuple[int, str] | None:
        headers = Headers(scope=scope)
        secret, _, rest = scope["path"].removeprefix("/").partition("/")
        own_origin = f"http://{headers.get('host')}"
        if headers.get("host") not in self._hosts:
            return 403, "This page answers only on this computer's own address."
        if headers.get("origin", own_origin) != own_origin:
            return 403, "This page answers no other site."
        if not secrets.compare_digest(secret.encode(errors="replace"), self._secret):
            return 403, "Open the whole address that dfsp serve printed. It is new at each start."
        if "websocket" in headers.get("upgrade", "").lower():
            return 403, "This page uses no websockets."
        if "transfer-encoding" in headers:
            return 411, "A request must state its length."
        limit = MAX_FILE_BYTES if rest.startswith("upload/") else MAX_STEP_BYTES
        if int(headers.get("content-length", 0)) > limit:
            return 413, f"That is above the limit of {limit >> 20} MB."
        return None
