"""How the walk reads down a list without waiting for memory at each step.

In a large dense market, each "where does b put a?" misses the cache. A table of bits, small enough
to stay cached, rules out the right agents who prefer even their bottom partners. The positions
of the others are then fetched one after another, so that the misses overlap.
"""

from typing import NamedTuple

import numpy as np

from allstable.arrays import Array
from allstable.core.tables import Tables
from allstable.jit import helper, kernel

REACH = 128
_CACHED = 2_000_000  # so many positions are near enough to be read directly


class Ahead(NamedTuple):
    # A bit for each (left, right): right prefers left to its worst bottom partner.
    may_accept: Array
    entries: Array  # what `look_ahead` found


NO_AHEAD = Ahead(np.zeros(0, np.uint8), np.zeros(0, np.uint32))


def prepare_ahead(tables: Tables, cutoff: Array) -> Ahead:
    if not tables.dense or len(tables.positions) <= _CACHED:
        return NO_AHEAD
    may_accept = np.zeros(len(tables.positions) // 8 + 1, np.uint8)
    _mark_may_accept(tables, cutoff, may_accept)
    return Ahead(may_accept, np.empty(REACH, np.uint32))


@kernel
def _mark_may_accept(tables: Tables, cutoff: Array, may_accept: Array) -> None:
    for receiver in range(len(cutoff)):
        first = tables.right.start[receiver]
        preferred = tables.right.choices[first : first + cutoff[receiver]]
        for position in range(len(preferred)):
            bit = preferred[position] * len(cutoff) + receiver
            may_accept[bit >> 3] |= 1 << (bit & 7)


@helper
def look_ahead(tables: Tables, ahead: Ahead, proposer: int, first: int, stop: int) -> int:
    """Find the entries from `first` to `stop` that might accept the proposer. Return how many."""
    choices = tables.left.choices[first:stop]
    row = proposer * (len(tables.right.start) - 1)
    count = 0
    for step in range(len(choices)):
        bit = row + choices[step]
        ahead.entries[count] = first + step
        count += ahead.may_accept[bit >> 3] >> (bit & 7) & 1
    return count
