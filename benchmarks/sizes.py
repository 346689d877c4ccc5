"""Small markets, one at a time and many at once, and the ways in other than arrays."""

import os
import statistics
import subprocess
import sys

import numpy as np

from allstable import Market, batch_statistics, simulate
from benchmarks.release import last_release
from benchmarks.timing import duration, peak_bytes, ratio, row, seconds, uniform_tables

# Each line that it reads makes it time one round, so that two releases can take turns.
_IN_A_PROCESS = """
import sys
from allstable import Market
from benchmarks.timing import seconds, uniform_tables
for line in sys.stdin:
    tables = uniform_tables(int(line))
    print(seconds(lambda: Market.from_arrays(*tables).lattice(), runs=31), flush=True)
"""


def main():
    batches()
    simulations()
    against_the_last_release()
    scores()
    dicts()
    by_size()


def stack(markets, n):
    """A function that shuffles both sides' lists."""
    chance, rows = np.random.default_rng(0), np.tile(np.arange(n, dtype=np.int32), (markets, n, 1))
    return lambda: (chance.permuted(rows, axis=2), chance.permuted(rows, axis=2))


def batches():
    for markets, n, target in ((100_000, 10, 0.5), (2_000, 100, 0.15)):
        sides = (shuffle := stack(markets, n))()
        taken = seconds(lambda sides=sides: batch_statistics(*sides))
        work = f"`batch_statistics`, {markets:,} markets of n = {n}"
        ratio(work, taken, seconds(shuffle, runs=3), "the shuffle", at_most=target)


def simulations():
    for markets, n, target in ((10_000, 10, 3), (1_000, 100, 1.5)):

        def generated(markets=markets, n=n):
            rows = np.tile(np.arange(n, dtype=np.int32), (n, 1))
            for seed in range(markets):
                chance = np.random.default_rng(seed)
                chance.permuted(rows, axis=1), chance.permuted(rows, axis=1)

        taken = seconds(lambda m=markets, n=n: simulate("uniform", n=n, markets=m, workers=1))
        work = f"`simulate`, one worker, {markets:,} markets of n = {n}"
        ratio(work, taken, seconds(generated), "generating them", at_most=target)


def against_the_last_release():
    def process(**environment):
        return subprocess.Popen(
            [sys.executable, "-c", _IN_A_PROCESS],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=os.environ | environment,
        )  # fmt: skip

    def timed(process, n):
        print(n, file=process.stdin, flush=True)
        return float(process.stdout.readline())

    with last_release() as source, process() as new, process(PYTHONPATH=source) as old:
        for n in (10, 100, 1_000, 3_000):
            rounds = [(timed(new, n), timed(old, n)) for _ in range(7)]
            ours, theirs = map(statistics.median, zip(*rounds, strict=True))
            ratio(f"Arrays to lattice, n = {n:,}", ours, theirs, "the last release", at_most=1.1)


def scores():
    tables = np.random.default_rng(0).random((2, 3_000, 3_000))
    taken = seconds(lambda: Market.from_scores(*tables), runs=3)
    sort = seconds(lambda: [np.argsort(table, axis=1) for table in tables], runs=3)
    ratio("`from_scores`, 3,000 × 3,000 floats", taken, sort, "`argsort` of both", at_most=2)
    memory = peak_bytes(lambda: Market.from_scores(*tables)) / tables.nbytes
    row("Its memory beyond the input", memory, "× the input", at_most=1)


def dicts():
    names = [[f"{side} {number}" for number in range(1_000)] for side in ("left", "right")]
    sides = [
        {own: [others[at] for at in choices] for own, choices in zip(owners, table, strict=True)}
        for owners, others, table in zip(names, names[::-1], uniform_tables(1_000), strict=True)
    ]
    indices = [{name: at for at, name in enumerate(side)} for side in names[::-1]]

    def looked_up():
        pairs = zip(sides, indices, strict=True)
        return [
            [list(map(index.__getitem__, own)) for own in side.values()] for side, index in pairs
        ]

    taken = seconds(lambda: Market(*sides))
    work = "`Market` from dicts of strings, n = 1,000"
    ratio(work, taken, seconds(looked_up), "looking each name up", at_most=1.5)


def by_size():
    for n in (10, 30, 100, 300, 1_000, 5_000):
        markets = max(2, 40_000_000 // (n * n + 300))
        sides = stack(markets, n)()
        alone = seconds(lambda sides=sides: Market.from_arrays(sides[0][0], sides[1][0]).lattice())
        each = seconds(lambda sides=sides: batch_statistics(*sides), runs=3) / markets
        print(
            f"| A market of n = {n:,} | {duration(alone)} alone; {duration(each)} in a batch, or"
            f" {1 / each:,.0f} a second | |",
            flush=True,
        )
