"""The time limit of exponential work."""

import math
from numbers import Real
from time import monotonic

from allstable.errors import InputError, TimeLimitExceeded
from allstable.support.kernels import kernel
from allstable.support.text import quote


def _now() -> float:
    """The time less that spent compiling, so that a first run gets as far as any other."""
    return monotonic() - kernel.compile_seconds


class Clock:
    """Counts down from a limit in seconds; `None` never runs out."""

    def __init__(self, limit: float | None = None) -> None:
        if limit is not None and not (isinstance(limit, Real) and limit >= 0):
            raise InputError(f"The time limit is {quote(limit)}. Give 0 or more seconds.")
        self.limit = math.inf if limit is None else float(limit)
        self._end = _now() + self.limit

    @property
    def left(self) -> float:
        """The seconds that remain."""
        return max(0.0, self._end - _now())

    def check(self) -> None:
        if not self.left:
            raise self.error()

    def error(self) -> TimeLimitExceeded:
        return TimeLimitExceeded(f"The time limit of {self.limit:g} s ran out.")
