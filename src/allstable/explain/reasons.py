"""Why agents got nothing better: one, with who would have to move, or all of a side at once."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from allstable.core.tables import entries_of
from allstable.explain.explanation import Explanation, MissedChoice, Move
from allstable.given.side import Name, SideName
from allstable.model.graph import Graph
from allstable.model.loads import Loads
from allstable.model.profile import Profile
from allstable.poset.dag import with_predecessors, with_successors
from allstable.support.arrays import NOBODY, Array, Mask, offsets, spans

_REASONS = np.array(
    ["not-listed", "no-places", "full", "lost-tie", "blocking", "closed", "needed"], object
)
_NOT_LISTED, _NO_PLACES, _FULL, _LOST_TIE, _BLOCKING, _CLOSED, _NEEDED = range(len(_REASONS))


class _Standing:
    """What everyone holds in one matching."""

    def __init__(self, profile: Profile, entries: Array, closed: Mask | None) -> None:
        self.profile, self.entries, self.closed = profile, entries, closed
        self.members = profile.members(entries)
        self.loads = profile.loads(entries) if profile.rules else None

    @cached_property
    def prioritised(self) -> "_Standing":
        """The same pairs, on lists with only the ties that the priorities left."""
        left, right = self.profile.undecided
        profile = replace(self.profile, left=left, right=right)
        return _Standing(profile, self.entries, self.closed)


# The last matching explained in each graph, so that explaining every agent takes linear time.
_last: WeakKeyDictionary[Graph, _Standing] = WeakKeyDictionary()


def _standing(graph: Graph, entries: Array) -> _Standing:
    if (standing := _last.get(graph)) is None or standing.entries is not entries:
        standing = _last[graph] = _Standing(graph.profile, entries, graph.closed_set(entries))
    return standing


def explain(
    graph: Graph, entries: Array, name: Name, side: SideName, restricted: bool
) -> Explanation:
    profile, standing = graph.profile, _standing(graph, entries)
    own, other = profile.sides(side)
    agent = own.agents.index(name)
    mine, theirs = standing.members if side == "left" else standing.members[::-1]
    held = mine.of(agent)
    closed_for = int(standing.loads.closed_for[agent]) if standing.loads and side == "right" else 0
    wanted = 0 if closed_for else mine.wanted[agent]
    missed = _Missed(graph, standing, side, np.array([agent]), np.array([wanted]))
    is_shared = side == "right" and profile.rules and profile.rules.supervisors
    choices = [
        replace(choice, moves=_moves(graph, standing.closed, pair, agent, side))
        if standing.closed is not None and choice.possible
        else choice
        for choice, pair in zip(missed.choices(), missed.pairs.tolist(), strict=True)
        if not (is_shared and choice.reason == "not-listed")  # one who applied to another project
    ]
    return Explanation(
        agent=own.agents.names[agent],
        side=side,
        capacity=int(own.capacity[agent]),
        partners=tuple(other.agents.named(theirs.agents[held])),
        ranks=tuple(mine.ranks[held].tolist()),
        listed=len(own.lists.of(agent)),
        choices=tuple(choices),
        in_lattice=standing.closed is not None,
        restricted=restricted,
        ties=profile.tie_breaking,
        stability=graph.stability,
        rules=str(profile.rules or ""),
        closed_for=closed_for,
        nouns=(profile.left.agents.kind, profile.right.agents.kind),
    )


def missed_by_each(
    graph: Graph, entries: Array, most: int
) -> Iterator[tuple[list[MissedChoice], bool]]:
    """For each left agent, what it missed among its first `most`, and whether its list goes on."""
    standing = _standing(graph, entries)
    wanted = standing.members[0].wanted
    missed = _Missed(graph, standing, "left", np.arange(len(wanted)), np.minimum(wanted, most))
    choices = missed.choices()
    cuts = offsets(np.bincount(missed.agents, minlength=len(wanted))).tolist()
    for (first, last), goes_on in zip(pairwise(cuts), (wanted > most).tolist(), strict=True):
        yield choices[first:last], goes_on


class _Missed:
    """The choices at the heads of some agents' lists that they do not hold, and why, as columns."""

    def __init__(
        self, graph: Graph, standing: _Standing, side: SideName, agents: Array, lengths: Array
    ) -> None:
        profile, self._standing, self._judge = graph.profile, standing, int(side == "left")
        own, self._other = profile.sides(side)
        agents, positions = np.repeat(agents, lengths), spans(0 * lengths, lengths)
        chosen = own.lists.choices[own.lists.start[agents] + positions].astype(np.int64)
        entries = entries_of(profile.tables, *((agents, chosen)[:: 1 if side == "left" else -1]))
        lacks = np.searchsorted(standing.entries, entries) == np.searchsorted(
            standing.entries, entries, side="right"
        )
        self.agents, self._chosen, self._entries = agents[lacks], chosen[lacks], entries[lacks]
        self._ranks = own.ranks_at(self.agents, positions[lacks])
        self.pairs = graph.pairs.find(self._entries)
        self._judge_by_places()
        if standing.loads:
            self._judge_by_rules(standing.loads)

    def _judge_by_places(self) -> None:
        theirs, chosen = self._standing.members[self._judge], self._chosen
        rank, cutoff = self._their_ranks(self._standing, self._judge), theirs.cutoff[chosen]
        self._capacity = theirs.side.capacity[chosen].astype(np.int64)
        self._reason = np.select(
            [rank == NOBODY, self._capacity == 0, rank < cutoff, rank == cutoff],
            [_NOT_LISTED, _NO_PLACES, _BLOCKING, _LOST_TIE],
            _FULL,
        )
        is_full = (theirs.held[chosen] >= self._capacity) & (self._capacity > 0)
        self._their_rank, self._cutoff = rank, np.where(is_full, cutoff, NOBODY)
        self._limit, self._reached = np.full((2, len(chosen)), NOBODY)
        self._by_priority = np.zeros(len(chosen), bool)
        if self._has_priorities:
            refined = self._standing.prioritised
            refined_cutoff = refined.members[self._judge].cutoff[chosen]
            self._by_priority = self._their_ranks(refined, self._judge) > refined_cutoff

    def _judge_by_rules(self, loads: Loads) -> None:
        """The right side's answer to each pair that its left agent wants."""
        standing, profile = self._standing, self._standing.profile
        contested = (_FULL, _LOST_TIE, _BLOCKING) if self._judge else (_BLOCKING,)
        at = np.flatnonzero(np.isin(self._reason, contested))
        left, right = profile.members(self._entries[at])
        minimum = loads.closed_for[right.agents]
        limit, cutoff, accepts = loads.answers(left.agents, right.agents, right.ranks)
        self._reason[at] = np.select(
            [minimum > 0, accepts, limit == NOBODY, right.ranks == cutoff],
            [_CLOSED, _BLOCKING, _NEEDED, _LOST_TIE],
            _FULL,
        )
        shut, full = minimum > 0, np.isin(self._reason[at], (_FULL, _LOST_TIE))
        self._cutoff[at[shut]], self._capacity[at[shut]] = NOBODY, minimum[shut]
        if standing.closed is not None and profile.closed_with is not None:
            self._reached[at[shut]] = profile.closed_with[right.agents[shut]]
        self._their_rank[at[full]], self._cutoff[at[full]] = right.ranks[full], cutoff[full]
        self._limit[at[full]] = limit[full]
        self._capacity[at[full]] = loads.limits.capacity[limit[full]]
        if self._has_priorities and (refined := standing.prioritised.loads):
            ranks = self._their_ranks(standing.prioritised, 1)[at]
            self._by_priority[at] = ranks > refined.answers(left.agents, right.agents, ranks).cutoff

    @property
    def _has_priorities(self) -> bool:
        record = self._standing.profile.tie_breaking
        return bool(record and record.priority)

    def _their_ranks(self, standing: _Standing, judge: int) -> Array:
        ranks, mutual = np.full(len(self._entries), NOBODY), self._entries != NOBODY
        ranks[mutual] = standing.profile.members(self._entries[mutual])[judge].ranks
        return ranks

    def choices(self) -> list[MissedChoice]:
        """Without their moves."""
        profile, is_ours = self._standing.profile, self._standing.closed is not None
        rule = profile.tie_breaking.rule if profile.tie_breaking else None
        settled = np.where(self._by_priority, "priority", np.array(rule, object))
        settled[(self._reason != _LOST_TIE) | (not is_ours)] = None
        limits: dict[int, tuple[str, Name]] = {}
        for limit in np.unique(self._limit).tolist():
            kind = profile.limits.kind(limit) if profile.limits else "places"
            name = profile.limits.name(limit) if profile.limits and kind != "places" else None
            limits[limit] = kind, name
        columns = zip(
            self._other.agents.named(self._chosen), self._ranks.tolist(),
            _REASONS[self._reason].tolist(), _or_none(self._their_rank), _or_none(self._cutoff),
            self._capacity.tolist(), (self.pairs != NOBODY).tolist(), settled.tolist(),
            self._limit.tolist(), _or_none(self._reached), strict=True,
        )  # fmt: skip
        return [
            MissedChoice(
                name, rank, reason, theirs, cutoff, capacity, possible if is_ours else None, (),
                settler, *limits[limit], reached,
            )
            for name, rank, reason, theirs, cutoff, capacity, possible, settler, limit, reached
            in columns
        ]  # fmt: skip


def _or_none(numbers: Array) -> list[Any]:
    return [None if each == NOBODY else each for each in numbers.tolist()]


def _moves(graph: Graph, closed: Mask, pair: int, agent: int, side: SideName) -> tuple[Move, ...]:
    """Who else moves on the way to the nearest matching that holds a stable pair."""
    rotations = np.arange(graph.size)
    nearest = closed | with_predecessors(graph.lean, rotations == graph.pairs.maker[pair])
    nearest &= ~with_successors(graph.lean, rotations == graph.pairs.breaker[pair])
    now, then = graph.holds(closed), graph.holds(nearest)
    own, other = graph.profile.sides(side)
    mine, theirs = graph.members if side == "left" else graph.members[::-1]
    changes: dict[int, tuple[list[Name], list[Name]]] = {}
    for changed in np.flatnonzero((now != then) & (mine.agents != agent)).tolist():
        loses, gains = changes.setdefault(int(mine.agents[changed]), ([], []))
        (loses if now[changed] else gains).append(other.agents.names[theirs.agents[changed]])
    return tuple(
        Move(own.agents.names[mover], tuple(loses), tuple(gains))
        for mover, (loses, gains) in sorted(changes.items())
    )
