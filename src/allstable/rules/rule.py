"""What a kind of rule says of itself. Its keywords, flags, JSON keys and recipe tables follow."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

import numpy as np

from allstable.errors import InputError
from allstable.given.arguments import mapping_in
from allstable.given.side import Agents, Name, Side
from allstable.support.arrays import Array, distinct
from allstable.support.text import quote, some, suggestion


class Input(NamedTuple):
    """A table of a recipe. If it `takes` something, also a keyword of `read` and a flag."""

    name: str
    takes: str = ""  # on the command line, such as "FILE|N" or "NAME"
    help: str = ""  # it ends in "Repeatable." if the flag is
    label: str = ""  # what the app calls such a file
    plain: bool = False  # whether `read` takes a number, a mapping or a list in place of a file
    flag: str = ""  # unless it is the name


class Around(NamedTuple):
    """Limits that each hold whole right agents."""

    names: Sequence[Name]
    most: Array
    of: Array  # the one around each right agent


class Within(NamedTuple):
    """Limits on some left agents, at some right agents."""

    name: Name
    members: Array
    most: Mapping[int, int]  # by right agent


class Shuffle(NamedTuple):
    """The old agents in a new order, and the chance for shuffling whatever else has a name."""

    lefts: Array
    rights: Array
    chance: np.random.Generator


class Rule(ABC):
    """A class is a kind of rule, and an object is that rule in one market."""

    title: ClassVar[str]  # as in "a market with minimums"
    format: ClassVar[int]  # the first format of markets that holds it
    inputs: ClassVar[tuple[Input, ...]]
    # Those of `Market`, and the keys of a JSON market; `int` marks the ones that hold counts.
    keywords: ClassVar[Mapping[str, type]] = {}
    # If it sets limits: what one is called, and what a letter says of a place that it keeps shut.
    limit: ClassVar[str] = ""
    reached: ClassVar[str] = ""

    @classmethod
    def given(cls, left: Side, right: Side, keywords: Mapping[str, Any]) -> Self | None:
        """The rule that its keywords state, checked; `None` if they state none."""
        return None

    @abstractmethod
    def stored(self, lefts: Agents, rights: Agents) -> dict[str, Any]:
        """Its keys in a JSON market. The agents' names are text."""

    @property
    @abstractmethod
    def key(self) -> Hashable:
        """Equal for equal rules."""

    @abstractmethod
    def anonymised(self, shuffle: Shuffle) -> Self:
        """The same rule for the shuffled agents, with no name that was given."""

    def around(self) -> Around | None:
        return None

    def within(self) -> Iterable[Within]:
        return ()

    def kinds_of(self, left: Array) -> list[Array]:
        """Labels of these left agents. It treats alike those who share them all."""
        return [np.isin(left, each.members) for each in self.within()]

    @abstractmethod
    def faults(self, rights: Agents, left: Array, right: Array) -> Iterator[str]:
        """How the pairs of these agents break it."""

    @abstractmethod
    def in_words(self, lefts: Agents, rights: Agents) -> str:
        """A sentence for someone who has not seen the files."""


R = TypeVar("R", bound=Rule)


def agents_in(agents: Agents, names: Any, place: str) -> Array:
    if isinstance(names, str | bytes) or not isinstance(names, Iterable):
        raise InputError(f"{place} is {quote(names)}. Give a list of {agents.side} agents.")
    names = list(names)
    try:
        found = list(map(agents.indices.__getitem__, names))
    except (KeyError, TypeError):
        found = [agents.index(name, place) for name in names]  # which words the error
    return distinct(np.array(found, np.int64))


def groups_in(lefts: Agents, keywords: Mapping[str, Any]) -> dict[Name, Array]:
    named = mapping_in(keywords.get("groups"), "groups", "each group's name to its left agents")
    return {name: agents_in(lefts, own, f"The group {quote(name)}") for name, own in named.items()}


def check_group(name: Name, groups: Mapping[Name, Array], place: str) -> Name:
    if isinstance(name, Hashable) and name in groups:
        return name
    known = f"The groups are {some(list(groups))}." if groups else "Give groups too."
    raise InputError(f"{place}: there is no group {quote(name)}.{suggestion(name, groups)} {known}")


def of_kind(rules: Iterable[Rule], kind: type[R]) -> R | None:
    return next((rule for rule in rules if isinstance(rule, kind)), None)
