"""The market with each member on both sides. Its symmetric stable matchings are the pairings.

Swapping the sides turns the lattice upside down, so each rotation has a dual. Eliminating the
earlier rotation of each dual pair gives Tan's stable partition, in which a rotation that is its own
dual leaves an odd cycle.
"""

from bisect import bisect_left
from functools import cached_property

import numpy as np

from allstable.core.tables import Tables, agents_of, positions_of
from allstable.core.walk import Rotations
from allstable.model.graph import Graph
from allstable.poset.contract import ALWAYS
from allstable.poset.mirrored import Mirrored
from allstable.support.arrays import Array, Mask, maxima


class Doubled:
    def __init__(self, graph: Graph) -> None:
        self.graph, self._tables, found = graph, graph.profile.tables, graph.rotations
        # A rotation breaks the pairs that its dual makes, with the sides swapped.
        made_by_dual = swapped_pairs(self._tables, found.broken[found.move_start[:-1]])
        self.dual = graph.pairs.maker[graph.pairs.find(made_by_dual)].astype(np.int64)

    @cached_property
    def halves(self) -> Mirrored:
        return Mirrored(self.graph.dag, self.dual)

    @cached_property
    def partition(self) -> Array:
        """Entries: both ways round for each pair, and one way round each odd cycle."""
        return self.graph.matching(np.arange(len(self.dual)) < self.dual)

    @cached_property
    def odd_cycles(self) -> list[list[int]]:
        """Each member prefers the next to the one before. A cycle starts at its first member."""
        own_duals = np.flatnonzero(self.dual == np.arange(len(self.dual))).tolist()
        return sorted(_cycle(self._tables, self.graph.rotations, each) for each in own_duals)

    def least_regret(self) -> Mask:
        """To keep a rotation from giving someone a bad rank, eliminate its dual."""
        graph = self.graph
        worst = maxima(graph.pairs.maker, graph.members[0].ranks, graph.size + 2)

        def within(rank: int) -> Mask | None:
            return self.halves.holding((worst[:-2] > rank)[self.dual])

        ranks = range(int(worst[ALWAYS]), int(worst.max()) + 1)
        half = within(ranks[bisect_left(ranks, True, key=lambda rank: within(rank) is not None)])
        assert half is not None
        return half


def swapped_pairs(tables: Tables, entries: Array) -> Array:
    """The entry of (b, a) for each acceptable (a, b)."""
    one, other = agents_of(tables, entries)
    swapped: Array = tables.left.start[other] + positions_of(tables, entries, one, other)[1]
    return swapped


def _cycle(tables: Tables, found: Rotations, rotation: int) -> list[int]:
    moves = found.broken[found.move_start[rotation] : found.move_start[rotation + 1]]
    following = dict(zip(*(each.tolist() for each in agents_of(tables, moves)), strict=True))
    cycle = [min(following)]
    while following[cycle[-1]] != cycle[0]:
        cycle.append(following[cycle[-1]])
    return cycle
