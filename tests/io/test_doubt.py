"""Files that could be misread: each is read rightly, or refused with the way out."""

import io
import zipfile

import numpy as np
import pytest

from allstable.io.writers.sheets import xlsx_bytes
from tests.markets import WPI_ARGUMENTS, needs_wpi

LEFT = "Student,Choice 1,Choice 2\nAnn,Art,Law\nBob,Law,Art\n"
RIGHT = "Project,Choice 1,Choice 2\nArt,Bob,Ann\nLaw,Ann,Bob\n"
LISTS = {"Ann": ["Art", "Law"], "Bob": ["Law", "Art"]}
FORM = "Time,Name,Choice 1,Choice 2\n{},Ann,Art,Law\n{},Ann,Law,Art\n{},Bob,Law,Art\n"
SQUARE = "id,1,2,3\n1,0.1,0.2,0.3\n2,0.9,0.8,0.7\n3,0.5,0.6,0.4\n"
NUMBERED_LEFT = "1,1,2\n2,2,1\n3,1\n"


@pytest.fixture
def convert(run, write):
    def convert(left, right=RIGHT, flags="", **files):
        for name, content in files.items():
            write(f"{name}.csv", content)
        sides = [
            write(f"{side}.csv", text).name
            for side, text in (("left", left), ("right", right))
            if text
        ]
        return run("convert", *sides, *flags.split())

    return convert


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
    assert [each for each in words if each not in result.err] == []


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


def test_a_side_without_preferences(convert):
    grades = "Student,Grade\nAnn,0\nBob,72.5\nCy,72.5\n"
    three = LEFT + "Cy,Law\n"
    answer = convert(
        three,
        "",
        "--right-order g.csv --right-values scores --capacities c.csv",
        g=grades,
        c="Art,1\nLaw,2\nGym,1\n",
    ).json
    assert answer["right"] == {"Art": ["Bob", "Ann"], "Law": [["Bob", "Cy"], "Ann"], "Gym": []}
    assert "--right-values" in convert(three, "", "--right-order g.csv").err
    assert convert(LEFT, "", "--right-order g.csv", g="Name\nBob\nAnn\n").json["right"]["Law"] == [
        "Bob",
        "Ann",
    ]
    assert "no place for Cy" in convert(three, "", "--right-order g.csv").err
    assert convert(three, "", "--right-order g.csv --right-unlisted last").json["right"]["Law"] == [
        "Bob",
        "Ann",
        "Cy",
    ]
    for left in (
        LEFT,
        "Ann,Art,Law\nBob,Law,Art\n",
        "Name,Preferences\nAnn,Art; Law\nBob,Law; Art\n",
        ",Art,Law\nAnn,1,2\nBob,2,1\n",
        "Student,Project,Rank\nAnn,Art,1\nAnn,Law,2\nBob,Law,1\nBob,Art,2\n",
        FORM.format("2026-03-02", "2026-03-01", "2026-03-01"),
    ):
        for flags in ("", "--capacities c.csv"):
            answer = convert(
                left, "", f"--right-order lottery {flags}", c="Project,Places\nArt,1\nLaw,1\n"
            ).json
            assert (answer["left"], answer["right"]) == (
                LISTS,
                {"Art": [["Ann", "Bob"]], "Law": [["Ann", "Bob"]]},
            )


def test_unlisted_last(convert):
    answer = convert("Ann,Art\nBob,Law\n", RIGHT + "Gym\n", "--unlisted last").json
    assert (answer["left"]["Ann"], answer["right"]["Gym"]) == (
        ["Art", ["Law", "Gym"]],
        [["Ann", "Bob"]],
    )


def rows(text):
    return [line.split(",") for line in text.splitlines()]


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


def test_without_a_right_side_the_column_headed_as_names_names_the_agents(convert):
    form = "E-mail,Name,Choice 1,Choice 2\nann@example.org,Ann,Art,Law\nb@example.org,Bob,Law,Art\n"
    assert convert(form, "", "--right-order lottery").json["left"] == LISTS


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def with_cell(xml):
    archive = zipfile.ZipFile(io.BytesIO(xlsx_bytes({"S": rows(LEFT), "P": rows(RIGHT)})))
    return zipped(
        {
            name: archive.read(name).replace(b"</sheetData>", b"<row>%s</row></sheetData>" % xml)
            for name in archive.namelist()
        }
    )


def npz(**arrays):
    stream = io.BytesIO()
    np.savez(stream, **arrays)
    return stream.getvalue()


BAD_FILES = {
    "empty.csv": (lambda: " \n", "is empty"),
    "picture.csv": (lambda: b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "binary"),
    "stray.csv": (lambda: "Zoë,Café\nLéa,Caf".encode() + b"\xe9", "line 2"),
    "broken.json": (lambda: '{"left": {\n"a": [}', "line 2, column 7"),
    "twice.json": (lambda: '{"left": {"a": [], "a": []}, "right": {}}', '"a" stands twice'),
    "repeat.json": (lambda: '{"left": {"a": ["x", "x"]}, "right": {"x": []}}', '"x" twice'),
    "misspelt.json": (
        lambda: '{"left": {}, "right": {}, "right_capacities": 2}',
        'mean "right_capacity"',
    ),
    "half.json": (lambda: '{"left": {}, "right": {"x": []}, "right_capacity": {"x": 1.5}}', "1.5"),
    "text.json": (lambda: '{"left": {"a": "x"}, "right": {"x": []}}', "list of names"),
    "later.json": (lambda: '{"format": 2, "left": {}, "right": {}}', "Upgrade"),
    "deep.json": (lambda: "[" * 200_000, "nested"),
    "deep.yaml": (lambda: "[" * 200_000, "nesting"),
    "twice.yaml": (lambda: "left: {a: [], a: []}\nright: {}", "stands twice"),
    "laughs.yaml": (
        lambda: (
            "a0: &a0 [x, x]\n"
            + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}, *a{i}]\n" for i in range(40))
        ),
        "aliases",
    ),
    "billion.txt": (lambda: "1000000000\n1: 1\n1: 1\n", "promises 2,000,000,000 lists"),
    "extra.txt": (lambda: "1\n1: 1\n1: 1\n2: 1\n", "more lists"),
    "bracket.txt": (lambda: "1\n1: (1\n1: 1\n", "line 2"),
    "either.txt": (lambda: "3 1\n1 1\n2 1\n3 1\n1 2 1\n", "--layout algmatch-hospitals"),
    "bomb.xlsx": (lambda: zipped({"xl/worksheets/sheet1.xml": bytes(150 << 20)}), "unpacked size"),
    "far.xlsx": (lambda: with_cell(b'<c r="XFD1048576"><v>1</v></c>'), "area"),
    "error.xlsx": (lambda: with_cell(b'<c r="B9" t="e"><v>#N/A</v></c>'), "cell B9"),
    "far.ods": (
        lambda: zipped(
            {
                "content.xml": (
                    '<table:table-row table:number-rows-repeated="999999"><table:table-cell'
                    ' office:value-type="float" table:number-columns-repeated="9999">'
                )
            }
        ),
        "area",
    ),
    "torn.xlsx": (lambda: with_cell(b"")[:900], "damaged"),
    "pickle.npz": (lambda: npz(left=np.array([None]), right=np.array([None])), "integers"),
    "range.npz": (lambda: npz(left=np.array([[1]]), right=np.array([[0]])), "out of range"),
    "billion.npz": (lambda: npz(left=np.zeros((10**9, 0), int), right=np.array([[0]])), "limit"),
}


@pytest.mark.parametrize("name", BAD_FILES)
def test_a_bad_file_is_refused_by_name(name, run, write):
    content, words = BAD_FILES[name]
    result = run("count", write(name, content()))
    assert (result.status, result.out) == (2, "")
    assert name in result.err
    assert words in result.err


def test_yaml_keeps_names_as_typed_and_allows_a_shared_list(run, write):
    answer = run(
        "convert",
        write(
            "m.yml", "left:\n  no: &all [007, null]\n  1.10: *all\nright:\n  007: [no]\n  null:\n"
        ),
    ).json
    assert answer["left"] == {"no": ["007", "null"], "1.10": ["007", "null"]}


def test_numbered_lists_with_ties_and_notes(run, write):
    answer = run(
        "convert",
        write("m.txt", "2\n1: (1 2)\n2: 2\n1: 2 1\n2: 1\n\nInstance generated with seed 4\n"),
    ).json
    assert (answer["left"], answer["right"]) == (
        {"1": [["1", "2"]], "2": ["2"]},
        {"1": ["2", "1"], "2": ["1"]},
    )


@needs_wpi
def test_the_wpi_data(run):
    overview = run("analyze", *WPI_ARGUMENTS, "--ties", "order", "--json").json
    assert [overview[key] for key in ("left", "right", "acceptable_pairs", "matched", "count")] == [
        928,
        46,
        14359,
        869,
        "1",
    ]
    assert overview["objectives"][0]["left"]["first_choices"] == 723
    assert run("match", *WPI_ARGUMENTS, "--ties", "order", "--json").json["pairs"][:3] == [
        ["1", "6"],
        ["2", "44"],
        ["3", "12"],
    ]
