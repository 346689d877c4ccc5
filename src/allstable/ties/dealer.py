"""Putting each tie of a side in some order, in linear time."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from allstable.arrays import Array, offsets
from allstable.core.lists import Lists
from allstable.jit import kernel
from allstable.model.side import Side


class _Packs(NamedTuple):
    """Entries in groups that are dealt together, each with its choice and the start of its tie."""

    start: Array
    choices: Array
    ties: Array


class Dealer:
    """Deals a side's entries back into their own ties, so that the earlier dealt is preferred."""

    def __init__(self, side: Side, others: int) -> None:
        self.lists, self.others, self._side = side.lists, others, side

    def by_entries(self, order: Array) -> Lists:
        """Strict lists, from a permutation of the entries."""
        return self.lists if self._side.ranks is None else self._dealt(self._singles, order)

    def by_agents(self, order: Array) -> Lists:
        """Strict lists, from a permutation of the other side."""
        return self.lists if self._side.ranks is None else self._dealt(self._by_agent, order)

    def _dealt(self, packs: _Packs, order: Array) -> Lists:
        strict = Lists(self.lists.start, np.empty_like(self.lists.choices))
        _deal(packs, order, self._singles.ties.copy(), strict.choices)
        return strict

    @cached_property
    def _singles(self) -> _Packs:
        ties = self._side.tie_starts().astype(np.uint32)
        return _Packs(np.arange(len(ties) + 1), self.lists.choices, ties)

    @cached_property
    def _by_agent(self) -> _Packs:
        _, choices, ties = self._singles
        order = np.argsort(choices, kind="stable")
        return _Packs(
            offsets(np.bincount(choices, minlength=self.others)), choices[order], ties[order]
        )


@kernel
def _deal(packs: _Packs, order: Array, next_slot: Array, out: Array) -> None:
    for turn in range(len(order)):
        for card in range(packs.start[order[turn]], packs.start[order[turn] + 1]):
            out[next_slot[packs.ties[card]]] = packs.choices[card]
            next_slot[packs.ties[card]] += 1
