"""Miniatures of files that people keep. Each `case.json` has the market, and what must happen.

`read`: it is read. `ask`: that, or an answer leads to it. `safe`: that, or it is refused, and
`RECIPES` reads it. `refuse`: it is refused.
"""

import json
import shutil

import pytest

from tests.io.judging import READ_AT_ONCE, comparable
from tests.markets import FIXTURES, seeds

FOLDER = FIXTURES / "hard-inputs"
CASES = {
    path.parent.name: json.loads(path.read_bytes()) for path in sorted(FOLDER.glob("*/case.json"))
}
RECIPES = {
    "application-rows-with-grades": """
        [left]
        file = "rows.csv"
        layout = "pairs"
        names = "Tunnus"
        choices = "Aine"
        value = "Toive"
        ignored = "Tulos"
        [right]
        file = "rows.csv"
        layout = "pairs"
        names = "Aine"
        choices = "Tunnus"
        value = "Tulos"
        values = "scores"
        [capacities]
        file = "clubs.csv"
        capacity = "Paikat"
    """,
    "both-sides-one-sheet": """
        [left]
        file = "survey.csv"
        upper_header_row = 1
        header_row = 2
        only = ["Your role", "Mentee"]
        layout = "matrix"
        names = "Your name"
        choices = "6..7"
        [right]
        file = "survey.csv"
        upper_header_row = 1
        header_row = 2
        only = ["Your role", "Mentor"]
        layout = "matrix"
        names = "Your name"
        choices = "4..5"
    """,
    "count-and-capacity-rows": """
        [left]
        file = "left.txt"
        header_row = 1
        choices = "3.."
        [right]
        file = "right.txt"
        header_row = 0
        first_row = 3
        choices = "3.."
        [capacities]
        file = "right.txt"
        rows = "2..2"
        turned = true
        count_from = 0
        capacity = 2
    """,
    "repeated-form-blocks": """
        [left]
        file = "pupils.csv"
        [right]
        file = "leaders.csv"
        columns = ["3..6", "8..11"]
        capacity = "Places"
    """,
}

# Words from each of the answers to pick. Trying all the plain questions' answers would take long.
PICKS = {
    "choices-are-row-numbers": ['"pupil"', "best first", "number them from 1"],
    "every-row-is-a-person": ["None of these", "number them from 1"],
    "everyone-ranks-alike": ["Supervisors set no limits"],
    "grades-and-loads-in-one-workbook": ['options on sheet "Projects"', "The highest"],
    "projects-listed-by-supervisor": ["own projects"],
    "sheet-of-results": ['options on sheet "Angebot"', '"Größe"', "A lottery"],
    "tier-columns": ["equally good"],
}


@pytest.fixture
def case(request, run, tmp_path):
    shutil.copytree(FOLDER / request.param, tmp_path, dirs_exist_ok=True)
    return CASES[request.param] | {"name": request.param}


def cases(*musts, but=()):
    names = [name for name, case in CASES.items() if case["must"] in musts and name not in but]
    return pytest.mark.parametrize("case", names, indirect=True)


def market_in(document):
    """A project has its supervisor's order of its own applicants."""
    right, loads = document.get("right", {}), {}
    for project, supervisor in document.get("projects", {}).items():
        order = document["supervisors"][supervisor]
        ties = (each if isinstance(each, list) else [each] for each in order)
        applying = ([name for name in tie if project in document["left"][name]] for tie in ties)
        right[project] = list(filter(None, applying))
        loads[project] = supervisor, document["supervisor_capacity"][supervisor]
    return comparable(document | {"right": right}), loads


def working_arguments(run, case):
    """Those that give the case's market, found as a user would, through the answers on offer."""
    is_slow = case["name"] in PICKS and case["arguments"][0].endswith(".xlsx")  # to search
    waiting = [(case["arguments"] + ["--set", "ask=true"] * is_slow, 0)]
    for arguments, questions in waiting:
        result = run("convert", *arguments, "--json")
        if result.status == 0 and market_in(result.json) == market_in(case["market"]):
            return arguments
        assert result.status == 2 or questions > 0, "It was misread."
        answers = result.json["error"]["answers"] if result.status and questions < 3 else []
        if picks := PICKS.get(case["name"], [])[questions:]:
            answers = [each for each in answers if picks[0] in each["says"]][:1]
        else:
            answers = [each for each in answers if "ask=true" not in each["arguments"]]
        waiting += [(each["arguments"], questions + 1) for each in answers]
    return None


@cases("read", "ask")
def test_it_is_read_and_its_saved_recipe_reads_the_same(case, run):
    arguments = working_arguments(run, case)
    assert arguments is not None
    may_ask = case["must"] == "ask" and case["name"] not in READ_AT_ONCE["hard-inputs"]
    assert may_ask or arguments == case["arguments"]
    first = run("convert", *arguments, "--save-recipe", "saved.toml")
    again = run("convert", "saved.toml")
    assert again.status == 0, again.err
    assert again.out == first.out


@cases("safe")
def test_it_is_never_misread_and_a_recipe_reads_it(case, run, write):
    arguments = working_arguments(run, case)
    assert arguments == case["arguments"] or case["name"] not in READ_AT_ONCE["hard-inputs"]
    result = run("convert", write("recipe.toml", "format = 1" + RECIPES[case["name"]]))
    assert result.status == 0, result.err
    assert comparable(result.json) == comparable(case["market"])


@cases("refuse")
def test_it_is_refused_with_a_code_and_a_place(case, run):
    result = run("convert", *case["arguments"], "--json")
    assert result.status == 2
    problem = result.json["error"]["problems"][0]
    assert problem["message"].startswith(problem["file"])
    assert problem["code"] != "bad-input"


@cases("read", "ask", "safe", "refuse", but={*PICKS, *list(CASES)[len(seeds(len(CASES))) :]})
def test_preview_shows_each_table(case, run):
    result = run("preview", *case["arguments"])
    assert result.status == (0 if "Error: " not in result.err else 2)
    assert result.status == 0 or case["must"] != "read"
