"""Breaking ties by lottery, order and priority, and what holds for every rule."""

import random
from hashlib import sha256

import pytest

from allstable import AllstableWarning, InputError, Market
from tests.markets import (
    FIGURE_1,
    KINDS,
    as_sets,
    market_of,
    random_oracle,
)
from tests.oracle import Oracle
from tests.ties.short_lists import short_lists

NAMES = ["Zoë", "José", "Noor", "Björn", "Aiko", "Léa"]


def digest(*parts):
    return sha256("\0".join(map(str, parts)).encode()).hexdigest()


def all_tied(**options):
    """The order in which x's tie was broken, seen by giving it one more place at a time."""
    order = []
    for places in range(1, len(NAMES) + 1):
        market = Market(
            {name: ["x"] for name in NAMES}, {"x": [NAMES]}, right_capacity=places, **options
        )
        order += [name for name, _ in market.deferred_acceptance() if name not in order]
    return order, market


@pytest.mark.parametrize("seed", [0, 17, "drawn in public"])
def test_the_lottery_is_the_order_of_sha_256(seed):
    order, market = all_tied(seed=seed)
    assert order == sorted(NAMES, key=lambda name: digest(seed, "left", name))
    assert market.lottery() == [
        ("left", name, None, i, digest(seed, "left", name)) for i, name in enumerate(order, 1)
    ]
    order, market = all_tied(seed=seed, draw="list")
    assert order == sorted(NAMES, key=lambda name: digest(seed, "left", name, "x"))
    assert market.lottery() == [
        ("left", name, "x", i, digest(seed, "left", name, "x")) for i, name in enumerate(order, 1)
    ]
    market = Market({"x": [NAMES]}, {name: ["x"] for name in NAMES}, seed=seed)
    assert market.deferred_acceptance().pairs == (
        ("x", min(NAMES, key=lambda name: digest(seed, "right", name))),
    )


def test_order_and_priorities():
    assert all_tied(ties="order")[0] == NAMES
    order, _ = all_tied(seed=3, left_priority=["Léa", ["Zoë", "Noor"]])
    level = {"Léa": 0, "Zoë": 1, "Noor": 1}
    assert order == sorted(NAMES, key=lambda name: (level.get(name, 2), digest(3, "left", name)))
    order, market = all_tied(ties="error", left_priority=NAMES[::-1])
    assert (order, market.tie_breaking.rule, market.deferred_acceptance().regret) == (
        NAMES[::-1],
        "priority",
        1,
    )


def test_without_a_seed_the_lottery_warns_at_the_callers_line():
    with pytest.warns(AllstableWarning, match="freshly drawn") as caught:
        order, market = all_tied()
    assert (order, market.tie_breaking.seed, caught[0].filename) == (
        all_tied(seed=0)[0],
        0,
        __file__,
    )
    assert FIGURE_1.tie_breaking is None


@pytest.mark.parametrize("names", [[1, "1"], [object(), "a"], [frozenset("ab"), "a"]])
def test_the_lottery_needs_distinct_repeatable_text(names):
    with pytest.raises(InputError, match="text"):
        Market({name: ["x"] for name in names}, {"x": [names]}, seed=1)


@pytest.mark.parametrize(
    "options", [{}, {"draw": "list"}, {"ties": "most-placed", "tie_effort": 0.01}]
)
def test_shuffling_rows_and_ties_changes_no_result(options):
    chance = random.Random(0)

    def shuffled(side):
        return {
            a: [chance.sample(tie, len(tie)) for tie in side[a]]
            for a in chance.sample(list(side), len(side))
        }

    for seed in range(10):
        oracle = short_lists(seed, 30, 25)
        other = Oracle(
            shuffled(oracle.left),
            shuffled(oracle.right),
            oracle.left_capacity,
            oracle.right_capacity,
        )
        assert set(market_of(oracle, seed=seed, **options).lattice()) == set(
            market_of(other, seed=seed, **options).lattice()
        )


@pytest.mark.parametrize(
    "options", [{"ties": "order"}, {}, {"draw": "list"}, {"ties": "most-placed"}]
)
def test_every_rule_gives_matchings_that_are_stable_on_the_lists_as_given(options, both_modes):
    for oracle in [
        *map(short_lists, range(40)),
        *(random_oracle(kind, s, 0.3) for kind in KINDS for s in range(10)),
    ]:
        assert set(as_sets(market_of(oracle, seed=1, **options).lattice())) <= set(oracle.stable)
