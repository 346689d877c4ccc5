"""What the page is told of an allocation. These need no browser."""

import io
import json
import zipfile

import allstable

CHOICES = "Student,Choice 1,Choice 2\nAnn,Art,Law\nBob,Music,Law\nCy,Music,\nDee,Chess,Art\n"
FILES = {"s.csv": CHOICES, "p.csv": "Project,Places\nArt,2\nLaw,1\nZoo,2\n"}


def view(app, name, **query):
    return json.loads(app.request(f"/view/{name}", **query).body)


def results(app):
    app.do("go", step="choose")
    state = app.do("go", step="results")
    return state["options"][state["picked"]], view(app, "allocation")


def with_recipe(app, tmp_path, write, files, **options):
    paths = [tmp_path / name for name in files]
    for name, text in files.items():
        write(name, text)
    allstable.read(*paths[:2], save_recipe=tmp_path / "r.toml", seed=1, **options)
    return app.add(files | {"r.toml": (tmp_path / "r.toml").read_text("utf-8")})


def test_a_name_that_is_left_out_still_counts_as_a_choice(app):
    app.add(FILES)
    assert app.do("leave_out", text="Music")["reading"]["problems"][0]["text"] == "Chess"
    app.do("leave_out", text="Chess")
    option, shown = results(app)
    assert (option["firsts"], option["worst"], option["choices"]) == (1, 2, [[1, 1], [2, 2]])
    assert shown["rows"][1] == ["Bob", ["Law"], [2]]
    assert "first choice, Music, was not among the" in view(app, "why", agent="2", ranks="true")
    app.do("write", name="record.zip")
    record = allstable.read(app.request("/download/record.zip").body)
    assert allstable.allocate(record).choices == (1, 2, 2)
    state = app.do("change", capacities={"Law": 0}, minimums={})
    assert state["options"][0]["moves"]["rows"] == [["Bob", [[2, "Law"]], []]]


def test_a_tie_counts_once_and_a_place_that_was_not_listed_is_no_choice(app, tmp_path, write):
    files = {
        "s.csv": "Student,Art,Law,Zoo\nAnn,1,1,2\nBob,1,,\n",
        "p.csv": "Project,Places\nArt,0\nLaw,0\nZoo,2\n",
    }
    with_recipe(app, tmp_path, write, files, values=("ranks", None), unlisted=("last", None))
    option, shown = results(app)
    assert (option["firsts"], option["unlisted"], option["choices"]) == (0, 1, [[2, 1]])
    assert shown["rows"] == [["Ann", ["Zoo"], [2]], ["Bob", ["Zoo"], [0]]]


def test_closed_places_are_not_free_and_one_that_could_have_run_is_named(app):
    app.add(
        {
            "s.csv": "Student,Choice 1,Choice 2\nAnn,Art,Zoo\nBob,Art,Zoo\nCy,Art,Zoo\n",
            "p.csv": "Project,Places,Minimum\nArt,5,4\nZoo,5,2\nLaw,1,0\n",
        }
    )
    option, shown = results(app)
    assert "could by themselves have filled Zoo" in option["closed"]
    assert shown["free"] == [["Law", 1]]


def test_a_record_is_refused_as_a_zip_and_taken_unpacked(app, tmp_path, write):
    files = FILES | {"classes.csv": "Student,Class\nAnn,7a\nBob,7b\nCy,7a\nDee,7b\n"}
    fields = {"drop": ["Music", "Chess"]}
    with_recipe(app, tmp_path, write, files, fields=fields, left_details=tmp_path / "classes.csv")
    _, shown = results(app)
    assert shown["details"][0]["rows"][0] == ["Ann", ["7a"]]
    app.do("write", name="record.zip")
    data = app.request("/download/record.zip").body
    app.clear()
    refusal = json.loads(app.request("/upload", data, name="record.zip").body)["refusal"]
    assert all(words in refusal for words in ("Unpack", "recipe.toml", "allstable match"))
    record = zipfile.ZipFile(io.BytesIO(data))
    state = app.add({name: record.read(name).decode() for name in record.namelist()})
    assert (state["step"], state["recorded"]) == ("check", ["allocation.csv", "allocation.json"])
    assert view(app, "cells", table="left_details", row="0", column="0")["rows"]
    assert results(app)[1] == shown


def test_work_for_an_earlier_pick_is_not_delivered(app):
    app.add(FILES | {"s.csv": "Student,Choice 1\nAnn,Art\n"})
    app.do("go", step="choose")
    app.request("/do/go", json.dumps({"step": "results"}))
    assert not app.do("pick", number=1)["hasResults"]
