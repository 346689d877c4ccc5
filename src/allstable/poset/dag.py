"""A directed acyclic graph whose nodes are numbered in a topological order.

A set is *closed* when it holds the predecessors of its members. Sets are Boolean masks.
"""

from typing import NamedTuple

import numpy as np

from allstable.support import interrupts
from allstable.support.arrays import Array, Mask, distinct, offsets, owners
from allstable.support.kernels import helper, kernel

WORD = 62  # the bits of a signed word that Python and Numba treat alike


class Dag(NamedTuple):
    """Edge i runs from `before[i]` to `after[i]`. Those into node v begin at `start[v]`."""

    start: Array
    before: Array
    after: Array

    @property
    def size(self) -> int:
        return len(self.start) - 1


def make_dag(size: int, before: Array, after: Array) -> Dag:
    """Sort the edges and drop repeats."""
    keys = distinct(after.astype(np.int64) << 32 | before)
    after, before = (keys >> 32).astype(np.int32), (keys & 0xFFFFFFFF).astype(np.int32)
    return Dag(offsets(np.bincount(after, minlength=size)), before, after)


def opposite(dag: Dag) -> Dag:
    """The same nodes with every edge turned, so that `before` lists successors."""
    return make_dag(dag.size, dag.after, dag.before)


def induced(dag: Dag, members: Array) -> Dag:
    """The graph on some nodes, numbered anew in the same order."""
    index = np.full(dag.size, -1)
    index[members] = np.arange(len(members))
    before, after = index[dag.before], index[dag.after]
    kept = (before >= 0) & (after >= 0)
    return make_dag(len(members), before[kept], after[kept])


def largest_before(dag: Dag, values: Array) -> Array:
    """For each node, the largest value at it or before it."""
    spread = values.astype(np.int64)
    _spread(dag.before, dag.after, spread)
    return spread


def largest_after(dag: Dag, values: Array) -> Array:
    """For each node, the largest value at it or after it."""
    spread = values.astype(np.int64)
    _spread(dag.after[::-1].copy(), dag.before[::-1].copy(), spread)
    return spread


def with_predecessors(dag: Dag, chosen: Mask) -> Mask:
    return largest_after(dag, chosen) > 0


def with_successors(dag: Dag, chosen: Mask) -> Mask:
    return largest_before(dag, chosen) > 0


def exposed(dag: Dag, closed: Mask) -> Mask:
    """The nodes that could join a closed set next."""
    ready = ~closed
    ready[dag.after[~closed[dag.before]]] = False
    return ready


def after_all(dag: Dag, nodes: Array) -> Mask:
    """The nodes that are at or after every one of these."""
    found = np.ones(dag.size, bool)
    for first in range(0, len(nodes), WORD):
        block = nodes[first : first + WORD]
        reached = np.zeros(dag.size, np.int64)
        reached[block] = 1 << np.arange(len(block))
        _spread_bits(dag.before, dag.after, reached)
        found &= reached == (1 << len(block)) - 1
    return found


def precedes(dag: Dag, firsts: Array, seconds: Array) -> Mask:
    """Whether a path leads from each of some distinct nodes to its own second node."""
    found = np.zeros(len(firsts), bool)
    for first in range(0, len(firsts), WORD):
        interrupts.check()
        block, reached = slice(first, first + WORD), np.zeros(dag.size, np.int64)
        reached[firsts[block]] = bits = 1 << np.arange(len(firsts[block]))
        _spread_bits(dag.before, dag.after, reached)
        found[block] = reached[seconds[block]] & bits
    return found


def reduction(dag: Dag) -> Dag:
    """The fewest edges with the same closed sets. Time is nodes × edges / 62 at worst."""
    needed = np.ones(len(dag.before), bool)
    furthest = np.zeros(dag.size, np.int32)
    np.maximum.at(furthest, dag.before, dag.after)
    reached = np.zeros(dag.size, np.int64)
    for first in range(0, dag.size, WORD):
        _mark_implied(dag, first, int(furthest[first : first + WORD].max()), reached, needed)
    return make_dag(dag.size, dag.before[needed], dag.after[needed])


def trim_closed_set(dag: Dag, closed: Mask, cost: Array, slack: int) -> Mask:
    """Drop nodes from a closed set, the last first, while their total cost stays within slack."""
    lighter = closed.copy()
    _trim(dag, lighter, cost, slack, np.zeros(dag.size, bool))
    return lighter


def depths(dag: Dag) -> Array:
    """The number of edges on the longest path into each node."""
    depth = np.zeros(dag.size, np.int64)
    _deepen(dag, depth)
    return depth


def from_rows(start: Array, before: Array) -> Dag:
    """The graph in which node v has the predecessors `before[start[v]:start[v + 1]]`."""
    return make_dag(len(start) - 1, before, owners(start))


@helper
def count_bits(word: int) -> int:
    word -= (word >> 1) & 0x5555555555555555
    word = (word & 0x3333333333333333) + ((word >> 2) & 0x3333333333333333)
    word = (word + (word >> 4)) & 0x0F0F0F0F0F0F0F0F
    word += word >> 8
    word += word >> 16
    return (word + (word >> 32)) & 0x7F


@kernel
def _spread(sources: Array, targets: Array, values: Array) -> None:
    for edge in range(len(sources)):
        values[targets[edge]] = max(values[targets[edge]], values[sources[edge]])


@kernel
def _spread_bits(sources: Array, targets: Array, words: Array) -> None:
    for edge in range(len(sources)):
        words[targets[edge]] |= words[sources[edge]]


@kernel
def _trim(dag: Dag, closed: Array, cost: Array, slack: int, needed: Array) -> None:
    for node in range(len(closed) - 1, -1, -1):
        if closed[node] and not needed[node] and cost[node] <= slack:
            closed[node] = False
            slack -= cost[node]
        elif closed[node]:
            for edge in range(dag.start[node], dag.start[node + 1]):
                needed[dag.before[edge]] = True


@kernel
def _deepen(dag: Dag, depth: Array) -> None:
    for edge in range(len(dag.before)):
        depth[dag.after[edge]] = max(depth[dag.after[edge]], depth[dag.before[edge]] + 1)


@kernel
def _mark_implied(dag: Dag, first: int, last: int, reached: Array, needed: Array) -> None:
    """Judge the edges that leave one word of nodes. `reached` has a bit for each that is before."""
    for node in range(first, last + 1):
        indirect = direct = 0
        for edge in range(dag.start[node], dag.start[node + 1]):
            if dag.before[edge] >= first:
                indirect |= reached[dag.before[edge]]
        for edge in range(dag.start[node], dag.start[node + 1]):
            bit = dag.before[edge] - first
            if 0 <= bit < WORD:
                direct |= 1 << bit
                needed[edge] = (indirect >> bit) & 1 == 0
        reached[node] = indirect | direct
