"""The stable matching with the most pairs, and then the best for a goal, over all tie-breakings.

Where one side is indifferent this is a flow. Otherwise it is NP-hard, and each stage of the search
starts from the best so far. Effort is counted in work, never on the clock, so a result repeats.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from allstable.support.arrays import Mask
from allstable.ties.annealing import Energy, anneal
from allstable.ties.coins import make_coins
from allstable.ties.cutoffs import descent
from allstable.ties.flows import ARCS_PER_SECOND, Flows
from allstable.ties.goals import Goal
from allstable.ties.local_search import wander
from allstable.ties.lottery import Seed
from allstable.ties.network import Network
from allstable.ties.proof import Program, require_stability

# The work of a second, while the market fits in the processor's caches.
_WANDERING_PER_SECOND = 330_000_000
_ANNEALING_PER_SECOND = 250_000_000
_DESCENT_ROUNDS = 4  # what a descent is expected to take
_LONGEST_RUN = 6e-4  # seconds for each pair; after that a fresh start does better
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

    def run(self) -> Found:
        network, left = self._network, Goal(self._network, "left")
        one_flow = network.pairs * network.slowness / ARCS_PER_SECOND
        effort = self._effort = max(0, self._effort - 2 * one_flow)  # setting up took about that
        for_descent = min(effort / 2, _DESCENT_ROUNDS * one_flow)
        if for_descent < effort / 10:  # it is cheap, and often all that is needed
            self._descend(self._best, left)
        share = (network.pairs / _MOST_PAIRS_TO_PROVE) ** 2
        for_proof = effort * (1 - share / 2) if share <= 1 else 0
        self._effort -= for_proof
        self._place_most(max(0, self._effort - for_descent))
        self._descend(self._best, left)  # whatever the goal, this is the quickest to place more
        if self._goal.name != "left":
            self._descend(self._best, self._goal)
        if network.has_single_places:
            self._anneal_for_goal()
        if for_proof == 0 or self._is_ideal():
            return Found(self._best, self._bound, self._is_ideal())
        proof = Program(self._best, self._bound, for_proof + max(0, self._effort))
        require_stability(proof, network)
        self._descend(self._goal.pursue(proof), self._goal)
        self._bound = proof.bound
        return Found(self._best, self._bound, proof.holds or self._is_ideal())

    def _place_most(self, effort: float) -> None:
        """Wander for as long as that gains, and then anneal, which needs left capacities of 1."""
        if not self._network.has_single_places:
            self._wander(effort)
            return
        for_goal = self._effort - 0.8 * effort
        for _ in range(6):
            if not self._wander(effort / 10):
                break
        # Cheap breaches let the walk cross between stable matchings without losing a pair.
        energy = Energy(np.zeros(self._network.pairs, np.int64), 4, 1, hot=0.35, cold=0.15)
        runs = 1 + int((self._effort - for_goal) / (_LONGEST_RUN * max(self._network.pairs, 2_000)))
        start, each = self._best, (self._effort - for_goal) / runs
        for _ in range(runs if each > 0 and not self._places_most() else 0):
            for matched in self._annealed(start, energy, each):
                self._best = max(self._best, matched, key=np.count_nonzero)
                if self._places_most():
                    return

    def _wander(self, effort: float) -> bool:
        """Say whether it placed more."""
        if effort == 0 or self._places_most():
            return False
        rate = _WANDERING_PER_SECOND / self._network.slowness
        matched, work = wander(self._network, self._best, effort * rate, self._bound, self._coins)
        self._effort -= work / rate
        if is_gain := bool(matched.sum() > self._best.sum()):
            self._best = matched
        return is_gain

    def _anneal_for_goal(self) -> None:
        """A goal that is no sum gets several rounds, each with costs made for the best so far."""
        for rounds_left in range(1 if self._goal.is_sum else 4, 0, -1):
            if self._is_ideal() or self._effort <= 0:
                return
            cost = self._goal.guide(self._best)
            spread = max(1.0, float(cost.std()))
            energy = Energy(cost, _ABOVE_ANY_COST, _ABOVE_ANY_COST, 1.5 * spread, 0.1 + spread / 50)
            for matched in self._annealed(self._best, energy, self._effort / rounds_left):
                if self._places_most() and self._goal.value(matched) == self._ideal:
                    break
            if matched is not self._best:
                self._descend(matched, self._goal)

    def _annealed(self, start: Mask, energy: Energy, effort: float) -> Iterator[Mask]:
        rate = _ANNEALING_PER_SECOND / self._network.slowness
        for matched, work in anneal(self._network, start, energy, effort * rate, self._coins):
            self._effort -= work / rate
            yield matched

    def _descend(self, matched: Mask, goal: Goal) -> None:
        """That of `left` goes on beyond the effort, to leave no improvement that hurts nobody."""
        for better, effort in descent(self._network, matched, goal):
            self._best = min(self._best, better, key=self._goal.key)
            self._effort -= effort
            if self._effort < 0 and goal.name != "left":
                return

    @cached_property
    def _ideal(self) -> tuple[int, ...]:
        """The value of the best matching, stable or not."""
        value = self._goal.value(self._goal.pursue(self._relaxation))
        self._effort -= self._relaxation.effort
        return value

    def _is_ideal(self) -> bool:
        return self._places_most() and self._goal.value(self._best) == self._ideal

    def _places_most(self) -> bool:
        return int(self._best.sum()) == self._bound
