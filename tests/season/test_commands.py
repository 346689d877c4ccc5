"""Whole seasons by commands, from the files as a coordinator keeps them."""

import csv
import re
from collections import Counter

import pytest

from allstable import Market, allocate, read
from tests.allocation.reading_back import records
from tests.markets import FIXTURES

SCHOOL, UNIVERSITY = FIXTURES / "seasons/school", FIXTURES / "seasons/university"


def test_the_school_places_everyone_within_the_year_limits(run):
    files = SCHOOL / "responses.csv", SCHOOL / "workshops.xlsx"
    rules = "--roster", SCHOOL / "class-list.xlsx", "--open-to", "Years", "Class"
    method = "--ties", "most-placed", "--even", "--seed", 1, "--fill"
    outputs = "-o", "r.xlsx", "-o", "r.zip", "--roster-by", "Class", "--json"
    answer = run("match", *files, *rules, *method, *outputs).json
    pupils = {row["Name"]: row for row in records(SCHOOL / "class-list.xlsx", "Pupils")}
    workshops = {row["Workshop"]: row for row in records(files[1], "Workshops")}
    with files[0].open(encoding="utf-8-sig") as file:
        lists = {row[2]: row[4:7] for row in list(csv.reader(file))[1:]}

    def is_open(pupil, workshop):
        first, last = map(int, workshops[workshop]["Years"].split("-"))
        return first <= int(pupils[pupil]["Class"][:-1]) <= last

    placed, sizes = dict(answer["pairs"]), Counter(right for _, right in answer["pairs"])
    assert sum(not is_open(pupil, each) for pupil in lists for each in lists[pupil]) == 20
    assert placed.keys() == pupils.keys()
    assert all(is_open(*pair) for pair in placed.items())
    assert (
        sum(lists[pupil].index(placed[pupil]) + 1 for pupil in lists) == 329 == answer["left_cost"]
    )
    assert dict(answer["filled"]).keys() == pupils.keys() - lists.keys()
    assert answer["closed"] == ["Local history"] == list(workshops.keys() - sizes.keys())
    assert all(int(workshops[w]["Min"]) <= n <= int(workshops[w]["Max"]) for w, n in sizes.items())

    by_class = records("r.xlsx", "Class rosters")
    assert {row["left"]: (row["Class"], row["Room"]) for row in by_class} == {
        name: (row["Class"], workshops[placed[name]]["Room"]) for name, row in pupils.items()
    }
    for letter in run("explain", "r.zip", "--all", "--json").json["letters"]:
        pupil, text = letter["agent"], letter["text"]
        assert letter["details"]["Email Address"] == pupils[pupil]["Email"]
        assert ("not among your choices" in text) == (pupil not in lists)
        missed = lists[pupil][: letter["choices"][0] - 1] if pupil in lists else []
        assert re.findall(r"(\w[\w ]*), was not open to you: it is for Class ([\d-]+)", text) == [
            (each, workshops[each]["Years"]) for each in missed if not is_open(pupil, each)
        ]
    assert run("check", "r.zip").status == 0


def test_each_rule_costs_what_a_market_without_it_would_gain(run, saved, write):
    lists = {"Ann": ["Art", "Law"], "Bob": ["Art", "Law"], "Cy": ["Zoo"], "Dee": ["Law"]}
    market = Market(lists, right_capacity=3, seed=1)
    rules = "--barred", write("no.csv", "Ann,Art\n"), "--minimums", 2, "--withdraw", "Dee"
    # Barred from Art, Ann leaves Bob too few there. Cy is always alone at Zoo.
    assert run("match", saved(market), *rules, "--costs", "--json").json["costs"] == [
        "Without the minimums, 2 more would get their first choice and 1 more would be placed.",
        "Without the barred pairs, 2 more would get their first choice.",
    ]


def test_the_university_through_two_weeks(run):
    choices, later = UNIVERSITY / "choices.xlsx", UNIVERSITY / "choices-a-week-later.xlsx"
    projects, agreed = UNIVERSITY / "projects.xlsx", UNIVERSITY / "pre-agreed.xlsx"
    rules = "--right-values", "scores", "--fixed", agreed
    first = run(
        "match",
        choices,
        projects,
        "--right-order",
        choices,
        *rules,
        "--seed",
        1,
        "-o",
        "1.zip",
        "--json",
    )
    before = dict(first.json["pairs"])
    assert {
        (row["Student ID"], row["Project ID"]) for row in records(agreed, "Sheet1")
    } <= before.items()

    one, other = "20230114", "20230121"
    late = "--cancel", "P29", "--swap", one, other, "--json"
    outputs = "-o", "2.zip", "-o", "2.xlsx", "--letters", "letters.xlsx"
    second = run("amend", "1.zip", "--replace", "choices.xlsx", later, *late, *outputs).json
    afresh = run(
        "amend", later, projects, "--right-order", later, *rules, "--matching", "1.zip", *late
    )
    assert afresh.json == second
    after = dict(second["pairs"])
    lists = {
        row["Student ID"]: [row[f"Choice {n + 1}"] for n in range(5)]
        for row in records(later, "Sheet")
    }
    assert (after[one], after[other]) == (before[other], before[one])
    assert "P29" in set(before.values()) - set(after.values())
    for student in before.keys() & lists.keys() - {one, other}:
        if before[student] not in ("P29", after.get(student)):
            assert lists[student].index(after[student]) < lists[student].index(before[student])
    offered = {row["Project ID"]: row for row in records(projects, "Projects")}
    loads = Counter(offered[project]["Supervisor"] for project in after.values())
    assert all(
        loads[it["Supervisor"]] <= int(it["Max students"])
        for it in records(projects, "Supervisors")
    )

    changed = {name for name in before | after if before.get(name) != after.get(name)}
    assert sorted(second["changes"]) == [
        [it, before.get(it), after.get(it)] for it in sorted(changed)
    ]
    assert {row["student"] for row in records("2.xlsx", "Changes")} == changed
    told = {row["student"] for row in records("letters.xlsx", "Explanations")}
    again = run("explain", "2.zip", "--all", "--changed", "--json").json["letters"]
    assert told == changed & lists.keys() == {each["agent"] for each in again}

    grade = {row["Student ID"]: float(row["GPA"]) for row in records(later, "Sheet")}
    waiting = run("waiting", "2.zip", "--json").json["waiting"]
    assert all(sorted(own, key=grade.get, reverse=True) == own for own in waiting.values())
    sheet = [(row["project"], row["student"]) for row in records("2.xlsx", "Waiting lists")]
    assert sheet == [(project, each) for project, own in waiting.items() for each in own] != []

    assert run("match", "2.zip", "--json").json == second
    third = run(
        "amend",
        "2.zip",
        "--withdraw",
        "Ben Green",
        "--fill",
        "--json",
    ).json
    assert dict(third["pairs"]).keys() == lists.keys() - {one}
    assert "P29" not in dict(third["pairs"]).values()


def test_every_mentee_is_placed_once_two_mentors_take_one_more(run):
    book = FIXTURES / "seasons/mentoring/mentoring.xlsx"
    first = run("match", book, "--fill", "-o", "1.zip", "--json").json
    assert len(first["pairs"]) == 28  # which is every place
    more = "--places", "Grace Clarke", 2, "--places", "Arjun Hall", 2
    second = run("amend", "1.zip", *more, "--moves", "none", "--fill", "-o", "2.zip", "--json").json
    assert [before for _, before, _ in second["changes"]] == [None, None]
    assert len(second["pairs"]) == 30
    for letter in run("explain", "2.zip", "--all", "--side", "both", "--no-ranks", "--json").json[
        "letters"
    ]:
        assert not re.search(r"ranked|list you|in line", letter["text"])


PUPILS = (
    "Pupil,Email,Mark,Choice 1,Choice 2\nAnn,a@x.org,3.5,Art,Law\nBob,b@x.org,2,Art,Law\n"
    "Cy,c@x.org,,Law,Art\n"
)
CLUBS = "Club,Title,Places\nArt,Painting,2\nLaw,Mooting,2\n"


def with_column(table, *cells):
    return "".join(f'{row},"{cell}"\n' for row, cell in zip(table.splitlines(), cells, strict=True))


@pytest.fixture
def converted(run, write):
    def converted(*flags, pupils=PUPILS, clubs=CLUBS, **more):
        for name, text in more.items():
            write(f"{name}.csv", text)
        files = write("pupils.csv", pupils), write("clubs.csv", clubs)
        result = run(
            "convert",
            *files,
            "--right-order",
            "lottery",
            *flags,
            "--json",
            "--save-recipe",
            "r.toml",
        )
        assert (
            result.status or run("convert", "r.toml", *{"--details"} & {*flags}).json == result.json
        )
        return result.json

    return converted


@pytest.mark.parametrize(
    "pairs",
    [
        "Pupil,Club\nBob,Law\nCy,Art\n",
        "Bob,Law\nCy,Art\n",
        "Club,Pupil,Why\nLaw,Bob,asked\nArt,cy,\n",
        "Address;Agreed\nb@x.org;Mooting\nc@x.org;Painting\n",
    ],
)
@pytest.mark.parametrize("rule", ["fixed", "barred"])
def test_pairs_come_from_a_file(converted, rule, pairs):
    assert converted(f"--{rule}", "pairs.csv", pairs=pairs)[rule] == [["Bob", "Law"], ["Cy", "Art"]]


def test_pairs_come_from_a_column_of_either_side(converted):
    pupils, clubs = (
        with_column(PUPILS, "Agreed", "", "Law", "-"),
        with_column(CLUBS, "Not", "Bob; Cy", ""),
    )
    found = converted("--fixed", "Agreed", "--barred", "Not", pupils=pupils, clubs=clubs)
    assert (found["fixed"], found["barred"]) == ([["Bob", "Law"]], [["Bob", "Art"], ["Cy", "Art"]])
    assert found["left"]["Bob"] == ["Art", "Law"]


def test_the_absent_come_from_names_a_file_or_a_column(converted):
    found = converted(
        "--withdraw", "gone.csv", "--withdraw", "ann", "--cancel", "Mooting", gone="Who\nCy\n"
    )
    assert (found["withdrawn"], found["cancelled"]) == (["Ann", "Cy"], ["Law"])
    marked = with_column(PUPILS, "Weg", "", "x", "no")
    assert converted("--set", "withdrawn.value=Weg", pupils=marked)["withdrawn"] == ["Bob"]
    marked = with_column(PUPILS, "Stato", "iscritta", "ritirato", "iscritto")
    assert (
        "every row"
        in converted("--set", "withdrawn.value=Stato", pupils=marked)["error"]["message"]
    )
    assert converted("--set", 'withdrawn.only=["Stato","ritirato"]', pupils=marked)[
        "withdrawn"
    ] == ["Bob"]


@pytest.mark.parametrize(
    ("title", "cell", "column", "admitted"),
    [
        ("For", "3.2+", "Mark", "Ann"),
        ("For", "<3", "Mark", "Bob"),
        ("Min mark", "2", "Mark", "Ann Bob"),
        ("For", "8-10", "Class", "Ann Cy"),
        ("For", "7, 10", "Class", "Bob Cy"),
        ("For", "8B or 7a", "Class", "Ann Bob"),
    ],
)
def test_a_cell_says_whom_a_place_is_open_to(converted, title, cell, column, admitted):
    pupils, clubs = (
        with_column(PUPILS, "Class", "8b", "7a", "10a"),
        with_column(CLUBS, title, cell, ""),
    )
    found = converted("--open-to", title, column, pupils=pupils, clubs=clubs)
    [(club, groups)] = found["open_to"].items()
    assert (club, sorted(each for it in groups for each in found["groups"][it])) == (
        "Art",
        admitted.split(),
    )


@pytest.mark.parametrize(
    ("cell", "column", "code"),
    [("3.2", "Mark", "bare-bound"), ("08-Oct", "Mark", "empty-group"), ("2+", "Year", "no-column")],
)
def test_a_cell_that_may_be_misread_is_asked_about(converted, cell, column, code):
    found = converted("--open-to", "For", column, clubs=with_column(CLUBS, "For", cell, ""))
    assert [each["code"] for each in found["error"]["problems"]] == [code]


def test_a_roster_tells_people_apart_by_address_before_name(converted):
    roster = "Name,Mail\nAnnabel,a@x.org\nBob,b2@x.org\nBob,b@x.org\nCy,\nDee,d@x.org\n"
    found = converted("--roster", "roster.csv", "--details", roster=roster)
    assert list(found["left"].items())[3:] == [("Bob (b2@x.org)", []), ("Dee", [])]
    assert found["left_details"]["Dee"]["Email"] == "d@x.org"


def test_a_total_on_a_roster_does_not_join_unasked(converted):
    found = converted("--roster", "roster.csv", roster="Name,Class\nAnn,7\nBob,7\nCy,8\nTotal,3\n")
    assert [each["code"] for each in found["error"]["problems"]] == ["odd-row"]


def test_a_roster_asks_about_a_name_that_may_be_misspelt(converted):
    pupils = PUPILS.replace("Ann,", "Anabel Lee,")
    found = converted(
        "--roster", "roster.csv", pupils=pupils, roster="Name\nAnnabel Lee\nBob\nCy\n"
    )
    assert found["error"]["problems"][0]["code"] == "not-on-roster"
    assert found["error"]["answers"][0]["keywords"]["corrections"] == {"Anabel Lee": "Annabel Lee"}


def test_a_contradiction_names_its_rows_and_nothing_is_written(run, write, tmp_path):
    files = write("pupils.csv", PUPILS), write("clubs.csv", CLUBS), "--right-order", "lottery"
    write("agreed.csv", "Pupil,Club\nAnn,Art\nBob,Art\nCy,Art\n")
    result = run("match", *files, "--fixed", "agreed.csv", "-o", "result.csv")
    assert result.status == 2
    assert re.search(
        r'3 pairs would be fixed under the 2 places of club "Art".*row 2.*row 3.*row 4.*raise',
        result.err,
    )
    write("agreed.csv", "Pupil,Club\nAnn,Art\n"), write("not.csv", "Pupil,Club\nBob,Law\nAnn,Art\n")
    result = run(
        "match", *files, "--fixed", "agreed.csv", "--barred", "not.csv", "-o", "result.csv"
    )
    assert re.search(r"is barred from.*agreed.csv, row 2.*not.csv, row 3.*Drop one", result.err)
    assert not (tmp_path / "result.csv").exists()


def test_plain_pairs_can_be_amended_and_checked(run, write):
    files = write("pupils.csv", PUPILS), write("clubs.csv", CLUBS), "--right-order", "lottery"
    write("old.csv", "Pupil,Club\nAnn,Law\nZed,Art\nCy,Zoo\n")
    result = run(
        "amend", *files, "--matching", "old.csv", "--move", "Ann", "Law", "--seed", 1, "--json"
    )
    assert result.json["changes"] == [
        ["Bob", None, "Art"],
        ["Cy", "Zoo", "Law"],
        ["Zed", "Art", None],
    ]
    assert "No longer among the pupils: Zed" in result.err
    write("pupils.csv", PUPILS + "Dee,d@x.org,1,,\n")
    assert run("match", *files, "--seed", 1, "--fill", "-o", "new.csv").status == 0
    assert [
        run("check", *files, "--matching", "new.csv", *it).status for it in ([], ["--fill"])
    ] == [2, 0]


def test_several_columns_must_all_admit_someone(converted):
    pupils = with_column(with_column(PUPILS, "Car", "yes", "no", "yes"), "Year", "2", "2", "1")
    clubs = with_column(with_column(CLUBS, "Car needed", "Yes", "No"), "Years", "2, 3", "")
    flags = "--open-to", "Car needed", "Car", "--open-to", "Years", "Year"
    found = converted(*flags, pupils=pupils, clubs=clubs)
    assert found["open_to"] == {
        "Art": [group := "those with a yes under Car; and Year 2 or Year 3"]
    }
    assert found["groups"] == {group: ["Ann"]}
    twice = converted("--barred", "Car", "--barred", "Year", pupils=pupils)
    assert "--barred was given twice" in twice["error"]["message"]


FORM = "ID,Name,Number,Choice 1,Choice 2\n1,Sam,23001,Art,Law\n2,Bo,23002,Art,Law\n"


@pytest.fixture
def rounds(run, write):
    """Each call amends the last record, and gives the pairs."""
    files = write("form.csv", FORM), write("clubs.csv", "Club,Places\nArt,1\nLaw,2\nZoo,1\n")
    (
        write("all.csv", "Name,Number\nSam,23001\nBo,23002\nSam,23003\n"),
        write("agreed.csv", "23001,Art\n"),
    )
    write("not.csv", "Bo,Zoo\n")
    rules = "--roster", "all.csv", "--fixed", "agreed.csv", "--barred", "not.csv"
    flags = "--left-id-column", "Name", "--right-order", "lottery", "--seed", 1, "--fill"
    assert run("match", *files, *rules, *flags, "-o", "0.zip").status == 0
    made = [0]

    def amended(*flags):
        result = run("amend", f"{made[-1]}.zip", *flags, "-o", f"{len(made)}.zip", "--json")
        made.extend([] if result.status else [len(made)])
        return result.json.get("error") or dict(result.json["pairs"])

    return amended


def test_changes_can_be_made_taken_back_and_made_again(rounds):
    other = {"Sam (23003)": "Zoo"}
    assert "there is no left agent" in rounds("--withdraw", "1")["message"]  # the form's own count
    assert rounds("--withdraw", "23001") == {"Bo": "Art"} | other
    assert rounds("--rejoin", "Sam", "--release", "Sam") == {"Sam": "Law", "Bo": "Art"} | other
    assert rounds("--withdraw", "Sam", "--cancel", "Art") == {"Bo": "Law"} | other
    assert rounds("--reopen", "Art") == {"Bo": "Art"} | other
    assert "--bar adds a pair" in rounds("--barred", "agreed.csv")["message"]
    assert rounds("--bar", "Bo", "Art") == {"Bo": "Law"} | other
    assert rounds("--bar", "Bo", "Law", "--places", "Zoo", 2, "--fill") == other
    assert "That move cannot be made" in rounds("--move", "Bo", "Zoo")["message"]


@pytest.mark.parametrize("is_first", [False, True])
def test_a_namesake_who_answers_late_takes_nobodys_place(rounds, write, is_first):
    header, *rows = FORM.splitlines(keepends=True)
    rows.insert(0 if is_first else 2, "3,Sam,23003,Art,Zoo\n")
    newer = "--replace", "form.csv", write("newer.csv", "".join([header, *rows]))
    assert "the later one" in rounds(*newer)["answers"][0]["says"]
    early, late = ("Sam (23001)", "Sam") if is_first else ("Sam", "Sam (23003)")
    found = rounds(*newer, "--set", "left.told_apart_by=Number")
    assert found == {early: "Art", "Bo": "Law", late: "Zoo"}


def test_holders_are_known_by_their_ids_under_other_names(rounds):
    assert rounds("--left-id-column", "Number") == {"23001": "Art", "23002": "Law", "Sam": "Zoo"}


def test_read_takes_the_rules_as_a_market_does(tmp_path):
    files, groups = (PUPILS.encode(), CLUBS.encode()), b"Pupil,Group\nAnn,old\nBob,old\nCy,new\n"
    rules = {"fixed": {"Bob": "Law"}, "barred": {("Ann", "Art")}, "open_to": {"Art": ["old"]}}
    market = read(*files, right_order="lottery", seed=1, groups=groups, withdrawn=b"Cy\n", **rules)
    allocate(market).write(tmp_path / "r.zip")
    for each in (market, read(tmp_path / "r.zip")):
        assert allocate(each).pairs == (("Ann", "Law"), ("Bob", "Law"))
        assert each.season()["withdrawn"] == ["Cy"]
        assert "Not open to everyone: Art (old)." in each.season()["in_words"]


def test_a_stored_market_takes_further_rules(run, write):
    lists = '"left": {"a": ["x"], "b": ["x"]}, "right": {"x": ["a", "b"]}'
    write("m.json", f'{{"format": 3, {lists}, "withdrawn": ["a"]}}')
    assert run("match", "m.json", "-o", "1.zip", "--json").json["pairs"] == [["b", "x"]]
    found = run("amend", "1.zip", "--rejoin", "a", "--withdraw", "b", "--json").json
    assert found["changes"] == [["a", None, "x"], ["b", "x", None]]
