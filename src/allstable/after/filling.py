"""Filling: as many of the unplaced as possible get a free place that is open to them.

It is one flow, from those agents through the limits. Agents whom every rule treats alike share a
node, so its size does not grow with their number times that of the places.
"""

from dataclasses import replace

import numpy as np

from allstable.model.matching import Matching
from allstable.model.outcome import Outcome
from allstable.support.arrays import NOBODY, Array, spans
from allstable.ties.lottery import Seed, drawn_order


def with_filling(outcome: Outcome, seed: Seed | None) -> Outcome:
    """The emptiest places come first. Where there are too few, the lottery says who gets one."""
    lefts, agents = outcome.profile.left, outcome.unplaced
    agents, places = agents[lefts.capacity[agents] > 0], outcome.free_places("right").nonzero()[0]
    if not (len(agents) and len(places)):
        return Outcome(
            outcome.matching, outcome.method, outcome.is_ours, agents[:0], outcome.amendment
        )
    if seed is not None:
        agents = agents[drawn_order(replace(lefts.agents, names=lefts.agents.named(agents)), seed)]
    left, right = _Filling(outcome, agents, places).pairs()
    profile = outcome.profile.admitting(left, right)
    filled = profile.entries_of(left, right)
    matching = Matching(profile, np.sort(np.append(outcome.entries, filled)))
    return Outcome(matching, outcome.method, outcome.is_ours, filled, outcome.amendment)


class _Filling:
    """The nodes are the limits, the kinds of agent, the agents, the source and the sink."""

    def __init__(self, outcome: Outcome, agents: Array, places: Array) -> None:
        profile, self._agents = outcome.profile, agents
        labels = [each for rule in profile.instance.every_rule for each in rule.kinds_of(agents)]
        _, firsts, kinds = np.unique(
            np.column_stack([0 * agents, *labels]), axis=0, return_index=True, return_inverse=True
        )
        self._kind_of = kinds.ravel()
        # An offer is of a place to a kind, or to one agent who listed it.
        lengths = np.diff(profile.left.lists.start)[agents]
        owner, position = np.repeat(np.arange(len(agents)), lengths), spans(0 * lengths, lengths)
        listed = profile.left.lists.choices[profile.left.lists.start[agents[owner]] + position]
        ranks = profile.left.ranks_at(agents[owner], position)
        self._worst = int(ranks.max(initial=0)) + 1
        kind = np.repeat(np.arange(len(firsts)), len(places))
        left = agents[np.append(firsts[kind], owner)]
        right = np.append(np.tile(places, len(firsts)), listed)
        is_open = np.isin(right, places)
        is_open &= ~profile.season.rules_out(left, right) if profile.season else True
        left, self._offered, self._kinds = left[is_open], right[is_open], len(firsts)
        self._to = np.append(kind, len(firsts) + owner)[is_open]
        self._cost = np.append(np.full(len(kind), self._worst), ranks)[is_open]
        held = [members.agents for members in outcome.members]
        self._limits = profile.instance.limits(*map(np.append, held, (left, self._offered)))
        self._leaf = self._limits.innermost(left, self._offered)
        self._load = self._limits.loads(*held)

    def pairs(self) -> tuple[Array, Array]:
        """Levels are added until all are placed who can be, as a place may have no limit."""
        most, level = len(self._within(None)[0]), 1
        while len((found := self._within(level))[0]) < most:
            level *= 2
        return found

    def _within(self, level: int | None) -> tuple[Array, Array]:
        """With no right agent filled beyond this level; or with `None`, however unevenly."""
        from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

        limits, count, solver = self._limits, len(self._agents), SimpleMinCostFlow()
        size, turn = len(limits.parent), np.arange(count)
        agent, source = size + self._kinds + turn, size + self._kinds + count
        # Evenness and the lottery never conflict, and a step of either outweighs any ranks.
        step = (self._worst + 1) * (min(count, size) + 1)

        def arcs(tail: Array | int, head: Array, room: Array | int, cost: Array | int) -> Array:
            columns = np.broadcast_arrays(tail, head, room, cost)
            added: Array = solver.add_arcs_with_capacity_and_unit_cost(*map(np.array, columns))
            return added

        arcs(source, agent, 1, turn * step)
        as_kind = arcs(agent, size + self._kind_of, 1, 0)
        offers = arcs(size + self._to, self._leaf, count, self._cost)
        room = np.clip(limits.capacity - self._load, 0, count)
        onward = np.where(limits.parent == NOBODY, source + 1, limits.parent)
        if level is not None:  # each further place of a right agent costs more
            load = self._load[: limits.rights]
            units = np.clip(level - load, 0, room[: limits.rights])
            place, room[: limits.rights] = np.repeat(np.arange(limits.rights), units), 0
            arcs(place, onward[place], 1, spans(load, units) * step)
        arcs(np.arange(size), onward, room, 0)
        solver.set_nodes_supplies(np.array([source, source + 1]), np.array([count, -count]))
        status = solver.solve_max_flow_with_min_cost()
        assert status == solver.OPTIMAL, status
        taken = np.repeat(np.arange(len(offers)), solver.flows(offers))
        sharing = np.flatnonzero(solver.flows(as_kind))
        sharing = sharing[np.argsort(self._kind_of[sharing], kind="stable")]
        takers = np.append(sharing, self._to[taken[len(sharing) :]] - self._kinds)
        return self._agents[takers], self._offered[taken]
