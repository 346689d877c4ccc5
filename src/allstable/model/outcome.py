"""One matching and all that follows from it. Letters, sheets and summaries draw on this alone."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from allstable.core.tables import acceptable, agents_of
from allstable.given.side import Agents, Name, Pair, SideName
from allstable.model.acceptance import Members
from allstable.model.graph import Graph
from allstable.model.loads import Loads
from allstable.model.matching import Matching
from allstable.model.waiting import WaitingLists
from allstable.support.arrays import NOBODY, Array, Mask


class Closure(NamedTuple):
    name: Name
    minimum: int
    listed_by: int
    first_choice_of: int


class Method(NamedTuple):
    """How a matching was chosen. The fields are keys of the JSON that `match` writes."""

    objective: str
    proved: bool = True
    require: Sequence[Pair] = ()
    forbid: Sequence[Pair] = ()
    stability: str = "weak"


Change = tuple[Name, Name, Name]  # a left agent, its place before, and after; `None` is no place


class Amendment(NamedTuple):
    """How a matching differs from the one that was published."""

    moves: str
    changes: Sequence[Change]
    by_hand: Sequence[Pair]  # the fixed pairs that are new
    draft: str | None = None  # if none was published, but just a draft: how that had been made


class Outcome:
    """`is_ours` says whether the lattice holds the matching, for a caller who knows already.

    `filled` are the entries that were added afterwards. Stability is that of the rest.
    """

    def __init__(
        self,
        matching: Matching,
        method: Method | None = None,
        is_ours: bool | None = None,
        filled: Array | None = None,
        amendment: Amendment | None = None,
    ) -> None:
        self.matching, self.method, self._is_ours = matching, method, is_ours
        self.profile, self.entries = matching._profile, matching._entries
        self.members, self.amendment = matching._members, amendment
        self.filled = self.entries[:0] if filled is None else self.profile.in_order(filled)
        self.was_filled = filled is not None
        self._chosen = self.entries if filled is None else np.setdiff1d(self.entries, filled)

    @cached_property
    def is_ours(self) -> bool:
        """Whether the market's own tie-breaking and closures account for it."""
        if self._is_ours is not None or self.profile.shortfall or self.amendment:
            return bool(self._is_ours)
        return Graph.of(self.profile).closed_set(self._chosen) is not None

    @property
    def unfilled(self) -> "Outcome":
        """As it stood before filling, which is when each choice was won or lost."""
        return self._before_filling if len(self.filled) else self

    @cached_property
    def _before_filling(self) -> "Outcome":
        matching = Matching(self.profile, self._chosen)
        return Outcome(matching, self.method, self._is_ours, None, self.amendment)

    @cached_property
    def blocking(self) -> Array:
        return self.entries[:0] if self._is_ours else self.profile.blocking(self._chosen)

    @cached_property
    def complaints(self) -> Array:
        """The pairs that block, or that would if the moves by hand were not fixed."""
        if not self.amendment:
            return self.blocking
        profile, by_hand = self.profile, self.profile.indices(self.amendment.by_hand)
        is_fixed = profile.extra.is_fixed.copy()
        is_fixed[profile.extra.find(*by_hand)] = False
        return replace(profile, extra=profile.extra._replace(is_fixed=is_fixed)).blocking(
            self.entries
        )

    @cached_property
    def waiting(self) -> WaitingLists:
        return WaitingLists(self.profile, *self.members)

    def is_absent(self, side: SideName) -> Mask:
        """For each agent, whether it is withdrawn or cancelled."""
        if season := self.profile.season:
            return season.withdrawn if side == "left" else season.cancelled
        return np.zeros(len(self.profile.sides(side)[0].agents), bool)

    @cached_property
    def unplaced(self) -> Array:
        """The left agents who take part, and have no partner."""
        return np.flatnonzero((self.members[0].held == 0) & ~self.is_absent("left"))

    @cached_property
    def origins(self) -> list[str | None]:
        """Beside the `members`: "fixed" or "filled", for a pair that the lists did not decide."""
        entries, found = self.matching._in_order, np.full(len(self.entries), None)
        found[np.isin(entries, self.profile.fixed)] = "fixed"
        found[np.isin(entries, self.filled)] = "filled"
        return list(found)

    def short(self) -> Array:
        """The right agents that run under their minimums, as they may once amended."""
        held, rules = self.members[1].held, self.profile.rules
        return np.flatnonzero(
            (held < rules.minimum) & ((held > 0) | rules.must_run) if rules else []
        )

    def is_cut(self, left: Array, right: Array) -> Mask:
        """For all the pairs that an amendment broke: whether a limit did not fit its holders."""
        assert self.amendment
        season, instance = self.profile.season, self.profile.instance
        gained = {(a, b) for a, _, b in self.amendment.changes} - set(self.amendment.by_hand)
        stayed = np.array([pair not in gained for pair in self.matching.pairs], bool)
        may_stay = ~season.rules_out(left, right) if season else np.ones(len(left), bool)
        held = [
            np.append(half.agents[stayed], lost[may_stay])
            for half, lost in zip(self.members, (left, right), strict=True)
        ]
        limits = instance.limits(*held)
        is_over = limits.loads(*held) > limits.capacity
        is_cut: Mask = may_stay & is_over[limits.smallest(is_over, left, right)]
        return is_cut

    def halves(self, side: SideName) -> tuple[Members, Members]:
        """That side's half of the pairs, and then the other's."""
        left, right = self.members
        return (left, right) if self.profile.sides(side)[0] is left.side else (right, left)

    @cached_property
    def loads(self) -> Loads | None:
        rules, limits = self.profile.rules, self.profile.limits
        return Loads(rules, limits, *self.members, rules.must_run) if rules and limits else None

    @cached_property
    def prioritised(self) -> "Outcome":
        """The same pairs, on lists with only the ties that the priorities left."""
        left, right = self.profile.undecided
        return Outcome(Matching(replace(self.profile, left=left, right=right), self.entries))

    @cached_property
    def is_closed(self) -> Mask:
        """For each right agent, whether it has a minimum and nobody, and need not run."""
        return self.loads.closed_for > 0 if self.loads else self.members[1].held < 0

    def closures(self) -> list[Closure]:
        if not self.loads:
            return []
        closed, rights = np.flatnonzero(self.is_closed), self.profile.right.agents
        counts = self.loads.closed_for, *self.profile.left.demand(len(rights))
        return list(map(Closure, rights.named(closed), *(each[closed].tolist() for each in counts)))

    def could_run(self) -> Array:
        """The closed right agents that the unplaced alone could each fill, within every limit."""
        if not (self.loads and self.is_closed.any()):
            return self.entries[:0]
        tables, limits = self.profile.tables, self.loads.limits
        left, right = agents_of(tables, np.flatnonzero(acceptable(tables)))
        is_open = (self.free_places("left") > 0)[left] & self.is_closed[right]
        left, right = left[is_open], right[is_open]
        parent, room = limits.parent.tolist(), (limits.capacity - self.loads.load).tolist()
        taken: dict[tuple[int, int], int] = {}  # by each closed agent, under each limit
        for agent, limit in zip(
            right.tolist(), limits.innermost(left, right).tolist(), strict=True
        ):
            chain = [limit]
            while parent[chain[-1]] != NOBODY:
                chain.append(parent[chain[-1]])
            if all(taken.get((agent, each), 0) < room[each] for each in chain):
                taken |= {(agent, each): taken.get((agent, each), 0) + 1 for each in chain}
        filled = np.array([taken.get((agent, agent), 0) for agent in range(limits.rights)])
        return np.flatnonzero(self.is_closed & (filled >= self.loads.closed_for))

    def free_places(self, side: SideName) -> Array:
        """How many more each agent could really take, if nobody else took any."""
        mine = self.halves(side)[0]
        free: Array = (mine.side.capacity - mine.held) * ~self.is_absent(side)
        if side == "right" and self.loads:
            free[self.is_closed] = 0
            around = self.loads.limits.parent[: len(free)]
            shared = (self.loads.limits.capacity - self.loads.load)[around]
            free = np.where(around == NOBODY, free, np.minimum(free, shared))
        return free

    def total_free(self, side: SideName) -> int:
        """Projects that share a supervisor cannot all take what each could."""
        free, rules = self.free_places(side), self.profile.rules
        if side == "left" or not (rules and (supervisors := rules.supervisors)):
            return sum(free.tolist())
        totals, room = [0] * len(supervisors.side.agents), supervisors.room(self.members[1].agents)
        for supervisor, places in zip(supervisors.of.tolist(), free.tolist(), strict=True):
            totals[supervisor] += places
        return sum(map(min, totals, room.tolist()))

    @cached_property
    def against_lottery(self) -> tuple[int, int] | None:
        """After `improve`, how many left agents gained on the lottery, and how many lost."""
        if (before := self.profile.lottery_ranks) is None or not self.is_ours:
            return None
        now = self.unfilled.members[0].only_ranks
        return int((now < before).sum()), int((now > before).sum())

    def ids(self) -> dict[str, list[str]]:
        """The holders' addresses and numbers, by which they are known if their names change."""
        lefts = self.profile.left.agents
        columns = [lefts.details.columns[title] for title in lefts.details.ids]
        holders = np.flatnonzero(self.members[0].held).tolist() if columns else []
        return {str(lefts.names[at]): [it[at] for it in columns if it[at]] for at in holders}

    def details(self, side: SideName, shared: bool) -> Mapping[str, Sequence[Any]]:
        """A side's columns, with their supervisors'. If `shared`, those that may be handed out."""

        def columns_of(agents: Agents) -> Mapping[str, Sequence[str]]:
            return agents.shareable(self.profile.left.agents) if shared else agents.details.columns

        columns, rules = dict(columns_of(self.profile.sides(side)[0].agents)), self.profile.rules
        if side == "right" and rules and (supervisors := rules.supervisors):
            own, of = supervisors.side.agents, supervisors.of.tolist()
            if (names := [str(own.names[each]) for each in of]) not in columns.values():
                columns.setdefault("supervisor", names)
            for title, texts in columns_of(own).items():
                columns.setdefault(f"supervisor {title}", [texts[each] for each in of])
        return columns
