"""Every closed set, each once, one step from an earlier one."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from allstable.poset.dag import Dag, opposite
from allstable.support.arrays import NOBODY, Array, Mask, filled
from allstable.support.kernels import helper, kernel

_LARGEST_SLICE = 1 << 20


class Steps(NamedTuple):
    """A slice of the listing. Set i is the latest set of `size[i] - 1` nodes, plus `node[i]`."""

    size: Array
    node: Array


class Search(NamedTuple):
    missing: Array  # how many of each node's predecessors are not in the set
    ready: Array  # nodes as they became exposed; a set may add only those after its own last
    ready_end: Array  # for each size, how much of `ready` is filled
    turn: Array  # for each size, the index in `ready` of the node to add next
    size: Array


def steps(dag: Dag, limit: int | None = None) -> Iterator[Steps]:
    """The first `limit` closed sets after the empty one, in slices that grow."""
    successors = opposite(dag)
    missing = np.diff(dag.start).astype(np.int32)
    ready = np.argsort(missing > 0, kind="stable").astype(np.int32)
    ready_end = filled(dag.size + 1, int(np.count_nonzero(missing == 0)))
    search = Search(missing, ready, ready_end, filled(dag.size + 1, 0), filled(1, 0))
    room, listed = 64, 0
    while listed != limit:
        asked = room if limit is None else min(room, limit - listed)
        found = Steps(np.empty(asked, np.int32), np.empty(asked, np.int32))
        count = _search_on(successors, search, found)
        yield Steps(found.size[:count], found.node[:count])
        if count < asked:
            return
        room, listed = min(8 * room, _LARGEST_SLICE), listed + count


def closed_sets(dag: Dag) -> Iterator[Mask]:
    """Each closed set, the empty one first. One mask is reused: copy it to keep it."""
    closed = np.zeros(dag.size, bool)
    added: list[int] = []
    yield closed
    for found in steps(dag):
        for size, node in zip(found.size.tolist(), found.node.tolist(), strict=True):
            while len(added) >= size:
                closed[added.pop()] = False
            added.append(node)
            closed[node] = True
            yield closed


@helper
def search_on(successors: Dag, search: Search, found: Steps) -> int:
    size, count = search.size[0], 0
    while count < len(found.node) and size != NOBODY:
        turn, end = search.turn[size], search.ready_end[size]
        if turn < end:
            node = search.ready[turn]
            for edge in range(successors.start[node], successors.start[node + 1]):
                later = successors.before[edge]
                search.missing[later] -= 1
                if search.missing[later] == 0:
                    search.ready[end] = later
                    end += 1
            size += 1
            search.turn[size], search.ready_end[size] = turn + 1, end
            found.size[count], found.node[count] = size, node
            count += 1
        else:
            size -= 1
            if size != NOBODY:
                node = search.ready[search.turn[size]]
                for edge in range(successors.start[node], successors.start[node + 1]):
                    search.missing[successors.before[edge]] += 1
                search.turn[size] += 1
    search.size[0] = size
    return count


_search_on = kernel(search_on)
