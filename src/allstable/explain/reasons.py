"""Why agents got nothing better: one, with who would have to move, or all of a side at once."""

from dataclasses import replace
from typing import Any, get_args
from weakref import WeakKeyDictionary

import numpy as np

from allstable.explain.explanation import Explanation, MissedChoice, Move, Reason
from allstable.given.said import UNLISTED
from allstable.given.side import Name, SideName
from allstable.model.graph import Graph
from allstable.model.loads import Loads
from allstable.model.matching import Matching
from allstable.model.outcome import Outcome
from allstable.poset.dag import with_predecessors, with_successors
from allstable.rules.season import Season
from allstable.support.arrays import NOBODY, Array, Mask, spans

_REASONS = np.array(get_args(Reason), object)
(
    NOT_LISTED, NO_PLACES, FULL, LOST_TIE, BLOCKING, CLOSED, NEEDED,
    WITHDRAWN, CANCELLED, BARRED, NOT_OPEN, FIXED, KEPT, UNMOVED,
) = range(len(_REASONS))  # fmt: skip

# The last matching explained in each graph, so that explaining every agent takes linear time.
_last: WeakKeyDictionary[Graph, tuple[Outcome, Mask | None]] = WeakKeyDictionary()


def _standing(graph: Graph, entries: Array) -> tuple[Outcome, Mask | None]:
    """With its closed set, if the graph has it."""
    if graph not in _last or _last[graph][0].entries is not entries:
        closed = graph.closed_set(entries)
        _last[graph] = Outcome(Matching(graph.profile, entries), is_ours=closed is not None), closed
    return _last[graph]


def explain(
    graph: Graph, entries: Array, name: Name, side: SideName, restricted: bool
) -> Explanation:
    outcome, closed = _standing(graph, entries)
    found = explain_outcome(outcome, name, side, None if closed is None else (graph, closed))
    return replace(found, restricted=restricted, stability=graph.stability)


def explain_outcome(
    outcome: Outcome, name: Name, side: SideName, place: tuple[Graph, Mask] | None = None
) -> Explanation:
    """From the lists alone, unless its `place` in a lattice is given."""
    profile = outcome.profile
    own, other = profile.sides(side)
    agent = own.agents.index(name)
    mine, theirs = outcome.halves(side)
    held = mine.of(agent)
    closed_for = int(outcome.loads.closed_for[agent]) if outcome.loads and side == "right" else 0
    is_absent = bool(outcome.is_absent(side)[agent])
    wanted = 0 if closed_for or is_absent else mine.wanted[agent]
    misses = Misses(outcome, side, np.array([agent]), np.array([wanted]))
    is_shared = side == "right" and profile.rules and profile.rules.supervisors
    choices = []
    pairs = place[0].pairs.find(misses.entries) if place else misses.entries
    for choice, pair in zip(misses.choices(), pairs.tolist(), strict=True):
        if is_shared and choice.reason == "not-listed":  # one who applied to another project
            continue
        if place:
            moves = () if pair == NOBODY else _moves(*place, pair, agent, side)
            choice = replace(choice, possible=pair != NOBODY, moves=moves)
        choices.append(choice)
    is_ranked = side == "left" or own.has_own_lists
    numbers = own.numbers_of(np.array(agent), own.ranks_of(agent))
    is_filled = np.isin(outcome.matching._in_order[held], outcome.filled)
    return Explanation(
        agent=own.agents.names[agent],
        side=side,
        capacity=int(own.capacity[agent]),
        partners=tuple(other.agents.named(theirs.agents[held])),
        ranks=tuple(mine.ranks[held].tolist()),
        listed=len(own.lists.of(agent)),
        choices=tuple(choices),
        in_lattice=place is not None,
        restricted=False,
        ties=profile.tie_breaking,
        rules=str(profile.rules or ""),
        closed_for=closed_for,
        nouns=(profile.left.agents.kind, profile.right.agents.kind),
        numbers=tuple(mine.numbers[held].tolist()) if is_ranked else None,
        struck=tuple((each.number, each.name) for each in own.said.struck.get(agent, ())),
        added=int(np.count_nonzero(numbers == UNLISTED)),
        lost_to_lottery=outcome.against_lottery[1] if outcome.against_lottery else 0,
        is_absent=is_absent,
        fixed=tuple(other.agents.named(theirs.agents[held[mine.stakes[held] == 0]])),
        filled=tuple(other.agents.named(theirs.agents[held[is_filled]])),
        after=("amending",) * bool(outcome.amendment) + ("filling",) * bool(len(outcome.filled)),
        has_season=profile.season is not None,
    )


class Misses:
    """The choices at the heads of some agents' lists that they do not hold, and why, as columns.

    `limit` is the smallest full one where a rule has a say, and `capacity` and `cutoff` are its.
    The reasons are those before any filling.
    """

    def __init__(self, outcome: Outcome, side: SideName, agents: Array, lengths: Array) -> None:
        profile, self._outcome, self._judge = outcome.profile, outcome.unfilled, int(side == "left")
        self._own, self._other = own, _ = profile.sides(side)
        agents, positions = np.repeat(agents, lengths), spans(0 * lengths, lengths)
        chosen = own.lists.choices[own.lists.start[agents] + positions].astype(np.int64)
        entries = profile.entries_of(*((agents, chosen)[:: 1 if side == "left" else -1]))
        lacks = np.searchsorted(outcome.entries, entries) == np.searchsorted(
            outcome.entries, entries, side="right"
        )
        self.agents, self.chosen, self.entries = agents[lacks], chosen[lacks], entries[lacks]
        self.ranks = own.ranks_at(self.agents, positions[lacks])
        self._judge_by_places()
        if self._outcome.loads:
            self._judge_by_rules(self._outcome.loads)
        if profile.season:
            self._judge_by_season(profile.season)
        if outcome.amendment:
            self._excuse_blocking()

    def _judge_by_places(self) -> None:
        theirs, chosen = self._outcome.members[self._judge], self.chosen
        rank, cutoff = self._their_ranks(self._outcome, self._judge), theirs.cutoff[chosen]
        self.capacity = theirs.side.capacity[chosen].astype(np.int64)
        self.reason = np.select(
            [rank == NOBODY, self.capacity == 0, rank < cutoff, rank == cutoff],
            [NOT_LISTED, NO_PLACES, BLOCKING, LOST_TIE],
            FULL,
        )
        self._has_room = theirs.held[chosen] < self.capacity
        is_full = ~self._has_room & (self.capacity > 0)
        self.their_rank, self.cutoff = rank, np.where(is_full, cutoff, NOBODY)
        self.limit, self._reached = np.full((2, len(chosen)), NOBODY)
        self._by_priority = np.zeros(len(chosen), bool)
        if self._has_priorities:
            refined = self._outcome.prioritised
            refined_cutoff = refined.members[self._judge].cutoff[chosen]
            self._by_priority = self._their_ranks(refined, self._judge) > refined_cutoff

    def _judge_by_rules(self, loads: Loads) -> None:
        """The right side's answer to each pair that its left agent wants."""
        outcome, profile = self._outcome, self._outcome.profile
        contested = (FULL, LOST_TIE, BLOCKING) if self._judge else (BLOCKING,)
        at = np.flatnonzero(np.isin(self.reason, contested))
        left, right = profile.members(self.entries[at])
        minimum = loads.closed_for[right.agents]
        limit, cutoff, accepts = loads.answers(left.agents, right.agents, right.ranks)
        self.reason[at] = np.select(
            [minimum > 0, accepts, limit == NOBODY, right.ranks == cutoff],
            [CLOSED, BLOCKING, NEEDED, LOST_TIE],
            FULL,
        )
        if outcome.amendment:
            self.reason[at[accepts & (limit != NOBODY) & (minimum == 0)]] = KEPT
        shut, full = minimum > 0, np.isin(self.reason[at], (FULL, LOST_TIE, KEPT))
        self.cutoff[at[shut]], self.capacity[at[shut]] = NOBODY, minimum[shut]
        if profile.closed_with is not None and outcome.is_ours:
            self._reached[at[shut]] = profile.closed_with[right.agents[shut]]
        self.their_rank[at[full]], self.cutoff[at[full]] = right.ranks[full], cutoff[full]
        self.limit[at[full]] = limit[full]
        self.capacity[at[full]] = loads.limits.capacity[limit[full]]
        if self._has_priorities and (refined := outcome.prioritised.loads):
            ranks = self._their_ranks(outcome.prioritised, 1)[at]
            self._by_priority[at] = ranks > refined.answers(left.agents, right.agents, ranks).cutoff

    def _judge_by_season(self, season: Season) -> None:
        causes = season.causes(*((self.chosen, self.agents)[:: -1 if self._judge else 1]))
        for at, rule in enumerate(season.each):
            self.reason[causes == at] = get_args(Reason).index(rule.reason)

    def _excuse_blocking(self) -> None:
        """An amendment moves nobody out, and may move nobody up."""
        outcome, is_blocking = self._outcome, self.reason == BLOCKING
        left, right = (self.agents, self.chosen)[:: 1 if self._judge else -1]
        self.reason[is_blocking] = UNMOVED
        if outcome.loads:
            self.reason[is_blocking & outcome.loads.is_needed[left]] = NEEDED
        else:
            rights = outcome.members[1]
            self.reason[is_blocking & (rights.held >= rights.side.capacity)[right]] = KEPT

    @property
    def fixed(self) -> Array:
        """How many fixed pairs the `limit` holds, or else the choice."""
        profile = self._outcome.profile
        own = np.bincount(
            profile.agents_of(profile.fixed)[self._judge], minlength=len(self._other.agents)
        )
        return np.where(self.limit == NOBODY, own[self.chosen], profile.fixed_loads[self.limit])

    @property
    def _has_priorities(self) -> bool:
        record = self._outcome.profile.tie_breaking
        return bool(record and record.priority)

    def _their_ranks(self, outcome: Outcome, judge: int) -> Array:
        ranks, mutual = np.full(len(self.entries), NOBODY), self.entries != NOBODY
        ranks[mutual] = outcome.profile.members(self.entries[mutual])[judge].ranks
        return np.where(ranks > 0, ranks, NOBODY)  # a pair that was once filled is not listed

    def their_numbers(self) -> Array:
        """Which choice the agent is for each of these, or NOBODY if not on its list."""
        return self._numbers(self._their_ranks(self._outcome, self._judge))

    def _numbers(self, ranks: Array) -> Array:
        numbers = np.full(len(ranks), NOBODY)
        # The cut-off of one who holds someone unlisted lies past the end of its list.
        known = (ranks > 0) & (ranks <= np.diff(self._other.lists.start)[self.chosen])
        numbers[known] = self._other.numbers_of(self.chosen[known], ranks[known])
        return numbers

    def among(self) -> Array:
        """The length of a right agent's list, or 0 where its ranks are just as it gave them."""
        side, rules = self._other, self._outcome.profile.rules
        lengths: Array = np.diff(side.lists.start)[self.chosen] * self._judge
        if not self._judge or side.said.source != "own" or (rules and rules.supervisors):
            return lengths
        as_given = (self._numbers(each) == each for each in (self.their_rank, self.cutoff))
        return np.where(np.logical_and(*as_given), 0, lengths)

    @property
    def is_settled(self) -> Mask:
        """Whether each is a tie that the market's own rule decided."""
        lost: Mask = self.reason == LOST_TIE
        return lost & self._outcome.is_ours if lost.any() else lost

    def settled_by(self) -> Array:
        record = self._outcome.profile.tie_breaking
        settled = np.where(self._by_priority, "priority", np.array(record and record.rule, object))
        settled[~self.is_settled] = None
        return settled

    def limit_names(self) -> dict[int, tuple[str, Name]]:
        """The kind of each `limit`, and its name unless it is the places."""
        limits, found = self._outcome.profile.limits, {}
        for limit in np.unique(self.limit).tolist():
            kind = limits.kind(limit) if limits else "places"
            found[limit] = kind, limits.name(limit) if limits and kind != "places" else None
        return found

    def choices(self) -> list[MissedChoice]:
        """Without what other matchings would give."""
        limits, own = self.limit_names(), self._own
        numbers = own.numbers_of(self.agents, self.ranks)
        if not (self._judge or own.has_own_lists):
            numbers = np.full(len(numbers), NOBODY)
        columns = zip(
            self._other.agents.named(self.chosen), self.ranks.tolist(),
            _REASONS[self.reason].tolist(), _or_none(self.their_rank), _or_none(self.cutoff),
            self.capacity.tolist(), self.settled_by().tolist(), self.limit.tolist(),
            _or_none(self._reached), _or_none(numbers), self._has_room.tolist(),
            self.among().tolist(), self.fixed.tolist(), strict=True,
        )  # fmt: skip
        return [
            MissedChoice(
                name, rank, reason, theirs, cutoff, most, None, (), settler, *limits[limit],
                reached, number, room, among or None, fixed,
            )
            for (
                name, rank, reason, theirs, cutoff, most, settler, limit, reached, number, room,
                among, fixed,
            ) in columns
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
