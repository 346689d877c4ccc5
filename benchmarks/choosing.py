"""Counting, sampling and optimising, each time on a lattice that has cached nothing."""

import numpy as np

from allstable import generate
from benchmarks.building import builder
from benchmarks.timing import ratio, row, seconds, uniform_tables


def on_irving_leather(n, work, runs=3):
    return seconds(work, lambda: generate.irving_leather(n).lattice(), runs)


def main():
    build = builder(uniform_tables(5000))
    building = seconds(build)
    for objective in ("egalitarian", "min-regret", "rank-maximal", "generous"):
        time = seconds(lambda lattice, name=objective: lattice.best(name), build)
        ratio(f"`{objective}`, n = 5,000", time, building, "building its lattice", at_most=3)

    counting = {}
    for n, target in ((64, 1), (128, 1), (256, 10)):
        counting[n] = on_irving_leather(n, lambda lattice: lattice.count(), 1 if n == 256 else 3)
        row(f"`count`, Irving–Leather {n}", counting[n], "s", at_most=target)
    chances = on_irving_leather(64, lambda lattice: lattice.probabilities())
    ratio("`probabilities`, Irving–Leather 64", chances, counting[64], "its count", at_most=5)
    row(
        "1,000 samples of it",
        on_irving_leather(64, lambda lattice: lattice.sample(1000)),
        "s",
        at_most=2,
    )
    weights = np.random.default_rng(0).random((256, 256))
    cheapest = on_irving_leather(256, lambda lattice: lattice.cheapest(weights))
    row("`cheapest` with random floats, Irving–Leather 256", cheapest, "s", at_most=1)
    row(
        "`min-regret` of it",
        on_irving_leather(256, lambda lattice: lattice.best("min-regret")),
        "s",
        at_most=1,
    )
