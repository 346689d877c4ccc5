"""What the rules of a season share: each settles some pairs before any are chosen.

They leave the lists as they were given. A pair that one rules out is struck from the tables alone,
so everyone's numbering stays their own.
"""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, ClassVar

import numpy as np

from allstable.errors import InputError
from allstable.given.side import Agents, Pair
from allstable.rules.rule import Rule, Shuffle
from allstable.support.arrays import Array, Mask, distinct
from allstable.support.text import quote


class PairRule(Rule):
    format = 3
    reason: ClassVar[str]  # what an explanation calls it

    @abstractmethod
    def rules_out(self, left: Array, right: Array) -> Mask:
        """Whether each of these pairs is no longer open to choice."""

    @abstractmethod
    def why(self, lefts: Agents, rights: Agents, left: int, right: int) -> str:
        """A clause about a pair that it rules out."""

    def faults(self, rights: Agents, left: Array, right: Array) -> Iterator[str]:
        """A pair that it rules out is not acceptable, which is checked first."""
        return iter(())


class PairSet:
    """Distinct pairs of agents, in the order of the left ones."""

    def __init__(self, left: Array, right: Array) -> None:
        self.keys = distinct(_keys(left, right))
        self.left, self.right = self.keys >> 32, self.keys & 0xFFFFFFFF

    @classmethod
    def named(cls, lefts: Agents, rights: Agents, pairs: Any, place: str) -> "PairSet":
        return cls(*indices_in(lefts, rights, () if pairs is None else pairs, place))

    def __len__(self) -> int:
        return len(self.keys)

    def holds(self, left: Array, right: Array) -> Mask:
        found: Mask = np.isin(left, self.left)  # which is quick, and leaves few
        found[found] = np.isin(_keys(left[found], right[found]), self.keys)
        return found

    def shuffled(self, shuffle: Shuffle) -> "PairSet":
        return PairSet(np.argsort(shuffle.lefts)[self.left], np.argsort(shuffle.rights)[self.right])

    def names(self, lefts: Agents, rights: Agents) -> list[list[Any]]:
        pairs = zip(lefts.named(self.left), rights.named(self.right), strict=True)
        return list(map(list, pairs))


def _keys(left: Array, right: Array) -> Array:
    keys: Array = left.astype(np.int64) << 32 | right
    return keys


def checked_pairs(pairs: Any) -> list[Pair]:
    """A mapping is read as its items."""
    if isinstance(pairs, str | bytes) or not isinstance(pairs, Iterable):
        raise InputError(f"{quote(pairs)} is not a collection. Give (left, right) pairs.")
    found = []
    for pair in pairs.items() if isinstance(pairs, Mapping) else pairs:
        if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
            raise InputError(f"{quote(pair)} is not a pair. Give a list of (left, right) pairs.")
        found.append((pair[0], pair[1]))
    return found


def indices_in(lefts: Agents, rights: Agents, pairs: Any, place: str) -> tuple[Array, Array]:
    """The agents of named pairs."""
    numbered = [(lefts.index(a, place), rights.index(b, place)) for a, b in checked_pairs(pairs)]
    left, right = np.array(numbered, np.int64).reshape(-1, 2).T
    return left, right
