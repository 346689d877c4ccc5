"""How the walk reads down a list without waiting for memory at each step.

In a large dense market, each "where does b put a?" misses the cache. A table of bits, small enough
to stay cached, rules out the right agents who prefer even their bottom partners. The positions
of the others are then fetched together, so that the misses overlap.
"""

from typing import NamedTuple

import numpy as np

from allstable.core.tables import Tables, position_given
from allstable.support.arrays import Array
from allstable.support.kernels import across_cores, helper, kernel

REACH = 128
_CACHED = 200_000  # so many positions are near enough to be read directly


class Ahead(NamedTuple):
    # A bit for each (left, right): right prefers left to its worst bottom partner.
    may_accept: Array
    entries: Array  # what `look_ahead` found
    positions: Array


NO_AHEAD = Ahead(np.zeros(0, np.uint8), np.zeros(0, np.uint32), np.zeros(0, np.uint32))


def prepare_ahead(tables: Tables, cutoff: Array) -> Ahead:
    if not tables.dense or len(tables.positions) <= _CACHED:
        return NO_AHEAD
    may_accept = np.zeros(tables.left.agents * _width(tables), np.uint8)
    across_cores(
        lambda first, last: _mark_may_accept(tables, cutoff, first, last, may_accept),
        _width(tables),
        int(cutoff.sum()),
    )
    return Ahead(may_accept, np.empty(REACH, np.uint32), np.empty(REACH, np.uint32))


@helper
def _width(tables: Tables) -> int:
    """The bytes of a left agent's row."""
    return len(tables.right_capacity) // 8 + 1


@kernel
def _mark_may_accept(
    tables: Tables, cutoff: Array, first: int, last: int, may_accept: Array
) -> None:
    """Fill some bytes of every row."""
    width = _width(tables)
    for receiver in range(8 * first, min(8 * last, len(cutoff))):
        start, column = tables.right.start[receiver], may_accept[receiver >> 3 :]
        preferred = tables.right.choices[start : start + cutoff[receiver]]
        for position in range(len(preferred)):
            column[preferred[position] * width] |= 1 << (receiver & 7)


@helper
def look_ahead(tables: Tables, ahead: Ahead, proposer: int, first: int, stop: int) -> int:
    """Fetch the entries from `first` to `stop` that might accept the proposer. Return how many."""
    choices, row = tables.left.choices[first:stop], ahead.may_accept[proposer * _width(tables) :]
    count = 0
    for step in range(len(choices)):
        receiver = choices[step]
        ahead.entries[count & (REACH - 1)] = first + step  # the mask spares a check of its sign
        count += row[receiver >> 3] >> (receiver & 7) & 1
    for candidate in range(count):
        ahead.positions[candidate] = position_given(tables, proposer, ahead.entries[candidate])
    return count
