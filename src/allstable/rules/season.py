"""One market's rules of a season, and where they contradict each other."""

from collections.abc import Iterable, Iterator

import numpy as np

from allstable.errors import InputError
from allstable.given.side import Agents, Side
from allstable.rules.absent import Cancelled, Withdrawn
from allstable.rules.fixed import Fixed
from allstable.rules.limits import Limits
from allstable.rules.open_to import OpenTo
from allstable.rules.pairs import PairRule, PairSet
from allstable.rules.rule import of_kind
from allstable.support.arrays import NOBODY, Array, Mask
from allstable.support.text import plural, quote, some


class Contradiction(InputError):
    """Some fixed pairs cannot all stand. A reader adds where each was given."""

    def __init__(self, cause: str, way_out: str, left: Array, right: Array) -> None:
        super().__init__(f"{cause}. {way_out}")
        self.cause, self.way_out, self.pairs = cause, way_out, PairSet(left, right)


class Season:
    def __init__(self, each: Iterable[PairRule], lefts: int, rights: int) -> None:
        self.each = tuple(each)
        fixed, self.open_to = of_kind(self.each, Fixed), of_kind(self.each, OpenTo)
        self.fixed = fixed.pairs if fixed else PairSet(*np.zeros((2, 0), np.int64))
        self.withdrawn, self.cancelled = (
            rule.is_absent if (rule := of_kind(self.each, kind)) else np.zeros(size, bool)
            for kind, size in ((Withdrawn, lefts), (Cancelled, rights))
        )

    def rules_out(self, left: Array, right: Array) -> Mask:
        is_out: Mask = self.causes(left, right) != NOBODY
        return is_out

    def causes(self, left: Array, right: Array) -> Array:
        """For each pair, the index of the first rule that rules it out, or NOBODY."""
        found = np.full(len(left), NOBODY, np.int8)
        for at, rule in reversed(list(enumerate(self.each))):
            found[rule.rules_out(left, right)] = at
        return found

    def why(self, lefts: Agents, rights: Agents, left: int, right: int) -> str:
        """A clause, or nothing if the pair is not ruled out."""
        [cause] = self.causes(np.array([left]), np.array([right])).tolist()
        return "" if cause == NOBODY else self.each[cause].why(lefts, rights, left, right)

    def check(self, left: Side, right: Side, limits: Limits) -> None:
        """The fixed pairs must obey every other rule, and fit every limit."""
        for contradiction in self._contradictions(left, right, limits):
            raise contradiction

    def _contradictions(self, left: Side, right: Side, limits: Limits) -> Iterator[Contradiction]:
        lefts, rights, (own, other) = left.agents, right.agents, (self.fixed.left, self.fixed.right)
        for rule in (rule for rule in self.each if not isinstance(rule, Fixed)):
            for at in np.flatnonzero(rule.rules_out(own, other)).tolist():
                pair = f"{lefts.describe(own[at])} is fixed to {rights.describe(other[at])}"
                cause = f"The {pair}, but {rule.why(lefts, rights, own[at], other[at])}"
                yield Contradiction(cause, "Drop one or the other.", own[[at]], other[[at]])
        is_over = np.bincount(own, minlength=len(lefts)) > left.capacity
        for agent in np.flatnonzero(is_over).tolist():
            to, places = other[own == agent], plural(int(left.capacity[agent]), "place")
            cause = f"The {lefts.describe(agent)} is fixed to {some(rights.named(to))}"
            way_out = "Drop one of those pairs."
            yield Contradiction(f"{cause}, but has {places}", way_out, own[own == agent], to)
        for limit in np.flatnonzero(limits.loads(own, other) > limits.capacity).tolist():
            inside = limits.is_inside(limit, own, other)
            who = some(list(map(quote, lefts.named(own[inside]))), 12)
            cause = (
                f"{plural(int(inside.sum()), 'pair')} would be fixed under {limits.words(limit)}"
            )
            way_out = "Drop some of those pairs, or raise that limit."
            yield Contradiction(f"{cause}: those of {who}", way_out, own[inside], other[inside])
