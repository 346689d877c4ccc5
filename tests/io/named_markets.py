"""Random markets with the kinds of names that files have."""

from tests.markets import random_oracle
from tests.oracle import Oracle, ranks_in

NAMES = {
    "words": (
        ["Zoë", "NA", "None", "O'Neil, Pat", "李明", "=1+1", "Ann (she)"],
        ["Art", "Law, Applied", "Café", "R&D", "Lab 2", "Ωmega", "007"],
    ),
    "codes": ([f"s{i}" for i in range(1, 8)], [f"Project {i}" for i in range(1, 8)]),
    "numbers": ([str(i) for i in range(1, 8)], [str(i) for i in range(1, 8)]),
}


def named_oracle(seed, names, ties):
    oracle = random_oracle(["many-to-one", "one-to-one"][seed % 3 == 0], seed, ties)
    new = {
        f"{side}{i}": name
        for side, each in zip("ax", NAMES[names], strict=True)
        for i, name in enumerate(each)
    }

    def renamed(item):
        return [renamed(each) for each in item] if isinstance(item, list) else new.get(item, item)

    return Oracle(
        *(
            {new[a]: renamed(value) for a, value in part.items()}
            for part in (oracle.left, oracle.right, oracle.left_capacity, oracle.right_capacity)
        )
    )


def assert_same(market, oracle):
    for side in ("left", "right"):
        found, expected = (
            {a: ranks_in(row) for a, row in each.items()}
            for each in (market.preferences(side), getattr(oracle, side))
        )
        assert found == expected
        assert market.capacities(side) == getattr(oracle, f"{side}_capacity")
