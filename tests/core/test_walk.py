from collections import Counter

import numpy as np
import pytest

from allstable import Market, generate
from allstable.core import ahead
from tests import oracle as search
from tests.markets import (
    APPENDIX_B,
    FIGURE_1,
    FIGURE_2,
    KINDS,
    TEXTBOOK_A,
    TEXTBOOK_B,
    as_rotation,
    as_sets,
    cases,
    market_of,
    market_with_graph,
    partners,
    random_oracle,
    seeds,
    two_level_edges,
)


@pytest.mark.parametrize("kind", KINDS)
def test_the_random_markets_have_many_stable_matchings(kind):
    counts = [len(oracle.stable) for oracle, _ in cases(kind)]
    assert sum(count > 2 for count in counts) >= 15


@pytest.mark.parametrize("kind", KINDS)
def test_matchings_and_rotations_equal_exhaustive_search(kind, both_modes):
    for oracle, market in cases(kind):
        lattice = market.lattice()
        assert Counter(as_sets(lattice)) == Counter(oracle.stable)
        assert lattice.count() == len(oracle.stable)
        assert Counter(map(as_rotation, lattice.rotations)) == Counter(oracle.rotations)
        assert set(lattice.stable_pairs()) == set().union(*oracle.stable)
        assert all(before < after for before, after, _ in lattice.edges)


def test_typed_edges_equal_their_definition(both_modes):
    types = set()
    for oracle, market in cases("one-to-one", 150):
        lattice = market.lattice()
        rotations = [as_rotation(each) for each in lattice.rotations]
        found = [(rotations[a], rotations[b], kind) for a, b, kind in lattice.edges]
        assert Counter(found) == Counter(oracle.edges)
        types |= {kind for *_, kind in found}
    assert types == {1, 2}


@pytest.mark.parametrize("kind", KINDS)
def test_sparse_tables_give_the_same_graph_as_dense_ones(kind, both_modes):
    for oracle, market in cases(kind, 30):
        idle = {number: [] for number in range(30)}
        ones = dict.fromkeys(idle, 1)
        padded = Market(
            oracle.left | idle, oracle.right | idle,
            left_capacity=oracle.left_capacity | ones, right_capacity=oracle.right_capacity | ones,
        )  # fmt: skip
        assert market._profile.tables.dense
        assert not padded._profile.tables.dense
        assert padded.lattice().rotations == market.lattice().rotations
        assert padded.lattice().edges == market.lattice().edges
        assert padded.deferred_acceptance("right") == market.lattice().top


@pytest.mark.parametrize("kind", KINDS)
def test_deferred_acceptance_gives_the_two_ends(kind, both_modes):
    for oracle, market in cases(kind):
        bottom, top = as_sets(map(market.deferred_acceptance, ("left", "right")))
        assert {bottom, top} <= set(oracle.stable)
        assert all(oracle.below(bottom, m) and oracle.below(m, top) for m in oracle.stable)
        assert as_sets([market.lattice().bottom, market.lattice().top]) == [bottom, top]


@pytest.mark.parametrize("kind", KINDS)
def test_blocking_pairs_equal_their_definition_with_ties(kind, both_modes):
    for seed in seeds(30):
        oracle = random_oracle(kind, seed, ties=0.3)
        market = market_of(oracle, seed=seed)
        for stable in oracle.stable[:4]:
            for matching in (stable, sorted(stable)[1:], sorted(stable)[::2]):
                assert set(market.blocking_pairs(matching)) == oracle.blocking(matching)
                assert market.is_stable(matching) == (not oracle.blocking(matching))


def test_a_rotation_lists_its_pairs_in_cycle_order():
    for _, market in cases("many-to-many", 20) + cases("one-to-one", 20):
        for rotation in market.lattice().rotations:
            lefts, rights = zip(*rotation.pairs, strict=True)
            assert rotation.new_pairs == tuple(zip(lefts, rights[1:] + rights[:1], strict=True))


@pytest.mark.parametrize(
    ("market", "matchings", "rotations", "edges"),
    [
        (FIGURE_1, "123 132 231", [{(2, 2), (3, 3)}, {(1, 1), (3, 2)}], {(0, 1, 1)}),
        (
            FIGURE_2,
            "123456 124536 213456 214536 264531",
            [{(1, 1), (2, 2)}, {(3, 3), (4, 4), (5, 5)}, {(2, 1), (6, 6)}],
            {(0, 2, 1), (1, 2, 2)},
        ),
        (
            APPENDIX_B,
            "12345 12534 21345 21534 23154",
            [{(1, 1), (2, 2)}, {(3, 3), (4, 4), (5, 5)}, {(2, 1), (4, 3), (3, 5)}],
            {(0, 2, 1), (1, 2, 1)},
        ),
    ],
)
def test_the_papers_markets(market, matchings, rotations, edges):
    lattice = market.lattice()
    assert set(as_sets(lattice)) == set(map(partners, matchings.split()))
    number = [rotations.index(set(each.pairs)) for each in lattice.rotations]
    assert sorted(number) == list(range(len(rotations)))
    assert {(number[a], number[b], kind) for a, b, kind in lattice.edges} == edges


@pytest.mark.parametrize(
    ("market", "matchings", "rotations"), [(TEXTBOOK_A, 8, 5), (TEXTBOOK_B, 23, 10)]
)
def test_textbook_markets(market, matchings, rotations):
    assert (market.lattice().count(), len(market.lattice().rotations)) == (matchings, rotations)


def test_irving_leather_counts_follow_oeis_a005154():
    counts = {1: 1, 2: 2}
    for n in (4, 8, 16, 32, 64, 128):
        counts[n] = 3 * counts[n // 2] ** 2 - 2 * counts[n // 4] ** 4
        lattice = generate.irving_leather(n).lattice()
        assert (len(lattice.rotations), lattice.count()) == (n * (n - 1) // 2, counts[n])
    assert counts[64] == 29722161121961969778688


def test_cut_irving_leather_counts_follow_oeis_a069124():
    published = [1, 2, 3, 10, 12, 32, 42, 268, 288, 656, 924, 4360, 3816, 11336, 13536, 195472]
    assert [generate.irving_leather(n).lattice().count() for n in range(1, 17)] == published


@pytest.mark.parametrize("kind", ["one-to-one", "many-to-many"])
def test_the_table_of_bits_for_large_markets_changes_nothing(kind, both_modes, monkeypatch):
    def graphs():
        lattices = [market.lattice() for _, market in cases(kind, 30)]
        return [(list(each.rotations), list(each.edges)) for each in lattices]

    direct = graphs()
    monkeypatch.setattr(ahead, "_CACHED", 0)
    assert graphs() == direct


@pytest.mark.parametrize(
    ("n", "rotations", "matchings", "egalitarian", "regret"),
    [(100, 21, 58, 2011, 60), (1000, 161, 1457, 61834, 237), (5000, 507, 9598, 698466, 713)],
)
def test_the_benchmark_markets(n, rotations, matchings, egalitarian, regret):
    lattice = generate.uniform(n, seed=0).lattice()
    assert (len(lattice.rotations), lattice.count()) == (rotations, matchings)
    best = lattice.best("egalitarian")
    assert (best.left_cost + best.right_cost, lattice.best("min-regret").regret) == (
        egalitarian,
        regret,
    )


def test_a_market_can_have_any_graph():
    edges = two_level_edges(5, degree=2)
    assert market_with_graph(10, edges).lattice().count() == len(search.closed_sets(10, edges))


def test_nothing_recurses_on_a_long_chain_or_a_long_cycle():
    size = 3000
    chain = market_with_graph(size, [(v, v + 1) for v in range(size - 1)]).lattice()
    assert chain.count() == sum(1 for _ in chain) == size + 1
    assert len(chain.restrict(forbid=[((0, 0), (0, 0))]).rotations) == size - 1
    ring = (np.arange(70_000)[:, None] + [0, 1]) % 70_000
    [rotation] = Market.from_arrays(ring, (ring - 1) % 70_000).lattice().rotations
    assert len(rotation.pairs) == 70_000


def test_larger_markets_with_capacities_agree_from_both_sides():
    for seed in range(8):
        lists = generate.uniform(60, 40, seed=seed)
        sides = lists.preferences("left"), lists.preferences("right")
        market = Market(*sides, left_capacity=2, right_capacity=3)
        turned = Market(*sides[::-1], left_capacity=3, right_capacity=2)
        assert all(map(market.is_stable, market.lattice()))
        assert set(as_sets(market.lattice())) == {
            frozenset((a, b) for b, a in m) for m in turned.lattice()
        }
