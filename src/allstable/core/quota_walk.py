"""The walk under nested quotas: the same chain of displaced agents, and other labels.

Without quotas one rotation lifts a right agent past a pair. Here several may be needed, in any
order: a supervisor is past a student only once each of its projects is. So a refused pair is
labelled with the limit that first refused it, and it needs each move there that put a better pair
in the place of one that was not. A rotation follows all that the pairs which it passes need.
"""

from typing import NamedTuple

import numpy as np

from allstable.core.quotas import (
    Holding,
    Quotas,
    advance,
    deferred_within,
    displaced_by,
    exchange,
    pairs_held,
)
from allstable.core.walk import OUTSIDE, SETTLED, Rotations, add_edge
from allstable.support import interrupts
from allstable.support.arrays import NOBODY, Array, filled
from allstable.support.kernels import helper, kernel

_UNLABELLED = -2


class _Walk(NamedTuple):
    chain: Array
    link: Array  # each left agent's index in the chain, or OUTSIDE, or SETTLED
    move_start: Array
    broken: Array
    made: Array
    # For each entry: the rotation that made it, the pair that it displaced, and the slot whose
    # filling first had it refused.
    maker: Array
    ousted: Array
    label: Array
    # The slots filled in each limit, as a list from the latest back.
    latest: Array
    earlier: Array
    labelled: Array  # each limit's slots have been labelled from here on


def walk_within(quotas: Quotas, left_capacity: Array) -> tuple[Array, Rotations]:
    """The bottom matching, and the rotations that lead from it to the top."""
    holding = deferred_within(quotas, left_capacity)
    bottom, lefts, entries = pairs_held(holding), len(left_capacity), len(quotas.owner)
    refused = np.zeros(entries, bool)  # at the bottom, and so with no need of a label
    refused[quotas.entry[np.arange(len(quotas.entry)) >= holding.cutoff[quotas.limit]]] = True
    refused[bottom] = False
    walk = _Walk(
        filled(lefts, 0), filled(lefts, OUTSIDE), np.zeros(entries + 1, np.int64),
        filled(entries, 0), filled(entries, 0), filled(entries, NOBODY), filled(entries, NOBODY),
        np.where(refused | (quotas.inner == NOBODY), NOBODY, _UNLABELLED).astype(np.int32),
        filled(len(quotas.capacity), NOBODY), filled(len(quotas.entry), NOBODY),
        np.minimum(holding.cutoff + 1, quotas.start[1:]),
    )  # fmt: skip
    count = _walk_all(quotas, holding, walk)
    start = walk.move_start[: count + 1].copy()
    moves = start, walk.broken[: start[-1]].copy(), walk.made[: start[-1]].copy()
    room = 4 * int(start[-1])
    while True:  # the number of edges is not known ahead
        interrupts.check()
        found = Rotations(
            *moves, np.zeros(count + 1, np.int64), filled(room, 0), np.zeros(room, np.int8)
        )
        if _add_edges(quotas, walk, found, np.zeros(2 * count, np.int32)):
            edges = found.edge_start[-1]
            return bottom, found._replace(
                before=found.before[:edges], edge_type=found.edge_type[:edges]
            )
        room *= 4


@kernel
def _walk_all(quotas: Quotas, holding: Holding, walk: _Walk) -> int:
    length = rotation = 0
    for first in range(len(walk.link)):
        while walk.link[first] != SETTLED:
            displaced = (
                _next_displaced(quotas, holding, walk.chain[length - 1]) if length else first
            )
            if displaced == NOBODY or walk.link[displaced] == SETTLED:
                for link in range(length):
                    walk.link[walk.chain[link]] = SETTLED
                length = 0
            elif walk.link[displaced] == OUTSIDE:
                walk.chain[length], walk.link[displaced] = displaced, length
                length += 1
            else:
                cycle = walk.link[displaced]
                _eliminate(quotas, holding, walk, rotation, cycle, length)
                length, rotation = cycle, rotation + 1
    return rotation


@helper
def _next_displaced(quotas: Quotas, holding: Holding, proposer: int) -> int:
    """Who would have to leave: NOBODY at the end of the list, or where no limit is full."""
    if not advance(quotas, holding, proposer):
        return NOBODY
    rejected = displaced_by(quotas, holding, holding.cursor[proposer])
    return NOBODY if rejected == NOBODY else quotas.owner[rejected]


@helper
def _eliminate(
    quotas: Quotas, holding: Holding, walk: _Walk, rotation: int, cycle: int, length: int
) -> None:
    first = walk.move_start[rotation] - cycle
    walk.move_start[rotation + 1] = first + length
    for link in range(cycle, length):
        walk.broken[first + link] = holding.partner[walk.chain[link]]
        walk.made[first + link] = holding.cursor[walk.chain[link]]
        walk.link[walk.chain[link]] = OUTSIDE
    for link in range(cycle, length):
        entry = walk.made[first + link]
        walk.maker[entry] = rotation
        walk.ousted[entry] = walk.broken[first + (link + 1 if link + 1 < length else cycle)]
        exchange(quotas, holding, entry, walk.ousted[entry])
        slot = quotas.inner[entry]
        while slot != NOBODY:
            limit = quotas.limit[slot]
            walk.earlier[slot], walk.latest[limit] = walk.latest[limit], slot
            if holding.load[limit] == quotas.capacity[limit]:
                for passed in range(holding.cutoff[limit] + 1, walk.labelled[limit]):
                    if walk.label[quotas.entry[passed]] == _UNLABELLED:
                        walk.label[quotas.entry[passed]] = slot
                walk.labelled[limit] = holding.cutoff[limit] + 1
            slot = quotas.outer[slot]


@kernel
def _add_edges(quotas: Quotas, walk: _Walk, found: Rotations, joined: Array) -> bool:
    """Say whether there was room for them."""
    for rotation in range(len(found.move_start) - 1):
        found.edge_start[rotation + 1] = found.edge_start[rotation]
        if found.edge_start[rotation] + 2 * rotation > len(found.before):
            return False
        for move in range(found.move_start[rotation], found.move_start[rotation + 1]):
            add_edge(found, joined, walk.maker[found.broken[move]], rotation, 1)
            for passed in range(found.broken[move], found.made[move]):
                slot = walk.label[passed]
                places = 0 if slot == NOBODY else quotas.capacity[quotas.limit[slot]]
                while slot != NOBODY and places > 0:
                    entry, bar = quotas.entry[slot], _standing(quotas, passed)
                    if _standing(quotas, entry) < bar <= _standing(quotas, walk.ousted[entry]):
                        places -= 1
                        if walk.maker[entry] != rotation:
                            add_edge(found, joined, walk.maker[entry], rotation, 2)
                    slot = walk.earlier[slot]
    return True


@helper
def _standing(quotas: Quotas, entry: int) -> int:
    """A pair's slot in its outermost limit."""
    slot: int = quotas.inner[entry]
    while quotas.outer[slot] != NOBODY:
        slot = quotas.outer[slot]
    return slot
