"""Supervisors' loads and caps on groups, against exhaustive search."""

import os
import random
from collections import Counter
from functools import cache
from itertools import islice

import pytest

from allstable import OBJECTIVES, InputError, Market, lottery_chances, theory
from allstable.ties.tie_rule import GOALS
from tests.markets import as_sets
from tests.rules.definitions import Ruled, ruled
from tests.ties.short_lists import value

MARKETS = int(os.environ.get("MARKETS", 60))
KINDS = {
    "supervisors": {},
    "caps": {"supervisors": False, "caps": True},
    "both": {"caps": True},
}


@cache
def disagreeing(kind):
    """Exhaustive search is slow, so most of these are picked for having several rotations."""
    found = (ruled(seed, **KINDS[kind]) for seed in range(6 * MARKETS))
    picked = (g for i, g in enumerate(found) if i % 40 == 0 or g.market().lattice().count() > 2)
    return list(islice(picked, MARKETS // 3))


@pytest.mark.usefixtures("both_modes")
@pytest.mark.parametrize("kind", KINDS)
def test_the_lattice_equals_exhaustive_search(kind):
    seen = Counter()
    for given in disagreeing(kind):
        market = given.market()
        lattice = market.lattice()
        assert set(as_sets(lattice)) == given.stable
        assert lattice.count() == len(given.stable)
        assert market.deferred_acceptance() == lattice.bottom
        assert market.deferred_acceptance("right") == lattice.top
        seen["several"] += len(given.stable) > 2
        seen["loads vary"] += len({tuple(sorted(p for _, p in m)) for m in given.stable}) > 1
        seen["same supervisor"] += any(
            given.chooser(old) == given.chooser(new)
            for each in lattice.rotations
            for (_, old), (_, new) in zip(each.pairs, each.new_pairs, strict=True)
        )
    assert seen["several"] > 3
    assert kind == "caps" or min(seen.values()) > 1


def crowded(seed, students=24, projects=16, supervisors=4):
    """Too large for exhaustive search, with long lists and so with many rotations."""
    chance = random.Random(seed)
    of = {p: p % (supervisors + seed % 5) for p in range(projects)}
    lists = {s: chance.sample(range(projects), 10) for s in range(students)}

    def wish(student, supervisor):
        wanted = [i for i, p in enumerate(lists[student]) if of[p] == supervisor]
        return min(wanted, default=0) + 3 * chance.random()

    ranking = {v: sorted(lists, key=lambda s, v=v: -wish(s, v)) for v in set(of.values())}
    found = Ruled(lists, ranking, of, {p: chance.randint(1, 3) for p in of})
    found.loads = {v: (students + v) // len(ranking) for v in ranking}
    if seed % 2:
        found.groups = {"inner": range(6), "outer": range(14)}
        found.caps = {p: {"inner": 1, "outer": chance.randint(1, 2)} for p in of}
    return found


def test_in_larger_markets_just_the_exposed_rotations_keep_a_matching_stable():
    withheld = 0
    for seed in range(MARKETS // 4):
        given = crowded(seed)
        lattice = given.market().lattice()
        for matching in lattice.sample(4):
            pairs, exposed = frozenset(matching), lattice.exposed(matching)
            assert given.fits(pairs)
            assert not given.blocking(pairs)
            for index, rotation in enumerate(lattice.rotations):
                if pairs.issuperset(rotation.pairs) and index not in exposed:
                    moved = pairs.difference(rotation.pairs).union(rotation.new_pairs)
                    assert not given.fits(moved) or given.blocking(moved)
                    withheld += 1
    assert withheld > MARKETS / 4


def test_a_rotation_may_need_two_that_are_unordered_under_one_supervisor():
    """Until both of Oak's projects have traded up, s would take Oak's third over w."""
    students = {
        "a": ["p", "x"], "a2": ["x", "p"], "b": ["q", "y"], "b2": ["y", "q"],
        "s": ["v", "r", "w"], "t": ["w", "v"],
    }  # fmt: skip
    supervisors = {
        "Oak": ["a2", "b2", "s", "a", "b"],
        "x": ["a", "a2"], "y": ["b", "b2"], "v": ["t", "s"], "w": ["s", "t"],
    }  # fmt: skip
    projects = dict.fromkeys("pqr", "Oak") | {name: name for name in "xyvw"}
    loads = dict.fromkeys(supervisors, 1) | {"Oak": 2}
    given = Ruled(students, supervisors, projects, dict.fromkeys(projects, 1), loads)
    assert set(as_sets(given.market().lattice())) == given.stable


@pytest.mark.parametrize("kind", KINDS)
def test_objectives_and_constraints_work_on_it(kind):
    for given in disagreeing(kind):
        if (lattice := given.market().lattice()).count() == 1:
            continue
        for name in set(OBJECTIVES) - {"median"}:
            best = min(given.plain.value(name, m) for m in given.stable)
            assert given.plain.value(name, list(lattice.best(name))) == best
        pair = lattice.rotations[0].new_pairs[0]
        assert set(as_sets(lattice.restrict([pair]))) == {m for m in given.stable if pair in m}
        assert set(as_sets(lattice.sample(5))) <= given.stable
        assert len(lattice.to_array()) == len(given.stable)


@pytest.mark.parametrize("minimums", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_checking_follows_the_definition(kind, minimums):
    for seed in range(15):
        given = ruled(seed, **KINDS[kind], minimums=minimums, ties=0.3, students=5)
        market = given.market(seed=seed)
        for matching in given.fitting[::11]:
            if given.is_valid(matching):
                assert set(market.blocking_pairs(matching)) == given.blocking(matching)
            else:
                with pytest.raises(InputError, match="under its minimum"):
                    market.is_stable(matching)


@pytest.mark.parametrize("options", [{"ties": "order"}, {"draw": "side"}, {"draw": "list"}])
def test_lotteries_always_give_stable_matchings(options):
    for seed in range(40):
        given = ruled(seed, caps=seed % 2, ties=0.5, students=5)
        market = given.market(seed=seed, **options)
        assert set(as_sets(market.lattice())) <= given.stable
        if market.tie_breaking:
            drawn = lottery_chances(market, 4, workers=1).pairs
            assert set(drawn) <= {pair for m in given.stable for pair in m}


def test_each_supervisor_draws_once():
    market = Market.from_projects(
        dict.fromkeys("abc", ("p", "q")), None, {"p": "Oak", "q": "Oak"}, seed=1, draw="list"
    )
    tickets = market.lottery()
    assert [each.in_list_of for each in tickets] == ["Oak"] * 3
    assert set(market.lattice().bottom) == {(tickets[0].agent, "p"), (tickets[1].agent, "q")}


@pytest.mark.parametrize("goal", GOALS)
def test_most_placed_is_exact_where_supervisors_are_indifferent(goal):
    for seed in range(first := 20 * GOALS.index(goal), first + 20):
        given = ruled(seed, seed % 3 > 0, caps=seed % 3 < 2, ties=0.2, ranks=False, students=5)
        market = given.market(ties="most-placed", tie_goal=goal, tie_effort=0, seed=seed)
        assert set(as_sets(market.lattice())) <= given.stable
        best = min(value(given.plain, goal, m) for m in given.valid)
        assert value(given.plain, goal, market.lattice().best(goal)) == best
        assert market.tie_breaking.goal_proved


@pytest.mark.parametrize(
    "use",
    [
        lambda market: market.with_ties(ties="improve"),
        lambda market: market.with_ties(ties="most-placed"),
        lambda market: market.super_stable(),
        lambda market: market.is_stable([], "strong"),
        lambda market: list(theory.walk(market)),
    ],
)
def test_what_cannot_take_the_rules_refuses(use):
    with pytest.raises(InputError, match="cannot take account of supervisors"):
        use(ruled(1, ties=0.3).market(seed=1))


LISTS = {"a": ["x"], "b": ["x"], "c": ["x"]}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (
            {"groups": {"g": "ab", "h": ["b", "c"]}},
            r'The group "g" is "ab"\. Give a list',
        ),
        (
            {"groups": {"g": ["a", "b"], "h": ["b", "c"]}, "group_caps": {"x": {"g": 1, "h": 1}}},
            r'"g" and "h" are both capped at right agent "x".*may then not exist',
        ),
        ({"group_caps": {"x": {"g": 1}}}, 'there is no group "g". Give groups too'),
        ({"groups": {"g": ["z"]}}, 'there is no left agent "z"'),
        ({"right_minimum": 3}, "is 3, but it has only 2 places"),
        ({"right_minimum": {"x": -1}}, "Give a whole number, 0 or more"),
        ({"must_run": ["x"]}, "must run, but has no minimum"),
        ({"right_minimum": 1, "left_capacity": 2}, "With minimums, left capacities must be 1"),
    ],
)
def test_bad_rules_are_named(options, words):
    with pytest.raises(InputError, match=words):
        Market(LISTS, right_capacity=2, seed=1, **options)


def test_a_project_needs_a_known_supervisor():
    with pytest.raises(InputError, match='projects: there is no supervisor "Oke"'):
        Market.from_projects(LISTS, {"Oak": ["a"], "Oaken": []}, {"x": "Oke"})
    with pytest.raises(InputError, match='supervisor of project "x" is'):
        Market.from_projects(LISTS, None, {"x": None})
