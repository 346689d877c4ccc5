"""Doubts that ordinary files seldom raise: each says where it lies, and what might settle it."""

import pytest

import allstable
from allstable.io.check.attempt import attempt
from allstable.io.recipe.request import Request
from allstable.io.sources.source import Sources
from allstable.io.write.xlsx import xlsx_bytes
from tests.io.small_tables import LEFT, RIGHT, rows

PLACES = "Project,Capacity\nArt,1\nLaw,1\n"


def log_of(*files, **keywords):
    tables = (each.encode() if isinstance(each, str) else each for each in files)
    paths = dict(zip(("path", "right_path"), tables, strict=False))
    return attempt(Request(paths | keywords), Sources()).log


def by_lottery(left, **keywords):
    return log_of(left, right_order="lottery", **keywords)


def doubt_in(log, code, words):
    """The row and column of the one such doubt, and what its fixes change."""
    [(problem, fixes)] = (each for each in log.doubts if words in each.problem.message)
    assert problem.code == code
    return (problem.row, problem.column), [fix.changes for fix in fixes]


def test_lists_side_by_side_with_no_header():
    log = by_lottery(
        "Ann,Art,Law,,Cy,Law,Art\nBob,Law,Art,,Di,Art,Law\n", capacities=PLACES.encode()
    )
    place, (stacked, whole) = doubt_in(log, "blocks", "a second block")
    assert place == (None, 5)
    assert (stacked["left.columns"], whole["left.columns"]) == (["1..4", "5..7"], ["1.."])


def test_a_second_grid():
    left = "Name,Mon [Art],Mon [Law],Tue [Art],Tue [Law]\nAnn,1,2,2,1\nBob,2,1,1,2\n"
    found = doubt_in(log_of(left, RIGHT), "unused-column", "a second grid")
    assert found == ((None, 4), [{"left.choices": [2, 3]}, {"left.choices": [4, 5]}])


def test_a_column_like_the_preferences_beside_it():
    left = "Name,Art,Law,Maths,Code Club\nAnn,1,2,3,3\nBob,2,1,3,1\nCy,3,2,1,2\n"
    found = doubt_in(
        by_lottery(left, layout=("matrix", None)),
        "unused-column",
        "like the preferences beside it",
    )
    assert found == ((None, 5), [{"left.choices": [2, 3, 4, 5]}, {"ignore_columns": ["Code Club"]}])


@pytest.mark.parametrize(
    ("keywords", "words", "changes"),
    [
        ({"ignore_columns": ["Choise 2"]}, "no column", [{"=ignore_columns": ["Choice 2"]}]),
        ({"fields": {"groups.header_row": 1}}, "no groups table is read", []),
        ({"fields": {"left.skip": ["Zed"]}}, 'no row to skip begins with "Zed"', []),
        ({"corrections": {"Zed": "Ann"}}, '"Zed", which is to be corrected', []),
    ],
)
def test_an_option_that_cannot_be_obeyed(keywords, words, changes):
    assert doubt_in(log_of(LEFT, RIGHT, **keywords), "flag", words)[1] == changes


def test_a_column_of_capacities_with_no_table():
    log = by_lottery(LEFT, capacity_column=(None, "Seats"))
    assert doubt_in(log, "flag", "the right side has no table")[1] == []


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"ignore_columns": ["Weather"]}, "names no column"),
        ({"choice_columns": ["Choice 2", "Choice 1"]}, "the headers' numbers set the order"),
        ({"values": ("scores", None)}, "has no effect"),
    ],
)
def test_an_option_that_changes_nothing_only_warns(keywords, words):
    log = log_of(LEFT, RIGHT, **keywords)
    assert not log.doubts
    assert any(words in each for each in log.warnings)


def test_an_option_for_both_sides_that_fits_one():
    left, right = ",Art,Law\nAnn,1,2\nBob,2,1\n", ",Ann,Bob\nArt,0.5,0.7\nLaw,0.9,0.2\n"
    _, changes = doubt_in(log_of(left, right, values="ranks"), "values", "plainly holds scores")
    assert changes == [{"right.values": "scores"}, {"right.values": "ranks"}]


def test_an_encoding_that_garbles_a_name():
    log = by_lottery(LEFT.replace("Ann", "Zoë"), encoding="cp1252")
    _, changes = doubt_in(log, "encoding", '"ZoÃ«"')
    assert changes == [{"left.encoding": "utf-8"}, {"accept": ["encoding"]}]


def test_two_sheets_with_different_capacities():
    right = "Project,Capacity,Choice 1,Choice 2\nArt,2,Bob,Ann\nLaw,1,Ann,Bob\n"
    book = xlsx_bytes({"S": rows(LEFT), "P": rows(right), "Capacities": rows(PLACES)})
    _, changes = doubt_in(log_of(book), "capacity", "differ from those elsewhere")
    assert [each["capacities.sheet"] for each in changes] == ["Capacities", "P"]


def test_a_row_of_minimums():
    log = by_lottery("Name,Art,Law\nAnn,1,2\nBob,2,1\nMinimum,1,1\n")
    (row, _), changes = doubt_in(log, "odd-row", "seems to hold minimums")
    assert (row, changes) == (4, [{"left.skip": ["Minimum"]}, {"accept": ["odd-row"]}])


@pytest.mark.parametrize(
    ("title", "code", "words"),
    [
        ("Minimum", "rule-column", "seems to state a rule"),
        ("Zahl", "capacity", "may be the loads"),
    ],
)
def test_unread_numbers_about_supervisors(title, code, words):
    projects = b"Project,Supervisor,Capacity\nArt,Kim,1\nLaw,Lee,1\n"
    supervisors = f"Supervisor,{title},Other\nKim,1,4\nLee,2,3\n".encode()
    log = by_lottery(LEFT, capacities=projects, supervisors=supervisors)
    assert doubt_in(log, code, words)[0] == (None, 2)


def test_last_years_slip_that_is_a_name_this_year(tmp_path):
    left, saved = tmp_path / "left.csv", tmp_path / "saved.toml"
    left.write_text(LEFT.replace("Ann", "Anne"))
    (right := tmp_path / "right.csv").write_text(RIGHT)
    allstable.read(left, right, corrections={"Anne": "Ann"}, save_recipe=saved)
    left.write_text(LEFT + "Anne,Law,Art\n")
    _, changes = doubt_in(log_of(saved), "repeated-name", "but each has a row")
    assert changes == [{"corrections": {"Anne": "Anne"}}, {"corrections": {"Anne": "Ann"}}]
