"""Random markets for the tests of tie-breaking."""

import random

from tests.oracle import Oracle


def short_lists(seed, lefts=6, rights=5, most=2):
    """Short lists with many ties, in which the tie-breaking decides how many are placed."""
    chance = random.Random(seed)
    pairs = [
        (a, b) for a in range(lefts) for b in chance.sample(range(rights), chance.randint(1, 3))
    ]

    def tiers(names):
        level = {name: chance.randrange(2) for name in names}
        return [
            tie
            for tie in ([name for name in names if level[name] == each] for each in (0, 1))
            if tie
        ]

    return Oracle(
        {a: tiers([b for x, b in pairs if x == a]) for a in range(lefts)},
        {b: tiers([a for a, y in pairs if y == b]) for b in range(rights)},
        *(
            {i: chance.choice([1, 1, 1, most, seed % 2]) for i in range(size)}
            for size in (lefts, rights)
        ),
    )
