"""Ctrl-C that cannot be lost. Numba's loader, among others, may swallow a `KeyboardInterrupt`."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

POLL_SECONDS = 0.2  # on Windows a longer wait would not see Ctrl-C

_pressed = threading.Event()


@contextmanager
def remembering() -> Iterator[None]:
    """If Ctrl-C is pressed inside, this ends in `KeyboardInterrupt`, whatever else happens."""
    is_main = threading.current_thread() is threading.main_thread()
    is_outermost = is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if is_outermost:
        signal.signal(signal.SIGINT, _interrupt)
    try:
        yield
    finally:
        try:
            check()
        finally:
            if is_outermost:
                signal.signal(signal.SIGINT, signal.default_int_handler)
                _pressed.clear()


def check() -> None:
    """Raise `KeyboardInterrupt` if Ctrl-C was pressed and the first one was swallowed."""
    if _pressed.is_set():
        raise KeyboardInterrupt


def _interrupt(*_: Any) -> None:
    _pressed.set()
    raise KeyboardInterrupt
