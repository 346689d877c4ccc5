"""Both sides with their ties broken: all that a matching or a lattice needs of its market."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any, cast

import numpy as np

from allstable.core.deferred import deferred_acceptance
from allstable.core.quotas import Quotas, build_quotas, deferred_within, pairs_held
from allstable.core.stability import wanted_by_both
from allstable.core.tables import Tables, agents_of, entries_of, positions_of
from allstable.errors import InputError, NoStableMatching
from allstable.given.scores import is_frame
from allstable.given.side import Agents, Pair, Side, SideName
from allstable.model.acceptance import Members
from allstable.model.loads import Loads
from allstable.rules.instance import Instance, Rules
from allstable.rules.limits import Limits
from allstable.support.arrays import NOBODY, Array, owners, run_starts
from allstable.support.text import plain, plural, quote


@dataclass(frozen=True)
class TieBreaking:
    """How a market's ties were broken. `str` gives it in words.

    Attributes
    ----------
    rule : str
        "lottery", "order", "improve" or "most-placed"; or "priority" if the priorities left no tie.
    seed : int, str or None
        The lottery's seed, if one was drawn.
    draw : str
        "side" for one draw for a whole side, or "list" for one in each list.
    priority : bool
        Whether priorities settled some ties first.
    effort : float or None
        The effort given to the search. This and the next five are `None` unless the rule is
        "most-placed".
    placed : int or None
        How many pairs the stable matchings hold.
    upper_bound : int or None
        No tie-breaking places more than this.
    proved : bool or None
        Whether `placed` is proved to be the most.
    goal : str or None
        The objective that was sought among the matchings that place the most.
    goal_proved : bool or None
        Whether `best(goal)` is proved to be the best of those, over all tie-breakings.
    gained : int or None
        For "improve": how many left agents have a better rank in the bottom matching than the
        lottery gave them.
    constrained : bool
        Whether the search, and so what it proved, was subject to required and forbidden pairs.

    Examples
    --------
    >>> from allstable import Market
    >>> print(Market({"a": ["x"], "b": ["x"]}, seed=7).tie_breaking)
    by lottery with seed 7
    """

    rule: str
    seed: int | str | None
    draw: str = "side"
    priority: bool = False
    effort: float | None = None
    placed: int | None = None
    upper_bound: int | None = None
    proved: bool | None = None
    goal: str | None = None
    goal_proved: bool | None = None
    gained: int | None = None
    constrained: bool = False

    def __str__(self) -> str:
        how = {
            "priority": "",
            "order": "in the order listed",
            "lottery": f"by lottery with seed {plain(self.seed)}",
            "improve": f"to improve on a lottery with seed {plain(self.seed)}",
            "most-placed": f"to place the most, from a lottery with seed {plain(self.seed)}",
        }[self.rule]
        how += ", drawn for each list" if self.draw == "list" else ""
        return ", then ".join(
            filter(None, [("by the priorities given" if self.priority else ""), how])
        )


def verdict(ties: TieBreaking, lefts: Agents) -> list[str]:
    """What a search knows of its result, in sentences."""
    if ties.gained is not None:
        if not ties.gained:
            return [
                f"No {lefts.kind} could gain on the lottery's result, in a stable matching,"
                " without another losing."
            ]
        return [
            f"In the matching that is best for {lefts.together},"
            f" {lefts.counted(ties.gained)} gained on the lottery, and none lost."
        ]
    if ties.placed is None:
        return []
    placed = (
        ", which is proved to be the most"
        if ties.proved
        else f": not proved the most, and at most {ties.upper_bound:,} are possible"
    )
    best = "proved the best" if ties.goal_proved else "the best found, not proved,"
    obeying = "Subject to the constraints, it" if ties.constrained else "It"
    return [
        f"{obeying} places {ties.placed:,}{placed}.",
        f"Its {ties.goal} matching is {best} among all {'such' if ties.constrained else 'stable'}"
        " matchings that place as many.",
    ]


@dataclass(frozen=True, eq=False)
class Profile:
    left: Side
    right: Side
    tables: Tables
    tie_breaking: TieBreaking | None
    undecided: tuple[Side, Side]  # the sides with only the ties that priorities left to the rule
    rules: Rules | None = None
    limits: Limits | None = None  # if there are rules
    # Minimums close an agent by leaving it no places in the tables.
    closed_with: Array | None = None  # the load that each had then, or -1
    shortfall: str | None = None  # why no matching meets the minimums
    found: tuple[Array, Array] | None = None  # the pairs for which a search broke the ties
    lottery_ranks: Array | None = None  # what each left agent had before `improve`

    @property
    def instance(self) -> Instance:
        return Instance(self.left, self.right, self.rules)

    @property
    def has_minimums(self) -> bool:
        return bool(self.rules and self.rules.has_minimums)

    @property
    def closed(self) -> Array:
        self.check_minimums()
        minimum = self.rules.minimum if self.rules else 0
        return np.flatnonzero((self.tables.right_capacity == 0) & (minimum > 0))

    def check_minimums(self) -> None:
        if self.shortfall:
            raise NoStableMatching(self.shortfall)

    def refuse_rules(self, what: str, way_out: str = "Leave those out to use it.") -> None:
        if self.rules:
            raise InputError(f"{what} cannot take account of {self.rules}. {way_out}")

    def quotas(self, right_capacity: Array) -> Quotas | None:
        if not (self.limits and self.rules and self.rules.has_quotas):
            return None
        capacity = np.append(right_capacity, self.limits.capacity[len(right_capacity) :])
        return self._quotas._replace(capacity=capacity)

    @cached_property
    def _quotas(self) -> Quotas:
        assert self.limits
        left = self.tables.left
        innermost = self.limits.innermost(owners(left.start), left.choices)
        return build_quotas(self.tables, innermost, self.limits.parent, self.limits.capacity)

    def left_optimal(self, right_capacity: Array | None = None) -> Array:
        """The entries of deferred acceptance's matching, with the tables' places or with these."""
        tables = self.tables
        if right_capacity is None:
            self.check_minimums()
        else:
            tables = tables._replace(right_capacity=right_capacity)
        if quotas := self.quotas(tables.right_capacity):
            return pairs_held(deferred_within(quotas, tables.left_capacity))
        return deferred_acceptance(tables)[0]

    def loads(self, entries: Array) -> Loads:
        assert self.rules
        assert self.limits
        return Loads(self.rules, self.limits, *self.members(entries))

    def sides(self, side: SideName) -> tuple[Side, Side]:
        """The side of this name, and then the other."""
        if side not in ("left", "right"):
            raise InputError(f'The side is {quote(side)}. Give "left" or "right".')
        return (self.left, self.right) if side == "left" else (self.right, self.left)

    def members(self, entries: Array, first: SideName = "left") -> tuple[Members, Members]:
        """The two halves of these pairs, with ranks from the lists as given."""
        left, right = agents_of(self.tables, entries)
        in_left, in_right = positions_of(self.tables, entries, left, right)
        lefts = Members(self.left, left, self.left.ranks_at(left, in_left), in_left)
        rights = Members(self.right, right, self.right.ranks_at(right, in_right), in_right)
        return (lefts, rights) if self.sides(first)[0] is self.left else (rights, lefts)

    def pairs(self, entries: Array) -> tuple[Pair, ...]:
        left, right = agents_of(self.tables, entries)
        return tuple(zip(self.left.agents.named(left), self.right.agents.named(right), strict=True))

    def indices(self, pairs: Iterable[Pair], place: str = "") -> tuple[Array, Array]:
        """The agents of named pairs. A mapping is read as its items."""
        if isinstance(pairs, str | bytes) or not isinstance(pairs, Iterable):
            raise InputError(f"{quote(pairs)} is not a collection. Give (left, right) pairs.")
        if is_frame(frame := cast(Any, pairs)) and {"left", "right"} <= set(frame.columns):
            pairs = zip(frame["left"], frame["right"], strict=True)
        numbered = []
        pair: Any
        for pair in pairs.items() if isinstance(pairs, Mapping) else pairs:
            if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
                raise InputError(
                    f"{quote(pair)} is not a pair. Give a list of (left, right) pairs."
                )
            left, right = pair
            numbered.append(
                (self.left.agents.index(left, place), self.right.agents.index(right, place))
            )
        lefts, rights = np.array(numbered, np.int64).reshape(-1, 2).T
        return lefts, rights

    def valid_matching(self, pairs: Iterable[Pair]) -> Array:
        """The sorted entries of these pairs. Raises `InputError` unless they are a matching."""
        left, right = self.indices(pairs, "Not a valid matching")
        entries = entries_of(self.tables, left, right)
        order = np.argsort(entries, kind="stable")
        faults = [
            self.why_unacceptable(left[i], right[i]) for i in np.flatnonzero(entries == NOBODY)[:9]
        ]
        twice = order[~run_starts(entries[order]) & (entries[order] != NOBODY)]
        faults += [f"{pair_text(pair)} stands twice" for pair in self.pairs(entries[twice[:9]])]
        for side, agents in ((self.left, left), (self.right, right)):
            held = np.bincount(agents, minlength=len(side.agents))
            faults += [
                (
                    f"{side.agents.describe(agent)} is over capacity, with"
                    f" {plural(int(held[agent]), 'partner')} for"
                    f" {plural(int(side.capacity[agent]), 'place')}"
                )
                for agent in np.flatnonzero(held > side.capacity)[:9].tolist()
            ]
        if self.rules and not faults:
            broken = (rule.faults(self.right.agents, left, right) for rule in self.rules.each)
            faults += (fault for each in broken for fault in islice(each, 9))
        if faults:
            raise InputError(
                f"Not a valid matching: {'; '.join(faults)}. Correct the pairs, or check that the"
                " lists and capacities are those that they were made for."
            )
        return entries[order]

    def why_unacceptable(self, left: int, right: int) -> str:
        one, other = self.left.agents.describe(left), self.right.agents.describe(right)
        if right in self.left.lists.of(left):
            one, other = other, one
        return f"{one} does not list {other}, so the pair is unacceptable"

    def blocking(self, entries: Array, stability: str = "weak") -> Array:
        """The pairs who block this matching, on the lists as given."""
        left, right = self.members(entries)
        if self.rules and stability in ("strong", "super"):
            self.refuse_rules(f"{stability.capitalize()} stability")
        if self.rules and stability == "weak":
            wanted = wanted_by_both(self.tables, left.wanted, np.diff(self.right.lists.start))
            lefts, rights = self.members(wanted)
            wanted = wanted[
                self.loads(entries).answers(lefts.agents, rights.agents, rights.ranks).accepts
            ]
        elif stability == "weak":
            wanted = wanted_by_both(self.tables, left.wanted, right.wanted)
        elif stability == "strong":
            wanted = np.union1d(
                wanted_by_both(self.tables, left.wanted, right.tolerated),
                wanted_by_both(self.tables, left.tolerated, right.wanted),
            )
        elif stability == "super":
            wanted = wanted_by_both(self.tables, left.tolerated, right.tolerated)
        else:
            raise InputError(
                f"There is no stability {quote(stability)}. Use weak, strong or super."
            )
        return wanted[~np.isin(wanted, entries)]


def pair_text(pair: Pair) -> str:
    return f"({quote(pair[0])}, {quote(pair[1])})"
