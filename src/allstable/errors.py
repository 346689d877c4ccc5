"""Everything that the library raises or warns of."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from inspect import currentframe
from typing import Any


class AllstableError(Exception):
    """The base class of allstable's own errors. Catch it to catch any of them.

    Examples
    --------
    >>> import allstable
    >>> try:
    ...     allstable.generate.cyclic(2).lattice().best("nicest")
    ... except allstable.AllstableError as error:
    ...     print(type(error).__name__)
    InputError
    """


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
    text : str or None
        The name that is unknown, if that is the problem.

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
    text: str | None = None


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
    example : str
        The example with which `says` ends, if it has one.
    question : str
        The plain question that it answers, such as which column has the names; or nothing.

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
    example: str = ""
    question: str = ""


class InputError(AllstableError, ValueError):
    """An argument or a file is wrong. The message names the place, the cause and the way out.

    Parameters
    ----------
    message : str
        The text of the error.
    problems, answers : iterable
        They become the attributes below.

    Attributes
    ----------
    problems : tuple of Problem
        What the message says, as data. There is at least one.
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
    """No stable matching obeys the constraints given to `Lattice.restrict`.

    Parameters
    ----------
    message : str
        The text of the error.
    conflict : iterable
        It becomes the attribute below.

    Attributes
    ----------
    conflict : tuple of ("require" or "forbid", (left, right))
        Constraints that cannot all hold. Without any one of them, the rest of these can.

    Examples
    --------
    >>> import allstable
    >>> try:
    ...     allstable.generate.cyclic(2).lattice().restrict(require=[(0, 0)], forbid=[(1, 1)])
    ... except allstable.NoStableMatching as error:
    ...     print(error.conflict)
    (('require', (0, 0)), ('forbid', (1, 1)))
    """

    def __init__(self, message: str, conflict: Iterable[tuple[str, tuple[Any, Any]]] = ()) -> None:
        super().__init__(message)
        self.conflict = tuple(conflict)


class TimeLimitExceeded(AllstableError):
    """The exact answer was not reached within the time or the memory allowed.

    Parameters
    ----------
    message : str
        The text of the error.
    lower, upper, best, out_of_memory : optional
        They become the attributes below.

    Attributes
    ----------
    lower, upper : int or None
        Proved bounds on the count, or on the objective's value, if any are known.
    best : Matching, list of Matching or None
        From `Lattice.best`, a stable matching that is not proved optimal. From `Lattice.frontier`,
        the matchings found so far.
    out_of_memory : bool
        Whether it was the memory that ran out, so that more time would not help.

    Examples
    --------
    >>> import allstable
    >>> try:
    ...     allstable.generate.irving_leather(8).lattice().count(time_limit=0)
    ... except allstable.TimeLimitExceeded as error:
    ...     print(error.lower <= 268 <= error.upper)
    True
    """

    def __init__(
        self,
        message: str,
        lower: int | None = None,
        upper: int | None = None,
        best: Any = None,
        out_of_memory: bool = False,
    ) -> None:
        super().__init__(message)
        self.lower = lower
        self.upper = upper
        self.best = best
        self.out_of_memory = out_of_memory


class AllstableWarning(UserWarning):
    """The category of allstable's warnings: the result is valid, but may not be what was meant.

    Examples
    --------
    Breaking a tie by lottery without giving a seed is warned of:

    >>> import allstable, warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     market = allstable.Market({"a": [["x", "y"]]}, {"x": ["a"], "y": ["a"]})
    >>> caught[0].category.__name__
    'AllstableWarning'
    """


def warn(message: str) -> None:
    """Issue an `AllstableWarning`, attributed to the nearest caller outside this package."""
    package = os.path.dirname(__file__) + os.sep
    frame, level = currentframe(), 1
    while frame and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, AllstableWarning, stacklevel=level)
