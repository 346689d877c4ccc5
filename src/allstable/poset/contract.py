"""The closed sets that obey some implications, as the closed sets of a smaller graph.

Two more nodes make every constraint an implication: ALWAYS is in every set, and NEVER in none.
They are numbered -2 and -1, so they index the last two places of an `extended` array.
"""

from typing import NamedTuple

import numpy as np

from allstable.poset.dag import Dag, make_dag
from allstable.support.arrays import NOBODY, Array, Mask, filled
from allstable.support.kernels import kernel

ALWAYS, NEVER = -2, -1


def extended(closed: Mask) -> Mask:
    """A set's mask, with places for ALWAYS and NEVER."""
    return np.concatenate([closed, (True, False)])


class Contraction(NamedTuple):
    """`image` sends each old node, ALWAYS and NEVER to a node of `dag`, or to one of those two."""

    image: Array
    dag: Dag

    def lowest(self) -> Mask:
        """The least of the old closed sets that are left."""
        forced: Mask = self.image[:-2] == ALWAYS
        return forced

    def then(self, further: "Contraction") -> "Contraction":
        return Contraction(further.image[self.image], further.dag)


def contract(dag: Dag, if_in: Array, then_in: Array) -> Contraction | None:
    """Keep the sets that hold `then_in[i]` whenever they hold `if_in[i]`; `None` if there is none.

    An implication that closes a cycle merges nodes, as one does that runs forward along a path or
    names ALWAYS or NEVER. Any other becomes an edge.
    """
    size = dag.size + 2
    nodes = np.arange(size)
    # Shifted by one, with ALWAYS first and NEVER last, the nodes stay in topological order.
    shifted = np.concatenate([nodes[1:-1], (0, size - 1)])
    needs = make_dag(
        size,
        np.concatenate([dag.before + 1, shifted[then_in], np.zeros_like(nodes), nodes]),
        np.concatenate([dag.after + 1, shifted[if_in], nodes, np.full(size, size - 1)]),
    )
    component = strong_components(needs)
    if (count := int(component.max()) + 1) == 1:
        return None
    image = np.concatenate([(ALWAYS,), np.arange(count - 2), (NEVER,)])[component[shifted]]
    before, after = image[np.append(dag.before, then_in)], image[np.append(dag.after, if_in)]
    kept = (before >= 0) & (after >= 0) & (before != after)
    return Contraction(image, make_dag(count - 2, before[kept], after[kept]))


def force(dag: Dag, inside: Array, outside: Array) -> Contraction | None:
    """Keep the sets that hold all the nodes `inside` and none of those `outside`."""
    if_in = np.concatenate([np.full(len(inside), ALWAYS), outside])
    return contract(dag, if_in, np.concatenate([inside, np.full(len(outside), NEVER)]))


def strong_components(graph: Dag) -> Array:
    """Each node's component, in a graph that is stored as a `Dag` but may have cycles."""
    search = _Search(graph.start[:-1].copy(), *(filled(graph.size, NOBODY) for _ in range(5)))
    _strong_components(graph, search)
    return search.component


class _Search(NamedTuple):
    next_edge: Array
    component: Array
    seen_at: Array
    lowest: Array
    path: Array
    open: Array


@kernel
def _strong_components(graph: Dag, search: _Search) -> None:
    """Tarjan's algorithm without recursion. A component is numbered after those it needs."""
    seen = opened = count = 0
    for root in range(len(search.component)):
        depth = 0 if search.seen_at[root] == NOBODY else -1
        search.path[0] = root
        while depth >= 0:
            node = search.path[depth]
            if search.seen_at[node] == NOBODY:
                search.seen_at[node] = search.lowest[node] = seen
                search.open[opened] = node
                seen, opened = seen + 1, opened + 1
            if search.next_edge[node] < graph.start[node + 1]:
                other = graph.before[search.next_edge[node]]
                if search.seen_at[other] == NOBODY:
                    depth += 1
                    search.path[depth] = other
                    continue
                if search.component[other] == NOBODY:
                    search.lowest[node] = min(search.lowest[node], search.lowest[other])
                search.next_edge[node] += 1
                continue
            if search.lowest[node] == search.seen_at[node]:
                while search.component[node] == NOBODY:
                    opened -= 1
                    search.component[search.open[opened]] = count
                count += 1
            depth -= 1
