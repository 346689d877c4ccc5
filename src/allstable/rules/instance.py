"""The kinds of rule, and a market as it was given: two sides and their rules."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from allstable.core.lists import Lists
from allstable.errors import InputError
from allstable.given.side import Agents, Side
from allstable.rules.caps import Caps
from allstable.rules.limits import Limits
from allstable.rules.minimums import Minimums
from allstable.rules.rule import Rule
from allstable.rules.supervisors import Supervisors
from allstable.support.arrays import Array

KINDS: tuple[type[Rule], ...] = (Supervisors, Caps, Minimums)

KEYWORDS = {name: holds for kind in KINDS for name, holds in kind.keywords.items()}
INPUTS = {each.name: each for kind in KINDS for each in kind.inputs}

R = TypeVar("R", bound=Rule)


class Rules:
    """One market's rules, with the parts that the engine asks for."""

    def __init__(self, each: Iterable[Rule], rights: int) -> None:
        self.each = tuple(each)
        self.supervisors, minimums = self._of(Supervisors), self._of(Minimums)
        self.has_quotas, self.has_minimums = any(rule.limit for rule in self.each), bool(minimums)
        self.minimum = minimums.least if minimums else np.zeros(rights, np.int64)
        self.must_run = minimums.must_run if minimums else np.zeros(rights, bool)

    def _of(self, kind: type[R]) -> R | None:
        return next((rule for rule in self.each if isinstance(rule, kind)), None)

    @property
    def format(self) -> int:
        return max(rule.format for rule in self.each)

    @property
    def key(self) -> Hashable:
        return tuple((rule.title, rule.key) for rule in self.each)

    def stored(self, lefts: Agents, rights: Agents, supervisors: bool = True) -> dict[str, Any]:
        """The keys of a JSON market."""
        lefts, rights = lefts.as_text(), rights.as_text()
        wanted = (rule for rule in self.each if supervisors or rule is not self.supervisors)
        return {key: each for rule in wanted for key, each in rule.stored(lefts, rights).items()}

    def __str__(self) -> str:
        return " and ".join(rule.title for rule in self.each)


class Instance(NamedTuple):
    left: Side
    right: Side
    rules: Rules | None = None

    @property
    def agents(self) -> list[Agents]:
        """The two sides', and any supervisors."""
        supervisors = self.rules and self.rules.supervisors
        return [
            self.left.agents,
            self.right.agents,
            *([supervisors.side.agents] if supervisors else ()),
        ]

    def with_agents(self, change: Callable[[Agents], Agents]) -> "Instance":
        """With other names or details for each of its `agents`."""

        def changed(side: Side) -> Side:
            return replace(side, agents=change(side.agents))

        if (rules := self.rules) and (old := rules.supervisors):
            new = replace(old, side=changed(old.side))
            rules = Rules((new if rule is old else rule for rule in rules.each), len(old.of))
        return Instance(changed(self.left), changed(self.right), rules)

    def is_same(self, other: "Instance") -> bool:
        """Whether they have the same names as text, lists, ties, capacities and rules."""
        return (self.rules and self.rules.key) == (other.rules and other.rules.key) and all(
            list(map(str, a.agents.names)) == list(map(str, b.agents.names))
            and all(map(np.array_equal, (*a.lists, a.capacity), (*b.lists, b.capacity)))
            and np.array_equal(a.tie_starts(), b.tie_starts())
            for a, b in ((self.left, other.left), (self.right, other.right))
        )


def with_rules(
    left: Side, right: Side, keywords: Mapping[str, Any], supervisors: Supervisors | None = None
) -> Instance:
    if not (keywords or supervisors):
        return Instance(left, right)
    given = (supervisors, *(kind.given(left, right, keywords) for kind in KINDS))
    if not (rules := Rules(filter(None, given), len(right.agents))).each:
        return Instance(left, right)
    if (left.capacity > 1).any():
        agent = int(np.argmax(left.capacity > 1))
        raise InputError(
            f"With {rules}, left capacities must be 1, but {left.agents.describe(agent)} has"
            f" {left.capacity[agent]:,} places. Drop one or the other."
        )
    Limits(left, right, rules.each)  # refuses groups that overlap
    return Instance(left, right, rules)


def as_choosers(right: Side, rules: Rules | None) -> tuple[Side, Callable[[Lists], Lists]]:
    """Those whose lists the right side's are, and the way back from their lists to its."""
    if not (rules and rules.supervisors):
        return right, _same
    given = rules.supervisors.side
    active, firsts, rows = np.unique(rules.supervisors.of, return_index=True, return_inverse=True)
    agents = Agents("right", given.agents.named(active), given.agents.noun)
    own = right.rows(firsts, agents, given.capacity[active])
    return own, partial(_spread, own, rows, right)


def _same(lists: Lists) -> Lists:
    return lists


def _spread(own: Side, rows: Array, right: Side, lists: Lists) -> Lists:
    return replace(own, lists=lists, ranks=None).rows(rows, right.agents, right.capacity).lists
