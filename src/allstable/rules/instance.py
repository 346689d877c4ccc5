"""The kinds of rule, and a market as it was given: two sides and their rules."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from allstable.core.lists import Lists
from allstable.errors import InputError
from allstable.given.side import Agents, Pair, Side
from allstable.rules.absent import Cancelled, Withdrawn
from allstable.rules.barred import Barred
from allstable.rules.caps import Caps
from allstable.rules.fixed import Fixed
from allstable.rules.limits import Limits
from allstable.rules.minimums import Minimums
from allstable.rules.open_to import OpenTo
from allstable.rules.pairs import PairRule, indices_in
from allstable.rules.rule import Rule, of_kind
from allstable.rules.season import Contradiction, Season
from allstable.rules.supervisors import Supervisors
from allstable.support.arrays import Array
from allstable.support.text import in_a_list

KINDS: tuple[type[Rule], ...] = (
    Supervisors, Caps, Minimums, Withdrawn, Cancelled, Barred, OpenTo, Fixed,
)  # fmt: skip

SEASON_ROLES = tuple(it.name for kind in KINDS if issubclass(kind, PairRule) for it in kind.inputs)
KEYWORDS = {name: holds for kind in KINDS for name, holds in kind.keywords.items()}
INPUTS = {each.name: each for kind in KINDS for each in kind.inputs}


class Rules:
    """One market's limits and minimums, with the parts that the engine asks for."""

    def __init__(self, each: Iterable[Rule], rights: int, season: Season | None = None) -> None:
        self.each = tuple(each)
        self.supervisors, minimums = of_kind(self.each, Supervisors), of_kind(self.each, Minimums)
        self.has_quotas, self.has_minimums = any(rule.limit for rule in self.each), bool(minimums)
        self.minimum = minimums.least if minimums else np.zeros(rights, np.int64)
        self.must_run = minimums.must_run if minimums else np.zeros(rights, bool)
        if season:
            self.minimum = self.minimum * ~season.cancelled
            has_fixed = np.bincount(season.fixed.right, minlength=rights) > 0
            self.must_run = self.must_run | (has_fixed & (self.minimum > 0))

    def __str__(self) -> str:
        return " and ".join(rule.title for rule in self.each)


class Instance(NamedTuple):
    left: Side
    right: Side
    rules: Rules | None = None
    season: Season | None = None

    @classmethod
    def of(cls, left: Side, right: Side, each: Sequence[Rule]) -> "Instance":
        sizes = len(left.agents), len(right.agents)
        of_pairs = [rule for rule in each if isinstance(rule, PairRule)]
        season = Season(of_pairs, *sizes) if of_pairs else None
        others = [rule for rule in each if not isinstance(rule, PairRule)]
        return cls(left, right, Rules(others, sizes[1], season) if others else None, season)

    @property
    def every_rule(self) -> tuple[Rule, ...]:
        return (
            *(self.rules.each if self.rules else ()),
            *(self.season.each if self.season else ()),
        )

    @property
    def rules_in_words(self) -> str:
        return in_a_list([rule.title for rule in self.every_rule]) if self.every_rule else ""

    @property
    def format(self) -> int:
        return max((rule.format for rule in self.every_rule), default=1)

    @property
    def key(self) -> Hashable:
        """Equal for equal rules."""
        return tuple((rule.title, rule.key) for rule in self.every_rule)

    def stored(self, supervisors: bool = True) -> dict[str, Any]:
        """The rules as keys of a JSON market."""
        lefts, rights, found = (
            self.left.agents.as_text(),
            self.right.agents.as_text(),
            dict[str, Any](),
        )
        for rule in self.every_rule:
            if supervisors or not isinstance(rule, Supervisors):
                found = merged(found, rule.stored(lefts, rights))
        return found

    def limits(self, *more: Array) -> Limits:
        """`more` are the agents of pairs that may not be listed. By default, the fixed ones."""
        fixed = (self.season.fixed.left, self.season.fixed.right) if self.season else ()
        return Limits(self.left, self.right, self.rules.each if self.rules else (), more or fixed)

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

        each = [
            replace(rule, side=changed(rule.side)) if isinstance(rule, Supervisors) else rule
            for rule in self.every_rule
        ]
        return Instance.of(changed(self.left), changed(self.right), each)

    def is_same(self, other: "Instance") -> bool:
        """Whether they have the same names as text, lists, ties, capacities and rules."""
        return self.key == other.key and all(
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
    return _checked(Instance.of(left, right, list(filter(None, given))))


def with_fixed(instance: Instance, pairs: Sequence[Pair]) -> Instance:
    """These take the place of any fixed pairs that their left agents had."""
    left, right, _, season = instance
    moved = indices_in(left.agents, right.agents, pairs, "The move")[0]
    for agent in moved[left.capacity[moved] > 1].tolist():
        raise InputError(
            f"The {left.agents.describe(agent)} has several places, so a move does not say which is"
            " given up. Give the new pair as a fixed one, and the old as a barred one."
        )
    old = season.fixed.names(left.agents, right.agents) if season else []
    kept = [pair for pair in old if left.agents.indices[pair[0]] not in moved]
    fixed = Fixed.given(left, right, {"fixed": [*kept, *pairs]})
    others = [rule for rule in instance.every_rule if not isinstance(rule, Fixed)]
    try:
        return _checked(Instance.of(left, right, list(filter(None, [*others, fixed]))))
    except Contradiction as error:
        cause = f"{error.cause[0].lower()}{error.cause[1:]}".replace(" is fixed to", " would go to")
        raise InputError(f"That move cannot be made: {cause}. Choose another.") from None


def _checked(instance: Instance) -> Instance:
    left, right, rules, season = instance
    if rules and (left.capacity > 1).any():
        agent = int(np.argmax(left.capacity > 1))
        raise InputError(
            f"With {rules}, left capacities must be 1, but {left.agents.describe(agent)} has"
            f" {left.capacity[agent]:,} places. Drop one or the other."
        )
    limits = instance.limits()  # refuses groups that overlap
    if season:
        season.check(left, right, limits)
    if season and rules and (both := np.flatnonzero(season.cancelled & rules.must_run)).size:
        agent_words = right.agents.describe(int(both[0]))
        raise InputError(f"The {agent_words} must run, but is cancelled. Drop one or the other.")
    return instance


def merged(keywords: Mapping[str, Any], more: Mapping[str, Any]) -> dict[str, Any]:
    """Lists and mappings under the same keyword are joined."""
    found = dict(keywords)
    for key, value in more.items():
        old = found.get(key)
        if not old:
            found[key] = value
        elif value:
            found[key] = old | value if isinstance(old, dict) else [*old, *value]
    return found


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
