"""One step of counting: decide a pivot, and see what the rest falls into.

A closed set either lacks the pivot and all after it, or holds the pivot and all before it. What
is left undecided falls into parts with no edge between them, which can be solved apart.

In a graph with duals (`mirrored.py`), a node's dual is decided with it, the other way. Of two parts
that mirror each other only one is kept, and it is then an ordinary part.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from allstable.poset.dag import WORD, Dag, count_bits
from allstable.support.arrays import NOBODY, Array, filled
from allstable.support.kernels import helper, searching_kernel

# Ancestors and descendants are counted among at most this many words of nodes, evenly spread.
_SAMPLED_WORDS = 16

_INSIDE, _LOOSE, _OUTSIDE, _IMPLIED = 0, 1, 2, 3  # groups; the parts are numbered from 4


class Division(NamedTuple):
    """Each field holds rising node numbers as int32 bytes: compact, and fit for a key."""

    inside: bytes  # in every set
    loose: bytes  # in or out, whatever the others do
    parts: tuple[bytes, ...]
    implied: bytes = b""  # in exactly when their duals are out


def nodes_of(packed: bytes) -> Array:
    return np.frombuffer(packed, np.int32)


class _Scratch(NamedTuple):
    members: Array
    place: Array  # each node's index among the members, or NOBODY
    dual: Array  # of each node, or NOBODY
    mirror: Array  # for each member, its dual's index among them, or NOBODY
    before: Array  # the edges among the members
    after: Array
    words: Array
    below: Array
    above: Array
    group: Array
    root: Array
    sorted: Array  # the members by group, for one division and then the other
    ends: Array  # for each division, the number of groups and then where each ends


class Splitter:
    """Splits sets of nodes that hold every node on a path between two of their own."""

    def __init__(self, dag: Dag, dual: Array) -> None:
        size, edges = dag.size, len(dag.before)
        self._dag = dag
        self._scratch = _Scratch(
            members=filled(size, 0), place=filled(size, NOBODY),
            dual=dual.astype(np.int32), mirror=filled(size, 0),
            before=filled(edges, 0), after=filled(edges, 0), words=np.zeros(size, np.int64),
            below=np.zeros(size, np.int64), above=np.zeros(size, np.int64),
            group=filled(size, 0), root=filled(size, 0),
            sorted=filled(2 * size, 0), ends=filled(2 * size + 12, 0),
        )  # fmt: skip

    def whole(self) -> Division:
        """The graph's own parts, with nothing decided."""
        return self._divide(np.arange(self._dag.size, dtype=np.int32).tobytes(), False)[0]

    def split(self, part: bytes) -> tuple[Division, Division]:
        """A part without its pivot, and with it."""
        return self._divide(part, True)

    def _divide(self, part: bytes, pivoting: bool) -> tuple[Division, Division]:
        scratch, size = self._scratch, len(part) // 4
        scratch.members[:size] = nodes_of(part)
        ends = scratch.ends[: _divide(self._dag, scratch, size, pivoting)].tolist()
        packed = scratch.sorted[: 2 * size].tobytes()
        middle = ends[0] + 1
        return (
            _unpack(packed, ends[1:middle], 0),
            _unpack(packed, ends[middle + 1 :], size),
        )


def _unpack(packed: bytes, ends: list[int], first: int) -> Division:
    inside, loose, _, implied, *parts = [packed[4 * a : 4 * b] for a, b in pairwise([first, *ends])]
    return Division(inside, loose, tuple(parts), implied)


@searching_kernel
def _divide(dag: Dag, scratch: _Scratch, size: int, pivoting: bool) -> int:
    edges = _gather_edges(dag, scratch, size)
    pivot = _best_pivot(scratch, size, edges) if pivoting else NOBODY
    written = 0
    for branch in range(2):
        for member in range(size):
            scratch.group[member] = _LOOSE
        if pivoting and branch == 0:
            scratch.group[pivot] = _OUTSIDE
            for edge in range(edges):
                if scratch.group[scratch.before[edge]] == _OUTSIDE:
                    scratch.group[scratch.after[edge]] = _OUTSIDE
        elif pivoting:
            scratch.group[pivot] = _INSIDE
            for edge in range(edges - 1, -1, -1):
                if scratch.group[scratch.after[edge]] == _INSIDE:
                    scratch.group[scratch.before[edge]] = _INSIDE
        for member in range(size):
            if scratch.mirror[member] != NOBODY and scratch.group[member] != _LOOSE:
                scratch.group[scratch.mirror[member]] = _INSIDE + _OUTSIDE - scratch.group[member]
        groups = _find_parts(scratch, size, edges)
        scratch.ends[written] = groups
        _sort_by_group(scratch, size, branch * size, scratch.ends[written + 1 :], groups)
        written += groups + 1
    return written


@helper
def _gather_edges(dag: Dag, scratch: _Scratch, size: int) -> int:
    edges = 0
    for member in range(size):
        node = scratch.members[member]
        scratch.place[node] = member
        for edge in range(dag.start[node], dag.start[node + 1]):
            if scratch.place[dag.before[edge]] != NOBODY:
                scratch.before[edges] = scratch.place[dag.before[edge]]
                scratch.after[edges] = member
                edges += 1
    for member in range(size):
        dual = scratch.dual[scratch.members[member]]
        scratch.mirror[member] = NOBODY if dual == NOBODY else scratch.place[dual]
    for member in range(size):
        scratch.place[scratch.members[member]] = NOBODY
    return edges


@helper
def _best_pivot(scratch: _Scratch, size: int, edges: int) -> int:
    """The member with the most ancestors × descendants, which decides the most either way."""
    stride = (size - 1) // (WORD * _SAMPLED_WORDS) + 1
    _count_reach(scratch, scratch.before, scratch.after, size, edges, stride, 1, scratch.below)
    _count_reach(scratch, scratch.after, scratch.before, size, edges, stride, -1, scratch.above)
    best = score = 0
    for member in range(size):
        decided = scratch.below[member] * scratch.above[member]
        # Equals go by a fixed, scattered order: the same parts recur, and a long zigzag is halved.
        node, rival = scratch.members[member], scratch.members[best]
        if decided > score or (decided == score and node & -node > rival & -rival):
            best, score = member, decided
    return best


@helper
def _count_reach(
    scratch: _Scratch, sources: Array, targets: Array,
    size: int, edges: int, stride: int, direction: int, reach: Array,
) -> None:  # fmt: skip
    """Count, for each member, the sampled members from which a path leads to it."""
    words = scratch.words
    for member in range(size):
        reach[member] = 0
    for first in range(0, size, WORD * stride):
        for member in range(size):
            words[member] = 0
        for bit in range(min(WORD, (size - first - 1) // stride + 1)):
            words[first + bit * stride] = 1 << bit
        for step in range(edges):
            edge = step if direction == 1 else edges - 1 - step
            words[targets[edge]] |= words[sources[edge]]
        for member in range(size):
            reach[member] += count_bits(words[member])


@helper
def _find_parts(scratch: _Scratch, size: int, edges: int) -> int:
    """Number the connected parts of two or more undecided members. Return the number of groups."""
    group, root = scratch.group, scratch.root
    for member in range(size):
        root[member] = member
    for edge in range(edges):
        if group[scratch.before[edge]] == _LOOSE and group[scratch.after[edge]] == _LOOSE:
            one, other = _root_of(root, scratch.before[edge]), _root_of(root, scratch.after[edge])
            root[max(one, other)] = min(one, other)
    groups = _IMPLIED + 1
    for member in range(size):
        first, mirror = _root_of(root, member), scratch.mirror[member]
        if mirror != NOBODY and group[member] == _LOOSE and _root_of(root, mirror) < first:
            group[member] = _IMPLIED
        if first != member:
            if group[first] == _LOOSE:
                group[first] = groups
                groups += 1
            group[member] = group[first]
    return groups


@helper
def _root_of(root: Array, member: int) -> int:
    while root[member] != member:
        root[member] = root[root[member]]
        member = root[member]
    return member


@helper
def _sort_by_group(scratch: _Scratch, size: int, first: int, ends: Array, groups: int) -> None:
    for group in range(groups):
        ends[group] = 0
    for member in range(size):
        ends[scratch.group[member]] += 1
    for group in range(groups):
        ends[group], first = first, first + ends[group]
    for member in range(size):
        scratch.sorted[ends[scratch.group[member]]] = scratch.members[member]
        ends[scratch.group[member]] += 1
