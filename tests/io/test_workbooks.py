"""Which sheet of a workbook is taken for what, and what its cells do not tell."""

import pytest

import allstable
from allstable.io.check.attempt import attempt
from allstable.io.recipe.request import Request
from allstable.io.sources.source import Sources
from allstable.io.write.xlsx import xlsx_bytes
from tests.io.small_tables import LEFT, LISTS, RIGHT, rows
from tests.markets import FIXTURES

FORMATS = ["xlsx", "ods", "xls"]


def test_workbooks(run, write):
    sheets = {
        "Read me": [["Fill in both sheets"]],
        "Caps": [["Project", "Places"], ["Art", 2], ["Law", 0]],
        "S": rows(LEFT),
        "P": rows(RIGHT),
    }
    result = run("convert", write("book.xlsx", xlsx_bytes(sheets)))
    assert (result.json["left"], result.json["right_capacity"]) == (LISTS, {"Art": 2, "Law": 0})
    assert '"Read me" was ignored' in result.err
    write("book.xlsx", xlsx_bytes(sheets | {"S (old)": rows(LEFT)}))
    assert "--left-sheet" in run("convert", "book.xlsx").err
    assert (
        run(
            "convert", "book.xlsx", "--left-sheet", "P", "--right-sheet", 3, "--left-capacities", 1
        ).json["right"]
        == LISTS
    )


def test_a_sheet_of_other_numbers_is_not_taken_for_capacities(run, write):
    sheets = {"S": rows(LEFT), "P": rows(RIGHT), "More": rows("Project,Budget\nArt,50\nLaw,20")}
    assert "may be capacities" in run("convert", write("book.xlsx", xlsx_bytes(sheets))).err
    assert run("convert", "book.xlsx", "--capacities", 1).status == 0


@pytest.mark.parametrize("suffix", FORMATS)
def test_what_is_hidden_is_asked_about(suffix):
    path = FIXTURES / "workbooks" / f"hidden.{suffix}"
    reading = attempt(request := Request({"path": path}), Sources())
    places = [(each.code, each.row, each.column) for each, _ in reading.log.doubts]
    assert places == [("hidden-agent", 3, None), ("hidden-values", None, 5)]
    for doubt in reading.log.doubts:
        request = request.changed(doubt.fixes[0].changes)
    shown = {"Ann": ["Art", ["Law", "Maths"]], "Cy": ["Maths", "Law", "Art"]}  # Ann's are merged
    assert allstable.read(**request.keywords, seed=1).preferences() == shown


@pytest.mark.parametrize("suffix", FORMATS)
def test_an_error_cell_is_no_blank(suffix):
    with pytest.raises(allstable.InputError, match="cell D2: it shows an error"):
        allstable.read(FIXTURES / "workbooks" / f"error.{suffix}")


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("zeros", ["0000", ""])
def test_ids_shown_with_zeros_match_the_other_file(run, write, suffix, zeros):
    ids = [f"{zeros}{number}" for number in (7, 8, 9)]
    right = "".join(f"{project},{','.join(ids)}\n" for project in ("Art", "Law", "Maths"))
    files = FIXTURES / "workbooks" / f"zeros.{suffix}", write("right.csv", right)
    first = run("convert", *files, "--save-recipe", "saved.toml")
    assert list(first.json["left"]) == ids
    assert ("--set zeros=true" in first.err) == (not zeros)
    assert run("convert", "saved.toml").out == first.out
