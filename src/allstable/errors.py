"""Everything that the library raises or warns of."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from inspect import currentframe
from typing import Any


class AllstableError(Exception):
    """The base of every error that allstable raises."""


@dataclass(frozen=True)
class Problem:
    """One thing that is wrong or in doubt in the input.

    Attributes
    ----------
    code : str
        The kind of problem. Codes keep their meaning between releases.
    message : str
        The place and the cause, in words.
    file, sheet : str or None
        Where it is, if that is known.
    row, column : int or None
        Counted from 1, in the file as it was saved.

    Examples
    --------
    >>> import allstable
    >>> [problem] = allstable.preview(b"Ann,Artt\\nBob,Art", b"Art,Bob,Ann").problems
    >>> problem.code, problem.row, problem.column
    ('unknown-name', 1, 2)
    """

    code: str
    message: str
    file: str | None = None
    sheet: str | None = None
    row: int | None = None
    column: int | None = None


@dataclass(frozen=True)
class Answer:
    """A way to read the files that was tried, and works.

    Attributes
    ----------
    says : str
        What it decides, with an example from the files.
    arguments : tuple of str
        The files and reading flags to give the command, in place of those given.
    keywords : dict
        The same for `allstable.read`, the files included.

    Examples
    --------
    >>> import allstable
    >>> answer = allstable.preview(b"Ann,Artt\\nBob,Art", b"Art,Bob,Ann").answers[0]
    >>> allstable.read(**answer.keywords).preferences()
    {'Ann': ['Art'], 'Bob': ['Art']}
    """

    says: str
    arguments: tuple[str, ...]
    keywords: dict[str, Any]


class InputError(AllstableError, ValueError):
    """Something given is wrong. The message names the place, the cause and the way out.

    Attributes
    ----------
    problems : tuple of Problem
        The same as data. There is at least one.
    answers : tuple of Answer
        The readings of the files that would work. There may be none.

    Examples
    --------
    >>> import allstable
    >>> try:
    ...     allstable.read(b"Ann,Artt\\nBob,Art", b"Art,Bob,Ann")
    ... except allstable.InputError as error:
    ...     print(error.answers[0].keywords["corrections"])
    {'Artt': 'Art'}
    """

    def __init__(
        self, message: str = "", problems: Iterable[Problem] = (), answers: Iterable[Answer] = ()
    ) -> None:
        super().__init__(message)
        self.problems = tuple(problems) or (Problem("bad-input", message),)
        self.answers = tuple(answers)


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
