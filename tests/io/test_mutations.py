"""Files damaged at random are refused or read, and never cause a fault."""

import json
import os
import random

import pytest

import allstable
from allstable import InputError
from tests.markets import FIXTURES

pytestmark = pytest.mark.filterwarnings("ignore::allstable.AllstableWarning")


def mutated(data, chance):
    data = bytearray(data)
    for _ in range(chance.randint(1, 4)):
        at, size = chance.randrange(len(data) + 1), chance.choice([0, 1, 1, 3, 20, 200])
        elsewhere = data[(start := chance.randrange(len(data) + 1)) : start + 30]
        data[at : at + size] = chance.choice(
            [
                b"",
                elsewhere,
                bytes([chance.randrange(256)]),
                *(bytes([c]) for c in b',;\n"[](){}:-.01 '),
                b"1e999",
                b"\n\n",
                "²".encode(),
            ]
        )
    return bytes(data)


def test_damaged_files_give_a_market_or_an_input_error(write):
    cases = json.loads((FIXTURES / "inputs" / "cases.json").read_text("utf-8"))
    groups = [sorted((FIXTURES / "inputs" / name).iterdir()) for name in cases]
    groups += [[path] for path in sorted((FIXTURES / "format-1").glob("market*"))]
    chance, outcomes = random.Random(0), set()
    for files in groups * int(os.environ.get("MUTATIONS", 1)):
        paths = {path.stem: path for path in files}
        victim = chance.choice(files)
        paths[victim.stem] = write(victim.name, mutated(victim.read_bytes(), chance))
        capacities = paths.pop("capacities", None)
        options = chance.choice(
            [{}, {}, {"unknown": "drop"}, {"unlisted": "last"}, {"right_order": "lottery"}]
        )
        sides = [*paths.values()][: 1 if "right_order" in options else 2]
        try:
            market = allstable.read(*sides, capacities=capacities, **options)
        except InputError:
            outcomes.add("refused")
        else:
            assert market.is_stable(market.lattice().top)
            outcomes.add("read")
    assert outcomes == {"refused", "read"}
