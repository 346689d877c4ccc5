"""Exhaustive search, written from the definitions. It imports nothing of allstable."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise, permutations


def ranks_in(row):
    """1 + the number strictly preferred. A list is a tie."""
    ranks = {}
    for item in row:
        ranks |= dict.fromkeys(item if isinstance(item, list) else [item], len(ranks) + 1)
    return ranks


@dataclass
class Oracle:
    left: dict
    right: dict
    left_capacity: dict
    right_capacity: dict

    @cached_property
    def left_rank(self):
        return {(a, b): rank for a, row in self.left.items() for b, rank in ranks_in(row).items()}

    @cached_property
    def right_rank(self):
        return {(a, b): rank for b, row in self.right.items() for a, rank in ranks_in(row).items()}

    @cached_property
    def acceptable(self):
        return [pair for pair in self.left_rank if pair in self.right_rank]

    def left_wants(self, pair, matching):
        held = [self.left_rank[p] for p in matching if p[0] == pair[0]]
        return len(held) < self.left_capacity[pair[0]] or any(
            self.left_rank[pair] < r for r in held
        )

    def right_wants(self, pair, matching, counting_free=True):
        held = [self.right_rank[p] for p in matching if p[1] == pair[1]]
        free = counting_free and len(held) < self.right_capacity[pair[1]]
        return free or any(self.right_rank[pair] < r for r in held)

    def blocking(self, matching):
        return {
            pair
            for pair in self.acceptable
            if pair not in matching
            and self.left_wants(pair, matching)
            and self.right_wants(pair, matching)
        }

    @cached_property
    def stable(self):
        """Left agents choose in turn. A branch ends only when a pair is sure to block."""
        branches = [(frozenset(), [])]
        for agent in self.left:
            own = [pair for pair in self.acceptable if pair[0] == agent]
            options = [
                (set(chosen), [p for p in own if p not in chosen and self.left_wants(p, chosen)])
                for size in range(min(self.left_capacity[agent], len(own)) + 1)
                for chosen in combinations(own, size)
            ]
            branches = [
                (matching | chosen, wanted + more)
                for matching, wanted in branches
                for chosen, more in options
                if all(sum(p[1] == b for p in matching) < self.right_capacity[b] for _, b in chosen)
                and not any(self.right_wants(p, matching | chosen, False) for p in wanted + more)
            ]
        return [matching for matching, _ in branches if not self.blocking(matching)]

    def below(self, a, b):
        """a <= b: each left agent's partners, in order, are at least as good in a."""
        ordered = (sorted((repr(p[0]), self.left_rank[p]) for p in m) for m in (a, b))
        return all(x <= y for x, y in zip(*ordered, strict=True))

    @cached_property
    def covers(self):
        """Each (lower, upper) with nothing between."""
        order = {(a, b) for a, b in permutations(self.stable, 2) if self.below(a, b)}
        return {
            (a, b)
            for a, b in order
            if not any((a, c) in order and (c, b) in order for c in self.stable)
        }

    @cached_property
    def rotations(self):
        """Each as (the pairs broken, the pairs made)."""
        return {(lower - upper, upper - lower) for lower, upper in self.covers}

    @cached_property
    def edges(self):
        """Definition of the two types of predecessor, for capacities of 1."""
        found = set()
        for first, second in permutations(self.rotations, 2):
            if first[1] & second[0]:
                found.add((first, second, 1))
            for m, w in self.acceptable:
                lifts = [self.right_rank[p] for pairs in first[::-1] for p in pairs if p[1] == w]
                drops = [self.left_rank[p] for pairs in second for p in pairs if p[0] == m]
                if _between(lifts, self.right_rank[m, w]) and _between(drops, self.left_rank[m, w]):
                    found.add((first, second, 2))
        return found

    def costs(self, matching):
        return sum(self.left_rank[p] for p in matching), sum(self.right_rank[p] for p in matching)

    def value(self, objective, matching):
        """What an objective minimises."""
        left, right = self.costs(matching)
        ranks = [[side[p] for p in matching] for side in (self.left_rank, self.right_rank)]
        worst, counts = [max(side, default=0) for side in ranks], Counter(ranks[0] + ranks[1])
        every_rank = range(1, len(self.left) + len(self.right) + 1)
        return {
            "left": left,
            "right": right,
            "egalitarian": left + right,
            "min-regret": max(worst),
            "regret-equal": abs(worst[0] - worst[1]),
            "sex-equal": abs(left - right),
            "balanced": max(left, right),
            "rank-maximal": [-counts[rank] for rank in every_rank],
            "generous": [counts[rank] for rank in reversed(every_rank)],
        }[objective]


def _between(ends, rank):
    return any(low < rank < high for low, high in pairwise(ends))


def closed_sets(size, edges):
    """Of a graph, by trying every subset."""
    subsets = (frozenset(v for v in range(size) if bits >> v & 1) for bits in range(1 << size))
    return [s for s in subsets if all(before in s for before, after, *_ in edges if after in s)]


def transitive_closure(edges):
    reach = {(before, after) for before, after, *_ in edges}
    while more := {(a, d) for a, b in reach for c, d in reach if b == c} - reach:
        reach |= more
    return reach
