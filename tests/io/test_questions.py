"""What is asked, what is offered, and that flags are obeyed or refused."""

import io
import shlex

import pytest
import xlsxwriter

import allstable
from tests.io.judging import searched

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


@pytest.mark.parametrize("title", ["Min mark", "At least", "Supervisor's load", "Supervisor max"])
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
        (["2", "1", "3"], "ranks"),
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


def test_preflib_does_not_say_which_categories_are_acceptable():
    head = "# DATA TYPE: cat\n# CATEGORY NAME 1: Yes\n# CATEGORY NAME 2: Maybe\n"
    data = f"{head}# CATEGORY NAME 3: No\n1: 1, {{2, 3}}, 4\n1: {{}}, 4, {{1, 2}}\n".encode()
    with pytest.raises(allstable.InputError, match="which of its categories") as asked:
        allstable.read(data, right_order="lottery", seed=1)
    assert [allstable.read(**each.keywords).preferences() for each in asked.value.answers] == [
        {"1": ["1", ["2", "3"]], "2": ["4"]},
        {"1": ["1"], "2": []},
        {"1": ["1", ["2", "3"], "4"], "2": ["4", ["1", "2"]]},
    ]
    with pytest.raises(allstable.InputError, match="line 7: it has 2 categories"):
        allstable.read(data + b"1: 1, 2", right_order="lottery")


def test_hidden_rows_may_count_and_a_far_cell_costs_nothing():
    with xlsxwriter.Workbook(stream := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate(LEFT.decode().splitlines()):
            sheet.write_row(at, 0, row.split(","))
        sheet.set_row(2, options={"hidden": True})
        sheet.write("XFD1000000", "x")
    market = allstable.read(stream.getvalue(), RIGHT, fields={"accept": "hidden-agent"})
    assert market.left_agents == ("Ann", "Bob", "Cy")
    assert "1 hidden row counted" in " ".join(market.notes)
    assert "XFD1000000" in " ".join(market.notes)


def test_a_usage_error_is_json_too(run):
    result = run("match", "left.csv", "--no-such-flag", "--json")
    assert (result.status, result.json["error"]["answers"]) == (2, [])


PLACES = b"Project,Places\nArt,1\nLaw,2\n"


@pytest.mark.parametrize(
    "rows",
    [
        ["Time,Name,Class,Choice 1", "1/9/26,Sam,7A,Art", "2/9/26,Sam,9C,Law", "3/9/26,Di,7A,Law"],
        ["Name,Date of birth,Choice 1", "Sam,2013-02-01,Art", "Sam,2011-07-09,Law"],
        ["Name,Choice 1,Year", "Sam,Art,7", "Sam,Art,9"],
        [
            "Time,Mail,Child name,Choice 1",
            "2026-09-01,a@x.org,Tim,Art",
            "2026-09-02,a@x.org,Eva,Law",
            "2026-09-03,b@x.org,Di,Law",
        ],
    ],
)
def test_the_first_answer_keeps_namesakes_and_siblings_apart(rows):
    answer = asked("\n".join(rows).encode(), PLACES).answers[0]
    assert len(allstable.read(**answer.keywords).left_agents) == len(rows) - 1


@pytest.mark.parametrize(
    "titles", ["Reserve choice,First choice,Second choice", "Drittwunsch,Erstwunsch,Zweitwunsch"]
)
def test_the_words_of_the_headers_order_the_choices(titles):
    market = allstable.read(f"Name,{titles}\nAnn,Gym,Art,Law".encode(), PLACES + b"Gym,1")
    assert market.preferences() == {"Ann": ["Art", "Law", "Gym"]}


def test_capacities_in_words_are_read_or_refused():
    market = allstable.read(LEFT, b"Project,Places\nArt,max 2\nLaw,3 students\n")
    assert market.capacities() == {"Art": 2, "Law": 3}
    assert asked(LEFT, b"Project,Places\nArt,2-4\nLaw,3-5\n").problems[0].code == "bad-capacity"


@pytest.mark.parametrize(
    ("left", "right", "expected"),
    [
        (
            "Name,Fall choice 1,Fall choice 2,May choice 1,May choice 2\nAnn,Art,,Law,Art\n"
            "Bob,Law,Art,Art,",
            PLACES,
            {"Ann": ["Art"], "Bob": ["Law", "Art"]},
        ),
        (
            "Name,Rank,Project\nAnn,1,Art\n,2,Law\nBob,1,Law\n,2,Art",
            b"Project,Rank,Name\nArt,1,Bob\n,2,Ann\nLaw,1,Ann\n,2,Bob",
            {"Ann": ["Art", "Law"], "Bob": ["Law", "Art"]},
        ),
        (
            "Ann,22,21\nBob,21,23",
            b"project21\nproject22\nproject23",
            {"Ann": ["project22", "project21"], "Bob": ["project21", "project23"]},
        ),
    ],
)
def test_the_first_answer_is_the_reading_meant(left, right, expected):
    assert (
        allstable.read(**asked(left.encode(), right).answers[0].keywords).preferences() == expected
    )


@pytest.mark.parametrize(
    "grades",
    [
        "GPA\nAnn,2\nBob,3\nCy,1",
        "Mark\nAnn,55\nBob,70\nCy,abs",
        "Grade\nAnn,Merit\nBob,Distinction\nCy,Pass",
    ],
)
def test_doubtful_grades_are_never_dropped(grades):
    answer = asked(LEFT, PLACES, right_order=f"Name,{grades}".encode()).answers[0]
    assert allstable.read(**answer.keywords).preferences("right")["Art"] == ["Bob", "Ann", "Cy"]


def test_a_side_may_span_sheets():
    sheets = {"Read me": b"Fill in by Friday", "7A": LEFT, "7B": LEFT.split(b"Ann")[0] + b"Di,Law"}
    with xlsxwriter.Workbook(stream := io.BytesIO()) as book:
        for name, rows in (sheets | {"Projects": PLACES}).items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows.decode().splitlines()):
                sheet.write_row(at, 0, row.split(","))
    market = allstable.read(**asked(stream.getvalue()).answers[0].keywords)
    assert (market.left_agents, market.capacities()) == (
        ("Ann", "Bob", "Cy", "Di"),
        {"Art": 1, "Law": 2},
    )


@pytest.mark.parametrize(
    "files",
    [
        [b",,Ann,Bob\nArt,2,2/1,1/2\nLaw,1,1/2,2/1\n"],
        [b"Name,Art,Law\nAnn,1,2\nBob,2,1\n", b"Max\n2\n1\n"],
        [
            b'{"clubs": ["Art", "Law", "Gym"], "quota": [2, 1, 0], "pupils": ["Ann", "Bob"],'
            b' "choices": [["Art", "Law"], ["Law", "Art"]]}'
        ],
    ],
)
def test_rarer_shapes_are_read_or_on_offer(files):
    answers = searched(allstable.preview(*files).answers)
    markets = [allstable.read(**each.keywords) for each in answers] or [allstable.read(*files)]
    found = [(market.preferences(), market.capacities().get("Art")) for market in markets]
    assert ({"Ann": ["Art", "Law"], "Bob": ["Law", "Art"]}, 2) in found


def test_a_header_in_unknown_words_tells_the_sides_of_numbered_pairs():
    left = b"Mwanafunzi,Mradi,Cheo\n1,1,1\n1,2,2\n2,2,1\n2,1,2\n3,2,1"
    right = b"Mradi,Mwanafunzi,Cheo\n1,2,1\n1,1,2\n2,1,1\n2,3,2"
    assert allstable.read(left, right).preferences("right") == {
        "1": ["2", "1"],
        "2": ["1", "3"],
    }


def corrections_on_offer(error):
    return [found for each in error.answers if (found := each.keywords.get("corrections"))]


@pytest.mark.parametrize(("title", "entry"), [("Tunnus", "k{}"), ("Email", "p{}@school.example")])
@pytest.mark.parametrize("is_same", [True, False])
def test_a_name_is_not_corrected_into_someone_with_another_id(title, entry, is_same):
    ann, bob, john, jon = map(entry.format, (41, 17, 23, 23 if is_same else 88))
    left = f"Name,{title},Choice 1\nAnn,{ann},Art\nBob,{bob},Law\nJohn Smith,{john},Art\n"
    order = f"Name,{title},Rank\nBob,{bob},1\nJon Smith,{jon},2\nAnn,{ann},3\n"
    error = asked(left.encode(), right_order=order.encode(), id_column="Name")
    assert corrections_on_offer(error) == [{"Jon Smith": "John Smith"}] * is_same
    assert ("Did you mean" in str(error)) == is_same


@pytest.mark.parametrize(
    "second", ["AnnLee,k18,al@school.example", "Bea Lee,k18,ann@school.example"]
)
def test_two_answers_with_their_own_ids_are_not_offered_as_one_person(second):
    left = (
        "Timestamp,Name,ID,Email,Choice 1,Choice 2\n"
        "2025-03-01 10:00,Ann Lee,k17,ann@school.example,Art,Law\n"
        f"2025-03-01 11:00,{second},Law,Art\n"
        "2025-03-01 12:00,Cy,k19,cy@school.example,Law,Art\n"
    )
    error = asked(left.encode(), right_order="lottery", id_column="Name")
    assert error.answers
    assert not corrections_on_offer(error)


def test_a_large_files_slips_are_all_corrected_in_one_attempt(monkeypatch):
    monkeypatch.setattr("allstable.io.check.answers._LARGE", 0)
    left = "Name,Choice 1\n" + "".join(f"Pupil {at},Art\n" for at in range(200))
    meant = {f"Pupli {at}": f"Pupil {at}" for at in range(70)}
    names = [*meant, *(f"Pupil {at}" for at in range(70, 200))]
    order = "Name,Rank\n" + "".join(f"{name},{at}\n" for at, name in enumerate(names, 1))
    answer = asked(left.encode(), right_order=order.encode()).answers[0]
    assert answer.keywords["corrections"] == meant
    allstable.read(**answer.keywords, seed=1)
