"""Improving on the lottery with no left agent worse off."""

import pytest

from allstable import InputError, Market, lottery_chances
from tests.markets import WPI_ARGUMENTS, market_of, needs_wpi, seeds
from tests.ties.short_lists import improvements, left_ranks, short_lists


@pytest.mark.parametrize("draw", ["side", "list"])
def test_improve_hurts_nobody_and_cannot_be_improved(draw):
    improved = 0
    for seed in seeds(180):
        oracle = short_lists(seed, lefts=7, levels=2 + seed % 3, right_levels=2, left_most=1)
        lottery = market_of(oracle, seed=seed, draw=draw)
        market = lottery.with_ties(ties="improve")
        before, after = (left_ranks(oracle, each.lattice().bottom) for each in (lottery, market))
        assert frozenset(market.lattice().bottom) in oracle.stable
        assert (after <= before).all()
        assert not improvements(oracle, market.lattice().bottom)
        if market.tie_breaking:
            assert market.tie_breaking.gained == (after < before).sum()
        improved += (after < before).any()
    assert improved > 15


def test_left_capacities_are_refused_by_name():
    with pytest.raises(InputError, match=r"left agent .a. has 2 places\. Use most-placed"):
        Market({"a": ["x", "y"], "b": ["x"]}, left_capacity=2, ties="improve", seed=1)


def test_chances_follow_the_rule():
    """The lottery leaves b out when a draws x and wins it: one time in four."""
    market = Market({"a": [["x", "y"]], "b": ["x"]}, seed=1)
    assert 0.15 < lottery_chances(market, 200, workers=1).left_unmatched["b"] < 0.35
    improved = market.with_ties(ties="improve")
    assert lottery_chances(improved, 40, workers=1).left_unmatched["b"] == 0


@needs_wpi
def test_improve_on_the_wpi_data(run):
    answer = run("match", *WPI_ARGUMENTS, "--ties", "improve", "--seed", "1", "--json").json
    assert len(answer["pairs"]) >= 905
    assert answer["ties"]["gained"] > 100
