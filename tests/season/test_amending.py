"""Amendments against exhaustive search from the definitions."""

import random
import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest

from allstable import AllstableWarning, InputError, Market, NoStableMatching, allocate, amend
from tests.season.definitions import SEEDS, seasoned, with_rules

pytestmark = pytest.mark.filterwarnings("ignore::allstable.AllstableWarning")


def published(**options):
    for seed in SEEDS:
        given = seasoned(seed, **options)
        by = ("left", "right", "egalitarian")[seed % 3]
        try:
            yield seed, given, allocate(given.market(seed=seed), by, fill=seed % 4 == 0)
        except NoStableMatching:
            continue


def a_week_later(given, seed):
    """Some leave or come, places are cut, added or cancelled, and someone thinks again."""
    chance = random.Random(f"later {seed}")
    projects, places, students = list(given.places), dict(given.places), dict(given.students)
    for project in chance.sample(projects, chance.randint(0, 2)):
        fixed = sum(p == project for _, p in given.fixed)
        least = max(fixed, given.minimum.get(project, 0))
        places[project] = max(least, places[project] + chance.choice([-1, 1, 1]))
    for student in chance.sample([0, 9], chance.randint(0, 2)):
        students[student] = [[each] for each in chance.sample(projects, 3)]
    choosers = {name: list(own) for name, own in given.choosers.items()}
    for own in choosers.values() if 9 in students else ():
        own.insert(chance.randint(0, len(own)), [9])
    wanted = {student: given.wanted.get(student, 1) for student in students}
    later = replace(given, students=students, choosers=choosers, places=places, wanted=wanted)
    kinds = [kind for kind in ("withdrawn", "cancelled", "barred") if chance.random() < 0.45]
    return with_rules(later, kinds, chance)


class Amending:
    def __init__(self, later, old, moves):
        self.later, self.moves, self.held = later, moves, frozenset(filter(later.allows, old))
        ran = {p for _, p in old} | set(later.must_run)
        self.runs = {p for p in later.places if p in ran or not later.minimum.get(p)}
        pairs = {*later.acceptable, *self.held} - later.fixed
        self.pairs = sorted(pair for pair in pairs if pair[1] in self.runs)

    def left_rank(self, pair):
        """A holder moves for nothing that is just as good; and with `none`, for nothing at all."""
        is_held = pair in self.held
        return 0 if is_held and self.moves == "none" else self.later.left_rank(pair) - is_held / 2

    def right_rank(self, pair):
        return self.later.right_rank(pair) - 1000 * (pair in self.held)

    def is_owed(self, pair, matching):
        own = None if pair in matching else self.later.given_up(pair, matching, self.left_rank)
        return own is not None and self.later.would_take(pair, matching - own, self.right_rank)

    def results(self):
        every = self.later.fitting(self.later.fixed, self.pairs)
        return [m for m in every if not any(self.is_owed(pair, m) for pair in self.pairs)]


@pytest.mark.parametrize("moves", ["up", "none"])
def test_free_places_go_down_the_lists_and_the_fewest_move(moves):
    seen = Counter()
    for seed, given, old in published():
        later = a_week_later(given, seed)
        found, rule = amend(later.market(), old, moves), Amending(later, set(old), moves)
        new, held = frozenset(found), rule.held
        assert later.fits(new)
        assert later.fixed <= new <= {*rule.pairs, *later.fixed}
        assert {(s, p) for s, p, _ in found.changes if p} == set(old) - new
        assert {(s, p) for s, _, p in found.changes if p} == new - set(old)
        if later.fits(held | later.fixed):  # no limit was cut under its holders
            for student in later.students:
                was, now = (
                    sorted(rule.left_rank(it) for it in m if it[0] == student) for m in (held, new)
                )
                assert len(now) >= len(was)
                assert all(a <= b for a, b in zip(now, was, strict=False))
            before, after = (Counter(p for _, p in each) for each in (held, new))
            assert all(after[p] >= min(before[p], least) for p, least in later.minimum.items())
        # A move between a supervisor's projects keeps the place in their load, whoever waits.
        pairs = (map(later.chooser, each[1:]) for each in found.changes if None not in each)
        is_within = later.projects and any(one == other for one, other in pairs)
        if moves == "up" and (is_within or any(later.minimum.values())):
            loads = Counter(p for _, p in new)
            for pair in set(rule.pairs) - new:
                own = later.given_up(pair, new, rule.left_rank)
                if own is not None and later.fits(new - own | {pair}):
                    assert any(loads[p] <= later.minimum.get(p, 0) for _, p in own)
            continue
        results = rule.results()
        assert new in results
        fewest = [
            each for each in results if len(held - each) == min(len(held - m) for m in results)
        ]
        assert new in fewest
        assert sum(map(rule.left_rank, new)) == min(
            sum(map(rule.left_rank, m)) for m in fewest if len(m) == len(new)
        )
        seen.update(
            moved=any(a and b for _, a, b in found.changes), chose=len(fewest) < len(results)
        )
    assert seen["moved"] > len(SEEDS) / 20
    assert seen["chose"] or moves == "none"


def test_an_unchanged_stable_result_stays_as_it_is():
    for seed in SEEDS:
        given = seasoned(seed, ties=0.3)
        market = given.market(seed=seed)
        for matching in sorted(given.stable, key=sorted)[:3]:
            assert amend(market, matching).changes == ()


LEFT = {"a": ["x", "y"], "b": ["x", "y"], "c": ["x", "y"]}
RIGHT = {"x": ["a", "b", "c"], "y": ["a", "b", "c"]}
OLD = [("a", "x"), ("b", "y")]


def test_a_swap_is_fixed_and_names_who_could_complain():
    found = amend(Market(LEFT, RIGHT), OLD, swap=[("a", "b")])
    assert found.changes == (("a", "x", "y"), ("b", "y", "x"))
    assert found.complaints == ()  # c ranks below both, and they agreed
    same = amend(Market(LEFT, RIGHT, fixed=[("a", "y"), ("b", "x")]), OLD)
    assert same.changes == found.changes
    queue_jumped = amend(Market(LEFT, RIGHT, withdrawn=["a"]), OLD, by_hand=[("c", "x")])
    assert queue_jumped.complaints == (("b", "x"),)


def test_a_move_that_does_not_fit_is_refused():
    with pytest.raises(InputError, match='does not fit the 1 place of right agent "x", beside "a"'):
        amend(Market(LEFT, RIGHT), OLD, by_hand=[("c", "x")])
    with pytest.raises(InputError, match='"c" holds no place, so cannot swap'):
        amend(Market(LEFT, RIGHT), OLD, swap=[("a", "c")])


def test_what_runs_stays_running_with_a_warning():
    market = Market(LEFT, RIGHT, right_capacity=3, right_minimum=3, withdrawn=["a"])
    with pytest.warns(AllstableWarning, match=r"under the minimum: y \(2 of 3\)"):
        found = amend(market, dict.fromkeys(LEFT, "y"))
    assert found.changes == (("a", "y", None),)


def test_everyone_keeps_their_ticket_when_rows_change():
    names = [f"n{at}" for at in range(12)]
    old = allocate(Market({name: ["x"] for name in names}, seed="drawn"))
    [(holder, _)], line = old.pairs, old.waiting_list("x")
    later = Market({name: ["x"] for name in ["late", *names[::-1]] if name != holder}, seed=2)
    with pytest.warns(AllstableWarning) as caught:
        found = amend(later, old)
    assert "The published seed, drawn, is used again" in str(caught[-1].message)
    now = [found.pairs[0][0], *found.waiting_list("x")]
    assert [name for name in now if name != "late"] == line
    assert found.changes[-1] == (holder, "x", None)


def by_hand_in_turn(market, found, chance, moves):
    """Each draft that some moves by hand give. Those that break a rule are passed over."""
    fixed = {}
    for _ in range(4):
        move = {chance.choice(market.left_agents): chance.choice(market.right_agents)}
        with suppress(InputError):
            found = amend(market, found, moves, by_hand=(fixed | move).items(), draft=True)
            fixed |= move
            yield found, fixed


@pytest.mark.parametrize("moves", ["up", "none"])
def test_the_changes_of_a_draft_count_from_what_people_were_told(moves):
    drafts = 0
    for seed, given, first in published():
        chance, later = random.Random(seed), a_week_later(given, seed).market(seed=seed)
        for found, fixed in by_hand_in_turn(later, amend(later, first, moves), chance, moves):
            lost = {(s, p) for s, p, _ in found.changes if p is not None}
            gained = {(s, p) for s, _, p in found.changes if p is not None}
            assert (lost, gained) == ({*first} - {*found}, {*found} - {*first})
            assert fixed.items() <= {*found}
            assert not found.is_first
            drafts += 1
        for found, _ in by_hand_in_turn(given.market(seed=seed), first, chance, moves):
            assert (found.is_first, found.changes) == (True, ())
            assert "before it was published" in found.summary()["Method"]
            texts = [each.text for side in ("left", "right") for each in found.letters(side)]
            assert not re.search("change|Newly|o longer", " ".join(texts))
    assert drafts > 20


def test_a_draft_is_changed_by_command_and_its_record_knows(run, saved):
    market = Market({"Ann": ["Art", "Law"], "Bob": ["Law", "Art"]}, seed=1)
    run("match", saved(market), "--seed", 1, "-o", "1.zip")
    swap = "--swap", "Ann", "Bob", "--json"
    second = run("amend", "1.zip", *swap, "--draft", "-o", "2.zip", "--letters", "all.csv").json
    assert (second["changes"], second["by_hand"]) == ([], [["Ann", "Law"], ["Bob", "Art"]])
    assert Path("all.csv").read_text("utf-8").count("as fixed by the organisers") == 2
    assert run("match", "2.zip", "--json").json == second
    assert len(run("amend", "2.zip", *swap, "-o", "3.zip").json["changes"]) == 2
    assert run("amend", "3.zip", *swap, "--draft").json["changes"] == []
    with pytest.raises(InputError, match="Give its record"):
        amend(market, [("Ann", "Art")], draft=True)
