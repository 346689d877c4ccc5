"""Applicants with ten choices each and their programmes' lists, with choices in columns."""

import csv
from pathlib import Path
from tempfile import TemporaryDirectory

import allstable
from benchmarks.timing import ratio, seconds


def saved(applicants, folder):
    market = allstable.generate.school_choice(applicants, choices=10)
    labels = {"left": "Applicant {}".format, "right": "Programme {}".format}
    for side, other in (("left", "right"), ("right", "left")):
        lists = market.preferences(side)
        with (folder / f"{side}.csv").open("w", newline="") as file:
            writer, longest = csv.writer(file), max(map(len, lists.values()))
            writer.writerow(["Name", *(f"Choice {i + 1}" for i in range(longest))])
            writer.writerows(
                [labels[side](a), *map(labels[other], row)] for a, row in lists.items()
            )
    return folder / "left.csv", folder / "right.csv"


def split(paths):
    for path in paths:
        with path.open(newline="") as file:
            for _ in csv.reader(file):
                pass


def main():
    with TemporaryDirectory() as folder:
        paths = saved(50_000, Path(folder))
        small = seconds(lambda: allstable.read(*paths, capacities=100))
        ratio(
            "Reading 50,000 applicants",
            small,
            seconds(lambda: split(paths)),
            "`csv.reader`",
            at_most=15,
        )
        saved(500_000, Path(folder))
        large = seconds(lambda: allstable.read(*paths, capacities=100), runs=3)
        ratio("Reading 500,000", large, small, "the 50,000", at_most=13)
