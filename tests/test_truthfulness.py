"""What is said of a result is so."""

import json
import re

import pytest

import allstable
from allstable import Market, NoStableMatching
from allstable.report import page_data
from tests.rules.definitions import Ruled

LEFT, RIGHT = {"a": ["x", "y"], "b": ["x"]}, {"x": [["a", "b"]], "y": ["a"]}
# The lattice has only the first of this market's two stable matchings.
PARTIAL = {
    "format": 2,
    "left": {"a": ["x"], "b": ["x", "w"], "c": ["w", "x"]},
    "right": {"w": ["b", "c"], "x": ["c", "a", "b"]},
    "right_capacity": {"w": 1, "x": 3},
    "right_minimum": {"w": 1},
}
OTHERS = "other stable matchings may exist, even with the same closures"
OF_ALL = re.compile(
    r"(?i)(every|no|exactly one|the|the \d+|are \d+) stable matchings?\b(?! found)|these closures"
    r"|whichever side"
)


def data_in(path):
    return json.JSONDecoder().raw_decode(re.search(r'\{"left":\{.*', path.read_text("utf-8"))[0])[0]


def test_chances_follow_the_rule_that_they_name(run, saved, tmp_path):
    flags = saved(Market(LEFT, RIGHT, seed=1)), "--ties", "most-placed", "--seed", 1
    answer = run("chances", *flags, "--lotteries", 20, "--json").json
    assert answer["chances"] == [["a", "y", 1], ["b", "x", 1]]
    assert run("report", *flags, "-o", "r.html").status == 0
    assert data_in(tmp_path / "r.html")["lotteries"]["unmatched"]["left"] == [0, 0]


def test_chances_over_lotteries_do_not_claim_the_order_listed(run, saved):
    path = saved(Market(LEFT, RIGHT, seed=1))
    answer = run("chances", path, "--ties", "order", "--seed", 1, "--lotteries", 9, "--json").json
    assert answer["ties"]["rule"] == "lottery"


def test_an_anonymous_page_does_not_keep_the_order_within_ties(tmp_path):
    market = Market({f"s{at}": ["x"] for at in range(12)}, ties="order")
    allstable.write_report(market, path := tmp_path / "r.html", anonymise=True)
    assert data_in(path)["right"]["choice"] == list(range(12))


def test_a_shortened_list_shows_the_whole_of_its_last_tie(tmp_path, monkeypatch):
    monkeypatch.setattr(page_data, "_MOST_ENTRIES", 4)
    left = {name: ["x"] for name in "abcde"}
    market = Market(left, {"x": [["a", "b", "c"], "d", "e"]}, left_priority=["c"], seed=1)
    allstable.write_report(market, path := tmp_path / "r.html")
    assert data_in(path)["right"]["choice"] == [0, 1, 2]


@pytest.mark.parametrize(
    ("options", "words"),
    [({"ties": "order"}, "once ties are broken"), ({"right_capacity": 0, "seed": 1}, "no places")],
)
def test_a_required_pair_is_refused_for_its_real_reason(options, words):
    with pytest.raises(NoStableMatching, match=words):
        Market(LEFT, RIGHT, **options).lattice().restrict(require=[("b", "x")])


def test_two_stable_matchings_have_the_same_closures():
    places, least = PARTIAL["right_capacity"], PARTIAL["right_minimum"]
    assert Ruled(PARTIAL["left"], PARTIAL["right"], None, places, minimum=least).stable >= {
        frozenset(zip("abc", partners, strict=True)) for partners in ("xxw", "xwx")
    }


@pytest.mark.parametrize("swaps", [False, True])
@pytest.mark.parametrize(
    "command",
    [
        "analyze",
        "count",
        "list",
        "sample",
        "chances",
        "rotations --hasse",
        "count --require b w",
        "list --forbid c w",
    ],
)
def test_with_minimums_only_the_matchings_found_are_spoken_of(run, write, command, swaps):
    market = PARTIAL
    if swaps:  # two more pairs, who have two stable matchings of their own
        market = market | {
            "left": market["left"] | {"d": ["y", "z"], "e": ["z", "y"]},
            "right": market["right"] | {"y": ["e", "d"], "z": ["d", "e"]},
            "right_capacity": market["right_capacity"] | {"y": 1, "z": 1},
        }
    result = run(*command.split(), write("m.json", json.dumps(market)))
    assert (result.out + result.err).count(OTHERS) == 1
    assert not OF_ALL.search(result.out + result.err)


def test_with_minimums_a_picture_and_a_page_say_that_there_may_be_others(run, write, tmp_path):
    for command, name in (("rotations", "r.dot"), ("report", "r.html")):
        run(command, write("m.json", json.dumps(PARTIAL)), "-o", name)
        text = (tmp_path / name).read_text("utf-8")
        assert "One stable matching was found" in text
        assert text.count(OTHERS) == 1
        assert not OF_ALL.search(text)
