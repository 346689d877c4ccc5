"""Eligibility: a right agent is open only to the members of some groups."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from allstable.errors import InputError
from allstable.given.arguments import mapping_in
from allstable.given.side import Agents, Name, Side
from allstable.rules.pairs import PairRule
from allstable.rules.rule import Input, Shuffle, check_group, groups_in
from allstable.support.arrays import Array, Mask, distinct
from allstable.support.text import plain, quote, some


@dataclass(frozen=True, eq=False)
class OpenTo(PairRule):
    groups: Mapping[Name, Array]
    wanted: Mapping[int, tuple[Name, ...]]  # by right agent; the others are open to everyone

    title, reason = "limits on who may go where", "not-open"
    inputs = (
        Input(
            "open_to",
            "RIGHT_COLUMN LEFT_COLUMN",
            "Whom each is open to (8-10, 3.2+ or names), and by what. Repeatable.",
            plain=True,
        ),
    )
    keywords: ClassVar = {"groups": str, "open_to": str}

    @classmethod
    def given(cls, left: Side, right: Side, keywords: Mapping[str, Any]) -> Self | None:
        given = mapping_in(keywords.get("open_to"), "open_to", "right agents to lists of groups")
        groups, wanted = groups_in(left.agents, keywords) if given else {}, {}
        for name, own in given.items():
            agent = right.agents.index(name, "open_to")
            place = f"open_to of {right.agents.describe(agent)}"
            if isinstance(own, str | bytes) or not isinstance(own, Iterable):
                raise InputError(f"{place} is {quote(own)}. Give a list of groups.")
            wanted[agent] = tuple(dict.fromkeys(check_group(each, groups, place) for each in own))
        used = {name: groups[name] for own in wanted.values() for name in own}
        return cls(used, dict(sorted(wanted.items()))) if wanted else None

    def stored(self, lefts: Agents, rights: Agents) -> dict[str, Any]:
        return {
            "groups": {str(name): lefts.named(members) for name, members in self.groups.items()},
            "open_to": {rights.names[at]: list(map(str, own)) for at, own in self.wanted.items()},
        }

    @property
    def key(self) -> Hashable:
        members = {name: hash(each.tobytes()) for name, each in self.groups.items()}
        return tuple((at, frozenset(map(members.get, own))) for at, own in self.wanted.items())

    def anonymised(self, shuffle: Shuffle) -> Self:
        left, right, old = np.argsort(shuffle.lefts), np.argsort(shuffle.rights), list(self.groups)
        numbers = shuffle.chance.permutation(len(old)).tolist()
        new = {name: f"E{number + 1}" for name, number in zip(old, numbers, strict=True)}
        wanted = {int(right[at]): tuple(map(new.get, own)) for at, own in self.wanted.items()}
        groups = {new[name]: left[members] for name, members in self.groups.items()}
        return type(self)(groups, dict(sorted(wanted.items())))

    def kinds_of(self, left: Array) -> list[Array]:
        return [np.isin(left, members) for members in self.groups.values()]

    def rules_out(self, left: Array, right: Array) -> Mask:
        is_out: Mask = np.isin(right, list(self.wanted))
        for name, members in self.groups.items():
            at = np.flatnonzero(is_out)
            at = at[np.isin(right[at], [each for each, own in self.wanted.items() if name in own])]
            is_out[at[np.isin(left[at], members)]] = False
        return is_out

    def audience(self, right: int) -> str:
        """Whom one of the `wanted` is for."""
        return " or ".join(map(plain, self.wanted[right])) or "nobody"

    def why(self, lefts: Agents, rights: Agents, left: int, right: int) -> str:
        is_for = f"{rights.describe(right)} is for {self.audience(right)}"
        return f"{is_for}, and so not open to {lefts.describe(left)}"

    def in_words(self, lefts: Agents, rights: Agents) -> str:
        sizes = {
            own: len(
                distinct(np.concatenate([np.zeros(0, int), *map(self.groups.__getitem__, own)]))
            )
            for own in set(self.wanted.values())
        }
        limited = (at for at, own in self.wanted.items() if sizes[own] < len(lefts))
        each = [f"{rights.names[at]} ({self.audience(at)})" for at in limited]
        return f"Not open to everyone: {some(each, 12)}." if each else ""
