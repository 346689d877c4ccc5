"""Minimums and closures, against exhaustive search."""

from collections import Counter

import pytest

from allstable import Market, NoStableMatching, lottery_chances
from allstable.ties.tie_rule import GOALS
from tests.markets import as_sets, seeds
from tests.rules.definitions import Ruled, ruled
from tests.ties.short_lists import value


def test_every_result_of_the_closing_rule_is_stable():
    seen = Counter()
    for seed in seeds(250):
        given = ruled(
            seed, seed % 2, caps=seed % 3 == 0, minimums=True, ties=seed % 4 / 8, students=5
        )
        market = given.market(seed=seed)
        try:
            found = as_sets(market.lattice())
        except NoStableMatching as error:
            words = str(error)
            assert "must run, but has" in words
            assert ("impossible" in words) == (not any(map(runs_all(given), given.fitting)))
            seen["impossible" in words] += 1
            continue
        for matching in found:
            assert given.is_valid(matching)
            assert not given.blocking(matching)
            empty = {p for p, least in given.minimum.items() if least} - {p for _, p in matching}
            assert set(market.closed) == empty
        seen["closed"] += bool(market.closed)
        seen["several"] += len(found) > 1
    assert len(seen) == 4
    assert min(seen.values()) > 3


def runs_all(given):
    return lambda m: all(sum(q == p for _, q in m) >= given.minimum[p] for p in given.must_run)


def test_the_one_furthest_short_closes_first():
    """Closing y first would have sent c to x, and saved it."""
    lists = {"a": ["x", "y"], "b": ["y", "x"], "c": ["y", "x"]}
    market = Market(lists, right_capacity=3, right_minimum=3, seed=1)
    assert market.closed == ("x",)
    assert len(market.deferred_acceptance().partners("y", "right")) == 3


def test_a_rotation_that_would_leave_a_project_short_is_left_out():
    students = {"a": ["p", "x"], "b": ["x", "q"], "c": ["p"]}
    lists, projects = (
        {"Oak": ["c", "b", "a"], "Elm": ["a", "b"]},
        {"p": "Oak", "q": "Oak", "x": "Elm"},
    )
    free = Ruled(students, lists, projects, {"p": 2, "q": 1, "x": 1}, {"Oak": 2, "Elm": 1})
    assert free.market().lattice().count() == len(free.stable) == 2
    held = Ruled(students, lists, projects, free.places, free.loads, minimum={"p": 2})
    assert as_sets(held.market().lattice()) == [{("a", "p"), ("b", "x"), ("c", "p")}]


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("effort", [0, 10])
def test_most_placed_chooses_closures_and_pairs_together(goal, effort):
    gains = 0
    for seed in seeds(40):
        given = ruled(seed, seed % 2, seed % 3 == 0, True, ties=0.2, ranks=False, students=5)
        market = given.market(ties="most-placed", tie_goal=goal, tie_effort=effort, seed=seed)
        try:
            [found] = as_sets(market.lattice())
        except NoStableMatching as error:
            assert not given.valid if "impossible" in str(error) else effort == 0  # noqa: PT017
            continue
        best = min(value(given.plain, goal, m) for m in given.valid)
        assert given.is_valid(found)
        assert not given.blocking(found)
        assert market.tie_breaking.upper_bound >= -best[0]
        assert market.tie_breaking.goal_proved or effort == 0
        assert value(given.plain, goal, found) == best or not market.tie_breaking.goal_proved
        gains += bool(market.closed)
    assert gains > 6


def test_the_optimum_may_hold_a_place_back():
    market = Market(
        dict.fromkeys("abc", ("x", "y")), right_capacity=2, right_minimum={"y": 2}, seed=1
    )
    assert (market.closed, len(market.deferred_acceptance())) == (("y",), 2)
    best = market.with_ties(ties="most-placed").lattice().bottom
    assert sorted(right for _, right in best) == ["x", "y", "y"]
    assert market.is_stable(best)


def test_most_placed_chooses_closures_even_with_no_ties():
    lists, options = {"a": ["x", "y"]}, {"right_minimum": {"y": 1}, "must_run": ["y"], "seed": 1}
    assert Market(lists, ties="most-placed", **options).lattice().bottom.pairs == (("a", "y"),)


def test_each_lottery_has_its_own_closures():
    """y runs just when b wins x, which sends a there."""
    lists = {"a": ["x", "y"], "b": ["x"], "c": ["y"]}
    market = Market(lists, right_capacity={"x": 1, "y": 2}, right_minimum={"y": 2}, seed=1)
    assert sorted(lottery_chances(market, 30, workers=1).placed) == [1, 3]
