"""Tables that could be misread: each is read rightly, or refused with the way out."""

import pytest

from tests.io.small_tables import FORM, LEFT, LISTS, RIGHT

SQUARE = "id,1,2,3\n1,0.1,0.2,0.3\n2,0.9,0.8,0.7\n3,0.5,0.6,0.4\n"
NUMBERED_LEFT = "1,1,2\n2,2,1\n3,1\n"


@pytest.mark.parametrize(
    ("left", "flags"),
    [
        ("Student,Choice 2,Choice 1\nAnn,Law,Art\nBob,Art,Law\n", ""),
        ("Name,erste,zweite\nAnn,Art,Law\nBob,Law,Art\n", ""),
        ("Student,1,2\nAnn,Art,Law\nBob,Law,Art\n", ""),
        ("ID,Name,Choice 1,Choice 2\n17,Ann,Art,Law\n18,Bob,Law,Art\n", ""),
        ("Choice 1,Choice 2,Name\nArt,Law,Ann\nLaw,Art,Bob\n", ""),
        ("Name,Age,Choice 1,Choice 2,Choice 3\nAnn,20,Art,,Law\nBob,21,Law,Art,-\n", ""),
        ("Name,Choice 1,Choice 2,Comments\nAnn,Art,Law,Art\nBob,Law,Art,\n", ""),
        (
            "Name,Last year,Choice 1,Choice 2\nAnn,Law,Art,Law\nBob,Art,Law,Art\n".replace(
                "Last year", "Before"
            ),
            "--ignore-column before",
        ),
        ("Ann: Art, Law\nBob: Law, Art\n", ""),
        ("Ann Art Law\nBob Law Art\n", ""),
        ("Ann,Art;Law\nBob,Law;Art\n", ""),
        ("Ann;Art,Law\nBob;Law,Art\n", ""),
        ("Ann,\"['Art', 'Law']\"\nBob,\"1. Law\n2. Art\"\n", ""),
        ("Student,Project\nAnn,Art\nBob,Law\nAnn,Law\nBob,Art\n", ""),
        (
            "Student,Points,Project\nAnn,5,Art\nBob,70,Law\nAnn,3,Law\nBob,1,Art\n",
            "--values scores",
        ),
        (",Art,Law\nAnn,-1,-2\nBob,-3,0\n", "--values scores --cutoff -10"),
        (',Art,Law\nAnn,"1,200",950\nBob,3,4\n', "--values scores --decimal point"),
        ("Student,Art,Law,Total\nAnn,1.0000001,0.5,1.5\nBob,0.2,0.3,0.5\n", ""),
        (",Ann,Bob\nArt,1,2\nLaw,2,1\n", ""),
        (
            LEFT.replace("Ann,Art,Law", "Ann,Art,Maths,Law").replace("2\n", "2,Choice 3\n"),
            "--unknown drop",
        ),
        (FORM.format("2026-03-02 09:00", "2026-03-01 23:00", "2026-03-01"), ""),
        (FORM.format("1/2/2026 1:00 PM", "1/2/2026 12:30 PM", "1/2/2026"), ""),
        (FORM.format("01.03.2026 09:00", "02.02.2026 09:00", "13.02.2026 09:00"), ""),
        (FORM.format("2026/03/29 3:10:00 AM GMT+1", "2026/03/29 3:50:00 AM GMT+2", ""), ""),
        (FORM.format("46001.5", "46000.25", "46000"), ""),
        (LEFT + "ann ,Art,Law\n", ""),
        ("Exported,2026-09-14,by,the office\n" + LEFT, ""),
        ("Student,No,Project\nAnn,2,Law\nAnn,1,Art\nBob,1,Law\nBob,2,Art\n", ""),
        (
            "Student,Shoe size,Max distance,Favourite,Second choice\nAnn,38,3,Art,Law\n"
            "Bob,41,4,Law,Art\n",
            "",
        ),
        (",Student,Choice 1,Choice 2\n0,Ann,Art,Law\n1,Bob,Law,Art\n", ""),
    ],
)
def test_what_is_plain_is_read(convert, left, flags):
    result = convert(left, flags=flags)
    assert result.status == 0, result.err
    assert (result.json["left"], result.json["left_capacity"]) == (LISTS, {"Ann": 1, "Bob": 1})


@pytest.mark.parametrize(
    ("left", "right", "flags", "words"),
    [
        (
            LEFT + "Cy,Arts,Lwa\n",
            RIGHT + "Gym,Anne\n",
            "",
            ['row 4, column "Choice 1"', '"Lwa"', '"Anne"', "--unknown drop"],
        ),
        ("Ann,Art,Law,Maths\nBob,Law,Art\n", RIGHT, "", ["Maths"]),
        ("Cy,Artt\nAnn,Art,Law\nBob,Law,Art\n", RIGHT, "", ["Artt"]),
        ("Student,Choice 1,Choice 2\nAnn,Art,Maths\nBob,Law,\n", RIGHT, "", ["Maths"]),
        ("Name,Before,Choice 1\nAnn,Law,Art\nBob,Art,Law\n", RIGHT, "", ["--ignore-column"]),
        (LEFT + ",Art,Law\n", RIGHT, "", ["row 4", "no name"]),
        (LEFT + 'Cy,"Art,Law\nDi,Art\n', RIGHT, "", ["line 4", "quotation mark"]),
        (
            LEFT,
            "Project,Tische,Choice 1\nArt,2,Ann\nLaw,1,Bob\n",
            "",
            ["--right-capacity-column 2"],
        ),
        (LEFT, "Project,Capacity,Choice 1\nArt,,Ann\nLaw,1,Bob\n", "", ['no capacity for "Art"']),
        (LEFT, "Project,Capacity,Choice 1\nArt,-1,Ann\nLaw,two,Bob\n", "", ['"-1"', '"two"']),
        (LEFT, "Project,Students,Choice 1\nArt,2,Ann\nLaw,1,Bob\n", "", ["may be capacities"]),
        (LEFT, "N,Project,Choice 1\n2,Art,Ann\n2,Law,Bob\n", "", ["may be capacities"]),
        ("Name,Project 2025,Choice 1\nAnn,Law,Art\nBob,Art,Law\n", RIGHT, "", ["--ignore-column"]),
        ("Name,Project\nAnn,Art\nBob,Law\nCy,Art\nAnn,Law\n", RIGHT, "", ["--left-layout pairs"]),
        (LEFT, RIGHT, "--capacities 1.5", ["1.5"]),
        (
            NUMBERED_LEFT,
            "1,2,1,3\n2,1,2\n",
            "",
            ["capacity or a first choice", "--right-capacity-column"],
        ),
        ("Ad,Sira 1,Sira 2,Sira 3\n1,2,3,1\n2,3,1,2\n3,1,2,3\n",) * 2 + ("", ["--layout"]),
        (SQUARE, SQUARE, "", ["--right-orientation"]),
        ("id,1,2,3\n1,2,3,1\n2,1,2,3\n", "id,1,2\n1,1,2\n2,2,1\n3,1,2\n", "", ["--layout"]),
        ("Points,Art,Law\nAnn,2,1\nBob,1,2\n", RIGHT, "", ['"Points"', "--values"]),
        (",Art,Law\nAnn,1,3\nBob,1,2\n", RIGHT, "", ["--values"]),
        (",Art,Law\nAnn,0,1\nBob,1,2\n", RIGHT, "--values ranks", ["ranks count from 1"]),
        (",Art,Law\nAnn,-1,1\nBob,1,2\n", RIGHT, "--values scores", ["--cutoff"]),
        (',Art,Law\nAnn,"1,200",950\nBob,3,4\n', RIGHT, "--values scores", ["--decimal"]),
        (",Art,Law\nAnn,1,2\nBob,maybe,1\n", RIGHT, "", ['"maybe" is no number']),
        (",Art,Laww\nAnn,1,2\nBob,2,1\n", RIGHT, "", ['Did you mean "Law"']),
        (",Art,Law,Art\nAnn,1,2,3\nBob,2,1,3\n", RIGHT, "", ["names each agent once"]),
        ("Art,Law,A,B\nAnn,1,2,3,4\nBob,2,1,3,4\n", RIGHT + "A\nB\n", "", ["names nobody above"]),
        (
            ",Art,Law\nAnn,1,2\nBob,2,1\n",
            ",Ann,Bob\nArt,55,70\nLaw,80,60\n",
            "--values scores",
            ["plainly holds ranks", "--right-values"],
        ),
        (LEFT, ",Ann,Bob\nArt,1,2\nLaw,2,1\n", "--layout matrix", ["left.csv", "--right-layout"]),
        (LEFT, ",Ann,Bob\nArt,1,2\nLaw,2,1\n", "--layout columns", ["right.csv", "--left-layout"]),
        (FORM.format("1/2/2026", "2/1/2026", "1/1/2026"), RIGHT, "", ['"Ann" has different lists']),
        (FORM.format("2026-03-01", "", "2026-03-01"), RIGHT, "", ['"Ann" has different lists']),
        (FORM.format(*["2026-03-01 10:00"] * 3), RIGHT, "", ['"Ann" has different lists']),
        (
            "Time,Mail,Name,Choice 1\n2026-03-01,a@x.org,Ann,Art\n2026-03-02,b@x.org,Ann,Law\n"
            "2026-03-02,c@x.org,Bob,Law\n",
            RIGHT,
            "",
            ["different people"],
        ),
        (
            "Row,No,Choice 1\n1,2,Art\n2,1,Law\n",
            "Project,Choice 1\nArt,1\nLaw,2\n",
            "",
            ["--left-id-column"],
        ),
        ("a,b\nc,d\n", "e,f\ng,h\n", "", ["do not name each other"]),
        (LEFT, "", "", ["--right-order"]),
        (LEFT, RIGHT, "--encoding klingon", ["no encoding"]),
        (LEFT, RIGHT, "--left-id-column 9", ["no column"]),
    ],
)
def test_what_is_in_doubt_is_refused(convert, left, right, flags, words):
    result = convert(left, right, flags)
    assert result.status == 2
    for each in words:
        assert each in result.err


def test_flags_settle_the_doubts(convert):
    assert convert(SQUARE, SQUARE, "--right-orientation rows").json["right"]["1"] == ["3", "2", "1"]
    assert convert(SQUARE, SQUARE, "--right-orientation columns").json["right"]["1"] == [
        "2",
        "3",
        "1",
    ]
    with_places = convert(NUMBERED_LEFT, "1,2,1,3\n2,1,2\n", "--right-capacity-column 2").json
    assert (with_places["right"], with_places["right_capacity"]) == (
        {"1": ["1", "3"], "2": ["2"]},
        {"1": 2, "2": 1},
    )
    assert convert(NUMBERED_LEFT, "1,2,1,3\n2,1,2\n", "--capacities 1").json["right"]["1"] == [
        "2",
        "1",
        "3",
    ]
    assert convert(
        "Row,No,Choice 1\n1,2,Art\n2,1,Law\n", "P,Choice 1\nArt,1\nLaw,2\n", "--left-id-column No"
    ).json["left"]["2"] == ["Art"]


def test_one_table_of_pairs_with_both_sides_ranks(convert):
    both = "Student,Project,Student rank,Project rank\nAnn,Art,1,2\nAnn,Law,2,1\nBob,Art,1,1\n"
    assert convert(both, both).json["right"] == {"Art": ["Bob", "Ann"], "Law": ["Ann"]}


def test_a_column_of_totals_is_no_agent(convert):
    right = "Name,Art,Law,Total\nAnn,.2,.4,.6\nBob,.3,.1,.4\n"
    assert convert(LEFT, right).json["right"] == {"Art": ["Bob", "Ann"], "Law": ["Ann", "Bob"]}


def test_the_column_that_the_other_side_uses_identifies_the_agent(convert):
    left = "ID,Name,Choice 1\n007,Sam,Art\n008,Sam,Law\n"
    assert convert(left, "Project,Choice 1\nArt,007\nLaw,008\n").json["left"] == {
        "007": ["Art"],
        "008": ["Law"],
    }


def test_names_that_differ_only_in_case_stay_apart_when_both_are_used(convert):
    left = "Name,Choice 1\nSam,Art\nSAM,Law\n"
    assert convert(left, "P,Choice 1\nArt,Sam\nLaw,SAM\n").json["right"] == {
        "Art": ["Sam"],
        "Law": ["SAM"],
    }
    assert "could be Sam, SAM" in convert(left, "P,Choice 1\nArt,Sam\nLaw,SAM\nGym,sam\n").err


def test_an_agent_with_an_empty_list_is_not_taken_for_a_title(convert):
    assert convert("Ann\nBob,Law\n").json["left"] == {"Ann": [], "Bob": ["Law"]}
    assert convert("Student,Choice 1\nCy,\nAnn,Art\nBob,Law\n").json["left"]["Cy"] == []


def test_a_cell_of_half_a_megabyte(convert):
    names = [f"applicant{i}" for i in range(40_000)]
    result = convert("".join(f"{name},Art\n" for name in names), "Art," + " > ".join(names))
    assert result.json["right"] == {"Art": names}
