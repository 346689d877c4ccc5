"""Chances over many lotteries."""

import statistics
from itertools import permutations, product

import pytest

from allstable import Market, lottery_chances
from tests.experiments.tied_market import LEFT, TIED


@pytest.mark.parametrize(("draw", "by"), list(product(["side", "list"], ["left", "right"])))
def test_lottery_chances_approach_the_share_of_all_draws(draw, by):
    orders = list(permutations("abc"))
    draws = product(orders, orders) if draw == "list" else zip(orders, orders, strict=True)
    matchings = [
        Market(LEFT | {"c": own}, {"x": x, "y": y}).deferred_acceptance(by)
        for (x, y), own in product(draws, permutations("xy"))
    ]
    found = lottery_chances(Market(LEFT, TIED, seed=1, draw=draw), 2000, by=by)
    assert found.placed == {2: 2000}
    for pair, chance in found.pairs.items():
        assert abs(
            chance - statistics.mean(pair in m.pairs for m in matchings)
        ) < 4 * found.standard_error(chance)
    for name, chance in found.left_unmatched.items():
        assert chance == pytest.approx(1 - sum(found.pairs[name, b] for b in "xy"))


def test_lotteries_do_not_depend_on_the_workers(both_modes):
    market = Market(LEFT, TIED, seed=1)
    alone = lottery_chances(market, 100, workers=1)
    assert alone == lottery_chances(market, 100, workers=3) != lottery_chances(market, 100, seed=2)


def test_lotteries_heed_priorities_and_constraints():
    assert lottery_chances(Market(LEFT, TIED, seed=1, left_priority=["b"]), 50).pairs["b", "x"] == 1
    required = lottery_chances(Market(LEFT, TIED, seed=1), 50, require=[("a", "x")])
    assert (required.pairs["a", "x"], required.lotteries + required.infeasible) == (1, 50)
    assert required.infeasible > 10


def test_the_chances_command(run, saved):
    market = Market(LEFT, TIED, seed=5)
    answer = run("chances", saved(market), "--lotteries", 40, "--seed", 5, "--json").json
    assert answer["over"] == "lotteries"
    assert {(a, b): chance for a, b, chance in answer["chances"]} == lottery_chances(
        market, 40
    ).pairs
    assert "Estimates from 40 lotteries" in run("chances", "market.json", "--lotteries", 40).out
