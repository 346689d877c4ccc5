"""One group: a pairing, a count, and the fewest blocking pairs. `peers` has the other packages."""

import statistics
from itertools import count, islice
from time import perf_counter

import numpy as np

from allstable import Market, Roommates, generate
from benchmarks.timing import ratio, row, seconds, uniform_tables


def random_group(n, seed=0):
    others = (np.arange(n)[:, None] + np.arange(1, n)) % n
    return np.random.default_rng(seed).permuted(others.astype(np.int32), axis=1)


def first_pairing(lists):
    return next(iter(Roommates(lists)), None)


def with_many_pairings():
    """Irving and Leather's market of 50, with each member's own side at random below the other."""
    market, lists = generate.irving_leather(50), []
    for side, own in (("left", 0), ("right", 50)):
        others = np.array(list(market.preferences(side).values())) + 50 - own
        lists.append(np.hstack([others, random_group(50, own) + own]))
    return np.vstack(lists)


def main():
    tables, verdicts = uniform_tables(5_000), {}
    for lists in (random_group(5_000, seed) for seed in count()):
        verdicts.setdefault(
            "the proof of none" if Roommates(lists).odd_cycles else "one pairing", lists
        )
        if len(verdicts) == 2:
            break
    two_sided = seconds(lambda: Market.from_arrays(*tables).lattice())
    for what, lists in sorted(verdicts.items()):
        taken = seconds(lambda lists=lists: first_pairing(lists))
        ratio(f"Roommates, n = 5,000, {what}", taken, two_sided, "a two-sided lattice", at_most=1.5)

    pairings = Roommates(many := with_many_pairings()).count()
    assert pairings == generate.irving_leather(50).lattice().count()
    taken = seconds(lambda: Roommates(many).count())
    row(f"Counting {pairings:.1e} stable pairings of 100 members", taken, "s", at_most=1)

    for n in (128, 1_000):
        groups, times = (Roommates(random_group(n, seed)) for seed in count()), []
        for group in islice((each for each in groups if each.odd_cycles), 20):
            began = perf_counter()
            group.fewest_blocking(time_limit=120)
            times.append(perf_counter() - began)
        work = f"The fewest blocking pairs, proved, median of 20 groups of {n:,} with no pairing"
        row(work, statistics.median(times), "s", detail=f"at worst {max(times):.2g} s")
