"""What the commands say of the rules for ties."""

import json

import pytest

from allstable import Market, analyze, read
from allstable.report import tie_rules

# With this seed a draws x and wins it, which leaves b out.
UNLUCKY = "--seed", "2"


@pytest.fixture
def market(write):
    return write(
        "m.json",
        '{"left": {"a": [["x", "y"]], "b": ["x"]}, "right": {"x": [["a", "b"]], "y": ["a"]}}',
    )


@pytest.fixture
def students(write):
    """Least in sum are ranks 1, 1, 1 and 4; the least regret gives all four their second choice."""
    rows = "Ann,Art,Bio,Chem,Dance\nBob,Art,Chem\nCy,Bio,Dance\nDi,Chem,Art"
    return (
        write("students.csv", "Student,Choice 1,Choice 2,Choice 3,Choice 4\n" + rows),
        write("places.csv", "Project,Places\nArt,1\nBio,1\nChem,1\nDance,1"),
        *("--ties", "most-placed", "--seed", "1"),
    )


def test_match_says_what_improving_would_add_and_then_how_many_gained(run, market):
    hint = "With --ties improve, 1 left agent (1 of them now unplaced) would get a better choice"
    assert hint in run("match", market, *UNLUCKY).err
    improved = run("match", market, *UNLUCKY, "--ties", "improve")
    assert "1 left agent gained on the lottery, and none lost" in improved.err
    assert "--ties improve" not in improved.err


def test_hints_are_skipped_beyond_their_budget(run, market, monkeypatch):
    monkeypatch.setattr(tie_rules, "_MOST_ENTRIES", 5)
    assert "improve" not in run("match", market, *UNLUCKY).err
    assert "left out as too slow" in run("analyze", market, *UNLUCKY).out


@pytest.mark.parametrize("rule", ["lottery", "improve", "most-placed"])
def test_the_rules_stand_side_by_side(run, market, rule):
    found = analyze(read(market, seed=int(UNLUCKY[1]), ties=rule))["tie_findings"]
    assert [tuple(each.values()) for each in found["rules"]] == [
        (name, name == rule, placed, placed, 1, 1)
        for name, placed in (("lottery", 1), ("improve", 2), ("most-placed", 2))
    ]
    assert f"{rule} (in force)" in run("analyze", market, *UNLUCKY, "--ties", rule).out


@pytest.mark.parametrize(
    ("flags", "goal", "objective"),
    [
        ((), "left", "left"),
        (("--by", "min-regret"), "min-regret", "min-regret"),
        (("--tie-goal", "generous"), "generous", "generous"),
        (("--tie-goal", "generous", "--by", "right"), "generous", "right"),
        (("--by", "median"), "left", "median"),
    ],
)
def test_the_goal_follows_the_objective_and_a_recipe_keeps_it(
    run, students, flags, goal, objective
):
    answer = run("match", *students, *flags, "--save-recipe", "r.toml", "--json").json
    assert (answer["ties"]["goal"], answer["objective"]) == (goal, objective)
    assert answer["regret"] == 2 or goal == "left"
    assert run("match", "r.toml", "--json").json == answer
    assert read("r.toml").tie_breaking.goal == goal


def test_a_goal_without_the_search_is_refused(run, market):
    result = run("match", market, "--tie-goal", "right")
    assert result.status == 2
    assert "Add --ties most-placed" in result.err


def test_best_is_said_with_among_what(run, students):
    assert "worst off) over all tie-breakings" in run("match", *students, "--by", "min-regret").out
    drawn = run("match", *students[:2], "--seed", "1", "--by", "min-regret")
    assert "worst off) within this tie-breaking" in drawn.out
    assert "With --ties most-placed, the best min-regret matching is sought" in drawn.err


def test_constraints_say_how_many_tie_breakings_they_see(run, students, market):
    answer = run("match", *students, "--require", "Ann", "Dance", "--json")
    assert (answer.json["left_cost"], answer.json["ties"]["goal_proved"]) == (7, True)
    assert "Subject to the constraints, it places 4" in answer.err
    assert "see only that tie-breaking" in run("match", market, *UNLUCKY, "--forbid", "a", "y").err
    assert "tries every tie-breaking" in run("match", market, *UNLUCKY, "--require", "a", "y").err


@pytest.mark.parametrize(
    ("options", "settled_by", "words"),
    [
        ({"ties": "lottery"}, "lottery", "broken by lottery with seed 1"),
        ({"ties": "improve"}, "improve", "exchanges in which no left agent lost"),
        ({"ties": "most-placed"}, "most-placed", "not by the lottery's tickets but by a search"),
        ({"ties": "most-placed", "left_priority": ["a"]}, "priority", "by the priorities given"),
    ],
)
def test_explain_names_what_settled_a_tie(options, settled_by, words):
    lattice = Market({"a": ["x"], "b": ["x"], "c": [["y", "z"]]}, seed=1, **options).lattice()
    why = lattice.explain(*lattice.bottom.unmatched("left"))
    assert why.choices[0].settled_by == settled_by
    assert words in str(why).splitlines()[3]


def test_a_proof_does_not_outlast_constraints_that_see_one_tie_breaking(run, write):
    left = {"a": ["x", "y"], "b": ["x", "z", "y"], "c": ["y", "z"]}
    right = {"x": [["b", "a"]], "y": ["b", ["a", "c"]], "z": ["c", "b"]}
    both = write("both.json", json.dumps({"left": left, "right": right}))
    flags = "match", both, "--ties", "most-placed", "--seed", "1"
    assert run(*flags, "--json").json["ties"]["goal_proved"]
    assert not run(*flags, "--forbid", "a", "z", "--json").json["ties"]["goal_proved"]
    assert "within this tie-breaking" in run(*flags, "--forbid", "a", "z").out


def test_what_a_search_or_a_priority_leaves_out_is_said(run, market, write):
    search = "--ties", "most-placed", *UNLUCKY
    assert "only its starting point" in run("lottery", market, *search).err
    assert "followed by a search" in run("chances", market, *search, "--lotteries", "2").err
    flags = (
        "--priority",
        write("first.csv", "b\na"),
        "--matching",
        write("m.csv", "left,right\na,x"),
    )
    assert "priorities are not checked" in run("check", market, *flags).err


def test_check_for_each_kind_of_stability(run, market, write):
    held = write("held.csv", "left,right\na,y\nb,x")
    results = [
        run("check", market, "--matching", held, "--stability", kind)
        for kind in ("weak", "strong", "super")
    ]
    assert [each.status for each in results] == [0, 0, 1]
    assert results[1].out.startswith("Strongly stable")
    assert "a and x would each do at least as well together" in results[2].out


@pytest.mark.parametrize("command", ["match", "list", "count", "sample"])
def test_super_stable_matchings_need_no_seed(run, market, write, command):
    assert run(command, market, "--stability", "super").status == 1
    sides = '{"left": {"a": [["x", "y"]], "b": ["y"]}, "right": {"x": ["a"], "y": ["b", "a"]}}'
    result = run(command, write("one.json", sides), "--stability", "super", "--json")
    assert result.json.get("count") == "1" or result.json["pairs"] == [["a", "x"], ["b", "y"]]
    assert "seed" not in result.err
