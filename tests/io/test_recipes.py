"""Saving a reading, running it next year, and previewing it."""

import io
import shutil
import tomllib

import pytest

import allstable
from tests.markets import FIXTURES

STUDENTS = "Name,Year,Choice 1,Choice 2\nAnn,2,Art,Law\nBob,3,Art,Law\nCy,2,Law,\n"
PLACES = "Project,Places\nArt,1\nLaw,2\nTotal,3\n"
LISTS = {"Ann": ["Art", "Law"], "Bob": ["Art", "Law"], "Cy": ["Law"]}


@pytest.fixture
def recipe(run, write, tmp_path):
    files = write("students.csv", STUDENTS).name, write("places.csv", PLACES).name
    result = run("match", *files, "--seed", 7, "--by", "right", "--save-recipe", "spring.toml")
    assert result.status == 0, result.err
    return tmp_path / "spring.toml"


def test_a_recipe_gives_the_same_result_from_any_folder(recipe, run, tmp_path):
    first = run("match", "students.csv", "places.csv", "--seed", 7, "--by", "right", "--json").json
    moved = tmp_path / "elsewhere"
    moved.mkdir()
    for name in ("students.csv", "places.csv", "spring.toml"):
        shutil.move(name, moved)
    assert run("match", moved / "spring.toml", "--json").json == first
    assert (first["objective"], first["ties"]["seed"]) == ("right", 7)


def test_flags_override_a_recipe(recipe, run):
    answer = run("match", recipe, "--seed", 8, "--by", "left", "--capacities", 0, "--json").json
    assert (answer["objective"], answer["ties"]["seed"], answer["pairs"]) == ("left", 8, [])


def test_next_years_files_are_read_whole_and_without_the_seed(recipe, run, write):
    write("students.csv", STUDENTS.replace("Choice 2", "Choice 2,Choice 3") + "Di,1,Gym,Law,Art\n")
    write("places.csv", PLACES.replace("Total,3", "Gym,4\nTotal,7"))
    market = run("convert", recipe).json
    assert market["left"] == LISTS | {"Di": ["Gym", "Law", "Art"]}
    assert market["right_capacity"] == {"Art": 1, "Law": 2, "Gym": 4}
    result = run("match", recipe, "--json")
    assert result.json["ties"]["seed"] != 7
    assert "its seed is not used again" in result.err
    assert run("match", recipe, "--seed", 7, "--json").json["ties"]["seed"] == 7


@pytest.mark.parametrize(
    ("name", "content", "code"),
    [
        ("students.csv", STUDENTS + "Di,1,Lwa,Art\n", "unknown-name"),
        ("students.csv", STUDENTS.replace("Name", "Who"), "no-column"),
        ("students.csv", STUDENTS + "Ann,2,Law,Art\n", "repeated-name"),
        ("students.csv", STUDENTS + "Ann,3,Art,Law\n", "repeated-name"),
        ("students.csv", "Name,Year,Choice 1,Given\nAnn,2,Art,Law\n", "header"),
        ("places.csv", "Project,Places,Min\nArt,1,1\nLaw,2,1\n", "rule-column"),
        ("places.csv", PLACES.replace("Total", "Summe"), "odd-row"),
        ("places.csv", "Project,Places,Choice 1\nArt,1,Bob\nLaw,2,Cy\n", "unused-column"),
    ],
)
def test_a_recipe_is_still_audited(recipe, run, write, name, content, code):
    write(name, content)
    result = run("count", recipe, "--json")
    assert result.status == 2
    assert code in [each["code"] for each in result.json["error"]["problems"]]


def test_a_row_skipped_by_number_is_asked_about_once_the_file_changes(run, write):
    files = write("students.csv", STUDENTS).name, write("places.csv", PLACES).name
    assert run("count", *files, "--set", "left.skip=4", "--save-recipe", "r.toml").status == 0
    write("students.csv", STUDENTS.replace("Cy,2,Law,", "Di,2,Law,Art"))
    assert run("count", "r.toml", "--json").json["error"]["problems"][0]["code"] == "left-out"


def test_what_was_said_of_one_year_is_not_assumed_of_the_next(run, write):
    files = write("s.csv", ",Art,Law,Gmy\nAnn,1,2,3\n").name, write("p.csv", PLACES).name
    assert run("count", *files, "--unknown", "drop", "--save-recipe", "r.toml").status == 0
    write("s.csv", ",Art,Law,Gmy\nAnn,90,20,35\n")
    problems = run("count", "r.toml", "--json").json["error"]["problems"]
    assert {each["code"] for each in problems} == {"unknown-name", "values"}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[left]", "format = 1"),
        ("format = 2", "Upgrade"),
        ("format = 1\n[left", "TOML"),
        ("format = 1", "left.file"),
        ("format = 1\nsead = 3", 'Did you mean "seed"'),
        ('format = 1\n[left]\nfile = "students.csv"\nheader_row = "top"', "whole number"),
        ('format = 1\n[left]\nfile = "students.csv"\nrows = "a..b"', "no range"),
        ('format = 1\n[left]\nfile = "students.csv"\nlayout = "wide"', "Use one of"),
        ('format = 1\n[left]\nfile = "student.csv"', 'Did you mean "students.csv"'),
    ],
)
def test_a_bad_recipe_is_refused(run, write, text, words):
    write("students.csv", STUDENTS)
    result = run("count", write("bad.toml", text).name)
    assert result.status == 2
    assert words in result.err


def test_a_recipe_is_never_written_over_itself_or_in_doubt(recipe, run, write, tmp_path):
    before = recipe.read_bytes()
    assert run("count", recipe, "--seed", 1, "--save-recipe", recipe).status == 2
    assert recipe.read_bytes() == before
    write("students.csv", STUDENTS + "Di,1,Lwa\n")
    assert run("count", "students.csv", "places.csv", "--save-recipe", "new.toml").status == 2
    assert not (tmp_path / "new.toml").exists()


def test_what_a_recipe_cannot_hold_is_said(recipe, run):
    result = run("match", recipe, "--forbid", "Cy", "Art", "--save-recipe", "other.toml")
    assert "does not hold --forbid" in result.err


def test_a_recipe_from_python_survives_its_file(recipe, tmp_path):
    changes = {"capacities.changes": {"Art": 3}, "ties": "order", "corrections": {'"\n': "Art"}}
    edited = allstable.Recipe.load(recipe).with_fields(changes)
    edited.save(path := tmp_path / "edited.toml")
    assert allstable.Recipe.load(path) == edited
    assert tomllib.loads(path.read_text())["left"]["file"] == "students.csv"
    assert allstable.read(edited).capacities() == {"Art": 3, "Law": 2}


def test_bytes_and_open_files_are_read():
    market = allstable.read(io.BytesIO(STUDENTS.encode()), PLACES.encode(), seed=0)
    assert market.preferences() == LISTS
    with pytest.raises(allstable.InputError, match='mode "rb"'):
        allstable.read(io.StringIO(STUDENTS), PLACES.encode())


def test_preview_gives_each_row_and_column_its_role():
    rows = "".join(f"S{at},2,Art,Law\n" for at in range(20))
    left = f"Spring round\n\n{STUDENTS}{rows}\n* late\n".encode()
    seen = allstable.preview(left, b"Project,Art,Law,Total\nPlaces,1,2,3\n", rows=1)
    students, places = seen.tables
    assert students.row_numbers == (1, 3, 4, 26, 28)
    assert students.row_roles == ("title", "header", "agent", "agent", "skipped")
    assert students.column_roles == ("name", "ignored", "choice", "choice")
    assert students.cells[2] == ("Ann", "2", "Art", "Law")
    assert places.row_roles == ("name", "capacity")
    assert places.column_roles == ("header", "agent", "agent", "total")
    assert allstable.read(seen.recipe, seed=0).capacities() == {"Art": 1, "Law": 2}


def test_preview_shows_tables_that_cannot_be_read_and_keeps_text_as_text(run, write):
    result = run("preview", write("a.csv", "a,\x1b[2Jb\nc,d\n"), write("b.csv", "e,f\ng,h\n"))
    assert result.status == 2
    assert "2Jb" in result.out
    assert "\x1b" not in result.out + result.err


def test_the_stored_recipe_opens(run):
    result = run("match", FIXTURES / "format-1" / "recipe.toml", "--json")
    assert (result.json["objective"], result.json["ties"]["seed"]) == ("egalitarian", 2026)
    stored = run("convert", FIXTURES / "format-1" / "market.json").json
    assert run("convert", FIXTURES / "format-1" / "recipe.toml").json == stored
