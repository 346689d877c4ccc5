"""The usual slips in a call: the wrong keyword, or the wrong kind of object."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")


def naming_slips(**meant: str) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Make the `TypeError` for each of these keywords name the right one."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        @wraps(function)
        def checked(*args: P.args, **kwargs: P.kwargs) -> R:
            for slip in meant.keys() & kwargs.keys():
                name = function.__qualname__.removesuffix(".__init__")
                raise TypeError(f"{name}() has no keyword {slip}=. Use {meant[slip]}=.")
            return function(*args, **kwargs)

        return checked

    return decorate


def check_type(value: object, kind: type, argument: str) -> None:
    if not isinstance(value, kind):
        raise TypeError(f"{argument} must be a {kind.__name__}, not a {type(value).__name__}.")
