"""Numbers for distinct texts, in order of first appearance."""

import numpy as np

from allstable.support.arrays import Array, run_starts


class Vocabulary:
    """Looks a whole batch up by sorted hashes. A dict of half a million names waits for memory at
    each of ten million cells, which takes several times as long."""

    def __init__(self) -> None:
        self.words: Array = np.zeros(0, object)
        self._hashes = np.array([np.iinfo(np.int64).max])  # rising, with an end mark
        self._numbers = np.array([-1], np.int32)
        self._colliding: dict[str, int] = {}

    def numbers(self, batch: list[str]) -> Array:
        texts = np.fromiter(batch, object, len(batch))
        hashes = np.fromiter(map(hash, batch), np.int64, len(batch)) >> 1
        order = np.argsort(hashes)
        opens = run_starts(hashes[order])
        unique = hashes[order[opens]]
        first = np.minimum.reduceat(order, np.flatnonzero(opens))
        slot = np.searchsorted(self._hashes, unique)
        number, new = self._numbers[slot], np.flatnonzero(self._hashes[slot] != unique)
        by_appearance = new[np.argsort(first[new])]
        number[by_appearance] = self._add(texts[first[by_appearance]])
        self._hashes = np.insert(self._hashes, slot[new], unique[new])
        self._numbers = np.insert(self._numbers, slot[new], number[new])

        found = np.empty(len(batch), np.int32)
        found[order] = number[np.cumsum(opens) - 1]
        for cell in np.flatnonzero(self.words[found] != texts).tolist():
            if batch[cell] not in self._colliding:
                self._colliding[batch[cell]] = int(self._add(texts[cell : cell + 1])[0])
            found[cell] = self._colliding[batch[cell]]
        return found

    def _add(self, texts: Array) -> Array:
        if len(texts):
            self.words = np.concatenate([self.words, texts])
        return np.arange(len(self.words) - len(texts), len(self.words))
