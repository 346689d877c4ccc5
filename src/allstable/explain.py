"""Why an agent got nothing better."""

from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from allstable.arrays import NOBODY, Array, Mask
from allstable.core.tables import entries_of
from allstable.explanation import Explanation, MissedChoice, Move, Reason
from allstable.model.acceptance import Members
from allstable.model.graph import Graph
from allstable.model.loads import Loads
from allstable.model.profile import Profile
from allstable.model.side import Name, SideName
from allstable.poset.dag import with_predecessors, with_successors

_CONTESTED = ("full", "lost-tie", "blocking")


class _Standing(NamedTuple):
    """What everyone holds in one matching."""

    entries: Array
    members: tuple[Members, Members]
    closed: Mask | None
    loads: Loads | None


# The last matching explained in each graph, so that explaining every agent takes linear time.
_last: WeakKeyDictionary[Graph, _Standing] = WeakKeyDictionary()


def explain(
    graph: Graph, entries: Array, name: Name, side: SideName, restricted: bool
) -> Explanation:
    profile = graph.profile
    own, other = profile.sides(side)
    agent = own.agents.index(name)
    if (standing := _last.get(graph)) is None or standing.entries is not entries:
        loads = profile.loads(entries) if profile.rules else None
        standing = _Standing(entries, profile.members(entries), graph.closed_set(entries), loads)
        _last[graph] = standing
    mine, theirs = standing.members if side == "left" else standing.members[::-1]
    held, closed = mine.of(agent), standing.closed
    closed_for = int(standing.loads.closed_for[agent]) if standing.loads and side == "right" else 0
    wanted = own.lists.of(agent)[: 0 if closed_for else mine.wanted[agent]]
    positions = np.flatnonzero(~np.isin(wanted, theirs.agents[held]))
    missed, me = wanted[positions], np.full(len(positions), agent)
    ends = (me, missed) if side == "left" else (missed, me)
    pairs = graph.pairs.find(entries_of(profile.tables, *ends))
    ranks = own.ranks_at(me, positions)
    choices = []
    for choice, rank, pair in zip(missed.tolist(), ranks.tolist(), pairs.tolist(), strict=True):
        moves = () if closed is None or pair == NOBODY else _moves(graph, closed, pair, agent, side)
        found = MissedChoice(
            other.agents.names[choice], rank, *_verdict(theirs, choice, agent),
            int(other.capacity[choice]), None if closed is None else pair != NOBODY, moves,
        )  # fmt: skip
        if standing.loads and found.reason in (_CONTESTED if side == "left" else ("blocking",)):
            left, right = (agent, choice) if side == "left" else (choice, agent)
            found = _under_rules(profile, standing, standing.loads, found, left, right)
        elif found.reason == "lost-tie" and closed is not None:
            found = replace(
                found, settled_by=_settler(profile, theirs, choice, agent, theirs.of(choice))
            )
        is_shared = side == "right" and profile.rules and profile.rules.supervisors
        if not (is_shared and found.reason == "not-listed"):  # one who applied to another project
            choices.append(found)
    return Explanation(
        agent=own.agents.names[agent],
        side=side,
        capacity=int(own.capacity[agent]),
        partners=tuple(other.agents.named(theirs.agents[held])),
        ranks=tuple(mine.ranks[held].tolist()),
        listed=len(own.lists.of(agent)),
        choices=tuple(choices),
        in_lattice=closed is not None,
        restricted=restricted,
        ties=profile.tie_breaking,
        stability=graph.stability,
        rules=str(profile.rules or ""),
        closed_for=closed_for,
    )


def _verdict(theirs: Members, choice: int, agent: int) -> tuple[Reason, int | None, int | None]:
    """Why `choice` does not hold `agent`, its rank for that agent, and its cut-off if full."""
    side, cutoff = theirs.side, int(theirs.cutoff[choice])
    shown = cutoff if theirs.held[choice] >= side.capacity[choice] > 0 else None
    positions = np.flatnonzero(side.lists.of(choice) == agent)
    if len(positions) == 0:
        return "not-listed", None, shown
    rank = int(side.ranks_at(np.array(choice), positions)[0])
    if side.capacity[choice] == 0:
        return "no-places", rank, None
    return "blocking" if rank < cutoff else "lost-tie" if rank == cutoff else "full", rank, shown


def _under_rules(
    profile: Profile, standing: _Standing, loads: Loads, found: MissedChoice, left: int, right: int
) -> MissedChoice:
    """The right side's answer to a pair that its left agent wants."""
    is_ours, limits = standing.closed is not None, loads.limits
    if minimum := int(loads.closed_for[right]):
        then = profile.closed_with if is_ours else None
        reached = None if then is None else int(then[right])
        return replace(found, reason="closed", cutoff=None, capacity=minimum, reached=reached)
    rank = profile.right.ranks_of(right)[profile.right.lists.of(right) == left]
    limit, cutoff, accepts = (
        each.item() for each in loads.answers(np.array([left]), np.array([right]), rank)
    )
    if accepts or limit == NOBODY:
        return replace(found, reason="blocking" if accepts else "needed")
    is_tie, kind = rank[0] == cutoff, limits.kind(limit)
    if is_tie and is_ours:
        settler = _settler(profile, standing.members[1], right, left, loads.within(limit))
        found = replace(found, settled_by=settler)
    return replace(
        found,
        reason="lost-tie" if is_tie else "full",
        their_rank=int(rank[0]),
        cutoff=cutoff,
        capacity=int(limits.capacity[limit]),
        limit=kind,
        limit_name=None if kind == "places" else limits.name(limit),
    )


def _settler(
    profile: Profile, judges: Members, judge: int, loser: int, rivals: Array
) -> str | None:
    """What decided a tie in the judge's list, which was lost to the holders of these pairs."""
    side = profile.undecided[judges.side is profile.right]
    ranks = side.ranks_of(judge)
    if ranks[side.lists.of(judge) == loser][0] > ranks[judges.positions[rivals].max()]:
        return "priority"
    return profile.tie_breaking.rule if profile.tie_breaking else None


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
