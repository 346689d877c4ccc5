"""Withdrawals and cancellations: an agent takes no part."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from allstable.given.side import Agents, Side
from allstable.rules.pairs import PairRule
from allstable.rules.rule import Input, Shuffle, agents_in
from allstable.support.arrays import Array, Mask
from allstable.support.text import some


@dataclass(frozen=True, eq=False)
class _Absent(PairRule):
    is_absent: Mask

    side: ClassVar[int]  # 0 for the left

    @classmethod
    def given(cls, left: Side, right: Side, keywords: Mapping[str, Any]) -> Self | None:
        agents, names = (left, right)[cls.side].agents, keywords.get(cls.reason)
        is_absent = np.zeros(len(agents), bool)
        is_absent[agents_in(agents, () if names is None else names, cls.reason)] = True
        return cls(is_absent) if is_absent.any() else None

    def stored(self, lefts: Agents, rights: Agents) -> dict[str, Any]:
        return {self.reason: (lefts, rights)[self.side].named(np.flatnonzero(self.is_absent))}

    @property
    def key(self) -> Hashable:
        return self.is_absent.tobytes()

    def anonymised(self, shuffle: Shuffle) -> Self:
        return type(self)(self.is_absent[(shuffle.lefts, shuffle.rights)[self.side]])

    def rules_out(self, left: Array, right: Array) -> Mask:
        return self.is_absent[(left, right)[self.side]]

    def why(self, lefts: Agents, rights: Agents, left: int, right: int) -> str:
        return f"{(lefts, rights)[self.side].describe((left, right)[self.side])} is {self.reason}"

    def in_words(self, lefts: Agents, rights: Agents) -> str:
        return f"{self.reason.capitalize()}: {some(self.stored(lefts, rights)[self.reason], 12)}."


class Withdrawn(_Absent):
    title, reason, side = "withdrawals", "withdrawn", 0
    inputs = (
        Input(
            "withdrawn", "NAME|FILE", "A left agent who takes no part. Repeatable.",
            "Those who have withdrawn", True, "--withdraw",
        ),
    )  # fmt: skip
    keywords: ClassVar = {"withdrawn": str}


class Cancelled(_Absent):
    title, reason, side = "cancellations", "cancelled", 1
    inputs = (
        Input(
            "cancelled", "NAME|FILE", "A right agent that takes no part. Repeatable.",
            "Whatever is cancelled", True, "--cancel",
        ),
    )  # fmt: skip
    keywords: ClassVar = {"cancelled": str}
