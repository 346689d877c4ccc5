"""Market: the front door."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np

from allstable.core.deferred import deferred_acceptance, matching_held
from allstable.core.tables import agents_of, entries_of, swapped
from allstable.core.walk import walk
from allstable.errors import InputError
from allstable.lattice import Lattice
from allstable.model import given, scores
from allstable.model.given import Capacity, Preferences
from allstable.model.graph import Graph
from allstable.model.matching import Matching, entries_in
from allstable.model.profile import Profile, TieBreaking
from allstable.model.side import Name, Pair, SideName
from allstable.notebook import SHOWN, html_table
from allstable.text import plural, some
from allstable.ties.lottery import Seed, Ticket, tickets
from allstable.ties.rules import TieRule, break_ties


class Market:
    """Two sides that rank each other. It copies what it is given, and never changes.

    >>> market = Market(
    ...     left={"a": ["x", "y"], "b": ["y", "x"]},
    ...     right={"x": ["b", "a"], "y": ["a", "b"]},
    ... )
    >>> market.lattice().count()
    2

    Each side maps a name to its list, best first; inside a list, a `list` is a tie. A capacity is
    one number, or a mapping that names every agent of its side.

    `ties` is "lottery" (drawn from `seed`, once for each `draw="side"` or each "list"), "order",
    "most-placed" (a search of about `tie_effort` seconds) or "error". `left_priority` lists left
    agents, best first, to settle ties among them before that rule does; `right_priority` likewise.
    """

    notes: tuple[str, ...] = ()
    """How the files were read, for a market from `allstable.read`."""

    def __init__(
        self,
        left: Preferences,
        right: Preferences,
        *,
        left_capacity: Capacity = 1,
        right_capacity: Capacity = 1,
        ties: str = "lottery",
        seed: Seed | None = None,
        tie_effort: float = 10,
        draw: str = "side",
        left_priority: Sequence[Any] | None = None,
        right_priority: Sequence[Any] | None = None,
    ) -> None:
        rule = TieRule(ties, seed, tie_effort, draw, left_priority, right_priority)
        sides = given.from_mappings(left, right, left_capacity, right_capacity)
        self._profile = break_ties(*sides, rule)

    @classmethod
    def from_arrays(
        cls, left: Any, right: Any, *, left_capacity: Capacity = 1, right_capacity: Capacity = 1
    ) -> Self:
        """Agents are 0, 1, …. A side is a 2-D integer array padded with -1, or a list of rows."""
        sides = given.from_arrays(left, right, left_capacity, right_capacity)
        return cls._of(break_ties(*sides, TieRule()))

    @classmethod
    def from_scores(
        cls,
        left: Any,
        right: Any,
        *,
        cutoff: float | None = None,
        left_capacity: Capacity = 1,
        right_capacity: Capacity = 1,
        ties: str = "lottery",
        seed: Seed | None = None,
        tie_effort: float = 10,
        draw: str = "side",
        left_priority: Sequence[Any] | None = None,
        right_priority: Sequence[Any] | None = None,
    ) -> Self:
        """Two arrays of shape (left, right), or data frames aligned by label. Higher is better.

        `right[i, j]` is j's score for i. NaN, and scores at or under `cutoff`, are unacceptable.
        """
        rule = TieRule(ties, seed, tie_effort, draw, left_priority, right_priority)
        sides = scores.from_scores(left, right, cutoff, left_capacity, right_capacity)
        return cls._of(break_ties(*sides, rule))

    @classmethod
    def _of(cls, profile: Profile) -> Self:
        market = cls.__new__(cls)
        market._profile = profile
        return market

    @cached_property
    def left_agents(self) -> tuple[Name, ...]:
        return tuple(self._profile.left.agents.names)

    @cached_property
    def right_agents(self) -> tuple[Name, ...]:
        return tuple(self._profile.right.agents.names)

    @property
    def tie_breaking(self) -> TieBreaking | None:
        """How ties were broken, or `None` if there are none."""
        return self._profile.tie_breaking

    def preferences(self, side: SideName = "left") -> dict[Name, list[Name]]:
        """One side's lists as they were given, with a list for each tie."""
        own, other = self._profile.sides(side)
        return own.preferences(other.agents)

    def capacities(self, side: SideName = "right") -> dict[Name, int]:
        own, _ = self._profile.sides(side)
        return dict(zip(own.agents.names, own.capacity.tolist(), strict=True))

    def lottery(self) -> list[Ticket]:
        """The draw that broke the ties, for an audit."""
        record = self.tie_breaking
        if record is None or record.seed is None:
            how = "has no ties" if record is None else f"had its ties broken {record}"
            raise InputError(f"No lottery was drawn: this market {how}.")
        left, right = self._profile.undecided
        return [
            *tickets(right, left.agents, record.seed, record.draw),
            *tickets(left, right.agents, record.seed, record.draw),
        ]

    def deferred_acceptance(self, proposer: SideName = "left") -> Matching:
        """The stable matching that is best for the proposing side (Algorithm 1)."""
        tables = self._profile.tables
        if self._profile.sides(proposer)[0] is self._profile.left:
            return Matching(self._profile, matching_held(tables, deferred_acceptance(tables)))
        turned = swapped(tables)
        right, left = agents_of(turned, matching_held(turned, deferred_acceptance(turned)))
        return Matching(self._profile, np.sort(entries_of(tables, left, right)))

    def blocking_pairs(self, pairs: Iterable[Pair]) -> list[Pair]:
        """The pairs who strictly prefer each other, on the lists as given, to this matching."""
        return list(self._profile.pairs(self._profile.blocking(entries_in(self._profile, pairs))))

    def is_stable(self, pairs: Iterable[Pair]) -> bool:
        """Whether no pair blocks. What is no valid matching raises `InputError`."""
        return len(self._profile.blocking(entries_in(self._profile, pairs))) == 0

    def lattice(self) -> Lattice:
        """All the stable matchings, found in time linear in the lists (Algorithm 2)."""
        return self._lattice

    @cached_property
    def _lattice(self) -> Lattice:
        return Lattice(Graph(self._profile, *walk(self._profile.tables)))

    def _summary(self) -> str:
        left, right = len(self._profile.left.agents), len(self._profile.right.agents)
        ties = f", ties broken {self.tie_breaking}" if self.tie_breaking else ""
        return f"Market of {left:,} left and {plural(right, 'right agent')}{ties}"

    def __repr__(self) -> str:
        return f"<{self._summary()}>"

    def _repr_html_(self) -> str:
        rows = []
        for own, other in (self._profile.sides("left"), self._profile.sides("right")):
            for agent, name in enumerate(own.agents.names[: SHOWN // 2]):
                listed = some(other.agents.named(own.lists.of(agent)))
                rows.append((own.agents.side, name, own.capacity[agent], listed))
        total = len(self._profile.left.agents) + len(self._profile.right.agents)
        return html_table(self._summary(), ["side", "agent", "capacity", "list"], rows, total)
