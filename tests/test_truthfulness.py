"""What is said of a result is so."""

import json
import re

import pytest

import allstable
from allstable import Market, NoStableMatching
from allstable.report import page_data
from tests.markets import FIGURE_2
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


@pytest.fixture
def no_lotteries(monkeypatch):
    """They take most of the time of a small report."""
    monkeypatch.setattr(page_data.PageData, "_lotteries", lambda *_: None)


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


@pytest.mark.usefixtures("no_lotteries")
def test_an_anonymous_page_does_not_keep_the_order_within_ties(tmp_path):
    market = Market({f"s{at}": ["x"] for at in range(12)}, ties="order")
    allstable.write_report(market, path := tmp_path / "r.html", anonymise=True)
    assert data_in(path)["right"]["choice"] == list(range(12))


@pytest.mark.usefixtures("no_lotteries")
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


@pytest.mark.usefixtures("no_lotteries")
def test_two_ratings_are_a_first_and_a_second_choice_on_the_page(run, saved, tmp_path):
    market = Market({"a": [["x", "y"], "z"]}, right_capacity={"x": 0, "y": 0, "z": 1}, seed=1)
    run("report", saved(market), "--seed", 1, "-o", "r.html")
    data = data_in(tmp_path / "r.html")
    assert (data["left"]["number"], data["left"]["rank"]) == ([1, 1, 2], [1, 1, 3])
    assert (data["pairs"]["leftNumber"], data["pairs"]["leftRank"]) == ([2], [3])


@pytest.mark.parametrize(
    ("order", "words"),
    [("", "did not rank the students"), ("Student\nBob\nAnn", "by one order of merit")],
)
def test_a_side_that_does_not_rank_has_no_first_choices(run, write, order, words):
    flags = [
        write("s.csv", "Student,Choice 1\nAnn,Art\nBob,Art"),
        write("p.csv", "Project,Places\nArt,2"),
        *(["--right-order", write("o.csv", order)] if order else []),
    ]
    text = run("analyze", *flags).out
    assert re.search(r"(?m)^every objective .* -$", text)
    assert words in text


@pytest.mark.filterwarnings("ignore::allstable.AllstableWarning")
@pytest.mark.usefixtures("no_lotteries")
def test_an_anonymous_page_has_no_name_of_any_kind_and_no_detail(tmp_path):
    market = allstable.read(
        b"Student,Email,Status,Choice 1,Choice 2\nQann,qa@qmail.org,qabroad,Qart,Qlaw\n"
        b"Qbob,qb@qmail.org,qhome,Qmusic,Qlaw\nQcy,qc@qmail.org,qhome,Qart,Qzoo\n"
        b"Qdee,qd@qmail.org,qabroad,Qart,Qzoo",
        b"Project,Title,Supervisor,Load,Places,Minimum,Max qabroad\nQart,Qpaint,Qoak,3,4,4,1\n"
        b"Qlaw,Qtort,Qoak,3,2,,\nQzoo,Qapes,Qelm,2,2,2,",
        unknown="drop",
        seed="qseed",
    )
    assert market.details()["Qbob"]["Email"] == "qb@qmail.org"
    assert market.details("right")["Qart"]["Title"] == "Qpaint"
    found = []
    for anonymise in (False, True):
        allstable.write_report(market, path := tmp_path / "r.html", anonymise=anonymise)
        found.append(set(re.findall(r"(?i)\bq(?!uiet|uery|uick)[a-z]+", path.read_text("utf-8"))))
    assert found[0] >= {"Qann", "Qart", "Qmusic", "Qoak", "qabroad", "qseed"}
    assert not found[0] & {"qmail", "Qpaint"}
    assert found[1] == set()
    assert sorted(data_in(path)["right"]["firstDemand"]) == [0, 0, 3]


@pytest.mark.parametrize("anonymise", [[], ["--anonymise"]])
@pytest.mark.usefixtures("no_lotteries")
def test_a_closure_is_put_down_to_its_real_cause(run, write, tmp_path, anonymise):
    def told(lists, least, *flags):
        market = {"format": 2, "left": lists, "right_capacity": 5, "right_minimum": least}
        market["right"] = {name: [list(lists)] for name in least}
        flags = write("m.json", json.dumps(market)), "--seed", 1, *flags
        run("report", *flags, *anonymise, "-o", "r.html")
        return run("analyze", *flags).out, (tmp_path / "r.html").read_text("utf-8")

    # Zoo closes while all three are at Art, which then closes too.
    lists = {name: ["Art", "Zoo"] for name in "abc"}
    text, page = told(lists, {"Art": 4, "Zoo": 2})
    for words in ("could by themselves have filled", "Closed one at a time"):
        assert words in text
        assert words in page
    assert page.count("did not reach its minimum") == page.count("reach its minimum of 4") == 1
    assert "at its turn it had 0 of the 2 needed" in page
    assert "have filled Zoo" in run("analyze", "m.json", "--seed", 1, "--json").err

    # Enough put Art first, but Zoo needs them to place c.
    text, page = told(lists | {"c": ["Zoo"]}, {"Art": 2, "Zoo": 3}, "--ties", "most-placed")
    assert "Left closed by the search for the best result overall: Art" in text
    assert "the search for the best result overall left it closed" in page
    assert not re.search("did not reach|under its minimum|Warning", text + page)


def test_projects_that_share_a_supervisor_share_their_free_places(run, write):
    market = {"format": 2, "left": {"a": ["p"]}, "projects": {"p": "Oak", "q": "Oak"}}
    market |= {"supervisors": {"Oak": ["a"]}, "supervisor_capacity": 3, "right_capacity": 3}
    text = run("analyze", write("m.json", json.dumps(market))).out
    assert re.search("2 places free.*: up to 2 at p, up to 2 at q", text)


def opening(path):
    """The pairs at which a page opens, and their ranks."""
    data = data_in(path)
    bits = "".join(f"{int(digit, 16):04b}" for digit in data["start"])
    applied = {-2, *(at for at, bit in enumerate(bits) if bit == "1")}
    keys = "maker", "breaker", "left", "right", "leftRank", "rightRank"
    held = [
        ([data["left"]["names"][a], data["right"]["names"][b]], ranks)
        for maker, breaker, a, b, *ranks in zip(*map(data["pairs"].get, keys), strict=True)
        if maker in applied and breaker not in applied
    ]
    return [pair for pair, _ in held], sorted(ranks for _, ranks in held)


@pytest.mark.parametrize(
    ("how", "partners"),
    [("--by right", "264531"), ("--require 1 2", "213456"), ("--weights w.csv", "124536")],
)
def test_the_report_of_a_record_opens_at_its_allocation(run, saved, write, tmp_path, how, partners):
    write("w.csv", "left,right,weight\n3,4,-1")
    run("match", saved(FIGURE_2), *how.split(), "-o", "record.zip")
    run("report", "record.zip", "-o", page := tmp_path / "r.html")
    pairs, ranks = opening(page)
    assert pairs == [list(pair) for pair in zip("123456", partners, strict=True)]
    run("report", "record.zip", "--anonymise", "-o", page)
    assert opening(page)[1] == ranks
    assert "opens at the allocation that the record holds" in page.read_text("utf-8")
    if "--require" not in how:  # whose objective is left
        run("report", "record.zip", "--by", "left", "-o", page)
        assert opening(page)[0] == [[name, name] for name in "123456"]
        assert "opens at another matching" in page.read_text("utf-8")


@pytest.mark.usefixtures("no_lotteries")
def test_a_record_keeps_the_ties_that_its_constraints_broke(run, saved, tmp_path):
    market = saved(Market({"a": ["x"], "b": ["x"]}, seed=1))
    for name in "ab":
        flags = "--ties", "most-placed", "--seed", 1, "--require", name, "x"
        run("match", market, *flags, "-o", "record.zip")
        run("report", "record.zip", "-o", "r.html")
        assert opening(tmp_path / "r.html")[0] == [[name, "x"]]
