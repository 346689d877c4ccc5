"""Barred pairs: they are not acceptable, whatever the lists say."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from allstable.given.side import Agents, Side
from allstable.rules.pairs import PairRule, PairSet
from allstable.rules.rule import Input, Shuffle
from allstable.support.arrays import Array, Mask
from allstable.support.text import plural


@dataclass(frozen=True, eq=False)
class Barred(PairRule):
    pairs: PairSet

    title, reason = "barred pairs", "barred"
    inputs = (
        Input(
            "barred",
            "FILE|COLUMN",
            "Pairs that may not be made.",
            "Pairs that may not be made",
            True,
        ),
    )
    keywords: ClassVar = {"barred": str}

    @classmethod
    def given(cls, left: Side, right: Side, keywords: Mapping[str, Any]) -> Self | None:
        pairs = PairSet.named(left.agents, right.agents, keywords.get("barred"), "barred")
        return cls(pairs) if pairs else None

    def stored(self, lefts: Agents, rights: Agents) -> dict[str, Any]:
        return {"barred": self.pairs.names(lefts, rights)}

    @property
    def key(self) -> Hashable:
        return self.pairs.keys.tobytes()

    def anonymised(self, shuffle: Shuffle) -> Self:
        return type(self)(self.pairs.shuffled(shuffle))

    def kinds_of(self, left: Array) -> list[Array]:
        return [np.where(np.isin(left, self.pairs.left), left, -1)]

    def rules_out(self, left: Array, right: Array) -> Mask:
        return self.pairs.holds(left, right)

    def why(self, lefts: Agents, rights: Agents, left: int, right: int) -> str:
        return f"{lefts.describe(left)} is barred from {rights.describe(right)}"

    def in_words(self, lefts: Agents, rights: Agents) -> str:
        return f"Barred beforehand: {plural(len(self.pairs), 'pair')}."
