"""The keywords of a call, and its usual slips: the wrong keyword, or the wrong kind of object."""

from collections.abc import Callable, Collection
from functools import wraps
from inspect import Parameter, signature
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


def taking(keywords: Collection[str]) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Give a function these keywords in place of its `**rules`: in its signature, and no others."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        declared = signature(function)
        *own, rest = declared.parameters.values()
        more = [Parameter(name, Parameter.KEYWORD_ONLY, default=None) for name in keywords]
        known, is_open = {each.name for each in (*own, *more)}, rest.name != "rules"

        @wraps(function)
        def checked(*args: P.args, **kwargs: P.kwargs) -> R:
            if not (is_open or known.issuperset(kwargs)):
                name, unknown = function.__qualname__, min(kwargs.keys() - known)
                raise TypeError(f"{name}() got an unexpected keyword argument {unknown!r}")
            return function(*args, **kwargs)

        parameters = [*own, *more, rest] if is_open else [*own, *more]
        vars(checked)["__signature__"] = declared.replace(parameters=parameters)
        return checked

    return decorate


def check_type(value: object, kind: type, argument: str) -> None:
    if not isinstance(value, kind):
        raise TypeError(f"{argument} must be a {kind.__name__}, not a {type(value).__name__}.")
