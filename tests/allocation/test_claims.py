"""Letters, summaries and free places, against a checker that sees only the input and the pairs."""

import os
import random
import warnings
from collections import Counter
from typing import get_args

import pytest

from allstable import NoStableMatching, allocate
from allstable.allocation import adopted
from allstable.explain.claiming import claims_of
from allstable.explain.claims import Claim, PassedOver, Why
from tests.allocation.checker import Checker, says
from tests.allocation.facts import Facts
from tests.allocation.inputs import csv, generated, market_of, with_other_lists

LETTERS = int(os.environ.get("LETTERS", 120))
LIMITS, RULES = ("places", "load", "cap"), ("lottery", "order", "improve", "most-placed")
ELSEWHERE = {"Forbidden", "Cancelled", "NotOpen", "Unmoved", "Changed"}  # in `tests/season`
KINDS = [
    *({kind.__name__ for kind in (*get_args(Claim), *get_args(Why))} - ELSEWHERE),
    *(f"Closed {cause}" for cause in ("too-few", "rule", "search", None)),
    *(f"NotPlaced {cause}" for cause in ("no-places", "no-choices", None)),
    *(f"{claim} over a cutoff" for claim in ("NotPlaced no-choices", "NotListed")),
    *(f"Full {limit} {standing}" for limit in LIMITS for standing in ("Outranked", "LostTie")),
    *(f"Full {limit} of 0" for limit in ("load", "cap")),
    *(f"Outranked {how}" for how in ("as given", "among some", "as unlisted")),
    *(f"TiesBroken {rule}" for rule in (*RULES, "priority", "improve, and nobody lost")),
    *(f"PassedOver {cause}" for cause in PassedOver._fields if cause != "unavailable"),
    *(f"{rule} for {aim}" for rule in RULES for aim in ("left", "right", "egalitarian")),
    *(f"a lost draw by {draw}" for draw in ("side", "list")),
    *(f"a {side} letter unchanged" for side in ("left", "right")),
    *("a tied choice", "an unlisted partner", "places out of use", "could have run"),
    "a later turn",
]
pytestmark = pytest.mark.filterwarnings("ignore::allstable.AllstableWarning")


def arbitrary(facts, chance):
    """Valid pairs that were picked with no regard to the lists' order, if these tries find any."""
    for _ in range(20):
        pairs = set()
        for student, project in chance.sample(facts.acceptable, len(facts.acceptable)):
            has_room = facts.worst(student, pairs) is None
            if has_room and chance.random() < 0.8 and facts.fits({*pairs, (student, project)}):
                pairs.add((student, project))
        held = Counter(project for _, project in pairs)
        pairs = {(s, p) for s, p in pairs if held[p] >= facts.given.minimum.get(p, 0)}
        if pairs and facts.is_valid(pairs):
            return sorted(pairs)
    return None


def adopting(market, pairs):
    return adopted(market, csv(("left", "right"), *pairs))


def check(allocation, checker):
    checker.allocation(allocation)
    for side, agents in (("left", checker.facts.students), ("right", checker.facts.projects)):
        for ranks in (True, False):
            letters = allocation.letters(side, ranks)
            assert [letter.agent for letter in letters] == agents
            for each in zip(letters, claims_of(allocation._outcome, side, ranks), strict=True):
                checker.letter(*each, ranks)


def check_discretion(given, allocation, chance, seen):
    """Without ranks, some keep their lists and so their letters, whatever the others wrote."""
    side = chance.choice(["left", "right"])
    owners = list(given.wanted if side == "left" else map(given.chooser, given.places))
    kept = set(chance.sample(owners, 2))
    other = with_other_lists(given, kept, allocation.pairs, chance)
    if side == "right" and Facts(other).projects_rank != Facts(given).projects_rank:
        return  # whether the side ranks at all is no secret
    again = adopting(market_of(other), allocation.pairs).letters(side, ranks=False)
    for before, after in zip(allocation.letters(side, ranks=False), again, strict=True):
        if given.chooser(before.agent) in kept:
            assert before == after
            seen[f"a {side} letter unchanged"] += 1


def check_market(seed, seen):
    given, chance = generated(seed), random.Random(seed)
    facts, market, allocations = Facts(given), market_of(given), []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            allocations.append(allocation := allocate(market, given.objective))
    except NoStableMatching:
        assert given.must_run
    else:
        check(allocation, checker := Checker(facts, allocation.pairs, True, seen))
        warned = [str(each.message).partition(". ")[0] + "." for each in caught]
        says(" ".join(warned), checker.could_run())
        seen[f"{given.ties} for {given.objective}"] += 1
    if pairs := arbitrary(facts, chance):
        allocations.append(allocation := adopting(market, pairs))
        assert sorted(allocation.pairs) == pairs
        check(allocation, Checker(facts, pairs, False, seen))
    if allocations := [each for each in allocations if each.pairs]:
        check_discretion(given, chance.choice(allocations), chance, seen)


def test_all_that_an_allocation_says_is_true_of_the_original_input():
    seen = Counter()
    for seed in range(LETTERS):
        try:
            check_market(seed, seen)
        except Exception as error:
            error.add_note(f"The market is generated({seed}).")
            raise
    print(f"{LETTERS:,} markets, {seen['letters']:,} letters and {seen['claims']:,} claims")
    assert [kind for kind in KINDS if not seen[kind]] == []
