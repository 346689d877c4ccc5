"""The rules of a market beyond its capacities: supervisors, caps on groups, and minimums.

Capacities, loads and caps are all limits, with one numbering: the right agents, then the
supervisors, then the caps. Each lies inside its `parent`.
"""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from allstable.core.lists import Lists
from allstable.errors import InputError
from allstable.given.side import Agents, Name, Side
from allstable.support.arrays import NOBODY, Array, Mask, filled, offsets, owners, spans
from allstable.support.text import quote


@dataclass(frozen=True, eq=False)
class Supervisors:
    side: Side  # their lists, with their loads as capacities
    of: Array  # each right agent's supervisor

    def spread(self, rights: Agents, capacity: Array) -> Side:
        """The right side, in which each agent has its supervisor's list."""
        return Side(rights, *rows_of(self.side, self.of), capacity)


def as_choosers(right: Side, rules: "Rules | None") -> tuple[Side, Callable[[Lists], Lists]]:
    """Those whose lists the right side's are, and the way back from their lists to its."""
    if not (rules and rules.supervisors):
        return right, _same
    given = rules.supervisors.side
    active, firsts, rows = np.unique(rules.supervisors.of, return_index=True, return_inverse=True)
    agents = replace(given.agents, names=given.agents.named(active))
    own = Side(agents, *rows_of(right, firsts), given.capacity[active])
    return own, partial(_spread, own, rows)


def _same(lists: Lists) -> Lists:
    return lists


def _spread(own: Side, rows: Array, lists: Lists) -> Lists:
    return rows_of(replace(own, lists=lists, ranks=None), rows)[0]


def rows_of(side: Side, rows: Array) -> tuple[Lists, Array | None]:
    """Some of a side's lists, with their ranks."""
    lengths = np.diff(side.lists.start)[rows]
    entries = spans(side.lists.start[rows], lengths)
    lists = Lists(offsets(lengths), side.lists.choices[entries])
    return lists, None if side.ranks is None else side.ranks[entries]


@dataclass(frozen=True, eq=False)
class Rules:
    """As given. `caps` maps a group's name, and then a right agent, to the most that it takes."""

    minimum: Array
    must_run: Mask
    supervisors: Supervisors | None = None
    groups: Mapping[Name, Array] = field(default_factory=dict)
    caps: Mapping[Name, Mapping[int, int]] = field(default_factory=dict)

    @property
    def has_quotas(self) -> bool:
        return bool(self.supervisors or self.caps)

    @property
    def has_minimums(self) -> bool:
        return bool(self.minimum.any())

    @property
    def key(self) -> Hashable:
        """Equal for equal rules. The supervisors' lists are the right side's own."""
        arrays = [self.minimum, self.must_run, *(self.groups[group] for group in self.caps)]
        arrays += [self.supervisors.of, self.supervisors.side.capacity] if self.supervisors else []
        caps = tuple(tuple(sorted(each.items())) for each in self.caps.values())
        return caps, *(tuple(array.tolist()) for array in arrays)

    def __str__(self) -> str:
        kinds = (self.supervisors, self.caps, self.has_minimums)
        names = ("supervisors", "caps on groups", "minimums")
        return " and ".join(name for name, kind in zip(names, kinds, strict=True) if kind)


class Limits:
    """The tree of a market's limits. It refuses groups that overlap without nesting."""

    def __init__(self, left: Side, right: Side, rules: Rules) -> None:
        self._right, self._rules, self.rights = right, rules, len(right.agents)
        self._caps = [(group, at) for group, caps in rules.caps.items() for at in caps]
        loads = rules.supervisors.side.capacity if rules.supervisors else np.zeros(0, np.int64)
        caps = np.array([rules.caps[group][at] for group, at in self._caps], np.int64)
        self.capacity = np.concatenate([right.capacity, loads, caps])
        self.first_cap, self.parent = self.rights + len(loads), filled(len(self.capacity), NOBODY)
        if rules.supervisors:
            self.parent[: self.rights] = self.rights + rules.supervisors.of
        self.parent[self.first_cap :] = [at for _, at in self._caps]
        self._keys, self._leaves = self._nest(left)

    def innermost(self, left: Array, right: Array) -> Array:
        """The smallest limit of each pair that its left agent lists."""
        if not self._caps:
            return right.astype(np.int32)
        keys = left.astype(np.int64) * self.rights + right
        found = np.searchsorted(self._keys, keys)
        return np.where(self._keys[found] == keys, self._leaves[found], right).astype(np.int32)

    def smallest(self, is_full: Mask, left: Array, right: Array) -> Array:
        """The smallest full limit of each pair, or else its outermost."""
        limit = self.innermost(left, right)
        while (climbs := ~is_full[limit] & (self.parent[limit] != NOBODY)).any():
            limit[climbs] = self.parent[limit[climbs]]
        return limit

    def kind(self, limit: int) -> str:
        return "places" if limit < self.rights else "load" if limit < self.first_cap else "cap"

    def name(self, limit: int) -> Name:
        """That of the right agent, the supervisor or the group."""
        if limit >= self.first_cap:
            return self._caps[limit - self.first_cap][0]
        supervisors = self._rules.supervisors
        side = supervisors.side if supervisors and limit >= self.rights else self._right
        return side.agents.names[limit - self.rights * (limit >= self.rights)]

    def capped_at(self, limit: int) -> str:
        return self._right.agents.describe(self._caps[limit - self.first_cap][1])

    def _nest(self, left: Side) -> tuple[Array, Array]:
        """Larger groups first: all of a cap's pairs must then lie in one limit so far."""
        if not self._caps:
            return np.zeros(0, np.int64), filled(0, 0)
        choices, lengths = left.lists.choices.astype(np.int64), np.diff(left.lists.start)
        leaves, groups = choices.astype(np.int32), self._rules.groups
        number = {cap: limit for limit, cap in enumerate(self._caps, self.first_cap)}
        for group in sorted(self._rules.caps, key=lambda group: -len(groups[group])):
            limit_at, capped = filled(self.rights, NOBODY), list(self._rules.caps[group])
            limit_at[capped] = [number[group, at] for at in capped]
            entries = spans(left.lists.start[groups[group]], lengths[groups[group]])
            entries = entries[limit_at[choices[entries]] != NOBODY]
            limits, around = limit_at[choices[entries]], leaves[entries]
            self.parent[limits] = around
            if (split := np.flatnonzero(self.parent[limits] != around)).size:
                raise self._overlap(limits[split[0]], around[limits == limits[split[0]]])
            leaves[entries] = limits
        inside = leaves >= self.first_cap
        keys = (owners(left.lists.start).astype(np.int64) * self.rights + choices)[inside]
        order = np.argsort(keys)
        return np.append(keys[order], np.iinfo(np.int64).max), np.append(leaves[inside][order], 0)

    def _overlap(self, limit: int, around: Array) -> InputError:
        others = map(self.name, np.unique(around[around >= self.first_cap]).tolist())
        other = min(others, key=lambda group: len(self._rules.groups[group]))
        return InputError(
            f"The groups {quote(other)} and {quote(self.name(limit))} are both capped at"
            f" {self.capped_at(limit)}, and they overlap with neither inside the other. A stable"
            " matching may then not exist. Cap only one of them there, or split them into groups"
            " that do not overlap."
        )
