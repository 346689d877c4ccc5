"""Waiting lists: for each right agent, the acceptable left agents who would rather be there."""

import numpy as np

from allstable.core.stability import wanted_by_both
from allstable.core.tables import agents_of, positions_of
from allstable.model.acceptance import Members
from allstable.model.profile import Profile
from allstable.rules.pairs import PairSet
from allstable.support.arrays import Array, offsets


class WaitingLists:
    """They lie end to end in `left`. Ties go by the priorities and the lottery, never a search."""

    def __init__(self, profile: Profile, lefts: Members, rights: Members) -> None:
        tables = profile.drawn or profile.tables
        entries = wanted_by_both(tables, lefts.wanted, np.diff(tables.right.start))
        left, right = agents_of(tables, entries)
        order = np.lexsort((positions_of(tables, entries, left, right)[1], right))
        if (lefts.side.capacity > 1).any():  # who wants more than some of what they hold
            order = order[~PairSet(lefts.agents, rights.agents).holds(left, right)[order]]
        self.left, self.right = left[order], right[order]
        self.start = offsets(np.bincount(self.right, minlength=len(rights.side.agents)))

    def of(self, right: int) -> Array:
        return self.left[self.start[right] : self.start[right + 1]]

    @property
    def turns(self) -> Array:
        """Beside `left`: 1 for the first in a line, and so on."""
        turns: Array = np.arange(len(self.left)) - self.start[self.right] + 1
        return turns

    def turns_of(self, left: Array, right: Array) -> Array:
        """0 for one who is not waiting there."""
        keys, wanted = self.left << 32 | self.right, left.astype(np.int64) << 32 | right
        order = np.argsort(keys)
        at = np.searchsorted(keys[order], wanted)
        is_there = np.append(keys[order], -1)[at] == wanted
        return np.where(is_there, np.append(self.turns[order], 0)[at], 0)
