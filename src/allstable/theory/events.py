"""The steps of Algorithm 2. Each prints as a sentence."""

from dataclasses import dataclass
from typing import ClassVar

from allstable.model.side import Name, Pair
from allstable.text import plain, some


@dataclass(frozen=True)
class Event:
    kind: ClassVar[str]


@dataclass(frozen=True)
class Start(Event):
    """Deferred acceptance has given the bottom matching."""

    kind = "start"
    pairs: tuple[Pair, ...]

    def __str__(self) -> str:
        pairs = some([f"{m} with {w}" for m, w in self.pairs], 12) or "nobody"
        return f"Deferred acceptance matches {pairs}."


@dataclass(frozen=True)
class Divorce(Event):
    """ŵ was picked, and rejects its partner to begin a chain."""

    kind = "divorce"
    left: Name
    right: Name

    def __str__(self) -> str:
        return f"Right {plain(self.right)} begins a chain by rejecting left {plain(self.left)}."


@dataclass(frozen=True)
class Proposal(Event):
    kind = "proposal"
    left: Name
    right: Name

    def __str__(self) -> str:
        return f"  Left {plain(self.left)} proposes to right {plain(self.right)}."


@dataclass(frozen=True)
class Rejection(Event):
    """Of a proposal, perhaps by the `label` of a rotation; or of a partner `displaced` by one."""

    kind = "rejection"
    left: Name
    right: Name
    displaced: bool = False
    label: int | None = None

    def __str__(self) -> str:
        right, left = plain(self.right), plain(self.left)
        if self.displaced:
            return f"  Right {right} accepts, and rejects its partner, left {left}."
        since = "" if self.label is None else f", as it has since rotation {self.label}"
        return f"  Right {right} rejects left {left}{since}."


@dataclass(frozen=True)
class Label(Event):
    """A rotation has moved the right agent from below the left one to above it."""

    kind = "label"
    left: Name
    right: Name
    rotation: int

    def __str__(self) -> str:
        return (
            f"  Right {plain(self.right)} has moved above left {plain(self.left)}, and labels it"
            f" with rotation {self.rotation}."
        )


@dataclass(frozen=True)
class RotationFound(Event):
    """`id` counts rotations in the order found; `type1` and `type2` are its predecessors."""

    kind = "rotation"
    id: int
    pairs: tuple[Pair, ...]
    new_pairs: tuple[Pair, ...]
    type1: tuple[int, ...]
    type2: tuple[int, ...]

    def __str__(self) -> str:
        moves = zip(self.pairs, self.new_pairs, strict=True)
        text = some([f"left {m} from {w} to {new}" for (m, w), (_, new) in moves], 12)
        after = [
            f"{rho} (type {kind})"
            for kind, ids in ((1, self.type1), (2, self.type2))
            for rho in ids
        ]
        needs = f"It comes after rotation {some(after, 12)}." if after else "It has no predecessor."
        return f"The chain closes. Rotation {self.id} moves {text}. {needs}"


@dataclass(frozen=True)
class Settled(Event):
    """These right agents join S: each holds its best stable partner, as in `pairs`, or has none."""

    kind = "settled"
    agents: tuple[Name, ...]
    pairs: tuple[Pair, ...]

    def __str__(self) -> str:
        if not self.pairs:
            return f"Settled, as unmatched in every stable matching: right {some(self.agents, 12)}."
        return (
            "The chain is a dead end. Settled with the best stable partner: right"
            f" {some(self.agents, 12)}."
        )
