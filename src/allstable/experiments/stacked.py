"""The kernel for a stack of small markets: check, walk, count and measure each, in one call.

It runs the library's own deferred acceptance, walk and listing, on scratch space that it reuses. A
market that is not valid, or has too many matchings to list, is left for the general method.
"""

from typing import NamedTuple

import numpy as np

from allstable.core.ahead import NO_AHEAD
from allstable.core.deferred import Held, empty_held, propose
from allstable.core.lists import Lists
from allstable.core.tables import Tables
from allstable.core.walk import Rotations, Walk, empty_rotations, empty_walk, walk_on
from allstable.poset.dag import Dag
from allstable.poset.listing import Search, Steps, search_on
from allstable.support.arrays import NOBODY, Array
from allstable.support.kernels import across_cores, helper, kernel_taking

# The whole numbers found for each market. It has 0 matchings if it was left.
TOTALS = (
    "matchings", "rotations", "stable_pairs", "matched", "movers",
    "left_bottom", "right_bottom", "left_top", "right_top",
)  # fmt: skip
_WIDTH = len(TOTALS)
_UNLISTED = 2**16 - 1
_SLICE = 50_000_000  # of the input's elements, between two chances to see Ctrl-C


class _Stack(NamedTuple):
    """One side of every market, flat."""

    values: Array
    width: int  # of a row


class _Scratch(NamedTuple):
    tables: Tables
    seen: Array
    held: Held
    walk: Walk
    found: Rotations
    joined: Array
    successors: Dag
    search: Search
    steps: Steps


def can_stack(lefts: int, rights: int, entries: int) -> bool:
    """A table of all pairs does not pay if the lists are short, or it is far beyond the cache."""
    return max(lefts, rights) < _UNLISTED and lefts * rights <= min(16 * entries + 4096, 2**21)


def totals_of(left: Array, right: Array, capacities: tuple[Array, Array], threads: bool) -> Array:
    """A row of `TOTALS` for each market. The sides are int32 or int64, in C order."""
    totals = np.zeros((len(left), _WIDTH), np.int64)
    (_, lefts, _), (_, rights, _) = left.shape, right.shape
    size = left[:1].size + right[:1].size
    if not can_stack(lefts, rights, size):
        return totals
    stacks = [_Stack(side.reshape(-1), side.shape[2]) for side in (left, right)]

    def measure(first: int, last: int) -> None:
        scratch, step = _scratch(left, right, capacities), 1 + _SLICE // (size + 100)
        for start in range(first, last, step):
            _measure(stacks[0], stacks[1], start, min(start + step, last), scratch, totals.ravel())

    across_cores(measure, len(left), len(left) * size * threads)
    return totals


def _steps(tables: Tables) -> int:
    return 4 * (len(tables.left.choices) + len(tables.right.choices)) + 400


def _scratch(left: Array, right: Array, capacities: tuple[Array, Array]) -> _Scratch:
    (_, lefts, _), (_, rights, _) = left.shape, right.shape
    entries, listed = left[:1].size, right[:1].size
    lists = (
        Lists(np.zeros(agents + 1, np.int64), np.empty(size, np.uint16))
        for agents, size in ((lefts, entries), (rights, listed))
    )
    positions = np.empty(lefts * rights, np.uint16)
    room = 1024 + entries // 8  # for moves, for edges, and for the matchings that are listed

    def numbers(count: int) -> list[Array]:
        return [np.zeros(room + 1, np.int32) for _ in range(count)]

    return _Scratch(
        Tables(next(lists), next(lists), *capacities, positions, True),
        np.empty(rights, np.int32),
        empty_held(lefts, rights, listed, entries),
        empty_walk(lefts, rights, listed, NO_AHEAD),
        empty_rotations(room),
        np.zeros(2 * room, np.int32),
        Dag(np.zeros(room + 2, np.int64), *numbers(2)),
        Search(*numbers(5)),
        Steps(*numbers(2)),
    )


@kernel_taking(lambda left, right, first, last, scratch, _: _steps(scratch.tables) * (last - first))
def _measure(
    left: _Stack, right: _Stack, first: int, last: int, scratch: _Scratch, totals: Array
) -> None:
    tables, held, walk, found = scratch.tables, scratch.held, scratch.walk, scratch.found
    for market in range(first, last):
        if not (
            _read_left(left, market, tables, scratch.seen) and _read_right(right, market, tables)
        ):
            continue
        propose(tables, held)
        matched, left_bottom, right_bottom = _costs(tables, held)
        walk.sizes[0] = walk.sizes[1] = 0
        is_whole = walk_on(tables, held, walk, found, scratch.joined)
        rotations = walk.sizes[1]
        for edge in range(2 * rotations):
            scratch.joined[edge] = 0
        if is_whole:
            _, left_top, right_top = _costs(tables, held)
            row = totals[market * _WIDTH : (market + 1) * _WIDTH]
            row[0], row[1] = _count(scratch, rotations), rotations
            row[2], row[3], row[4] = matched + found.move_start[rotations], matched, _movers(walk)
            row[5], row[6], row[7], row[8] = left_bottom, right_bottom, left_top, right_top


@helper
def _span(stack: _Stack, row: int) -> tuple[int, int]:
    """Where a row begins, and where its padding does."""
    first = row * stack.width
    end = first + stack.width
    while end > first and stack.values[end - 1] == NOBODY:
        end -= 1
    return first, end


@helper
def _read_left(stack: _Stack, market: int, tables: Tables, listed_by: Array) -> bool:
    """Copy one market's left lists, and return whether they are valid."""
    lefts, rights = len(tables.left_capacity), len(tables.right_capacity)
    for receiver in range(rights):
        listed_by[receiver] = NOBODY
    for agent in range(lefts):
        begin, end = _span(stack, market * lefts + agent)
        row, first = stack.values[begin:end], tables.left.start[agent]
        copy = tables.left.choices[first : first + len(row)]
        for position in range(len(row)):
            choice = row[position]
            if not 0 <= choice < rights or listed_by[choice] == agent:
                return False
            listed_by[choice], copy[position] = agent, choice
        tables.left.start[agent + 1] = first + len(row)
    return True


@helper
def _read_right(stack: _Stack, market: int, tables: Tables) -> bool:
    """The same for the right lists, where inverting one shows a repeat."""
    lefts, rights = len(tables.left_capacity), len(tables.right_capacity)
    for cell in range(len(tables.positions)):
        tables.positions[cell] = _UNLISTED
    for agent in range(rights):
        begin, end = _span(stack, market * rights + agent)
        row, first = stack.values[begin:end], tables.right.start[agent]
        copy = tables.right.choices[first : first + len(row)]
        positions = tables.positions[agent * lefts : (agent + 1) * lefts]
        for position in range(len(row)):
            choice = row[position]
            if not 0 <= choice < lefts or positions[choice] != _UNLISTED:
                return False
            positions[choice], copy[position] = position, choice
        tables.right.start[agent + 1] = first + len(row)
    return True


@helper
def _costs(tables: Tables, held: Held) -> tuple[int, int, int]:
    """How many pairs are held, and each side's sum of ranks."""
    pairs = left = right = 0
    for receiver in range(len(held.cutoff)):
        if tables.right_capacity[receiver] == 1 and held.worst_agent[receiver] != NOBODY:
            pairs, right = pairs + 1, right + held.cutoff[receiver]
            left += held.worst_entry[receiver] - tables.left.start[held.worst_agent[receiver]]
        for position in range(held.seat_start[receiver + 1] - held.seat_start[receiver]):
            entry = held.seats[held.seat_start[receiver] + position]
            if entry != NOBODY:
                agent = tables.right.choices[tables.right.start[receiver] + position]
                pairs, right = pairs + 1, right + position
                left += entry - tables.left.start[agent]
    return pairs, left + pairs, right + pairs


@helper
def _movers(walk: Walk) -> int:
    count = 0
    for agent in range(len(walk.last_left)):
        count += walk.last_left[agent] != NOBODY
    for agent in range(len(walk.last_right)):
        count += walk.last_right[agent] != NOBODY
    return count


@helper
def _count(scratch: _Scratch, rotations: int) -> int:
    """The closed sets, by listing them; or 0 if there are too many for that."""
    if rotations < 2:
        return rotations + 1
    found, search, start = scratch.found, scratch.search, scratch.successors.start
    for rotation in range(rotations + 1):
        start[rotation] = 0
    for edge in range(found.edge_start[rotations]):
        start[found.before[edge]] += 1
    for rotation in range(rotations):
        start[rotation + 1] += start[rotation]
    exposed = 0
    for rotation in range(rotations):
        search.missing[rotation] = found.edge_start[rotation + 1] - found.edge_start[rotation]
        search.ready[exposed] = rotation
        exposed += search.missing[rotation] == 0
        for edge in range(found.edge_start[rotation], found.edge_start[rotation + 1]):
            start[found.before[edge]] -= 1
            scratch.successors.before[start[found.before[edge]]] = rotation
    search.ready_end[0], search.turn[0], search.size[0] = exposed, 0, 0
    listed = search_on(scratch.successors, search, scratch.steps)
    return listed + 1 if listed < len(scratch.steps.node) else 0
