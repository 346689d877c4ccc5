"""Roommates against exhaustive search and published figures."""

import os
import random
from collections import Counter
from hashlib import sha256
from itertools import combinations, islice, permutations, product

import numpy as np
import pytest
from scipy.stats import chisquare

from allstable import (
    AllstableWarning,
    InputError,
    Market,
    NoStableMatching,
    Roommates,
    TimeLimitExceeded,
    generate,
)
from allstable.roommates.nearest import Nearest
from tests.roommates.search import Search, linked_squares, random_lists

GROUPS = int(os.environ.get("ROOMMATES", 150))
TRIANGLE = {"a": ["b", "c"], "b": ["c", "a"], "c": ["a", "b"]}


def as_set(pairing):
    return frozenset(pairing.pairs)


def test_everything_equals_exhaustive_search(both_modes):
    counts = Counter()
    for seed in range(GROUPS):
        search = Search(lists := random_lists(seed))
        group = Roommates(lists)
        assert Counter(map(as_set, group)) == Counter(search.stable)
        assert group.count() == len(search.stable)
        assert bool(group.odd_cycles) != bool(search.stable)
        assert search.stable == {each for each, blocking in search.pairings.items() if not blocking}
        counts[min(len(search.stable), 3)] += 1
        nearest = group.fewest_blocking()
        assert set(nearest.blocking_pairs) == search.pairings[as_set(nearest)]
        assert len(nearest.blocking_pairs) == min(map(len, search.pairings.values()))
        if not search.stable:
            fewest = len(nearest.blocking_pairs)
            near = [each for each, blocking in search.pairings.items() if len(blocking) == fewest]
            assert (-len(nearest), nearest.cost) == min(
                (-len(each), sum(search.ranks(each))) for each in near
            )
        else:
            least, kindest = group.best("egalitarian"), group.best("min-regret")
            assert {as_set(least), as_set(kindest)} <= search.stable
            assert least.cost == min(sum(search.ranks(each)) for each in search.stable)
            assert kindest.regret == min(
                max(search.ranks(each), default=0) for each in search.stable
            )
            assert set(least.unpaired) == set(lists) - {name for pair in least for name in pair}
        for cycle in group.odd_cycles:
            assert len(set(cycle)) == len(cycle) >= 3
            assert len(cycle) % 2
            for before, member, after in zip(*(np.roll(cycle, -i) for i in range(3)), strict=True):
                assert search.rank[member][after] < search.rank[member][before]
    assert min(counts[each] for each in range(4)) >= 3


@pytest.mark.parametrize("ties", [0, 0.3])
def test_the_solver_alone_finds_the_fewest_blocking_pairs(ties, monkeypatch):
    for stage in ("_draw_again", "_strike_greedily", "_strike_each"):
        monkeypatch.setattr(Nearest, stage, lambda _: None)
    for seed in range(GROUPS):
        if (group := Roommates(lists := random_lists(seed, ties), seed=seed)).odd_cycles:
            fewest = min(map(len, Search(lists).pairings.values()))
            assert len(group.fewest_blocking().blocking_pairs) == fewest


def test_striking_off_pairs_alone_finds_the_fewest(monkeypatch):
    monkeypatch.setattr(Nearest, "_polish", lambda _: None)
    monkeypatch.setattr(Nearest, "_strike_greedily", lambda _: None)
    monkeypatch.delattr("allstable.support.cpsat.solve")
    seen = set()
    for seed in range(GROUPS // 5):  # three circles, and a few more choices across them
        chance = random.Random(seed)
        lists = {a: [a - a % 3 + (a + step) % 3 for step in (1, 2)] for a in range(9)}
        for a, b in chance.sample(
            [(a, b) for a, b in combinations(range(9), 2) if a // 3 != b // 3], seed % 5
        ):
            lists[a].insert(chance.randint(1, 2), b)
            lists[b].insert(chance.randint(1, 2), a)
        seen.add(fewest := min(map(len, Search(lists).pairings.values())))
        assert len(Roommates(lists).fewest_blocking().blocking_pairs) == fewest
    assert seen >= {2, 3}


def test_with_ties_blocking_is_on_the_lists_as_given():
    rescued = 0
    for seed in range(GROUPS):
        search = Search(lists := random_lists(seed, 0.25))
        group = Roommates(lists, seed=seed)
        assert set(map(as_set, group)) <= search.stable
        fewest = len(group.fewest_blocking().blocking_pairs)
        assert fewest == min(map(len, search.pairings.values()))
        rescued += bool(group.odd_cycles) and not fewest
        for pairs, blocking in islice(search.pairings.items(), 0, None, 97):
            assert set(group.blocking_pairs(pairs)) == blocking
        if not group.odd_cycles:
            assert group.best("egalitarian").cost == min(sum(search.ranks(each)) for each in group)
            assert group.best("min-regret").regret == min(each.regret for each in group)
    assert rescued


def test_its_lottery_is_the_left_sides():
    winner = min("bc", key=lambda name: sha256(f"7\0left\0{name}".encode()).digest())
    [pairing] = Roommates({"a": [["b", "c"]], "b": ["a"], "c": ["a"]}, seed=7)
    assert pairing.pairs == (("a", winner),)


def test_larger_groups_with_many_pairings_equal_exhaustive_search(both_modes):
    for seed in range(GROUPS // 5):
        search = Search(lists := linked_squares(seed, 7))
        solutions = search.stable
        group = Roommates(lists)
        assert group.count() == len(solutions)
        assert Counter(map(as_set, group)) == Counter(solutions)
        if solutions:
            diagram = (halves := group._doubled.halves).diagram
            indexed = (halves.whole(diagram.closed_set(at)) for at in range(len(solutions)))
            assert {as_set(group._pairing(half)) for half in indexed} == set(solutions)
            assert group.best("egalitarian").cost == min(sum(search.ranks(s)) for s in solutions)
            assert group.best("min-regret").regret == min(max(search.ranks(s)) for s in solutions)


def test_samples_pass_a_chi_squared_test():
    small = max(
        (random_lists(seed, size=8) for seed in range(2, 90, 3)),
        key=lambda each: Roommates(each).count(),
    )
    for lists in (small, linked_squares(1, 6)):
        group = Roommates(lists)
        seen = Counter(map(as_set, group.sample(2000, seed=1)))
        assert set(seen) == set(map(as_set, group))
        assert len(seen) > 2
        assert chisquare(list(seen.values())).pvalue > 0.001
    assert group.sample(5, seed="x") == group.sample(5, seed="x") != group.sample(5, seed="y")


def test_1248_of_the_1296_complete_groups_of_four_have_a_stable_pairing():
    lists = [list(permutations(set(range(4)) - {member})) for member in range(4)]
    verdicts = Counter(not Roommates(np.array(rows)).odd_cycles for rows in product(*lists))
    assert verdicts == {True: 1248, False: 48}


def test_a_market_as_one_group_has_its_count_and_lists_lazily():
    """OEIS A005154."""
    market = generate.irving_leather(32)
    lists = {a: [32 + b for b in row] for a, row in market.preferences().items()}
    group = Roommates(lists | {32 + b: row for b, row in market.preferences("right").items()})
    assert group.count() == 104310534400
    first = list(islice(group, 50))
    assert len(set(first)) == 50
    assert all(map(group.is_stable, first))


def test_separate_circles_each_cost_a_blocking_pair():
    lists = {
        f"{a}{at}": [f"{b}{at}" for b in row] for at in range(6) for a, row in TRIANGLE.items()
    }
    group = Roommates(lists)
    assert len(group.odd_cycles) == len(group.fewest_blocking().blocking_pairs) == 6
    with pytest.raises(TimeLimitExceeded) as stopped:
        group.fewest_blocking(time_limit=0)
    assert stopped.value.lower <= 6 <= stopped.value.upper == len(stopped.value.best.blocking_pairs)
    for ask in (lambda: group.best("min-regret"), lambda: group.sample(1)):
        with pytest.raises(NoStableMatching, match="a0 prefers b0 to c0"):
            ask()


def test_out_of_time_the_egalitarian_pairing_is_still_stable():
    group = Roommates(linked_squares(3, 9))
    with pytest.raises(TimeLimitExceeded) as stopped:
        group.best("egalitarian", time_limit=0)
    assert group.is_stable(stopped.value.best)
    assert stopped.value.upper == stopped.value.best.cost >= group.best("egalitarian").cost


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Roommates({"a": ["b", "a"], "b": []}), 'member "a" holds that member'),
        (lambda: Roommates(np.array([[1], [1]])), "member 1 holds that member"),
        (lambda: Roommates({"ann": ["bobb"], "bob": []}), 'no member "bobb". Did you mean "bob"'),
        (lambda: Roommates([[2], [1]]), "count from 1"),
        (lambda: Roommates("people.csv"), "read_roommates"),
        (lambda: Roommates(TRIANGLE, ties="improve"), "Use lottery or order"),
        (lambda: Roommates(TRIANGLE).best("left"), "Use egalitarian or min-regret"),
        (lambda: Roommates(TRIANGLE).is_stable([("a", "b"), ("c", "a")]), "more than one partner"),
        (lambda: Roommates(TRIANGLE).is_stable([("a", "a")]), "their own partner"),
        (lambda: Roommates({"a": ["b"], "b": []}).is_stable({"a": "b"}), '"b" does not list'),
    ],
)
def test_bad_input_is_refused(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_a_pairing_may_be_given_both_ways_round_and_a_market_of_one_group_warns():
    assert Roommates(TRIANGLE).blocking_pairs({"a": "b", "b": "a", "c": None}) == [("b", "c")]
    with pytest.warns(AllstableWarning, match="use Roommates"):
        Market(TRIANGLE, TRIANGLE)
