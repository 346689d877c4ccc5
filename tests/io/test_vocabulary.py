import random

import pytest

from allstable.io.sources import vocabulary


@pytest.mark.parametrize("hashing", [hash, len], ids=["real hashes", "colliding hashes"])
def test_each_distinct_text_gets_one_number(hashing, monkeypatch):
    monkeypatch.setattr(vocabulary, "hash", hashing, raising=False)
    known, chance = vocabulary.Vocabulary(), random.Random(0)
    for size in (0, 1, 50, 0, 400):
        batch = [str(chance.randrange(300)) for _ in range(size)]
        numbers = known.numbers(batch)
        assert known.words[numbers].tolist() == batch
        assert len(set(known.words)) == len(known.words)
