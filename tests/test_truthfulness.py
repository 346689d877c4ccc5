"""What is said of a result is so."""

import json
import re

import pytest

import allstable
from allstable import Market, NoStableMatching
from allstable.report import page_data

LEFT, RIGHT = {"a": ["x", "y"], "b": ["x"]}, {"x": [["a", "b"]], "y": ["a"]}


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
