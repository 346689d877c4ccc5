"""A record holds the allocation itself, and reopens without a search."""

import io
import shutil
import zipfile

import pandas
import pytest

import allstable
from allstable import AllstableWarning, InputError, Market, allocate, read
from allstable.ties import searching
from tests.markets import FIXTURES
from tests.rules.definitions import ruled

PUPILS = "Pupil,Email,Choice 1,Choice 2\nAnn,a@example.org,Art,Law\nBob,b@example.org,Musik,Art\n"
CLUBS = "Club,Places\nArt,1\nLaw,1\n"
TIED = (
    {"a": ["y", "z", "x"], "b": ["x", "y", "z"], "c": ["x", "z", "y"]},
    {"x": ["a", "b", "c"], "y": ["b", ["a", "c"]], "z": ["b", ["a", "c"]]},
)


@pytest.fixture
def published(run, write):
    files = write("pupils.csv", PUPILS), write("clubs.csv", CLUBS)
    flags = "--unknown", "drop", "--seed", "spring", "--ties", "most-placed"
    answer = run("match", *files, *flags, "-o", "record.zip", "--json").json
    letters = run("explain", *files, *flags, "--all").out
    return files, answer, letters


def without_searches(monkeypatch):
    for name in ("_improved", "_most_placed"):
        monkeypatch.setattr(searching, name, None)


def test_a_record_is_a_market_and_a_matching(run, published, monkeypatch):
    files, answer, letters = published
    assert set(zipfile.ZipFile("record.zip").namelist()) == {
        "pupils.csv", "clubs.csv", "recipe.toml", "allocation.csv", "allocation.json",
    }  # fmt: skip
    without_searches(monkeypatch)
    again = run("match", "record.zip", "--json")
    assert (again.json, "Warning" in again.err) == (answer, False)
    assert run("explain", "record.zip", "--all").out == letters
    assert run("check", "record.zip").status == 0
    beside = *files, "--unknown", "drop", "--matching", "record.zip"
    assert run("check", *beside).status == 0
    assert run("explain", *beside, "--all").out == letters
    assert run("check", *files, "--unknown", "drop").status == 2


def test_its_recipe_gives_the_same_result_once_unpacked(run, published):
    zipfile.ZipFile("record.zip").extractall("unpacked")
    assert run("match", "unpacked/recipe.toml", "--json").json == published[1]


@pytest.mark.parametrize("flags", [("--seed", 2), ("--capacities", 2), ("--by", "right")])
def test_another_allocation_from_a_record_says_so(run, published, flags):
    result = run("match", "record.zip", *flags)
    assert (result.status, "may differ" in result.err.partition("Warning")[2]) == (0, True)


def test_other_details_and_nouns_leave_a_records_allocation_standing(run, write, saved):
    market = Market({"a": ["x", "y"], "b": ["y", "x"]}, {"x": ["b", "a"], "y": ["a", "b"]})
    assert run("match", saved(market), "--require", "a", "y", "-o", "r.zip").status == 0
    flags = "--right-details", write("rooms.csv", "Club,Room\nx,1\ny,2"), "--nouns", "kid", "gym"
    result = run("explain", "r.zip", "--all", *flags, "--json")
    assert [each["partner_details"] for each in result.json["letters"]] == [
        {"Room": "2"},
        {"Room": "1"},
    ]
    assert "Warning" not in result.err
    other = write("other.csv", "left,right\na,x\nb,y")
    assert "It differs for a, b" in run("check", "r.zip", "--matching", other).err


def test_a_table_of_details_does_not_cost_a_record_its_seed(run, write, published):
    rooms = write("rooms.csv", "Club,Room\nArt,1\nLaw,2")
    assert run("match", "record.zip", "--right-details", rooms, "--json").json == published[1]


@pytest.mark.parametrize("name", ["pupils.csv", "allocation.csv", "recipe.toml", "allocation.json"])
def test_an_altered_record_is_refused(run, published, name):
    with zipfile.ZipFile("record.zip") as old, zipfile.ZipFile("altered.zip", "w") as new:
        for each in old.namelist():
            new.writestr(each, old.read(each) + b"\n#" * (each == name))
    result = run("match", "altered.zip")
    assert (result.status, f'"{name}" is missing, or was changed' in result.err) == (2, True)


def test_what_is_no_record_is_refused_and_no_input_is_overwritten(run, write, published):
    with zipfile.ZipFile("other.zip", "w") as archive:
        archive.writestr("a.csv", PUPILS)
    assert "no record" in run("match", "other.zip").err
    assert "damaged" in run("match", write("cut.zip", b"PK\x03\x04")).err
    assert "never overwritten" in run("match", "record.zip", "-o", "record.zip").err
    with pytest.raises(InputError, match="never overwritten"):
        allocate(read("record.zip")).write("record.zip")


def markets():
    yield Market(*TIED, ties="improve", seed=1), {"by": "right"}
    yield Market(*TIED, ties="most-placed", seed=1), {"by": "sex-equal"}
    yield Market(*TIED, seed=1, left_priority=["c"], nouns=("kid", "gym")), {"forbid": [("a", "x")]}
    yield Market({"a": ["x"], "b": ["x"]}, ties="most-placed", seed=1), {"require": [("b", "x")]}
    yield Market.from_arrays([[0, 1], [1, 0]], [[1, 0], [0, 1]]), {"weights": {(0, 0): 5}}
    yield read(pandas.read_csv(io.StringIO(PUPILS)), CLUBS.encode(), unknown="drop"), {"seed": 3}
    caps = {"x": {"f": 1}, "y": {"g": 1}, "z": {"h": 1, "f": 1}}
    yield Market(*TIED, groups={"f": ["a"], "g": ["b"], "h": ["a", "b"]}, group_caps=caps), {}
    for seed in range(12):
        given = ruled(seed, seed % 2, caps=seed % 3, minimums=True, ties=0.3, students=5)
        given.must_run = ()
        given.choosers = {name: [list(given.students)] for name in given.choosers}
        yield given.market(seed=seed, ties=("lottery", "most-placed")[seed % 4 > 0]), {}


@pytest.mark.filterwarnings("ignore::allstable.AllstableWarning")
def test_whatever_was_allocated_reopens_as_it_was(tmp_path, monkeypatch):
    for market, how in markets():
        (first := allocate(market, **how)).write(path := tmp_path / "r.zip")
        with monkeypatch.context() as patch:
            without_searches(patch)
            again = allocate(read(path))
        assert again.pairs == tuple((str(a), str(b)) for a, b in first.pairs)
        assert (again.tie_breaking, again.summary()) == (first.tie_breaking, first.summary())
        for side in ("left", "right"):
            assert [each.text for each in again.letters(side)] == [
                each.text for each in first.letters(side)
            ]


def test_the_record_holds_the_files_as_they_were_read(write, tmp_path):
    files = write("allocation.csv", "Pupil,Choice 1\nAnn,Art\n"), write("clubs.csv", CLUBS)
    allocation = allocate(read(*files))
    files[0].write_text("Pupil,Choice 1\nAnn,Law\n")
    allocation.write(tmp_path / "r.zip")
    assert read(tmp_path / "r.zip").preferences() == {"Ann": ["Art"]}


def test_names_that_a_file_would_merge_are_refused(tmp_path):
    with pytest.raises(InputError, match="would not read back"):
        allocate(Market({1: ["x"], "1": ["y"]})).write(tmp_path / "r.zip")
    assert not list(tmp_path.iterdir())


def test_a_record_of_the_released_app_is_allocated_again(tmp_path):
    pairs = (("Ann", "Art"), ("Bob", "Music"), ("Cy", "Law"))
    path = shutil.copy(FIXTURES / "format-1/record.zip", tmp_path)
    with pytest.warns(AllstableWarning, match="made again"):
        market = read(path)
    assert allocate(market).pairs == pairs
    with pytest.warns(AllstableWarning, match="made again"):
        assert allstable.read_matching(path, market).pairs == pairs
