"""A set of matchings as the flows in a network, narrowed by one objective after another."""

from copy import copy
from typing import NamedTuple, Self

import numpy as np

from allstable.core.quotas import sums_within
from allstable.core.tables import agents_of
from allstable.model.profile import Profile
from allstable.poset.contract import strong_components
from allstable.poset.dag import make_dag
from allstable.support import interrupts
from allstable.support.arrays import NOBODY, Array, Mask, filled, offsets, spans
from allstable.support.kernels import kernel
from allstable.ties.network import Network

ARCS_PER_SECOND = 1_100_000


class Tree(NamedTuple):
    """The right side's limits, through which its flow goes on to the sink."""

    leaf: Array  # for each pair
    parent: Array
    least: Array
    most: Array
    place: Array  # for each pair, the limit that is its right agent's own


def tree_of(profile: Profile, network: Network, most: Array, least: Array | None = None) -> Tree:
    """The limits of a market with rules, with these bounds for the right agents."""
    limits = profile.limits
    assert limits
    left, right = agents_of(profile.tables, network.entry[: network.pairs])
    leaf = limits.innermost(left, right)
    most = np.minimum(profile.room(most), network.lefts)
    lower = np.zeros_like(most)
    lower[: limits.rights] = 0 if least is None else least
    # Limits are numbered by their first pairs, so that the order of a file's rows plays no part.
    first, around = np.full(len(most), network.pairs), leaf
    pairs = np.arange(network.pairs)
    while len(around):
        np.minimum.at(first, around, pairs)
        pairs, around = (
            each[limits.parent[around] != NOBODY] for each in (pairs, limits.parent[around])
        )
    order = np.argsort(first, kind="stable")
    number = np.append(np.argsort(order), NOBODY)
    return Tree(
        number[leaf], number[limits.parent[order]], lower[order], most[order], number[right]
    )


class Flows:
    """The matchings within some bounds, stable or not, of which `matched` is one.

    There is an arc for each pair, and then one for each agent or limit: from the source to a left
    agent, or on towards the sink. `effort` is the work so far, as about so many seconds.
    """

    def __init__(self, network: Network, matched: Mask, tree: Tree | None = None) -> None:
        lefts, self._pairs = network.lefts, network.pairs
        places = network.capacity[lefts:]
        own = network.other[: self._pairs] - lefts
        leaf, parent, least, most, place = tree or Tree(
            own, filled(len(places), NOBODY), 0 * places, places, own
        )
        self._node = np.arange(len(network.capacity))  # of each of the network's agents
        self._node[own + lefts], self._least = lefts + place, np.append(filled(lefts, 0), least)
        self._source, self._sink = lefts + len(parent), lefts + len(parent) + 1
        onward = np.where(parent == NOBODY, self._sink, lefts + parent)
        owner, nodes = network.owner[: self._pairs], np.arange(self._source)
        self._tail = np.concatenate(
            [owner, filled(lefts, self._source), nodes[lefts:]], dtype=np.int32
        )
        self._head = np.concatenate([lefts + leaf, nodes[:lefts], onward], dtype=np.int32)
        load = sums_within(parent, np.bincount(leaf[matched], minlength=len(parent)))
        # A limit's flow is counted from its least.
        self._flow = np.concatenate(
            [matched, np.bincount(owner[matched], minlength=lefts), load - least]
        )
        self._high = np.concatenate(
            [filled(self._pairs, 1), network.capacity[:lefts], most - least]
        )
        self._open = np.arange(len(self._high))  # the arcs whose flow may yet change
        self._minimised: Array | None = None  # a cost that the bounds do not yet hold at its least
        self.effort, self._per_arc = 0.0, network.slowness / ARCS_PER_SECOND

    @property
    def matched(self) -> Mask:
        return self._flow[: self._pairs] > 0

    def keep(self, pairs: Mask, agents: Mask) -> Self:
        """Fix these pairs as they are, in or out, and the number of these agents' partners."""
        self._open = self._open[self._beside_arcs(np.append(pairs, agents))[self._open] == 0]
        return self

    def place_most(self) -> None:
        """This comes first: all that follows keeps the number of pairs."""
        from ortools.graph.python.max_flow import SimpleMaxFlow

        solver, (arcs, signs, tail, head) = SimpleMaxFlow(), self._residual()
        room = np.where(signs > 0, (self._high - self._flow)[arcs], self._flow[arcs])
        added = solver.add_arcs_with_capacity(tail, head, room)
        status = solver.solve(self._source, self._sink)
        assert status == solver.OPTIMAL, status
        if solver.optimal_flow():
            np.add.at(self._flow, arcs, signs * solver.flows(added))
        self.effort += len(arcs) / 4 * self._per_arc

    def minimise(self, cost: Array) -> None:
        """Keep the matchings with the least sum of whole costs, given for the pairs."""
        self._narrow()
        cost = self._beside_arcs(cost)
        self.effort += (300 + len(cost) / 100) * self._per_arc
        if cost[self._open].any():
            self._solve(cost)
            self._minimised = cost

    def level(self, agents: Array, base: Array) -> None:
        """Keep those with the least sum of the squares of these agents' numbers of partners.

        Each one's arc gives way to arcs for one partner, which cost more and more.
        """
        self._narrow()
        agents, degree = np.unique(agents, return_counts=True)
        arcs = self._pairs + self._node[agents]
        units = np.minimum(self._high[arcs], degree) * np.isin(arcs, self._open)
        old, turn = np.repeat(arcs, units), spans(0 * units, units)
        cost = np.repeat(base[agents] + self._least[self._node[agents]], units) + turn
        new = len(self._high) + np.arange(len(old))
        self._tail, self._head = (np.append(it, it[old]) for it in (self._tail, self._head))
        self._flow = np.append(self._flow, turn < self._flow[old])
        self._high = np.append(self._high, filled(len(old), 1))
        self._open = np.append(np.setdiff1d(self._open, arcs), new)
        self.minimise(np.append(np.zeros(len(self._high) - len(old), np.int64), cost))

    def _beside_arcs(self, first: Array) -> Array:
        return np.append(first, np.zeros(len(self._high) - len(first), np.int64))

    def avoid(self, pairs: Mask) -> bool:
        """Keep the matchings without these pairs if there are any, and say whether there are."""
        self._narrow()
        if (self.matched & pairs).any():
            trial = copy(self)
            trial.minimise(pairs)
            self.effort = trial.effort
            if (trial.matched & pairs).any():
                return False
            self._flow = trial._flow
        self.keep(pairs, np.zeros(self._source, bool))
        return True

    def _solve(self, cost: Array) -> None:
        from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

        interrupts.check()
        solver, arcs = SimpleMinCostFlow(), self._open
        size, tail, head = _renumbered(self._tail[arcs], self._head[arcs])
        added = solver.add_arcs_with_capacity_and_unit_cost(
            tail, head, self._high[arcs], cost[arcs]
        )
        supply = np.bincount(tail, self._flow[arcs], size) - np.bincount(
            head, self._flow[arcs], size
        )
        solver.set_nodes_supplies(np.arange(size), supply.astype(np.int64))
        status = solver.solve()
        assert status == solver.OPTIMAL, status
        self._flow = self._flow.copy()
        self._flow[arcs] = solver.flows(added)
        self.effort += len(arcs) * self._per_arc

    def _narrow(self) -> None:
        """Close each arc that lies on no cycle, of no cost, along which flow can be sent."""
        arcs, signs, tail, head = self._residual()
        size, tail, head = _renumbered(tail, head)
        if self._minimised is not None:
            cost = signs * self._minimised[arcs]
            potential = _potentials(size, tail, head, cost)
            free = cost + potential[tail] == potential[head]
            arcs, tail, head, self._minimised = arcs[free], tail[free], head[free], None
        component = strong_components(make_dag(size, tail, head))
        is_open = np.zeros(len(self._flow), bool)
        is_open[arcs[component[tail] == component[head]]] = True
        self._open = np.flatnonzero(is_open)

    def _residual(self) -> tuple[Array, Array, Array, Array]:
        """Each way to change the flow on an open arc: the arc, 1 or -1, a tail and a head."""
        flow = self._flow[self._open]
        up, down = self._open[flow < self._high[self._open]], self._open[flow > 0]
        return (
            np.append(up, down),
            np.repeat([1, -1], [len(up), len(down)]),
            np.append(self._tail[up], self._head[down]),
            np.append(self._head[up], self._tail[down]),
        )


def _renumbered(tail: Array, head: Array) -> tuple[int, Array, Array]:
    """The number of nodes that these arcs touch, and the arcs between them."""
    used = np.zeros(max(tail.max(initial=0), head.max(initial=0)) + 1, bool)
    used[tail] = used[head] = True
    number = np.cumsum(used, dtype=np.int32) - 1
    return int(number[-1]) + 1, number[tail], number[head]


class _Arcs(NamedTuple):
    start: Array
    head: Array
    cost: Array


def _potentials(size: int, tail: Array, head: Array, cost: Array) -> Array:
    """The least cost of a path to each node, from anywhere. No cycle may have a negative cost."""
    order, potential = np.argsort(tail), np.zeros(size, np.int64)
    arcs = _Arcs(offsets(np.bincount(tail, minlength=size)), head[order], cost[order])
    _bellman_ford(arcs, potential, np.arange(size), filled(size, 1))
    return potential


@kernel
def _bellman_ford(arcs: _Arcs, potential: Array, ring: Array, waits: Array) -> None:
    first, end = 0, len(ring)
    while first < end:
        node = ring[first % len(ring)]
        first, waits[node] = first + 1, 0
        for arc in range(arcs.start[node], arcs.start[node + 1]):
            head = arcs.head[arc]
            if potential[node] + arcs.cost[arc] < potential[head]:
                potential[head] = potential[node] + arcs.cost[arc]
                if not waits[head]:
                    ring[end % len(ring)], waits[head] = head, 1
                    end += 1
