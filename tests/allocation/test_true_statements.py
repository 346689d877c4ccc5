"""Small markets on which a release said something false."""

import json
import re

import pytest

import allstable
from allstable import AllstableWarning, Market, allocate, read
from tests.allocation.reading_back import records, sheet_names

STUDENTS = b"Student,Choice 1,Choice 2\nAnn,Art,Law\nBob,Music,Law\nCy,Music,\nDee,Art,\n"
PROJECTS = b"Project,Places\nArt,1\nLaw,2\nZoo,2\n"
MUSIC = "Your first choice, Music, was not among the projects on offer."
IMPROVED = (
    {"a": ["y", "z", "x"], "b": ["x", "y", "z"], "c": ["x", "z", "y"]},
    {"x": ["a", "b", "c"], "y": ["b", ["a", "c"]], "z": ["b", ["a", "c"]]},
)
pytestmark = pytest.mark.filterwarnings("ignore::allstable.AllstableWarning")


def texts(allocation, *arguments):
    return {letter.agent: letter.text for letter in allocation.letters(*arguments)}


def test_a_choice_keeps_its_number_when_one_before_it_is_dropped(tmp_path):
    market = read(STUDENTS, PROJECTS, unknown="drop", seed=1, left_priority=["Ann"])
    letters = texts(allocation := allocate(market))
    assert letters["Bob"] == f"You are placed with Law, your second choice. {MUSIC}"
    assert letters["Cy"] == f"You are not placed. {MUSIC}"
    assert (allocation.choices, allocation.matching.ranks()) == ((1, 2), (1, 1))
    assert allstable.analyze(market)["objectives"][0]["left"]["first_choices"] == 1
    assert "First choice: 1; second choice: 1." in str(allocation)
    assert "Law (choice 2)" in str(allocation.explain("Bob"))
    assert "Music (choice 1)" in str(allocation.explain("Cy"))
    allstable.write_letters(allocation.letters(), path := tmp_path / "l.xlsx", nouns=market.nouns)
    assert [row["choice"] for row in records(path, "Explanations")] == ["1", "2", "", ""]


def test_just_the_names_in_drop_are_dropped():
    assert (
        MUSIC in texts(allocate(read(STUDENTS, PROJECTS, seed=1, fields={"drop": "music"})))["Cy"]
    )
    with pytest.raises(allstable.InputError, match="Music"):
        read(STUDENTS, PROJECTS, seed=1, fields={"drop": "Drama"})


def test_nobody_is_told_that_they_chose_what_they_never_listed():
    options = {"unknown": "drop", "unlisted": ("last", None), "left_priority": ["Ann"]}
    letters = texts(allocate(read(STUDENTS, PROJECTS, seed=1, **options)))
    for name in ("Cy", "Dee"):
        assert re.match("You are placed with (Law|Zoo), from among .* did not list", letters[name])
        assert "second" not in letters[name]


@pytest.mark.parametrize(
    ("students", "more"),
    [
        (b"Student,Choice 1,Choice 2,Choice 3\nAnn,Art,Art,Law\nBob,Zoo,Art,Law", {}),
        (b"Student,Choice 1,Choice 2,Choice 3\nAnn,Art,,Law\nBob,Zoo,,", {}),
        (b"Student,Choices\nAnn,Art; Art; Law\nBob,Zoo; Law", {}),
        (b"Student,Art,Law,Zoo\nAnn,1,3,\nBob,3,2,1", {"values": ("ranks", None)}),
    ],
)
def test_a_gap_or_a_repeat_leaves_the_later_numbers_alone(students, more):
    market = read(students, PROJECTS, capacities={"Art": 0, "Law": 2, "Zoo": 2}, seed=1, **more)
    assert texts(allocate(market))["Ann"].startswith("You are placed with Law, your third choice.")


def test_two_ratings_are_a_first_and_a_second_choice():
    liked, others = list("abcdefgh"), ["y", "z"]
    places = dict.fromkeys([*liked, "z"], 0) | {"y": 1}
    [text] = texts(
        allocate(Market({"Ann": [liked, others]}, right_capacity=places, seed=1))
    ).values()
    assert text.startswith("You are placed with y, one of your second choices.")
    assert text.count("One of your first choices,") == len(liked)


def test_scores_under_a_cutoff_are_not_called_an_empty_list():
    letters = texts(allocate(Market.from_scores([[2], [5], [5]], [[5], [2], [5]], cutoff=3)))
    assert letters[0].endswith("you scored none of the right agents above the cut-off of 3.")
    assert letters[1].endswith("did not score you above the cut-off of 3.")


def test_a_rank_on_a_supervisors_list_says_whose_list_it_is():
    market = Market.from_projects(
        {"Ann": ["Moss"], "Bob": ["Ferns"], "Cy": ["Ferns"]},
        {"Dr Oak": ["Ann", "Bob", "Cy"]},
        {"Moss": "Dr Oak", "Ferns": "Dr Oak"},
        nouns=("student", "project"),
    )
    assert texts(allocate(market))["Cy"].endswith(
        "of the 3 students considered for any of the projects of Dr Oak, you were ranked third, and"
        " the last one taken was ranked second. You are first on the waiting list for Ferns."
    )


def test_a_closure_that_the_unplaced_could_have_filled_is_warned_of():
    lists, least = {name: ["Art", "Zoo"] for name in "abc"}, {"Art": 4, "Zoo": 2}
    market = Market(lists, right_capacity=5, right_minimum=least, seed=1)
    with pytest.warns(AllstableWarning, match="could by themselves have filled Zoo.*most-placed"):
        allocation = allocate(market)
    assert "could by themselves have filled Zoo" in allocation.summary()["Not running"]
    text = texts(allocation)["a"]
    assert "Art, is not running, as it did not reach its minimum of 4." in text
    assert "closed one at a time, and at its turn it had 0 of the 2 needed" in text
    assert allocate(market, ties="most-placed").unplaced == ()


def test_a_project_that_the_search_closed_did_not_fall_short():
    lists = {"a": ["Art", "Zoo"], "b": ["Art", "Zoo"], "c": ["Zoo"]}
    least = {"Art": 2, "Zoo": 3}
    market = Market(lists, right_capacity=3, right_minimum=least, ties="most-placed", seed=1)
    for text in (texts(allocate(market))["a"], texts(allocate(market), "right")["Art"]):
        assert "the search for the best result overall left it closed" in text
    assert "did not reach" not in str(market.lattice().explain("Art", "right"))


def test_whoever_lost_on_the_lottery_is_not_told_that_nobody_did(run, write):
    path = write("m.json", json.dumps(dict(zip(("left", "right"), IMPROVED, strict=True))))
    drawn = Market(*IMPROVED, seed=1).deferred_acceptance().ranks()
    allocation = allocate(read(path, ties="improve", seed=1), by="right")
    lost = sum(now > then for now, then in zip(allocation.matching.ranks(), drawn, strict=True))
    assert lost
    assert not any("worse off" in text for text in texts(allocation).values())
    assert not any("in which no" in str(allocation.explain(name)) for name in "abc")
    run("match", path, "--ties", "improve", "--seed", 1, "--by", "right", "-o", "r.xlsx")
    assert f"and {lost} lost" in dict(records("r.xlsx", "Summary", header=False))["the search"]
    assert f"and {lost} lost" in dict(records("r.xlsx", "Overview", header=False))["Ties"]


@pytest.mark.parametrize(("places", "words"), [(1, "x was full, and"), (2, "x had room, but")])
def test_a_full_place_with_a_full_cap_had_no_room(places, words):
    rules = {"groups": {"g": ["a", "b"]}, "group_caps": {"x": {"g": 1}}}
    market = Market({"a": ["x"], "b": ["x"]}, {"x": ["a", "b"]}, right_capacity=places, **rules)
    assert words in str(market.lattice().explain("b"))


def test_with_minimums_explain_speaks_only_of_the_matchings_found():
    market = Market(
        {"a": ["x"], "b": ["x", "w"], "c": ["w", "x"]},
        {"w": ["b", "c"], "x": ["c", "a", "b"]},
        right_capacity={"w": 1, "x": 3},
        right_minimum={"w": 1},
    )
    assert market.is_stable([("a", "x"), ("b", "w"), ("c", "x")])
    text = str(market.lattice().explain("w", "right"))
    assert "No stable matching found gives" in text
    assert "there may be others, even with the same closures" in text


def test_closed_projects_and_full_supervisors_have_no_free_places():
    market = Market.from_projects(
        {"a": ["p"], "b": ["r"]},
        None,
        {"p": "Oak", "q": "Oak", "r": "Elm", "s": "Elm", "t": "Elm"},
        project_capacity=3,
        supervisor_capacity={"Oak": 1, "Elm": 3},
        right_minimum={"t": 2},
    )
    assert allocate(market).free_places() == {"r": 2, "s": 2}
    assert allstable.analyze(market)["free_places"]["right"] == 2


def test_word_finds_a_long_letter_in_the_first_row(tmp_path):
    lists = {f"s{at}": ["x"] for at in range(9)} | {"last": [f"p{at}" for at in range(9)]}
    market = Market(lists, right_capacity={"x": 9} | dict.fromkeys(lists["last"], 0), seed=1)
    letters = allocate(market).letters()
    allstable.write_letters(letters, path := tmp_path / "l.xlsx")
    written = [row["explanation"] for row in records(path, "Explanations")]
    assert len(letters[0].text) < 255 < min(len(written[0]), len(letters[-1].text))
    assert [text.rstrip() for text in written] == [letter.text for letter in letters]


def test_a_workbook_takes_any_noun_and_keeps_a_long_number(tmp_path):
    market = Market({12345678901234567: ["x"]}, nouns=("pupil", "maitre d'"))
    allocate(market).write(path := tmp_path / "r.xlsx")
    assert "By maitre d" in sheet_names(path)
    assert records(path, "By pupil")[0]["pupil"] == "12345678901234567"


@pytest.mark.parametrize(
    "cell", ["Music = Art > Law", "Music=Art; Law", "Music = Drama = Art > Law"]
)
def test_an_unknown_name_takes_no_choice_with_it_that_it_is_tied_with(cell):
    market = read(f"Student,Choices\nAnn,{cell}\nBob,Law".encode(), PROJECTS, unknown="drop")
    assert texts(allocate(market))["Ann"] == "You are placed with Art, one of your first choices."


def test_unknown_names_before_a_tie_are_each_a_choice():
    students = b"Student,Choices\nAnn,Music > Drama = Art\nBob,Law > Zoo"
    text = texts(allocate(read(students, PROJECTS, unknown="drop")))["Ann"]
    assert text == f"You are placed with Art, one of your second choices. {MUSIC}"


def test_an_unknown_name_that_is_repeated_is_told_once():
    students = b"Student,Choice 1,Choice 2,Choice 3\nAnn,Music,music,Law\nBob,Art,Zoo,Law"
    text = texts(allocate(read(students, PROJECTS, unknown="drop")))["Ann"]
    assert text == f"You are placed with Law, your third choice. {MUSIC}"


def test_whoever_has_an_unlisted_place_is_not_told_that_there_was_none():
    options = {"left_capacities": 3, "unlisted": ("last", None), "seed": 1}
    market = read(b"Student,Choice 1\nAnn,Art", b"Project,Places\nArt,1\nLaw,1\nZoo,0", **options)
    assert texts(allocate(market))["Ann"].endswith("from among the projects that you did not list.")


def test_the_last_one_taken_under_a_cap_is_the_last_of_that_group():
    rules = {"groups": {"g": ["a", "b"]}, "group_caps": {"x": {"g": 1}}, "right_capacity": 2}
    allocation = allocate(Market({name: ["x"] for name in "abc"}, {"x": list("abc")}, **rules))
    assert allocation.unplaced == ("b",)
    assert "the last one taken from that group was ranked first." in texts(allocation)["b"]


def test_a_rank_that_its_owner_did_not_give_says_among_how_many():
    students = b"Student,Choice 1\nAnn,Art\nBob,Art\nCy,Art"
    projects = b"Project,Ann,Bob,Cy\nArt,1,1,2"
    market = read(students, projects, values=(None, "ranks"), capacities=2, seed=1)
    text = texts(allocate(market))["Cy"]
    assert "of the 3 students considered for it, you were ranked third" in text


def test_the_order_of_tied_partners_tells_nothing_of_how_the_tie_was_broken():
    for seed in range(4):
        market = Market({"a": [["x", "y"]]}, left_capacity=2, seed=seed)
        assert allocate(market).letters(ranks=False)[0].partners == ("x", "y")


def test_a_low_score_is_not_called_a_failure_to_list():
    students = b"Student,Art,Law\nAnn,2,5\nBob,5,4"
    projects = b"Project,Choice 1,Choice 2\nArt,Ann,Bob\nLaw,Bob,Ann"
    options = {"values": ("scores", None), "cutoff": 3}
    text = texts(allocate(read(students, projects, **options)), "right")["Art"]
    assert text.endswith("who did not score you above the cut-off of 3.")
    market = read(students, projects, unlisted=("last", None), **options)
    text = texts(allocate(market, by="right"))["Ann"]
    assert "Art, from among the projects that you did not score above the cut-off of 3." in text


def test_the_summary_counts_no_gains_that_another_matching_would_have_had():
    market = Market(
        {"a": ["z", "y", "x"], "b": ["y", "x", "z"], "c": ["y", "z", "x"]},
        {"x": ["c", ["a", "b"]], "y": ["a", ["b", "c"]], "z": ["c", "b", "a"]},
        ties="improve",
        seed=1,
    )
    assert market.tie_breaking.gained
    assert "0 left agents gained on the lottery" in allocate(market, by="right").summary()["Ties"]


def test_whoever_was_ruled_out_is_not_told_of_a_lost_tie():
    market = Market({"a": ["x"], "b": ["x"], "c": ["x"]}, ties="most-placed", seed=1)
    letters = texts(allocate(market, require=[("a", "x")], forbid=[("b", "x")]))
    assert letters["b"].endswith("x, was ruled out for you by the organisers.")
    assert "given the pairs that the organisers required or ruled out." in letters["c"]
