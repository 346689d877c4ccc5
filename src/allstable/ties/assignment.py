"""The cheapest matching for some cut-offs, kept cheapest while they move. Left capacities are 1.

This is the Hungarian method. Each right agent has a price, and each left agent holds its cheapest
option at those prices, which may be to stay out. A breach of the second or third rule of cut-offs
is allowed at a penalty, so a free place has the price 0, or minus the penalty under a cut-off.

The energy is the dual value. It only rises during a repair, and ends as the matching's cost. So a
repair stops as soon as it passes the ceiling, and the journal then undoes it.
"""

from typing import Any, NamedTuple

import numpy as np

from allstable.support.arrays import NOBODY, Array, filled, offsets
from allstable.support.kernels import helper
from allstable.ties.frontier import (
    FAR,
    PUSHED,
    REACHED,
    Frontier,
    begin,
    make_frontier,
    nearest,
    reach,
)
from allstable.ties.network import Network

ENERGY, BREACHES, WORK = range(3)
_CEILING, _PENALTY, _UNPLACED, _TRIAL, _JOURNALLED, _WAITING = range(3, 9)
_UNDECIDED = -2


class Assignment(NamedTuple):
    """Arrays are by agent unless they say otherwise."""

    tally: Array  # indexed by the names above
    cost: Array  # for each arc
    limit: Array  # as in `cutoffs.limits_of`
    held: Array  # a left agent's arc, NOBODY, or _UNDECIDED while it waits
    price: Array
    load: Array
    seat_start: Array
    seats: Array  # each right agent's partners
    seat: Array  # where a left agent is in those
    waiting: Array  # a stack of the left agents who must choose again
    promised: Array  # what the energy already counts for one who waits
    # The journal: the agents changed in this trial, and what they had before.
    journal: Array
    changed_in: Array
    old_limit: Array
    old_value: Array  # `held` or `price`
    frontier: Frontier  # of right agents, each reached by a left agent's arc


def empty_assignment(
    network: Network, limit: Array, cost: Array, unplaced: int, penalty: int
) -> Assignment:
    """Nobody has chosen yet, and `place` must be called for each left agent."""
    agents, has_limit = len(network.capacity), limit < network.start[1:]
    places = np.where(np.arange(agents) < network.lefts, 0, network.capacity)
    tally = np.zeros(_WAITING + 1, np.int64)
    tally[[_UNPLACED, _PENALTY, _CEILING]] = unplaced, penalty, 2**60
    tally[ENERGY] = penalty * (places[has_limit].sum() - network.lefts)
    tally[BREACHES] = network.capacity[has_limit].sum()
    fields: dict[str, Any] = {
        "tally": tally,
        "cost": np.append(cost, cost[network.twin[network.pairs :]]).astype(np.int32),
        "limit": limit.astype(np.int32),
        "held": filled(agents, _UNDECIDED),
        "price": (-penalty * has_limit).astype(np.int32),
        "seat_start": offsets(places + 1),  # one may come in before another has left
        "seats": filled(places.sum() + agents, 0),
        "frontier": make_frontier(agents, network.pairs),
        "promised": filled(agents, -penalty),
    }
    zeros: dict[str, Any] = {name: filled(agents, 0) for name in Assignment._fields}
    return Assignment(**zeros | fields)


@helper
def try_cutoff(network: Network, state: Assignment, right: int, cutoff: int, ceiling: int) -> None:
    """Move one cut-off and repair the matching, unless the energy would then pass the ceiling."""
    tally, old = state.tally, state.limit[right]
    tally[_TRIAL] += 1
    tally[_JOURNALLED], tally[_WAITING] = 0, 0
    energy, tally[_CEILING] = tally[ENERGY], ceiling
    _note(network, state, right)
    _set_limit(network, state, right, cutoff)
    first, last = min(old, cutoff), max(old, cutoff)
    rise = _floor(network, state, right) - state.price[right]
    if rise > 0:
        _raise_price(network, state, right, rise)
        for seat in range(state.load[right] - 1, -1, -1):
            _reconsider(network, state, state.seats[state.seat_start[right] + seat])
    while first < network.start[right + 1] and network.tie[first] <= last:
        left, arc = network.other[first], network.twin[first]
        tally[WORK] += 1
        if network.tie[arc] <= state.limit[left]:  # or else it is no option, before or after
            _reconsider(network, state, left)
        first += 1
    for turn in range(tally[_WAITING]):
        if tally[ENERGY] <= ceiling:
            place(network, state, state.waiting[turn])
    turn = 0
    while turn < tally[_JOURNALLED] and tally[ENERGY] <= ceiling:
        agent = state.journal[turn]
        if agent >= network.lefts and _is_overpriced(network, state, agent):
            _fill(network, state, agent)
        else:
            turn += 1
    if tally[ENERGY] > ceiling:
        _undo(network, state)
        tally[ENERGY] = energy


@helper
def _reconsider(network: Network, state: Assignment, left: int) -> None:
    """Work out a left agent's limit anew. If its choice is no longer its best, it must wait."""
    held = state.held[left]
    before = state.promised[left] if held == _UNDECIDED else _expense(network, state, left)
    arc, end = network.start[left], network.start[left + 1]
    limit, least = end, FAR
    while arc < end and network.tie[arc] <= limit:
        right = network.other[arc]
        if network.tie_back[arc] <= state.limit[right]:
            least = min(least, state.cost[arc] + state.price[right])
            if network.tie_back[arc] < state.limit[right]:
                limit = network.tie[arc]
        arc += 1
    state.tally[WORK] += 8 + arc - network.start[left]
    if limit != state.limit[left]:
        _note(network, state, left)
        _set_limit(network, state, left, limit)
    least = min(least, _staying_out(network, state, left))
    state.tally[ENERGY] += least - before
    state.promised[left] = least
    if held != _UNDECIDED and (
        _expense(network, state, left) != least
        or (held != NOBODY and not _is_allowed(network, state, held))
    ):
        _move(network, state, left, _UNDECIDED)
        state.waiting[state.tally[_WAITING]] = left
        state.tally[_WAITING] += 1


@helper
def place(network: Network, state: Assignment, newcomer: int) -> None:
    """Seat one who waits, by the cheapest chain of moves to a free place or to staying out."""
    tally, frontier = state.tally, state.frontier
    least, last_mover, last_arc = _staying_out(network, state, newcomer), newcomer, NOBODY
    floor = state.promised[newcomer]
    bound = min(least, floor + tally[_CEILING] - tally[ENERGY] + 1)
    begin(frontier)
    right, seat, left, spent = NOBODY, 0, newcomer, 0
    while floor < bound:
        # `spent` is the distance to this left agent, less what it pays now.
        if spent + _staying_out(network, state, left) < bound:
            bound = least = spent + _staying_out(network, state, left)
            last_mover, last_arc = left, NOBODY
        arc, end, limit = network.start[left], network.start[left + 1], state.limit[left]
        while arc < end and network.tie[arc] <= limit:
            other = network.other[arc]
            distance = spent + state.cost[arc] + state.price[other]
            if (network.tie_back[arc] <= state.limit[other]) & (distance < bound):
                if state.load[other] < network.capacity[other]:
                    bound, least, last_mover, last_arc = distance, distance, left, arc
                else:
                    reach(frontier, other, distance, arc)
            arc += 1
        tally[WORK] += 6 + arc - network.start[left]
        if seat == 0:
            right = nearest(frontier)
            floor = FAR if right == NOBODY else frontier.distance[right]
            seat = 0 if right == NOBODY else state.load[right]
        if floor < bound:
            seat -= 1
            left = state.seats[state.seat_start[right] + seat]
            spent = floor - _expense(network, state, left)
    tally[ENERGY] += bound - state.promised[newcomer]
    if tally[ENERGY] <= tally[_CEILING]:
        _shift_prices(network, state, least, 1)
        while last_mover != newcomer:
            vacated = network.other[state.held[last_mover]]
            _move(network, state, last_mover, last_arc)
            last_arc = frontier.via[vacated]
            last_mover = network.owner[last_arc]
        _move(network, state, newcomer, last_arc)


@helper
def _fill(network: Network, state: Assignment, root: int) -> None:
    """Lower prices until a chain of moves fills one of the root's places, or it may stay free."""
    tally, frontier = state.tally, state.frontier
    bound, last_right, last_arc = tally[_CEILING] - tally[ENERGY] + 1, NOBODY, NOBODY
    begin(frontier)
    reach(frontier, root, 0, NOBODY)
    while True:
        right = nearest(frontier)
        if right == NOBODY or frontier.distance[right] >= bound:
            break
        floor, price = frontier.distance[right], state.price[right]
        if floor + price - _floor(network, state, right) < bound:
            bound = floor + price - _floor(network, state, right)
            last_right, last_arc = right, NOBODY
        arc, end, limit = network.start[right], network.start[right + 1], state.limit[right]
        while arc < end and network.tie[arc] <= limit and floor < bound:
            left = network.other[arc]
            if network.tie_back[arc] <= state.limit[left]:
                distance = floor + state.cost[arc] + price - _expense(network, state, left)
                if distance < bound and state.held[left] == NOBODY:
                    bound, last_right, last_arc = distance, right, network.twin[arc]
                elif distance < bound:
                    reach(frontier, network.other[state.held[left]], distance, network.twin[arc])
            arc += 1
        tally[WORK] += 6 + 2 * (arc - network.start[right])
    if last_right == NOBODY:
        tally[ENERGY] += bound
        return
    _shift_prices(network, state, bound, -1)
    if last_arc == NOBODY:
        last_arc = frontier.via[last_right]
    while last_arc != NOBODY:
        _move(network, state, network.owner[last_arc], last_arc)
        last_arc = frontier.via[network.other[last_arc]]


@helper
def _shift_prices(network: Network, state: Assignment, length: int, sign: int) -> None:
    """After a search, so that every move on its path, of this length, costs nothing."""
    frontier = state.frontier
    state.tally[WORK] += 12 * frontier.tally[PUSHED]
    for index in range(frontier.tally[REACHED]):
        right = frontier.reached[index]
        if frontier.distance[right] < length:
            _raise_price(network, state, right, sign * (length - frontier.distance[right]))


@helper
def _raise_price(network: Network, state: Assignment, right: int, rise: int) -> None:
    _note(network, state, right)
    state.price[right] += rise
    state.tally[ENERGY] -= rise * (network.capacity[right] - state.load[right])


@helper
def _has_limit(network: Network, state: Assignment, agent: int) -> bool:
    has_limit: bool = state.limit[agent] < network.start[agent + 1]
    return has_limit


@helper
def _is_allowed(network: Network, state: Assignment, arc: int) -> bool:
    by_owner: bool = network.tie[arc] <= state.limit[network.owner[arc]]
    return by_owner and network.tie_back[arc] <= state.limit[network.other[arc]]


@helper
def _floor(network: Network, state: Assignment, right: int) -> int:
    """The price of a free place."""
    return -state.tally[_PENALTY] if _has_limit(network, state, right) else 0


@helper
def _is_overpriced(network: Network, state: Assignment, right: int) -> bool:
    has_room: bool = state.load[right] < network.capacity[right]
    return has_room and state.price[right] > _floor(network, state, right)


@helper
def _staying_out(network: Network, state: Assignment, left: int) -> int:
    cost: int = state.tally[_UNPLACED] + state.tally[_PENALTY] * _has_limit(network, state, left)
    return cost


@helper
def _expense(network: Network, state: Assignment, left: int) -> int:
    arc = state.held[left]
    if arc == NOBODY:
        return _staying_out(network, state, left)
    expense: int = state.cost[arc] + state.price[network.other[arc]]
    return expense


@helper
def _set_limit(network: Network, state: Assignment, agent: int, limit: int) -> None:
    free = network.capacity[agent] - state.load[agent]
    state.tally[BREACHES] -= free * _has_limit(network, state, agent)
    state.limit[agent] = limit
    state.tally[BREACHES] += free * _has_limit(network, state, agent)


@helper
def _move(network: Network, state: Assignment, left: int, arc: int) -> None:
    _note(network, state, left)
    state.tally[WORK] += 12
    if state.held[left] >= 0:
        right = network.other[state.held[left]]
        _count(network, state, left, right, -1)
        last = state.seats[state.seat_start[right] + state.load[right]]
        state.seats[state.seat[left]], state.seat[last] = last, state.seat[left]
    state.held[left] = arc
    if arc >= 0:
        right = network.other[arc]
        state.seat[left] = state.seat_start[right] + state.load[right]
        state.seats[state.seat[left]] = left
        _count(network, state, left, right, 1)


@helper
def _count(network: Network, state: Assignment, left: int, right: int, change: int) -> None:
    _note(network, state, right)
    state.load[left] += change
    state.load[right] += change
    state.tally[BREACHES] -= change * _has_limit(network, state, left)
    state.tally[BREACHES] -= change * _has_limit(network, state, right)


@helper
def _note(network: Network, state: Assignment, agent: int) -> None:
    if state.changed_in[agent] != state.tally[_TRIAL]:
        state.changed_in[agent] = state.tally[_TRIAL]
        state.journal[state.tally[_JOURNALLED]] = agent
        state.tally[_JOURNALLED] += 1
        state.old_limit[agent] = state.limit[agent]
        state.old_value[agent] = state.held[agent] if agent < network.lefts else state.price[agent]


@helper
def _undo(network: Network, state: Assignment) -> None:
    for turn in range(state.tally[_JOURNALLED]):
        agent = state.journal[turn]
        _set_limit(network, state, agent, state.old_limit[agent])
        if agent >= network.lefts:
            state.price[agent] = state.old_value[agent]
        elif state.held[agent] != state.old_value[agent]:
            _move(network, state, agent, _UNDECIDED)
    for turn in range(state.tally[_JOURNALLED]):
        agent = state.journal[turn]
        if agent < network.lefts and state.held[agent] == _UNDECIDED:
            _move(network, state, agent, state.old_value[agent])
