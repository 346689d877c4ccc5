"""One source for each hot loop, run as plain Python on small input and by Numba on large.

A `@kernel` is called from Python; a `@helper` is called from kernels. Neither allocates: they take
numbers, arrays and named tuples of those. Uncompiled, they see each array as a `memoryview`, which
is quicker to index and yields Python integers, so that nothing overflows in one mode only.
"""

import hashlib
import os
import pickle
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import update_wrapper
from itertools import pairwise
from pathlib import Path
from time import perf_counter
from types import FunctionType
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

from allstable import interrupts
from allstable.errors import InputError
from allstable.text import quote

P = ParamSpec("P")
R = TypeVar("R")

# Loading Numba takes about half a second. A kernel is compiled once its arguments are this large,
# or once it has spent this long uncompiled.
_LARGE = 400_000
_PATIENCE = 0.3
# Below this many elements, starting threads costs more than it saves.
_WORTH_THREADS = 500_000

# Without allocation there is no need for reference counts, which would slow every helper call.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}

_CACHE_FAULTS = (EOFError, OSError, pickle.PickleError)

_helpers: dict[Any, bool] = {}  # whether Numba knows of it yet
_compiling = threading.Lock()
_repeats = ContextVar("repeats", default=1)


def helper(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a function that kernels call."""
    _helpers[function] = False
    return function


class kernel(Generic[P, R]):  # noqa: N801 - a decorator
    """Mark a loop that is compiled when that pays, or as `ALLSTABLE_JIT` says."""

    compile_seconds = 0.0  # in all; time limits do not count them

    def __init__(self, function: Callable[P, R]) -> None:
        update_wrapper(self, function)
        self._plain: Callable[..., R] = function
        self._compiled: Callable[..., R] | None = None
        self._spent = 0.0

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        if self._should_compile(args):
            return self._run_compiled(args)
        began = perf_counter()
        result = self._plain(*map(_viewed, args))
        self._spent += perf_counter() - began
        return result

    def _run_compiled(self, args: tuple[Any, ...]) -> R:
        if self._compiled is None:
            with _compiling, interrupts.remembering():
                if self._compiled is None:
                    began = perf_counter()
                    self._compiled = _compiled(self._plain, args)
                    kernel.compile_seconds += perf_counter() - began
        try:
            return self._compiled(*args)
        except _CACHE_FAULTS:  # other types of arguments are compiled, and cached, on first use
            uncached: Callable[..., R] = _dispatcher(self._plain, cache=False)
            self._compiled = uncached
            return uncached(*args)

    def _should_compile(self, args: tuple[Any, ...]) -> bool:
        mode = os.environ.get("ALLSTABLE_JIT") or "auto"
        if mode == "auto":
            if self._compiled or self._spent > _PATIENCE:
                return True
            return _size(args) * _repeats.get() > _LARGE
        if mode not in ("always", "never"):
            raise InputError(f"ALLSTABLE_JIT is {quote(mode)}. Set it to auto, always or never.")
        return mode == "always"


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
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def across_cores(work: Callable[[int, int], R], rows: int, elements: int) -> list[R]:
    """Call `work(first, last)` on ranges that cover the rows, in threads where that pays."""
    threads = min(cores(), 8, 1 + elements // _WORTH_THREADS)
    if threads == 1:
        return [work(0, rows)]
    from concurrent.futures import ThreadPoolExecutor

    own, *others = pairwise(rows * share // threads for share in range(threads + 1))
    with ThreadPoolExecutor(len(others)) as pool:
        started = [pool.submit(work, *share) for share in others]
        return [work(*own), *(future.result() for future in started)]


def _size(value: Any) -> int:
    if isinstance(value, tuple):
        return sum(map(_size, value))
    return value.size if isinstance(value, np.ndarray) else 0


def _viewed(value: Any) -> Any:
    if isinstance(value, tuple):
        return type(value)(*map(_viewed, value))
    if not isinstance(value, np.ndarray):
        return value
    # An array that came over a network may be unaligned, which only a cast view can index.
    return value.data if value.flags.aligned else value.data.cast("B").cast(value.dtype.char)


def _compiled(function: Any, args: tuple[Any, ...]) -> Any:
    """The function compiled for these arguments. The cache only saves time, so it may fail."""
    import numba

    if numba.config.DISABLE_JIT:
        return lambda *given: function(*map(_viewed, given))
    _register_helpers(function)
    signature, cached = tuple(map(numba.typeof, args)), None
    try:
        (cached := _dispatcher(function, cache=True)).compile(signature)
        return cached
    except (RuntimeError, *_CACHE_FAULTS):  # the first says that there is nowhere to write
        with suppress(*_CACHE_FAULTS):
            if cached and not cached.signatures:
                cached.recompile()  # empties a damaged index, for the next run
    (uncached := _dispatcher(function, cache=False)).compile(signature)
    return uncached


def _dispatcher(function: Any, cache: bool) -> Any:
    import numba

    return numba.njit(cache=cache, nogil=True, **_OPTIONS)(function)


def _register_helpers(function: Any) -> None:
    from numba.extending import register_jitable

    used = [function]
    for caller in used:
        for name in caller.__code__.co_names:
            callee = caller.__globals__.get(name)
            if isinstance(callee, FunctionType) and callee in _helpers and callee not in used:
                used.append(callee)
                if not _helpers[callee]:
                    register_jitable(forceinline=True, **_OPTIONS)(callee)
                    _helpers[callee] = True
    # Numba's cache watches only the kernel's own file, so the helpers' files go into its name.
    files = map(Path, sorted({each.__code__.co_filename for each in used}))
    sources = b"".join(file.read_bytes() for file in files if file.is_file())
    function.__qualname__ += "_" + hashlib.sha256(sources).hexdigest()[:8]
