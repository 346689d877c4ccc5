"""Algorithm 1: deferred acceptance with the left side proposing, capacities included."""

from typing import NamedTuple

import numpy as np

from allstable.core.tables import Tables, position_given
from allstable.support.arrays import NOBODY, Array
from allstable.support.kernels import helper, kernel, kernel_taking

SMALL = 10_000  # entries: with fewer, it is quicker to allow for the worst than to measure


class Held(NamedTuple):
    """The proposals made so far, and those that the right side holds."""

    cursor: Array  # for each left agent, the entry of its next proposal
    cutoff: Array  # a right agent accepts whoever it lists before this position
    free: Array  # its places still open
    worst_agent: Array  # once it is full, the partner at the cutoff; before that NOBODY
    worst_entry: Array
    # A right agent with several places has a seat for each position of its list, which holds an
    # entry or NOBODY. The cutoff only moves up, so all the searches for the worst are linear.
    seat_start: Array
    seats: Array
    waiting: Array  # a left agent once for each place that it has to fill


def deferred_acceptance(tables: Tables) -> tuple[Array, Held]:
    """The left-optimal stable matching as rising entries, and the state for the walk to go on."""
    room = len(tables.right.choices), len(tables.left.choices)
    room = room if max(room) < SMALL else _room_needed(tables)
    held = empty_held(tables.left.agents, tables.right.agents, *room)
    entries = held.waiting[: _match(tables, held)].copy()
    entries.sort()
    return entries, held


def empty_held(lefts: int, rights: int, seats: int, places: int) -> Held:
    """Room for `propose`, which fills it anew for each market."""
    return Held(
        cursor=np.empty(lefts, np.int32),
        cutoff=np.empty(rights, np.int32),
        free=np.empty(rights, np.int64),
        worst_agent=np.empty(rights, np.int32),
        worst_entry=np.empty(rights, np.int32),
        seat_start=np.zeros(rights + 1, np.int64),
        seats=np.empty(seats, np.int32),
        waiting=np.empty(places, np.int32),
    )


@kernel_taking(lambda tables: tables.left.agents + tables.right.agents)
def _room_needed(tables: Tables) -> tuple[int, int]:
    seats = places = 0
    for receiver in range(len(tables.right_capacity)):
        if tables.right_capacity[receiver] > 1:
            seats += tables.right.start[receiver + 1] - tables.right.start[receiver]
    for proposer in range(len(tables.left_capacity)):
        places += _places(tables, proposer)
    return seats, places


@helper
def _places(tables: Tables, proposer: int) -> int:
    length = tables.left.start[proposer + 1] - tables.left.start[proposer]
    places: int = min(tables.left_capacity[proposer], length)
    return places


@kernel
def _match(tables: Tables, held: Held) -> int:
    """Leave the entries of the pairs in `waiting`, and return how many there are."""
    propose(tables, held)
    entries = held.waiting
    count = 0
    for receiver in range(len(held.cutoff)):
        if tables.right_capacity[receiver] == 1 and held.worst_entry[receiver] != NOBODY:
            entries[count] = held.worst_entry[receiver]
            count += 1
    for seat in range(held.seat_start[len(held.cutoff)]):
        if held.seats[seat] != NOBODY:
            entries[count] = held.seats[seat]
            count += 1
    return count


@helper
def propose(tables: Tables, held: Held) -> None:
    """Any order of proposals gives the same matching.

    In rounds, one proposer's memory reads need not wait for another's.
    """
    count, waiting = _hold_nobody(tables, held), held.waiting
    while count > 0:
        rejected = 0
        for turn in range(count):
            proposer = waiting[turn]
            for entry in range(held.cursor[proposer], tables.left.start[proposer + 1]):
                held.cursor[proposer] = entry + 1
                if (
                    position_given(tables, proposer, entry)
                    < held.cutoff[tables.left.choices[entry]]
                ):
                    waiting[rejected] = accept(tables, held, proposer, entry)
                    rejected += waiting[rejected] != NOBODY
                    break
        count = rejected


@helper
def _hold_nobody(tables: Tables, held: Held) -> int:
    """Return how many are waiting."""
    seats = count = 0
    for receiver in range(len(held.cutoff)):
        places = held.free[receiver] = tables.right_capacity[receiver]
        length = tables.right.start[receiver + 1] - tables.right.start[receiver]
        held.cutoff[receiver] = length if places > 0 else 0
        held.worst_agent[receiver] = held.worst_entry[receiver] = NOBODY
        seats += length if places > 1 else 0
        held.seat_start[receiver + 1] = seats
    for seat in range(seats):
        held.seats[seat] = NOBODY
    for proposer in range(len(held.cursor)):
        held.cursor[proposer] = tables.left.start[proposer]
        for _ in range(_places(tables, proposer)):
            held.waiting[count] = proposer
            count += 1
    return count


@helper
def accept(tables: Tables, held: Held, proposer: int, entry: int) -> int:
    """The entry's right agent takes the proposer. Return whom it rejects for that, or NOBODY."""
    receiver = tables.left.choices[entry]
    position = position_given(tables, proposer, entry)
    rejected: int = held.worst_agent[receiver]
    if tables.right_capacity[receiver] == 1:
        held.cutoff[receiver] = position
        held.worst_agent[receiver] = proposer
        held.worst_entry[receiver] = entry
        return rejected

    seats = held.seats[held.seat_start[receiver] : held.seat_start[receiver + 1]]
    seats[position] = entry
    if rejected == NOBODY:
        held.free[receiver] -= 1
    else:
        seats[held.cutoff[receiver]] = NOBODY
    if held.free[receiver] == 0:
        worst = held.cutoff[receiver] - 1
        while seats[worst] == NOBODY:
            worst -= 1
        held.cutoff[receiver] = worst
        held.worst_agent[receiver] = tables.right.choices[tables.right.start[receiver] + worst]
        held.worst_entry[receiver] = seats[worst]
    return rejected
