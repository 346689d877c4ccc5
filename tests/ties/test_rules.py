import random
from hashlib import sha256

import numpy as np
import pytest

from allstable import AllstableWarning, InputError, Market
from allstable.ties import most_placed
from tests.markets import (
    FIGURE_1,
    KINDS,
    WPI_ARGUMENTS,
    as_sets,
    market_of,
    needs_wpi,
    random_oracle,
)
from tests.oracle import Oracle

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


def short_lists(seed, lefts=6, rights=5, most=2):
    """Short lists with many ties, in which the tie-breaking decides how many are placed."""
    chance = random.Random(seed)
    pairs = [
        (a, b) for a in range(lefts) for b in chance.sample(range(rights), chance.randint(1, 3))
    ]

    def tiers(names):
        level = {name: chance.randrange(2) for name in names}
        return [
            tie
            for tie in ([name for name in names if level[name] == each] for each in (0, 1))
            if tie
        ]

    return Oracle(
        {a: tiers([b for x, b in pairs if x == a]) for a in range(lefts)},
        {b: tiers([a for a, y in pairs if y == b]) for b in range(rights)},
        *(
            {i: chance.choice([1, 1, 1, most, seed % 2]) for i in range(size)}
            for size in (lefts, rights)
        ),
    )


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


@pytest.mark.parametrize("without", [None, "_promote", "improve"])
def test_most_placed_equals_exhaustive_search(without, monkeypatch):
    """With the earlier stages taken away too, so that the later ones have work to do."""
    if without:
        monkeypatch.setattr(most_placed, "_promote", lambda network, lefts, best, bound: best)
    if without == "improve":
        monkeypatch.setattr(most_placed, "improve", lambda network, best, *_: best)
    gains = 0
    for seed in range(200):
        oracle = short_lists(seed)
        market, most = (
            market_of(oracle, ties="most-placed", seed=seed),
            max(map(len, oracle.stable)),
        )
        assert set(as_sets(market.lattice())) <= {m for m in oracle.stable if len(m) == most}
        if record := market.tie_breaking:
            assert (record.placed, record.upper_bound, record.proved) == (most, most, True)
        gains += most > len(market_of(oracle, seed=seed).deferred_acceptance())
    assert gains > 20


@pytest.mark.parametrize("left_capacity", [1, 2])
def test_most_placed_gains_on_a_market_with_tiers_and_repeats_itself(left_capacity):
    chance = np.random.default_rng(0)
    order = np.argsort(np.argsort(chance.random((600, 30)) + chance.random(30) / 3, axis=1), axis=1)
    scores = (
        np.where(order < 6, 2 - order // 3, 0),
        np.ceil(8 * (chance.random((600, 1)) + chance.random((600, 30)))),
    )
    options = {
        "cutoff": 0,
        "left_capacity": left_capacity,
        "right_capacity": 20 * left_capacity,
        "seed": 4,
    }
    lottery = Market.from_scores(*scores, **options)
    quick, longer, again = (
        Market.from_scores(*scores, **options, ties="most-placed", tie_effort=e)
        for e in (0, 0.2, 0.2)
    )
    assert (
        len(lottery.deferred_acceptance()) < quick.tie_breaking.placed < longer.tie_breaking.placed
    )
    assert (
        len(longer.lattice().top) == longer.tie_breaking.placed <= longer.tie_breaking.upper_bound
    )
    assert lottery.is_stable(longer.lattice().top)
    assert longer.lattice().top == again.lattice().top


@needs_wpi
def test_most_placed_on_the_wpi_data(run):
    answer = run("match", *WPI_ARGUMENTS, "--ties", "most-placed", "-o", "out.csv", "--json").json
    assert (
        910
        <= len(answer["pairs"])
        == answer["ties"]["placed"]
        <= answer["ties"]["upper_bound"]
        <= 928
    )
    assert run("check", *WPI_ARGUMENTS, "--matching", "out.csv").status == 0
