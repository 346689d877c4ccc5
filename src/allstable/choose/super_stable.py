"""The matchings that are stable however the ties are broken: a sublattice of any one's lattice.

Each acceptable pair must be matched, or one of the two must be full of partners that it strictly
prefers. Going up, a left agent ceases to be so at one rotation, and a right agent becomes so at
one. So each pair is an implication between rotations.
"""

from dataclasses import replace

import numpy as np

from allstable.core.tables import acceptable
from allstable.errors import NoStableMatching
from allstable.model.acceptance import Members
from allstable.model.graph import Graph
from allstable.poset.contract import ALWAYS, NEVER, contract
from allstable.support.arrays import NOBODY, Array


def super_stable(graph: Graph) -> Graph:
    profile, pairs = graph.profile, graph.pairs
    entries = np.flatnonzero(acceptable(profile.tables))
    left, right = profile.members(entries)
    left_held, right_held = profile.members(graph.bottom)
    free = pairs.entries < profile.first_extra  # a fixed pair never gives way
    own, other = profile.members(pairs.entries[free])
    sinks = _turning_point(left, own, left_held, pairs.maker[free], NEVER, ALWAYS)
    rises = _turning_point(right, other, right_held, pairs.breaker[free], ALWAYS, NEVER)
    pair = pairs.find(entries)
    is_stable, stable = pair != NOBODY, pair[pair != NOBODY]
    # Between those two rotations a stable pair must be matched, and no other can be.
    if_in = np.concatenate([sinks[~is_stable], sinks[is_stable], pairs.breaker[stable]])
    then_in = np.concatenate([rises[~is_stable], pairs.maker[stable], rises[is_stable]])
    binds = (if_in != NEVER) & (then_in != ALWAYS)
    if (contraction := contract(graph.lean, if_in[binds], then_in[binds])) is None:
        raise NoStableMatching(
            "No matching is super-stable: each is blocked under some way of breaking the ties."
            " That is usual where ties are many. Ask for the ordinary, weak stability."
        )
    return replace(graph.contracted(contraction), stability="super")


def _turning_point(
    pairs: Members, stable: Members, held: Members, rotation: Array, if_none: int, if_free: int
) -> Array:
    """For each pair, the rotation of its agent's best stable pair that is no better than it."""
    width, order = len(pairs.side.lists.choices) + 1, np.lexsort((stable.positions, stable.agents))
    keys = (stable.agents.astype(np.int64) * width + stable.ranks)[order]
    found = np.searchsorted(keys, pairs.agents.astype(np.int64) * width + pairs.ranks)
    is_own = np.append(stable.agents[order], NOBODY)[found] == pairs.agents
    turning = np.where(is_own, np.append(rotation[order], if_none)[found], if_none)
    return np.where((held.held < held.side.capacity)[pairs.agents], if_free, turning)
