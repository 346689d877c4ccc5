"""Means over uniform random markets, beside those that Cooper and Manlove published.

Usage: python published_means.py [MARKETS]
"""

import sys

import allstable

PUBLISHED = {
    100: {"rotations": 22.4, "matchings": 54.2, "egalitarian": 1947.0, "sex-equal": 33.2},
    1000: {"rotations": 157.6, "matchings": 1115.2, "egalitarian": 62875.9, "sex-equal": 269.4},
}


def egalitarian_cost(lattice):
    best = lattice.best("egalitarian")
    return best.left_cost + best.right_cost


def sex_equal_gap(lattice):
    best = lattice.best("sex-equal")
    return abs(best.left_cost - best.right_cost)


result = allstable.simulate(
    "uniform",
    n=list(PUBLISHED),
    markets=int(sys.argv[1]) if len(sys.argv) > 1 else 1000,
    measures={"egalitarian": egalitarian_cost, "sex-equal": sex_equal_gap},
)
print(f"{'n':>5} {'':12} {'published':>10} {'here':>10} {'error':>7} {'errors apart':>13}")
for point in result.summary:
    for name, published in PUBLISHED[point["n"]].items():
        mean, error = point[name], point[f"{name}_se"]
        apart = (mean - published) / error
        print(f"{point['n']:5} {name:12} {published:10.1f} {mean:10.1f} {error:7.1f} {apart:13.1f}")
