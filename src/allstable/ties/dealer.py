"""Putting each tie of a side in some order, in linear time."""

from functools import cached_property

import numpy as np

from allstable.arrays import Array, offsets, spans
from allstable.core.lists import Lists
from allstable.jit import kernel
from allstable.model.side import Side


class Dealer:
    """Deals a side's entries back into their own ties, so that the earlier dealt is preferred."""

    def __init__(self, side: Side, others: int) -> None:
        self.lists, self.has_ties, self.others = side.lists, side.ranks is not None, others
        self._tie_starts = side.tie_starts() if self.has_ties else np.zeros(0, np.int64)

    def by_entries(self, order: Array) -> Lists:
        """Strict lists, from a permutation of the entries."""
        if not self.has_ties:
            return self.lists
        strict = Lists(self.lists.start, np.empty_like(self.lists.choices))
        _deal(self.lists.choices, order, self._tie_starts, self._tie_starts.copy(), strict.choices)
        return strict

    def by_agents(self, order: Array) -> Lists:
        """Strict lists, from a permutation of the other side."""
        if not self.has_ties:
            return self.lists
        entries, first, lengths = self._mentions
        return self.by_entries(entries[spans(first[order], lengths[order])])

    @cached_property
    def _mentions(self) -> tuple[Array, Array, Array]:
        lengths = np.bincount(self.lists.choices, minlength=self.others)
        return np.argsort(self.lists.choices, kind="stable"), offsets(lengths), lengths


@kernel
def _deal(choices: Array, order: Array, tie_starts: Array, next_slot: Array, out: Array) -> None:
    for turn in range(len(order)):
        tie = tie_starts[order[turn]]
        out[next_slot[tie]] = choices[order[turn]]
        next_slot[tie] += 1
