"""The other process, in which all long work runs so that it can be stopped at any moment."""

import asyncio
import gc
import math
import multiprocessing
import os
import shutil
import signal
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from queue import SimpleQueue
from time import monotonic
from typing import Any, Self, TypeVar

import allstable

Update = dict[str, Any]  # new values for attributes of the session
Job = Callable[..., Iterator[Update]]
T = TypeVar("T")

_LOST = "The work stopped unexpectedly, perhaps because the memory ran out. Try again."
_CANCELLED = "The work was cancelled before it was complete."
_GRACE = 2  # seconds for a job that is no longer wanted, as killing it loses all that was read


@dataclass(eq=False)
class Task:
    job: Job
    arguments: tuple[Any, ...]
    deliver: Callable[[Update], object]
    deadline: float = math.inf

    @property
    def is_wanted(self) -> bool:
        return self.deadline == math.inf

    def abandon(self, grace: float = _GRACE) -> None:
        self.deadline = min(self.deadline, monotonic() + grace)


class Worker:
    """It works in the folder of uploads, so the library's messages give files their bare names."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._lock, self._is_closed = folder, threading.Lock(), False
        self._queue, self._tasks = SimpleQueue[Task](), set[Task]()

    def __enter__(self) -> Self:
        self._start()
        threading.Thread(target=self._relay, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def run(self, job: Job, arguments: tuple[Any, ...], listener: Callable[[Update], None]) -> Task:
        """After any earlier tasks. The last update sets `progress` to `None`."""
        loop = asyncio.get_running_loop()
        task = Task(job, arguments, lambda update: loop.call_soon_threadsafe(listener, update))
        self._tasks.add(task)
        self._queue.put(task)
        return task

    async def call(self, function: Callable[..., T], *arguments: Any, **keywords: Any) -> T:
        updates, found = asyncio.Queue[Update](), dict[str, Any]()
        self.run(_returning, (partial(function, *arguments, **keywords),), updates.put_nowait)
        while not _is_last(found):
            found |= await updates.get()
        if found["error"]:
            raise allstable.InputError(found["error"])
        value: T = found["value"]
        return value

    def cancel(self) -> None:
        for task in list(self._tasks):
            task.abandon(0)

    def close(self) -> None:
        with self._lock:
            if not self._is_closed:
                self._is_closed = True
                self._kill()

    def _relay(self) -> None:
        with suppress(RuntimeError):  # the app has stopped
            while task := self._queue.get():
                try:
                    last = self._updates_until_last(task)
                except (EOFError, OSError):
                    last = {"progress": None, "error": _LOST if task.is_wanted else _CANCELLED}
                    self._restart()
                self._tasks.remove(task)
                task.deliver(last)

    def _updates_until_last(self, task: Task) -> Update:
        if not task.is_wanted:
            return {"progress": None, "error": _CANCELLED}
        self._pipe.send((task.job, task.arguments))
        while True:
            while not self._pipe.poll(0.05):
                if monotonic() > task.deadline:
                    raise TimeoutError
            update: Update = self._pipe.recv()
            if _is_last(update):
                return update
            task.deliver(update)
            self._pipe.send(task.is_wanted)

    def _restart(self) -> None:
        with self._lock:
            if not self._is_closed:
                self._kill()
                self._start()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_work, args=(theirs, self._folder))
        self._process.start()
        theirs.close()

    def _kill(self) -> None:
        if hasattr(os, "killpg") and self._process.pid:  # with the workers that it has started
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.join()


def _is_last(update: Update) -> bool:
    return update.get("progress", True) is None


def _returning(function: Callable[[], Any]) -> Iterator[Update]:
    yield {"value": function()}


def _work(pipe: Connection, folder: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "setsid"):
        os.setsid()
    os.chdir(folder)
    threading.Thread(target=_outlive_nobody, args=[folder.parent]).start()
    warnings.simplefilter("ignore", allstable.AllstableWarning)  # the page has them from `preview`
    gc.set_threshold(200_000)  # or a move's new pairs would set off a visit to every old letter
    allstable.preview(b"a,x", b"x,a")  # so that the reader is loaded before the files come
    with suppress(EOFError, OSError):
        while True:
            pipe.send({"progress": None, "error": _error_of(*pipe.recv(), pipe=pipe)})


def _error_of(job: Job, arguments: tuple[Any, ...], *, pipe: Connection) -> str | None:
    """After each update it hears whether to go on."""
    try:
        for update in job(*arguments):
            pipe.send(update)
            if not pipe.recv():
                break
    except allstable.AllstableError as refusal:
        return str(refusal)
    except MemoryError:
        return _LOST
    except Exception as fault:
        return f"This is a fault in allstable {allstable.__version__}: {fault!r}. Please report it."
    return None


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
