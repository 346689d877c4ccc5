"""A market with ties as one symmetric graph of its usable pairs, for the most-placed search."""

from typing import NamedTuple

import numpy as np

from allstable.arrays import Array, offsets


class Network(NamedTuple):
    """Agents of both sides share one numbering, left first, and each pair is two arcs.

    Agent a's arcs run from `start[a]` to `start[a + 1]`, best first. The left agents' arcs are the
    first half, so those numbers stand for the pairs too.
    """

    start: Array
    capacity: Array
    other: Array
    twin: Array  # the same pair's arc from the other end
    rank: Array
    rank_back: Array  # the rank of the twin

    @property
    def pairs(self) -> int:
        return len(self.other) // 2


def make_network(
    left: Array, right: Array, left_rank: Array, right_rank: Array, capacity: Array
) -> tuple[Network, Array]:
    """The network of these pairs, and for each of its own pairs the index of the one given."""
    owner, other = np.concatenate([left, right]), np.concatenate([right, left])
    rank = np.concatenate([left_rank, right_rank])
    order = np.lexsort((other, rank, owner))
    arc = np.empty_like(order)
    arc[order] = np.arange(len(order))
    twin, rank = np.roll(arc, len(left))[order], rank[order]
    degree = np.bincount(owner, minlength=len(capacity))
    network = Network(
        offsets(degree), np.minimum(capacity, degree + 1),
        *(column.astype(np.int32) for column in (other[order], twin, rank, rank[twin])),
    )  # fmt: skip
    return network, order[: len(left)]
