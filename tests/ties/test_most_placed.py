"""Breaking ties so as to place the most, and then to do best by a goal."""

import numpy as np
import pytest

from allstable import InputError, Market
from allstable.ties import most_placed
from allstable.ties.tie_rule import GOALS
from tests.markets import WPI_ARGUMENTS, as_sets, market_of, needs_wpi, seeds
from tests.ties.short_lists import improvements, short_lists, tiers, value


@pytest.mark.parametrize("goal", GOALS)
def test_each_goal_equals_exhaustive_search(goal):
    gains = 0
    for seed in seeds(60):
        oracle = short_lists(seed, levels=3)
        market = market_of(oracle, ties="most-placed", tie_goal=goal, seed=seed)
        best = min(value(oracle, goal, m) for m in oracle.stable)
        assert set(as_sets(market.lattice())) <= set(oracle.stable)
        assert value(oracle, goal, market.lattice().best(goal)) == best
        if record := market.tie_breaking:
            assert (record.placed, record.upper_bound) == (-best[0], -best[0])
            assert (record.goal, record.proved, record.goal_proved) == (goal, True, True)
        gains += best < value(oracle, goal, market_of(oracle, seed=seed).lattice().best(goal))
    assert gains > 5


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("effort", [0, 1e-2])
def test_a_search_cut_short_claims_no_more_than_it_knows(goal, effort):
    missed = 0
    for seed in range(60):
        oracle = short_lists(seed, levels=3)
        market = market_of(oracle, ties="most-placed", tie_goal=goal, tie_effort=effort, seed=seed)
        if record := market.tie_breaking:
            best = min(value(oracle, goal, m) for m in oracle.stable)
            found = value(oracle, goal, market.lattice().best(goal))
            assert record.placed == -found[0] <= -best[0] <= record.upper_bound
            assert found[0] == best[0] or not record.proved
            assert found == best or not record.goal_proved
            assert found <= value(oracle, goal, market_of(oracle, seed=seed).lattice().best(goal))
            missed += found != best
    assert missed or effort


@pytest.mark.parametrize("goal", ["left", "right", "generous"])
def test_annealing_alone_mostly_reaches_the_optimum(goal, monkeypatch):
    monkeypatch.setattr(most_placed, "_MOST_PAIRS_TO_PROVE", 1)
    monkeypatch.setattr(most_placed, "wander", lambda network, best, *_: (best, 0))
    monkeypatch.setattr(most_placed, "_ANNEALING_PER_SECOND", 100_000)
    reached = []
    for seed in seeds(150):
        oracle = short_lists(seed, levels=3, left_most=1)
        best = min(value(oracle, goal, m) for m in oracle.stable)
        quick = market_of(oracle, ties="most-placed", tie_goal=goal, tie_effort=0, seed=seed)
        if value(oracle, goal, quick.lattice().best(goal)) > best:
            searched = quick.with_ties(tie_effort=1).lattice().best(goal)
            assert frozenset(searched) in oracle.stable
            reached.append(value(oracle, goal, searched) == best)
    assert sum(reached) >= max(3, 0.75 * len(reached))


def test_no_improvement_is_left_even_with_no_effort():
    for seed in seeds(60):
        oracle = short_lists(seed, levels=3, left_most=1)
        market = market_of(oracle, ties="most-placed", tie_effort=0, seed=seed)
        assert not improvements(oracle, market.lattice().bottom)


@pytest.mark.parametrize("left_capacity", [1, 2])
def test_most_placed_gains_on_a_market_with_tiers_and_repeats_itself(left_capacity):
    lottery = tiers(left_capacity)
    quick, longer, again = (
        lottery.with_ties(ties="most-placed", tie_effort=effort) for effort in (0, 0.5, 0.5)
    )
    record = longer.tie_breaking
    assert len(lottery.deferred_acceptance()) < quick.tie_breaking.placed < record.placed
    assert len(longer.lattice().top) == record.placed <= record.upper_bound
    assert lottery.is_stable(longer.lattice().top)
    assert longer.lattice().top == again.lattice().top


@pytest.mark.parametrize("rule", ["improve", "most-placed"])
def test_a_search_respects_priorities(rule):
    """Without the priority, a would give up x, which it likes no more than y, so that b fits."""
    left, right = {"a": [["x", "y"]], "b": ["x"]}, {"x": [["a", "b"]], "y": ["a"]}
    for seed in range(8):
        market = Market(left, right, ties=rule, seed=seed)
        assert len(market.deferred_acceptance()) == 2
        settled = Market(
            left | {"c": [["p", "q"]]}, right | {"p": ["c"], "q": ["c"]},
            ties=rule, seed=seed, left_priority=["a"], right_priority=["x"],
        )  # fmt: skip
        assert settled.deferred_acceptance().unmatched("left") == ("b",)


@pytest.mark.parametrize("rule", ["improve", "most-placed"])
def test_the_order_of_rows_plays_no_part(rule):
    market = tiers(1, lefts=60)
    left, right = (
        {name: [np.flip(each).tolist() for each in row] for name, row in reversed(side.items())}
        for side in (market.preferences("left"), market.preferences("right"))
    )
    options = {"ties": rule, "seed": 3, "tie_effort": 0.1}
    turned = Market(left, right, right_capacity=market.capacities(), **options)
    assert set(turned.lattice().bottom) == set(market.with_ties(**options).lattice().bottom)


def test_an_unknown_goal_is_refused_with_the_goals():
    with pytest.raises(InputError, match=r"no tie goal .median.*The goals are left, right"):
        Market({"a": ["x"]}, ties="most-placed", tie_goal="median")


@needs_wpi
def test_most_placed_on_the_wpi_data(run):
    flags = "--ties", "most-placed", "--tie-effort", "3", "-o", "out.csv", "--json"
    answer = run("match", *WPI_ARGUMENTS, *flags).json
    assert 922 <= len(answer["pairs"]) == answer["ties"]["placed"] <= answer["ties"]["upper_bound"]
    assert run("check", *WPI_ARGUMENTS, "--matching", "out.csv").status == 0
