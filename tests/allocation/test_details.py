"""The rest of each row reaches the workbook and the letters, and nothing private is handed out."""

import csv
import re
import zipfile

import pandas
import pytest

import allstable
from allstable import InputError, Market, allocate, read
from tests.allocation.reading_back import records, sheet_names

PUPILS = """Timestamp,Email,Pupil,Class,Choice 1,Choice 2,Who sits beside you
2026-09-01 10:00,cy@example.org,Cy,9b,Law,Art,
2026-09-01 11:00,bob@example.org,Bob,10a,Art,Law,Cy
2026-09-01 12:00,ann@example.org,Ann,9B,Art,Law,
2026-09-02 10:00,cy@example.org,Cy,9b,Art,,Ann
"""
CLUBS = "Club,Places,Room,Email\nArt,2,R1,art@example.org\nLaw,1,R2,law@example.org\nZoo,1,R3,\n"
FLAGS = "--ties", "order", "--ignore-column", "Who sits beside you"


@pytest.fixture
def files(write):
    return write("pupils.csv", PUPILS), write("clubs.csv", CLUBS), *FLAGS


def market_of(**more):
    ignored = ["Who sits beside you"]
    return read(PUPILS.encode(), CLUBS.encode(), ties="order", ignore_columns=ignored, **more)


def test_each_agent_has_the_columns_of_the_answer_that_counts(recwarn):
    market = market_of()
    assert market.details()["Cy"] == {
        "Timestamp": "2026-09-02 10:00",
        "Email": "cy@example.org",
        "Class": "9b",
        "Who sits beside you": "Ann",
    }
    assert market.details("right")["Zoo"] == {"Room": "R3", "Email": ""}
    assert market.with_ties(seed=1).details() == market.details()


def test_the_coordinator_sees_and_says_what_is_handed_out(recwarn):
    assert (
        'Details of the pupils, on rosters and letters: "Email", "Class"; for the coordinator'
        ' alone: "Timestamp", "Who sits beside you".'
    ) in market_of().notes
    market = market_of(fields={"left.details": ["Who sits beside you"]})
    assert allocate(market).letters()[1].details == {"Who sits beside you": "Cy"}
    assert market.details() == market_of().details()


def test_marks_and_texts_that_name_an_applicant_are_not_handed_out():
    mentees = "Mentee,成绩,Team,Choice 1\nAnn Lee,71.5,Ann Lee's,Oak\nDee,60,Red,Oak\n".encode()
    mentors = b"Mentor,Conflict,Room,Choice 1,Choice 2\nOak,dislikes dee!,2.14,Ann Lee,Dee\n"
    letter = allocate(read(mentees, mentors, ignore_columns=["成绩", "Room"])).letters()[0]
    assert (letter.details, letter.partner_details) == ({"Team": "Ann Lee's"}, {"Room": "2.14"})


def test_a_letter_carries_both_rows_but_no_time_and_no_other_pupil(run, files):
    rows = list(csv.reader(run("explain", *files, "--all").out.splitlines()))
    assert rows[0] == [
        "left", "Email", "right", "left_rank", "explanation", "Class", "Room", "right Email",
    ]  # fmt: skip
    assert rows[3][:4] + rows[3][5:] == [
        "Ann", "ann@example.org", "Law", "2", "9B", "R2", "law@example.org",
    ]  # fmt: skip


def test_a_choice_that_is_left_out_of_the_matching_is_not_handed_out():
    pupils = b"Pupil,Choice 1,Last year,House,Art - Text\nAnn,Art,Law,Red,Top\nBob,Law,Zoo,Blue,\n"
    market = read(pupils, CLUBS.encode(), ignore_columns=["Last year"])
    assert market.details()["Ann"] == {"Last year": "Law", "House": "Red", "Art - Text": "Top"}
    assert allocate(market).letters("right")[0].partner_details == {"House": "Red"}


def test_csv_and_json_have_details_only_when_asked(run, files, tmp_path):
    assert run("match", *files, "-o", "plain.csv").status == 0
    assert "right_details" not in run("match", *files, "--json").json
    assert "left_details" not in run("convert", *files).json
    answer = run("match", *files, "--details", "-o", "full.csv", "--json").json
    assert answer["right_details"]["Art"]["Room"] == "R1"
    plain, full = (pandas.read_csv(tmp_path / name) for name in ("plain.csv", "full.csv"))
    assert list(plain) == ["left", "right", "left_rank", "right_rank"] == list(full)[:4]
    assert list(full["Room"]) == ["R1", "R1", "R2"]
    assert run("check", *files, "--matching", "full.csv").status == 0


@pytest.mark.parametrize("name", ["m.json", "m.yaml"])
def test_a_converted_market_keeps_its_details_and_what_is_private(run, files, name, recwarn):
    assert run("convert", *files, "--details", "-o", name).status == 0
    again = read(name, ties="order")
    assert again.details() == market_of().details()
    assert list(allocate(again).letters()[0].details) == ["Email", "Class"]
    assert "holds no details" in run("convert", *files, "--details", "-o", "m.npz").err


def test_rosters_have_a_page_for_each_club_and_each_class(run, files):
    assert run("match", *files, "--roster-by", "class", "-o", "r.xlsx").status == 0
    assert sheet_names("r.xlsx")[0] == "Overview"
    by_club, by_class = (records("r.xlsx", f"{each} rosters") for each in ("Club", "Class"))
    assert [(row["club"], row["Room"], row["pupil"]) for row in by_club] == [
        ("Art", "R1", "Bob"), ("Art", "R1", "Cy"), ("Law", "R2", "Ann"), ("Zoo", "R3", "(nobody)"),
    ]  # fmt: skip
    assert [(row["Class"], row["pupil"], row["Room"]) for row in by_class] == [
        ("9b", "Ann", "R2"), ("9b", "Cy", "R1"), ("10a", "Bob", "R1"),
    ]  # fmt: skip
    assert not re.search("(?i)rank|beside|time", " ".join([*by_club[0], *by_class[0]]))
    assert records("r.xlsx", "By pupil")[0]["Who sits beside you"] == "Ann"
    number = sheet_names("r.xlsx").index("Club rosters") + 1
    page = zipfile.ZipFile("r.xlsx").read(f"xl/worksheets/sheet{number}.xml").decode()
    assert re.findall(r'<brk id="(\d+)"', page) == ["3", "4"]
    assert '<autoFilter ref="A1:' in page
    assert 'state="frozen"' in page
    assert run("check", *files, "--matching", "r.xlsx").status == 0


def test_a_roster_needs_a_column_and_a_workbook(run, files, tmp_path):
    refused = run("match", *files, "--roster-by", "Clas", "-o", "r.xlsx", "-o", "r.csv")
    assert (refused.status, 'Did you mean "Class"' in refused.err) == (2, True)
    assert run("match", *files, "--roster-by", "Class", "-o", "r.csv").status == 2
    assert not list(tmp_path.glob("r.*"))


def test_details_come_from_a_file_of_their_own(run, files, write):
    classes = write("list.csv", "House,Name\nRed,ann\nBlue,Bob\nRed,Dee\n")
    rooms = write("floors.csv", "Club,Floor\nArt,1\nLaw,2\nZoo,3\n")
    flags = "--left-details", classes, "--right-details", rooms
    result = run("match", *files, *flags, "--details", "--json", "-o", "r.zip")
    houses = {name: row["House"] for name, row in result.json["left_details"].items()}
    assert houses == {"Cy": "", "Bob": "Blue", "Ann": "Red"}
    assert "has no row for Cy" in result.err
    assert "has unused rows for Dee" in result.err
    assert run("match", "r.zip", "--details", "--json").json["right_details"]["Law"]["Floor"] == "2"


def test_details_are_given_as_mappings_or_frames():
    frame = pandas.DataFrame({"Title": ["Ferns", None], "Room": [1.0, None]}, index=[0, 1])
    market = Market.from_arrays(
        [[0]], [[0], []], left_details={0: {"Year": 9}}, right_details=frame
    )
    assert market.details("right") == {
        0: {"Title": "Ferns", "Room": "1"},
        1: {"Title": "", "Room": ""},
    }
    allocation = allocate(market)
    assert allocation.letters()[0].text.startswith("You are placed with right agent 0 (Ferns)")
    assert allocation.to_frame().values.tolist() == [[0, 0, 1, 1, "9", "Ferns", "1"]]
    with pytest.raises(InputError, match='left_details: there is no left agent "b"'):
        Market({"a": ["x"]}, left_details={"b": {"Year": 9}})
    with pytest.raises(InputError, match="mapping from headers"):
        Market({"a": ["x"]}, left_details={"a": 9})


def test_a_detail_is_text_in_a_workbook(tmp_path):
    market = Market({"a": ["x"]}, left_details={"a": {"left": "=1+1", "A/B": "007"}})
    allocate(market).write(path := tmp_path / "r.xlsx", roster_by="A/B")
    assert records(path, "A B rosters")[0]["A/B"] == "007"
    assert records(path, "By left agent")[0]["left left"] == "=1+1"
    assert allstable.read_matching(path, market).pairs == (("a", "x"),)
