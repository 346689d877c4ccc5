"""Caps on groups: a right agent takes at most so many of one kind."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from allstable.errors import warn
from allstable.given.arguments import mapping_in, places_in
from allstable.given.side import Agents, Name, Side
from allstable.rules.rule import Input, Rule, Shuffle, Within, check_group, groups_in
from allstable.support.arrays import Array
from allstable.support.text import quote, some


@dataclass(frozen=True, eq=False)
class Caps(Rule):
    groups: Mapping[Name, Array]
    most: Mapping[Name, Mapping[int, int]]  # by group, and then by right agent

    title, format = "caps on groups", 2
    inputs = (
        Input("groups", "FILE", "Each left agent's groups.", "Who is in which group"),
        Input(
            "group_caps",
            "FILE",
            "The most of a group that a right agent takes.",
            "Limits on groups",
        ),
    )
    keywords: ClassVar = {"groups": str, "group_caps": int}
    limit, reached = "cap", "had reached its limit of {most:,} from the group {name}"

    @classmethod
    def given(cls, left: Side, right: Side, keywords: Mapping[str, Any]) -> Self | None:
        groups = groups_in(left.agents, keywords)
        most = _caps(right.agents, groups, keywords.get("group_caps"), len(left.agents))
        if groups and not (most or keywords.get("open_to")):
            warn("Groups were given but no caps on them, so they change nothing.")
        return cls(groups, most) if most else None

    def stored(self, lefts: Agents, rights: Agents) -> dict[str, Any]:
        caps: dict[str, dict[str, int]] = {}
        for group, own in self.most.items():
            for agent, most in own.items():
                caps.setdefault(rights.names[agent], {})[str(group)] = most
        groups = {str(name): lefts.named(members) for name, members in self.groups.items()}
        return {"groups": groups, "group_caps": caps}

    @property
    def key(self) -> Hashable:
        return frozenset(
            (tuple(members.tolist()), frozenset(most.items())) for _, members, most in self.within()
        )

    def anonymised(self, shuffle: Shuffle) -> Self:
        left, right, old = np.argsort(shuffle.lefts), np.argsort(shuffle.rights), list(self.most)
        order = shuffle.chance.permutation(len(old)).tolist()
        names = {f"G{number}": old[at] for number, at in enumerate(order, 1)}
        return replace(
            self,
            groups={name: left[self.groups[group]] for name, group in names.items()},
            most={
                name: dict(sorted((int(right[at]), most) for at, most in self.most[group].items()))
                for name, group in names.items()
            },
        )

    def within(self) -> Iterator[Within]:
        return (Within(group, self.groups[group], most) for group, most in self.most.items())

    def faults(self, rights: Agents, left: Array, right: Array) -> Iterator[str]:
        for group, members, caps in self.within():
            held = np.bincount(right[np.isin(left, members)], minlength=len(rights))
            for at, most in caps.items():
                if held[at] > most:
                    yield (
                        f"{rights.describe(at)} has {held[at]:,} of the group {quote(group)}, over"
                        f" its cap of {most:,}"
                    )

    def in_words(self, lefts: Agents, rights: Agents) -> str:
        capped = len({at for caps in self.most.values() for at in caps})
        return (
            f"At {rights.counted(capped)} there is a limit on how many {lefts.kinds} may come from"
            f" one group ({some(sorted(map(str, self.most)))})."
        )


def _caps(
    rights: Agents, groups: Mapping[Name, Array], caps: Any, lefts: int
) -> dict[Name, dict[int, int]]:
    found: dict[Name, dict[int, int]] = {}
    for name, own in mapping_in(caps, "group_caps", "right agents to their caps").items():
        right = rights.index(name, "group_caps")
        place = f"The caps of {rights.describe(right)}"
        for group, most in mapping_in(own, place, "groups to numbers").items():
            check_group(group, groups, place)
            cap = places_in(most, f"The cap on {quote(group)} at {quote(name)}", lefts)
            found.setdefault(group, {})[right] = cap
    return found
