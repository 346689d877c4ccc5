"""The ledger accounts for every sheet, column and stray row, whatever its header says."""

import os
import random
import string

import pytest

import allstable
from allstable import InputError
from allstable.io.write.xlsx import xlsx_bytes
from tests.io.judging import as_csv, comparable, contents, read_quietly
from tests.io.test_habits import MATRICES, NAMES, lists_table

PUPILS = """Clubs for spring

Pupil,Stato,Choice 1,Choice 2,Else
Ann,iscritta,Art,Law,Zoo
Bob,iscritta,Law,Art,
Cy,iscritta,Zoo,Art,
Dee,iscritta,Zoo,Law,
Eve,ritirata,Art,Zoo,
"""
CLUBS = "Club,Places,Liberi\nArt,2,aucune\nLaw,2,deux\nZoo,2,une\n"
UNCONFIRMED = ("assumed", "carried")


def states(*files, **options):
    ledger = allstable.preview(*files, **options).ledger
    return {each.header or each.row or each.sheet or each.file: each.state for each in ledger}


def test_each_line_has_a_state_and_the_user_can_change_it(write):
    files = PUPILS.encode(), CLUBS.encode()
    options = {"choice_columns": ["Choice 1", "Choice 2"], "ignore_columns": ["Liberi"]}
    found = states(*files, **options)
    assert [found[each] for each in ("Pupil", "Stato", "Choice 1", "Else", 3, "Liberi")] == [
        "used", "carried", "used", "carried", "used", "dismissed",
    ]  # fmt: skip
    ledger = allstable.preview(*files, **options).ledger
    [title] = [each for each in ledger if each.row == 1 and "left" in each.file]
    assert (title.state, title.examples) == ("carried", ("Clubs for spring",))
    confirmed = states(*files, **options, fields={"accept": "unconfirmed"})
    assert not set(confirmed.values()) & set(UNCONFIRMED)


def test_the_rarest_value_of_an_unread_column_is_shown():
    rows = [[f"p{at}", "abcd"[at % 4] * 3, "Art"] for at in range(400)]
    rows[250][1] = "退学"
    market = read_quietly(
        path=as_csv([["Pupil", "状態", "Choice 1"], *rows]), right_order="lottery"
    )
    assert any("状態" in note and "退学" in note for note in market.notes)


@pytest.mark.parametrize(
    ("left", "header", "options"),
    [
        ("Pupil,Art,Law,Zoo\nAnn,1,2,3\nBob,2,1,3", "Art", {"values": ("ranks", None)}),
        ("Pupil,Choices\nAnn,Art; Law\nBob,Law; Zoo", "Choices", {"layout": ("cell", None)}),
    ],
)
def test_a_direction_that_nobody_gave_is_assumed(left, header, options):
    files = left.encode(), CLUBS.encode()
    assert states(*files)[header] == "assumed"
    assert states(*files, **options)[header] == "used"


def test_sheets_and_turned_tables_are_accounted_for():
    turned = [["Pupil", "Ann", "Bob"], ["Casa", "Red", "Blue"], ["Choice 1", "Art", "Law"]]
    places = [["Club", "Places"], ["Art", 1], ["Law", 1]]
    book = xlsx_bytes({"Pupils": turned, "Clubs": places, "Memo": [["Ring the hall"]]})
    seen = allstable.preview(book, orientation=("columns", None), sheet=("Pupils", "Clubs"))
    carried = [(e.sheet, e.row, e.examples) for e in seen.ledger if e.state == "carried"]
    assert carried == [("Pupils", 2, ("Red", "Blue")), ("Memo", None, ("Ring the hall",))]


def test_strict_asks_once_and_the_recipe_keeps_the_answer_until_a_file_changes(run, write):
    files = write("pupils.csv", PUPILS), write("clubs.csv", CLUBS)
    flags = "--ignore-column", "Else", "--seed", 1
    assert "ritirata" in run("match", *files, *flags).err
    assert any(
        e["header"] == "Stato" for e in run("preview", *files, *flags, "--json").json["ledger"]
    )
    error = run("match", *files, *flags, "--strict", "--json").json["error"]
    [problem], [answer] = error["problems"], error["answers"]
    assert problem["code"] == "unconfirmed"
    assert all(text in problem["message"] for text in ("ritirata", "aucune", "Clubs for spring"))
    confirmed = run("match", *answer["arguments"], "--save-recipe", "r.toml")
    assert (confirmed.status, "ritirata" in confirmed.err) == (0, False)
    assert run("match", "r.toml").status == 0
    write("pupils.csv", PUPILS + "Fay,sospesa,Art,Law,\n")
    again = run("match", "r.toml")
    assert (again.status, "sospesa" in again.err) == (2, True)


def test_a_saved_recipe_does_not_pass_its_guesses_off_as_the_users(run, write):
    files = write("pupils.csv", PUPILS), write("clubs.csv", CLUBS)
    run("convert", *files, "--ignore-column", "Else", "--save-recipe", "r.toml")
    assert states("r.toml")["Stato"] == "carried"
    assert states("r.toml", ignore_columns=["Stato"])["Stato"] == "dismissed"


def test_one_group_has_a_ledger_too():
    group = b"Name,Haus,Choice 1\nAnn,Red,Bob\nBob,Blue,Ann"
    with pytest.raises(InputError, match="Haus"):
        allstable.read_roommates(group, strict=True)


def disguised(seed):
    """Two tables with nonsense for headers, the market in them, and one column more."""
    chance = random.Random(seed)

    def nonsense():
        return "".join(chance.choices(string.ascii_lowercase, k=7))

    lefts, rights = NAMES[chance.choice(["words", "codes", "ids"])]
    lists = {a: chance.sample(rights, chance.randint(2, 4)) for a in lefts}
    places = {b: chance.randint(1, 4) for b in rights}
    layout = chance.choice(["columns", "cell", "pairs", *MATRICES])
    left = lists_table(layout, lists, rights, "", "", "", "")
    left[0] = [title if title in rights else nonsense() for title in left[0]]
    tables = [left, [[nonsense(), most := nonsense()], *map(list, places.items())]]
    pool = chance.choice([rights, [1, 2, 3], ["sim", "não"], [2.5, 3.75], ["", "", "x"]])
    rows, added = chance.choice(tables), nonsense()
    at = chance.randint(1, len(rows[0]))
    for row, cell in zip(rows, [added, pool[-1], *chance.choices(pool, k=len(rows))], strict=False):
        row.insert(at, cell)
    right = {b: [row] * bool(row) for b in rights for row in [[a for a in lefts if b in lists[a]]]}
    market = comparable({"left": lists, "right": right, "right_capacity": places})
    return list(map(as_csv, tables)), market, added, most


def test_no_header_can_hide_a_change_of_the_market(monkeypatch):
    """It is the same market, a question, or a market whose ledger shows the added column."""
    monkeypatch.setattr("allstable.io.read.question", lambda *_: InputError("A question."))
    read = 0
    for seed in range(int(os.environ.get("HABITS", 40))):
        files, market, added, most = disguised(seed)
        options = {"capacity_column": (None, most)} if seed % 4 else {}  # or else it is asked
        try:
            found = contents(read_quietly(path=files[0], right_path=files[1], **options))
        except InputError:
            continue
        read += 1
        state = states(*files, **options)[added]
        assert state in UNCONFIRMED, seed
        assert found == market or state == "assumed", seed
    assert read > 5
