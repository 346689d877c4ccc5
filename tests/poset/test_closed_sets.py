import random
from collections import Counter
from itertools import islice

import numpy as np
import pytest

from allstable import TimeLimitExceeded
from allstable.poset import diagram, estimate, listing, sampling
from allstable.poset.chains import Chains
from allstable.poset.dag import make_dag
from allstable.poset.diagram import Diagram
from allstable.support.clock import Clock
from tests import oracle as search
from tests.markets import market_with_graph, two_level_edges

# A chain of three under four loose ends, beside a vee: most sets hold the whole chain.
LOPSIDED = 10, [(0, 1), (1, 2), (2, 3), (2, 4), (2, 5), (2, 6), (7, 9), (8, 9)]
CHI_SQUARED_94_AT_999 = 142.1  # the 99.9th percentile, for the 95 closed sets of that graph


def dag_of(size, edges):
    return make_dag(size, *np.array(edges, np.int64).reshape(-1, 2).T)


def as_set(mask):
    return frozenset(np.flatnonzero(mask).tolist())


def test_listing_counting_and_marginals_equal_trying_every_subset(both_modes):
    for seed in range(60):
        chance = random.Random(seed)
        size, density = chance.randint(0, 10), chance.random() / 2
        edges = [(a, b) for b in range(size) for a in range(b) if chance.random() < density]
        dag, expected = dag_of(size, edges), search.closed_sets(size, edges)
        built = Diagram(dag)
        lower, upper = estimate.bounds(built)
        assert lower <= built.count(Clock()) == len(expected) <= upper
        assert Counter(map(as_set, listing.closed_sets(dag))) == Counter(expected)
        assert Counter(as_set(built.closed_set(i)) for i in range(len(expected))) == Counter(
            expected
        )
        assert built.marginals(Clock()).tolist() == [
            sum(v in s for s in expected) for v in range(size)
        ]


def chi_squared(draws):
    sets = search.closed_sets(*LOPSIDED)
    assert len(sets) == 95
    seen = Counter(islice(draws, 40 * len(sets)))
    assert set(seen) <= set(sets)
    return sum((seen[each] - 40) ** 2 / 40 for each in sets)


def test_both_samplers_are_uniform(both_modes):
    dag = dag_of(*LOPSIDED)
    by_index = sampling.by_index(Diagram(dag), random.Random(1), Clock())
    by_coupling = sampling.by_coupling(Chains(dag, Clock()), random.Random(1))
    assert chi_squared(map(as_set, by_index)) < CHI_SQUARED_94_AT_999
    assert chi_squared(map(as_set, by_coupling)) < CHI_SQUARED_94_AT_999


def test_a_fair_coin_for_each_rotation_fails_that_test():
    def flips(chance):
        while True:
            closed = set()
            for node in range(LOPSIDED[0]):
                if chance.random() < 0.5 and all(a in closed for a, b in LOPSIDED[1] if b == node):
                    closed.add(node)
            yield frozenset(closed)

    assert chi_squared(flips(random.Random(1))) > 10 * CHI_SQUARED_94_AT_999


def test_a_lattices_samples_are_uniform_and_repeat_from_their_seed():
    lattice = market_with_graph(*LOPSIDED).lattice()
    draws = lattice.sample(3800, seed=5)
    nodes = (frozenset(v for (v, i), (_, j) in m if i != j) for m in draws)
    assert chi_squared(nodes) < CHI_SQUARED_94_AT_999
    assert draws[:20] == lattice.sample(20, seed=5) != lattice.sample(20, seed=6)


def test_the_method_of_sampling_does_not_depend_on_earlier_work(monkeypatch):
    monkeypatch.setattr(sampling, "QUICK", 100_000)
    fresh, counted = (market_with_graph(60, two_level_edges(30)).lattice() for _ in range(2))
    counted.count()
    assert fresh.sample(70) == counted.sample(70, time_limit=60)
    assert fresh._graph.diagram.work < counted._graph.diagram.work


def test_a_graph_too_hard_to_count_can_be_sampled():
    lattice = market_with_graph(600, two_level_edges(300)).lattice()
    assert len({m for m in lattice.sample(5) if m in lattice}) == 5


def test_counting_stops_at_its_memory_limit(monkeypatch):
    monkeypatch.setattr(diagram, "MEMORY_LIMIT", 1 << 20)
    with pytest.raises(TimeLimitExceeded, match="memory limit") as caught:
        market_with_graph(400, two_level_edges(200)).lattice().count()
    assert 2**200 < caught.value.lower < caught.value.upper < 2**400


def test_estimates_cover_the_exact_count(monkeypatch):
    monkeypatch.setattr(estimate, "_MOST_DESCENTS", 60)
    covered = 0
    for seed in range(12):
        dag = dag_of(80, two_level_edges(40, seed=seed))
        exact, found = (
            Diagram(dag).count(Clock()),
            estimate.estimate(dag, np.random.default_rng(seed), Clock()),
        )
        assert "an estimate" in str(found)
        assert found.low < found.high < 2 * found.low
        covered += found.low <= exact <= found.high
    assert covered >= 10
