"""From arrays to the lattice, and listing it."""

import numpy as np

from allstable import Market, generate
from benchmarks.timing import peak_bytes, ratio, row, seconds, uniform_tables


def arrays_of(market):
    """As a user would hold it: a table where lists are equally long, and else an array for each."""
    sides = []
    for side in (market._profile.left, market._profile.right):
        choices, lengths = side.lists.choices.astype(np.int32), np.diff(side.lists.start)
        even = len(set(lengths.tolist())) == 1
        sides.append(
            choices.reshape(len(lengths), -1) if even else np.split(choices, side.lists.start[1:-1])
        )
    return sides, market._profile.right.capacity


def builder(sides, capacity=1):
    return lambda: Market.from_arrays(*sides, right_capacity=capacity).lattice()


def main():
    tables = uniform_tables(5000)
    copies, build = [table.copy() for table in tables], builder(tables)
    assert (len(build().rotations), build().count()) == (507, 9598)
    copy = seconds(lambda: list(map(np.copyto, copies, tables)), runs=15)
    ratio(
        "Arrays to lattice, n = 5,000",
        seconds(build, runs=15),
        copy,
        "a copy of the input",
        at_most=4,
    )
    row(
        "Its memory beyond the input",
        peak_bytes(build) / sum(t.nbytes for t in tables),
        "× the input",
        at_most=1,
    )
    listing = seconds(
        lambda lattice: lattice.to_array(), lambda: generate.irving_leather(16).lattice()
    )
    ratio("`to_array`, Irving–Leather 16", listing, copy, "that copy", at_most=1)

    for family in ("identical", "cyclic", "irving-leather"):
        small, large = (
            seconds(builder(*arrays_of(generate.FAMILIES[family](n))), runs=11)
            for n in (1024, 2048)
        )
        ratio(f"Arrays to lattice, {family}, n = 2,048", large, small, "n = 1,024", at_most=6)

    tenth, (sides, capacity) = (arrays_of(generate.school_choice(n)) for n in (50_000, 500_000))
    national = seconds(builder(sides, capacity))
    sort = seconds(lambda: np.argsort(sides[0].ravel(), kind="stable"), runs=3)
    ratio(
        "School choice, 500,000 × 12, 5,000 schools", national, sort, "a stable argsort", at_most=1
    )
    ratio("Its growth", national, seconds(builder(*tenth), runs=15), "a tenth of it", at_most=12)
    row(
        "Its memory beyond the input",
        peak_bytes(builder(sides, capacity)) / 1e6,
        "MB",
        at_most=1000,
    )
