from decimal import Decimal
from fractions import Fraction
from itertools import islice, pairwise, product

import networkx
import pytest

from allstable import InputError, Market, TimeLimitExceeded, generate
from tests import oracle as search
from tests.markets import (
    FIGURE_2,
    KINDS,
    TEXTBOOK_B,
    as_sets,
    cases,
    market_of,
    random_oracle,
)


@pytest.mark.parametrize("kind", KINDS)
def test_the_order_equals_exhaustive_search(kind):
    for oracle, market in cases(kind, 24):
        lattice = market.lattice()
        for a, b in product(islice(lattice, 12), repeat=2):
            x, y, join, meet = as_sets([a, b, lattice.join(a, b), lattice.meet(a, b)])
            assert (a <= b, b > a) == (oracle.below(x, y), oracle.below(x, y) and x != y)
            assert lattice.covers(b, a) == ((x, y) in oracle.covers)
            above = [m for m in oracle.stable if oracle.below(x, m) and oracle.below(y, m)]
            below = [m for m in oracle.stable if oracle.below(m, x) and oracle.below(m, y)]
            assert [join] == [m for m in above if all(oracle.below(m, other) for other in above)]
            assert [meet] == [m for m in below if all(oracle.below(other, m) for other in below)]
            if a <= b:
                chain = as_sets(lattice.maximal_chain(start=a, end=b))
                assert (chain[0], chain[-1]) == (x, y)
                assert set(pairwise(chain)) <= oracle.covers
        steps = [(m, lattice.eliminate(m, i)) for m in lattice for i in lattice.exposed(m)]
        assert {tuple(as_sets(step)) for step in steps} == oracle.covers


@pytest.mark.parametrize("kind", KINDS)
def test_partners_and_probabilities_equal_exhaustive_search(kind, both_modes):
    for oracle, market in cases(kind):
        lattice, pairs = market.lattice(), set().union(*oracle.stable)
        shares = {
            p: Fraction(sum(p in m for m in oracle.stable), len(oracle.stable)) for p in pairs
        }
        assert lattice.probabilities() == shares
        for a, row in oracle.left.items():
            assert lattice.stable_partners(a) == [b for b in row if (a, b) in pairs]
        for b, row in oracle.right.items():
            assert lattice.stable_partners(b, "right") == [a for a in row if (a, b) in pairs]


@pytest.mark.parametrize("kind", KINDS)
def test_membership_is_stability(kind):
    """The other seed's matchings are mostly unstable here, or not even valid."""
    for seed in range(40):
        oracle = random_oracle(kind, seed)
        lattice = market_of(oracle).lattice()
        others = [m for other in range(40) for m in random_oracle(kind, other).stable[:2]]
        for matching in [*oracle.stable, *others, frozenset()]:
            assert (matching in lattice) == (matching in oracle.stable)
    assert 7 not in lattice


def test_to_array_follows_iteration(both_modes):
    for market in [generate.irving_leather(8), *(market for _, market in cases("many-to-one", 20))]:
        lattice, index = market.lattice(), {b: j for j, b in enumerate(market.right_agents)}
        rows = [[index.get(dict(m.pairs).get(a), -1) for a in market.left_agents] for m in lattice]
        for limit in (None, 0, 1, 65, 66, 10**6):
            assert lattice.to_array(limit).tolist() == rows[:limit]


def test_listing_is_lazy():
    lattice = generate.irving_leather(64).lattice()
    assert len(set(islice(lattice, 100))) == 100
    assert lattice.top in lattice
    with pytest.raises(TypeError):
        len(lattice)


def test_a_count_of_over_4300_digits_prints():
    count = generate.disjoint_copies(30_000).lattice().count()
    assert count == 2**15_000
    assert (
        str(count)
        == repr(count)
        == f"{count}"
        == f"{count:,d}".replace(",", "")
        == str(Decimal(2**15_000))
    )


def test_a_count_out_of_time_has_true_bounds_and_can_go_on():
    lattice = generate.irving_leather(32).lattice()
    with pytest.raises(TimeLimitExceeded) as caught:
        lattice.count(time_limit=0)
    assert 2**16 <= caught.value.lower <= 104310534400 <= caught.value.upper
    assert lattice.count() == 104310534400


def test_the_reduction_has_the_same_closure_and_no_spare_edge(both_modes):
    lattice = generate.uniform(600, seed=2).lattice()
    assert len(lattice.rotations) > 62
    assert lattice.reduced_edges() == sorted(
        networkx.transitive_reduction(lattice.to_networkx()).edges
    )
    small = TEXTBOOK_B.lattice()
    assert search.transitive_closure(
        small.to_networkx(reduced=True).edges
    ) == search.transitive_closure(small.edges)


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda it: it.matching([2]), "not a closed set"),
        (lambda it: it.matching([-1]), "no rotation -1"),
        (lambda it: it.eliminate(it.bottom, 2), "rotation 2 needs rotation"),
        (lambda it: it.eliminate(it.top, 0), "already"),
        (lambda it: it.maximal_chain([0, 2, 1]), "edge 1 -> 2"),
        (lambda it: it.maximal_chain([0, 1]), "leaves out rotation 2"),
        (lambda it: it.maximal_chain([0, 0, 1, 2]), "more than once"),
        (lambda it: it.maximal_chain(start=it.matching([0]), end=it.matching([1])), "No chain"),
        (lambda it: it.order_of([it.bottom, it.top]), "does not cover"),
        (lambda it: it.rotations_of([(1, 1)]), "unstable"),
        (lambda it: it.restrict(forbid=[(1, 1)]).exposed(it.bottom), "breaks a constraint"),
        (lambda it: it.stable_partners(9), "no left agent 9"),
        (lambda it: it.best("egalitarain"), 'Did you mean "egalitarian"'),
        (lambda it: it.sample(-1), "0 or more"),
        (lambda it: it.count(time_limit=-1), "seconds"),
        (lambda _: Market({1: []}, {}, left_capacity=2).lattice().to_array(), "several places"),
    ],
)
def test_bad_questions_are_refused(ask, words):
    with pytest.raises(InputError, match=words):
        ask(FIGURE_2.lattice())
