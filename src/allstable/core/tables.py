"""A market with strict lists, indexed for its one hot question: where does b put a?

A pair is known by its entry in the left lists. Entries rise with the left agent and then down that
agent's list, so a matching is a rising array of entries.
"""

from typing import NamedTuple

import numpy as np

from allstable.core.lists import Lists
from allstable.support.arrays import NOBODY, Array, filled, offsets
from allstable.support.kernels import across_cores, helper, kernel, kernel_taking


class Tables(NamedTuple):
    """`positions` holds where the right agent of a pair lists the left one, counting from 0.

    It is a right-by-left table where the market is `dense`, and else lies beside the left lists.
    An agent who is not listed has the largest position that the type holds.
    """

    left: Lists
    right: Lists
    left_capacity: Array
    right_capacity: Array
    positions: Array
    dense: bool


def build_tables(left: Lists, right: Lists, left_capacity: Array, right_capacity: Array) -> Tables:
    """Index checked lists, in time and memory linear in their length."""
    cells = left.agents * right.agents
    dense = cells <= 2 * (len(left.choices) + len(right.choices))
    positions = np.empty(cells if dense else len(left.choices), left.choices.dtype)
    unlisted = (1 << 8 * positions.itemsize) - 1
    if dense:
        across_cores(
            lambda first, last: _invert(right, left.agents, first, last, unlisted, positions),
            right.agents,
            cells,
        )
    else:
        suitors = _by_choice(left, right.agents)
        across_cores(
            lambda first, last: _look_up(
                right, suitors, first, last, np.full(left.agents, unlisted, positions.dtype),
                unlisted, positions,
            ),
            right.agents,
            len(left.choices),
        )  # fmt: skip
    return Tables(left, right, left_capacity, right_capacity, positions, dense)


def strike(tables: Tables, left: Array, entries: Array) -> None:
    """Make these pairs unacceptable, in tables that nothing else has seen yet."""
    cells = tables.left.choices[entries].astype(np.int64) * tables.left.agents + left
    tables.positions[cells if tables.dense else entries] = np.iinfo(tables.positions.dtype).max


def swapped(tables: Tables) -> Tables:
    """The same market with the right side proposing."""
    return build_tables(tables.right, tables.left, tables.right_capacity, tables.left_capacity)


@helper
def position_given(tables: Tables, proposer: int, entry: int) -> int:
    """Where the right agent of this entry lists the proposer."""
    if tables.dense:
        entry = tables.left.choices[entry] * (len(tables.left.start) - 1) + proposer
    position: int = tables.positions[entry]
    return position


def agents_of(tables: Tables, entries: Array) -> tuple[Array, Array]:
    """The left and the right agent of each pair."""
    left = np.searchsorted(tables.left.start, entries, side="right") - 1
    return left, tables.left.choices[entries].astype(np.int64)


def positions_of(tables: Tables, entries: Array, left: Array, right: Array) -> tuple[Array, Array]:
    """Where each pair stands in its left agent's list, and in its right agent's."""
    cells = right * tables.left.agents + left if tables.dense else entries
    return entries - tables.left.start[left], tables.positions[cells].astype(np.int64)


def entries_of(tables: Tables, left: Array, right: Array) -> Array:
    """The entry of each pair of agents, or NOBODY where they do not list each other."""
    entries = filled(len(left), NOBODY)
    left, right = left.astype(np.int64), right.astype(np.int64)
    slots = np.zeros(tables.right.agents, np.int64)
    _find(tables, left, right, np.argsort(left, kind="stable"), slots, entries)
    return entries


def acceptable(tables: Tables) -> Array:
    """For each entry, whether its right agent lists its left agent too."""
    mutual = np.empty(len(tables.left.choices), bool)
    _mark_mutual(tables, mutual)
    return mutual


def any_acceptable(tables: Tables) -> bool:
    lists_everyone = len(tables.right.choices) == tables.left.agents * tables.right.agents
    return len(tables.left.choices) > 0 if lists_everyone else _any_mutual(tables)


class _Suitors(NamedTuple):
    """Those who list each right agent. A left agent is packed above its entry, for one write."""

    start: Array
    packed: Array


def _by_choice(left: Lists, others: int) -> _Suitors:
    """A counting sort, in which each core takes some of the left agents."""
    size, shares = len(left.choices), {}

    def tally(first: int, last: int) -> Array:
        shares[first] = demand = np.zeros(others, np.int64)
        _tally(left.choices[left.start[first] : left.start[last]], demand)
        return demand

    demands = across_cores(tally, left.agents, size)
    suitors = _Suitors(offsets(np.sum(demands, axis=0)), np.empty(size, np.int64))
    slot = suitors.start[:-1]
    for first in sorted(shares):
        shares[first], slot = slot.copy(), slot + shares[first]
    across_cores(
        lambda first, last: _counting_sort(left, first, last, shares[first], suitors.packed),
        left.agents,
        size,
    )
    return suitors


@kernel
def _tally(choices: Array, demand: Array) -> None:
    for entry in range(len(choices)):
        demand[choices[entry]] += 1


@kernel
def _counting_sort(left: Lists, first: int, last: int, next_slot: Array, packed: Array) -> None:
    for agent in range(first, last):
        for entry in range(left.start[agent], left.start[agent + 1]):
            slot = next_slot[left.choices[entry]]
            next_slot[left.choices[entry]] = slot + 1
            packed[slot] = agent << 32 | entry


@kernel
def _look_up(
    right: Lists, suitors: _Suitors, first: int, last: int, row: Array, unlisted: int, out: Array
) -> None:
    for receiver in range(first, last):
        listed = right.choices[right.start[receiver] : right.start[receiver + 1]]
        for position in range(len(listed)):
            row[listed[position]] = position
        for slot in range(suitors.start[receiver], suitors.start[receiver + 1]):
            out[suitors.packed[slot] & 0xFFFFFFFF] = row[suitors.packed[slot] >> 32]
        for position in range(len(listed)):
            row[listed[position]] = unlisted


@kernel
def _invert(right: Lists, width: int, first: int, last: int, unlisted: int, out: Array) -> None:
    for receiver in range(first, last):
        listed = right.choices[right.start[receiver] : right.start[receiver + 1]]
        row = out[receiver * width : (receiver + 1) * width]
        # Also for a complete list: it brings the row into the cache in order.
        for agent in range(len(row)):
            row[agent] = unlisted
        for position in range(len(listed)):
            row[listed[position]] = position


@helper
def _is_mutual(tables: Tables, agent: int, entry: int) -> bool:
    receiver = tables.left.choices[entry]
    length: int = tables.right.start[receiver + 1] - tables.right.start[receiver]
    return position_given(tables, agent, entry) < length


@kernel
def _find(
    tables: Tables, left: Array, right: Array, order: Array, slots: Array, entries: Array
) -> None:
    """Each list is read at most once: `slots` keeps the entries that its earlier pairs passed."""
    agent, read = -1, 0
    for turn in range(len(order)):
        pair = order[turn]
        if left[pair] != agent:
            agent = left[pair]
            read = tables.left.start[agent]
        first, end = tables.left.start[agent], tables.left.start[agent + 1]
        # A slot holds an entry plus 1. Those left by earlier agents lie before this list.
        while slots[right[pair]] <= first and read < end:
            slots[tables.left.choices[read]] = read + 1
            read += 1
        entry = slots[right[pair]] - 1
        if entry >= first and _is_mutual(tables, agent, entry):
            entries[pair] = entry


@kernel_taking(lambda _: 1)  # nearly always
def _any_mutual(tables: Tables) -> bool:
    for agent in range(len(tables.left.start) - 1):
        for entry in range(tables.left.start[agent], tables.left.start[agent + 1]):
            if _is_mutual(tables, agent, entry):
                return True
    return False


@kernel
def _mark_mutual(tables: Tables, mutual: Array) -> None:
    for agent in range(len(tables.left.start) - 1):
        for entry in range(tables.left.start[agent], tables.left.start[agent + 1]):
            mutual[entry] = _is_mutual(tables, agent, entry)
