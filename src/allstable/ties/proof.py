"""A set of matchings as a program for CP-SAT, and the constraints that make them stable."""

from itertools import groupby
from typing import Any

import numpy as np

from allstable.support import cpsat
from allstable.support.arrays import Array, Mask
from allstable.ties.network import Network

_SECONDS_PER_UNIT = 2  # of the solver's deterministic time


class Program:
    """The matchings that `model` allows, of which `matched` is one, narrowed as `Flows` are.

    `holds` says that no step so far has run out of effort, so that each was exact.
    """

    def __init__(self, matched: Mask, bound: int, effort: float) -> None:
        self.matched, self.bound, self.holds, self._effort = matched, bound, True, effort
        self.model = cpsat.new_model()
        self.pairs = [self.model.new_bool_var("") for _ in matched]

    def find_any(self) -> bool:
        """If `matched` is not yet one that the model allows."""
        return self._solve(self.model).chosen is not None

    def place_most(self) -> None:
        if self.matched.sum() < self.bound:
            lowest = self._lowered(-np.ones(len(self.pairs), np.int64))
            self.bound = min(self.bound, int(1e-6 - lowest))
        self.model.add(sum(self.pairs) == int(self.matched.sum()))

    def minimise(self, cost: Array) -> None:
        self._lowered(cost)
        self.model.add(self._sum(cost) <= int(cost[self.matched].sum()))

    def level(self, agents: Array, base: Array) -> None:
        """This comes last: the least sum of the squares of these agents' numbers of partners."""
        trial, costs = self.model.clone(), list[Any]()
        for agent in np.unique(agents).tolist():
            own = [self.pairs[pair] for pair in np.flatnonzero(agents == agent).tolist()]
            units = [trial.new_bool_var("") for _ in own]
            trial.add(sum(units) == sum(own))
            costs += [(int(base[agent]) + at) * unit for at, unit in enumerate(units)]
        held = np.bincount(agents[self.matched], minlength=len(base))
        trial.add(sum(costs) < int((held * base + held * (held - 1) // 2).sum()))
        trial.minimize(sum(costs))
        self._solve(trial)

    def avoid(self, pairs: Mask) -> bool:
        without = self._sum(pairs.astype(np.int64)) == 0
        if (self.matched & pairs).any():
            trial = self.model.clone()
            trial.add(without)
            if self._solve(trial).chosen is None:
                return False
        self.model.add(without)
        return True

    def _lowered(self, cost: Array) -> float:
        """Look for a matching of less cost, and give a bound below which there is none."""
        trial = self.model.clone()
        trial.add(self._sum(cost) < int(cost[self.matched].sum()))
        trial.minimize(self._sum(cost))
        solution = self._solve(trial)
        if solution.finished:
            return int(cost[self.matched].sum())
        return int(cost[cost < 0].sum()) if solution.chosen is None else solution.bound

    def _solve(self, model: Any) -> cpsat.Solution:
        solution = cpsat.Solution(None, 0, False, 0)
        if self._effort > 0:
            time = self._effort / _SECONDS_PER_UNIT
            solution = cpsat.solve(
                model, self.pairs, max_deterministic_time=time, linearization_level=2
            )
            self._effort -= solution.work * _SECONDS_PER_UNIT + len(self.pairs) / 20_000
        self.holds &= solution.finished
        if solution.chosen is not None:
            self.matched = solution.chosen
        return solution

    def _sum(self, cost: Array) -> Any:
        return cpsat.weighted_sum(self.pairs, cost.tolist())


def require_stability(program: Program, network: Network) -> None:
    """Each pair is matched, or one of the two is full of partners at least as good."""
    model, pair_of = (
        program.model,
        np.minimum(np.arange(len(network.twin)), network.twin).tolist(),
    )
    not_blocking = [[variable] for variable in program.pairs]
    for agent, capacity in enumerate(network.capacity.tolist()):
        so_far = []
        arcs = range(network.start[agent], network.start[agent + 1])
        for _, tie in groupby(arcs, network.tie.__getitem__):
            tied = [pair_of[arc] for arc in tie]
            so_far += [program.pairs[pair] for pair in tied]
            if len(so_far) >= capacity:
                full = model.new_bool_var("")
                model.add(sum(so_far) >= capacity * full)
                for pair in tied:
                    not_blocking[pair].append(full)
        model.add(sum(so_far) <= capacity)
    for reasons in not_blocking:
        model.add_bool_or(reasons)
