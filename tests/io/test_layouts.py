"""Random markets, written in each layout, come back equal; damaged files are refused or read."""

import csv
import io
import json
import os
import random
from itertools import product

import pandas as pd
import pytest

import allstable
from allstable import InputError
from tests.markets import FIXTURES, market_of, random_oracle
from tests.oracle import Oracle, ranks_in

pytestmark = pytest.mark.filterwarnings("ignore::allstable.AllstableWarning")

NAMES = {
    "words": (
        ["Zoë", "NA", "None", "O'Neil, Pat", "李明", "=1+1", "Ann (she)"],
        ["Art", "Law, Applied", "Café", "R&D", "Lab 2", "Ωmega", "007"],
    ),
    "codes": ([f"s{i}" for i in range(1, 8)], [f"Project {i}" for i in range(1, 8)]),
    "numbers": ([str(i) for i in range(1, 8)], [str(i) for i in range(1, 8)]),
}


def named_oracle(seed, names, ties):
    oracle = random_oracle(["many-to-one", "one-to-one"][seed % 3 == 0], seed, ties)
    new = {
        f"{side}{i}": name
        for side, each in zip("ax", NAMES[names], strict=True)
        for i, name in enumerate(each)
    }

    def renamed(item):
        return [renamed(each) for each in item] if isinstance(item, list) else new.get(item, item)

    return Oracle(
        *(
            {new[a]: renamed(value) for a, value in part.items()}
            for part in (oracle.left, oracle.right, oracle.left_capacity, oracle.right_capacity)
        )
    )


def columns(lists, others, title):
    return [
        [title, *(f"Wunsch {i + 1}" for i in range(len(others)))],
        *([a, *row] for a, row in lists.items()),
    ]


def form(lists, others, title):
    header, *rows = columns(lists, others, "Your name")
    return [["Timestamp", "E-mail", *header, "Comments"]] + [
        [
            f"2026-03-0{i + 1} 10:00",
            f"{title}{i}@example.org",
            *row,
            *[""] * (len(header) - len(row)),
            "fine, thanks",
        ]
        for i, row in enumerate(rows)
    ]


def in_cell(join, tie):
    def layout(lists, others, title):
        cells = (
            [tie(item) if isinstance(item, list) else item for item in row]
            for row in lists.values()
        )
        return [[title, "Preferences"], *zip(lists, map(join, cells), strict=True)]

    return layout


def pairs(lists, others, title):
    rows = [
        [a, b, rank] for a, row in lists.items() for b, rank in ranks_in(row).items() or [("", "")]
    ]
    return [
        [title, "Offer" if title == "Élève" else "Élève", "Rank"],
        *random.Random(0).sample(rows, len(rows)),
    ]


def matrix(value, blank, turned=False, heading="{}"):
    def layout(lists, others, title):
        rows = [["", *map(heading.format, others)]]
        rows += [
            [a, *(value(ranks_in(row)[b]) if b in ranks_in(row) else blank for b in others)]
            for a, row in lists.items()
        ]
        return list(zip(*rows, strict=True)) if turned else rows

    return layout


STRICT = {"columns": columns, "bare": lambda *side: columns(*side)[1:], "form": form}
LAYOUTS = STRICT | {
    "semicolons": in_cell("; ".join, lambda tie: f"({'; '.join(tie)})"),
    "arrows": in_cell(" > ".join, " = ".join),
    "brackets": in_cell(lambda row: f"[{','.join(row)}]", lambda tie: f"[{','.join(tie)}]"),
    "pairs": pairs,
    "ranks": matrix(str, "-"),
    "scores": matrix(lambda rank: 1 / rank, 0),
    "turned": matrix(str, "", turned=True),
    "grid": matrix("Choice {}".format, "", heading="Please rank [{}]"),
}


def as_csv(rows):
    stream = io.StringIO()
    csv.writer(stream).writerows(rows)
    return stream.getvalue()


def assert_same(market, oracle):
    for side in ("left", "right"):
        found, expected = (
            {a: ranks_in(row) for a, row in each.items()}
            for each in (market.preferences(side), getattr(oracle, side))
        )
        assert found == expected
        assert market.capacities(side) == getattr(oracle, f"{side}_capacity")


@pytest.mark.parametrize("names", NAMES)
@pytest.mark.parametrize(("left", "right"), list(product(LAYOUTS, repeat=2)))
def test_each_pair_of_layouts_reads_back_equal(left, right, names, write):
    matrices = {"ranks", "scores", "turned", "grid"}
    for seed in range(4):
        oracle = named_oracle(seed, names, 0 if {left, right} & set(STRICT) else 0.25)
        files = [
            write("left.csv", as_csv(LAYOUTS[left](oracle.left, oracle.right, "Élève"))),
            write("right.csv", as_csv(LAYOUTS[right](oracle.right, oracle.left, "Offer"))),
        ]
        # The left file's rows are left agents, unless the names show otherwise.
        unshown = right in {*matrices, "pairs"} or (
            names == "numbers" and len(oracle.left) == len(oracle.right)
        )
        options = {
            "capacities": oracle.right_capacity,
            "orientation": ("columns" if left == "turned" and unshown else None, None),
        }
        try:
            market = allstable.read(*files, **options)
        except InputError as refusal:
            if names != "numbers" or not ({left, right} & matrices) or not refusal.answers:
                raise
            options["layout"] = tuple(
                "matrix" if each in matrices else None for each in (left, right)
            )
            options["orientation"] = tuple(
                "columns" if each == "turned" else "rows" for each in (left, right)
            )
            market = allstable.read(*files, **options)
        assert_same(market, oracle)


@pytest.mark.parametrize("names", NAMES)
@pytest.mark.parametrize("suffix", [".json", ".yaml", ".npz", ".xlsx", ".csv"])
def test_convert_loses_nothing(suffix, names, run, saved):
    for seed in range(12):
        oracle = named_oracle(seed, names, 0.3 * (seed % 4 > 1))
        oracle.left_capacity[NAMES[names][0][0]] = 1 + seed % 2
        second = ["--right-output", "right.csv"] * (suffix == ".csv")
        result = run("convert", saved(market_of(oracle)), "-o", f"out{suffix}", *second)
        assert result.status == 0, result.err
        assert_same(allstable.read(f"out{suffix}", *second[1:]), oracle)


@pytest.mark.parametrize("text_format", ["numbered", "algmatch"])
def test_text_formats_lose_nothing(text_format, run, saved):
    for seed in range(12):
        oracle = named_oracle(seed, "numbers", 0.3 * (seed % 4 > 1))
        hospitals = set(oracle.right_capacity.values()) != {1}
        result = run("convert", saved(market_of(oracle)), "-o", "out.txt", "--format", text_format)
        if hospitals and text_format == "numbered":
            assert (result.status, "would lose the capacities" in result.err) == (2, True)
            continue
        layout = (
            f"algmatch-{'hospitals' if hospitals else 'marriage'}"
            if text_format == "algmatch" and seed % 2
            else None
        )
        assert_same(allstable.read("out.txt", layout=layout), oracle)


def test_data_frames():
    oracle = named_oracle(2, "words", 0)
    header, *rows = columns(oracle.left, oracle.right, "Student")
    scores = pd.DataFrame(
        {b: {a: 1 / rank for a, rank in ranks_in(row).items()} for b, row in oracle.right.items()}
    )
    places = pd.DataFrame(oracle.right_capacity.items(), columns=["Project", "Seats"])
    in_columns = pd.DataFrame(rows, columns=header)
    as_lists = pd.DataFrame({"Student": list(oracle.left), "Ranking": list(oracle.left.values())})
    for left in (in_columns, in_columns.set_index("Student"), in_columns.iloc[::-1], as_lists):
        assert_same(allstable.read(left, scores, capacities=places), oracle)


def mutated(data, chance):
    data = bytearray(data)
    for _ in range(chance.randint(1, 4)):
        at, size = chance.randrange(len(data) + 1), chance.choice([0, 1, 1, 3, 20, 200])
        elsewhere = data[(start := chance.randrange(len(data) + 1)) : start + 30]
        data[at : at + size] = chance.choice(
            [
                b"",
                elsewhere,
                bytes([chance.randrange(256)]),
                *(bytes([c]) for c in b',;\n"[](){}:-.01 '),
                b"1e999",
                b"\n\n",
                "²".encode(),
            ]
        )
    return bytes(data)


def test_damaged_files_give_a_market_or_an_input_error(write):
    cases = json.loads((FIXTURES / "inputs" / "cases.json").read_text("utf-8"))
    groups = [sorted((FIXTURES / "inputs" / name).iterdir()) for name in cases]
    groups += [[path] for path in sorted((FIXTURES / "format-1").glob("market*"))]
    chance, outcomes = random.Random(0), set()
    for files in groups * int(os.environ.get("MUTATIONS", 4)):
        paths = {path.stem: path for path in files}
        victim = chance.choice(files)
        paths[victim.stem] = write(victim.name, mutated(victim.read_bytes(), chance))
        capacities = paths.pop("capacities", None)
        options = chance.choice(
            [{}, {}, {"unknown": "drop"}, {"unlisted": "last"}, {"right_order": "lottery"}]
        )
        sides = [*paths.values()][: 1 if "right_order" in options else 2]
        try:
            market = allstable.read(*sides, capacities=capacities, **options)
        except InputError:
            outcomes.add("refused")
        else:
            assert market.is_stable(market.lattice().top)
            outcomes.add("read")
    assert outcomes == {"refused", "read"}
