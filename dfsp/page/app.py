"""The page's addresses: its own files, its state, the steps, the questions and the downloads."""

import json
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import quote

import msgspec
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, Response
from starlette.routing import Mount, Route

import dfsp.report.plans
from dfsp.core.errors import InputError, SolverError
from dfsp.page import giving, loading, planning, running
from dfsp.page.downloads import download
from dfsp.page.terms import without_options
from dfsp.page.views import comparison, order, state, tables
from dfsp.page.workspace import Workspace

_STATIC = Path(__file__).with_name("static")
_CHART = Path(dfsp.report.plans.__file__).parent
_FILES = {file.name: file for file in (*_STATIC.iterdir(), *_CHART.glob("gantt*.[jc]s*"))}
# Stated here, since on Windows the registry may call a script plain text.
_MEDIA = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
# The lists have their style and script within them, so they get an origin of their own.
_ON_ITS_OWN = (
    "sandbox allow-scripts allow-modals; default-src 'none'; img-src data:; "
    "style-src 'unsafe-inline'; script-src 'unsafe-inline'"
)

# Each has its function, and the record that it takes, if any. Steps answer with the new state, and
# with what their function says has happened.
Handlers = dict[str, tuple[Callable[..., object], type | None]]
_STEPS: Handlers = {
    "example": (loading.open_example, None),
    "other-plant": (loading.settle_other_plant, loading.Settling),
    "other-work": (loading.open_other_work, loading.Work),
    "give": (giving.give, giving.Giving),
    "confirm": (giving.confirm, giving.Confirming),
    "solve": (running.solve, running.Solving),
    "move": (planning.move, planning.Move),
    "take": (planning.take_offer, planning.Offer),
    "pin": (planning.pin, planning.Pinning),
    "keep": (planning.keep, planning.Named),
    "reopen": (planning.reopen, planning.Named),
    "discard": (planning.discard, planning.Named),
    "undo": (Workspace.undo, None),
    "redo": (Workspace.redo, None),
}
_QUESTIONS: Handlers = {
    "price": (order.price_of_move, planning.Move),
    "order": (order.explanation, planning.Named),
    "on-time": (order.ways_to_be_on_time, planning.Named),
    "compare": (comparison.comparison, comparison.Pair),
    "rows": (tables.more_rows, tables.Shown),
    "progress": (state.progress, state.Seen),
}


def make_app(workspace: Workspace, secret: str) -> Starlette:
    page = _Page(workspace)
    routes = [
        Route("/", _own_file),
        Route("/static/{name}", _own_file),
        Route("/state", page.state),
        Route("/download/{kind}", page.download),
        Route("/floor", page.floor),
        Route("/stop", page.stop, methods=["POST"]),
        Route("/upload/{kind}", page.upload, methods=["POST"]),
        Route("/do/{name}", page.step, methods=["POST"]),
        Route("/ask/{name}", page.question, methods=["POST"]),
    ]
    return Starlette(
        routes=[Mount(f"/{secret}", routes=routes)],
        exception_handlers={ClientDisconnect: lambda *_: Response(status_code=400)},
    )


def _own_file(request: Request) -> Response:
    if (file := _FILES.get(request.path_params.get("name", "index.html"))) is None:
        raise HTTPException(404)
    return FileResponse(file, media_type=_MEDIA[file.suffix])


def _json(content: object, status: int = 200) -> Response:
    return Response(
        json.dumps(content, separators=(",", ":")), status, media_type="application/json"
    )


def _decoded(body: bytes, record: type) -> object:
    try:
        return msgspec.json.decode(body, type=record)
    except RecursionError:
        raise InputError("the request nests too deeply") from None


class _Page:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    async def state(self, _: Request) -> Response:
        return await self._answer(lambda: _json(state.whole_state(self._workspace)))

    async def stop(self, request: Request) -> Response:
        await run_in_threadpool(self._workspace.stop)
        return await self.state(request)

    async def step(self, request: Request) -> Response:
        return await self._change(await self._call(_STEPS, request))

    async def question(self, request: Request) -> Response:
        call = await self._call(_QUESTIONS, request)
        return await self._answer(lambda: _json(call()))

    async def upload(self, request: Request) -> Response:
        workspace, query, content = self._workspace, request.query_params, await request.body()
        takers: dict[str, Callable[[Any], str | None]] = {
            "workbook": lambda file: loading.open_file(workspace, file),
            "layout": lambda file: loading.add_layout(workspace, file),
            "prices": lambda file: loading.add_prices(workspace, file, query.get("site", "")),
        }
        if (take := takers.get(request.path_params["kind"])) is None:
            raise HTTPException(404)
        name = query.get("name", "")
        return await self._change(lambda: take(loading.as_upload(workspace, name, content)))

    async def download(self, request: Request) -> Response:
        def as_attachment() -> Response:
            name, content = download(self._workspace, request.path_params["kind"])
            headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, '')}"}
            return Response(content, headers=headers, media_type="application/octet-stream")

        return await self._answer(as_attachment)

    async def floor(self, _: Request) -> Response:
        def as_page() -> Response:
            content = download(self._workspace, "floor.html")[1]
            return Response(content, 200, {"Content-Security-Policy": _ON_ITS_OWN}, "text/html")

        return await self._answer(as_page)

    async def _call(self, handlers: Handlers, request: Request) -> Callable[[], object]:
        if (name := request.path_params["name"]) not in handlers:
            raise HTTPException(404)
        (function, record), body = handlers[name], await request.body()
        if record is None:
            return lambda: function(self._workspace)
        return lambda: function(self._workspace, _decoded(body, record))

    async def _change(self, change: Callable[[], object]) -> Response:
        def changed() -> Response:
            if self._workspace.solver:
                raise InputError("a plan is being made; stop that first, or wait for it")
            said = change()
            return _json(state.whole_state(self._workspace) | {"said": said})

        return await self._answer(changed)

    async def _answer(self, work: Callable[[], Response]) -> Response:
        def guarded() -> Response:
            try:
                with self._workspace.lock:
                    return work()
            except (InputError, SolverError, msgspec.DecodeError, UnicodeError) as error:
                return _json({"error": without_options(str(error))}, 400)
            except Exception as error:  # a fault of ours, after which the page must go on
                logging.getLogger("uvicorn.error").exception("dfsp has a fault; please report it")
                return _json({"error": f"dfsp has a fault: {error!r}"}, 500)

        return await run_in_threadpool(guarded)
