"""A graph that is its own mirror image, and the closed sets that hold one node of each dual pair.

Exchanging every node with its `dual` reverses the order. Call those sets *halves*.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from allstable.errors import TimeLimitExceeded
from allstable.poset.dag import Dag, induced, precedes, with_predecessors
from allstable.poset.diagram import Diagram
from allstable.support import cpsat
from allstable.support.arrays import Array, Mask
from allstable.support.clock import Clock


class Mirrored:
    def __init__(self, dag: Dag, dual: Array) -> None:
        self.dag, self.dual = dag, dual
        # What precedes the earlier node of a pair is the earlier of its own pair. So these are
        # closed, and are a half unless some node is its own dual.
        self.earlier: Mask = np.arange(dag.size) < dual

    def holding(self, nodes: Mask) -> Mask | None:
        """A half that holds these nodes, if one does."""
        inside = with_predecessors(self.dag, nodes)
        outside = inside[self.dual]
        return None if (inside & outside).any() else inside | (self.earlier & ~outside)

    def __iter__(self) -> Iterator[Mask]:
        """Each half once, for one pass over the graph. The first needs none."""
        yield self.earlier
        pending = [self._others(self._forced)]
        while pending:
            if (inside := next(pending[-1], None)) is None:
                pending.pop()
            else:
                yield inside | (self.earlier & ~inside[self.dual])
                pending.append(self._others(inside))

    def _others(self, inside: Mask) -> Iterator[Mask]:
        """The halves that hold `inside`, grouped by the first earlier node that they lack."""
        inside = inside.copy()
        for node in np.flatnonzero(self.earlier & ~inside & ~inside[self.dual]).tolist():
            turned = inside.copy()
            turned[self.dual[node]] = True
            yield with_predecessors(self.dag, turned)
            inside[node] = True

    @cached_property
    def _forced(self) -> Mask:
        """A node that precedes its dual is in every half. Any other can be decided either way."""
        nodes, forced = np.flatnonzero(self.earlier), np.zeros(self.dag.size, bool)
        forced[nodes] = precedes(self.dag, nodes, self.dual[nodes])
        return forced

    @cached_property
    def _free(self) -> Array:
        return np.flatnonzero(~self._forced & ~self._forced[self.dual])

    @cached_property
    def diagram(self) -> Diagram:
        """Of the free nodes. `whole` makes a half of one of its sets."""
        dual = np.searchsorted(self._free, self.dual[self._free])
        return Diagram(induced(self.dag, self._free), dual)

    def whole(self, of_free: Mask) -> Mask:
        half = self._forced.copy()
        half[self._free] = of_free
        return half

    def lightest(self, weights: Array, clock: Clock) -> Mask:
        """The half of least weight, which is NP-hard. Bounds in the error are on that weight."""
        if not len(self._free):
            return self.earlier
        dag, dual, model = self.diagram.dag, self.diagram.dual.tolist(), cpsat.new_model()
        nodes = [model.new_bool_var("") for _ in dual]
        for node, other in enumerate(dual):
            model.add_exactly_one(nodes[node], nodes[other])
        for before, after in zip(dag.before.tolist(), dag.after.tolist(), strict=True):
            model.add_implication(nodes[after], nodes[before])
        model.minimize(cpsat.weighted_sum(nodes, weights[self._free].tolist()))
        found = cpsat.solve(model, nodes, max_time_in_seconds=clock.left, linearization_level=2)
        best = self.earlier if found.chosen is None else self.whole(found.chosen)
        if not found.finished:
            least = None if found.chosen is None else int(found.bound + weights[self._forced].sum())
            raise TimeLimitExceeded(str(clock.error()), least, int(weights[best].sum()), best)
        return best
