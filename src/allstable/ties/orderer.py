"""Putting each tie of a side in some order, in linear time."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from allstable.core.lists import Lists
from allstable.given.side import Side
from allstable.support.arrays import Array, offsets
from allstable.support.kernels import kernel


class _Groups(NamedTuple):
    """Entries in groups that take their turn together, each with its choice and its tie."""

    start: Array
    choices: Array
    ties: Array


class TieOrderer:
    """Orders the entries within each tie of a side as a permutation has them."""

    def __init__(self, side: Side, others: int) -> None:
        self.lists, self.others, self._side = side.lists, others, side

    def by_entries(self, order: Array) -> Lists:
        """Strict lists, from a permutation of the entries."""
        return self.lists if self._side.ranks is None else self._ordered(self._singles, order)

    def by_agents(self, order: Array) -> Lists:
        """Strict lists, from a permutation of the other side."""
        return self.lists if self._side.ranks is None else self._ordered(self._by_agent, order)

    def _ordered(self, groups: _Groups, order: Array) -> Lists:
        strict = Lists(self.lists.start, np.empty_like(self.lists.choices))
        _fill_ties(groups, order, self._singles.ties.copy(), strict.choices)
        return strict

    @cached_property
    def _singles(self) -> _Groups:
        ties = self._side.tie_starts().astype(np.uint32)
        return _Groups(np.arange(len(ties) + 1), self.lists.choices, ties)

    @cached_property
    def _by_agent(self) -> _Groups:
        _, choices, ties = self._singles
        order = np.argsort(choices, kind="stable")
        return _Groups(
            offsets(np.bincount(choices, minlength=self.others)), choices[order], ties[order]
        )


@kernel
def _fill_ties(groups: _Groups, order: Array, next_slot: Array, out: Array) -> None:
    for turn in range(len(order)):
        for entry in range(groups.start[order[turn]], groups.start[order[turn] + 1]):
            out[next_slot[groups.ties[entry]]] = groups.choices[entry]
            next_slot[groups.ties[entry]] += 1
