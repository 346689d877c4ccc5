"""The steps of Algorithm 2. Each prints as a sentence."""

from dataclasses import dataclass
from typing import ClassVar

from allstable.given.side import Name, Pair
from allstable.support.text import plain, some


@dataclass(frozen=True)
class Event:
    """The base class of the steps that `walk` yields. Each step prints as a sentence.

    Attributes
    ----------
    kind : str
        The type of step: "start", "divorce", "proposal", "rejection", "label", "rotation" or
        "settled".

    Examples
    --------
    >>> from allstable import generate, theory
    >>> [event.kind for event in theory.walk(generate.identical(1))]
    ['start', 'divorce', 'settled']
    """

    kind: ClassVar[str]


@dataclass(frozen=True)
class Start(Event):
    """The first step: deferred acceptance has found the left side's best stable matching.

    Attributes
    ----------
    pairs : tuple of (left, right)
        That matching.

    Examples
    --------
    >>> print(Start((("Ann", "Art"),)))
    Deferred acceptance matches Ann with Art.
    """

    kind = "start"
    pairs: tuple[Pair, ...]

    def __str__(self) -> str:
        pairs = some([f"{m} with {w}" for m, w in self.pairs], 12) or "nobody"
        return f"Deferred acceptance matches {pairs}."


@dataclass(frozen=True)
class Divorce(Event):
    """A right agent, the paper's ŵ, begins a rejection chain by rejecting its partner.

    Attributes
    ----------
    left : name
        The rejected partner, who proposes next.
    right : name
        The agent who was picked to begin the chain.

    Examples
    --------
    >>> print(Divorce("Ann", "Art"))
    Right Art begins a chain by rejecting left Ann.
    """

    kind = "divorce"
    left: Name
    right: Name

    def __str__(self) -> str:
        return f"Right {plain(self.right)} begins a chain by rejecting left {plain(self.left)}."


@dataclass(frozen=True)
class Proposal(Event):
    """A left agent proposes to the best right agent who has not yet rejected it.

    Attributes
    ----------
    left, right : name
        Who proposes, and to whom.

    Examples
    --------
    >>> str(Proposal("Ann", "Law")).strip()
    'Left Ann proposes to right Law.'
    """

    kind = "proposal"
    left: Name
    right: Name

    def __str__(self) -> str:
        return f"  Left {plain(self.left)} proposes to right {plain(self.right)}."


@dataclass(frozen=True)
class Rejection(Event):
    """A right agent rejects a proposal, or rejects its partner in order to accept one.

    Attributes
    ----------
    left, right : name
        Who is rejected, and by whom.
    displaced : bool
        Whether `left` was the partner of `right`, and not the proposer.
    label : int or None
        The rotation since which `right` has had a partner whom it prefers to `left`, if a `Label`
        recorded one.

    Examples
    --------
    >>> str(Rejection("Ann", "Law", label=0)).strip()
    'Right Law rejects left Ann, as it has since rotation 0.'
    """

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
    """A rotation has moved a right agent from a partner worse than `left` to a better one.

    If a later rotation moves `left` past `right`, this rotation is its type 2 predecessor.

    Attributes
    ----------
    left : name
        An agent strictly between the old partner and the new one on the list of `right`.
    right : name
        The agent whose partner improved.
    rotation : int
        The rotation's id.

    Examples
    --------
    >>> str(Label("Ann", "Law", 0)).strip()
    'Right Law has moved above left Ann, and labels it with rotation 0.'
    """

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
    """The chain has returned to one of its right agents. The cycle is a rotation, now eliminated.

    Attributes
    ----------
    id : int
        Rotations are numbered from 0, in the order found.
    pairs, new_pairs : tuple of (left, right)
        The pairs that it breaks, and those that it makes, with the left agents in the same order.
    type1, type2 : tuple of int
        The ids of its predecessors of each type, as in `Lattice.edges`.

    Examples
    --------
    >>> from allstable import generate, theory
    >>> events = theory.walk(generate.cyclic(3))
    >>> [(event.id, event.type1) for event in events if isinstance(event, RotationFound)]
    [(0, ()), (1, (0,))]
    """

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
    """Some right agents can do no better in any stable matching, and join the paper's set S.

    Attributes
    ----------
    agents : tuple of names
        The right agents.
    pairs : tuple of (left, right)
        Each of them with its best stable partner. Empty if no stable matching gives them one.

    Examples
    --------
    >>> print(Settled(("Art",), (("Ann", "Art"),)))
    The chain is a dead end. Settled with the best stable partner: right Art.
    """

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
