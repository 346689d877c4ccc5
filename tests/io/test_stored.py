"""Files that a release wrote must open in every later one. Add fixtures here; never change them."""

import shutil

import pytest

import allstable
from tests.markets import FIXTURES

STORED = FIXTURES / "format-1"
NAMED = {
    "left": {"a": ["x", "=y"], "Zoë": [["x", "=y"]], "c": []},
    "right": {"x": ["Zoë", "a"], "=y": ["a", "Zoë", "c"]},
    "left_capacity": {"a": 1, "Zoë": 2, "c": 1},
    "right_capacity": {"x": 1, "=y": 2},
}
NUMBERED = {"1": ["1", "2"], "2": [["1", "2"]]}


@pytest.mark.parametrize(
    "names",
    [
        "market.json",
        "market.yaml",
        "market.npz",
        "market.xlsx",
        "left.csv right.csv",
        "market.xls",
        "market.ods",
    ],
)
def test_markets(names, run):
    """The last two are the workbook, saved again by LibreOffice."""
    assert run("convert", *(STORED / name for name in names.split())).json == {"format": 1, **NAMED}


@pytest.mark.parametrize(
    ("name", "places"), [("market-numbered.txt", 1), ("market-algmatch.txt", 2)]
)
def test_text_markets(name, places):
    market = allstable.read(STORED / name, seed=0)
    assert (market.preferences(), market.capacities()) == (NUMBERED, {"1": places, "2": places})


@pytest.mark.parametrize(
    "name",
    [
        "matching.csv",
        "matching.json",
        "matching.xlsx",
        "matching-nouns.xlsx",
        "matching-rosters.xlsx",
    ],
)
def test_matchings(name, run):
    answer = run("check", STORED / "market.json", "--matching", STORED / name, "--json").json
    assert (answer["stable"], answer["matched"]) == (True, 3)


@pytest.mark.parametrize("name", ["market.json", "market.yaml"])
def test_markets_with_details(name):
    market = allstable.read(FIXTURES / "format-3" / name, seed=0)
    assert market.details()["Ann"] == {
        "Email": "ann@example.org",
        "Comments": "Deaf, sits in front",
    }
    letter = allstable.allocate(market).letters()[0]
    assert letter.details == {"Email": "ann@example.org"}
    assert letter.partner_details["supervisor Email"] == "oak@example.org"


def test_a_record_holds_its_pairs():
    """Bob's first choice was dropped."""
    allocation = allstable.allocate(allstable.read(FIXTURES / "format-2/record.zip"))
    assert allocation.pairs == (("Ann", "Law"), ("Bob", "Art"), ("Cy", "Zoo"))
    assert allocation.choices == (2, 2, 1)
    assert (allocation.tie_breaking.rule, allocation.tie_breaking.seed) == ("most-placed", "spring")


def test_a_recipe_with_nouns_and_changes():
    market = allstable.read(STORED / "recipe-changes.toml")
    assert (market.nouns, market.capacities()) == (("pupil", "club"), {"x": 3, "=y": 2})


@pytest.mark.parametrize("name", ["simulation.csv", "simulation.jsonl"])
def test_simulations_resume_without_new_work(name, tmp_path):
    path = shutil.copy(STORED / name, tmp_path)
    result = allstable.simulate(
        "irving-leather", n=[4, 8], markets=1, output=path, executor="not to be used"
    )
    assert [row["matchings"] for row in result.rows] == [10, 268]
