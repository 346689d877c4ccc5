"""Exhaustive search over pairings, from the definitions. It imports nothing of allstable."""

import random
from functools import cached_property
from itertools import combinations

from tests.oracle import ranks_in


class Search:
    def __init__(self, lists):
        self.lists = lists
        self.rank = {member: ranks_in(row) for member, row in lists.items()}
        self.acceptable = [
            (a, b) for a in lists for b in self.rank[a] if a in self.rank[b] and a < b
        ]

    @cached_property
    def pairings(self):
        """Every set of disjoint acceptable pairs, with its blocking pairs."""
        found = [frozenset()]
        for pair in self.acceptable:
            found += [each | {pair} for each in found if not any({*pair} & {*p} for p in each)]
        return {each: self.blocking(each) for each in found}

    @cached_property
    def stable(self):
        """Members choose in turn. A branch ends only when two who have chosen block it."""
        branches = [{}]
        for a, own in self.rank.items():
            mutual = [b for b in own if a in self.rank[b]]
            branches = [
                partner | {a: b} | ({} if b is None else {b: a})
                for partner in branches
                for b in (
                    [partner[a]]
                    if a in partner
                    else [None, *(b for b in mutual if b not in partner)]
                )
            ]
            branches = [
                partner
                for partner in branches
                if not any(
                    own[b] < own.get(partner[a], 99)
                    and self.rank[b][a] < self.rank[b].get(partner[b], 99)
                    for b in mutual
                    if b in partner
                )
            ]
        return {
            frozenset((a, b) for a, b in partner.items() if b is not None and a < b)
            for partner in branches
        }

    def blocking(self, pairs):
        now = {x: self.rank[x][y] for a, b in pairs for x, y in ((a, b), (b, a))}
        return {
            (a, b)
            for a, b in self.acceptable
            if self.rank[a][b] < now.get(a, 99) and self.rank[b][a] < now.get(b, 99)
        }

    def ranks(self, pairs):
        return [rank for a, b in pairs for rank in (self.rank[a][b], self.rank[b][a])]


def random_lists(seed, ties=0.0, size=None):
    """Two seeds in three disagree within each pair, which gives many pairings or odd cycles."""
    chance = random.Random(seed)
    size = size or chance.choice([2, 3, 4, 5, 6, 6, 7, 7, 8, 8, 8, 9])
    liking = {(a, b): chance.random() for a in range(size) for b in range(size)}
    if seed % 3:
        liking |= {(b, a): 1 - liking[a, b] + chance.gauss(0, 0.03) for a, b in liking if a < b}
    if seed % 3 == 2:  # Irving and Leather's market, with the odd and the even mixed into it
        liking = {
            (a, b): (a // 2 ^ b // 2 ^ 3 * (a % 2)) if (a + b) % 2 else chance.uniform(0, 8)
            for a, b in liking
        }
    kept, lists = chance.choice([1, 1, 0.9, 0.7]), {}
    for a in range(size):
        row = lists[a] = []
        for b in sorted(set(range(size)) - {a}, key=lambda b, a=a: liking[a, b]):
            if chance.random() < kept:
                if row and chance.random() < ties:
                    row[-1] = [*row[-1], b] if isinstance(row[-1], list) else [row[-1], b]
                else:
                    row.append(b)
    return lists


def linked_squares(seed, squares):
    """Fours who can each pair off in two ways, with links that make some pairs of ways unstable."""
    chance = random.Random(seed)
    lists = {a: [a - a % 4 + (a + step) % 4 for step in (1, -1)] for a in range(4 * squares)}
    links = list(combinations(range(squares), 2))
    for link in chance.sample(links, chance.randint(squares // 2, 2 * squares)):
        a, b = (4 * square + chance.randrange(4) for square in link)
        lists[a].insert(1, b)
        lists[b].insert(1, a)
    return lists
