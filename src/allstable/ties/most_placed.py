"""The stable matching with the most pairs, and then the best for a goal, over all tie-breakings.

Where one side is indifferent this is a flow. Otherwise it is NP-hard, and each stage of the search
starts from the best so far. Effort is counted in work, never on the clock, so a result repeats.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from allstable.arrays import Array, Mask
from allstable.ties.annealing import anneal
from allstable.ties.coins import make_coins
from allstable.ties.cutoffs import descent
from allstable.ties.flows import ARCS_PER_SECOND, Flows
from allstable.ties.goals import Goal
from allstable.ties.local_search import wander
from allstable.ties.lottery import Seed
from allstable.ties.network import Network
from allstable.ties.proof import Proof

# The work of a second, while the market fits in the processor's caches.
_WANDERING_PER_SECOND = 330_000_000
_ANNEALING_PER_SECOND = 250_000_000
_MOST_PAIRS_TO_PROVE = 2_000
_ABOVE_ANY_COST = 2**27


class Found(NamedTuple):
    matched: Mask
    bound: int  # on the number of pairs
    goal_proved: bool


def best_flow(network: Network, goal: Goal) -> Found | None:
    """The best of all matchings, if it is stable, as it is where one side ranks all alike."""
    matched = goal.pursue(Flows(network, np.zeros(network.pairs, bool)))
    return None if len(network.blocking(matched)) else Found(matched, int(matched.sum()), True)


def search(network: Network, start: Mask, goal: Goal, seed: Seed, effort: float) -> Found:
    """A stable matching at least as good as this one, after about `effort` seconds at the most."""
    return _Search(network, start, goal, seed, effort).run()


class _Search:
    def __init__(self, network: Network, start: Mask, goal: Goal, seed: Seed, effort: float):
        self._network, self._goal, self._coins = network, goal, make_coins(seed)
        self._best, self._effort = start, effort
        self._relaxation = Flows(network, start)
        self._relaxation.place_most()
        self._bound = int(self._relaxation.matched.sum())
        self._slowness = 1 + math.log2(1 + network.pairs / 30_000) / 2  # from cache misses

    def run(self) -> Found:
        pairs, whole = self._network.pairs, self._effort
        is_small = pairs <= _MOST_PAIRS_TO_PROVE
        self._descend(self._best)
        self._effort -= whole - self._effort  # the last descent will take about as long
        for_proof = self._effort * (1 - (pairs / _MOST_PAIRS_TO_PROVE) ** 2 / 2) if is_small else 0
        self._effort -= for_proof
        if self._network.has_single_places:
            self._wander(1 / 5)
            self._anneal_to_place(2 / 3)
            self._anneal_for_goal()
        else:
            self._wander(1)
        goal_proved = self._is_ideal()
        if for_proof > 0 and not goal_proved:
            proof = Proof(self._network, self._best, self._bound, for_proof + self._effort)
            self._descend(self._goal.pursue(proof))
            self._bound, goal_proved = proof.bound, proof.holds or self._is_ideal()
        return Found(self._best, self._bound, goal_proved)

    @cached_property
    def _ideal(self) -> tuple[int, ...]:
        """The value of the best matching, stable or not."""
        value = self._goal.value(self._goal.pursue(self._relaxation))
        self._effort -= self._relaxation.work / ARCS_PER_SECOND
        return value

    def _is_ideal(self) -> bool:
        return self._places_most() and self._goal.value(self._best) == self._ideal

    def _places_most(self) -> bool:
        return int(self._best.sum()) == self._bound

    def _descend(self, matched: Mask) -> None:
        """The goal `left` promises that no improvement is left, so it goes on beyond the effort."""
        for better, work in descent(self._network, matched, self._goal):
            self._best = min(self._best, better, key=self._goal.key)
            self._effort -= work / ARCS_PER_SECOND
            if self._effort < 0 and self._goal.name != "left":
                return

    def _wander(self, share: float) -> None:
        if self._effort > 0 and not self._places_most():
            rate = _WANDERING_PER_SECOND / self._slowness
            work = share * self._effort * rate
            matched, work = wander(self._network, self._best, work, self._bound, self._coins)
            self._effort -= work / rate
            if matched.sum() > self._best.sum():
                self._descend(matched)

    def _anneal_to_place(self, share: float) -> None:
        if self._effort > 0 and not self._places_most():
            for matched in self._annealed(np.zeros(self._network.pairs, np.int64), 1, 1, share):
                if matched.sum() == self._bound:
                    break
            self._descend_if_new(matched)

    def _anneal_for_goal(self) -> None:
        """A goal that is no sum gets several rounds, each with costs made for the best so far."""
        for rounds_left in range(1 if self._goal.is_sum else 4, 0, -1):
            if self._is_ideal() or self._effort <= 0:
                return
            cost = self._goal.guide(self._best)
            scale = 2 * max(1.0, float(cost.std()))
            for matched in self._annealed(cost, _ABOVE_ANY_COST, scale, 1 / rounds_left):
                if self._places_most() and self._goal.value(matched) == self._ideal:
                    break
            self._descend_if_new(matched)

    def _annealed(self, cost: Array, unplaced: int, scale: float, share: float) -> Iterator[Mask]:
        """The less work there is for each pair, the cooler the start."""
        network, rate = self._network, _ANNEALING_PER_SECOND / self._slowness
        work = share * self._effort * rate
        heat = scale * min(0.4, max(0.1, 0.12 * math.log10(work / network.pairs / 300)))
        walk = anneal(network, self._best, cost, unplaced, (heat, 0.1), work, self._coins)
        for matched, spent in walk:
            self._effort -= spent / rate
            yield matched

    def _descend_if_new(self, matched: Mask) -> None:
        if matched is not self._best:
            self._descend(matched)
