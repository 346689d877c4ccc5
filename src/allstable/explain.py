"""Why an agent got nothing better."""

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from allstable.arrays import NOBODY, Array, Mask
from allstable.core.tables import entries_of
from allstable.model.acceptance import Members
from allstable.model.graph import Graph, kind_of_matching
from allstable.model.profile import Profile, TieBreaking
from allstable.model.side import Name, SideName
from allstable.poset.dag import with_predecessors, with_successors
from allstable.text import plain, plural, some

Reason = Literal["not-listed", "no-places", "full", "lost-tie", "blocking"]


class Move(NamedTuple):
    """An agent who would have to change partners."""

    agent: Name
    loses: tuple[Name, ...]
    gains: tuple[Name, ...]


@dataclass(frozen=True)
class MissedChoice:
    """A choice that the agent would rather have.

    `rank` is the agent's rank for it, `their_rank` its rank for the agent, and `cutoff` the rank of
    its worst partner if it is full. `possible` tells whether some matching of the lattice gives it,
    and `moves` who else on the agent's side must move, at the least, to get there. A lost tie
    was `settled_by` "priority" or by the rule for ties.
    """

    name: Name
    rank: int
    reason: Reason
    their_rank: int | None
    cutoff: int | None
    capacity: int
    possible: bool | None
    moves: tuple[Move, ...]
    settled_by: str | None = None


@dataclass(frozen=True)
class Explanation:
    """One agent's result. `str` gives it in plain words.

    Attributes
    ----------
    agent : name
    side : "left" or "right"
    capacity : int
    partners : tuple of names
        The agent's partners, best first.
    ranks : tuple of int
        The agent's rank for each partner.
    listed : int
        The length of the agent's list.
    choices : tuple
        The choices that the agent would rather have. Each has its `name`, the agent's `rank` for
        it, a `reason`, `their_rank` for the agent, its `cutoff` and `capacity`, whether it is
        `possible` in another matching of the lattice, and the `moves` that others would then make.
        A lost tie was `settled_by` "priority" or by the rule for ties.
    in_lattice : bool
        Whether the matching is in the lattice. If not, only the lists were used, and each
        `possible` is `None`.
    restricted : bool
        Whether the lattice has constraints.
    ties : TieBreaking or None
    stability : str
        "super" in a lattice of super-stable matchings, and otherwise "weak".

    Examples
    --------
    >>> from allstable import Market
    >>> why = Market({"a": ["x"], "b": ["x"]}, {"x": ["b", "a"]}).lattice().explain("a")
    >>> [(each.name, each.reason, each.their_rank, each.cutoff) for each in why.choices]
    [('x', 'full', 2, 1)]
    """

    agent: Name
    side: SideName
    capacity: int
    partners: tuple[Name, ...]
    ranks: tuple[int, ...]
    listed: int
    choices: tuple[MissedChoice, ...]
    in_lattice: bool
    restricted: bool
    ties: TieBreaking | None
    stability: str = "weak"

    def __str__(self) -> str:
        lines = [self._outcome()]
        if self.choices:
            lines += ["", f"Why {self._called(self.agent, own=True)} did not get these:"]
            for choice in self.choices:
                name = self._called(choice.name, own=False)
                lines.append(f"- Choice {choice.rank}: {name} {self._why(choice)}")
                if choice.possible:
                    lines.append(f"  {self._elsewhere(choice)}")
        return "\n".join([*lines, *(["", " ".join(self._scope())] if self._scope() else [])])

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _outcome(self) -> str:
        who = f"{self.side.capitalize()} agent {plain(self.agent)}"
        if not self.capacity or not self.listed:
            return (
                f"{who} is unmatched, having {'listed nobody' if self.capacity else 'no places'}."
            )
        if not self.partners:
            return f"{who} is unmatched."
        held = [
            f"{self._called(n, own=False)} (choice {rank})"
            for n, rank in zip(self.partners, self.ranks, strict=True)
        ]
        text = f"{who} is matched with {some(held, 30)}, from a list of {self.listed:,}."
        if free := self.capacity - len(self.partners):
            text += f" That leaves {plural(free, 'place')} free."
        return text if self.choices else f"{text} No choice that they rank higher was missed."

    def _why(self, choice: MissedChoice) -> str:
        me = self._called(self.agent, own=True)
        places = "its one place" if choice.capacity == 1 else f"all {choice.capacity:,} places"
        ranking = f"It ranks {me} at {choice.their_rank}"
        tie = self._tie(choice.settled_by)
        return {
            "not-listed": f"did not list {me}.",
            "no-places": "has no places.",
            "full": (
                f"filled {places} from those it prefers. {ranking}, and its cut-off was rank"
                f" {choice.cutoff}."
            ),
            "lost-tie": f"filled {places}. {ranking}, level with its cut-off: {me} lost {tie}.",
            "blocking": f"would take {me}: the two are a blocking pair, so this is unstable.",
        }[choice.reason]

    def _tie(self, settled_by: str | None) -> str:
        if settled_by is None or self.ties is None:
            return "a tie"
        if settled_by == "priority":
            return "a tie that was broken by the priorities given"
        if settled_by == "improve":
            return (
                "a tie that was settled by the lottery and then by exchanges in which no left agent"
                " lost, so the better ticket need not have won"
            )
        if settled_by == "most-placed":
            return (
                "a tie that was settled not by the lottery's tickets but by a search, for the most"
                f" placed and then the best {self.ties.goal} matching"
            )
        return f"a tie that was broken {replace(self.ties, priority=False)}"

    def _called(self, name: Name, *, own: bool) -> str:
        """A name for a sentence. A number gets its side before it, or it would read as a rank."""
        side = "left" if own == (self.side == "left") else "right"
        return f"{side} agent {name}" if str(name).isdigit() else plain(name)

    def _elsewhere(self, choice: MissedChoice) -> str:
        moves = [
            f"{plain(agent)} from {some(old)} to {some(new)}" for agent, old, new in choice.moves
        ]
        others = plural(len(moves), "other")
        return f"Another {self._kind} does give it. {others} would have to move: {some(moves, 8)}."

    @property
    def _kind(self) -> str:
        obeying = " that obeys the constraints" if self.restricted else ""
        return kind_of_matching(self.stability) + obeying

    def _scope(self) -> list[str]:
        if not self.in_lattice:
            return [
                "This matching is not in the lattice, so this comes from the lists alone and says"
                " nothing of other stable matchings."
            ]
        me, notes = self._called(self.agent, own=True), []
        if not self.partners:
            notes.append(
                f"This is no accident of the method: {me} is unmatched in every {self._kind}."
            )
        elif len(self.partners) < self.capacity:
            notes.append(f"With a place free, {me} has these same partners in every {self._kind}.")
        elif not all(choice.possible for choice in self.choices):
            others = "the others" if any(choice.possible for choice in self.choices) else "these"
            notes.append(f"No {self._kind} gives {me} any of {others}.")
        if self.ties and self.stability == "weak" and (notes or self.choices):
            notes.append(
                f"That holds for this tie-breaking only (ties were broken {self.ties}); another may"
                " give a different result."
            )
        return notes


class _Standing(NamedTuple):
    """What everyone holds in one matching."""

    entries: Array
    members: tuple[Members, Members]
    closed: Mask | None


# The last matching explained in each graph, so that explaining every agent takes linear time.
_last: WeakKeyDictionary[Graph, _Standing] = WeakKeyDictionary()


def explain(
    graph: Graph, entries: Array, name: Name, side: SideName, restricted: bool
) -> Explanation:
    profile = graph.profile
    own, other = profile.sides(side)
    agent = own.agents.index(name)
    if (standing := _last.get(graph)) is None or standing.entries is not entries:
        standing = _Standing(entries, profile.members(entries), graph.closed_set(entries))
        _last[graph] = standing
    mine, theirs = standing.members if side == "left" else standing.members[::-1]
    held, closed = mine.of(agent), standing.closed
    wanted = own.lists.of(agent)[: mine.wanted[agent]]
    positions = np.flatnonzero(~np.isin(wanted, theirs.agents[held]))
    missed, me = wanted[positions], np.full(len(positions), agent)
    ends = (me, missed) if side == "left" else (missed, me)
    pairs = graph.pairs.find(entries_of(profile.tables, *ends))
    ranks = own.ranks_at(me, positions)
    choices = []
    for choice, rank, pair in zip(missed.tolist(), ranks.tolist(), pairs.tolist(), strict=True):
        moves = () if closed is None or pair == NOBODY else _moves(graph, closed, pair, agent, side)
        reason, their_rank, cutoff = _verdict(theirs, choice, agent)
        is_settled = reason == "lost-tie" and closed is not None
        choices.append(
            MissedChoice(
                other.agents.names[choice], rank, reason, their_rank, cutoff,
                int(other.capacity[choice]), None if closed is None else pair != NOBODY, moves,
                _settler(profile, theirs, choice, agent) if is_settled else None,
            )
        )  # fmt: skip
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


def _settler(profile: Profile, theirs: Members, choice: int, agent: int) -> str | None:
    """What decided a tie that `agent` lost in the list of `choice`."""
    side = profile.undecided[theirs.side is profile.right]
    ranks = side.ranks_of(choice)
    worst = ranks[theirs.positions[theirs.of(choice)[-1]]]
    if ranks[side.lists.of(choice) == agent][0] > worst:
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
