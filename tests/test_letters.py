"""Letters: a row for each left agent, addressed to them."""

import csv
import random
import re

import pytest
from python_calamine import CalamineWorkbook

from allstable import Market, read

FORM = """Timestamp,Email,Student,Choice 1,Choice 2
2026-09-01 10:00,ann@example.org,Ann,Law,Art
2026-09-01 11:00,bob@example.org,Bob,Art,Law
2026-09-02 10:00,ann@example.org,Ann,Art,Law
2026-09-01 12:00,,Cy,Art,
"""
PROJECTS = "Project,Places,Choice 1,Choice 2,Choice 3\nArt,1,Bob,Cy,Ann\nLaw,1,Ann,Bob,\n"


def random_market(seed):
    chance = random.Random(seed)
    lefts, rights = [f"L{i}x" for i in range(8)], [f"R{i}x" for i in range(4)]

    def lists(owners, others):
        drawn = {each: chance.sample(others, chance.randint(2, len(others))) for each in owners}
        return {
            each: [row[:2], *row[2:]] if chance.random() < 0.4 else row
            for each, row in drawn.items()
        }

    rules = [
        {"left_capacity": 2},
        {"right_minimum": {"R0x": 2}},
        {"groups": {"g": lefts[:4]}, "group_caps": {"R0x": {"g": 1}, "R1x": {"g": 0}}},
        {"left_priority": [lefts[:4], lefts[4:]]},
    ][seed % 4]
    return Market(lists(lefts, rights), lists(rights, lefts), right_capacity=2, seed=seed, **rules)


@pytest.mark.parametrize("seed", range(24))
def test_a_letter_goes_through_just_the_better_choices_and_names_no_rival(seed):
    market = random_market(seed)
    matching = market.lattice().top
    letters = market.lattice().letters(matching)
    assert [each.agent for each in letters] == list(market.left_agents)
    for letter in letters:
        tiers = [t if isinstance(t, list) else [t] for t in market.preferences()[letter.agent]]
        held = matching.partners(letter.agent)
        assert letter.partners == tuple(n for tier in tiers for n in sorted(tier) if n in held)
        if len(held) == market.capacities("left")[letter.agent]:
            tiers = tiers[: next(at for at, tier in enumerate(tiers) if held[-1] in tier)]
        missed = {name for tier in tiers for name in tier} - set(held)
        assert set(re.findall(r"(?:Your|One of your) \w+ choices?, (R\dx)", letter.text)) == missed
        assert set(re.findall(r"with (R\dx)", letter.text)) == set(held)
        assert not re.search(r"L\dx", letter.text)


def test_explain_all_writes_a_row_for_each_with_their_own_address(run, write):
    files = write("form.csv", FORM), write("projects.csv", PROJECTS)
    lost = (
        "Your first choice, Art, filled its one place: you were ranked {}, and the last one taken"
        " was ranked first. You are {} on the waiting list for Art."
    )
    expected = [
        ["left", "Email", "right", "left_rank", "explanation"],
        [
            "Ann",
            "ann@example.org",
            "Law",
            "2",
            f"You are placed with Law, your second choice. {lost.format('third', 'second')}",
        ],
        ["Bob", "bob@example.org", "Art", "1", "You are placed with Art, your first choice."],
        ["Cy", "", "", "", f"You are not placed. {lost.format('second', 'first')}"],
    ]
    assert list(csv.reader(run("explain", *files, "--all").out.splitlines())) == expected
    for name in ("rows.csv", "rows.xlsx"):
        assert run("explain", *files, "--all", "-o", name).status == 0
    with open("rows.csv", encoding="utf-8-sig", newline="") as stream:
        assert list(csv.reader(stream)) == expected
    rows = CalamineWorkbook.from_path("rows.xlsx").get_sheet_by_index(0).to_python()
    assert [row[-1] for row in rows] == [row[-1] for row in expected]
    assert run("explain", *files, "--all", "--json").json["letters"][1]["partners"] == ["Art"]


def test_explain_all_refuses_to_overwrite_and_warns_of_an_unstable_matching(run, write):
    files = write("form.csv", FORM), write("projects.csv", PROJECTS)
    pairs = write("pairs.csv", "left,right\nAnn,Art\n")
    assert run("explain", *files, "--all", "--matching", pairs, "-o", pairs).status == 2
    assert run("explain", *files, "--all", "--left", "Ann").status == 2
    assert run("explain", *files, "--left", "Ann", "-o", "a.csv").status == 2
    result = run("explain", *files, "--all", "--matching", pairs)
    assert "blocking pairs" in result.err
    assert "Art, would have taken you, so this allocation is not stable" in result.out


def test_names_and_titles_beside_codes_come_along_but_no_friends():
    students = b"Student ID,Name,Friend's email,Pref 1\n1001,Ann,bob@example.org,2\n1002,Bob,,1"
    projects = b"No.,Title,Supervisor,Spaces\n1,Ferns,Dr Oak,1\n2,Moss,Dr Oak,1"
    market = read(students, projects, id_column=(1, 1), nouns=("student", "project"))
    letter = market.lattice().letters()[0]
    assert letter.details == {"Name": "Ann"}
    assert letter.text == "You are placed with project 2 (Moss), your first choice."


def test_a_long_list_is_cut_short_and_says_so():
    market = Market({"a": list(range(30)), "b": [0]}, {name: ["b"] for name in range(30)})
    text = market.lattice().letters()[0].text
    assert text.count("did not list you") == 25
    assert text.endswith("Your further choices are not explained here.")
