"""Starting the app."""

import asyncio
import secrets
import shutil
import socket
import threading
import webbrowser
from collections.abc import Callable, Sequence
from pathlib import Path

import uvicorn

from allstable import InputError
from allstable.app.guard import Guard
from allstable.app.leaving import private_folder, stopping_cleanly
from allstable.app.page import page
from allstable.app.routes import routes
from allstable.app.session import Session
from allstable.app.uploads import Uploads
from allstable.app.worker import Worker


def serve(
    files: Sequence[Path], port: int, opens: bool, most_bytes: int, say: Callable[[str], None]
) -> None:
    """Run until a signal stops it. `say` is given the address once the page can be fetched."""

    def tidy() -> None:
        worker.close()  # whose own folder this is, and Windows would not remove it
        shutil.rmtree(folder, ignore_errors=True)

    with _listener(port) as listener, private_folder() as folder:
        uploads, token = Uploads(folder, most_bytes), secrets.token_urlsafe(32)
        with Worker(uploads.folder) as worker, stopping_cleanly(tidy):
            uploads.copy(files)
            session, own = Session(uploads, worker), page(token)
            guard = Guard(routes(session, own), listener.getsockname()[1], token, own.policy)
            say(guard.address)
            if opens:  # a text browser would hold this thread
                threading.Thread(
                    target=webbrowser.open, args=[guard.invitation()], daemon=True
                ).start()
            asyncio.run(_run(guard, listener, session))


async def _run(guard: Guard, listener: socket.socket, session: Session) -> None:
    if session.uploads.names:
        session.read()
    config = uvicorn.Config(
        guard, log_level="error", access_log=False, lifespan="off", ws="none", proxy_headers=False,
        server_header=False, timeout_graceful_shutdown=1,
    )  # fmt: skip
    await uvicorn.Server(config).serve([listener])


def _listener(port: int) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise InputError(
            f"Port {port} cannot be used: {error.strerror}. Give another, or leave --port out."
        ) from None
