"""The requests that the page makes. They are private to it, and change with it."""

import asyncio
import json
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Route

from allstable import InputError
from allstable.app import results
from allstable.app.downloads import download
from allstable.app.edits import proposal
from allstable.app.page import Page
from allstable.app.plans import Plan
from allstable.app.reading import ACTIONS
from allstable.app.samples import template
from allstable.app.session import STALE, Session
from allstable.app.sheets import sheet_named, sheets, window
from allstable.app.state import state
from allstable.app.uploads import TooLarge
from allstable.app.wording import reworded

_MOST_BODY_BYTES, _LONGEST_WAIT = 10_000_000, 0.4
_OF_ALLOCATION: dict[str, Callable[..., Any]] = {
    each.__name__: each
    for each in (
        results.cast,
        results.allocation,
        results.choices,
        results.waiting,
        results.letters,
    )
}

Endpoint = Callable[[Request], Awaitable[Response]]


def routes(session: Session, page: Page) -> Starlette:
    own = _Endpoints(session, page)
    posted = {
        "/upload": own.upload,
        "/do/{name}": own.act,
        "/sheet/{name}": own.sheet,
        "/allocation/{allocation}/download": own.download,
        "/allocation/{allocation}/propose": own.propose,
        "/allocation/{allocation}/{name}": own.ask,
    }
    got = {
        "/": own.page,
        "/scripts/{path:path}": own.script,
        "/state": own.state,
        "/places": own.places,
        "/template": own.template,
    }
    return Starlette(
        routes=[
            *(Route(path, _refusing(each)) for path, each in got.items()),
            *(Route(path, _refusing(each), methods=["POST"]) for path, each in posted.items()),
        ]
    )


class _Endpoints:
    def __init__(self, session: Session, page: Page) -> None:
        self._session, self._page = session, page

    async def page(self, _: Request) -> Response:
        return HTMLResponse(self._page.html)

    async def script(self, request: Request) -> Response:
        text = self._page.scripts[request.path_params["path"]]
        return Response(text, media_type="text/javascript")

    async def state(self, request: Request) -> Response:
        """With `after`, it waits a little for a later version."""
        if request.query_params.get("after") == str(self._session.version):
            with suppress(TimeoutError):
                await asyncio.wait_for(self._session.news.wait(), _LONGEST_WAIT)
        return _json(state(self._session))

    async def places(self, _: Request) -> Response:
        return _json(self._session.places)

    async def template(self, _: Request) -> Response:
        return _attachment("template.xlsx", template())

    async def upload(self, request: Request) -> Response:
        size, uploads = int(request.headers.get("content-length", 0)), self._session.uploads
        name = await uploads.receive(request.query_params["name"], size, request.stream())
        self._session.forget_files()
        return _json(name)

    async def act(self, request: Request) -> Response:
        session, name, values = self._session, request.path_params["name"], await _body(request)
        # Otherwise a click in an old tab could answer a question that it has not shown.
        if int(request.query_params.get("reading", session.readings)) != session.readings:
            raise InputError(STALE)
        if name not in ACTIONS:
            raise LookupError(name)
        getattr(session, name)(**values)
        session.announce()
        return _json(state(session))

    async def sheet(self, request: Request) -> Response:
        values = await _body(request)
        if not (seen := self._session.seen):
            return _json(None)
        if request.path_params["name"] == "cells":
            return _json(window(seen, values["table"], *values["page"]))
        lines = sheet_named(seen, values["table"])
        offers = lines.offers(values["line"], values["is_row"], sheets(seen))
        return _json([(each.words, each.is_rule) for each in offers])

    def _plan(self, request: Request) -> Plan:
        """The one that this page shows, whatever another tab has chosen since."""
        if (plan := self._session.plans.get(request.path_params["allocation"])) is None:
            raise InputError(STALE)
        return plan

    async def ask(self, request: Request) -> Response:
        view, values = _OF_ALLOCATION[request.path_params["name"]], await _body(request)
        return _json(await self._session.worker.call(view, self._plan(request), **values))

    async def propose(self, request: Request) -> Response:
        plan, values = self._plan(request), await _body(request)
        says, edited, found = await self._session.worker.call(proposal, plan, **values)
        self._session.propose(plan, says, edited)
        return _json(found | {"says": says, "name": edited.name})

    async def download(self, request: Request) -> Response:
        arguments, values = (
            (self._plan(request), self._session.uploads.results),
            await _body(request),
        )
        return _attachment(*await self._session.worker.call(download, *arguments, **values))


async def _body(request: Request) -> dict[str, Any]:
    body = b""
    async for chunk in request.stream():
        if len(body := body + chunk) > _MOST_BODY_BYTES:
            raise TooLarge("That request is too large.")
    return dict(json.loads(body or "{}"))


def _json(value: Any) -> Response:
    return Response(json.dumps(value, separators=(",", ":")), media_type="application/json")


def _attachment(name: str, content: bytes) -> Response:
    disposition = {"Content-Disposition": f"attachment; filename*=utf-8''{quote(name)}"}
    return Response(content, headers=disposition, media_type="application/octet-stream")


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
            return PlainTextResponse(STALE, 400)

    return guarded
