"""Random markets for the tests of tie-breaking, and what those tests ask of a matching."""

import math
import random

import numpy as np

from allstable import Market
from tests.oracle import Oracle


def short_lists(seed, lefts=6, rights=5, most=2, levels=2, right_levels=None, left_most=math.inf):
    """Short lists with many ties, in which the tie-breaking decides how many are placed."""
    chance = random.Random(seed)
    pairs = [
        (a, b) for a in range(lefts) for b in chance.sample(range(rights), chance.randint(1, 3))
    ]

    def ties(names, levels):
        level = {name: chance.randrange(levels) for name in names}
        found = ([name for name in names if level[name] == each] for each in range(levels))
        return [tie for tie in found if tie]

    return Oracle(
        {a: ties([b for x, b in pairs if x == a], levels) for a in range(lefts)},
        {b: ties([a for a, y in pairs if y == b], right_levels or levels) for b in range(rights)},
        *(
            {i: min(chance.choice([1, 1, 1, most, seed % 2]), limit) for i in range(size)}
            for size, limit in ((lefts, left_most), (rights, math.inf))
        ),
    )


def tiers(left_capacity, lefts=600):
    """Two tiers of three choices, against eight levels of grades."""
    chance, rights = np.random.default_rng(0), 30
    liking = chance.random((lefts, rights)) + chance.random(rights) / 3
    order = np.argsort(np.argsort(liking, axis=1), axis=1)
    return Market.from_scores(
        np.where(order < 6, 2 - order // 3, 0),
        np.ceil(8 * (chance.random((lefts, 1)) + chance.random((lefts, rights)))),
        cutoff=0,
        left_capacity=left_capacity,
        right_capacity=lefts // rights * left_capacity,
        seed=4,
    )


def value(oracle, goal, matching):
    """Less is better: first the number placed, and then the goal."""
    return -len(matching), oracle.value(goal, list(matching))


def left_ranks(oracle, matching):
    ranks = {left: oracle.left_rank[left, right] for left, right in matching}
    return np.array([ranks.get(left, math.inf) for left in oracle.left])


def improvements(oracle, matching):
    """The stable matchings that are better for some left agent and worse for none."""
    now, others = left_ranks(oracle, matching), (left_ranks(oracle, m) for m in oracle.stable)
    return [ranks for ranks in others if (ranks <= now).all() and (ranks < now).any()]
