"""The markets that tests share."""

import os
import random
from functools import cache
from pathlib import Path

import pytest

from allstable import Market
from tests.oracle import Oracle

KINDS = ("one-to-one", "many-to-one", "one-to-many", "many-to-many")
FIXTURES = Path(__file__).parent / "fixtures"
WPI = Path(__file__).parents[2] / "shared" / "data" / "wpi-2017"
WPI_FILES = [WPI / "student_preference.csv", WPI / "project_preference.csv"]
WPI_ARGUMENTS = [*WPI_FILES, "--capacities", WPI / "project_capacity.csv"]
needs_wpi = pytest.mark.skipif(not WPI.exists(), reason="the WPI data is not beside the checkout")


def numbered(left, right):
    """Each word is one agent's list of digits; agents count from 1."""
    return Market(
        *(
            {i: [*map(int, word)] for i, word in enumerate(side.split(), 1)}
            for side in (left, right)
        )
    )


def partners(word):
    """A matching written as the partners of left agents 1, 2, 3, …"""
    return frozenset(enumerate(map(int, word), 1))


# From Cai and Thomas.
FIGURE_1 = numbered("12 23 321", "31 132 23")
FIGURE_2 = numbered("124 2136 34 45 53 61", "621 12 523 314 45 26")
APPENDIX_B = numbered("123 213 351 435 54", "321 12 2413 54 435")
# Gusfield and Irving 1989, p. 12; Irving, Leather and Gusfield 1987.
TEXTBOOK_A = numbered(
    "57126843 23754186 85146237 32741685 72513684 16758423 25763481 38457261",
    "53761284 86357214 15624873 87324156 64738125 28534671 75218643 74152368",
)
TEXTBOOK_B = numbered(
    "31574286 61348752 74365128 53826147 41287365 62578431 78162345 26718345",
    "43812576 37586412 75836214 64273158 87156432 54762831 14562837 25437816",
)


@cache
def random_oracle(kind, seed, ties=0.0):
    """Sides that mostly disagree, so that there are many stable matchings. Odd seeds are ragged."""
    chance = random.Random(f"{kind} {seed}")
    many = kind.endswith("many"), kind.startswith("many")
    ragged = seed % 2
    sizes = (
        [chance.randint(5, 6)] * 2 if many[0] == many[1] else [3 if each else 6 for each in many]
    )
    if all(many):
        sizes = [chance.randint(4, 5)] * 2
    lefts, rights = (
        [f"{side}{i}" for i in range(size + (ragged and chance.random() < 0.3))]
        for side, size in zip("ax", sizes, strict=True)
    )
    shape = chance.choice(
        [lambda i, j: i ^ j, lambda i, j: (j - i) % sizes[1], lambda i, j: 4 * chance.random()]
    )
    distance = {
        (a, b): shape(i, j) + chance.random()
        for i, a in enumerate(lefts)
        for j, b in enumerate(rights)
    }

    def listed(names, key):
        row = []
        for name in sorted(names, key=lambda name: key(name) + chance.gauss(0, 0.3)):
            if chance.random() < 0.12 * ragged:
                continue
            if row and chance.random() < ties:
                row[-1] = [*row[-1], name] if isinstance(row[-1], list) else [row[-1], name]
            else:
                row.append(name)
        return row

    return Oracle(
        {a: listed(rights, lambda b, a=a: distance[a, b]) for a in lefts},
        {b: listed(lefts, lambda a, b=b: -distance[a, b]) for b in rights},
        *(
            {
                name: (chance.choice([0, 1, 2, 2, 2, 2, 3]) if ragged else 2) if several else 1
                for name in names
            }
            for names, several in zip((lefts, rights), many, strict=True)
        ),
    )


def market_of(oracle, **options):
    capacities = {"left_capacity": oracle.left_capacity, "right_capacity": oracle.right_capacity}
    return Market(oracle.left, oracle.right, **capacities, **options)


def cases(kind, count=60):
    return [
        (oracle, market_of(oracle))
        for oracle in (random_oracle(kind, seed) for seed in range(count))
    ]


def as_sets(matchings):
    return [frozenset(matching.pairs) for matching in matchings]


def as_rotation(rotation):
    return frozenset(rotation.pairs), frozenset(rotation.new_pairs)


def market_with_graph(size, edges):
    """A market whose rotation poset is this graph: a two-by-two market for each node, and for each
    edge a left agent who must skip a right agent of the earlier node (a type 2 edge)."""
    left = {(v, i): [(v, i), (v, 1 - i)] for v in range(size) for i in (0, 1)}
    right = {(v, i): [(v, 1 - i), (v, i)] for v in range(size) for i in (0, 1)}
    for before, after in set(edges):
        left[after, 0].insert(1, (before, 0))
        right[before, 0].insert(1, (after, 0))
    return Market(left, right)


def two_level_edges(width, degree=3, seed=0):
    """Wide graphs of this kind defeat exact counting."""
    chance = random.Random(seed)
    return [
        (low, width + high) for high in range(width) for low in chance.sample(range(width), degree)
    ]


def seeds(count):
    """Half of them, or all under `make long`."""
    return range(count if os.environ.get("ALL_SEEDS") else count // 2)
