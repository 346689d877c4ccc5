"""The closed sets that nothing beats on two sums at once, worked out over the diagram."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from allstable.poset.diagram import QUICK, Diagram
from allstable.poset.split import Division, nodes_of
from allstable.support.arrays import Array, Mask
from allstable.support.clock import Clock

_MOST_AT_ONCE = 4_000_000
_MOST_IN_ALL = 60_000_000


class Front(NamedTuple):
    """Points by rising x and falling y, and how each arose.

    A front is one set of `nodes`; or it is built from two `sources`, as their sums (`added`) or
    their union, and `origin` gives each point's index among those.
    """

    x: Array
    y: Array
    nodes: bytes = b""
    sources: tuple["Front", ...] = ()
    added: bool = False
    origin: Array = np.zeros(1, int)

    def closed_set(self, point: int, size: int) -> Mask:
        nodes, pending = [], [(self, point)]
        while pending:
            front, point = pending.pop()
            nodes.append(front.nodes)
            if front.sources:
                first, second = front.sources
                origin = int(front.origin[point])
                if front.added:
                    pending += zip(front.sources, divmod(origin, len(second.x)), strict=True)
                elif origin < len(first.x):
                    pending.append((first, origin))
                else:
                    pending.append((second, origin - len(first.x)))
        closed = np.zeros(size, bool)
        closed[nodes_of(b"".join(nodes))] = True
        return closed


class _TooMuchWork(Exception):
    pass


def front(diagram: Diagram, x: Array, y: Array, clock: Clock) -> Front | None:
    """The front for these weights on nodes, or `None` if it takes over a fixed amount of work."""
    if not diagram.build(clock, QUICK):
        return None
    builder = _Builder(x, y, clock)
    try:
        for part in diagram.counts:
            builder.fronts[part] = builder.either(*map(builder.of, diagram.splits[part]))
        return builder.of(diagram.root)
    except _TooMuchWork:
        return None


class _Builder:
    def __init__(self, x: Array, y: Array, clock: Clock) -> None:
        self.fronts: dict[bytes, Front] = {}
        self._x, self._y, self._clock, self._work = x, y, clock, 0
        self._nothing = self._only(b"")

    def of(self, division: Division) -> Front:
        factors = list(self._factors(division)) or [self._nothing]
        while len(factors) > 1:  # in pairs, which keeps the stored fronts few and short
            paired = [self._both(*pair) for pair in zip(factors[::2], factors[1::2], strict=False)]
            factors = paired + factors[2 * len(paired) :]
        return factors[0]

    def _factors(self, division: Division) -> Iterator[Front]:
        if division.inside:
            yield self._only(division.inside)
        for first in range(0, len(division.loose), 4):
            node = division.loose[first : first + 4]
            if node not in self.fronts:
                self.fronts[node] = self.either(self._nothing, self._only(node))
            yield self.fronts[node]
        yield from (self.fronts[part] for part in division.parts)

    def _only(self, packed: bytes) -> Front:
        nodes = nodes_of(packed)
        return Front(self._x[nodes].sum(keepdims=True), self._y[nodes].sum(keepdims=True), packed)

    def either(self, a: Front, b: Front) -> Front:
        self._charge(len(a.x) + len(b.x))
        return _unbeaten(np.concatenate([a.x, b.x]), np.concatenate([a.y, b.y]), (a, b), False)

    def _both(self, a: Front, b: Front) -> Front:
        self._charge(len(a.x) * len(b.x))
        x, y = np.add.outer(a.x, b.x).ravel(), np.add.outer(a.y, b.y).ravel()
        return _unbeaten(x, y, (a, b), True)

    def _charge(self, points: int) -> None:
        self._clock.check()
        self._work += points
        if points > _MOST_AT_ONCE or self._work > _MOST_IN_ALL:
            raise _TooMuchWork


def _unbeaten(x: Array, y: Array, sources: tuple[Front, Front], added: bool) -> Front:
    order = np.lexsort((y, x))
    lowest = np.minimum.accumulate(y[order])
    kept = order[np.concatenate([(True,), lowest[1:] < lowest[:-1]])]
    return Front(x[kept], y[kept], b"", sources, added, kept)
