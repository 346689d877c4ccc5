"""What each command answers."""

import csv
from pathlib import Path

import pytest

import allstable
from allstable import OBJECTIVES, Market, generate
from tests.cli.helpers import numbers
from tests.markets import FIGURE_2, partners


def test_analyze(run, figure, saved):
    answer = run("analyze", figure, "--json").json
    keys = (
        "left",
        "right",
        "acceptable_pairs",
        "matched",
        "rotations",
        "stable_pairs",
        "count",
        "ties",
    )
    assert [answer[key] for key in keys] == [6, 6, 15, 6, 3, 13, "5", None]
    assert sorted(name for row in answer["objectives"] for name in row["names"]) == sorted(
        OBJECTIVES
    )
    assert "There are 5 stable matchings" in run("analyze", figure).out
    tied = saved(Market({"a": ["x", "y"], "b": ["x"]}, {"x": [["a", "b"]], "y": ["a"]}, seed=0))
    words = run("analyze", tied, "--ties", "order").out
    for expected in (
        "exactly one stable matching",
        "unmatched: b",
        "1 tie",
        "another may differ",
        "placed 1 to 2",
        "--ties most-placed",
    ):
        assert expected in words


def test_match_list_count_and_rotations(run, figure):
    assert numbers(run("match", figure, "--by", "right", "--json").json["pairs"]) == partners(
        "264531"
    )
    listed = run("list", figure, "--json").lines
    assert {numbers(each["pairs"]) for each in listed} == set(
        map(partners, ["123456", "124536", "213456", "214536", "264531"])
    )
    assert len(run("list", figure, "--limit", 2).out.splitlines()) == 2
    assert run("count", figure).out == "5\n"
    assert (
        run("count", figure, "--require", 1, 2, "--forbid", 3, 3, "--forbid", 6, 1, "--json").json[
            "count"
        ]
        == "1"
    )
    assert run("rotations", figure, "--json").json["edges"] == [[0, 2, 1], [1, 2, 2]]
    assert "after 0 (type 1), 1 (type 2)" in run("rotations", figure).out
    refusal = run("match", figure, "--require", 2, 6, "--require", 3, 3, "--forbid", 1, 4)
    assert refusal.status == 1, refusal.err
    assert '("2", "6") and require ("3", "3"):' in refusal.err


def test_sample_and_chances(run, figure):
    draws = run("sample", figure, "-n", 30, "--sample-seed", 4, "--json").lines
    assert [numbers(each["pairs"]) for each in draws] == [
        frozenset(m) for m in FIGURE_2.lattice().sample(30, 4)
    ]
    answer = run("chances", figure, "--json").json
    assert answer["over"] == "matchings"
    assert ["6", "1", 0.2] in answer["chances"]


@pytest.mark.parametrize(
    "weights", ["l,r,cost\n1,1,0.5\n3,4,1e30\n", "1;1;0,5\n3;4;2\n", ",1,4\n1,1,\n3,,1\n"]
)
def test_weights(run, figure, write, weights):
    assert numbers(
        run("match", figure, "--weights", write("w.csv", weights), "--json").json["pairs"]
    ) == partners("213456")


def test_closest_to(run, figure, write):
    wished = write("wish.csv", "Student,Project\n3,4\n1,1\n2,5\n")
    assert numbers(
        run("match", figure, "--closest-to", wished, "--json").json["pairs"]
    ) == partners("124536")


def test_check_tells_stable_from_unstable_from_invalid(run, figure, write):
    def check(pairs):
        return run(
            "check", figure, "--matching", write("m.csv", "".join(f"{a},{b}\n" for a, b in pairs))
        )

    assert check(partners("213456")).status == 0
    unstable = check(partners("263451"))
    assert unstable.status == 1
    assert "2 and 3 prefer each other: 2 holds 6; 3 holds 3." in unstable.out
    for pairs, words in (
        ([(1, 1), (2, 1)], "over capacity"),
        ([(1, 5)], "unacceptable"),
        ([(1, 1), (9, 2)], "no left agent"),
    ):
        invalid = check(pairs)
        assert invalid.status == 2, invalid.err
        assert words in invalid.err
        assert "Not a valid matching" in invalid.err


def test_trace(run, figure):
    events = run("trace", figure, "--json").lines
    assert [(e["type1"], e["type2"]) for e in events if e["event"] == "rotation"] == [
        ([], []),
        ([], []),
        ([0], [1]),
    ]
    assert "Rotation 2 moves left 2 from 1 to 6" in run("trace", figure).out


def test_ties_are_in_every_json_answer_and_the_draw_can_be_audited(run, saved, write):
    tied = saved(Market({"a": ["x"], "b": ["x"]}, {"x": [["a", "b"]]}, seed=0))
    for command in (
        "analyze",
        "match",
        "list",
        "sample",
        "count",
        "rotations",
        "chances",
        "trace",
        "lottery",
    ):
        ties = run(command, tied, "--seed", 12, "--json").lines[0]["ties"]
        assert (ties["rule"], ties["seed"]) == ("lottery", 12)
    assert "freshly drawn" in run("match", tied).err
    assert "one tie-breaking" in run("chances", tied).err
    run("lottery", tied, "--seed", "007", "-o", "draw.csv")
    first = next(csv.DictReader(Path("draw.csv").read_text("utf-8-sig").splitlines()))
    assert run("match", tied, "--seed", "007", "--json").json["pairs"] == [[first["agent"], "x"]]
    for winner, priority in (("a", "a\n"), ("b", "name,rank\na,2\nb,1\n")):
        assert run("match", tied, "--priority", write("p.csv", priority), "--json").json[
            "pairs"
        ] == [[winner, "x"]]


@pytest.mark.parametrize("family", generate.FAMILIES)
@pytest.mark.parametrize("suffix", [".json", ".npz"])
def test_generate(run, family, suffix):
    assert run("generate", family, "-n", 8, "-o", f"out{suffix}").status == 0
    expected = generate.FAMILIES[family](8).preferences()
    assert allstable.read(f"out{suffix}").preferences() == {
        str(a): list(map(str, row)) for a, row in expected.items()
    }
