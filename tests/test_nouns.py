"""Prose uses the market's own nouns. JSON keys and the CSV's headers do not."""

import re

import pytest
from python_calamine import CalamineWorkbook

import allstable
from allstable import InputError, Market

SIDE_WORDS = re.compile(r"(?i)\b(left|right) (agent|side|cost)")


@pytest.mark.parametrize(
    ("left", "right", "nouns"),
    [
        ("Student name,Choice 1", "Project title,Places", ("student", "project")),
        ("ResidentID,Choice 1", "Hospitals,Places", ("resident", "hospital")),
        ("Name,School 1", "Name,Places", ("left agent", "school")),
        ("Name,Choice 1", "Name,Places", ("left agent", "right agent")),
        ("Student's tutor,Choice 1", "Thing,Places", ("left agent", "right agent")),
    ],
)
def test_nouns_come_from_plain_headers_only(left, right, nouns):
    market = allstable.read(f"{left}\nAnn,Art".encode(), f"{right}\nArt,1".encode())
    assert market.nouns == nouns


def test_the_corner_of_a_matrix_is_trusted_only_the_usual_way_round():
    def nouns(corner):
        return allstable.read(f"{corner},Art,Law\nAnn,1,2".encode(), b"Art,Ann\nLaw,Ann").nouns

    assert nouns("Pupil / Club") == ("pupil", "club")
    assert nouns("Club") == ("left agent", "right agent")


def test_every_command_speaks_in_them(run):
    run("demo", "--save", ".")
    files = "residents.csv", "hospitals.csv"
    for command in (["analyze"], ["match"], ["list"], ["explain", "--left", "Dev"], ["preview"]):
        result = run(*command, *files, "--nouns", "children", "Kita/Kitas")
        assert result.status == 0
        assert not SIDE_WORDS.search(re.sub(r"(?m)^\w+ side:", "", result.out + result.err))
    assert "14 children and 6 Kitas" in run("analyze", *files, "--nouns", "child", "Kita").out
    assert "14 left agents and 6 right" in run("analyze", *files, "--nouns", "left", "right").out
    assert "min-regret (kindest to the worst off)" in run("match", *files, "--by", "min-regret").out
    assert run("match", *files).out.split()[:4] == ["left", "right", "left_rank", "right_rank"]
    run("count", *files, "--nouns", "nurse", "ward", "--save-recipe", "r.toml")
    assert allstable.read("r.toml").plural_nouns == ("nurses", "wards")


def test_the_workbook_uses_them_and_reads_back_under_any_others(tmp_path):
    """With numbers for names, only the headers tell the sides apart."""
    lists = [[1], [2], [0]], [[2], [0], [1]]
    matching = Market.from_arrays(*lists, nouns=("resident", "hospital")).lattice().bottom
    allstable.write_matching(matching, path := tmp_path / "result.xlsx")
    book = CalamineWorkbook.from_path(path)
    assert book.sheet_names[1:3] == ["By resident", "By hospital"]
    assert ["market", "3 residents and 3 hospitals"] in book.get_sheet_by_name(
        "Summary"
    ).to_python()
    for nouns in (None, ("hospital", "resident")):
        assert allstable.read_matching(path, Market.from_arrays(*lists, nouns=nouns)) == matching


@pytest.mark.parametrize(
    "nouns", ["ab", ("a",), ("a", "a"), ("a", 1), ("a[1]", "b"), ("a" * 25, "b"), ("right", "b")]
)
def test_bad_nouns_are_refused(nouns):
    with pytest.raises(InputError):
        Market({"a": ["x"]}, nouns=nouns)
