"""How a matching fills a market's limits, and so which further pairs the right side would take."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from allstable.core.quotas import sums_within
from allstable.given.side import Name
from allstable.model.acceptance import Members
from allstable.model.rules import Limits, Rules
from allstable.support.arrays import NOBODY, Array, Mask, filled
from allstable.support.text import plural, quote


class Answers(NamedTuple):
    """The right side's answer to each of some pairs."""

    limit: Array  # the smallest full one, or NOBODY if it need drop nobody
    cutoff: Array  # the worst rank among those whom it might drop
    accepts: Mask


class Loads:
    def __init__(self, rules: Rules, limits: Limits, left: Members, right: Members) -> None:
        self._rules, self.limits, self._right, parent = rules, limits, right.side, limits.parent
        around, ranks = limits.innermost(left.agents, right.agents), right.ranks
        self.load = sums_within(parent, np.bincount(around, minlength=len(parent)))
        self._worst = np.zeros(len(parent), np.int64)
        while len(around):
            np.maximum.at(self._worst, around, ranks)
            ranks, around = (
                ranks[parent[around] != NOBODY],
                parent[around][parent[around] != NOBODY],
            )
        self.closed_for = rules.minimum * (right.held == 0)  # the minimums of those that are closed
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

    def of_supervisors(self) -> list[tuple[Name, int, int | None]]:
        """Each one's name, how many they hold, and the most: `None` if that is everyone."""
        limits, everyone = self.limits, len(self._partner)
        span = slice(limits.rights, limits.first_cap)
        loads = zip(self.load[span].tolist(), limits.capacity[span].tolist(), strict=True)
        return [
            (limits.name(limit), held, most if most < everyone else None)
            for limit, (held, most) in enumerate(loads, limits.rights)
        ]

    def faults(self) -> Iterator[str]:
        """The rules that the matching breaks, apart from capacities."""
        limits, rules, load = self.limits, self._rules, self.load
        over = np.flatnonzero(load > limits.capacity)
        for limit in over[over >= limits.rights][:9].tolist():
            name, most = quote(limits.name(limit)), limits.capacity[limit]
            if limits.kind(limit) == "load":
                yield f"supervisor {name} has {load[limit]:,}, over a load of {most:,}"
            else:
                yield (
                    f"{limits.capped_at(limit)} has {load[limit]:,} of the group {name}, over its"
                    f" cap of {most:,}"
                )
        short = (load[: limits.rights] < rules.minimum) & (rules.must_run | (self.closed_for == 0))
        for agent in np.flatnonzero(short)[:9].tolist():
            must = "must run but " * bool(rules.must_run[agent])
            yield (
                f"{self._right.agents.describe(agent)} {must}has"
                f" {plural(int(load[agent]), 'partner')}, under its minimum of"
                f" {rules.minimum[agent]:,}"
            )
