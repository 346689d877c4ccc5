"""Markov chains over closed sets, 62 at a time: chain c is bit c of every node's word.

A sweep visits each node and, where the set stays closed either way, lets a fair coin decide it.
That keeps the uniform distribution, and keeps one set inside another when both see the same coins.
"""

import numpy as np

from allstable.poset.dag import WORD, Dag, opposite
from allstable.support.arrays import Array, Mask
from allstable.support.clock import Clock
from allstable.support.kernels import searching_kernel

FULL = (1 << WORD) - 1
_COINS_PER_SLICE = 1 << 18


class Chains:
    def __init__(self, dag: Dag, clock: Clock) -> None:
        self._dag, self._successors, self._clock = dag, opposite(dag), clock

    def run(self, sweeps: int, coins: np.random.Generator, *states: Array) -> None:
        """Advance each array of words, all with the same coins."""
        per_slice = max(1, _COINS_PER_SLICE // self._dag.size)
        for done in range(0, sweeps, per_slice):
            self._clock.check()
            flips = coins.integers(FULL + 1, size=min(per_slice, sweeps - done) * self._dag.size)
            for words in states:
                _sweep(self._dag, self._successors, flips, words)

    def from_the_past(self, seed: int, most_sweeps: float) -> list[Mask] | None:
        """62 exactly uniform closed sets (Propp and Wilson), unless that takes more sweeps.

        Start the empty and the full set ever longer ago. Once they agree now, every start would.
        """
        ages = 1
        while 2**ages <= most_sweeps:
            low, high = np.zeros(self._dag.size, np.int64), np.full(self._dag.size, FULL)
            for age in reversed(range(ages)):
                self.run(2**age, np.random.default_rng([seed, age]), low, high)
            if np.array_equal(low, high):
                return [low >> chain & 1 == 1 for chain in range(WORD)]
            ages += 1
        return None


def mixed_start(size: int) -> Array:
    """Half the chains at the empty set and half at the full one."""
    return np.full(size, FULL >> WORD // 2)


def usual_nodes(dag: Dag) -> Mask:
    """A quick guess at the closed set of the nodes that most closed sets hold."""
    words = mixed_start(dag.size)
    sweeps = min(1_000, 1 + 20_000_000 // (dag.size + len(dag.before)))
    Chains(dag, Clock()).run(sweeps, np.random.default_rng(0), words)
    usual: Mask = np.bitwise_count(words) > WORD // 2
    return usual


@searching_kernel
def _sweep(dag: Dag, successors: Dag, flips: Array, words: Array) -> None:
    for first in range(0, len(flips), len(words)):
        for node in range(len(words)):
            word = flips[first + node]
            for edge in range(dag.start[node], dag.start[node + 1]):
                word &= words[dag.before[edge]]
            for edge in range(successors.start[node], successors.start[node + 1]):
                word |= words[successors.before[edge]]
            words[node] = word
