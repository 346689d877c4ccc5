"""Exactly uniform closed sets, by whichever of two methods suits the graph."""

import math
import random
from collections.abc import Iterator

from allstable.poset.chains import Chains
from allstable.poset.diagram import MEMORY_LIMIT, QUICK, Diagram
from allstable.support.arrays import Mask
from allstable.support.clock import Clock


def draws(diagram: Diagram, seed: str, clock: Clock) -> Iterator[Mask]:
    """Independent draws, without end.

    The two methods race on doubling budgets of work, never of time, and the trial run of the chains
    is thrown away. So neither the clock nor luck can favour one set over another.
    """
    chance, dag = random.Random(seed), diagram.dag
    budget = QUICK
    while budget < MEMORY_LIMIT:
        if diagram.build(clock, budget):
            return by_index(diagram, chance, clock)
        if Chains(dag, clock).from_the_past(0, budget / (dag.size + len(dag.before))):
            break
        budget *= 2
    return by_coupling(Chains(dag, clock), chance)


def by_index(diagram: Diagram, chance: random.Random, clock: Clock) -> Iterator[Mask]:
    total = diagram.count(clock)
    while True:
        clock.check()
        yield diagram.closed_set(chance.randrange(total))


def by_coupling(chains: Chains, chance: random.Random) -> Iterator[Mask]:
    while True:
        yield from chains.from_the_past(chance.getrandbits(128), math.inf) or ()
