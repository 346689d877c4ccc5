"""Simulated annealing on the right agents' cut-offs. Left capacities are 1.

A trial moves one cut-off, and `assignment` repairs the matching. A matching with no breach is
stable, and the best of those is kept.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from allstable.support import interrupts
from allstable.support.arrays import Array, Mask
from allstable.support.kernels import helper, kernel, searching_kernel
from allstable.ties.assignment import (
    BREACHES,
    ENERGY,
    WORK,
    Assignment,
    empty_assignment,
    place,
    try_cutoff,
)
from allstable.ties.coins import random_below
from allstable.ties.cutoffs import limits_of
from allstable.ties.network import Network

_STEPS = np.geomspace(1, 32, 64).astype(np.int64)  # how many places in a list a cut-off moves
_EXPONENTIAL = -np.log((np.arange(2**14) + 0.5) / 2**14)
_LONGEST_SLICE = 20_000_000


class Energy(NamedTuple):
    """What is charged for, and the temperatures that suit those charges."""

    cost: Array  # for each pair
    unplaced: int
    breach: int
    hot: float
    cold: float


class _Walk(NamedTuple):
    coins: Array
    steps: Array
    least: Array  # the energy of `best`
    best: Array  # each left agent's arc


def anneal(
    network: Network, matched: Mask, energy: Energy, work: float, coins: Array
) -> Iterator[tuple[Mask, int]]:
    """Lower the energy, from a stable matching.

    Yields the best stable matching so far after each slice of the work, with that slice's work.
    """
    cost, unplaced, breach, hot, cold = energy
    state = empty_assignment(network, limits_of(network, matched), cost, unplaced, breach)
    for first in range(0, network.lefts, 1000):
        interrupts.check()
        _place_each(network, state, first, min(first + 1000, network.lefts))
    least = cost[matched].sum() + unplaced * (network.lefts - matched.sum())
    walk = _Walk(coins, _STEPS, np.array([least], np.int64), state.held[: network.lefts].copy())
    # With little work for each pair, there is no time to recover from a hot start.
    hot = max(cold, hot * min(1, math.log10(max(work / network.pairs, 1) / 300) / 3))
    done = 0
    while done < work:
        interrupts.check()
        allowances = (_EXPONENTIAL * hot * (cold / hot) ** (done / work)).astype(np.int64)
        # Short slices at first, so that a long search gets compiled early.
        length = min(done + 10_000, work / 32 + 10_000, work - done, _LONGEST_SLICE)
        _walk(network, state, walk, allowances, int(state.tally[WORK] + length) + 1)
        if walk.least[0] < least:
            least, matched = walk.least[0], np.zeros(network.pairs, bool)
            matched[walk.best[walk.best >= 0]] = True
        yield matched, int(state.tally[WORK]) - done
        done = int(state.tally[WORK])


@kernel
def _place_each(network: Network, state: Assignment, first: int, end: int) -> None:
    for left in range(first, end):
        place(network, state, left)


@searching_kernel
def _walk(network: Network, state: Assignment, walk: _Walk, allowances: Array, until: int) -> None:
    """The rise that a trial may cost is drawn first, so that its repair can stop early."""
    tally = state.tally
    while tally[WORK] < until:
        if tally[BREACHES] == 0 and tally[ENERGY] < walk.least[0]:
            walk.least[0] = tally[ENERGY]
            for left in range(network.lefts):
                walk.best[left] = state.held[left]
            tally[WORK] += network.lefts // 16
        tally[WORK] += 20
        right = network.lefts + random_below(walk.coins, len(state.limit) - network.lefts)
        cutoff = _nearby_cutoff(network, walk, right, state.limit[right])
        if cutoff != state.limit[right]:
            ceiling = tally[ENERGY] + allowances[random_below(walk.coins, len(allowances))]
            try_cutoff(network, state, right, cutoff, ceiling)


@helper
def _nearby_cutoff(network: Network, walk: _Walk, right: int, old: int) -> int:
    step, end = walk.steps[random_below(walk.coins, len(walk.steps))], network.start[right + 1]
    arc = max(old - step, network.start[right]) if random_below(walk.coins, 2) else old + step
    while old < arc < end and network.tie[arc] == old:
        arc += 1
    cutoff: int = network.tie[arc] if arc < end else end
    return cutoff
