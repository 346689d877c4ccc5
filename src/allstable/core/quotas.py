"""Nested quotas, and deferred acceptance under them. Left capacities are at most 1.

A limit holds some pairs: a supervisor's, a right agent's, or those of a group at one right agent.
Limits nest, and the outermost orders its pairs: by its rank of the left agent, and then by that
agent's own preference. A new pair breaks no limit, or else the worst pair in the smallest full
limit around it is rejected.
"""

from typing import NamedTuple

import numpy as np

from allstable.core.tables import Tables, acceptable, positions_of
from allstable.support.arrays import NOBODY, Array, filled, offsets, owners
from allstable.support.kernels import helper, kernel


class Quotas(NamedTuple):
    """Each limit has a row of slots, one for each of its pairs, best first."""

    capacity: Array
    start: Array
    entry: Array  # of each slot
    limit: Array
    outer: Array  # the same pair's slot in the next limit out, or NOBODY
    inner: Array  # each entry's first slot, or NOBODY if it is not acceptable
    owner: Array  # each entry's left agent
    list_start: Array


class Holding(NamedTuple):
    cursor: Array  # for each left agent, the entry of its next proposal
    partner: Array  # the entry that it holds, or NOBODY
    is_held: Array  # for each slot
    load: Array
    # A limit refuses from this slot on. While it is full, that is its worst pair. If an outer limit
    # then takes a pair from it, that one refuses those slots too, so a cutoff only moves up.
    cutoff: Array


def build_quotas(
    tables: Tables, innermost: Array, parent: Array, capacity: Array, turns: Array | None = None
) -> Quotas:
    """`innermost` is each entry's limit.

    Right agents under one limit have the same list, unless `turns` orders the entries.
    """
    owner, entries = owners(tables.left.start), np.flatnonzero(acceptable(tables))
    rights = tables.left.choices[entries].astype(np.int64)
    positions = (
        positions_of(tables, entries, owner[entries], rights)[1]
        if turns is None
        else turns[entries]
    )
    order = np.argsort(
        positions.astype(np.min_scalar_type(positions.max(initial=0))), kind="stable"
    )
    start = offsets(sums_within(parent, np.bincount(innermost[entries], minlength=len(parent))))
    quotas = Quotas(
        capacity, start, filled(start[-1], 0), owners(start), filled(start[-1], NOBODY),
        filled(len(owner), NOBODY), owner, tables.left.start,
    )  # fmt: skip
    _fill_slots(quotas, entries[order], innermost, parent, start.copy())
    return quotas


def sums_within(parent: Array, own: Array) -> Array:
    """For each limit, its own number and those of all the limits inside it."""
    total = own.astype(np.int64)
    while (inside := np.flatnonzero((own != 0) & (parent != NOBODY))).size:
        own = np.bincount(parent[inside], own[inside], len(parent)).astype(np.int64)
        total += own
    return total


@kernel
def _fill_slots(quotas: Quotas, order: Array, innermost: Array, parent: Array, free: Array) -> None:
    for turn in range(len(order)):
        entry = order[turn]
        limit = innermost[entry]
        quotas.inner[entry] = free[limit]
        while limit != NOBODY:
            slot, free[limit] = free[limit], free[limit] + 1
            quotas.entry[slot], limit = entry, parent[limit]
            if limit != NOBODY:
                quotas.outer[slot] = free[limit]


def deferred_within(quotas: Quotas, left_capacity: Array) -> Holding:
    """The left-optimal stable matching, with the state from which the walk goes on."""
    holding = Holding(
        cursor=np.where(left_capacity > 0, quotas.list_start[:-1], quotas.list_start[1:]),
        partner=filled(len(left_capacity), NOBODY),
        is_held=np.zeros(len(quotas.entry), bool),
        load=np.zeros(len(quotas.capacity), np.int64),
        cutoff=np.where(quotas.capacity > 0, quotas.start[1:], quotas.start[:-1]),
    )
    _propose(quotas, holding)
    return holding


def pairs_held(holding: Holding) -> Array:
    entries: Array = holding.partner[holding.partner != NOBODY]
    return entries


@kernel
def _propose(quotas: Quotas, holding: Holding) -> None:
    for first in range(len(holding.partner)):
        proposer = first
        while proposer != NOBODY and advance(quotas, holding, proposer):
            entry = holding.cursor[proposer]
            rejected = displaced_by(quotas, holding, entry)
            exchange(quotas, holding, entry, rejected)
            proposer = NOBODY if rejected == NOBODY else quotas.owner[rejected]


@helper
def advance(quotas: Quotas, holding: Holding, proposer: int) -> bool:
    """Move a cursor on to the first pair that no limit refuses, and say whether there is one."""
    while holding.cursor[proposer] < quotas.list_start[proposer + 1]:
        slot = quotas.inner[holding.cursor[proposer]]
        while slot != NOBODY and slot < holding.cutoff[quotas.limit[slot]]:
            slot = quotas.outer[slot]
            if slot == NOBODY:
                return True
        holding.cursor[proposer] += 1
    return False


@helper
def displaced_by(quotas: Quotas, holding: Holding, entry: int) -> int:
    """The worst pair in the smallest full limit around this one, or NOBODY."""
    slot = quotas.inner[entry]
    while slot != NOBODY:
        limit = quotas.limit[slot]
        if holding.load[limit] == quotas.capacity[limit]:
            worst: int = quotas.entry[holding.cutoff[limit]]
            return worst
        slot = quotas.outer[slot]
    return NOBODY


@helper
def exchange(quotas: Quotas, holding: Holding, entry: int, rejected: int) -> None:
    if rejected != NOBODY:
        if holding.partner[quotas.owner[rejected]] == rejected:  # or it has moved on already
            holding.partner[quotas.owner[rejected]] = NOBODY
        slot = quotas.inner[rejected]
        while slot != NOBODY:
            holding.is_held[slot] = False
            holding.load[quotas.limit[slot]] -= 1
            slot = quotas.outer[slot]
    holding.partner[quotas.owner[entry]] = entry
    holding.cursor[quotas.owner[entry]] = entry + 1
    slot = quotas.inner[entry]
    while slot != NOBODY:
        limit = quotas.limit[slot]
        holding.is_held[slot] = True
        holding.load[limit] += 1
        if holding.load[limit] == quotas.capacity[limit]:
            worst = min(holding.cutoff[limit], quotas.start[limit + 1] - 1)
            while not holding.is_held[worst]:
                worst -= 1
            holding.cutoff[limit] = worst
        slot = quotas.outer[slot]
