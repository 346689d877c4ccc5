"""Objectives on the worst ranks. Going up the lattice, left's only rises and right's only falls."""

from bisect import bisect_left

import numpy as np

from allstable.model.graph import Graph
from allstable.poset.contract import ALWAYS, NEVER, Contraction, force
from allstable.poset.dag import after_all, largest_after, largest_before, with_predecessors
from allstable.support.arrays import Mask, distinct, maxima


class _WorstRanks:
    def __init__(self, graph: Graph) -> None:
        left, right = graph.members
        made = maxima(graph.pairs.maker, left.ranks, graph.size + 2)
        broken = maxima(graph.pairs.breaker, right.ranks, graph.size + 2)
        self.left_floor, self.right_floor = int(made[ALWAYS]), int(broken[NEVER])
        self.broken = broken[:-2]
        # Left's worst in the lowest set with a rotation, and right's in the highest without it.
        self.left_with = np.maximum(largest_before(graph.lean, made[:-2]), self.left_floor)
        self.right_without = np.maximum(largest_after(graph.lean, self.broken), self.right_floor)

    def needed_for(self, right_worst: int) -> Mask:
        """The lowest closed set in which right's worst rank is no more than this."""
        return self.right_without > right_worst

    def left_worst(self, closed: Mask) -> int:
        return int(self.left_with[closed].max(initial=self.left_floor))


def of_least_regret(graph: Graph) -> Contraction:
    """All the matchings whose worst rank is least."""
    worst = _WorstRanks(graph)
    regret = bisect_left(
        range(2**31),
        True,
        lo=worst.right_floor,
        hi=int(max(worst.right_without.max(), worst.left_floor)),
        key=lambda rank: worst.left_worst(worst.needed_for(rank)) <= rank,
    )
    inside, outside = worst.needed_for(regret), worst.left_with > regret
    least = force(graph.lean, np.flatnonzero(inside), np.flatnonzero(outside))
    assert least is not None
    return least


def regret_equal(graph: Graph) -> Mask:
    """The least gap between the two worst ranks.

    Some optimum is the lowest set for right's worst rank, or that set with one more rotation and
    its predecessors. That rotation raises left's worst, and must leave right's where it is.
    """
    worst = _WorstRanks(graph)
    levels = distinct(np.append(worst.right_without, worst.right_floor)).tolist()
    left_at = {level: worst.left_worst(worst.needed_for(level)) for level in levels}
    # Least first: the gap, then what makes a matching lower; -1 stands for no added rotation.
    best = min((abs(left - level), left - level, -level, -1) for level, left in left_at.items())
    for level, left in left_at.items():
        gaps = worst.left_with - level
        useful = (worst.left_with > left) & (np.abs(gaps) <= best[0])
        if useful.any() and level > worst.right_floor:
            keeping_level = (worst.broken == level) & (worst.right_without == level)
            useful &= ~after_all(graph.lean, np.flatnonzero(keeping_level))
        if useful.any():
            options = np.flatnonzero(useful)
            added = int(options[np.lexsort((gaps[options], np.abs(gaps[options])))[0]])
            best = min(best, (abs(int(gaps[added])), int(gaps[added]), -level, added))
    chosen = worst.needed_for(-best[2]) | (np.arange(graph.size) == best[3])
    return with_predecessors(graph.lean, chosen)
