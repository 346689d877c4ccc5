"""What is sought once the number placed is settled, stated once for flows and for CP-SAT."""

from bisect import bisect_left
from typing import Protocol

import numpy as np

from allstable.support.arrays import Array, Mask, distinct, run_starts
from allstable.ties.network import Network


class Matchings(Protocol):
    """A set of matchings that can be narrowed, as `Flows` can."""

    @property
    def matched(self) -> Mask: ...
    def place_most(self) -> None: ...
    def minimise(self, cost: Array) -> None: ...
    def avoid(self, pairs: Mask) -> bool: ...
    def level(self, agents: Array, base: Array) -> None: ...


class Goal:
    """The most pairs, then the objective of this name, and then the least left cost.

    That comes last so that no place stays free which a left agent would rather have. Where
    the left agents are indifferent, the right cost does that job.

    With a `base`, which is each agent's number of fixed partners, the numbers of partners are
    evened out too: the left side's before the objective, and the right side's last.
    """

    def __init__(self, network: Network, name: str, base: Array | None = None) -> None:
        pairs, self.name, self._base = network.pairs, name, base
        self._ends = network.owner[:pairs], network.other[:pairs]
        left = self._left = network.rank[:pairs].astype(np.int64)
        right = self._right = network.rank[network.twin[:pairs]].astype(np.int64)
        self._worse = np.maximum(left, right)
        self._sum = {"left": left, "right": right, "egalitarian": left + right}.get(name)
        self._last = [] if name == "left" else [left]
        self.is_sum = self._sum is not None
        self._is_shared = not network.has_single_places or bool(
            base is not None and base[: network.lefts].any()
        )
        owner, tie = network.owner[:pairs], network.tie[:pairs]
        if (run_starts(tie) & ~run_starts(left) & ~run_starts(owner)).any():
            self._last.append(tie - network.start[owner])  # priorities have split a left tie
        if network.indifferent == (True, False):
            self._last.append(network.tie_back[:pairs] - network.start[network.other[:pairs]])

    def value(self, matched: Mask) -> tuple[int, ...]:
        """Less is better. It begins with minus the number of pairs."""
        if self._sum is not None:
            own = [int(self._sum[matched].sum())]
        elif self.name == "min-regret":
            own = [int(self._worse[matched].max(initial=0))]
        else:
            ranks = np.append(self._left[matched], self._right[matched])
            profile = np.bincount(ranks, minlength=self._worse.max(initial=0) + 1)
            own = (profile[::-1] if self.name == "generous" else -profile).tolist()
        return -int(matched.sum()), *self._squares(matched, 0), *own

    def _squares(self, matched: Mask, side: int) -> list[int]:
        if self._base is None:
            return []
        held = np.bincount(self._ends[side][matched], minlength=len(self._base))
        return [int((held * (held + 2 * self._base)).sum())]

    def worth(self, matched: Mask) -> tuple[int, ...]:
        """All that a proof is to be about."""
        return self.value(matched) if self._base is None else self.key(matched)

    def key(self, matched: Mask) -> tuple[int, ...]:
        """The value, and then what settles equal values."""
        costs = (int(cost[matched].sum()) for cost in self._last)
        return *self.value(matched), *costs, *self._squares(matched, 1)

    def pursue(self, matchings: Matchings) -> Mask:
        """The best of these matchings. A profile takes a round for each rank."""
        matchings.place_most()
        if self._base is not None and self._is_shared:
            matchings.level(self._ends[0], self._base)
        if self._sum is not None:
            matchings.minimise(self._sum)
        elif self.name == "rank-maximal":
            for rank in self._ranks(np.inf):
                matchings.minimise(-self._count(rank))
        else:
            ranks = self._ranks(self._worse[matchings.matched].max(initial=0))
            least = bisect_left(ranks, True, key=lambda rank: matchings.avoid(self._worse > rank))
            for rank in ranks[least:0:-1] if self.name == "generous" else ():
                matchings.minimise(self._count(rank))
        for cost in self._last:
            matchings.minimise(cost)
        if self._base is not None:
            matchings.level(self._ends[1], self._base)
        return matchings.matched

    def guide(self, matched: Mask) -> Array:
        """A cost for each pair, whose sum stands in for the goal near this matching."""
        if self._sum is not None:
            return self._sum
        worst = int(self._worse[matched].max(initial=0))
        ranks = np.array(self._ranks(np.inf if self.name == "rank-maximal" else worst))
        steps = np.searchsorted(ranks, [self._left, self._right])
        if self.name == "rank-maximal":
            weights = 64 - (64 >> np.minimum(3 * steps, 7))
        else:
            weights = 64 >> np.clip(2 * (len(ranks) - 1 - steps), 0, 7) << 2 * (steps == len(ranks))
        total: Array = weights.sum(axis=0)
        return total

    def _ranks(self, worst: float) -> list[int]:
        ranks = distinct(np.append(self._left, self._right))
        return list(ranks[ranks <= worst].tolist())

    def _count(self, rank: int) -> Array:
        count: Array = (self._left == rank).astype(np.int64) + (self._right == rank)
        return count
