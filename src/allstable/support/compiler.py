"""Numba, which is imported only here: what compiling a kernel would cost, and doing it."""

import hashlib
import os
import pickle
import sys
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import FunctionType
from typing import Any

CACHE_FAULTS = (EOFError, OSError, pickle.PickleError)

# Seconds, measured where the benchmarks run. A slower machine is as much slower at plain Python.
_TO_LOAD_NUMBA, _TO_LOAD_KERNEL, _FOR_EACH_BYTE = 0.6, 0.02, 0.0007

# Without allocation there is no need for reference counts, which would slow every helper call.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}

helpers: dict[Any, bool] = {}  # whether Numba knows of it yet


class Source:
    """A kernel's function, with the helpers that it calls."""

    def __init__(self, function: Any) -> None:
        self._function = function

    def seconds_to_compile(self, uncompiled: float) -> float:
        """`uncompiled` is what all kernels have spent so far, which justifies loading the cache."""
        loading = 0 if "numba" in sys.modules else _TO_LOAD_NUMBA
        if self._is_cached:
            return max(loading - uncompiled, 0) + _TO_LOAD_KERNEL
        return loading + _FOR_EACH_BYTE * sum(len(each.__code__.co_code) for each in self._used)

    def compiled(self, args: tuple[Any, ...]) -> Any:
        """For these arguments, or `None` if Numba is disabled. The cache is allowed to fail."""
        import numba
        from numba.extending import register_jitable

        if numba.config.DISABLE_JIT:
            return None
        for each in self._used[1:]:
            if not helpers[each]:
                register_jitable(forceinline=True, **_OPTIONS)(each)
                helpers[each] = True
        self._function.__qualname__ = self._name
        signature, cached = tuple(map(numba.typeof, args)), None
        try:
            (cached := self.dispatcher(cache=True)).compile(signature)
            return cached
        except (RuntimeError, *CACHE_FAULTS):  # the first says that there is nowhere to write
            with suppress(*CACHE_FAULTS):
                if cached and not cached.signatures:
                    cached.recompile()  # empties a damaged index, for the next run
        (uncached := self.dispatcher(cache=False)).compile(signature)
        return uncached

    def dispatcher(self, cache: bool) -> Any:
        import numba

        return numba.njit(cache=cache, nogil=True, **_OPTIONS)(self._function)

    @cached_property
    def _used(self) -> list[Any]:
        used = [self._function]
        for caller in used:
            for name in caller.__code__.co_names:
                callee = caller.__globals__.get(name)
                if isinstance(callee, FunctionType) and callee in helpers and callee not in used:
                    used.append(callee)
        return used

    @cached_property
    def _name(self) -> str:
        """Numba's cache watches only the kernel's own file, so the name covers the helpers' too."""
        files = map(Path, sorted({each.__code__.co_filename for each in self._used}))
        sources = b"".join(file.read_bytes() for file in files if file.is_file())
        return f"{self._function.__name__}_{hashlib.sha256(sources).hexdigest()[:8]}"

    @cached_property
    def _is_cached(self) -> bool:
        """By a look in the folders that Numba uses. A wrong answer costs only time."""
        file, home = Path(self._function.__code__.co_filename), Path(os.path.expanduser("~"))
        index = f"{file.stem}.{self._name}-*.py{sys.version_info[0]}{sys.version_info[1]}*.nbi"
        if chosen := os.environ.get("NUMBA_CACHE_DIR"):
            return any(Path(chosen).glob(f"*/{index}"))
        users = Path(os.environ.get("XDG_CACHE_HOME") or home / ".cache"), home / "Library/Caches"
        return any(file.parent.glob(f"__pycache__/{index}")) or any(
            any(folder.glob(f"numba/*/{index}")) for folder in users
        )
