"""Algorithm 1: deferred acceptance with the left side proposing, capacities included."""

from typing import NamedTuple

import numpy as np

from allstable.arrays import NOBODY, Array, filled, offsets
from allstable.core.tables import Tables, position_given
from allstable.jit import helper, kernel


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


def deferred_acceptance(tables: Tables) -> Held:
    """The left-optimal stable matching, with the state from which the walk goes on."""
    lengths = np.diff(tables.right.start)
    seat_start = offsets(lengths * (tables.right_capacity > 1))
    held = Held(
        cursor=tables.left.start[:-1].astype(np.int32),
        cutoff=(lengths * (tables.right_capacity > 0)).astype(np.int32),
        free=tables.right_capacity.copy(),
        worst_agent=filled(len(lengths), NOBODY),
        worst_entry=filled(len(lengths), NOBODY),
        seat_start=seat_start,
        seats=filled(seat_start[-1], NOBODY),
    )
    places = np.minimum(tables.left_capacity, np.diff(tables.left.start))
    _propose(tables, held, np.repeat(np.arange(len(places), dtype=np.int32), places))
    return held


def matching_held(tables: Tables, held: Held) -> Array:
    """The entries of the pairs held, rising."""
    alone = held.worst_entry[tables.right_capacity == 1]
    return np.sort(np.concatenate([alone[alone != NOBODY], held.seats[held.seats != NOBODY]]))


@kernel
def _propose(tables: Tables, held: Held, waiting: Array) -> None:
    """`waiting` has a left agent once for each place to fill.

    Any order gives the same matching. In rounds, one proposer's memory reads need not wait for
    another's.
    """
    count = len(waiting)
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
