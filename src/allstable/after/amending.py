"""Amending a published matching for a market that has changed, so that no holder loses.

Each holder's list is cut below their place, and each limit ranks the pairs that it holds first. A
place then reaches its waiting list only when it has room. Of that market's stable matchings, the
one closest to the published one moves the fewest.
"""

from dataclasses import replace

import numpy as np

from allstable.choose.objectives import cheapest
from allstable.core.lists import Lists, narrowest
from allstable.core.quota_walk import walk_within
from allstable.core.quotas import build_quotas
from allstable.core.stability import wanted_by_both
from allstable.core.tables import build_tables
from allstable.core.walk import walk
from allstable.errors import InputError
from allstable.model.acceptance import Members
from allstable.model.graph import Graph
from allstable.model.profile import Profile
from allstable.support.arrays import NOBODY, Array, Mask, distinct, is_among, offsets
from allstable.support.text import quote, some

MOVES = ("up", "none")


def amended(profile: Profile, published: Array, has_run: Mask, moves: str) -> Array:
    """The new entries. `published` are those that can still be held, if they fit."""
    held = distinct(published[~np.isin(published, profile.fixed)])
    market = _Amending(profile, held, profile.fixed[~is_among(profile.fixed, published)], has_run)
    left, right = profile.agents_of(held)
    # A holder stays where leaving would take a place under its minimum.
    stays = market.is_needed(held)[right] | (moves == "none")
    while len(leavers := market.excess_of_leavers(found := market.closest(stays))):
        stays[leavers] = True
    staying = left if moves == "none" else left[:0]
    while profile.rules and len(gains := market.to_vacancies(found, staying)):
        stayed = found[~np.isin(profile.agents_of(found)[0], profile.agents_of(gains)[0])]
        found = np.append(stayed, gains)
    return np.sort(profile.with_fixed(found))


class _Amending:
    """`held` and every matching here leave out the fixed pairs. `by_hand` are the new ones."""

    def __init__(self, profile: Profile, held: Array, by_hand: Array, has_run: Mask) -> None:
        self._profile, self._held, rules = profile, held, profile.rules
        self._minimum = rules.minimum if rules else np.zeros(len(has_run), np.int64)
        self._is_open = has_run | (self._minimum == 0) | (rules.must_run if rules else False)
        self._limits = limits = profile.limits or profile.instance.limits()
        lefts, rights = profile.members(profile.with_fixed(held))
        is_over = limits.loads(lefts.agents, rights.agents) > limits.capacity
        self._refuse_if_in(is_over, by_hand, lefts, rights)
        is_cut = is_over[limits.smallest(is_over, lefts.agents, rights.agents)]
        wanted = lefts.wanted.copy()  # whoever may lose a place keeps their whole list
        wanted[lefts.agents[is_cut]] = np.diff(lefts.side.lists.start)[lefts.agents[is_cut]]
        self._entries = distinct(np.append(held, self._wanted(wanted)))
        self._is_safe = np.ones(len(wanted), bool)  # with all their places, and sure of them
        self._is_safe[lefts.agents[is_cut]] = False
        self._is_safe &= lefts.held >= lefts.side.capacity

    def _refuse_if_in(self, is_over: Mask, by_hand: Array, lefts: Members, rights: Members) -> None:
        limits, (left, right) = self._limits, self._profile.agents_of(by_hand)
        around = limits.smallest(is_over, left, right)
        for at in np.flatnonzero(is_over[around]).tolist():
            inside = limits.is_inside(around[at], lefts.agents, rights.agents)
            others = lefts.side.agents.named(lefts.agents[inside & (lefts.agents != left[at])])
            raise InputError(
                f"The {lefts.side.agents.describe(left[at])} cannot be moved to"
                f" {rights.side.agents.describe(right[at])}: that does not fit"
                f" {limits.words(around[at])}, beside {some(list(map(quote, others)), 12)}. Move"
                " one of those too, or raise that limit."
            )

    def _wanted(self, lengths: Array) -> Array:
        """The acceptable pairs at the heads of the left lists, where the right agent may run."""
        tables = self._profile.tables
        return wanted_by_both(tables, lengths, np.diff(tables.right.start) * self._is_open)

    def _loads(self, entries: Array) -> Array:
        right = self._profile.agents_of(self._profile.with_fixed(entries))[1]
        return np.bincount(right, minlength=len(self._minimum))

    def is_needed(self, entries: Array) -> Mask:
        """For each right agent, whether it can spare nobody."""
        return self._loads(entries) <= self._minimum

    def closest(self, stays: Mask) -> Array:
        """The matching that keeps the most. `stays` marks the held pairs that come before any."""
        profile, entries, staying = self._profile, self._entries, self._held[stays]
        is_held, is_first = is_among(entries, self._held), is_among(entries, staying)
        lefts, rights = profile.members(entries)
        is_pinned = np.isin(lefts.agents, profile.agents_of(staying)[0])
        is_pinned &= self._is_safe[lefts.agents]
        order = np.lexsort((lefts.positions, ~is_held, lefts.stakes, ~is_first, lefts.agents))
        order = order[(is_held | ~is_pinned)[order]]
        entries, is_held = entries[order], is_held[order]
        left, right, turns = lefts.agents[order], rights.agents[order], rights.positions[order]
        turns = np.unique(turns - (is_held << np.int64(32)), return_inverse=True)[1]
        sizes = len(profile.left.agents), len(profile.right.agents)
        tables = build_tables(
            _lists(left, right, *sizes),
            _lists(right, left[np.lexsort((turns, right))], *sizes[::-1]),
            profile.tables.left_capacity,
            profile.tables.right_capacity,
        )
        if profile.rules and profile.rules.has_quotas:
            innermost = self._limits.innermost(left, right)
            room = profile.room(tables.right_capacity)
            quotas = build_quotas(tables, innermost, self._limits.parent, room, turns)
            bottom, rotations = walk_within(quotas, tables.left_capacity)
        else:
            bottom, rotations = walk(tables)
        graph = Graph(replace(profile, tables=tables), bottom, rotations)
        if graph.size:
            bottom = graph.matching(cheapest(graph, -is_held[graph.pairs.entries].astype(np.int64)))
        found: Array = entries[bottom]
        return found

    def excess_of_leavers(self, found: Array) -> Array:
        """The held pairs that must be kept after all, for a minimum. The last in line stay."""
        floor = np.minimum(self._minimum, self._loads(self._held))
        if not ((lack := floor - self._loads(found)) > 0).any():
            return found[:0]
        (own, held), (lefts, rights) = map(self._profile.members, (self._held, found))
        left, right, turn = own.agents, held.agents, np.zeros(len(self._is_safe), np.int64)
        turn[lefts.agents], stakes = rights.positions, np.full(len(turn), np.iinfo(np.int32).max)
        stakes[lefts.agents] = lefts.stakes
        gone = np.flatnonzero((stakes[left] < own.stakes) & (lack[right] > 0))
        gone = gone[np.lexsort((-turn[left[gone]], right[gone]))]
        first = np.searchsorted(right[gone], right[gone])
        kept: Array = gone[np.arange(len(gone)) - first < lack[right[gone]]]
        return kept

    def to_vacancies(self, found: Array, staying: Array) -> Array:
        """Moves that break no limit, and that do not bear on each other: the first in line's.

        The reduction misses one between projects of a full supervisor, and one of a holder whom a
        newcomer has set free from a minimum.
        """
        profile, limits = self._profile, self._limits
        holders, places = profile.members(whole := profile.with_fixed(found))
        lengths, own = holders.wanted.copy(), np.full(len(self._is_safe), NOBODY)
        lengths[np.intersect1d(staying, holders.agents)], own[holders.agents] = 0, places.agents
        lefts, rights = profile.members(entries := self._wanted(lengths))
        loads = profile.loads(whole, self._is_open)
        has_room = loads.answers(lefts.agents, rights.agents, rights.ranks).limit == NOBODY
        at = np.flatnonzero(has_room & ~loads.is_needed[lefts.agents])
        at = at[np.lexsort((lefts.positions[at], rights.positions[at]))]
        around = np.where(limits.parent == NOBODY, np.arange(len(limits.parent)), limits.parent)
        for key in (around[rights.agents], lefts.agents, own[lefts.agents]):
            at = at[np.sort(np.unique(key[at], return_index=True)[1])]
        gains: Array = entries[at]
        return gains


def _lists(owners: Array, choices: Array, size: int, others: int) -> Lists:
    start = offsets(np.bincount(owners, minlength=size))
    return Lists(start, choices.astype(narrowest(size, others)))
