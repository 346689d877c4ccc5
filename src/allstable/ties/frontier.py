"""The nodes that Dijkstra's search has reached, in a heap that keeps equals in order of arrival."""

from typing import NamedTuple

import numpy as np

from allstable.support.arrays import NOBODY, Array, filled
from allstable.support.kernels import helper

FAR = 2**31 - 1
REACHED, PUSHED, _HEAPED = range(3)


class Frontier(NamedTuple):
    tally: Array  # indexed by the names above
    reached: Array
    distance: Array
    via: Array
    heap: Array  # a distance, and in the low 32 bits an index into `pushed`
    pushed: Array


def make_frontier(nodes: int, arcs: int) -> Frontier:
    return Frontier(
        np.zeros(3, np.int64), filled(nodes, 0), filled(nodes, FAR), filled(nodes, 0),
        np.zeros(arcs + 1, np.int64), filled(arcs + 1, 0),
    )  # fmt: skip


@helper
def begin(frontier: Frontier) -> None:
    for index in range(frontier.tally[REACHED]):
        frontier.distance[frontier.reached[index]] = FAR
    frontier.tally[REACHED] = frontier.tally[PUSHED] = frontier.tally[_HEAPED] = 0


@helper
def reach(frontier: Frontier, node: int, distance: int, via: int) -> None:
    if distance < frontier.distance[node]:
        tally, heap = frontier.tally, frontier.heap
        if frontier.distance[node] == FAR:
            frontier.reached[tally[REACHED]] = node
            tally[REACHED] += 1
        frontier.distance[node], frontier.via[node] = distance, via
        frontier.pushed[tally[PUSHED]] = node
        key, slot = (distance << 32) + tally[PUSHED], tally[_HEAPED]
        tally[PUSHED] += 1
        tally[_HEAPED] += 1
        while slot > 0 and heap[(slot - 1) >> 1] > key:
            heap[slot] = heap[(slot - 1) >> 1]
            slot = (slot - 1) >> 1
        heap[slot] = key


@helper
def nearest(frontier: Frontier) -> int:
    """Take out the nearest node that has not been taken, or give NOBODY."""
    tally, heap = frontier.tally, frontier.heap
    while tally[_HEAPED] > 0:
        tally[_HEAPED] -= 1
        least, size = heap[0], tally[_HEAPED]
        key, slot = heap[size], 0
        while 2 * slot + 1 < size:
            child = 2 * slot + 1
            if child + 1 < size and heap[child + 1] < heap[child]:
                child += 1
            if heap[child] > key:
                break
            heap[slot], slot = heap[child], child
        heap[slot] = key
        node: int = frontier.pushed[least & 0xFFFFFFFF]
        if frontier.distance[node] == least >> 32:
            return node
    return NOBODY
