"""The requests that the page makes."""

import json
from collections.abc import Awaitable, Callable
from typing import Any

from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, HTMLResponse, PlainTextResponse, Response
from starlette.routing import Route

from allstable import InputError
from allstable.app.samples import template
from allstable.app.session import ACTIONS, Session
from allstable.app.sheets import window
from allstable.app.state import state
from allstable.app.uploads import TooLarge
from allstable.app.wording import reworded

_MOST_ACTION_BYTES = 10_000_000
_STALE = "That no longer applies. Reload the page."

Endpoint = Callable[[Request], Awaitable[Response]]


def routes(session: Session, html: str) -> Starlette:
    async def page(_: Request) -> Response:
        return HTMLResponse(html)

    async def upload(request: Request) -> Response:
        size = int(request.headers.get("content-length", 0))
        await session.uploads.receive(request.query_params["name"], size, request.stream())
        session.forget_files()
        return _json(None)

    async def act(request: Request) -> Response:
        body = b""
        async for chunk in request.stream():
            if len(body := body + chunk) > _MOST_ACTION_BYTES:
                raise TooLarge("That request is too large.")
        # Otherwise a click in an old tab could answer a question that it has not shown.
        if int(request.query_params.get("reading", session.readings)) != session.readings:
            raise InputError(_STALE)
        ACTIONS[request.path_params["name"]](session, **json.loads(body or "{}"))
        session.version += 1
        return _json(state(session))

    async def download(request: Request) -> Response:
        if (name := request.path_params["name"]) == "template.xlsx":
            disposition = {"Content-Disposition": f'attachment; filename="{name}"'}
            return Response(template(), headers=disposition, media_type="application/octet-stream")
        path = session.uploads.results / session.written[session.written.index(name)]
        return FileResponse(path, filename=name, media_type="application/octet-stream")

    def cells(table: str, row: str, column: str) -> Any:
        return session.seen and window(session.seen, table, int(row), int(column))

    def why(agent: str, ranks: str) -> str:
        if not session.results:
            raise InputError(_STALE)
        return session.results.reasons[ranks == "true"][int(agent)]

    views: dict[str, Callable[..., Any]] = {
        "state": lambda: state(session),
        "cells": cells,
        "places": lambda: session.places,
        "allocation": lambda: session.results and session.results.shown,
        "why": why,
    }

    async def view(request: Request) -> Response:
        query = {key: text for key, text in request.query_params.items() if key != "token"}
        return _json(views[request.path_params["name"]](**query))

    return Starlette(
        routes=[
            Route("/", page),
            Route("/upload", _refusing(upload), methods=["POST"]),
            Route("/do/{name}", _refusing(act), methods=["POST"]),
            Route("/download/{name}", _refusing(download)),
            Route("/view/{name}", _refusing(view)),
        ]
    )


def _json(value: Any) -> Response:
    return Response(json.dumps(value), media_type="application/json")


def _refusing(endpoint: Endpoint) -> Endpoint:
    """The user's slip is an answer to show. A request that makes no sense is an HTTP error."""

    async def guarded(request: Request) -> Response:
        try:
            return await endpoint(request)
        except TooLarge as error:
            return PlainTextResponse(str(error), 413)
        except InputError as error:
            return _json({"refusal": reworded(str(error))})
        except OSError as error:
            return _json({"refusal": f"The file cannot be kept: {error.strerror}."})
        except (LookupError, TypeError, ValueError, AttributeError, ClientDisconnect):
            return PlainTextResponse(_STALE, 400)

    return guarded
