"""Each rule of a season, alone and mixed with the others, against exhaustive search."""

import random
from collections import Counter
from contextlib import suppress
from dataclasses import replace

import pytest

import allstable
from allstable import InputError, Market, NoStableMatching, allocate
from tests.season.definitions import LAST, SEEDS, seasoned

pytestmark = pytest.mark.filterwarnings("ignore::allstable.AllstableWarning")


def found_in(lattice):
    return {frozenset(each) for each in lattice}


def with_an_agreed_newcomer(given):
    """They bring their own place, so the others have as many ways as before."""
    project = max(set(given.places) - {*given.cancelled, *given.open_to})
    loads = {name: most + (name == given.chooser(project)) for name, most in given.loads.items()}
    return replace(
        given,
        students=given.students | {9: []},
        wanted=given.wanted | {9: 1},
        places=given.places | {project: given.places[project] + 1},
        loads=loads,
        fixed=given.fixed | {(9, project)},
    )


def test_the_lattice_holds_just_the_stable_matchings():
    seen = Counter()
    for seed in SEEDS:
        given = with_an_agreed_newcomer(seasoned(seed)) if seed % 2 else seasoned(seed)
        try:
            lattice = given.market().lattice()
        except NoStableMatching:
            assert any(given.minimum.values())
            continue
        found = found_in(lattice)
        assert found <= given.stable if any(given.minimum.values()) else found == given.stable
        assert lattice.count() == len(found)
        assert set(lattice.stable_pairs()) == set().union(*found)
        both = given.left_rank, given.right_rank
        best = lattice.best("egalitarian")
        assert best.left_cost + best.right_cost == min(given.cost(each, *both) for each in found)
        worst = min(max((f(it) % LAST for it in each for f in both), default=0) for each in found)
        assert lattice.best("min-regret").regret == worst
        assert all(frozenset(lattice.best(name)) in found for name in allstable.OBJECTIVES)
        assert found_in(lattice.restrict(require=given.fixed)) == found
        assert [left for left, _ in best] == sorted(left for left, _ in best)
        seen.update(several=len(found) > 1, fixed=bool(given.fixed) and len(found) > 1)
    assert seen["several"] > len(SEEDS) / 25
    assert seen["fixed"]


def test_blocking_pairs_are_those_of_the_definition():
    for seed in SEEDS:
        given = seasoned(seed, ties=0.3)
        market = given.market(seed=seed)
        for matching in random.Random(seed).sample(given.valid, min(5, len(given.valid))):
            assert set(market.blocking_pairs(matching)) == given.blocking(matching)


def test_every_tie_rule_gives_stable_matchings():
    for seed in SEEDS:
        given = seasoned(seed, limits=seed % 4 > 1, ties=0.4, several=False)
        is_plain = not (given.projects or given.caps or any(given.minimum.values()))
        for ties in ("lottery", "order", *["improve"] * is_plain):
            with suppress(NoStableMatching):
                assert found_in(given.market(ties=ties, seed=seed).lattice()) <= given.stable


def test_the_super_stable_matchings():
    for seed in SEEDS:
        given, found = seasoned(seed, limits=False, ties=0.15), set()
        with suppress(NoStableMatching):
            found = found_in(given.market(seed=seed).super_stable())
        assert found == {each for each in given.stable if not given.blocking(each, ties=1)}


@pytest.mark.parametrize("ranks", [True, False])
def test_the_search_places_the_most_at_the_least_cost(ranks):
    for seed in SEEDS:
        given = seasoned(seed, limits=not ranks, ties=0.4, ranks=ranks)
        if not given.stable:
            with pytest.raises(NoStableMatching):
                allocate(given.market(ties="most-placed", seed=seed))
            continue
        found = allocate(given.market(ties="most-placed", seed=seed, tie_effort=0.5))
        assert frozenset(found) in given.stable
        best = min((-len(each), given.cost(each)) for each in given.stable)
        assert (-len(found), found.matching.left_cost) == best
        assert found.tie_breaking is None or found.tie_breaking.placed == len(found)


def test_even_shares_out_the_left_before_the_goal_and_the_right_after_it():
    mattered = 0
    for seed in SEEDS:
        given = seasoned(seed, ties=0.6, ranks=False)

        def key(each, given=given):
            return -len(each), given.squares(each, 0), given.cost(each), given.squares(each, 1)

        if given.stable:
            market = given.market(ties="most-placed", seed=seed)
            found = frozenset(allocate(market, even=True))
            assert found in given.stable
            assert key(found) == min(map(key, given.stable))
            mattered += key(found) != key(frozenset(allocate(market)))
    assert mattered


def test_even_is_refused_where_it_could_do_nothing():
    lists = {"a": ["x"], "b": ["x"]}
    with pytest.raises(InputError, match="part of the tie rule most-placed"):
        allocate(Market(lists, seed=1), even=True)
    with pytest.raises(InputError, match="cannot be evened out where the right agents rank"):
        Market(lists, {"x": ["a", "b"]}, ties="most-placed", even=True)


def test_fill_places_the_most_evenly_and_moves_nobody():
    filled = 0
    for seed in SEEDS:
        given = seasoned(seed, ties=0.2)
        given.students |= {name: [] for name in random.Random(seed).sample(range(5), 2)}
        with suppress(NoStableMatching):
            market = given.market(seed=seed)
            before, after = frozenset(allocate(market)), allocate(market, fill=True)
            runs = {p for p in given.places if not given.minimum.get(p)} | {p for _, p in before}
            unplaced = [s for s in given.students if s not in dict(before)]
            pairs = filter(given.allows, ((s, p) for s in unplaced for p in runs))
            ways = [
                m for m in given.fitting(before, pairs) if len(dict(m - before)) == len(m - before)
            ]
            assert frozenset(after) in ways
            assert set(after.filled) == set(after) - before
            assert (-len(after), given.squares(after, 1)) == min(
                (-len(m), given.squares(m, 1)) for m in ways
            )
            assert set(after.unplaced) == set(unplaced) - dict(after.filled).keys() - set(
                given.withdrawn
            )
            filled += len(after.filled)
    assert filled > len(SEEDS) / 2


def test_fill_goes_by_the_lottery_and_then_by_what_was_listed():
    left, right = {"a": ["y"], "b": [], "c": []}, {"x": [], "y": []}
    for seed in range(8):
        ties = Market({name: ["x"] for name in left}, seed=seed).lottery()
        found = dict(allocate(Market(left, right, seed=seed), fill=True))
        assert found.keys() == {ticket.agent for ticket in ties[:2]}
        assert found.get("a", "y") == "y"


def test_waiting_lists_go_by_rank_then_priority_then_the_lottery():
    for seed in SEEDS:
        given = seasoned(seed, ties=0.4, ranks=seed % 3 > 0)
        rule, first = "lottery" if seed % 3 else "most-placed", [seed % 5] * (seed % 3 == 1)
        drawn = Market({name: ["x"] for name in given.students}, seed=seed).lottery()
        ticket = {each.agent: each.place for each in drawn}
        with suppress(NoStableMatching):
            found = allocate(given.market(ties=rule, seed=seed, left_priority=first or None))
            held = frozenset(found)
            wanting = [
                it
                for it in given.acceptable
                if it not in held and given.given_up(it, held) is not None
            ]
            wanting.sort(key=lambda it: (given.right_rank(it), it[0] not in first, ticket[it[0]]))
            for project in given.places:
                assert found.waiting_list(project) == [s for s, p in wanting if p == project]


def test_chances_over_lotteries_obey_the_rules():
    rules = {"fixed": [("a", "y")], "barred": [("b", "x")], "withdrawn": ["d"]}
    market = Market(
        {name: ["x"] for name in "abcd"}, right_capacity={"x": 1, "y": 1}, seed=1, **rules
    )
    assert allstable.lottery_chances(market, 20, workers=1).pairs == {("a", "y"): 1, ("c", "x"): 1}


LISTS = {"a": ["x", "y"], "b": ["x"], "c": ["y"]}


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        (
            {"fixed": ["ax", "bx", "cx"]},
            '3 pairs would be fixed under the 2 places of right agent "x"',
        ),
        ({"fixed": ["ax", "ay"]}, '"a" is fixed to x, y, but has 1 place'),
        ({"fixed": ["ax"], "barred": ["ax"]}, '"x", but left agent "a" is barred from'),
        ({"fixed": ["ax"], "withdrawn": ["a"]}, 'but left agent "a" is withdrawn'),
        ({"fixed": ["ax"], "cancelled": ["x"]}, 'but right agent "x" is cancelled'),
        (
            {"fixed": ["ax"], "groups": {"g": ["b"]}, "open_to": {"x": ["g"]}},
            '"x" is for g, and so',
        ),
        (
            {"fixed": ["cx"], "groups": {"g": ["c"]}, "group_caps": {"x": {"g": 0}}},
            'the cap of 0 for "g" at right agent "x"',
        ),
        ({"cancelled": ["x"], "right_minimum": 1, "must_run": ["x"]}, "must run, but is cancelled"),
        ({"open_to": {"x": ["g"]}}, 'there is no group "g"'),
        ({"barred": ["az"]}, 'barred: there is no right agent "z"'),
    ],
)
def test_contradictions_are_named(rules, words):
    pairs = {kind: list(map(tuple, rules[kind])) for kind in ("fixed", "barred") if kind in rules}
    with pytest.raises(InputError) as error:
        Market(LISTS, right_capacity=2, seed=1, **rules | pairs)
    assert words in str(error.value)


def test_a_matching_that_breaks_a_rule_is_not_valid():
    market = Market(LISTS, right_capacity=2, seed=1, fixed=[("c", "x")], barred=[("a", "y")])
    with pytest.raises(
        InputError, match=r'"a" is barred from .*\("c", "x"\) is fixed, but missing'
    ):
        market.is_stable([("a", "y")])
    with pytest.raises(NoStableMatching, match='"c" is fixed to x'):
        market.restrict(forbid=[("c", "x")])
