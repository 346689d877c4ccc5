"""Everything that the library raises or warns of."""

import os
import warnings
from collections.abc import Iterable
from inspect import currentframe
from typing import Any


class AllstableError(Exception):
    """The base of every error that allstable raises."""


class InputError(AllstableError, ValueError):
    """Something given is wrong. The message names the place, the cause and the way out."""


class NoStableMatching(AllstableError):
    """No stable matching obeys the constraints.

    `conflict` holds constraints that cannot hold together, none of them spare, each as
    `("require" or "forbid", (left, right))`.
    """

    def __init__(self, message: str, conflict: Iterable[tuple[str, tuple[Any, Any]]] = ()) -> None:
        super().__init__(message)
        self.conflict = tuple(conflict)


class TimeLimitExceeded(AllstableError):
    """The exact answer was not reached within the time, or the memory, allowed.

    `lower` and `upper` are proved bounds on it, and `best` is the best found. Each may be `None`.
    """

    def __init__(
        self, message: str, lower: int | None = None, upper: int | None = None, best: Any = None
    ) -> None:
        super().__init__(message)
        self.lower = lower
        self.upper = upper
        self.best = best


class AllstableWarning(UserWarning):
    """The answer stands, but its user should know something."""


def warn(message: str) -> None:
    """Warn at the line of the user's program that led here."""
    package = os.path.dirname(__file__) + os.sep
    frame, level = currentframe(), 1
    while frame and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, AllstableWarning, stacklevel=level)
