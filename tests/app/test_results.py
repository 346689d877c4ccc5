"""What the page is told of an allocation. These need no browser."""

import io
import zipfile

import pytest

import allstable
from allstable.io.write.xlsx import xlsx_bytes

CHOICES = "Student,Choice 1,Choice 2\nAnn,Art,Law\nBob,Music,Law\nCy,Music,\nDee,Chess,Art\n"
FILES = {"s.csv": CHOICES, "p.csv": "Project,Places\nArt,2\nLaw,1\nZoo,2\n"}
MARKED = {
    "s.csv": "Student,Mark,Choice 1,Choice 2\nAnn,9,Art,Law\nBob,8,Art,Law\nCy,7,Art,Zoo\n"
    "Dee,6,Law,\n",
    "p.csv": "Project,Places\nArt,1\nLaw,1\nZoo,2\n",
}


class Results:
    """Step 4, as one tab sees it."""

    def __init__(self, app):
        self.app, state = app, app.settled()
        if "results" not in state["openSteps"]:
            state = app.do("confirm")
        self.cards = state["choice"]["cards"]
        self.show(app.do("go", step="results"))

    def show(self, state):
        self.name = state["allocation"]["name"]
        self.shown, self.sides = self.ask("allocation"), self.ask("cast")["sides"]
        lefts, rights = (side["names"] for side in self.sides)
        self.rows = [(lefts[a], rights[b], n) for a, b, n in zip(*self.shown["pairs"], strict=True)]
        self.pairs = {left: right for left, right, _ in self.rows}

    def ask(self, what, **values):
        return self.app.post(f"/allocation/{self.name}/{what}", **values)

    def letter(self, agent):
        return self.ask("letters", side=0, ranks=True, agents=[agent])[0]["text"]

    def edit(self, kind, moves="up", **values):
        found = self.ask("propose", kind=kind, moves=moves, values=values)
        if "refusal" not in found:
            self.show(self.app.do("apply", allocation=self.name, proposal=found["name"]))
        return found

    def record(self):
        body = '{"kind": "record", "ranks": true, "changed": false, "roster_by": []}'
        return self.app.request(f"/allocation/{self.name}/download", body).body


def with_recipe(app, tmp_path, write, files, **options):
    paths = [write(name, text) for name, text in files.items()]
    allstable.read(*paths[:2], save_recipe=tmp_path / "r.toml", seed=1, **options)
    return app.add(files | {"r.toml": (tmp_path / "r.toml").read_text("utf-8")})


def set_role(app, table, line, is_row, words):
    where = {"table": table, "line": line, "is_row": is_row}
    offers = [each for each, _ in app.post("/sheet/roles", **where)]
    return app.do("set_role", **where, number=offers.index(words))


@pytest.fixture
def by_marks(app):
    app.add(MARKED)
    app.do("answer", question=0, number=0)
    found = Results(app)
    assert found.pairs == {"Ann": "Art", "Bob": "Law", "Cy": "Zoo"}
    return found


def test_a_name_that_is_left_out_still_counts_as_a_choice(app):
    app.add(FILES)
    [question] = app.do("leave_out", text="Music")["reading"]["questions"]
    assert question["problems"][0]["text"] == "Chess"
    app.do("leave_out", text="Chess")
    found = Results(app)
    assert found.cards[0]["bars"] == [["1st", 1], ["2nd", 2], ["Not placed", 1]]
    assert found.rows[1] == ("Bob", "Law", 2)
    assert "first choice, Music, was not among the" in found.letter(2)
    assert allstable.allocate(allstable.read(found.record())).choices == (1, 2, 2)
    state = app.do("change", capacities={"Law": 0}, minimums={})
    assert state["choice"]["moves"]["rows"] == [["Bob", "Law (2nd choice)", "Not placed"]]


def test_a_tie_counts_once_and_a_place_that_was_not_listed_is_no_choice(app, tmp_path, write):
    files = {
        "s.csv": "Student,Art,Law,Zoo\nAnn,1,1,2\nBob,1,,\n",
        "p.csv": "Project,Places\nArt,0\nLaw,0\nZoo,2\n",
    }
    with_recipe(app, tmp_path, write, files, values=("ranks", None), unlisted=("last", None))
    found = Results(app)
    assert found.cards[0]["bars"] == [["1st", 0], ["2nd", 1], ["Not listed", 1], ["Not placed", 0]]
    assert found.rows == [("Ann", "Zoo", 2), ("Bob", "Zoo", 0)]


def test_the_suggested_way_places_more_and_closed_places_are_not_free(app):
    app.add(
        {
            "s.csv": "Student,Choice 1,Choice 2\nAnn,Art,Zoo\nBob,Art,Zoo\nCy,Art,Zoo\n",
            "p.csv": "Project,Places,Minimum\nArt,5,4\nZoo,5,2\nLaw,1,0\n",
        }
    )
    search, lottery = Results(app).cards
    assert search["why"] == "It gives 3 more of the students one of their choices than the lottery."
    assert "could by themselves have filled Zoo" in lottery["givesUp"][-1]
    app.do("pick", number=0)
    assert [free for *_, free in Results(app).shown["places"]] == [0, 0, 1]


def test_an_unpacked_record_gives_a_new_allocation(app, tmp_path, write):
    files = FILES | {"classes.csv": "Student,Class\nAnn,7a\nBob,7b\nCy,7a\nDee,7b\n"}
    fields = {"drop": ["Music", "Chess"]}
    with_recipe(app, tmp_path, write, files, fields=fields, left_details=tmp_path / "classes.csv")
    first = Results(app)
    assert first.sides[0]["details"][0] == ["7a"]
    record = zipfile.ZipFile(io.BytesIO(first.record()))
    app.clear()
    state = app.add({name: record.read(name) for name in record.namelist()})
    assert "in allocation.csv and allocation.json, plays no part" in state["reading"]["warnings"][0]
    assert app.post("/sheet/cells", table="left_details", page=[0, 0])["rows"]
    assert Results(app).rows == first.rows


def test_the_ledger_must_be_confirmed_and_a_row_can_be_withdrawn(app):
    state = app.add(
        {
            "s.csv": "Student,Stato,Choice 1\nAnn,a,Art\nBob,b,Art\nCy,a,Art\n",
            "p.csv": "Project,Places,Choice 1,Choice 2,Choice 3\nArt,1,Ann,Bob,Cy\n",
        }
    )
    assert [it["header"] for it in state["reading"]["ledger"][0]["entries"]] == ["Stato"]
    assert "refusal" in app.do("go", step="choose")
    set_role(app, "left", 2, True, "Withdrawn")
    assert app.post("/sheet/cells", table="left", page=[0, 0])["rows"][1]["words"] == "Withdrawn"
    assert Results(app).pairs == {"Bob": "Art"}
    assert (
        set_role(app, "left", 2, False, "Withdrawn, where it says “b”")["reading"]["ledger"] == []
    )
    assert Results(app).pairs == {"Cy": "Art"}
    set_role(app, "left", 2, True, "Student")
    assert Results(app).pairs == {"Ann": "Art"}


def test_a_sheet_is_given_a_part(app):
    tables = {
        "Students": [["Student", "Choice 1"], ["Ann", "Art"], ["Bob", "Art"]],
        "Projects": [["Project", "Places"], ["Art", 2], ["Law", 2]],
        "Sheet3": [["Who", "Where"], ["Bob", "Law"]],
    }
    app.add({"all.xlsx": xlsx_bytes(tables)})
    app.do("set_sheet", file="all.xlsx", sheet="Sheet3", part="fixed")
    assert Results(app).pairs == {"Ann": "Art", "Bob": "Law"}
    app.do("set_sheet", file="all.xlsx", sheet="Sheet3", part="withdrawn")
    assert Results(app).pairs == {"Ann": "Art"}


def test_moves_before_publishing_are_checked_and_undone_and_no_letter_tells_of_them(by_marks):
    assert "does not fit" in by_marks.edit("move", agent=2, place=0)["refusal"]
    assert "holds no place" in by_marks.edit("swap", agent=0, other=3)["refusal"]
    found = by_marks.edit("move", agent=0, place=2)
    assert [row[0] for row in found["rows"]] == [0, 1, 3]
    assert by_marks.pairs == {"Ann": "Zoo", "Bob": "Art", "Cy": "Zoo", "Dee": "Law"}
    assert by_marks.letter(1) == "You are placed with Art, your first choice."
    assert by_marks.edit("moves", "none")["complaints"] == [[1, "Art"], [2, "Art"]]
    assert by_marks.pairs == {"Ann": "Zoo", "Bob": "Law", "Cy": "Zoo"}
    by_marks.edit("withdraw", "none", agent=0, absent=True)
    assert dict(allstable.allocate(allstable.read(by_marks.record()))) == by_marks.pairs
    for _ in range(3):
        by_marks.show(by_marks.app.do("take_back", allocation=by_marks.name))
    assert by_marks.pairs == {"Ann": "Art", "Bob": "Law", "Cy": "Zoo"}


def test_a_record_is_amended_round_after_round(by_marks, app):
    assert app.add({"june.zip": by_marks.record()})["step"] == "results"
    assert [each["name"] for each in app.settled()["files"]] == ["june.zip"]
    week = Results(app)
    assert (week.pairs, week.shown["changes"]) == (by_marks.pairs, None)
    week.edit("swap", agent=1, other=2)
    week.edit("places", place=1, number=2)
    moved = [["Bob", "Law", "Zoo"], ["Cy", "Zoo", "Law"], ["Dee", None, "Law"]]
    assert week.shown["changes"] == moved

    app.add({"july.zip": week.record()})
    assert Results(app).shown["changes"] == moved
    state = app.add(
        {"other.csv": MARKED["s.csv"].replace("Ann,9", "Anne,9").replace("6,Law", "6,Zoo")}
    )
    assert state["openSteps"] == ["files"]
    state = app.do("assign", name="other.csv", part="newer:s.csv")
    assert [row[:2] for row in state["facts"]["differences"]["rows"]] == [
        ["Ann", "Student"],
        ["Anne", "Student"],
        ["Dee", "Choices"],
    ]
    app.do("correct", text="Anne", name="Ann")
    assert Results(app).shown["changes"] == [["Dee", "Law", "Zoo"]]


def test_another_tabs_allocation_can_be_read_but_not_changed(by_marks, app):
    other = Results(app)
    proposal = other.ask("propose", kind="fill", moves="up", values={})
    by_marks.edit("cancel", place=0, absent=True)
    assert dict(allstable.allocate(allstable.read(other.record()))) == other.pairs
    refusal = app.do("apply", allocation=other.name, proposal=proposal["name"])
    assert "another tab" in refusal["refusal"]
    app.add(FILES)
    assert "another tab" in other.ask("allocation")["refusal"]
