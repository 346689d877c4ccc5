"""One source for each hot loop, run as plain Python or compiled by Numba, whichever ends sooner.

A `@kernel` is called from Python; a `@helper` is called from kernels. Neither allocates: they take
numbers, arrays and named tuples of those. Uncompiled, they see each array as a `memoryview`, which
is quicker to index and yields Python integers, so that nothing overflows in one mode only.
"""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache, update_wrapper
from itertools import pairwise
from pathlib import Path
from time import perf_counter
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

from allstable.errors import InputError
from allstable.support import compiler, interrupts
from allstable.support.text import quote

P = ParamSpec("P")
R = TypeVar("R")

_SECONDS_FOR_A_STEP = 1.5e-7  # uncompiled
_TRIFLE = 0.02  # seconds that are not worth a look at the cache
_SEARCH_PATIENCE = 0.3
# Below this many elements, starting threads costs more than it saves.
_WORTH_THREADS = 1_500_000
_CGROUP = Path("/sys/fs/cgroup")

_compiling = threading.Lock()
_repeats = ContextVar("repeats", default=1)


def helper(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a function that kernels call."""
    compiler.helpers[function] = False
    return function


def _size(*values: Any) -> int:
    return sum(
        _size(*each) if isinstance(each, tuple) else each.size
        for each in values
        if isinstance(each, tuple | np.ndarray)
    )


class kernel(Generic[P, R]):  # noqa: N801 - a decorator
    """Mark a loop. Unless `ALLSTABLE_JIT` says otherwise, it is compiled once the time that it has
    spent, with the call at hand, would pass the time to compile it or to load it from the cache.

    `steps` gives a call's work from its arguments, and by default is their size.
    """

    compile_seconds = 0.0  # in all; time limits do not count them
    _plain_seconds = 0.0  # in all

    def __init__(self, function: Callable[P, R], steps: Callable[..., int] = _size) -> None:
        update_wrapper(self, function)
        self._plain: Callable[..., R] = function
        self._compiled: Callable[..., R] | None = None
        self._source, self._steps, self._spent = compiler.Source(function), steps, 0.0

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        mode = os.environ.get("ALLSTABLE_JIT") or "auto"
        if mode == "always" or (mode == "auto" and (self._compiled or self._pays(args))):
            try:
                return (self._compiled or self._compile(args))(*args)
            except compiler.CACHE_FAULTS:  # other types of arguments are cached on first use
                uncached: Callable[..., R] = self._source.dispatcher(cache=False)
                self._compiled = uncached
                return uncached(*args)
        if mode not in ("auto", "never"):
            raise InputError(f"ALLSTABLE_JIT is {quote(mode)}. Set it to auto, always or never.")
        began = perf_counter()
        result = self._run_plain(*args)
        self._spent += (spent := perf_counter() - began)
        kernel._plain_seconds += spent
        return result

    def _run_plain(self, *args: Any) -> R:
        return self._plain(*map(_viewed, args))

    def _pays(self, args: tuple[Any, ...]) -> bool:
        seconds = self._spent + self._steps(*args) * _repeats.get() * _SECONDS_FOR_A_STEP
        return seconds > _TRIFLE and seconds > self._source.seconds_to_compile(self._plain_seconds)

    def _compile(self, args: tuple[Any, ...]) -> Callable[..., R]:
        with _compiling, interrupts.remembering():
            if self._compiled is None:
                began = perf_counter()
                self._compiled = self._source.compiled(args) or self._run_plain
                kernel.compile_seconds += perf_counter() - began
        return self._compiled


class searching_kernel(kernel[P, R]):  # noqa: N801
    """A slice of a search with no end in sight. One that has lasted a moment is taken to go on."""

    def _pays(self, args: tuple[Any, ...]) -> bool:
        return self._spent > _SEARCH_PATIENCE or super()._pays(args)


def kernel_taking(steps: Callable[..., int]) -> Callable[[Callable[P, R]], kernel[P, R]]:
    """For a kernel whose work is far from the size of its arguments."""
    return lambda function: kernel(function, steps)


@contextmanager
def repeating(times: int) -> Iterator[None]:
    """Say that the work inside will be done this many times, so that it is judged as a whole."""
    token = _repeats.set(times)
    try:
        yield
    finally:
        _repeats.reset(token)


def cores() -> int:
    """How many cores this process may use."""
    seen = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(seen, _quota(_CGROUP) or seen)


@cache
def _quota(cgroup: Path) -> int | None:
    """A container's share of time in cores, rounded up. loky knows it too, but is slow to load."""
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):  # v2, and v1
        with suppress(OSError, ValueError):  # no limit is "max" in the one, and -1 in the other
            words = [word for name in names for word in (cgroup / name).read_bytes().split()]
            quota, period = map(int, words)
            if quota > 0 and period > 0:
                return -(-quota // period)
    return None


def across_cores(work: Callable[[int, int], R], rows: int, elements: int) -> list[R]:
    """Call `work(first, last)` on ranges that cover the rows, in threads where that pays."""
    threads = min(8, rows, 1 + elements // _WORTH_THREADS)
    if threads <= 1 or (threads := min(threads, cores())) == 1:
        return [work(0, rows)]
    from concurrent.futures import ThreadPoolExecutor

    own, *others = pairwise(rows * share // threads for share in range(threads + 1))
    with ThreadPoolExecutor(len(others)) as pool:
        started = [pool.submit(work, *share) for share in others]
        return [work(*own), *(future.result() for future in started)]


def _viewed(value: Any) -> Any:
    if isinstance(value, tuple):
        return type(value)(*map(_viewed, value))
    if not isinstance(value, np.ndarray):
        return value
    # An array that came over a network may be unaligned, which only a cast view can index.
    return value.data if value.flags.aligned else value.data.cast("B").cast(value.dtype.char)
