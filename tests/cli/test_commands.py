import csv
import json
import os
import resource
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import allstable
from allstable import OBJECTIVES, Market, generate
from tests.markets import FIGURE_2, TEXTBOOK_B, market_with_graph, partners, two_level_edges

COMMAND = [sys.executable, "-m", "allstable"]
ODD_NAMES = [
    "=1+1",
    "'=1+1",
    "-",
    "@x;=y",
    " padded ",
    "padded",
    'a"b\\N',
    "two\nlines",
    "\x1b[31mred",
    "007",
    "1.0",
    "Zoë",
]


def numbers(pairs):
    return frozenset((int(a), int(b)) for a, b in pairs)


@pytest.fixture
def figure(saved):
    return saved(FIGURE_2)


def test_the_demo_has_several_matchings_and_loads_no_compiler(tmp_path):
    script = (
        "import sys, allstable.cli as c; c.main(['demo', '--json']); assert 'numba' not in"
        " sys.modules"
    )
    environment = os.environ | {"ALLSTABLE_JIT": "auto"}
    output = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, check=True, env=environment
    )
    assert int(json.loads(output.stdout)["count"]) > 2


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
    assert (refusal.status, '("2", "6") and require ("3", "3"):' in refusal.err) == (1, True)


def test_sample_and_chances(run, figure):
    draws = run("sample", figure, "-n", 30, "--sample-seed", 4, "--json").lines
    assert [numbers(each["pairs"]) for each in draws] == [
        frozenset(m) for m in FIGURE_2.lattice().sample(30, 4)
    ]
    answer = run("chances", figure, "--json").json
    assert (answer["over"], ["6", "1", 0.2] in answer["chances"]) == ("matchings", True)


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
        assert (invalid.status, words in invalid.err, "Not a valid matching" in invalid.err) == (
            2,
            True,
            True,
        )


@pytest.mark.parametrize("suffix", [".csv", ".json", ".xlsx"])
def test_odd_names_stay_text_and_come_back_through_check(run, saved, suffix):
    lists = {name: [name] for name in ODD_NAMES}
    market = saved(Market(lists | {"alone": []}, lists))
    assert run("match", market, "-o", f"out{suffix}").status == 0
    answer = run("check", market, "--matching", f"out{suffix}", "--json").json
    assert (answer["stable"], answer["matched"]) == (True, len(ODD_NAMES))
    if suffix == ".csv":
        text = Path("out.csv").read_text("utf-8")
        assert text.startswith("\ufeff")
        assert not any(
            cell.startswith(tuple("=+-@")) for row in csv.reader(text.splitlines()) for cell in row
        )
    if suffix == ".xlsx":
        archive = zipfile.ZipFile("out.xlsx")
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())
        assert all(
            word in archive.read("xl/sharedStrings.xml")
            for word in (b"objective", b"tie rule", b"version")
        )
    for command in (
        ["match"],
        ["list"],
        ["list", "--json"],
        ["trace"],
        ["chances"],
        ["explain", "--left", ODD_NAMES[8]],
    ):
        assert "\x1b" not in run(*command, market).out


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


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("match market.json -o market.json", "never overwritten"),
        ("convert market.json -o link.json", "never overwritten"),
        ("match market.json -o out.pdf", ".xlsx"),
        ("match market.json -o nowhere/out.csv", "does not exist"),
        ("convert market.json -o out.csv", "--right-output"),
        ("match markte.json", 'Did you mean "market.json"'),
        ("match .", "Is a directory"),
        ("match market.json --by fair", "egalitarian"),
        ("match market.json --by left --weights w.csv", "exclude each other"),
        ("match market.json --require 1 9", "--require"),
        ("explain market.json", "--left"),
        ("lottery market.json", "no ties"),
        ("trace market.json --capacities 2", "capacities of 1"),
        ("count market.json --time-limit nan", "seconds"),
        ("generate uniform -n 3 --choices 2", "choices"),
        ("generate unifrom -n 3", '"uniform"'),
        ("count", "MARKET"),
    ],
)
def test_bad_usage(run, figure, arguments, words):
    Path("link.json").symlink_to(figure)
    before = figure.read_bytes()
    result = run(*arguments.split())
    assert (result.status, result.out, figure.read_bytes()) == (2, "", before)
    assert words in result.err


def test_a_failed_write_leaves_the_old_file(run, figure, write, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    old = write("out.csv", "old")
    monkeypatch.setattr(os, "fsync", disk_full)
    assert run("match", figure, "-o", old).status == 2
    assert (old.read_text(), sorted(os.listdir())) == ("old", ["market.json", "out.csv"])


def test_a_fault_of_ours_is_status_4(run, figure, monkeypatch):
    monkeypatch.delenv("ALLSTABLE_DEBUG")
    monkeypatch.setattr(Market, "lattice", None)
    assert run("count", figure).status == 4


def test_out_of_time(run, saved):
    hard = saved(market_with_graph(300, two_level_edges(150)))
    overview = run("analyze", hard, "--time-limit", 0.2, "--json").json
    assert (overview["count"], overview["rotations"], "median" in overview["left_out"]) == (
        None,
        300,
        True,
    )
    assert run("chances", hard, "--time-limit", 0.1).status == 3
    answer = run("count", hard, "--estimate", "--time-limit", 4, "--json").json
    assert answer["count"] is None
    assert (
        2**150
        < int(answer["estimate"]["low"])
        <= int(answer["estimate"]["value"])
        <= int(answer["estimate"]["high"])
    )
    best = run("match", saved(TEXTBOOK_B), "--by", "median", "--time-limit", 0, "--json")
    assert (
        best.status,
        best.json["proved"],
        TEXTBOOK_B.is_stable(numbers(best.json["pairs"])),
    ) == (3, False, True)


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is Linux's")
def test_a_hopeless_count_ends_under_a_memory_cap(run):
    run("generate", "irving-leather", "-n", 1024, "-o", "hard.npz")
    result = subprocess.run(
        [*COMMAND, "count", "hard.npz", "--time-limit", "2"],
        capture_output=True,
        text=True,
        timeout=120,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30)),
    )
    assert (result.returncode, result.stdout) == (3, "")
    assert all(words in result.stderr for words in ("at least", "--time-limit", "--estimate"))


@pytest.mark.parametrize("stop", ["pipe", "interrupt"])
def test_an_endless_list_stops_quietly(saved, stop):
    command = [*COMMAND, "list", saved(generate.disjoint_copies(200))]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stdout.readline()
        if stop == "pipe":
            process.stdout.close()
        else:
            process.send_signal(signal.SIGINT)
            process.stdout.read()
        assert process.wait(60) == {"pipe": 0, "interrupt": 130}[stop]
        assert len(process.stderr.read().strip().splitlines()) == 1  # how the file was read


def test_kernels_compile_where_no_cache_can_be_written():
    script = (
        "from allstable import generate; print(generate.irving_leather(2).deferred_acceptance())"
    )
    nowhere = {
        "ALLSTABLE_JIT": "always",
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",
        "NUMBA_CACHE_DIR": os.devnull,
    }
    assert (
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | nowhere, text=True)
        == "Matching((0, 0), (1, 1))\n"
    )


def test_json_stays_valid_where_the_output_is_ascii(saved):
    command = [*COMMAND, "convert", saved(Market({"Zoë 🙂": []}, {}))]
    output = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert json.loads(output)["left"] == {"Zoë 🙂": []}
