"""The other process, in which all long work runs so that it can be stopped at any moment."""

import asyncio
import multiprocessing
import os
import shutil
import signal
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, Self

import allstable

Update = dict[str, Any]  # new values for attributes of the session
Job = Callable[..., Iterator[Update]]

_LOST = "The work stopped unexpectedly, perhaps because the memory ran out. Try again."


class Worker:
    """It works in the folder of uploads, so the library's messages give files their bare names."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._listener: Callable[[Update], None] | None = None

    def __enter__(self) -> Self:
        self._start()
        return self

    def __exit__(self, *_: object) -> None:
        self._kill()

    def run(self, job: Job, arguments: tuple[Any, ...], listener: Callable[[Update], None]) -> None:
        """In place of any job that is running. The last update sets `progress` to `None`."""
        self.cancel()
        self._listener, loop, pipe = listener, asyncio.get_running_loop(), self._pipe

        def deliver(update: Update) -> None:
            if self._pipe is pipe and self._listener:
                self._listener = None if _is_last(update) else listener
                listener(update)

        def relay() -> None:
            update: Update = {}
            while not _is_last(update):
                try:
                    if not update:
                        pipe.send((job, arguments))
                    update = pipe.recv()
                except (EOFError, OSError):
                    update = {"progress": None, "error": _LOST}
                with suppress(RuntimeError):  # the app has stopped
                    loop.call_soon_threadsafe(deliver, update)

        threading.Thread(target=relay, daemon=True).start()

    def cancel(self) -> None:
        if self._listener or not self._process.is_alive():
            self._kill()
            self._start()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_work, args=(theirs, self._folder))
        self._process.start()
        theirs.close()

    def _kill(self) -> None:
        self._listener = None
        if hasattr(os, "killpg") and self._process.pid:  # with the workers that it has started
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.join()


def _is_last(update: Update) -> bool:
    return update.get("progress", True) is None


def _work(pipe: Connection, folder: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "setsid"):
        os.setsid()
    os.chdir(folder)
    threading.Thread(target=_outlive_nobody, args=[folder.parent]).start()
    warnings.simplefilter("ignore", allstable.AllstableWarning)  # the page has them from `preview`
    allstable.preview(b"a,x", b"x,a")  # so that the reader is loaded before the files come
    with suppress(EOFError, OSError):
        while True:
            job, arguments = pipe.recv()
            for update in _guarded(job, arguments):
                pipe.send(update)


def _guarded(job: Job, arguments: tuple[Any, ...]) -> Iterator[Update]:
    error = None
    try:
        yield from job(*arguments)
    except allstable.AllstableError as refusal:
        error = str(refusal)
    except MemoryError:
        error = _LOST
    except Exception as fault:
        error = (
            f"This is a fault in allstable {allstable.__version__}: {fault!r}. Please report it."
        )
    yield {"progress": None, "error": error}


def _outlive_nobody(folder: Path) -> None:
    """If the app is killed outright, people's preferences must still go."""
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    os.chdir(folder.anchor)
    shutil.rmtree(folder, ignore_errors=True)
    if hasattr(os, "killpg"):
        os.killpg(0, signal.SIGKILL)
    os._exit(1)
