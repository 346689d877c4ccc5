"""Where each right list is one tie, most-placed is exact, with constraints too."""

import random
from collections import Counter

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from allstable import Market, NoStableMatching, TimeLimitExceeded, lottery_chances
from allstable.ties import constrained
from allstable.ties.tie_rule import GOALS
from tests.markets import market_of, seeds
from tests.ties.short_lists import short_lists, value

_CHOICES, _OUT = 4, 1e13


def students(seed, lefts=300, rights=60):
    chance = np.random.default_rng(seed)
    liking = chance.random((lefts, rights)) * chance.random(rights) ** 0.3
    return np.argsort(-liking, axis=1)[:, :_CHOICES], chance.integers(2, 9, rights)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("goal", "weights"),
    [
        ("left", [1, 2, 3, 4]),
        ("egalitarian", [1, 2, 3, 4]),
        ("generous", [1, 1e3, 1e6, 1e9]),
        ("rank-maximal", [-1e9, -1e6, -1e3, -1]),
    ],
)
def test_the_result_equals_the_assignment_problem(goal, weights, seed):
    choices, places = students(seed)
    cost = np.full((len(choices), len(places)), _OUT)
    np.put_along_axis(cost, choices, np.array([weights]), axis=1)
    seats = np.repeat(cost, places, axis=1)
    chosen = seats[linear_sum_assignment(seats)]
    market = Market(
        dict(enumerate(choices.tolist())), right_capacity=dict(enumerate(places.tolist())),
        ties="most-placed", tie_goal=goal, tie_effort=0, seed=seed,
    )  # fmt: skip
    best = market.lattice().best(goal)
    assert len(best) == (chosen < _OUT).sum()
    assert sum(cost[pair] for pair in best) == chosen[chosen < _OUT].sum()
    assert market.tie_breaking.goal_proved
    assert market.is_stable(best)


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("levels", [(3, 1), (1, 3)])
def test_either_side_indifferent_needs_no_effort(goal, levels):
    for seed in seeds(40):
        oracle = short_lists(seed, levels=levels[0], right_levels=levels[1])
        market = market_of(oracle, ties="most-placed", tie_goal=goal, tie_effort=0, seed=seed)
        best = market.lattice().best(goal)
        assert frozenset(best) in oracle.stable
        assert value(oracle, goal, best) == min(value(oracle, goal, m) for m in oracle.stable)
        assert market.tie_breaking.goal_proved


def obeying(oracle, wishes):
    return [m for m in oracle.stable if all((p in m) == (kind == "require") for kind, p in wishes)]


@pytest.mark.parametrize("goal", GOALS)
def test_constraints_see_every_tie_breaking(goal):
    outcomes = Counter()
    for seed in seeds(70):
        oracle, chance = short_lists(seed, levels=3, right_levels=1), random.Random(seed)
        pairs = chance.choices(oracle.acceptable, k=1 + seed % 3)
        wishes = [(chance.choice(["require", "forbid", "forbid"]), pair) for pair in pairs]
        given = {kind: [p for each, p in wishes if each == kind] for kind in ("require", "forbid")}
        market = market_of(oracle, ties="most-placed", tie_goal=goal, seed=seed)
        if allowed := obeying(oracle, wishes):
            lattice = market.restrict(**given)
            assert frozenset(best := lattice.best(goal)) in allowed
            assert value(oracle, goal, best) == min(value(oracle, goal, m) for m in allowed)
            assert lattice.tie_breaking.goal_proved
        else:
            with pytest.raises(NoStableMatching, match="under any tie-breaking") as caught:
                market.restrict(**given)
            conflict = caught.value.conflict
            assert not obeying(oracle, conflict)
            assert all(obeying(oracle, set(conflict) - {each}) for each in conflict)
        outcomes[bool(allowed)] += 1
    assert min(outcomes.values()) > 10


def test_a_search_that_runs_out_does_not_say_impossible(monkeypatch):
    monkeypatch.setattr(constrained, "_LEAST_BRANCHES", 1)
    lists = {"a": ["x", "y"], "b": ["z", "x"], "c": ["w", "z"]}
    market = Market(lists, ties="most-placed", tie_effort=0, seed=1)
    with pytest.raises(TimeLimitExceeded, match="has not proved that there is none"):
        market.restrict(require=[("a", "y")])


def test_the_seed_chooses_among_equal_optima():
    lists = {name: ["x", "y", "z"] for name in "abc"}
    firsts = Counter(
        Market(lists, ties="most-placed", seed=seed).lattice().bottom.partners("x", "right")[0]
        for seed in range(150)
    )
    assert min(firsts[name] for name in "abc") > 30  # 3.5 standard deviations under 50


def test_chances_search_subject_to_the_constraints():
    market = Market({"a": ["x"], "b": ["x"]}, ties="most-placed", seed=1)
    found = lottery_chances(market, 10, require=[("b", "x")], workers=1)
    assert (found.infeasible, found.pairs) == (0, {("b", "x"): 1})
