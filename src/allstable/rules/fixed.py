"""Fixed pairs: they were agreed beforehand, listed or not, and are in every matching."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from allstable.given.side import Agents, Side
from allstable.rules.pairs import PairRule, PairSet
from allstable.rules.rule import Input, Shuffle
from allstable.support.arrays import Array, Mask
from allstable.support.text import some


@dataclass(frozen=True, eq=False)
class Fixed(PairRule):
    pairs: PairSet
    is_settled: Mask  # for each left agent, whether they take up all its places

    title, reason = "fixed pairs", "fixed"
    inputs = (
        Input(
            "fixed",
            "FILE|COLUMN",
            "Pairs that were agreed beforehand.",
            "Pairs that were agreed beforehand",
            True,
        ),
    )
    keywords: ClassVar = {"fixed": str}

    @classmethod
    def given(cls, left: Side, right: Side, keywords: Mapping[str, Any]) -> Self | None:
        pairs = PairSet.named(left.agents, right.agents, keywords.get("fixed"), "fixed")
        held = np.bincount(pairs.left, minlength=len(left.agents))
        return cls(pairs, (held > 0) & (held >= left.capacity)) if pairs else None

    def stored(self, lefts: Agents, rights: Agents) -> dict[str, Any]:
        return {"fixed": self.pairs.names(lefts, rights)}

    @property
    def key(self) -> Hashable:
        return self.pairs.keys.tobytes()

    def anonymised(self, shuffle: Shuffle) -> Self:
        return type(self)(self.pairs.shuffled(shuffle), self.is_settled[shuffle.lefts])

    def rules_out(self, left: Array, right: Array) -> Mask:
        """The fixed pairs too: a matching holds them beside those of the tables."""
        return self.is_settled[left] | self.pairs.holds(left, right)

    def why(self, lefts: Agents, rights: Agents, left: int, right: int) -> str:
        own = rights.named(self.pairs.right[self.pairs.left == left])
        return f"{lefts.describe(left)} is fixed to {some(own)}"

    def in_words(self, lefts: Agents, rights: Agents) -> str:
        pairs = [f"{left} with {right}" for left, right in self.pairs.names(lefts, rights)]
        return f"Fixed by the organisers: {some(pairs, 12)}."
