"""Ordinary jobs, by two commands each, from the files as a coordinator keeps them."""

import re
from collections import Counter

from tests.allocation.reading_back import records, sheet_names
from tests.markets import FIXTURES

SEASONS = FIXTURES / "seasons"


def test_the_university_gets_a_list_for_each_supervisor_and_letters_with_titles(run):
    choices, projects = SEASONS / "university/choices.xlsx", SEASONS / "university/projects.xlsx"
    by_grades = "--right-order", choices, "--right-values", "scores"
    outputs = "-o", "result.xlsx", "-o", "record.zip"
    assert run("match", choices, projects, *by_grades, "--seed", 1, *outputs).status == 0
    assert run("explain", "record.zip", "--all", "-o", "letters.xlsx").status == 0

    students = {row["Student ID"]: row for row in records(choices, "Sheet1")}
    offered = {row["Project ID"]: row for row in records(projects, "Projects")}
    staff = {row["Supervisor"]: row for row in records(projects, "Supervisors")}
    rosters = records("result.xlsx", "Supervisor rosters")
    assert {row["supervisor"] for row in rosters} == set(staff)
    assert "GPA" not in rosters[0]
    placed = {row["student"]: row for row in rosters if row["student"] != "(nobody)"}
    for name, row in placed.items():
        assert (row["Name"], row["Email"]) == (students[name]["Name"], students[name]["Email"])
        assert row["Title"] == offered[row["project"]]["Title"]
        assert row["supervisor"] == offered[row["project"]]["Supervisor"]
        assert row["supervisor Email"] == staff[row["supervisor"]]["Email"]
    loads = Counter(row["supervisor"] for row in placed.values())
    room = {name: int(row["Max students"]) - loads[name] for name, row in staff.items()}
    assert min(room.values()) == 0

    held = Counter(row["project"] for row in placed.values())
    sheet = records("result.xlsx", "Unmatched and free places")
    assert {row["name"]: int(row["free"]) for row in sheet if row["side"] == "project"} == {
        name: min(int(row["Places"]) - held[name], room[row["Supervisor"]])
        for name, row in offered.items()
        if held[name] < int(row["Places"])
    }

    letters = records("letters.xlsx", "Explanations")
    assert [row["Email"] for row in letters] == [row["Email"] for row in students.values()]
    for row in letters:
        assert row["project"] == placed.get(row["student"], {"project": ""})["project"]
        if row["project"]:
            assert f"with {row['project']} ({row['Title']}), your" in row["explanation"]
            assert students[row["student"]][f"Choice {row['choice']}"] == row["project"]
        ranks = re.findall(r"you were ranked", row["explanation"])
        assert len(ranks) == row["explanation"].count("considered for any of the projects of Dr")


def test_mentors_and_mentees_get_letters_that_give_away_nobodys_ranking(run):
    book = SEASONS / "mentoring/mentoring.xlsx"
    outputs = "-o", "result.xlsx", "-o", "record.zip"
    assert run("match", book, "--unlisted", "last", "--seed", 1, *outputs).status == 0
    flags = "--all", "--side", "both", "--no-ranks"
    assert run("explain", "record.zip", *flags, "-o", "letters.xlsx").status == 0

    mentees = {row["Mentee"]: row for row in records(book, "Mentees")}
    mentors = {row["Mentor"]: row for row in records(book, "Mentors")}
    to_mentees, to_mentors = (records("letters.xlsx", name) for name in sheet_names("letters.xlsx"))
    pairs = {(row["mentee"], row["mentor"]) for row in to_mentees if row["mentor"]}
    assert len(pairs) == sum(int(row["Max mentees"]) for row in mentors.values()) < len(mentees)
    assert "too few places" in records("result.xlsx", "Overview", header=False)[1][1]
    assert pairs == {
        (each, row["mentor"]) for row in to_mentors for each in row["mentee"].split("; ")
    }
    for row in to_mentees:
        assert row["Email"] == mentees[row["mentee"]]["Email"]
        assert row["mentor Email"] == mentors.get(row["mentor"], {"Email": ""})["Email"]
    for row in to_mentors:
        named = {name for name in mentees if name in row["explanation"]}
        assert named == set(row["mentee"].split("; "))
    for row in (*to_mentees, *to_mentors):
        assert not re.search(
            "rank|list you|listed|taken|tie|draw", row["explanation"].replace("Katie", "")
        )
