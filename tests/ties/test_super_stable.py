"""Strong and super stability, against their definitions."""

import random

import pytest

from allstable import InputError, Market, NoStableMatching
from tests.markets import as_sets, market_of, seeds
from tests.oracle import Oracle
from tests.ties.short_lists import short_lists


def blocking(oracle, matching, stability):
    def liking(pair, side, rank, capacity):
        """2 for a strict preference, 1 for a tie, and 0 for neither."""
        held = [rank[each] for each in matching if each[side] == pair[side]]
        if len(held) < capacity[pair[side]]:
            return 2
        return (rank[pair] < max(held)) + (rank[pair] <= max(held)) if held else 0

    least = {"weak": 4, "strong": 2, "super": 1}[stability]
    return {
        pair
        for pair in set(oracle.acceptable) - matching
        if liking(pair, 0, oracle.left_rank, oracle.left_capacity)
        * liking(pair, 1, oracle.right_rank, oracle.right_capacity)
        >= least
    }


def few_ties(seed, size=5):
    """Opposed lists, which have many rotations, with a few neighbours swapped or tied."""
    chance = random.Random(seed)

    def row(names):
        for _ in range(chance.randrange(2)):
            at = chance.randrange(size - 1)
            names[at : at + 2] = names[at + 1], names[at]
        if chance.random() < 0.25:
            at = chance.randrange(size - 1)
            names[at : at + 2] = [names[at : at + 2]]
        return names

    places = dict.fromkeys(range(size), 1 + (seed % 10 == 0))
    return Oracle(
        {a: row([(a + step) % size for step in range(size)]) for a in range(size)},
        {b: row([(b + 1 + step) % size for step in range(size)]) for b in range(size)},
        places,
        places,
    )


@pytest.mark.parametrize("stability", ["weak", "strong", "super"])
def test_blocking_pairs_follow_the_definitions(stability):
    for seed in seeds(60):
        oracle = short_lists(seed, levels=3)
        market = market_of(oracle, seed=seed)
        for stable in oracle.stable[:4]:
            for matching in (stable, frozenset(sorted(stable)[1:])):
                expected = blocking(oracle, matching, stability)
                assert set(market.blocking_pairs(matching, stability)) == expected
                assert market.is_stable(matching, stability=stability) == (not expected)


@pytest.mark.parametrize(
    "make", [few_ties, lambda seed: few_ties(seed, 4), lambda seed: short_lists(seed, levels=8)]
)
def test_the_super_stable_set_is_exact(make):
    sizes = []
    for seed in seeds(100):
        oracle = make(seed)
        market = market_of(oracle, seed=seed)
        expected = {m for m in oracle.stable if not blocking(oracle, m, "super")}
        sizes.append(len(expected))
        if not expected:
            with pytest.raises(NoStableMatching, match="No matching is super-stable"):
                market.super_stable()
            continue
        lattice = market.super_stable()
        assert set(as_sets(lattice)) == expected
        assert lattice.count() == len(expected)
        assert {m for m in oracle.stable if m in lattice} == expected
        assert sum(oracle.costs(lattice.best("egalitarian"))) == min(
            sum(oracle.costs(m)) for m in expected
        )
        pair = lattice.top.pairs[0]
        assert set(as_sets(lattice.restrict([pair]))) == {m for m in expected if pair in m}
    assert 0 in sizes
    assert sum(map(bool, sizes)) > 20


def test_a_super_stable_lattice_says_what_it_is():
    market = Market(
        {"a": [["x", "y"]], "b": ["y", "x"]}, {"x": ["a", "b"], "y": ["b", "a"]}, seed=1
    )
    lattice = market.super_stable()
    assert "super-stable" in repr(lattice)
    with pytest.raises(NoStableMatching, match="every super-stable matching holds that pair"):
        lattice.restrict(forbid=[("a", "x")])
    with pytest.raises(InputError, match="Use weak, strong or super"):
        market.is_stable([], "strict")
