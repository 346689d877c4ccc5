"""A market with ties as one symmetric graph of its usable pairs, for the searches over ties."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from allstable.core.lists import Lists
from allstable.core.tables import acceptable, positions_of
from allstable.given.side import Side
from allstable.model.profile import Profile
from allstable.support.arrays import Array, Mask, offsets, owners, run_starts
from allstable.ties.lottery import drawn_order

_PRUNING_WORK = 20_000_000  # arcs visited


class Network(NamedTuple):
    """Agents of both sides share one numbering, left first, and each pair is two arcs.

    Agent a's arcs run from `start[a]` to `start[a + 1]`, best first. The left agents' arcs are the
    first half, so those numbers stand for the pairs too, and a matching is a mask of them.
    """

    lefts: int
    start: Array
    capacity: Array  # at least 1: an agent with no places has no arcs
    owner: Array
    other: Array
    twin: Array  # the same pair's arc from the other end
    tie: Array  # the first arc of its tie, once priorities are applied; lower is better
    tie_back: Array  # that of the twin
    rank: Array  # on the lists as given
    entry: Array  # in its side's lists, as the lottery ordered them

    @property
    def pairs(self) -> int:
        return len(self.other) // 2

    @property
    def has_single_places(self) -> bool:
        """Whether no left agent can have two partners."""
        return bool((self.capacity[: self.lefts] == 1).all())

    @property
    def indifferent(self) -> tuple[bool, bool]:
        """For the left side and the right, whether each of its lists is one tie."""
        is_first = self.tie == self.start[self.owner]
        return bool(is_first[: self.pairs].all()), bool(is_first[self.pairs :].all())

    @property
    def slowness(self) -> float:
        """About how much longer each step takes than if all fitted in the processor's caches."""
        return 1 + math.log2(1 + (self.pairs + 8 * len(self.capacity)) / 60_000) * 0.6

    def held(self, matched: Mask) -> Array:
        """How many partners each agent has."""
        return np.bincount(self.owner[self.arcs_of(matched)], minlength=len(self.capacity))

    def arcs_of(self, pairs: Mask) -> Array:
        """Both arcs of each of these pairs."""
        own = np.flatnonzero(pairs)
        return np.concatenate([own, self.twin[own]])

    def best_tie(self, arcs: Array) -> Array:
        """For each agent, the best tie among these arcs, or else the end of its list."""
        best = self.start[1:].astype(np.int32)
        np.minimum.at(best, self.owner[arcs], self.tie[arcs])
        return best

    def worst_tie(self, matched: Mask) -> Array:
        """For each agent, the tie that a newcomer must beat: the end of its list unless full."""
        arcs, worst = self.arcs_of(matched), np.zeros(len(self.capacity), np.int32)
        np.maximum.at(worst, self.owner[arcs], self.tie[arcs])
        return np.where(self.held(matched) < self.capacity, self.start[1:], worst)

    def blocking(self, matched: Mask) -> Array:
        wanted = self.tie < self.worst_tie(matched)[self.owner]
        return np.flatnonzero(wanted[: self.pairs] & wanted[self.twin[: self.pairs]] & ~matched)

    def pairs_at(self, entries: Array) -> Mask:
        """The pairs with these entries in the lottery's tables."""
        return np.isin(self.entry[: self.pairs], entries)


def network_of(drawn: Profile) -> Network:
    """Agents are numbered by the lottery, so that the order of a file's rows plays no part."""
    tables, sides = drawn.tables, (drawn.left, drawn.right)
    seed = drawn.tie_breaking.seed if drawn.tie_breaking else None
    left_order, right_order = (
        np.arange(len(side.agents)) if seed is None else drawn_order(side.agents, seed)
        for side in sides
    )
    left, right = owners(tables.left.start), tables.left.choices.astype(np.int64)
    has_places = (tables.left_capacity > 0)[left] & (tables.right_capacity > 0)[right]
    entries = np.flatnonzero(acceptable(tables) & has_places)
    left, right = left[entries], right[entries]
    agents, positions = (left, right), positions_of(tables, entries, left, right)

    def ranks(of: tuple[Side, Side]) -> Array:
        return np.concatenate([of[i].ranks_at(agents[i], positions[i]) for i in (0, 1)])

    order = np.concatenate([left_order, right_order + len(left_order)])
    owner = np.argsort(order)[np.concatenate([left, right + len(left_order)])]
    lengths = np.concatenate([np.diff(side.lists.start) for side in sides])[order]
    tie, other = offsets(lengths)[owner] + ranks(drawn.undecided), np.roll(owner, len(left))
    return _network(
        len(left_order),
        np.append(tables.left_capacity, tables.right_capacity)[order],
        np.argsort(tie * len(order) + other),
        owner,
        np.roll(np.arange(len(owner)), len(left)),
        tie,
        ranks(sides),
        np.concatenate([entries, tables.right.start[right] + positions[1]]),
    )


def pruned(network: Network) -> Network:
    """Without pairs that are plainly in no stable matching. The stable matchings stay the same.

    An agent who has places for the whole of a tie, and for all who come before it, will always
    take those in it. One who has enough such offers to be full takes nobody worse than those.
    """
    spent = 0
    while (spent := spent + len(network.tie) + 20_000) < _PRUNING_WORK:
        tie_end = network.tie + np.bincount(network.tie)[network.tie]
        is_offer = tie_end <= (network.start[:-1] + network.capacity)[network.owner]
        offered = np.flatnonzero(is_offer[network.twin])
        earlier = np.searchsorted(offered, network.start)
        enough = network.capacity <= np.diff(earlier)
        last_needed = offered[(earlier[:-1] + network.capacity - 1)[enough]]
        kept = network.tie <= network.best_tie(last_needed)[network.owner]
        if kept.all():
            break
        lefts, _, capacity, owner, _, twin, tie, _, rank, entry = network
        arcs = np.flatnonzero(kept & kept[twin])
        network = _network(lefts, capacity, arcs, owner, twin, tie, rank, entry)
    return network


def _network(
    lefts: int, capacity: Array, arcs: Array, owner: Array, twin: Array, tie: Array, *more: Array
) -> Network:
    """The network of some arcs, in that order. Equal values of `tie` mark the ties."""
    index, numbers = np.empty(len(owner), np.int32), np.arange(len(arcs), dtype=np.int32)
    index[arcs] = numbers
    owner, twin = owner[arcs].astype(np.int32), index[twin[arcs]]
    tie = np.maximum.accumulate(numbers * run_starts(tie[arcs]))
    degree = np.bincount(owner, minlength=len(capacity))
    capacity = np.maximum(np.minimum(capacity, degree), 1)
    return Network(
        lefts, offsets(degree), capacity, owner, owner[twin], twin, tie, tie[twin],
        *(column[arcs].astype(np.int32) for column in more),
    )  # fmt: skip


def partners_first(drawn: Profile, network: Network, matched: Mask) -> Profile:
    """Each tie with its partners first, so that a stable matching is in the lattice."""
    pairs, lists = np.flatnonzero(matched), []
    for side, strict, arcs in zip(
        drawn.undecided, drawn.tables[:2], (pairs, network.twin[pairs]), strict=True
    ):
        keys = 2 * side.tie_starts() + 1
        keys[network.entry[arcs]] -= 1
        lists.append(Lists(strict.start, strict.choices[np.argsort(keys, kind="stable")]))
    found = drawn.agents_of(drawn.with_fixed(network.entry[pairs]))
    return replace(drawn, tables=drawn.tables_for(*lists), found=found, drawn=drawn.tables)
