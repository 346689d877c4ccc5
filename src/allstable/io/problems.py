"""What reading has to say: notes on how files were read, warnings, and problems."""

from collections.abc import Sequence, Set
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from allstable.errors import InputError, Problem
from allstable.support.text import quote

_SHOWN = 20
ONE_GROUP = (
    "it looks like one group whose members list each other. The command `allstable pair` pairs"
    " them, as does allstable.read_roommates in Python."
)


class Place(NamedTuple):
    """Somewhere in a file. `row` and `column` count from 1."""

    file: str
    sheet: str | None = None
    row: int | None = None
    column: int | None = None
    words: str = ""

    def __str__(self) -> str:
        sheet = f"sheet {quote(self.sheet)}" if self.sheet else ""
        return ", ".join(filter(None, (self.file, sheet, self.words)))

    def at(self, words: str, row: int | None = None, column: int | None = None) -> "Place":
        return self._replace(words=words, row=row, column=column)


class Fix(NamedTuple):
    """A change that might settle a doubt. It is offered only once it has been tried.

    `changes` holds fields of the recipe, such as "left.values", or keywords of `read`. A fix
    *settles* a choice; *yields* a point, such as a column; *drops* people or their choices;
    *accepts* the unlikely; *completes* one table with a side that does not rank; *splits* it in
    two; or *rearranges* a table.
    """

    says: str
    changes: dict[str, Any]
    kind: str = "settles"


class Doubt(NamedTuple):
    problem: Problem
    fixes: Sequence[Fix]


def doubt(code: str, place: Place, cause: str, *fixes: Fix, text: str | None = None) -> Doubt:
    return Doubt(Problem(code, f"{place}: {cause}", *place[:4], text), fixes)


class Refusal(InputError):
    """Reading cannot go on. Its fixes have not been tried."""

    def __init__(self, *doubts: Doubt) -> None:
        self.doubts = doubts
        problems = [each.problem for each in doubts]
        lines = [each.message for each in problems[:_SHOWN]]
        if len(problems) > _SHOWN:
            lines.append(f"... and {len(problems) - _SHOWN:,} more problems.")
        super().__init__("\n".join(lines), problems)

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, (str(self), self.problems)


def refusal(code: str, place: Place, cause: str, *fixes: Fix) -> Refusal:
    return Refusal(doubt(code, place, cause, *fixes))


class Unknown(NamedTuple):
    """A text that should name one of `names`, the agents of `side`, and does not."""

    text: str
    place: Place  # of its first mention
    times: int
    side: str
    names: Sequence[str]
    role: str  # of the table that holds it


@dataclass
class Log:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    unknown: list[Unknown] = field(default_factory=list)
    dropped: Set[str] = frozenset()  # the folded names that are known to be nobody's
    misread: bool = False  # so many names are unknown that the layout must be wrong

    def problem(self, code: str, place: Place, cause: str, *fixes: Fix) -> None:
        """Record a fault and read on, so that one run reports them all."""
        self.doubts.append(doubt(code, place, cause, *fixes))

    def unless_accepted(
        self,
        accepted: Sequence[str],
        code: str,
        place: Place,
        cause: str,
        as_it_is: str,
        *fixes: Fix,
    ) -> None:
        """Ask about something unlikely, which the caller may also accept as it is."""
        if code not in accepted:
            self.problem(code, place, cause, *fixes, Fix(as_it_is, {"accept": [code]}, "accepts"))

    def refuse_if_problems(self) -> None:
        if self.doubts:
            raise Refusal(*self.doubts)
