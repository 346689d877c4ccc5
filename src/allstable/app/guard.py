"""Who may come in: only a page of this app, opened at the address that it printed."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send


class Guard:
    """The token is in every address. A cookie would also go to other ports of this machine."""

    def __init__(self, app: ASGIApp, port: int, token: str, policy: str) -> None:
        self._app, self._token, self._invitation = app, token, ""
        self._root = f"http://127.0.0.1:{port}/"
        suffix = "" if port == 80 else f":{port}"
        self._hosts = f"127.0.0.1{suffix}", f"localhost{suffix}"
        self._headers = {
            "Content-Security-Policy": policy,
            "Cache-Control": "no-store",
            "Referrer-Policy": "same-origin",
            "X-Content-Type-Options": "nosniff",
            "Cross-Origin-Resource-Policy": "same-origin",
            "Cross-Origin-Opener-Policy": "same-origin",
        }

    @property
    def address(self) -> str:
        return f"{self._root}?token={self._token}"

    def invitation(self) -> str:
        """An address that works once, since other users can read a browser's command line."""
        self._invitation = secrets.token_urlsafe(32)
        return f"{self._root}?once={self._invitation}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(self._headers)
            await send(message)

        await (self._stopped(Request(scope)) or self._app)(scope, receive, with_headers)

    def _stopped(self, request: Request) -> Response | None:
        host, query = request.headers.get("host"), request.query_params
        if host not in self._hosts:
            return PlainTextResponse("This app answers only at the address that it printed.", 403)
        if request.headers.get("origin", f"http://{host}") != f"http://{host}":
            return PlainTextResponse("This app answers only its own page.", 403)
        if _is_secret(query.get("once", ""), self._invitation):
            self._invitation = ""
            return RedirectResponse(self.address, 303)
        if not _is_secret(query.get("token", ""), self._token):
            advice = "Open the whole address that the app printed, with its token."
            return PlainTextResponse(advice, 403)
        return None


def _is_secret(given: str, secret: str) -> bool:
    return bool(secret) and secrets.compare_digest(given.encode(errors="replace"), secret.encode())
