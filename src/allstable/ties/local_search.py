"""A random walk among the stable matchings of a market with ties, which never places fewer.

Each trial forces in one pair, lets those who lose by it find their best willing partners until no
pair blocks, and is undone if that placed fewer or took too long.
"""

from typing import NamedTuple

import numpy as np

from allstable.support import interrupts
from allstable.support.arrays import NOBODY, Array, Mask, filled, offsets
from allstable.support.kernels import helper, kernel, searching_kernel
from allstable.ties.coins import random_below
from allstable.ties.network import Network

_FREE = 2**31 - 1  # the worst tie of an agent with a free place
_LONGEST_TRIAL = 40
_STEPS_PER_SLICE = 20_000_000
_STEPS, _PLACED, _LOGGED, _BLOCKING = range(4)


class _State(NamedTuple):
    matched: Array  # for each arc
    held: Array  # each agent's number of partners
    seat_start: Array
    seats: Array  # each agent's matched arcs, rising, so the worst is last
    worst: Array  # the tie that a newcomer must beat
    blocking: Array  # a stack that holds one agent of each blocking pair
    log: Array  # the arcs flipped in this trial
    tally: Array  # indexed by the four names above
    coins: Array


def wander(
    network: Network, matched: Mask, steps: float, bound: int, coins: Array
) -> tuple[Mask, float]:
    """A stable matching at least as large as this one, and the steps taken: fewer at the bound."""
    agents, seat_start = len(network.capacity), offsets(network.capacity + 1)
    room = 4 * _LONGEST_TRIAL + 16
    state = _State(
        np.zeros(len(network.other), bool),
        filled(agents, 0),
        seat_start,
        filled(seat_start[-1], 0),
        filled(agents, _FREE),
        filled(room, 0),
        filled(room, 0),
        np.zeros(4, np.int64),
        coins,
    )
    _flip_all(network, state, np.flatnonzero(matched))
    state.tally[_STEPS] = 0
    # Short slices at first, so that a long search gets compiled early.
    while (done := int(state.tally[_STEPS])) < steps and state.tally[_PLACED] < bound:
        interrupts.check()  # only the main thread sees Ctrl-C itself
        _search(
            network, state, int(min(steps, 2 * done + 10_000, done + _STEPS_PER_SLICE)) + 1, bound
        )
    return state.matched[: network.pairs], done


@kernel
def _flip_all(network: Network, state: _State, arcs: Array) -> None:
    for index in range(len(arcs)):
        _flip(network, state, arcs[index])


@searching_kernel
def _search(network: Network, state: _State, steps: int, bound: int) -> None:
    tally = state.tally
    while tally[_STEPS] < steps and tally[_PLACED] < bound:
        arc = _pair_to_force(network, state)
        if arc == NOBODY:
            continue
        placed = tally[_PLACED]
        tally[_LOGGED] = tally[_BLOCKING] = 0
        while True:
            if arc != NOBODY:
                _join(network, state, arc)
            if tally[_BLOCKING] == 0 or tally[_LOGGED] > _LONGEST_TRIAL:
                break
            tally[_BLOCKING] -= 1
            agent = state.blocking[tally[_BLOCKING]]
            arc = _best_willing(network, state, agent)
            if arc != NOBODY:
                _unsettle(state, agent)
        if tally[_BLOCKING] > 0 or tally[_PLACED] < placed:
            for logged in range(tally[_LOGGED]):
                _flip(network, state, state.log[tally[_LOGGED] - 1 - logged])


@helper
def _pair_to_force(network: Network, state: _State) -> int:
    """A random pair that neither agent would refuse, or NOBODY."""
    state.tally[_STEPS] += 8
    arc = random_below(state.coins, len(network.other))
    agent, other = network.owner[arc], network.other[arc]
    refused = network.tie[arc] > state.worst[agent] or network.tie_back[arc] > state.worst[other]
    return NOBODY if refused or state.matched[arc] else arc


@helper
def _best_willing(network: Network, state: _State, agent: int) -> int:
    """The arc of the agent's best blocking pair, drawn among equals, or NOBODY."""
    limit = state.worst[agent] - 1
    chosen, options = NOBODY, 0
    arc = network.start[agent]
    while arc < network.start[agent + 1] and network.tie[arc] <= limit:
        if network.tie_back[arc] < state.worst[network.other[arc]] and not state.matched[arc]:
            limit, options = network.tie[arc], options + 1
            if options == 1 or random_below(state.coins, options) == 0:
                chosen = arc
        arc += 1
    state.tally[_STEPS] += 8 + arc - network.start[agent]
    return chosen


@helper
def _join(network: Network, state: _State, arc: int) -> None:
    """Match a pair. Each of the two who is full drops a worst partner first."""
    for end in range(2):
        agent = network.other[network.twin[arc] if end else arc]
        if state.worst[agent] != _FREE:
            last = first = state.seat_start[agent] + state.held[agent] - 1
            while (
                first > state.seat_start[agent]
                and network.tie[state.seats[first - 1]] == state.worst[agent]
            ):
                first -= 1
            dropped = state.seats[first + random_below(state.coins, last - first + 1)]
            _flip_and_log(network, state, dropped)
            _unsettle(state, network.other[dropped])
    _flip_and_log(network, state, arc)


@helper
def _flip_and_log(network: Network, state: _State, arc: int) -> None:
    state.log[state.tally[_LOGGED]] = arc
    state.tally[_LOGGED] += 1
    _flip(network, state, arc)


@helper
def _flip(network: Network, state: _State, pair: int) -> None:
    joining = not state.matched[pair]
    state.tally[_PLACED] += 1 if joining else -1
    for end in range(2):
        arc = network.twin[pair] if end else pair
        agent = network.owner[arc]
        seats = state.seats[state.seat_start[agent] : state.seat_start[agent + 1]]
        held = seat = state.held[agent]
        state.matched[arc] = joining
        if joining:
            while seat > 0 and seats[seat - 1] > arc:
                seats[seat] = seats[seat - 1]
                seat -= 1
            seats[seat] = arc
        else:
            seat -= 1
            moving = seats[seat]
            while moving != arc:
                seat -= 1
                moving, seats[seat] = seats[seat], moving
        state.held[agent] = held + 1 if joining else held - 1
        full = state.held[agent] == network.capacity[agent]
        state.worst[agent] = network.tie[seats[held]] if full else _FREE
        state.tally[_STEPS] += 8 + held - seat


@helper
def _unsettle(state: _State, agent: int) -> None:
    state.blocking[state.tally[_BLOCKING]] = agent
    state.tally[_BLOCKING] += 1
