"""Telling files apart, giving a row or column another role, and changing minimums."""

from itertools import permutations

import pytest

import allstable
from allstable.io.write.xlsx import xlsx_bytes
from tests.markets import WPI, WPI_FILES, needs_wpi

pytestmark = pytest.mark.filterwarnings("ignore::allstable.AllstableWarning")

PUPILS = (
    "Name,Nick,Choice 1,Choice 2,Choice 3\nAnn,A,Art,Law,Gym\nBob,B,Art,Gym,Law\nCy,C,Law,Art,Gym"
)
CLUBS = "Club,Places,Spare,Leader\nArt,1,1,Oak\nLaw,2,1,Oak\nGym,3,0,Elm\nTotal,6,2,\n"


@pytest.mark.parametrize(
    "parts",
    [
        {"path": PUPILS, "right_path": CLUBS},
        {"path": PUPILS, "right_path": CLUBS, "right_order": "Name,Grade\nAnn,70\nBob,50\nCy,60"},
        {"path": PUPILS, "right_order": "Name,Mark\nAnn,70\nBob,50\nCy,60"},
        {
            "path": PUPILS,
            "right_path": "Club,Choice 1,Choice 2\nArt,Ann,Bob\nLaw,Cy,Ann\nGym,Bob,Cy",
            "capacities": "Club,Places\nArt,1\nLaw,2\nGym,3",
        },
        {"path": PUPILS, "right_path": CLUBS, "supervisors": "Supervisor,Load\nOak,2\nElm,1"},
    ],
)
def test_files_are_told_apart_in_any_order(parts, write):
    paths = {part: write(f"{'abc'[at]}.csv", parts[part]) for at, part in enumerate(parts)}
    for order in permutations(paths.values()):
        assert allstable.assign_files(order) == paths


def test_a_second_file_of_choices_is_left_out(write):
    paths = [write(name, PUPILS) for name in ("a.csv", "old.csv")] + [write("b.csv", CLUBS)]
    assert allstable.assign_files(paths) == {"path": paths[0], "right_path": paths[2]}


def test_sheets_headed_by_bare_ordinals_are_not_taken_for_the_two_sides():
    head = ["Pupil", "1st", "2nd"]
    sheets = {
        "7A": [head, ["Ann", "Art", "Law"], ["Bob", "Art", "Music"]],
        "7B": [head, ["Cy", "Law", "Art"], ["Dee", "Music", "Law"]],
        "Clubs": [["Club", "Places"], ["Art", 1], ["Law", 1], ["Music", 2]],
    }
    answers = allstable.preview(xlsx_bytes(sheets)).answers
    assert allstable.read(**answers[0].keywords).left_agents == ("Ann", "Bob", "Cy", "Dee")


@needs_wpi
def test_the_wpi_files_are_told_apart():
    found = allstable.assign_files(sorted(WPI.glob("*.csv")))
    assert list(found) == ["path", "right_path", "capacities"]
    assert list(found.values()) == [*WPI_FILES, WPI / "project_capacity.csv"]


@pytest.fixture(params=["guessed", "followed"])
def edited(request, write):
    """The market after some changes of role, to a guess or to a saved recipe."""

    def edited(*changes):
        seen = allstable.preview(write("pupils.csv", PUPILS), write("clubs.csv", CLUBS))
        assert seen.problems == ()
        seen = allstable.preview(seen.recipe) if request.param == "followed" else seen
        for change in changes:
            seen = allstable.preview(**seen.with_role(*change))
        assert seen.problems == ()
        return allstable.read(seen.recipe)

    return edited


def test_a_column_leaves_the_choices_and_returns_to_its_place(edited):
    assert edited(("left", 3, "ignored")).preferences()["Ann"] == ["Law", "Gym"]
    back = edited(("left", 3, "ignored"), ("left", 3, "choice"))
    assert back.preferences()["Ann"] == ["Art", "Law", "Gym"]


def test_names_and_capacities_move(edited):
    assert edited(("left", 2, "name")).left_agents == ("A", "B", "C")
    assert edited(("left", 2, "name-too")).left_agents == ("Ann A", "Bob B", "Cy C")
    assert edited(("right", 3, "capacity")).capacities() == {"Art": 1, "Law": 1, "Gym": 0}


def test_a_column_becomes_a_rule_and_stops_being_one(edited):
    assert edited(("right", 3, "minimum")).minimums() == {"Art": 1, "Law": 1, "Gym": 0}
    assert not any(edited(("right", 3, "minimum"), ("right", 3, "ignored")).minimums().values())
    market = edited(("right", 4, "supervisor"), ("right", 3, "load"))
    assert "with supervisors" in repr(market)


def test_rows_are_skipped_and_taken_back(edited):
    assert edited(("left", 3, "skipped")).left_agents == ("Ann", "Cy")
    assert edited(("left", 3, "skipped"), ("left", 3, "agent")).left_agents == ("Ann", "Bob", "Cy")
    assert edited(("right", 5, "agent")).capacities()["Total"] == 6


@pytest.mark.parametrize("given", [{}, {"minimums": 1}])
def test_a_minimum_is_changed_beside_those_given(given):
    files = PUPILS.encode(), b"Club,Places,Minimum\nArt,2,1\nLaw,2,1\nGym,2,1"
    if given:
        files = files[0], b"Club,Places\nArt,2\nLaw,2\nGym,2"
    market = allstable.read(*files, fields={"minimums.changes": {"Law": 2}}, **given)
    assert market.minimums() == {"Art": 1, "Law": 2, "Gym": 1}


WITH_RULES = (
    "Pupil,Class,Mark,Agreed,State,Choice 1,Choice 2\nAnn,7a,3,,here,Art,Law\n"
    "Bob,9b,8,Law,here,Art,Law\nCy,9b,5,,left,Law,Art\n"
)
RULES_OF_CLUBS = "Club,Places,Years,Not,Off\nArt,2,8-9,Cy,\nLaw,2,,,x\n"


@pytest.mark.parametrize("is_saved", [False, True])
@pytest.mark.parametrize(
    ("table", "column", "role", "by", "rule"),
    [
        ("left", 4, "fixed", None, {"fixed": [("Bob", "Law")]}),
        ("left", 4, "barred", None, {"barred": [("Bob", "Law")]}),
        ("right", 4, "barred", None, {"barred": [("Cy", "Art")]}),
        ("left", 5, "withdrawn", "left", {"withdrawn": ["Cy"]}),
        ("right", 5, "cancelled", None, {"cancelled": ["Law"]}),
        ("right", 3, "open-to", "Class", {"open_to": ("Years", "Class")}),
        ("left", 3, "priority", "scores", {"left_priority": ["Bob", "Cy", "Ann"]}),
        ("left", 3, "merit", "costs", {"right_order": b"Pupil,Rank\nAnn,1\nCy,2\nBob,3"}),
    ],
)
def test_a_column_is_given_a_rule_and_loses_it(table, column, role, by, rule, is_saved, write):
    def facts(keywords):
        market = allstable.read(**keywords)
        lists = market.preferences(), market.preferences("right")
        return lists, market.season(), market.tie_breaking

    files = {
        "path": write("p.csv", WITH_RULES),
        "right_path": write("c.csv", RULES_OF_CLUBS),
        "seed": 1,
    }
    files["fields"] = {"left.choices": [6, 7], "left.ignored": [2, 3, 4, 5]}
    files["fields"] |= {"right.layout": "names", "right.ignored": [3, 4, 5]}
    seen = allstable.preview(**files)
    seen = allstable.preview(seen.recipe) if is_saved else seen
    keywords = seen.with_role(table, column, role, by)
    assert facts(keywords) == facts(files | rule) != facts(files)
    seen = allstable.preview(**keywords)
    seen = allstable.preview(seen.recipe) if is_saved else seen
    assert facts(seen.with_role(table, column, "ignored")) == facts(files)


def test_each_question_has_its_own_answers():
    left, right = b"Pupil,Art,Lawn\nAnn,5,2\nBob,3,4", b"Club,Places\nArt,1\nLaw,1"
    *own, together = allstable.preview(left, right).questions
    assert sorted(it.problems[0].code for it in own) == ["unknown-name", "values"]
    assert together.answers
    for question in own:
        left_over = allstable.preview(**question.answers[0].keywords).problems
        assert [it.code for it in left_over] == [
            it.problems[0].code for it in own if it != question
        ]


def test_columns_of_a_roster_on_a_later_sheet_state_rules(write):
    everyone = [["Name", "Car", "State", "Mark"], ["Ann", "Y", "in", 3], ["Bob", "N", "out", 9]]
    everyone += [["Cy", "Y", "out", 5], ["Dee", "N", "in", 7]]
    book = write("all.xlsx", xlsx_bytes({"Notes": [["Ring", "Ann"]] * 9, "All": everyone}))
    files = b"Name,Choice 1\nAnn,Art\nBob,Art\nCy,Art\nDee,Art", b"Club,Places\nArt,1"
    seen = allstable.preview(*files, roster=book, fields={"roster.sheet": "All"})
    carried = [each.header for each in seen.ledger if each.state == "carried" and each.column]
    assert carried == ["Car", "State", "Mark"]
    seen = allstable.preview(**seen.with_role("roster", 3, "withdrawn", "out"))
    market = allstable.read(**seen.with_role("roster", 4, "merit", "scores"))
    assert market.season()["withdrawn"] == ["Bob", "Cy"]
    assert market.preferences("right") == {"Art": ["Bob", "Dee", "Cy", "Ann"]}
