"""allstable pair, and reading one group."""

import json
from contextlib import suppress
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

import allstable
from allstable import InputError
from allstable.io.write.xlsx import xlsx_bytes
from tests.markets import FIXTURES
from tests.roommates.search import Search

LISTS = {
    "Ann": ["Bob", "Cy", "Dee"],
    "Bob": ["Ann", "Dee", "Cy"],
    "Cy": ["Ann", "Dee", "Bob"],
    "Dee": ["Bob", "Cy", "Ann"],
}
COLUMNS = "Name,Choice 1,Choice 2,Choice 3\n" + "".join(
    f"{a},{','.join(row)}\n" for a, row in LISTS.items()
)
CIRCLE = "Ann,Bob,Cy,Dee\nBob,Cy,Ann,Dee\nCy,Ann,Bob,Dee\nDee,Ann,Bob,Cy\n"
NUMBERED = {"1": ["2", "3", "4"], "2": ["1", "4", "3"], "3": ["1", "4", "2"], "4": ["2", "3", "1"]}


def matrix(value, diagonal=""):
    rows = (
        [a, *(value(row.index(b)) if b != a else diagonal for b in LISTS)]
        for a, row in LISTS.items()
    )
    return "\n".join(",".join(map(str, row)) for row in [["", *LISTS], *rows])


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (COLUMNS, LISTS),
        (COLUMNS.partition("\n")[2].replace(",", ";"), LISTS),
        (
            "Timestamp,Email,Your name,First choice,Second choice,Third choice\n"
            + "".join(
                f"2026-09-01 10:00,{a}@example.org,{a},{','.join(r)}\n" for a, r in LISTS.items()
            ),
            LISTS,
        ),
        (
            "Name,Choices\n" + "".join(f'{a},"{", ".join(row)}"\n' for a, row in LISTS.items()),
            LISTS,
        ),
        (
            "Name,Partner,Rank\n"
            + "".join(
                f"{a},{b},{at + 1}\n" for a, row in LISTS.items() for at, b in enumerate(row)
            ),
            LISTS,
        ),
        (
            "Which partner?,Who else?,And then?,What is your name?\n"
            + "".join(f"{','.join(row)},{a}\n" for a, row in LISTS.items()),
            LISTS,
        ),
        (matrix(lambda at: at + 1), LISTS),
        (matrix(lambda at: 0.9 - at / 4, 0), LISTS),
        (str(LISTS).replace("'", '"'), LISTS),
        (xlsx_bytes({"Lab": [line.split(",") for line in COLUMNS.splitlines()]}), LISTS),
        ("4\n1: 2 3 4\n2: 1 4 3\n3: 1 4 2\n4: 2 3 1\n", NUMBERED),
        ("4\n1 2 3 4\n2 1 4 3\n3 1 4 2\n4 2 3 1\n", NUMBERED),
        ("4\n2 3 4\n1 4 3\n1 4 2\n2 3 1\n", NUMBERED),
        ("1,2,3,4\n2,1,4,3\n3,1,4,2\n4,2,3,1\n", NUMBERED),
    ],
    ids=lambda each: "",
)
def test_each_layout_is_read_and_its_recipe_reads_the_same(content, expected, write, tmp_path):
    path = write("group.xlsx" if isinstance(content, bytes) else "group.txt", content)
    assert allstable.read_roommates(path, save_recipe=tmp_path / "r.toml").preferences() == expected
    assert allstable.read_roommates(tmp_path / "r.toml").preferences() == expected
    with pytest.raises(InputError, match="allstable pair"):
        allstable.read(tmp_path / "r.toml")


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_a_pairing_is_written_and_checked(suffix, run, write):
    write("group.csv", COLUMNS + "Eve,Ann,,\n")
    result = run("pair", "group.csv", "--by", "min-regret", "-o", f"pairs.{suffix}", "--json")
    assert result.status == 0
    assert {key: result.json[key] for key in ("pairs", "unpaired", "count")} == {
        "pairs": [["Ann", "Bob"], ["Cy", "Dee"]],
        "unpaired": ["Eve"],
        "count": "1",
    }
    assert result.json["odd_cycles"] == result.json["blocking_pairs"] == []
    for stored in (f"pairs.{suffix}", FIXTURES / "format-1" / f"pairing.{suffix}"):
        checked = run("pair", "group.csv", "--check", stored)
        assert (checked.status, checked.out[:15]) == (0, "Stable: 2 pairs")
    assert run("pair", "group.csv", "-o", "group.csv").status == 2


def test_a_given_pairing_is_judged(run, write):
    write("group.csv", COLUMNS)
    result = run("pair", "group.csv", "--pairing", write("mine.csv", "Ann,Cy\nDee,Bob\n"))
    assert result.status == 1
    assert "- Ann and Bob would rather be together: Ann is with Cy; Bob is with Dee." in result.out
    assert run("pair", "group.csv", "--matching", write("bad.csv", "Ann,Cy\nAnn,Bob\n")).status == 2


def test_with_no_stable_pairing_it_names_the_circle_and_gives_the_nearest(run, write):
    result = run("pair", write("group.csv", CIRCLE), "-o", "pairs.xlsx")
    assert result.status == 1
    assert "Ann prefers Bob to Cy; Bob prefers Cy to Ann; Cy prefers Ann to Bob." in result.out
    assert "with the fewest possible blocking pairs" in result.out
    assert (
        len(
            CalamineWorkbook.from_path("pairs.xlsx").get_sheet_by_name("Blocking pairs").to_python()
        )
        == 2
    )
    answer = run("pair", "group.csv", "--json").json
    assert (answer["count"], answer["odd_cycles"]) == ("0", [["Ann", "Bob", "Cy"]])
    assert (len(answer["blocking_pairs"]), answer["proved"]) == (1, True)


def test_an_unproved_nearest_pairing_is_labelled(run, write):
    write("group.csv", "A,B,C\nB,C,A\nC,A,B\nD,E,F\nE,F,D\nF,D,E\n")
    result = run("pair", "group.csv", "--time-limit", 0)
    assert result.status == 1
    assert "not proved" in result.out


@pytest.mark.parametrize(
    ("lists", "time_limit"),
    [
        ({"A": [["B", "C"]], "B": ["C", "A"], "C": ["A", "B"]}, 0),
        ({"A": ["B", "C"], "B": [["C", "A"]], "C": ["A", "B"]}, 0),
        ({"A": ["B", "C", ["D", "E"]], "B": ["C", "A"], "C": ["A", "B"], "D": [], "E": []}, 60),
    ],
)
def test_with_ties_only_a_proof_rules_out_every_pairing(run, write, lists, time_limit):
    write("group.json", json.dumps(lists))
    result = run(
        "pair", "group.json", "--ties", "order", "--time-limit", time_limit, "-o", "p.xlsx"
    )
    summary = CalamineWorkbook.from_path("p.xlsx").get_sheet_by_name("Summary").to_python()
    for text in (result.out + result.err, str(summary)):
        assert ("However the pairs are made" in text) == (not Search(lists).stable)
        assert ("another way" in text) == bool(Search(lists).stable)


def test_with_ties_a_pairing_that_nobody_blocks_is_a_success(run, write):
    write("group.json", '{"A": [["B", "C"]], "B": ["C", "A"], "C": ["A", "B"]}')
    result = run("pair", "group.json", "--ties", "order", "--json")
    assert result.status == 0
    assert (result.json["count"], result.json["blocking_pairs"]) == ("0", [])
    assert "Breaking them another way" in run("pair", "group.json", "--ties", "order").out


@pytest.mark.parametrize(
    ("content", "place"),
    [(COLUMNS.replace("Cy,Ann,Dee", "Cy,Cy,Dee"), "row 4"), ("2\n1: 2\n2: 2 1\n", "line 3")],
)
def test_listing_oneself_is_refused_with_the_row(content, place, run, write):
    result = run("pair", write("group.txt", content), "--json")
    assert result.status == 2
    assert f"group.txt, {place}: " in result.err
    [answer] = result.json["error"]["answers"]
    assert run("pair", *answer["arguments"]).status == 0


def test_a_misspelling_is_asked_about_and_the_unlisted_can_be_last(run, write):
    result = run("pair", write("group.csv", COLUMNS.replace("\nDee,Bob", "\nDee,Bobb")), "--json")
    assert 'there is no member "Bobb". Did you mean "Bob"?' in result.err
    assert run("pair", *result.json["error"]["answers"][0]["arguments"]).status == 0
    short = b"Name,Choice 1\nAnn,Bob\nBob,Ann\nCy,Ann\nDee,Bob"
    lists = allstable.read_roommates(short, unlisted="last", seed=1).preferences()
    assert lists["Cy"] == ["Ann", ["Bob", "Dee"]]


@pytest.mark.parametrize(
    "content", [COLUMNS, matrix(lambda at: at + 1), "4\n1: 2 3 4\n2: 1 4 3\n3: 1 4 2\n4: 2 3 1\n"]
)
def test_a_two_sided_command_offers_pair(content, run, write):
    path = write("group.txt", content)
    for arguments in ([path], [path, path])[: 1 + content.startswith("Name")]:
        result = run("match", *arguments)
        assert result.status == 2
        assert "`allstable pair`" in result.err


def test_what_is_not_one_group_is_refused(run, write):
    applicants = write("students.csv", "Student,Choice 1,Choice 2\nAnn,Art,Law\nBob,Law,Art\n")
    assert "allstable pair" not in run("match", applicants).err
    for path in (
        applicants,
        FIXTURES / "format-1" / "market.json",
        write("m.txt", "1\n1: 1\n1: 1\n"),
        write("a.txt", "3\n2 3\n3\n1\n"),
    ):
        assert run("pair", path).status == 2
    assert run("pair", applicants, applicants).status == 2


def answers_to(content):
    with pytest.raises(InputError) as refused:
        allstable.read_roommates(content.encode())
    for answer in refused.value.answers:
        with suppress(InputError):  # another question follows
            yield allstable.read_roommates(**answer.keywords).preferences()


BARE = {"1": ["2", "3", "4"], "2": ["1", "3", "4"], "3": ["4", "1", "2"], "4": ["3", "2", "1"]}
HALF = {
    "Ann": ["Bob", "Cy", "Dee"],
    "Bob": ["Ann", "Cy", "Dee"],
    "Cy": ["Dee", "Ann", "Bob"],
    "Dee": ["Cy", "Bob", "Ann"],
}
DISTANCES = ",Ann,Bob,Cy,Dee\nAnn,0,.1,.5,.9\nBob,.1,0,.6,.7\nCy,.5,.6,0,.2\nDee,.9,.7,.2,0"


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("2 3 4\n1 3 4\n4 1 2\n3 2 1\n", BARE),
        ("2,3,4,1\n1,3,4,2\n4,1,2,3\n3,2,1,4\n", BARE),
        ("# four people, from a book\n1 2 3 4\n2 1 3 4\n3 4 1 2\n4 3 2 1\n", BARE),
        ("# the first example in section 2\n1 2 3 4\n2 1 3 4\n3 4 1 2\n4 3 2 1\n", BARE),
        ("A,B,C\nC,A,B\nB,C,A\n", {"A": ["C", "B"], "B": ["A", "C"], "C": ["B", "A"]}),
        (DISTANCES, HALF),
        ("Distance" + DISTANCES.replace("Dee,.9", "Dee,.8"), HALF),
        (",Ann,Bob,Cy,Dee\nAnn,,.9,.5,.2\nBob,,,.4,.3\nCy,,,,.8\nDee,,,,\n", HALF),
        (
            "One,Other,Score\nAnn,Bob,.9\nAnn,Cy,.5\nAnn,Dee,.2\n"
            "Bob,Cy,.4\nBob,Dee,.3\nCy,Dee,.8\n",
            HALF,
        ),
        (
            "Name,Choice 1\nAnn Lee,Bob\nBob Ray,Ann",
            {"Ann Lee": ["Bob Ray"], "Bob Ray": ["Ann Lee"]},
        ),
    ],
    ids=lambda each: "",
)
@pytest.mark.filterwarnings("ignore::allstable.AllstableWarning")
def test_what_reads_two_ways_is_asked_about_with_the_right_answer_on_offer(content, expected):
    assert expected in list(answers_to(content))


def test_only_one_groups_values_can_be_mutual():
    with pytest.raises(InputError, match="only one group's ranks or scores"):
        allstable.read_roommates(COLUMNS.encode(), fields={"left.mutual": True})


@pytest.mark.parametrize(
    ("pairs", "status", "words"),
    [
        ("Name,Room\nAnn,101\nCy,102\nBob,101\nDee,102\n", 0, "Stable: 2 pairs"),
        ("Room,A,B\n101,Ann,Bob\n102,Cy,Dee\n", 0, "Stable: 2 pairs"),
        ("Ann,Bob\nCy,(unpaired)\nDee,none\n", 1, "Cy is alone; Dee is alone"),
        ("Hall,Room,Name\nN,1,Ann\nN,1,Bob\nS,1,Cy\nS,1,Dee\n", 0, "Stable: 2 pairs"),
        ("Room,Name\n1,Ann\n,Bob\n2,Cy\n,Dee\n", 2, "nobody shares a room"),
        ("Name,Room\nAnn,1\nBob,1\nCy,N/A\nDee,N/A\n", 1, "Cy is alone; Dee is alone"),
        ("Ann,Bob,Cy\n", 2, '"Cy" is a third name'),
        ("Name,Room\nAnn,1\nBob,1\nCy,1\n", 2, 'Ann, Bob, Cy share "1"'),
        ("Room 1,Room 2\nAnn,Cy\nBob,Dee\n", 2, "a column for each pair"),
        ("Room,A,B,C\n1,Ann,Bob,\n2,Cy,Dee,Eve\n", 0, '"Eve" was not read'),
    ],
)
def test_a_housing_list_is_checked_and_no_third_name_is_lost(pairs, status, words, run, write):
    result = run("pair", write("group.csv", COLUMNS), "--check", write("rooms.csv", pairs))
    assert result.status == status
    assert words in result.out + result.err


def test_numbered_rooms_are_not_taken_for_numbered_members(run, write):
    write("group.txt", "4\n1: 2 3 4\n2: 1 4 3\n3: 1 4 2\n4: 2 3 1\n")
    assert run("pair", "group.txt", "--check", write("r.csv", "Room,A,B\n1,1,2\n2,3,4")).status == 0


def test_a_second_name_in_a_matchings_row_is_not_lost_in_silence():
    market = allstable.Market({"Ann": ["Art"], "Bob": ["Art"]}, {"Art": ["Ann", "Bob"]})
    with pytest.warns(UserWarning, match='"Bob" was not read'):
        allstable.read_matching(b"Art,Ann,Bob", market)


def test_a_broken_tie_is_not_told_as_a_preference():
    group = allstable.Roommates({"A": [["B", "C"]], "B": ["C", "A"], "C": ["A", "B"]}, ties="order")
    with pytest.raises(allstable.NoStableMatching, match="A's tie is broken for B over C; B pre"):
        group.best("min-regret")


def test_a_record_holds_the_pairs_and_letters_name_just_the_partner(run, write):
    text = (
        "Name,Email,Choice 1\nAnn,a@x.org,Bob\nBob,b@x.org,Ann\nCy,c@x.org,Dee\nDee,d@x.org,Ann\n"
    )
    flags = write("group.csv", text), "--unlisted", "last", "--seed", 3, "--json"
    first = run("pair", *flags, "-o", "r.zip", "--letters", "letters.csv").json
    write("group.csv", "changed")
    assert run("pair", "r.zip", "--json").json == first
    assert Path("letters.csv").read_text("utf-8-sig").splitlines()[3:] == [
        'Cy,c@x.org,Dee,1,"You are paired with Dee, your first choice.",d@x.org',
        'Dee,d@x.org,Cy,2,"You are paired with Cy, who was not among your choices.",c@x.org',
    ]
    assert "new pairing" in run("pair", "r.zip", "--by", "min-regret").err
    assert "one group" in run("match", "r.zip").err
