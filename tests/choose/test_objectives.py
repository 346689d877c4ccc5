import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from allstable import OBJECTIVES, InputError, NoStableMatching, TimeLimitExceeded, generate
from allstable.choose import tradeoff
from tests import oracle as search
from tests.markets import (
    FIGURE_2,
    KINDS,
    TEXTBOOK_A,
    TEXTBOOK_B,
    as_rotation,
    as_sets,
    cases,
    market_of,
    random_oracle,
    seeds,
)

MINIMISED = [name for name in OBJECTIVES if name not in ("median", "right")]


def assert_optimal(found, candidates, value):
    least = min(map(value, candidates))
    optima = [m for m in candidates if value(m) == least]
    assert frozenset(found.pairs) in optima
    return optima


def check_everything(oracle, lattice, candidates, strict=None, objectives=MINIMISED):
    below = (strict or oracle).below
    for objective in objectives:
        best = lattice.best(objective)
        optima = assert_optimal(best, candidates, lambda m, name=objective: oracle.value(name, m))
        assert [m for m in optima if all(below(m, other) for other in optima)] in (
            [],
            as_sets([best]),
        )
    costs = {oracle.costs(m) for m in candidates}
    unbeaten = [
        c for c in costs if not any(d != c and d[0] <= c[0] and d[1] <= c[1] for d in costs)
    ]
    frontier = lattice.frontier()
    assert [(m.left_cost, m.right_cost) for m in frontier] == sorted(unbeaten)
    assert set(as_sets(frontier)) <= set(candidates)

    # In the median, each left agent's k-th partner is the lower median of its k-th partners.
    def ordered(m):
        return sorted(m, key=lambda p: (repr(p[0]), (strict or oracle).left_rank[p]))

    columns = zip(*map(ordered, candidates), strict=True)
    assert set(lattice.best("median")) == {
        ordered(column)[(len(column) - 1) // 2] for column in columns
    }
    assert all(below(m, frozenset(lattice.best("right"))) for m in candidates)


@pytest.mark.parametrize("kind", KINDS)
def test_objectives_equal_exhaustive_search(kind, both_modes):
    for oracle, market in cases(kind):
        check_everything(oracle, market.lattice(), oracle.stable)


@pytest.mark.parametrize("kind", KINDS)
def test_objectives_use_the_ranks_as_given_with_ties(kind):
    for seed in seeds(40):
        tied = random_oracle(kind, seed, ties=0.3)
        flat = [
            {a: [*search.ranks_in(row)] for a, row in side.items()}
            for side in (tied.left, tied.right)
        ]
        strict = search.Oracle(*flat, tied.left_capacity, tied.right_capacity)
        check_everything(tied, market_of(tied, ties="order").lattice(), strict.stable, strict)


def test_objectives_on_larger_markets_equal_a_scan_of_the_listing():
    for seed in seeds(25):
        market = generate.uniform(70, seed=seed)
        oracle = search.Oracle(market.preferences(), market.preferences("right"), None, None)
        check_everything(oracle, market.lattice(), as_sets(market.lattice()))


@pytest.mark.parametrize("kind", KINDS)
def test_cp_sat_equals_exhaustive_search(kind, monkeypatch):
    monkeypatch.setattr(tradeoff, "front", lambda *_: None)
    for oracle, market in cases(kind, 30):
        check_everything(
            oracle, market.lattice(), oracle.stable, objectives=["sex-equal", "balanced"]
        )


@pytest.mark.parametrize("kind", KINDS)
def test_stacked_restrictions_equal_exhaustive_search(kind):
    chance, refused = random.Random(kind), 0
    for oracle, market in cases(kind):
        lattice, left, wishes = market.lattice(), oracle.stable, []

        def obeying(wishes, oracle=oracle):
            return [
                m
                for m in oracle.stable
                if all((pair in m) == (how == "require") for how, pair in wishes)
            ]

        for _ in range(3):
            varying = sorted(set().union(*left) - frozenset.intersection(*left))
            pair = chance.choice(
                varying if varying and chance.random() < 0.8 else list(oracle.left_rank)
            )
            wishes.append((how := chance.choice(["require", "forbid", "forbid"]), pair))
            if not (left := obeying(wishes)):
                with pytest.raises(NoStableMatching) as caught:
                    lattice.restrict(**{how: [pair]})
                conflict, refused = caught.value.conflict, refused + 1
                assert set(conflict) <= set(wishes)
                assert not obeying(conflict)
                assert all(obeying(set(conflict) - {each}) for each in conflict)
                assert pair[0] in str(caught.value)
                break
            lattice = lattice.restrict(**{how: [pair]})
            assert sorted(map(sorted, as_sets(lattice))) == sorted(map(sorted, left))
            assert [m for m in oracle.stable if m in lattice] == left
            assert lattice.count() == len(left)
            assert lattice.probabilities() == {
                p: Fraction(sum(p in m for m in left), len(left)) for p in set().union(*left)
            }
            check_everything(oracle, lattice, left)
            for m in lattice:
                for index in lattice.exposed(m):
                    step, after = lattice.rotations[index], set(lattice.eliminate(m, index))
                    assert as_rotation(step) == (set(m) - after, after - set(m))
                    assert [a for a, _ in step.pairs] == [a for a, _ in step.new_pairs]
    assert refused > 5


def test_a_restricted_lattice_keeps_edge_types():
    assert FIGURE_2.lattice().restrict(forbid=[(1, 1)]).edges == [(0, 1, 2)]
    assert FIGURE_2.lattice().restrict(forbid=[(2, 1)]).edges == [(0, 1, 2)]


@pytest.mark.parametrize(
    "draw",
    [
        lambda chance: chance.randint(-3, 3),
        lambda chance: chance.random(),
        lambda chance: chance.choice([1e300, -1e300, 1e-300, 0.1]),
        lambda chance: chance.randint(0, 1) * 10**40 + chance.randint(0, 3),
        lambda chance: np.int64(2**63 - 1 - chance.randint(0, 3)),
        lambda chance: Fraction(1, chance.randint(1, 50)),
        lambda chance: Decimal(chance.randint(0, 9)) / 10,
    ],
)
def test_cheapest_is_exact(draw):
    chance = random.Random(0)
    for oracle, market in [case for kind in KINDS for case in cases(kind, 20)]:
        weights = {(a, b): draw(chance) for a in oracle.left for b in oracle.right}
        exact = {
            pair: Fraction(int(w) if isinstance(w, np.integer) else w)
            for pair, w in weights.items()
        }
        best = market.lattice().cheapest(weights)
        optima = assert_optimal(
            best, oracle.stable, lambda m, exact=exact: sum(exact[p] for p in m)
        )
        assert all(oracle.below(set(best), other) for other in optima)
        table = [[weights[a, b] for b in oracle.right] for a in oracle.left]
        frame = pd.DataFrame(table, list(oracle.left), list(oracle.right)).iloc[::-1, ::-1]
        for same in (table, frame, lambda a, b, weights=weights: weights[a, b]):
            assert market.lattice().cheapest(same) == best


def test_huge_weights_give_the_optimum_of_their_small_multiples():
    lattice = generate.irving_leather(32).lattice()
    coarse, fine = np.random.default_rng(0).integers(-1, 2, (2, 32, 32))
    assert lattice.cheapest(
        coarse.astype(object) * 3**200 + fine.astype(object) * 3**50
    ) == lattice.cheapest(coarse * 1000 + fine)


@pytest.mark.parametrize(
    "weights",
    [
        {(1, 1): np.nan},
        {(1, 1): np.inf},
        {(1, 1): "3"},
        {(1, 9): 1},
        {(1, 1): Decimal("1e999999999")},
        np.ones((2, 2)),
        lambda *_: None,
    ],
)
def test_unusable_weights_are_refused(weights):
    with pytest.raises(InputError):
        FIGURE_2.lattice().cheapest(weights)


@pytest.mark.parametrize("kind", KINDS)
def test_closest_keeps_the_most(kind):
    chance = random.Random(kind)
    for oracle, market in cases(kind, 30):
        wished = set(chance.sample(list(oracle.left_rank), 6))
        assert_optimal(
            market.lattice().closest(wished), oracle.stable, lambda m, w=wished: -len(m & w)
        )


@pytest.mark.parametrize(
    ("market", "published"),
    [
        (TEXTBOOK_A, (49, 3, 26, 6)),
        (TEXTBOOK_B, (54, 1, 28, 4)),
        (generate.irving_leather(4), (20, 0, 10, 3)),
    ],
)
def test_published_optima(market, published):
    a, b, c, d = map(market.lattice().best, ("egalitarian", "sex-equal", "balanced", "min-regret"))
    assert (
        a.left_cost + a.right_cost,
        abs(b.left_cost - b.right_cost),
        max(c.left_cost, c.right_cost),
        d.regret,
    ) == published


@pytest.mark.parametrize("objective", ["sex-equal", "balanced", "median"])
def test_out_of_time_the_best_found_is_not_passed_off_as_optimal(objective):
    lattice = generate.uniform(100).lattice()
    with pytest.raises(TimeLimitExceeded) as caught:
        lattice.best(objective, time_limit=0)
    assert caught.value.best in lattice
    if objective != "median":
        costs = [(m.left_cost, m.right_cost) for m in lattice]
        optimum = min(max(a, b) if objective == "balanced" else abs(a - b) for a, b in costs)
        assert caught.value.lower <= optimum <= caught.value.upper
