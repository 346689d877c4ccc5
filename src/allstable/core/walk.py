"""Algorithm 2 of Cai and Thomas: walk one maximal chain, and find every rotation and edge.

Time and memory are linear in the lists. Two things differ from the page:

- The chain V and the settled set S hold left agents. With capacities of 1 that is the same, as each
  stands for its partner. With more, a left agent can be the worst partner of several right agents,
  but has only one next move.
- There is no tentative matching μ. Proposals are judged against the stable matching μ̃ alone, which
  changes only when a rotation is complete.
"""

from typing import NamedTuple

import numpy as np

from allstable.core.ahead import REACH, Ahead, look_ahead, prepare_ahead
from allstable.core.deferred import SMALL, Held, accept, deferred_acceptance
from allstable.core.tables import Tables, position_given
from allstable.support.arrays import NOBODY, Array
from allstable.support.kernels import helper, kernel

OUTSIDE, SETTLED = -1, -2


class Rotations(NamedTuple):
    """Rotations in the order found, which is topological.

    Rotation r has the moves `move_start[r]` to `move_start[r + 1]`, in cycle order; in each, a left
    agent leaves the entry `broken` for the entry `made`. Its edges are laid out likewise.
    """

    move_start: Array
    broken: Array
    made: Array
    edge_start: Array
    before: Array
    edge_type: Array


class Walk(NamedTuple):
    chain: Array  # V
    link: Array  # each left agent's index in the chain, or OUTSIDE, or SETTLED
    last_left: Array  # pred¹: the latest rotation to move each left agent
    last_right: Array  # and each right agent
    # A right agent labels a position of its list with the rotation that lifts it past there. Only
    # positions before its bottom cutoff can get a label, so only those have a slot.
    label_start: Array
    labels: Array
    # pred²: the slots of the labels that each link has skipped, as a stack beside the chain.
    skipped_start: Array
    skipped: Array
    ahead: Ahead
    sizes: Array  # of the chain, and of the rotations found


def walk(tables: Tables) -> tuple[Array, Rotations]:
    """The bottom matching, and the rotations that lead from it to the top."""
    (bottom, held), listed = deferred_acceptance(tables), len(tables.right.choices)
    slots = listed if listed < SMALL else int(held.cutoff.sum())
    ahead = prepare_ahead(tables, held.cutoff)
    state = empty_walk(tables.left.agents, tables.right.agents, slots, ahead)
    # The output's size is not known ahead. Each pause to enlarge it also lets Ctrl-C through.
    found = empty_rotations(room := 64 + slots // 16)
    while not _walk_on(tables, held, state, found, np.zeros(2 * room, np.int32)):
        so_far, found = _first(found, state.sizes[1]), empty_rotations(room := 4 * room)
        for column, known in zip(found, so_far, strict=True):
            column[: len(known)] = known
    return bottom, _first(found, state.sizes[1])


def empty_walk(lefts: int, rights: int, slots: int, ahead: Ahead) -> Walk:
    """Room for `walk_on`, with a slot for each position before a right agent's bottom cutoff."""
    return Walk(
        chain=np.empty(lefts, np.int32),
        link=np.empty(lefts, np.int32),
        last_left=np.empty(lefts, np.int32),
        last_right=np.empty(rights, np.int32),
        label_start=np.zeros(rights + 1, np.int64),
        labels=np.empty(slots, np.int32),
        skipped_start=np.zeros(lefts + 1, np.int64),
        skipped=np.empty(slots + 1, np.uint32),
        ahead=ahead,
        sizes=np.zeros(2, np.int64),
    )


def empty_rotations(room: int) -> Rotations:
    """Room for fewer than this many rotations, moves and edges."""
    found = Rotations(
        np.empty(room, np.int64), np.empty(room, np.int32), np.empty(room, np.int32),
        np.empty(room, np.int64), np.empty(room, np.int32), np.empty(room, np.int8),
    )  # fmt: skip
    found.move_start[0] = found.edge_start[0] = 0
    return found


def _first(found: Rotations, count: int) -> Rotations:
    moves, edges = found.move_start[count], found.edge_start[count]
    return Rotations(
        found.move_start[: count + 1], found.broken[:moves], found.made[:moves],
        found.edge_start[: count + 1], found.before[:edges], found.edge_type[:edges],
    )  # fmt: skip


@helper
def walk_on(tables: Tables, held: Held, walk: Walk, found: Rotations, joined: Array) -> bool:
    """Walk until everyone is settled (True), or `found` has no room for a rotation (False).

    It begins if `walk.sizes` are 0, and otherwise goes on from where it paused.
    """
    length, rotation = walk.sizes[0], walk.sizes[1]
    if length == 0:
        _begin(held, walk)
    for first in range(len(walk.link)):
        while walk.link[first] != SETTLED:
            displaced = _next_displaced(tables, held, walk, length - 1) if length else first
            if displaced == NOBODY or walk.link[displaced] == SETTLED:
                for link in range(length):
                    walk.link[walk.chain[link]] = SETTLED
                length = 0
            elif walk.link[displaced] == OUTSIDE:
                walk.chain[length] = displaced
                walk.link[displaced] = length
                walk.skipped_start[length + 1] = walk.skipped_start[length]
                length += 1
            else:
                cycle = walk.link[displaced]
                if not _has_room(walk, found, rotation, cycle, length):
                    walk.sizes[0], walk.sizes[1] = length, rotation
                    return False
                _add_edges(tables, held, walk, found, joined, rotation, cycle, length)
                _eliminate(tables, held, walk, found, rotation, cycle, length)
                length = cycle
                rotation += 1
    walk.sizes[1] = rotation
    return True


_walk_on = kernel(walk_on)


@helper
def _begin(held: Held, walk: Walk) -> None:
    for proposer in range(len(walk.link)):
        walk.link[proposer], walk.last_left[proposer] = OUTSIDE, NOBODY
    for receiver in range(len(walk.last_right)):
        walk.last_right[receiver] = NOBODY
        walk.label_start[receiver + 1] = walk.label_start[receiver] + held.cutoff[receiver]


@helper
def _next_displaced(tables: Tables, held: Held, walk: Walk, link: int) -> int:
    """NextAcceptingWoman: advance this link's agent to the first right agent who would accept.

    Return who would have to leave: NOBODY at the end of the list, or where a place is free.
    """
    proposer, ahead = walk.chain[link], walk.ahead
    first, end = held.cursor[proposer], tables.left.start[proposer + 1]
    top, filters = walk.skipped_start[link + 1], len(ahead.may_accept) > 0
    reach = 1  # at first, since in many markets the very next choice accepts
    while first < end:
        stop = min(first + reach, end) if filters else end
        count = look_ahead(tables, ahead, proposer, first, stop) if filters else stop - first
        for step in range(count):
            entry = ahead.entries[step] if filters else first + step
            position = ahead.positions[step] if filters else position_given(tables, proposer, entry)
            receiver = tables.left.choices[entry]
            if position < held.cutoff[receiver]:
                held.cursor[proposer], walk.skipped_start[link + 1] = entry, top
                displaced: int = held.worst_agent[receiver]
                return displaced
            # It is kept only if it has a label's slot. A branch on that would be hard to predict.
            slot = walk.label_start[receiver] + position
            walk.skipped[top] = min(slot, len(walk.labels))
            top += slot < walk.label_start[receiver + 1]
        first, reach = stop, min(32 * reach, REACH)
    held.cursor[proposer] = end
    return NOBODY


@helper
def _has_room(walk: Walk, found: Rotations, rotation: int, cycle: int, length: int) -> bool:
    moves = length - cycle
    edges = 2 * moves + walk.skipped_start[length] - walk.skipped_start[cycle]
    needed: int = max(found.move_start[rotation] + moves, found.edge_start[rotation] + edges)
    return needed <= len(found.made)


@helper
def _add_edges(
    tables: Tables, held: Held, walk: Walk, found: Rotations, joined: Array,
    rotation: int, cycle: int, length: int,
) -> None:  # fmt: skip
    """BuildNewRotation, first half: the predecessors of the cycle at the chain's end."""
    found.edge_start[rotation + 1] = found.edge_start[rotation]
    for link in range(cycle, length):
        proposer = walk.chain[link]
        receiver = tables.left.choices[held.cursor[proposer]]
        add_edge(found, joined, walk.last_left[proposer], rotation, 1)
        add_edge(found, joined, walk.last_right[receiver], rotation, 1)
        walk.last_left[proposer] = walk.last_right[receiver] = rotation
    for skipped in range(walk.skipped_start[cycle], walk.skipped_start[length]):
        add_edge(found, joined, walk.labels[walk.skipped[skipped]], rotation, 2)


@helper
def add_edge(found: Rotations, joined: Array, before: int, after: int, edge_type: int) -> None:
    """`joined` holds each rotation's latest successor of each type, so that no edge repeats."""
    if before != NOBODY and joined[2 * before + edge_type - 1] != after:
        joined[2 * before + edge_type - 1] = after
        edge = found.edge_start[after + 1]
        found.before[edge] = before
        found.edge_type[edge] = edge_type
        found.edge_start[after + 1] = edge + 1


@helper
def _eliminate(
    tables: Tables, held: Held, walk: Walk, found: Rotations,
    rotation: int, cycle: int, length: int,
) -> None:  # fmt: skip
    """BuildNewRotation, second half: move everyone on the cycle, and label whom that passes."""
    first = found.move_start[rotation] - cycle
    found.move_start[rotation + 1] = first + length
    for link in range(cycle, length):
        proposer = walk.chain[link]
        entry = held.cursor[proposer]
        receiver = tables.left.choices[entry]
        found.made[first + link] = entry
        found.broken[first + (link + 1 if link + 1 < length else cycle)] = held.worst_entry[
            receiver
        ]

        old_cutoff = held.cutoff[receiver]
        accept(tables, held, proposer, entry)
        slots = walk.label_start[receiver]
        passed = walk.labels[slots + held.cutoff[receiver] + 1 : slots + old_cutoff]
        for position in range(len(passed)):
            passed[position] = rotation
        held.cursor[proposer] = entry + 1
        walk.link[proposer] = OUTSIDE
