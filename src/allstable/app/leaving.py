"""The private folder of a run, and the ways in which it is sure to go."""

import ctypes
import os
import shutil
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import gettempdir, mkdtemp

from filelock import FileLock

_PREFIX, _LOCK = "allstable-", "running"
_CONTENTS = {_LOCK, "files", "results"}, {"files", "results"}, {_LOCK}
_DAY = 24 * 3600
_CONSOLE_ENDS = (1, 2, 5, 6)  # Ctrl-Break, closing the window, logging off, shutting down


@contextmanager
def private_folder() -> Iterator[Path]:
    """It is locked while its run lives. The system frees the lock however that run ends."""
    for old in Path(gettempdir()).glob(f"{_PREFIX}*"):
        with suppress(OSError):  # which a lock that is held is too
            _clear_if_left(old)
    folder = Path(mkdtemp(prefix=_PREFIX))
    try:
        with FileLock(folder / _LOCK):
            yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _clear_if_left(folder: Path) -> None:
    about, names = folder.lstat(), set(os.listdir(folder))
    is_ours = not hasattr(os, "getuid") or about.st_uid == os.getuid()
    if not is_ours or folder.is_symlink() or names not in _CONTENTS:
        return
    # An earlier release took no lock, and a run that is just starting has no files yet.
    if names == _CONTENTS[0] or time.time() - about.st_mtime > _DAY:
        FileLock(folder / _LOCK).acquire(blocking=False).lock.release()
        shutil.rmtree(folder)


@contextmanager
def stopping_cleanly(tidy: Callable[[], None]) -> Iterator[None]:
    """A signal unwinds the program. Windows ends it once its handler returns, so that tidies."""
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: sys.exit(0))
    if (system := getattr(ctypes, "windll", None)) is None:
        yield
        return

    def on_event(event: int) -> bool:
        if event in _CONSOLE_ENDS:
            tidy()
        return False  # so Ctrl-C reaches Python, and the others end the process

    handler = vars(ctypes)["WINFUNCTYPE"](ctypes.c_int, ctypes.c_uint)(on_event)
    system.kernel32.SetConsoleCtrlHandler(handler, True)
    try:
        yield
    finally:
        system.kernel32.SetConsoleCtrlHandler(handler, False)
