"""How a matching fills a market's limits, and so which further pairs the right side would take."""

from typing import NamedTuple

import numpy as np

from allstable.core.quotas import sums_within
from allstable.model.acceptance import Members
from allstable.rules.instance import Rules
from allstable.rules.limits import Limits
from allstable.support.arrays import NOBODY, Array, Mask, filled


class Answers(NamedTuple):
    """The right side's answer to each of some pairs."""

    limit: Array  # the smallest full one, or NOBODY if it need drop nobody
    cutoff: Array  # the worst rank among those whom it might drop
    accepts: Mask


class Loads:
    """A right agent with a minimum and nobody is closed, unless it `is_open`."""

    def __init__(
        self,
        rules: Rules,
        limits: Limits,
        left: Members,
        right: Members,
        is_open: Mask | None = None,
    ) -> None:
        self.limits, parent = limits, limits.parent
        around, ranks = limits.innermost(left.agents, right.agents), right.stakes
        self.load = sums_within(parent, np.bincount(around, minlength=len(parent)))
        self._worst = np.zeros(len(parent), np.int64)
        while len(around):
            np.maximum.at(self._worst, around, ranks)
            ranks, around = (
                ranks[parent[around] != NOBODY],
                parent[around][parent[around] != NOBODY],
            )
        self.closed_for = rules.minimum * (right.held == 0)  # the minimums of those that are closed
        if is_open is not None:
            self.closed_for[is_open] = 0
        self._is_full = self.load >= limits.capacity
        self._is_full[: limits.rights] |= self.closed_for > 0
        self._partner = filled(len(left.side.agents), NOBODY)
        self._partner[left.agents] = right.agents
        self.is_needed = np.zeros(len(left.side.agents), bool)  # for its partner's minimum
        self.is_needed[left.agents] = (right.held <= rules.minimum)[right.agents]

    def answers(self, left: Array, right: Array, ranks: Array) -> Answers:
        """For acceptable pairs outside the matching, with the right side's ranks for them."""
        parent, limit = self.limits.parent, self.limits.smallest(self._is_full, left, right)
        partner = self._partner[left]
        frees_own_place = (partner != NOBODY) & (parent[partner] == limit)
        has_room, cutoff = ~self._is_full[limit] | frees_own_place, self._worst[limit]
        accepts = (has_room & ~self.is_needed[left]) | (ranks < cutoff)
        return Answers(np.where(has_room, NOBODY, limit), cutoff, accepts)
