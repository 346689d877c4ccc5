"""Which sheet of a workbook is taken for what."""

from allstable.io.write.xlsx import xlsx_bytes
from tests.io.small_tables import LEFT, LISTS, RIGHT, rows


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
