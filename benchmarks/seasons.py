"""A season's rules and an amendment, against the plain allocation of 100,000 applicants."""

import csv
import random
import statistics
import subprocess
import sys
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from allstable import Market, allocate, amend, generate
from benchmarks.timing import ratio, seconds

PUPILS, WITHDRAWN, PAIRS = 100_000, 100, 1_000


def main():
    warnings.simplefilter("ignore")
    market, chance = generate.school_choice(PUPILS), random.Random(0)
    lists = {f"P{a}": [f"S{b}" for b in own] for a, own in market.preferences().items()}
    places = {f"S{b}": most for b, most in market.capacities().items()}
    year = {pupil: chance.randint(7, 10) for pupil in lists}
    first_year = {school: chance.choice([7, 7, 8, 9]) for school in places}
    picked = chance.sample(list(lists), WITHDRAWN + 2 * PAIRS)
    closed, *schools = places
    for_all = [school for school in schools if first_year[school] == 7]
    season = {
        "withdrawn": picked[:WITHDRAWN],
        "cancelled": [closed],
        "fixed": [(it, for_all[at % len(for_all)]) for at, it in enumerate(picked[-PAIRS:])],
        "barred": [(pupil, lists[pupil][0]) for pupil in picked[WITHDRAWN:-PAIRS]],
    }
    in_memory(lists, places, season, year, first_year)
    by_commands(lists, places, season, year, first_year)


def in_memory(lists, places, season, year, first_year):
    groups = {first: [it for it in lists if year[it] >= first] for first in (8, 9)}
    open_to = {school: [first] for school, first in first_year.items() if first > 7}

    def market(**rules):
        return Market(lists, right_capacity=places, seed=1, **rules)

    published, first = allocate(market()), seconds(lambda: allocate(market()), runs=3)
    ruled = seconds(
        lambda: allocate(market(groups=groups, open_to=open_to, **season), fill=True), runs=3
    )
    ratio("Every rule of a season and filling, from lists", ruled, first, "no rules", at_most=1.5)
    later = seconds(lambda: amend(market(withdrawn=season["withdrawn"]), published), runs=3)
    ratio("Amending after 100 withdrawals, from lists", later, first, "allocating", at_most=2)


def by_commands(lists, places, season, year, first_year):
    choices = (f"Choice {at + 1}" for at in range(max(map(len, lists.values()))))
    tables = {
        "pupils": [
            ("Pupil", "Class", *choices),
            *((it, f"{year[it]}a", *lists[it]) for it in lists),
        ],
        "schools": [
            ("School", "Places", "Years"),
            *((it, places[it], f"{first_year[it]}-10") for it in places),
        ],
        "roster": [("Pupil", "Class"), *((it, f"{year[it]}a") for it in lists), ("Late", "7a")],
        "gone": [("Pupil",), *zip(season["withdrawn"], strict=True)],
        **{kind: [("Pupil", "School"), *season[kind]] for kind in ("fixed", "barred")},
    }
    plain = "match pupils.csv schools.csv --seed 1 -o"
    commands = [
        f"{plain} first.zip",
        "amend first.zip --withdraw gone.csv -o second.zip",
        f"{plain} ruled.zip --roster roster.csv --open-to Years Class --fixed fixed.csv --fill"
        f" --barred barred.csv --withdraw gone.csv --cancel {season['cancelled'][0]}",
    ]
    with TemporaryDirectory() as folder:
        for name, rows in tables.items():
            with Path(folder, f"{name}.csv").open("w", newline="") as file:
                csv.writer(file).writerows(rows)

        def timed(command):
            began, words = perf_counter(), [sys.executable, "-m", "allstable", *command.split()]
            subprocess.run(words, cwd=folder, check=True, capture_output=True)
            return perf_counter() - began

        _, *rounds = ([timed(each) for each in commands] for _ in range(4))
    first, later, ruled = map(statistics.median, zip(*rounds, strict=True))
    ratio("Every rule, a roster and filling, from files", ruled, first, "no rules", at_most=1.5)
    ratio("Amending after 100 withdrawals, by command", later, first, "allocating", at_most=2)
