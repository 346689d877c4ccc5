"""One way to spread tasks: over threads, processes, a Dask cluster or any executor."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from allstable.errors import AllstableError, InputError
from allstable.given.arguments import whole_number
from allstable.support.interrupts import POLL_SECONDS
from allstable.support.kernels import cores
from allstable.support.text import plain

T = TypeVar("T")
R = TypeVar("R")

Progress = Callable[[int, int], None]  # how many are done, of how many

_IN_FLIGHT = 1_000
# By name, since Dask may not be installed.
_LOSSES = {
    "BrokenExecutor",
    "CancelledError",
    "KilledWorker",
    "CommClosedError",
    "ClosedClientError",
}


class WorkersLost(AllstableError):
    """A worker or the scheduler went away."""


@dataclass(frozen=True)
class Workers:
    count: int | None = None
    executor: Any = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if sum(each is not None for each in (self.count, self.executor, self.scheduler)) > 1:
            raise InputError("Workers, an executor and a scheduler exclude each other. Give one.")
        if self.count is not None:
            whole_number(self.count, "The number of workers", least=1)

    def results(
        self, function: Callable[[T], R], tasks: Iterable[T], *, threads: bool
    ) -> Iterator[R]:
        """Each task's result as it comes. `threads` says that the work is mostly compiled."""
        if self.executor is None and self.scheduler is None and (self.count or cores()) == 1:
            yield from map(function, tasks)
            return
        with _telling_losses(), self._opened(threads) as executor:
            waiting = iter(tasks)
            running: set[Future[R]] = set()
            try:
                while True:
                    running |= {
                        executor.submit(function, task)
                        for task in islice(waiting, _IN_FLIGHT - len(running))
                    }
                    if not running:
                        return
                    done, running = wait(running, POLL_SECONDS, FIRST_COMPLETED)
                    yield from (future.result() for future in done)
            finally:
                for future in (
                    running if self.executor is not None else ()
                ):  # our own pools are closed
                    future.cancel()

    @contextmanager
    def _opened(self, threads: bool) -> Iterator[Executor]:
        if self.scheduler is not None:
            with _client(self.scheduler) as client:
                yield client.get_executor(pure=False)
        elif hasattr(self.executor, "get_executor"):  # a Dask client
            yield self.executor.get_executor(pure=False)
        elif self.executor is not None:
            yield self.executor
        elif threads:
            pool = ThreadPoolExecutor(self.count or cores())
            try:
                yield pool
            finally:
                pool.shutdown(cancel_futures=True)
        else:
            # Unlike the standard pool, it takes lambdas and needs no guard around a script's body.
            from loky import ProcessPoolExecutor

            processes = ProcessPoolExecutor(
                self.count or cores(), initializer=_follow, initargs=(os.getpid(),)
            )
            try:
                yield processes
            finally:
                processes.shutdown(kill_workers=True)


@contextmanager
def _telling_losses() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if _LOSSES.isdisjoint(kind.__name__ for kind in type(error).__mro__):
            raise
        raise WorkersLost(
            "A worker or the scheduler was lost: it was stopped, or ran out of memory. Run the same"
            " again; a simulation with an output file resumes from its last row."
        ) from error


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # elsewhere a launcher may stand between the two
        threading.Thread(target=watch, daemon=True).start()


def _client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "A scheduler needs Dask. Install allstable with the extra [dask]."
        ) from None
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answers at {plain(address)}. Start one with `dask scheduler`, and"
            " give the address that it prints."
        ) from None
