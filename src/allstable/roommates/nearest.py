"""The pairing with the fewest blocking pairs, on the lists as given. Finding it is NP-hard.

A pairing that k pairs block is stable once those pairs are struck off the lists. The search strikes
off pairs and walks again, which usually settles it. CP-SAT does the rest for ties and short lists.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from math import ceil
from typing import Any

import numpy as np

from allstable.core.lists import Lists
from allstable.core.tables import acceptable, agents_of, build_tables, entries_of
from allstable.errors import TimeLimitExceeded
from allstable.model.graph import Graph
from allstable.model.profile import Profile
from allstable.roommates.doubled import Doubled, swapped_pairs
from allstable.support import cpsat
from allstable.support.arrays import Array, run_starts
from allstable.support.clock import Clock
from allstable.ties.orderer import TieOrderer

_DRAWS = 20
_QUICK, _FOR_EACH_WALK = 10**8, 20_000  # work, in entries of the lists
_SHORT_LISTS = 60  # on longer ones the solver is slow, and few pairs need to be struck off
_SMALL, _POLISHING = 1_000, 0.5  # entries, and the solver's deterministic seconds
_MOST_ENTRIES = 400_000  # the solver takes some kilobytes for each


class Nearest:
    """`best` holds the entries of the best pairing so far, both ways round."""

    def __init__(self, start: Doubled, clock: Clock) -> None:
        self._start, self._profile, self._clock = start, start.graph.profile, clock
        self._is_strict = self._profile.left.ranks is None
        self.lower = int(self._is_strict and bool(start.odd_cycles))
        self.best, self.upper = self._completed(self._from_partition(start))

    def prove(self) -> None:
        """Raises `TimeLimitExceeded` if it cannot. `best` and the bounds then still hold."""
        for stage in (self._draw_again, self._strike_greedily, self._strike_each, self._solve):
            if self.lower < self.upper:
                stage()
        if len(self._profile.left.lists.choices) <= _SMALL and self._start.odd_cycles:
            with suppress(TimeLimitExceeded):
                self._polish()

    def _draw_again(self) -> None:
        """Another tie-breaking may have a stable pairing."""
        side, chance = self._profile.left, np.random.default_rng(0)
        orderer = TieOrderer(side, len(side.agents))
        for _ in range(0 if self._is_strict else _DRAWS):
            self._tried(orderer.by_agents(chance.permutation(len(side.agents))))
            if not self.upper:
                return

    def _strike_greedily(self) -> None:
        now, struck = self._start, 0
        while now.odd_cycles and (struck := struck + 1) < self.upper > self.lower:
            found = []
            for pair in (pair for cycle in now.odd_cycles[:2] for pair in _around(cycle)):
                found.append(self._tried(_without(now, pair)))
                if len(found[-1].odd_cycles) < len(now.odd_cycles):
                    break
            now = min(found, key=lambda each: len(each.odd_cycles))

    def _strike_each(self) -> None:
        """Try every way to strike off `lower` pairs, as long as that is quicker than the solver."""
        members, entries = len(self._profile.left.agents), len(self._profile.left.lists.choices)
        while self._is_strict and self.lower < self.upper:
            work = (members // 2) ** self.lower * (entries + _FOR_EACH_WALK)
            if work > _QUICK and entries <= _SHORT_LISTS * members:
                return
            if not self._strike(self._start, self.lower):
                self.lower += 1

    def _strike(self, now: Doubled, pairs: int) -> bool:
        """One of the pairs must be in the stable partition, which would otherwise still stand."""
        one, other = (each.tolist() for each in agents_of(now.graph.profile.tables, now.partition))
        in_cycles = [pair for cycle in now.odd_cycles for pair in _around(cycle)]
        others = sorted(
            {pair for pair in zip(one, other, strict=True) if pair[0] < pair[1]} - {*in_cycles}
        )
        for pair in (*in_cycles, *others):
            after = self._tried(_without(now, pair))
            if self.upper == self.lower or (pairs > 1 and self._strike(after, pairs - 1)):
                return True
        return False

    def _tried(self, lists: Lists) -> Doubled:
        self._clock.check()
        places = self._profile.left.capacity
        profile = replace(self._profile, tables=build_tables(lists, lists, places, places))
        self._keep(self._from_partition(doubled := Doubled(Graph.of(profile))))
        return doubled

    def _completed(self, entries: Array) -> tuple[Array, int]:
        """With any two paired who are alone and list each other; and how many pairs then block."""
        profile, blocking = self._profile, self._profile.blocking(entries)
        is_alone = np.ones(len(profile.left.agents), bool)
        is_alone[agents_of(profile.tables, entries)[0]] = False
        one, other = agents_of(profile.tables, blocking)
        added = []
        for at in np.flatnonzero(is_alone[one] & is_alone[other]).tolist():
            if is_alone[one[at]] and is_alone[other[at]]:
                is_alone[one[at]] = is_alone[other[at]] = False
                added.append(blocking[at])
        if added:
            swapped = swapped_pairs(profile.tables, np.array(added))
            entries = np.sort(np.concatenate([entries, added, swapped]))
            blocking = profile.blocking(entries)
        return entries, len(blocking) // 2

    def _keep(self, entries: Array) -> None:
        entries, blocking = self._completed(entries)
        if blocking < self.upper:
            self.best, self.upper = entries, blocking

    def _from_partition(self, doubled: Doubled) -> Array:
        """Its stable partition as a pairing, less the first member of each odd cycle."""
        partner = np.full(len(self._profile.left.agents), -1)
        one, other = agents_of(doubled.graph.profile.tables, doubled.partition)
        partner[one] = other
        for first, *rest in doubled.odd_cycles:
            partner[first], partner[rest[::2]], partner[rest[1::2]] = -1, rest[1::2], rest[::2]
        paired = np.flatnonzero(partner >= 0)
        return entries_of(self._profile.tables, paired, partner[paired])

    def _solve(self) -> None:
        model, entries, paired, blocking = self._model()
        model.minimize(blocking)
        found = cpsat.solve(
            model, paired, max_time_in_seconds=self._clock.left, optimize_with_core=True
        )
        if found.chosen is not None:
            self._keep(entries[found.chosen])
            self.lower = max(self.lower, ceil(found.bound - 1e-6))
        if self.lower < self.upper:
            raise self._clock.error()

    def _polish(self) -> None:
        """Among those with as few blocking pairs, seek more pairs, and then better ranks."""
        model, entries, paired, _ = self._model()
        ranks = self._profile.members(entries)[0].ranks.astype(np.int64)
        worth = len(self._profile.left.lists.choices) + 1 - ranks  # above any sum of ranks
        model.maximize(cpsat.weighted_sum(paired, worth.tolist()))
        found = cpsat.solve(
            model, paired, max_time_in_seconds=self._clock.left, max_deterministic_time=_POLISHING
        )
        held = worth[np.isin(entries, self.best)].sum()
        if found.chosen is not None and worth[found.chosen].sum() > held:
            self.best = entries[found.chosen]

    def _model(self) -> tuple[Any, Array, list[Any], Any]:
        """The model, its entries, whether each is paired, and the number of blocking pairs."""
        profile, model = self._profile, cpsat.new_model()
        entries = np.flatnonzero(acceptable(profile.tables))
        if len(entries) > _MOST_ENTRIES:
            raise TimeLimitExceeded(
                "The group is too large to search within the memory limit.", out_of_memory=True
            )
        twin = np.searchsorted(entries, swapped_pairs(profile.tables, entries)).tolist()
        firsts = [at for at, other in enumerate(twin) if at < other]
        paired = {at: model.new_bool_var("") for at in firsts}
        paired |= {twin[at]: paired[at] for at in firsts}
        content: list[Any] = []  # for each entry, whether its member has someone at least as good
        for opens_list, tie in _ties(profile, entries):
            self._clock.check()
            now = model.new_bool_var("")
            model.add(now == sum(paired[at] for at in tie) + (0 if opens_list else content[-1]))
            content += [now] * len(tie)
        blocks = [model.new_bool_var("") for _ in firsts]
        for at, block, is_held in zip(
            firsts, blocks, np.isin(entries[firsts], self.best), strict=True
        ):
            model.add_bool_or(content[at], content[twin[at]], block)
            model.add_hint(paired[at], bool(is_held))
        model.add_linear_constraint(
            total := cpsat.weighted_sum(blocks, [1] * len(blocks)), self.lower, self.upper
        )
        return model, entries, [paired[at] for at in range(len(entries))], total


def _around(cycle: list[int]) -> Iterator[tuple[int, int]]:
    return pairwise([*cycle, cycle[0]])


def _without(doubled: Doubled, pair: tuple[int, int]) -> Lists:
    """Its lists, with the first of the pair no longer listing the second."""
    lists, (member, other) = doubled.graph.profile.tables.left, pair
    entry = lists.start[member] + np.flatnonzero(lists.of(member) == other)
    start = lists.start - (np.arange(len(lists.start)) > member)
    return Lists(start, np.delete(lists.choices, entry))


def _ties(profile: Profile, entries: Array) -> Iterator[tuple[bool, range]]:
    """The runs of these entries that share a member and a rank, and whether each is its first."""
    members = profile.members(entries)[0]
    opens_list = run_starts(members.agents)
    firsts = np.flatnonzero(opens_list | run_starts(members.ranks)).tolist()
    for first, end in pairwise([*firsts, len(entries)]):
        yield bool(opens_list[first]), range(first, end)
