"""The chance that a random group has a stable pairing, beside the chances that Mertens published.

python examples/solvable_groups.py [GROUPS] [LARGEST]
"""

import sys

import numpy as np

from allstable import Roommates

# From Stephan Mertens's work on random stable roommates: exact up to 6, and then simulated.
PUBLISHED = {
    4: 26 / 27,
    6: 181431847 / 194400000,
    8: 0.91005,
    10: 0.89125,
    32: 0.78154,
    128: 0.60986,
    1024: 0.38270,
}


def main(groups=2000, largest=1024):
    chance = np.random.default_rng(0)
    print(f"{'members':>7} {'found':>7} {'published':>10} {'standard errors apart':>22}")
    for n, published in PUBLISHED.items():
        if n <= largest:
            others = (np.arange(n)[:, None] + np.arange(1, n)) % n
            drawn = (Roommates(chance.permuted(others, axis=1)) for _ in range(groups))
            found = sum(not group.odd_cycles for group in drawn) / groups
            apart = (found - published) / (published * (1 - published) / groups) ** 0.5
            print(f"{n:7} {found:7.3f} {published:10.3f} {apart:22.1f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
