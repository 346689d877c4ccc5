"""What the command does can be done with the public names."""

import re
from pathlib import Path

import pytest

import allstable
from allstable import InputError, Market
from tests.markets import FIGURE_2

LEFT, RIGHT = {"a": ["x", "y"], "b": ["x"]}, {"x": [["a", "b"]], "y": ["a"]}


@pytest.mark.parametrize(
    "options",
    [
        {"seed": 2},
        {"seed": "spring", "draw": "list"},
        {"ties": "order"},
        {"ties": "most-placed"},
        {"left_priority": ["b"]},
    ],
    ids=str,
)
def test_with_ties_equals_making_the_market_afresh(options):
    changed = Market(LEFT, RIGHT, seed=1).with_ties(**options)
    fresh = Market(LEFT, RIGHT, **{"seed": 1} | options)
    assert changed.tie_breaking == fresh.tie_breaking
    assert list(changed.lattice()) == list(fresh.lattice())


def test_with_ties_keeps_what_it_is_not_given():
    priority = ["b"]
    market = Market(LEFT, RIGHT, ties="order", left_priority=priority)
    priority[0] = "a"
    assert market.with_ties(seed=3).deferred_acceptance().partners("x", "right") == ("b",)
    assert market.with_ties(left_priority=None).deferred_acceptance().pairs == (("a", "x"),)
    with pytest.raises(TypeError, match="effort"):
        market.with_ties(effort=1)


def test_analyze_is_what_the_command_prints(run, saved):
    path = saved(FIGURE_2)
    assert allstable.analyze(allstable.read(path)) == run("analyze", path, "--json").json


@pytest.mark.parametrize("suffix", [".csv", ".json", ".xlsx"])
def test_a_matching_survives_its_file(suffix, tmp_path):
    top = FIGURE_2.lattice().top
    allstable.write_matching(top, path := tmp_path / f"result{suffix}")
    with path.open("rb") as stream:
        assert allstable.read_matching(path, FIGURE_2) == top
        assert allstable.read_matching(stream, FIGURE_2) == top


def test_read_matching_refuses_what_is_no_matching():
    with pytest.raises(InputError, match="over capacity"):
        allstable.read_matching(b"left,right\na,x\nb,x", Market(LEFT, RIGHT, seed=1))


@pytest.mark.parametrize("names", ["m.json", "m.yaml", "m.npz", "m.xlsx", "left.csv right.csv"])
def test_a_market_survives_its_files(names, tmp_path):
    paths = [tmp_path / name for name in names.split()]
    allstable.write_market(Market(LEFT, RIGHT, seed=1), *paths)
    market = allstable.read(*paths, seed=1)
    assert (market.preferences(), market.preferences("right")) == (LEFT, RIGHT)


@pytest.mark.parametrize("suffix", [".txt", ".json", ".npz", ".xlsx"])
def test_renumbering_counts_owners_and_choices_from_one(suffix, run, saved):
    result = run("convert", saved(Market(LEFT, RIGHT, seed=1)), "--renumber", "-o", f"n{suffix}")
    assert result.status == 0, result.err
    assert run("convert", f"n{suffix}").json["left"] == {"1": ["1", "2"], "2": ["1"]}


def test_generate_writes_text(run):
    assert run("generate", "identical", "-n", 2, "-o", "x.txt").status == 0
    assert run("convert", "x.txt").json["left"] == {"1": ["1", "2"], "2": ["1", "2"]}


def test_the_command_uses_no_private_member():
    for path in (Path(allstable.__file__).parent / "cli").glob("*.py"):
        private = re.findall(r"(?<!self)\._(?!_|asdict|fields)\w+", path.read_text("utf-8"))
        assert private == [], path.name


@pytest.mark.parametrize("first", [b"Anne,Arts", b"3,3"])
def test_a_faulty_first_pair_is_not_taken_for_a_header(first):
    with pytest.raises(InputError, match="no left agent"):
        allstable.read_matching(first + b"\nBob,Law", Market({"Ann": ["Art"], "Bob": ["Law"]}))


@pytest.mark.parametrize("suffix", [".csv", ".json", ".xlsx"])
def test_tuples_for_names_survive_a_matchings_file(suffix, tmp_path):
    market = Market({"a": [("Art", 1)]})
    allstable.write_matching(top := market.lattice().top, path := tmp_path / f"m{suffix}")
    assert allstable.read_matching(path, market) == top
    assert market.is_stable(top.to_frame())
