"""Cut-offs turn stability into bounds on a flow.

A right agent's cut-off is one of its ties, or none. Any matching is stable in which

1. each right agent's partners are at or above its cut-off;
2. a left agent strictly above a cut-off, or listed by an agent with none, holds that agent or is
   full of partners at least as good; and
3. each right agent with a cut-off is full.

Every stable matching fits some cut-offs, so the best one is the best flow for some of them.
"""

from collections.abc import Iterator

import numpy as np

from allstable.support.arrays import Array, Mask
from allstable.ties.flows import Flows
from allstable.ties.goals import Goal
from allstable.ties.network import Network


def limits_of(network: Network, matched: Mask) -> Array:
    """For each agent, the worst tie that it may take, or the end of its list if it need not fill.

    A right agent's is its cut-off: the tie of the best left agent who would rather be there. A
    left agent's then follows from the second rule.
    """
    pairs = network.pairs
    left, right = network.owner[:pairs], network.other[:pairs]
    envies = (network.tie[:pairs] < network.worst_tie(matched)[left]) & ~matched
    cutoff = network.best_tie(network.twin[:pairs][envies])
    claims = network.tie_back[:pairs] < cutoff[right]
    claims &= ~matched | (network.capacity[left] == 1)
    limits: Array = np.minimum(cutoff, network.best_tie(np.flatnonzero(claims)))
    return limits


def within_limits(network: Network, matched: Mask, limit: Array) -> Flows:
    """The matchings that fit the same limits as this one."""
    pairs = network.pairs
    left = network.tie[:pairs] - limit[network.owner[:pairs]]
    right = network.tie_back[:pairs] - limit[network.other[:pairs]]
    barred, needed = (left > 0) | (right > 0), (left < 0) & (right < 0)
    return Flows(network, matched).keep(barred | needed, limit < network.start[1:])


def descent(
    network: Network, matched: Mask, goal: Goal, *, no_losers: bool = False
) -> Iterator[tuple[Mask, float]]:
    """The best flow on a stable matching's cut-offs, again and again until nothing is gained.

    Yields the matching after each round, with that round's effort. The rounds take in Erdil and
    Ergin's improvement cycles and chains. So if the goal is left and left agents have one place,
    no stable matching is better than the last for some of them and worse for none.
    """
    while True:
        limit = limits_of(network, matched)
        if no_losers:
            limit[: network.lefts] = network.worst_tie(matched)[: network.lefts]
        flows = within_limits(network, matched, limit)
        better = goal.pursue(flows)
        is_gain = goal.key(better) < goal.key(matched)
        matched = better if is_gain else matched
        yield matched, flows.effort
        if not is_gain:
            return
