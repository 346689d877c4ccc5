"""What is asked, what is offered, and that flags are obeyed or refused."""

import io
import shlex

import pytest
import xlsxwriter

import allstable

LEFT = b"Student,Choice 1,Choice 2\nAnn,Art,Law\nBob,Law,Art\nCy,Art,\n"
RIGHT = b"Project,Choice 1,Choice 2,Choice 3\nArt,Bob,Ann,Cy\nLaw,Ann,Bob,\n"
pytestmark = pytest.mark.filterwarnings("ignore::allstable.AllstableWarning")


def asked(*files, **keywords):
    with pytest.raises(allstable.InputError) as caught:
        allstable.read(*files, **keywords)
    return caught.value


def test_each_command_on_offer_runs_as_pasted(run, write):
    files = write("my pupils.csv", LEFT + b"Di,Lawe,Art\n").name, write("right.csv", RIGHT).name
    lines = run("match", *files, "--by", "right", "--json").err.splitlines()
    commands = [shlex.split(line)[1:] for line in lines if line.startswith("    allstable")]
    assert "--correct" in commands[0]
    assert "drop" in commands[-1]
    assert [run(*each).json["objective"] for each in commands] == ["right"] * len(commands)


def test_python_is_told_keywords():
    message = str(asked(b",Art,Law\nAnn,5,2\nBob,3,4\n", right_order="lottery"))
    assert "values=('scores', None)" in message
    assert "--" not in message


@pytest.mark.parametrize(
    ("wrong", "meant"), [("Marine Biolgy", "Marine Biology"), ("Room 103", None), ("Chess", None)]
)
def test_a_correction_is_suggested_only_when_close(wrong, meant):
    left = f"Name,Choice 1\nAnn,Marine Biology\nBob,Room 102\nCy,{wrong}\n".encode()
    answers = asked(left, b"Club\nMarine Biology\nRoom 102\n").answers
    assert answers[0].keywords.get("corrections") == (meant and {wrong: meant})
    assert "unknown" not in answers[0].keywords


@pytest.mark.parametrize("title", ["Min", "Minimum size", "Supervisor's load", "Supervisor max"])
@pytest.mark.parametrize("keyword", ["right_path", "capacities"])
def test_a_rule_is_neither_dropped_nor_taken_as_the_capacity(title, keyword):
    files = {"right_path": RIGHT, keyword: f"Project,{title},Max\nArt,1,2\nLaw,2,3\n".encode()}
    error = asked(LEFT, **files)
    assert [each.code for each in error.problems] == ["rule-column"]
    assert allstable.read(**error.answers[0].keywords).capacities() == {"Art": 2, "Law": 3}


def test_right_agents_who_rank_nobody_are_costed():
    left = b"Name,Choice 1,Choice 2\nAnn,Art,Law\nBob,Gym,Art\n"
    error = asked(left, b"Project,Places,Choice 1\nArt,1,Ann\nLaw,2,\nGym,3,\n")
    assert "5 places stay empty" in str(error)
    assert error.answers[0].keywords["unlisted"] == (None, "last")


def test_two_people_with_one_name_are_never_merged():
    left = b"Time,Name,E-mail,Choice 1\n2026-03-01,Sam,a@x.org,Art\n2026-03-02,Sam,b@x.org,Art\n"
    error = asked(left + b"2026-03-03,Di,d@x.org,Law\n", b"Project\nArt\nLaw\n")
    assert len(allstable.read(**error.answers[0].keywords).left_agents) == 3


@pytest.mark.parametrize(
    ("grades", "values"),
    [
        (["71,5", "88", "64,25"], "scores"),
        (["71 %", "88 %", "9 %"], "scores"),
        (["14/20", "17/20", "9/20"], "scores"),
        (["A-", "A*", "B+"], None),
        (["2nd", "1st", "3rd"], None),
        (["2", "1", "3"], None),
        (["1.7", "1.0", "2.3"], "costs"),
    ],
)
def test_a_column_of_the_left_file_is_the_master_list(write, grades, values):
    rows = zip(LEFT.decode().replace(",", ";").splitlines(), ["Average", *grades], strict=True)
    left = write("left.csv", "\n".join(map(";".join, rows)))
    fields = {"right_order.value": "Average"}
    market = allstable.read(left, right_order=left, values=(None, values), fields=fields)
    assert market.preferences("right") == {"Art": ["Bob", "Ann", "Cy"], "Law": ["Bob", "Ann"]}


@pytest.mark.parametrize(
    "keywords",
    [
        {"choice_columns": ["Choise 1"]},
        {"ignore_columns": ["Choise 2"]},
        {"corrections": {"Nobody": "Ann"}},
        {"fields": {"left.skip": "Total"}},
        {"fields": {"capacities.capacity": 2}},
        {"capacity_column": (None, "Places")},
        {"layout": ("matrix", None)},
    ],
    ids=str,
)
def test_an_option_that_cannot_be_obeyed_is_refused(keywords):
    assert asked(LEFT, RIGHT, **keywords).problems[0].code in ("flag", "no-column")


@pytest.mark.parametrize(
    "keywords",
    [{"values": "scores"}, {"sheet": 2}, {"decimal": "comma"}, {"ignore_columns": ["Notes"]}],
    ids=str,
)
def test_an_option_that_changes_nothing_only_warns(keywords):
    with pytest.warns(allstable.AllstableWarning, match="no effect|names no column"):
        market = allstable.read(LEFT, RIGHT, **keywords)
    assert market.preferences() == allstable.read(LEFT, RIGHT).preferences()


def test_the_encoding_reaches_the_side_files(run, write):
    files = {
        "left.csv": "Name,Choice 1\nŠárka,Řečtina\n",
        "right.csv": "Project,Choice 1\nŘečtina,Šárka\n",
        "places.csv": "Project,Places\nŘečtina,2\n",
        "pairs.csv": "Name,Project\nŠárka,Řečtina\n",
    }
    for name, text in files.items():
        write(name, text.encode("iso8859_2"))
    flags = "--capacities places.csv --matching pairs.csv --encoding iso8859_2 --json"
    assert run("check", "left.csv", "right.csv", *flags.split()).json["matched"] == 1


@pytest.mark.parametrize("suffix", ["soc", "soi", "toc", "toi"])
def test_preflib(write, suffix):
    names = "".join(f"# ALTERNATIVE NAME {at}: {name}\n" for at, name in enumerate("xyz", 1))
    market = allstable.read(
        write(f"a.{suffix}", f"{names}2: 2,{{1,3}}\n1: 3\n"), right_order="lottery"
    )
    assert market.preferences() == {"1": ["y", ["x", "z"]], "2": ["y", ["x", "z"]], "3": ["z"]}


def test_hidden_rows_count_and_a_far_cell_costs_nothing():
    with xlsxwriter.Workbook(stream := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate(LEFT.decode().splitlines()):
            sheet.write_row(at, 0, row.split(","))
        sheet.set_row(2, options={"hidden": True})
        sheet.write("XFD1000000", "x")
    market = allstable.read(stream.getvalue(), RIGHT)
    assert market.left_agents == ("Ann", "Bob", "Cy")
    assert "1 hidden row counted" in " ".join(market.notes)
    assert "XFD1000000" in " ".join(market.notes)


def test_a_usage_error_is_json_too(run):
    result = run("match", "left.csv", "--no-such-flag", "--json")
    assert (result.status, result.json["error"]["answers"]) == (2, [])
