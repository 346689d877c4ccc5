"""Random markets, written in each layout, come back equal."""

import csv
import io
import os
import random
from itertools import product

import pandas as pd
import pytest

import allstable
from allstable import InputError
from tests.io.named_markets import NAMES, assert_same, named_oracle
from tests.oracle import ranks_in

pytestmark = pytest.mark.filterwarnings("ignore::allstable.AllstableWarning")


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


@pytest.mark.parametrize(
    ("left", "right", "names"),
    list(product(LAYOUTS, LAYOUTS, NAMES))[:: 1 if os.environ.get("LAYOUTS") else len(NAMES) + 1],
)
def test_each_pair_of_layouts_reads_back_equal(left, right, names, write):
    matrices = {"ranks", "scores", "turned", "grid"}
    for seed in range(first := len(left + right) % 4, first + int(os.environ.get("LAYOUTS", 1))):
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
