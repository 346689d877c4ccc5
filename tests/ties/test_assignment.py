"""The matching that is repaired while cut-offs move, against the same problem solved afresh."""

import random

import numpy as np
from scipy.optimize import linear_sum_assignment

from allstable.support.kernels import kernel
from allstable.ties.assignment import BREACHES, ENERGY, empty_assignment, place, try_cutoff
from allstable.ties.network import network_of
from tests.ties.short_lists import tiers

_UNPLACED, _PENALTY = 11, 4


def least_energy(network, limit, cost):
    """By the three rules of cut-offs, with the charges for staying out and for each breach."""
    lefts, has_cutoff = network.lefts, limit < network.start[1:]
    table = np.full((lefts, len(limit)), np.inf)
    out = np.full((lefts, lefts), np.inf)
    for left in range(lefts):
        arcs = range(network.start[left], network.start[left + 1])
        claims = [network.tie[a] for a in arcs if network.tie_back[a] < limit[network.other[a]]]
        out[left, left] = _UNPLACED + _PENALTY * bool(claims)
        for arc in arcs:
            right = network.other[arc]
            if network.tie_back[arc] <= limit[right] and all(network.tie[arc] <= c for c in claims):
                table[left, right] = cost[arc] - _PENALTY * has_cutoff[right]
    table = np.hstack([np.repeat(table[:, lefts:], network.capacity[lefts:], axis=1), out])
    must_fill = (network.capacity * has_cutoff)[lefts:].sum()
    return table[linear_sum_assignment(table)].sum() + _PENALTY * must_fill


def test_each_repair_is_the_cheapest_or_is_undone():
    network, chance = network_of(tiers(1, lefts=60)._profile), random.Random(0)
    cost, limit = network.rank[: network.pairs], network.start[1:].copy()
    limit[: network.lefts] = network.start[: network.lefts]  # with no cut-offs, all claim a first
    state, undone = empty_assignment(network, limit, cost, _UNPLACED, _PENALTY), 0
    seat, move = kernel(place), kernel(try_cutoff)
    for left in range(network.lefts):
        seat(network, state, left)
    for _ in range(300):
        right = chance.randrange(network.lefts, len(limit))
        first, end = network.start[right : right + 2].tolist()
        moved = limit.copy()
        moved[right] = chance.choice([end, *network.tie[first:end].tolist()])
        before, after = (least_energy(network, each, cost) for each in (limit, moved))
        ceiling = int(before) + chance.randrange(4)
        move(network, state, right, int(moved[right]), ceiling)
        limit, undone = (moved, undone) if after <= ceiling else (limit, undone + 1)
        held = state.held[: network.lefts]
        held, energy = held[held >= 0], state.tally[ENERGY]
        assert energy == (after if after <= ceiling else before)
        unplaced, breaches = network.lefts - len(held), state.tally[BREACHES]
        assert energy == cost[held].sum() + _UNPLACED * unplaced + _PENALTY * breaches
    assert 30 < undone < 270
