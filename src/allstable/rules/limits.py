"""The tree of a market's limits: its capacities, and those that its rules set.

They have one numbering: the right agents, then the limits around those, then the limits within
them. Each lies inside its `parent`.
"""

from collections.abc import Sequence

import numpy as np

from allstable.core.lists import Lists
from allstable.core.quotas import sums_within
from allstable.errors import InputError
from allstable.given.side import Name, Side
from allstable.rules.rule import Rule, Within
from allstable.support.arrays import NOBODY, Array, Mask, filled, offsets, owners, spans
from allstable.support.text import plural, quote


class Limits:
    """It refuses groups that overlap without nesting.

    It knows the pairs on the left lists, and the `more` that a matching may hold.
    """

    def __init__(
        self, left: Side, right: Side, rules: Sequence[Rule], more: Sequence[Array] = ()
    ) -> None:
        self._rights, self.rights = right.agents, len(right.agents)
        self._labels: list[tuple[str, Name]] = []  # the kind and the name of each further limit
        capacities, parents = [right.capacity], [filled(self.rights, NOBODY)]
        for rule in rules:
            if around := rule.around():
                parents[0] = (self.rights + around.of).astype(np.int32)
                capacities.append(around.most)
                parents.append(filled(len(around.most), NOBODY))
                self._labels += [(rule.limit, name) for name in around.names]
        self._first_within = self.rights + len(self._labels)
        groups: list[tuple[Within, int]] = []  # each with its first limit
        for kind, group in ((rule.limit, each) for rule in rules for each in rule.within()):
            groups.append((group, self.rights + len(self._labels)))
            capacities.append(np.array(list(group.most.values()), np.int64))
            parents.append(np.array(list(group.most), np.int32))
            self._labels += [(kind, group.name)] * len(group.most)
        self.capacity, self.parent = np.concatenate(capacities), np.concatenate(parents)
        self._inner = self._nest(_extended(left.lists, *more), groups) if groups else None

    def innermost(self, left: Array, right: Array) -> Array:
        """The smallest limit of each pair that it knows."""
        if self._inner is None:
            return right.astype(np.int32)
        (known, leaves), keys = self._inner, left.astype(np.int64) * self.rights + right
        found = np.searchsorted(known, keys)
        return np.where(known[found] == keys, leaves[found], right).astype(np.int32)

    def smallest(self, is_full: Mask, left: Array, right: Array) -> Array:
        """The smallest full limit of each pair, or else its outermost."""
        limit = self.innermost(left, right)
        while (climbs := ~is_full[limit] & (self.parent[limit] != NOBODY)).any():
            limit[climbs] = self.parent[limit[climbs]]
        return limit

    def loads(self, left: Array, right: Array) -> Array:
        """How many of these pairs each limit holds."""
        own = np.bincount(self.innermost(left, right), minlength=len(self.parent))
        return sums_within(self.parent, own)

    def is_inside(self, limit: int, left: Array, right: Array) -> Mask:
        is_inside: Mask = self.smallest(np.arange(len(self.parent)) == limit, left, right) == limit
        return is_inside

    def words(self, limit: int) -> str:
        most, place = int(self.capacity[limit]), limit
        if limit < self.rights:
            return f"the {plural(most, 'place')} of {self._rights.describe(limit)}"
        while place >= self.rights:
            place = int(self.parent[place])
        at = "" if place == NOBODY else f" at {self._rights.describe(place)}"
        return f"the {self.kind(limit)} of {most:,} for {quote(self.name(limit))}{at}"

    def kind(self, limit: int) -> str:
        """It is "places" for a right agent's own, and else its rule's word."""
        return "places" if limit < self.rights else self._labels[limit - self.rights][0]

    def name(self, limit: int) -> Name:
        """That of the right agent, the supervisor or the group."""
        if limit < self.rights:
            return self._rights.names[limit]
        return self._labels[limit - self.rights][1]

    def _nest(self, lists: Lists, groups: list[tuple[Within, int]]) -> tuple[Array, Array]:
        """Larger groups first: all of a limit's pairs must then lie in one limit so far."""
        choices, lengths = lists.choices.astype(np.int64), np.diff(lists.start)
        leaves, size = choices.astype(np.int32), np.zeros(len(self.parent), np.int64)
        for (_, members, most), first in sorted(groups, key=lambda each: -len(each[0].members)):
            limit_at, own = filled(self.rights, NOBODY), first + np.arange(len(most))
            limit_at[list(most)], size[own] = own, len(members)
            entries = spans(lists.start[members], lengths[members])
            entries = entries[limit_at[choices[entries]] != NOBODY]
            limits, around = limit_at[choices[entries]], leaves[entries]
            self.parent[limits] = around
            if (split := np.flatnonzero(self.parent[limits] != around)).size:
                limit, right = int(limits[split[0]]), int(choices[entries[split[0]]])
                others = around[(limits == limit) & (around >= self._first_within)]
                raise self._overlap(int(others[size[others].argmin()]), limit, right)
            leaves[entries] = limits
        inside = leaves >= self._first_within
        keys = (owners(lists.start).astype(np.int64) * self.rights + choices)[inside]
        order = np.argsort(keys)
        return np.append(keys[order], np.iinfo(np.int64).max), np.append(leaves[inside][order], 0)

    def _overlap(self, one: int, other: int, right: int) -> InputError:
        return InputError(
            f"The groups {quote(self.name(one))} and {quote(self.name(other))} are both capped at"
            f" {self._rights.describe(right)}, and they overlap with neither inside the other. A"
            " stable matching may then not exist. Cap only one of them there, or split them into"
            " groups that do not overlap."
        )


def _extended(lists: Lists, left: Array | None = None, right: Array | None = None) -> Lists:
    if left is None or right is None:
        return lists
    order = np.argsort(left, kind="stable")
    choices = np.insert(lists.choices, lists.start[left[order] + 1], right[order])
    return Lists(lists.start + offsets(np.bincount(left, minlength=lists.agents)), choices)
